"""This module finds the models that `dptk get` has stored under names such as `en`.

A name's folder holds each of its versions as `VERSION.dptk`, with a description in `VERSION.json`. The file `current`
names the latest, and `en:fast` stands for any one.
"""

import re
from pathlib import Path

from dptk.config.presets import preset_names
from dptk.runtime.errors import DataError
from dptk.ud.catalogue import DEFAULT_TREEBANKS, REPOSITORIES
from dptk.ud.names import data_folder

NAME = r"\w[\w.@-]{0,99}"
_NAME_AND_VERSION = re.compile(rf"(?:ud/)?({NAME})(?::({NAME}))?")
CURRENT = "current"


def models_folder() -> Path:
    return data_folder() / "models"


def stored_path(name: str) -> Path | None:
    """Return the file of the stored model with this name, if there is one."""
    if not (match := _NAME_AND_VERSION.fullmatch(name)):
        return None
    folder = models_folder() / match[1]
    try:
        path = folder / f"{match[2] or (folder / CURRENT).read_text('utf-8').strip()}.dptk"
        return path if path.is_file() else None
    except (OSError, ValueError):
        return None


def _command_that_gets(name: str) -> str | None:
    if not (match := _NAME_AND_VERSION.fullmatch(name)):
        return None
    preset = f" --preset {match[2]}" if match[2] else ""
    if match[1] in DEFAULT_TREEBANKS:
        return f"dptk get {match[1]}{preset}"
    return f"dptk get ud/{match[1]}{preset}" if match[1].partition("@")[0] in REPOSITORIES else None


def find_model(name: str) -> str:
    """Return the path that a model's name stands for. A file of that name wins, and nothing is downloaded."""
    path = Path(name)
    if path.exists() and not path.is_dir():
        return name
    if stored := stored_path(name):
        return str(stored)
    if command := _command_that_gets(name):
        raise DataError(f"no such file or stored model; get it with `{command}`", name)
    if name in preset_names():
        advice = f"get a model with `dptk get en --preset {name}`, or train one with `dptk train {name}`"
        raise DataError(f"this is a preset, not a trained model; {advice}", name)
    if re.match("(hf|https?)://", name):
        raise DataError(f"nothing is downloaded unasked; first store the model with `dptk get {name}`", name)
    if re.fullmatch(r"[\w:-]+", name) and not path.exists():
        advice = "`dptk get --list` shows the stored models, and `dptk get en` gets one for English"
        raise DataError(f"cannot be read: no such file or stored model; {advice}", name)
    return name
