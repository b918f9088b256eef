"""This module recognises files of documents, so that their ids and headers are never parsed as text."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain

from dptk.formats.documents.delimited import OPENING_LINES, likeliest_header
from dptk.formats.writing import suffix_of
from dptk.runtime.errors import DataError

_SUFFIXES = ".csv", ".tsv", ".jsonl", ".ndjson"
_NAME = re.compile(r"[^\W\d_][\w .#/()-]{0,39}(?<!\.)")
_USUAL_NAMES = {"text", "body", "content", "id"}
_FEWEST_ROWS, _MOST_LISTED = 2, 30


def listing(names: Iterable[str]) -> str:
    shown = [repr(name[:40]) for name in names if name]
    return ", ".join(shown[:_MOST_LISTED]) + " and more" * (len(shown) > _MOST_LISTED)


def advice_to_name(columns: Iterable[str]) -> str:
    return f"this is a table with the columns {listing(columns)}; name the one with the text, as --text-column NAME"


def _columns(lines: Sequence[str], has_suffix: bool, fits_treebank: bool) -> Sequence[str]:
    if lines[0].lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            return list(json.loads(lines[0]))
        return re.findall(r'[{,]\s*"(\w+)"\s*:', lines[0]) if has_suffix else ()  # the line may have been cut
    if not (header := likeliest_header([line + "\n" for line in lines[:OPENING_LINES]])):
        return lines[:1] if has_suffix and lines[0].strip().lower() in _USUAL_NAMES else ()
    has_usual_name = any(name.lower() in _USUAL_NAMES for name in header.names)
    if fits_treebank:  # words and their tags are a table too, but no cell of it is a text
        has_texts = any(cell.count(" ") > 1 for row in header.following for cell in row)
        return header.names if has_texts and (has_suffix or has_usual_name) else ()
    is_plain = (
        all(map(_NAME.fullmatch, header.names))
        and header.delimiter.join(header.names) == lines[header.end - 1].replace('"', "")
        and (has_usual_name or (header.regularity == 1 and len(header.following) >= _FEWEST_ROWS))
    )
    return header.names if has_suffix or is_plain else ()


def unnamed_documents(lines: Sequence[str], name: str, fits_treebank: bool = False) -> str | None:
    """Return advice if these first lines of a file, none of them blank, are those of a table or of JSON Lines."""
    columns = _columns(lines, suffix_of(name).lower() in _SUFFIXES, fits_treebank) if lines else ()
    return advice_to_name(columns) if columns else None


def _opening(blocks: Iterator[bytes]) -> tuple[str, Iterator[bytes]]:
    first = next(filter(None, blocks), b"")
    return first.decode(errors="ignore").removeprefix("\ufeff"), chain([first] if first else [], blocks)


def format_of_documents(blocks: Iterator[bytes], name: str) -> tuple[str, Iterator[bytes]]:
    """Return the name of the format of a file of documents, and the same blocks again."""
    opening, blocks = _opening(blocks)
    if re.match(r"\s*\[\s*\{", opening):
        raise DataError("this is one JSON array; write each of its objects on a line of its own", f"{name}:1")
    return "jsonl" if opening.lstrip().startswith("{") else "csv", blocks


def refuse_unnamed_documents(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Return the same blocks, unless both the file's name and its first lines are those of a table."""
    if suffix_of(name).lower() in _SUFFIXES:
        opening, blocks = _opening(blocks)
        if cause := unnamed_documents([line for line in opening.splitlines() if line.strip()], name):
            raise DataError(cause, f"{name}:1")
    return blocks
