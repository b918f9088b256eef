"""A recipe records how a config was asked for: the presets that the user named, and the keys that the user chose.

Models and checkpoints keep it beside the checksums of their data. Presets change between releases, and the recipe tells
such a change from one of the user's. The stored config then wins over the preset.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from dptk.config.presets import PRESET_FOLDER, preset_names
from dptk.config.settings import Key, Settings, dotted

Origin = Mapping[str, Any]  # a model's header or a checkpoint's origin, with `config` and `data`


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:16]


def recipe_of(settings: Settings) -> dict[str, str]:
    chosen = sorted((dotted(key), value) for key, value in settings.without_presets().leaves() if key != ("seed",))
    shipped = sorted([*PRESET_FOLDER.glob("*.yaml"), *PRESET_FOLDER.glob("parts/*.yaml")])
    return {
        "presets": " ".join(settings.presets),
        "choices": _digest(chosen),
        "preset_files": _digest([path.read_text("utf-8") for path in shipped]),
    }


def _nearest_preset(config: Mapping[str, Any]) -> str | None:
    """Guess the preset of a file from dptk 0.1, which kept no recipe: by its description, or else by its values."""

    def items(settings: Settings) -> set[tuple[Key, str]]:
        return {(key, str(item)) for key, own in settings.leaves() for item in (own if type(own) is list else [own])}

    stored, likeness = items(Settings(dict(config))), {}
    for name in preset_names():
        if (preset := Settings.load(name)).values["system"] == config["system"]:
            likeness[name] = preset.values["description"] == config.get("description"), len(stored & items(preset))
    return max(likeness, key=likeness.__getitem__, default=None)


def is_from_presets_of(settings: Settings, stored: Origin) -> bool:
    """Tell whether the stored config was made from some version of the presets that the settings name."""
    if "presets" in stored.get("data", {}):
        return bool(stored["data"]["presets"] == " ".join(settings.presets))
    return bool(settings.presets) and _nearest_preset(stored["config"]) in settings.presets


def only_presets_changed(settings: Settings, own: Origin, stored: Origin) -> bool:
    """Tell whether the user asks for what the stored config was made from, although the presets now give another."""
    then, now = stored.get("data", {}), own["data"]
    if own["config"]["seed"] != stored["config"]["seed"] or not is_from_presets_of(settings, stored):
        return False
    if "choices" in then:
        return bool(then["choices"] == now["choices"] and then["preset_files"] != now["preset_files"])
    chosen = [key for key, _ in settings.without_presets().leaves()]
    differing = Settings(own["config"]).differing_keys(Settings(stored["config"]))
    return not any(key[: len(other)] == other[: len(key)] for key in differing for other in chosen)
