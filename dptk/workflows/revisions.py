"""This module lets a training that began with an earlier version of a preset go on with the config that it began with.

When a release changes a preset, raise `_REVISION` and add the changed keys to `_REVISED`.
"""

from collections.abc import Mapping
from typing import Any

from dptk.config.presets import PRESET_FOLDER
from dptk.config.settings import Key, Settings
from dptk.runtime.errors import ConfigError
from dptk.systems.registry import system_config
from dptk.workflows.origin import differing_keys, other_data

_REVISION = 1  # an origin that names none is older
_REVISED = (
    *("description", "tokeniser", "normaliser", "lemmatiser", "tagger.lemmas", "tagger.lower_case"),
    *("tagger.no_final_stop", "labels.avoid_clashes", "search.beam", "search.max_gap", "train.epochs", "train.dropout"),
    *("members", "keep_agreed", "forest.edges_per_word", "rerank.copies_together", "reordering.templates"),
)
MARK = {"preset_revision": str(_REVISION)}  # this is kept with the checksums of the data


def _is_within(key: Key, section: Key) -> bool:
    return key[: len(section)] == section


def _is_revised(key: Key, chosen: list[Key]) -> bool:
    is_chosen = any(_is_within(key, other) or _is_within(other, key) for other in chosen)
    return not is_chosen and any(_is_within(key, tuple(name.split("."))) for name in _REVISED)


def is_earlier_version(stored: Mapping[str, Any], own: Mapping[str, Any], settings: Settings) -> bool:
    """Tell whether a stored origin differs from this run's only by what dptk has changed in its presets since.

    `settings` are this run's. A key that the user has set in them must be the same in both origins.
    """
    if stored.get("data", {}).items() >= MARK.items() or other_data(own, stored):
        return False
    try:
        keys = differing_keys(own["config"], system_config(Settings(stored["config"])).model_dump(mode="json"))
    except ConfigError:
        return False
    given = [key for key, _ in settings.leaves()]
    chosen = [key for key in given if not (settings.origin(key) or "").startswith(str(PRESET_FOLDER))]
    return bool(keys) and chosen != given and all(_is_revised(key, chosen) for key in keys)
