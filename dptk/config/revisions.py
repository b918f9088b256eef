"""This module records how the presets have changed, so that older models and checkpoints work as before.

When a release changes a preset, raise the number in `MARK` and add the changed keys here.
"""

from collections.abc import Collection, Mapping
from typing import Any

from dptk.config.presets import PRESET_FOLDER
from dptk.config.settings import Key, Settings

MARK = {"preset_revision": "1"}  # models and checkpoints keep this with the checksums of their data
_REVISED = (
    *("description", "tokeniser", "normaliser", "lemmatiser", "tagger.lemmas", "tagger.lower_case"),
    *("tagger.no_final_stop", "labels.avoid_clashes", "search.beam", "search.max_gap", "train.epochs", "train.dropout"),
    *("members", "keep_agreed", "forest.edges_per_word", "rerank.copies_together", "reordering.templates"),
)
_EARLIER_SEARCH = {"fast": {"beam": 2, "max_gap": None}, "balanced": {"beam": 4, "max_gap": None}}


def is_older(header: Mapping[str, Any]) -> bool:
    """Tell whether a model's header, or a checkpoint's origin, is from before the latest change to the presets."""
    return not header.get("data", {}).items() >= MARK.items()


def _is_within(key: Key, section: Key) -> bool:
    return key[: len(section)] == section


def are_revisions(keys: Collection[Key], settings: Settings) -> bool:
    """Tell whether the settings use a preset, and each of the keys has been revised and is not set by the user."""
    given = [key for key, _ in settings.leaves()]
    chosen = [key for key in given if not (settings.origin(key) or "").startswith(str(PRESET_FOLDER))]

    def is_revision(key: Key) -> bool:
        is_chosen = any(_is_within(key, other) or _is_within(other, key) for other in chosen)
        return not is_chosen and any(_is_within(key, tuple(name.split("."))) for name in _REVISED)

    return chosen != given and all(map(is_revision, keys))


def with_earlier_search(settings: Settings) -> Settings:
    """Return the settings with the earlier values of the search keys that they take from a preset."""
    for preset, values in _EARLIER_SEARCH.items():
        for name, value in values.items():
            if (origin := settings.origins.get(("search", name), "")).startswith(f"{PRESET_FOLDER / preset}.yaml:"):
                settings |= Settings.of(f"search.{name}", value, origin)
    return settings
