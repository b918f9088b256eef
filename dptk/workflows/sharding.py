"""This module cuts an input into runs of whole sentences or lines, about equal in words.

The input is read twice: to count its words, and then as far as the end of the shard.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.spool import Spool
from dptk.files.shards import Shard, can_be_read_again
from dptk.files.source import source_name
from dptk.formats.conll.enhanced import needing_graph, with_graphs_marked
from dptk.formats.documents.marks import Position
from dptk.formats.options import AS_IT_IS, Feed
from dptk.formats.reading import Reader
from dptk.formats.translation.lines import Line
from dptk.runtime.arrays import Longs
from dptk.runtime.errors import DataError


def _count(reader: Reader, paths: Sequence[str], feed: Feed) -> tuple[int, Iterator[Corpus]]:
    """Return the number of words, and the batches again."""
    again: list[Iterator[Corpus]] = []

    def first_pass() -> Iterator[Corpus]:
        for source in reader.sources(paths, feed):
            spool = None if can_be_read_again(source.name) else Spool()
            for batch in source.batches():
                if spool:
                    spool.add(batch)
                yield batch
            again.append(spool.replay() if spool else reader.reopened(source).batches())

    words, needs_graph = 0, False
    for batch in with_graphs_marked(first_pass()):
        words, needs_graph = words + batch.word_count, batch.needs_graph
    batches = chain.from_iterable(again)
    return words, map(needing_graph, batches) if needs_graph else batches


class _Cutter:
    """A sentence belongs to the shard that holds its middle. Places are counted in half words.

    With `whole_documents`, it belongs to the shard that holds the start of its document.
    """

    def __init__(self, words: int, shard: Shard, whole_documents: bool) -> None:
        self._start, self._end = (-(-2 * words * cut // shard.shards) for cut in (shard.number - 1, shard.number))
        self._end += shard.number == shard.shards  # for comments after the last sentence
        self._total, self._whole_documents = 2 * words, whole_documents
        self._place, self._document_place, self._read = 0, 0, Position()
        self.before = Position()  # the shard's first sentence

    def _places(self, batch: Corpus) -> Longs:
        if not self._whole_documents:
            return self._place + batch.bounds[:-1].astype(np.int64) + batch.bounds[1:]
        firsts = np.array([first for first, _ in self._read.advance(batch)], np.int64)
        places = np.append(self._document_place, self._place + 2 * batch.bounds[firsts].astype(np.int64))
        self._document_place = int(places[-1])
        return places[np.searchsorted(firsts, np.arange(len(batch)), side="right")]

    def pieces(self, batches: Iterable[Corpus], name: str) -> Iterator[Corpus]:
        """Yield the shard's part of each batch."""
        for batch in batches:
            first, last = np.searchsorted(self._places(batch), [self._start, self._end]).tolist()
            if first or (self._place < self._start and not len(batch)):
                self.before.advance(batch if first == len(batch) else batch.select(np.arange(first)))
            if first < last:
                yield batch if last - first == len(batch) else batch.select(np.arange(first, last))
            elif not len(batch) and self._start <= self._place < self._end:
                yield batch
            self._place += 2 * batch.word_count
            if (self._document_place if self._whole_documents else self._place) >= self._end:
                break
        if not min(self._end, self._total) <= self._place <= self._total:
            raise DataError("the input changed while it was being read; run the shard again", name)


def read_shard(
    reader: Reader, paths: Sequence[str], shard: Shard, feed: Feed = AS_IT_IS, whole_documents: bool = False
) -> tuple[Position, Iterator[Corpus]]:
    """Return what comes before the shard, and its own sentences."""
    words, batches = _count(reader, paths, feed)
    cutter = _Cutter(words, shard, whole_documents)
    pieces = cutter.pieces(batches, ", ".join(map(source_name, paths)))
    first = next(pieces, Corpus.empty())
    return cutter.before, chain([first], pieces)


def shard_lines(read: Callable[[], Iterator[Line]], paths: Sequence[str], shard: Shard) -> Iterator[Line]:
    """Yield the lines that start in the shard's share of the words."""
    held = None if all(map(can_be_read_again, paths)) else list(read())
    total, place = sum(line.size for line in (read() if held is None else held)), 0
    for line in read() if held is None else held:
        if (number := place * shard.shards // max(total, 1) + 1) > shard.number:
            break
        if number == shard.number:
            yield line
        place += line.size
