"""Sentences as CoNLL-U text with an index into it.

Keeping the text makes writing lossless: whatever is not replaced stays byte for byte.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from dptk.corpus.text import Replacements, hash_column, mark_filled, pool_of, replace_fields
from dptk.runtime.arrays import Bytes, Flags, Hashes, Ints, Longs, byte_array, offsets_of, ranges
from dptk.runtime.errors import DataError

NO_HEAD = -1
KEEP = -1  # in place of a new string: keep the old one
MAX_TEXT_BYTES = 2**31 - 1


class Column(IntEnum):
    ID = 0
    FORM = 1
    LEMMA = 2
    UPOS = 3
    XPOS = 4
    FEATS = 5
    HEAD = 6
    DEPREL = 7
    DEPS = 8
    MISC = 9


class Categories(NamedTuple):
    """A string for each word: word `w` has `names[ids[w]]`."""

    names: Sequence[str]
    ids: Ints

    def ids_in(self, names: Sequence[str]) -> Ints:
        """The ids under another list of names, with -1 for a string that is not in it."""
        index = {name: k for k, name in enumerate(names)}
        return np.array([index.get(name, -1) for name in self.names], np.int32)[self.ids]


@dataclass(frozen=True, eq=False)
class Corpus:
    """Words are numbered through the corpus from 0. Range and empty-node lines are not words."""

    text: Bytes  # UTF-8 with LF, ten columns, one blank line after each sentence
    fields: Ints  # [word, 11]: where each column starts in `text`, and where the next line does
    heads: Ints  # [word]: as in the file (0 is the root), or NO_HEAD
    lines: Longs  # [word]: its line in its source
    bounds: Ints  # [sentence + 1]: the first word of each sentence
    gaps: Ints  # [sentence]: bytes of comments and other lines before its first word
    source_ids: Ints  # [sentence]: index into `sources`
    sources: tuple[str, ...]
    needs_graph: bool = False  # its file has empty nodes, so CoNLL-U demands a DEPS value of every word
    layout: tuple[str, ...] = ()  # its file's columns if that is CoNLL-U Plus; the further ones are items of MISC

    @staticmethod
    def empty() -> "Corpus":
        none, fields = np.zeros(0, np.int32), np.zeros((0, len(Column) + 1), np.int32)
        return Corpus(byte_array(b""), fields, none, np.zeros(0, np.int64), offsets_of(none), none, none, ())

    @staticmethod
    def join(parts: Sequence["Corpus"]) -> "Corpus":
        if len(parts) <= 1:
            return parts[0] if parts else Corpus.empty()
        sources = {name: None for part in parts for name in part.sources}
        if sum(len(part.text) for part in parts) > MAX_TEXT_BYTES:
            raise DataError("more than 2 GB of text cannot be held at once; split it", next(iter(sources)))
        starts = offsets_of(np.array([len(part.text) for part in parts]))
        names = tuple(sources)
        return Corpus(
            text=np.concatenate([part.text for part in parts]),
            fields=np.concatenate([part.fields + start for part, start in zip(parts, starts, strict=False)]),
            heads=np.concatenate([part.heads for part in parts]),
            lines=np.concatenate([part.lines for part in parts]),
            bounds=offsets_of(np.concatenate([part.lengths for part in parts])),
            gaps=np.concatenate([part.gaps for part in parts]),
            source_ids=np.concatenate([Categories(p.sources, p.source_ids).ids_in(names) for p in parts]),
            sources=names,
            needs_graph=any(part.needs_graph for part in parts),
            layout=parts[0].layout if len({part.layout for part in parts}) == 1 else (),
        )

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def word_count(self) -> int:
        return len(self.heads)

    @property
    def lengths(self) -> Ints:
        return self.bounds[1:] - self.bounds[:-1]

    @cached_property
    def longest(self) -> int:
        return int(self.lengths.max(initial=0))

    @property
    def sentence_of_word(self) -> Ints:
        return np.arange(len(self), dtype=np.int32).repeat(self.lengths)

    @property
    def positions(self) -> Ints:
        """Each word's ID: its place in its sentence, from 1."""
        return np.arange(1, self.word_count + 1, dtype=np.int32) - self.bounds[:-1].repeat(self.lengths)

    def count_by_sentence(self, marked: Flags) -> Longs:
        return np.bincount(self.sentence_of_word[marked], minlength=len(self))

    def location(self, word: int) -> str:
        """`file:line`, for messages."""
        sentence = np.searchsorted(self.bounds, word, side="right") - 1
        return f"{self.sources[self.source_ids[sentence]]}:{self.lines[word]}"

    def field(self, word: int, column: Column) -> str:
        return self.text[self.fields[word, column] : self.fields[word, column + 1] - 1].tobytes().decode()

    def fields_of(self, words: Sequence[int] | Longs, column: Column) -> list[str]:
        """Return the column's string for each of these words."""
        text, spans = self.text.data, self.fields[words, column : column + 2].tolist()
        return [str(text[start : end - 1], "utf-8") for start, end in spans]

    def strings(self, sentence: int, column: Column) -> list[str]:
        return self.fields_of(np.arange(self.bounds[sentence], self.bounds[sentence + 1]), column)

    def filled(self, column: Column) -> Flags:
        """Which words have something other than `_` in the column."""
        filled = np.empty(self.word_count, np.bool_)
        mark_filled(self.text, self.fields, int(column), filled)
        return filled

    def hashes(self, column: Column, words: Longs | None = None) -> Hashes:
        """Return the hash of each word's field in the column, or of the given words' fields only."""
        fields = self.fields if words is None else self.fields.take(words, axis=0)
        hashes = np.empty(len(fields), np.uint64)
        hash_column(self.text, fields, int(column), hashes)
        return hashes

    def categories(self, column: Column) -> Categories:
        """The column's distinct strings in sorted order, and which one each word has."""
        _, examples, ids = np.unique(self.hashes(column), return_index=True, return_inverse=True)
        found = Categories(self.fields_of(examples, column), ids.astype(np.int32))
        names = sorted(found.names)
        return Categories(names, found.ids_in(names))

    def select(self, sentences: Ints | Longs) -> "Corpus":
        """The given sentences, in the given order."""
        offsets = np.append(self.fields[self.bounds[:-1], 0] - self.gaps, len(self.text))
        starts = offsets[sentences]
        sizes = np.diff(offsets)[sentences]
        lengths = self.lengths[sentences]
        words = ranges(self.bounds[sentences], lengths)
        moved_by = np.repeat(offsets_of(sizes)[:-1] - starts, lengths).astype(np.int32)
        pieces = [self.text[start : start + size] for start, size in zip(starts, sizes, strict=True)]
        return Corpus(
            text=np.concatenate([self.text[:0], *pieces]),
            fields=self.fields[words] + moved_by[:, None],
            heads=self.heads[words],
            lines=self.lines[words],
            bounds=offsets_of(lengths),
            gaps=self.gaps[sentences],
            source_ids=self.source_ids[sentences],
            sources=self.sources,
            needs_graph=self.needs_graph,
            layout=self.layout,
        )

    def batches(self, words: int) -> list["Corpus"]:
        """Runs of whole sentences, of about `words` words each."""
        cuts = np.flatnonzero(np.diff(self.bounds[:-1] // words)) + 1
        return [self.select(run) for run in np.split(np.arange(len(self)), cuts) if len(run)]

    def _numbers(self, heads: Ints) -> Categories:
        return Categories(["_", *map(str, range(self.longest + 1))], heads - NO_HEAD)

    def with_pieces(self, pieces: Sequence[tuple[Column, Categories]], heads: Ints | None = None) -> "Corpus":
        """Return a copy in which each listed column holds its pieces, one after another, and which has these heads."""
        pieces = sorted([*pieces, *([] if heads is None else [(Column.HEAD, self._numbers(heads))])], key=itemgetter(0))
        choices, fields = np.empty((len(pieces), self.word_count), np.int32), np.empty_like(self.fields)
        for k, (column, (names, ids)) in enumerate(pieces):
            if len(ids) != self.word_count or not KEEP <= ids.min(initial=KEEP) <= ids.max(initial=KEEP) < len(names):
                raise ValueError(f"{column.name} needs a valid value for each word")
            choices[k] = ids
        columns, lists = np.array([column for column, _ in pieces], np.int32), [piece.names for _, piece in pieces]
        new = Replacements(columns, choices, *pool_of(lists))
        text = replace_fields(self.text, self.fields, new, fields)
        return replace(self, text=text, fields=fields, heads=self.heads if heads is None else heads)

    def with_columns(self, columns: Mapping[Column, Categories], heads: Ints | None = None) -> "Corpus":
        """Return a copy with new strings in some columns, and new heads if given."""
        return self.with_pieces([pair for pair in columns.items() if heads is None or pair[0] != Column.HEAD], heads)

    def with_trees(self, heads: Ints, labels: Categories, more: Sequence[tuple[Column, Categories]] = ()) -> "Corpus":
        """Return a copy with new trees, and `more` pieces. DEPS is cleared, or repeats the new trees if it must."""
        graph = [Categories(["_"], np.zeros(self.word_count, np.int32))]
        if self.needs_graph:
            graph = [self._numbers(heads), Categories([f":{name}" for name in labels.names], labels.ids)]
        return self.with_pieces([(Column.DEPREL, labels), *((Column.DEPS, piece) for piece in graph), *more], heads)
