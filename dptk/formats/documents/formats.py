"""The formats `csv`, `tsv` and `jsonl` are read as a document in each record, and written as the documents' words."""

from collections.abc import Callable, Iterator
from functools import partial

from dptk.corpus.corpus import Column
from dptk.formats.documents.records import json_records, read_records, table_records
from dptk.formats.documents.writers import write_delimited, write_json_lines
from dptk.formats.record import Format, Kind, Match


def _format(name: str, records: Callable, write_all: Callable[..., Iterator[bytes]], *suffixes: str) -> Format:
    return Format(
        name=name,
        kind=Kind.TEXT,
        detect=lambda opening: Match.NO,  # only the user knows which column has the text
        read=partial(read_records, records),
        write=lambda corpus: b"".join(write_all([corpus])),
        columns=list(Column),
        suffixes=[f".{name}", *suffixes],
        losses=lambda target, corpus: [],  # whoever asks for the words expects nothing else
        write_all=write_all,
        has_lines=False,
        has_offsets=True,
    )


CSV = _format("csv", table_records, partial(write_delimited, ","))
TSV = _format("tsv", table_records, partial(write_delimited, "\t"))
JSON_LINES = _format("jsonl", json_records, write_json_lines, ".ndjson")
