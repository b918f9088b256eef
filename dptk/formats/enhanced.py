"""Keep CoNLL-U valid when new trees replace those that its enhanced graph (DEPS) was built on.

Clearing DEPS is enough unless the file has empty nodes. Those are kept, and CoNLL-U then demands a
connected graph in every sentence of the file, so DEPS repeats the new tree.
"""

import dataclasses
import re
from collections.abc import Iterator
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.text import Replacements, replace_fields

_EMPTY_NODE = re.compile(rb"\n[0-9]+\.[0-9]+\t")
_ARRAYS = [field.name for field in dataclasses.fields(Corpus) if field.name != "sources"]
_IN_MEMORY_BYTES = 1 << 24


def _replay(spool: IO[bytes], sources: list[tuple[str, ...]]) -> Iterator[Corpus]:
    with spool:
        spool.seek(0)
        for names in sources:
            yield Corpus(**{name: np.load(spool) for name in _ARRAYS}, sources=names)


def look_for_empty_nodes(batches: Iterator[Corpus]) -> tuple[bool, Iterator[Corpus]]:
    """Whether the input is an enhanced graph with empty nodes, and the same batches again.

    Only input that starts with DEPS filled is read ahead, through a temporary file.
    """
    first = next(batches, Corpus.empty())
    batches = chain([first], batches)
    if not first.filled(Column.DEPS).any():
        return False, batches
    spool = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 (`_replay` closes it)
    sources: list[tuple[str, ...]] = []
    for batch in batches:
        if _EMPTY_NODE.search(b"\n" + batch.text.tobytes()):
            return True, chain(_replay(spool, sources), [batch], batches)
        for name in _ARRAYS:
            np.save(spool, getattr(batch, name))
        sources.append(batch.sources)
    return False, _replay(spool, sources)


def with_tree_as_graph(corpus: Corpus) -> Corpus:
    """DEPS becomes the text from HEAD to DEPREL, with a colon for the tab between them."""
    fields, pool = corpus.fields, corpus.text.copy()
    pool[fields[:, Column.DEPREL] - 1] = ord(":")
    spans = np.column_stack([fields[:, Column.HEAD], fields[:, Column.DEPS] - 1])
    choices = np.arange(0, spans.size, 2, dtype=np.int32)[None]
    growth = (np.diff(spans)[:, 0] - (fields[:, Column.MISC] - fields[:, Column.DEPS] - 1)).sum()
    text, new_fields = np.empty(len(pool) + growth, np.uint8), np.empty_like(fields)
    new = Replacements(np.array([Column.DEPS], np.int32), choices, pool, spans.ravel())
    replace_fields(corpus.text, fields, new, text, new_fields)
    return dataclasses.replace(corpus, text=text, fields=new_fields)
