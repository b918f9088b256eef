"""This module finds a config by its path or by the name of a preset, a config that ships with dptk."""

from pathlib import Path

from dptk.runtime.errors import ConfigError, suggest

_PACKAGE = Path(__file__).parents[1]
# A wheel carries `configs/` as `dptk/presets/`; a checkout has it beside the package.
PRESET_FOLDER = _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "configs"


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESET_FOLDER.glob("*.yaml"))


def find_config(name: str, folder: Path = Path(), where: str | None = None) -> Path:
    """Return the path of the preset called `name`, of the file `name` in `folder`, or else of a presets' part."""
    if name in preset_names():
        return PRESET_FOLDER / f"{name}.yaml"
    path = folder / Path(name).expanduser()
    if path.exists() and not path.is_dir():
        return path
    if name.startswith("parts/") and (PRESET_FOLDER / name).is_file():
        return PRESET_FOLDER / name
    raise ConfigError(f"no config file or preset '{name}'; {suggest(name, preset_names())}", where)
