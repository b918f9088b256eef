"""This module keeps every command from writing over a file that it reads.

Any parameter that is not an output counts as an input if it names a file, so a new option needs nothing here.
"""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dptk.files.clashes import is_same_file, require_separate

if TYPE_CHECKING:
    from dptk.config.settings import Settings
    from dptk.formats.reading import Reader

_OUTPUTS = ("output", "forest")
_NEVER_FILES = ("text_column", "id_column", "name")


def _strings(value: Any) -> list[str]:
    return [item for item in (value if isinstance(value, list | tuple) else [value]) if isinstance(item, str) and item]


def _files_of_settings(settings: "Settings") -> Iterator[str]:
    """Yield the config files, and the settings that look like paths. A bare word is more likely a system's name."""
    yield from settings.files
    for _, value in settings.leaves():
        yield from (text for text in _strings(value) if Path(text).stem != text and text != ".")


def _replaced_in_place(command: str | None, own: Mapping[str, Any], reader: "Callable[[], Reader]") -> str | None:
    """Return the parameter whose one file the command turns into its own new version, if there is one."""
    output, inputs = own.get("output"), own.get("inputs", ())
    if command == "train":
        return "init"
    if own.get("on_error") == "skip" or own.get("text_column"):  # what is left out would be lost
        return None
    if not output or output == "-" or len(inputs) != 1 or inputs[0] == "-" or not is_same_file(inputs[0], output):
        return None
    from dptk.workflows.in_place import converts_in_place, parses_in_place

    if command == "convert":
        return "inputs" if converts_in_place(reader(), inputs[0], output, own) else None
    is_whole_parse = command == "parse" and not any(own.get(name) for name in ("shard", "trace", "surprisal"))
    return "inputs" if is_whole_parse and parses_in_place(reader(), inputs[0], output, own) else None


def protect_inputs(
    command: click.Command,
    own: Mapping[str, Any],
    reader: "Callable[[], Reader]",
    settings: "Settings",
    head_rules: str,
) -> None:
    """Refuse the command if one of its outputs is one of its inputs."""
    outputs = [own.get("output") or "-", *_strings(own.get("forest"))]
    replaced = _replaced_in_place(command.name, own, reader)
    choices = {parameter.name for parameter in command.params if isinstance(parameter.type, click.Choice)}
    names = [name for name in own if name not in (*_OUTPUTS, *_NEVER_FILES, *choices, replaced)]
    inputs = [text for name in names for text in _strings(own[name])] + ["-"] * (own.get("inputs") == ())
    require_separate(outputs, [*inputs, head_rules, *_files_of_settings(settings)])
