"""This module defines the options of the commands that stream their input: documents, faults and accents."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from dptk.formats.registry import OF_DOCUMENTS
from dptk.runtime.errors import ConfigError, DataError

if TYPE_CHECKING:
    from dptk.formats.reading import Reader


def streaming_options(function: Callable[..., None]) -> Callable[..., None]:
    on_error = click.option(
        "--on-error",
        type=click.Choice(["stop", "skip"]),
        default="stop",
        help="Whether a faulty sentence or file ends the run, or is named and left out. Default: stop.",
    )
    nfc = click.option("--nfc", is_flag=True, help="Compose accents, as UD's validator demands.")
    text = click.option("--text-column", metavar="NAME", help="Read CSV, TSV or JSON Lines, with a document here.")
    name = click.option("--id-column", metavar="NAME", help="The column with each document's id. Default: its number.")
    return text(name(on_error(nfc(function))))


@contextmanager
def reading(
    reader: "Reader", on_error: str, nfc: bool, text_column: str | None, id_column: str | None
) -> Iterator["Reader"]:
    """Yield the reader with these options. At the end, count what was skipped, or say how a fault can be skipped."""
    from dptk.files.skipping import Skipped

    if text_column is None and id_column is not None:
        raise ConfigError("--id-column goes with --text-column; give that too")
    if text_column is not None and reader.format not in (None, "prose", *OF_DOCUMENTS):
        raise ConfigError(f"--text-column reads running text, not the format {reader.format}; leave out one of them")
    reader, skipped = replace(reader, text_column=text_column, id_column=id_column), Skipped()
    try:
        yield replace(reader, nfc=nfc, problems=skipped if on_error == "skip" else None)
    except DataError as error:
        if on_error == "skip" or "--text-column" in error.cause or not (error.where or "").rpartition(":")[2].isdigit():
            raise
        raise DataError(f"{error.cause}; to leave out what is faulty, pass --on-error skip", error.where) from error
    skipped.report()
