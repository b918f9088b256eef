"""Find a config by path or by preset name."""

from pathlib import Path

from dptk.runtime.errors import ConfigError, suggest

_PACKAGE = Path(__file__).parents[1]
# A wheel carries `configs/` as `dptk/presets/`; a checkout has it beside the package.
PRESET_FOLDER = _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "configs"


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESET_FOLDER.glob("*.yaml"))


def find_config(name: str, folder: Path = Path(), where: str | None = None) -> Path:
    """A bare name is a preset if there is one; anything else is a file, relative to `folder`."""
    if name in preset_names():
        return PRESET_FOLDER / f"{name}.yaml"
    path = folder / Path(name).expanduser()
    if path.exists() and not path.is_dir():
        return path
    raise ConfigError(f"no config file or preset '{name}'; {suggest(name, preset_names())}", where)
