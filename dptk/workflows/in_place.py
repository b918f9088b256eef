"""This module tells whether a command's output is a new version of its input, and so may replace it."""

from collections.abc import Mapping
from typing import Any

from dptk.formats.conll.dialects import CONLLU
from dptk.formats.names import HEAD_FINAL
from dptk.formats.reading import Reader
from dptk.formats.record import Format, Kind, format_named
from dptk.formats.registry import OF_DOCUMENTS
from dptk.formats.writing import format_of_name, suffix_of
from dptk.systems.model_file import ModelFile
from dptk.systems.protocol import Translator
from dptk.systems.registry import model_class

_TREE_CHANGES = ("remove_traces", "remove_function_tags", "transform", "undo_transform")


def _is_new_version(reader: Reader, path: str, written: Format) -> bool:
    """Tell whether the file stays in its format, or goes from columns to CoNLL-U, which holds all of them."""
    old = next(reader.sources([path])).format
    return old is None or old.name == written.name or (written is CONLLU and old.kind is Kind.DEPENDENCIES)


def converts_in_place(reader: Reader, path: str, output: str, options: Mapping[str, Any]) -> bool:
    if (
        any(options[name] for name in ("clear", "fold", "without_fold"))
        or options["target"] == HEAD_FINAL
        or (not options["target"] and suffix_of(output) == f".{HEAD_FINAL}")
    ):
        return False
    usual = format_named("ptb") if any(options[name] for name in _TREE_CHANGES) else CONLLU
    written = format_named(options["target"]) if options["target"] else format_of_name(output) or usual
    return _is_new_version(reader, path, written)


def parses_in_place(reader: Reader, path: str, output: str, options: Mapping[str, Any]) -> bool:
    if (options["target"] or (format_of_name(output) or CONLLU).name) in OF_DOCUMENTS:
        return False
    system = model_class(ModelFile.read(options["model_path"]).config.system)
    written = format_named("ptb") if system.trains_on is Kind.TREES and not options["until"] else CONLLU
    return not issubclass(system, Translator) and _is_new_version(reader, path, written)
