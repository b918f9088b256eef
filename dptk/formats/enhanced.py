"""Keep CoNLL-U valid when new trees replace those that its enhanced graph (DEPS) was built on.

Clearing DEPS is enough unless the file has empty nodes. Those are kept, and CoNLL-U then demands a
connected graph in every sentence of the file, so DEPS repeats the new tree.
"""

import re
from collections.abc import Iterator
from dataclasses import fields
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np

from dptk.corpus.corpus import Categories, Column, Corpus

_EMPTY_NODE = re.compile(rb"\n[0-9]+\.[0-9]+\t")
_ARRAYS = [field.name for field in fields(Corpus) if field.name != "sources"]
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
    labels = corpus.categories(Column.DEPREL)
    count = max(len(labels.names), 1)
    arcs, ids = np.unique(corpus.heads.astype(np.int64) * count + labels.ids, return_inverse=True)
    names = [f"{arc // count}:{labels.names[arc % count]}" for arc in arcs.tolist()]
    return corpus.with_columns({Column.DEPS: Categories(names, ids.astype(np.int32))})
