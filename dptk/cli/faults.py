"""This module defines the options of the commands that stream their input: what to do with faults, and with accents."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from dptk.runtime.errors import DataError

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
    return on_error(nfc(function))


@contextmanager
def reading(reader: "Reader", on_error: str, nfc: bool) -> Iterator["Reader"]:
    """Yield the reader with these options. At the end, count what was skipped, or say how a fault can be skipped."""
    from dptk.files.skipping import Skipped

    skipped = Skipped()
    try:
        yield replace(reader, nfc=nfc, problems=skipped if on_error == "skip" else None)
    except DataError as error:
        if on_error == "skip" or not (error.where or "").rpartition(":")[2].isdigit():
            raise
        raise DataError(f"{error.cause}; to leave out what is faulty, pass --on-error skip", error.where) from error
    skipped.report()
