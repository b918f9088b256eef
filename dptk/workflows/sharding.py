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
from dptk.formats.options import AS_IT_IS, Feed
from dptk.formats.reading import Reader
from dptk.formats.translation.lines import Line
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


def _pieces(batches: Iterable[Corpus], words: int, shard: Shard, name: str) -> Iterator[tuple[int, Corpus]]:
    """Yield the shard's part of each batch, with the number of sentences before it.

    A sentence belongs to the shard that holds its middle. Places are counted in half words.
    """
    start, end = (-(-2 * words * cut // shard.shards) for cut in (shard.number - 1, shard.number))
    if shard.number == shard.shards:
        end += 1  # for comments after the last sentence
    place = sentences = 0
    for batch in batches:
        middles = place + batch.bounds[:-1].astype(np.int64) + batch.bounds[1:]
        first, last = np.searchsorted(middles, [start, end]).tolist()
        if first < last:
            yield sentences + first, batch if last - first == len(batch) else batch.select(np.arange(first, last))
        elif not len(batch) and start <= place < end:
            yield sentences, batch
        place, sentences = place + 2 * batch.word_count, sentences + len(batch)
        if place >= end:
            break
    if not min(end, 2 * words) <= place <= 2 * words:
        raise DataError("the input changed while it was being read; run the shard again", name)


def read_shard(
    reader: Reader, paths: Sequence[str], shard: Shard, feed: Feed = AS_IT_IS
) -> tuple[int, Iterator[Corpus]]:
    """Return the number of sentences before the shard, and its own sentences."""
    words, batches = _count(reader, paths, feed)
    pieces = _pieces(batches, words, shard, ", ".join(map(source_name, paths)))
    sentences_before, first = next(pieces, (0, Corpus.empty()))
    return sentences_before, chain([first], (piece for _, piece in pieces))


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
