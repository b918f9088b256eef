"""Each format is described by one record, which is all that the rest of dptk knows of it. It reads from a source."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from functools import cache, cached_property
from itertools import chain
from pkgutil import resolve_name
from typing import NamedTuple

from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Column, Corpus
from dptk.files.skipping import Skipped
from dptk.files.source import Chunk
from dptk.formats.brackets.dialects import sentence_of
from dptk.formats.lines import split_columns
from dptk.formats.options import AS_IT_IS, Feed, InputOptions
from dptk.formats.registry import FORMATS
from dptk.formats.repairs import in_normal_form, tree_in_normal_form, trees_without_faults, without_faults
from dptk.formats.words import Sentence, corpus_batches
from dptk.runtime.console import counted, log
from dptk.runtime.errors import ConfigError, DataError


class Kind(Enum):
    """The kind says what a file holds, whatever its syntax."""

    DEPENDENCIES = "dependencies"  # words in sentences, with any of tags, heads and labels
    TREES = "trees"  # phrase-structure trees
    TEXT = "text"  # words with no annotation
    PAIRS = "pairs"  # lines of text with their translations


class Match(IntEnum):
    """A detector says with this how well a file fits its format."""

    NO = 0
    POSSIBLE = 1  # any text can be read this way
    HINTED = 2  # something points to the format, but the lines do not have its shape
    SHAPED = 3


@dataclass(frozen=True)
class Opening:
    """Detectors look at these first lines of a file. There is at least one, and none is blank."""

    all_lines: Sequence[str]
    has_tokeniser: bool = False  # whether a trained tokeniser is at hand

    @cached_property
    def comments(self) -> list[str]:
        return [line for line in self.all_lines if line.startswith("#") and not re.match(r"#\S*\t\S", line)]

    @cached_property
    def declares_columns(self) -> bool:
        return any(re.match(r"# *global\.columns *=", line, re.IGNORECASE) for line in self.comments)

    @cached_property
    def lines(self) -> Sequence[str]:
        """Return the lines that are not comments, or all of them if there are no others."""
        return [line for line in self.all_lines if line not in self.comments] or self.all_lines

    @cached_property
    def rows(self) -> list[list[str]]:
        return [split_columns(line) for line in self.lines]


def _cannot_write(corpus: Corpus) -> bytes:
    raise ConfigError("dptk only reads this format; name another one to write")


@dataclass(frozen=True)
class Format:
    """A format says how to recognise, read and write one kind of file."""

    name: str
    kind: Kind
    detect: Callable[[Opening], Match]
    read: Callable[["Source"], Iterator[Corpus]]
    write: Callable[[Corpus], bytes] = _cannot_write
    columns: Collection[Column] = ()  # that `write` keeps beside FORM. XPOS without UPOS is one column for either
    suffixes: Collection[str] = ()  # an output file with such an ending is written in this format
    losses: Callable[["Format", Corpus], list[str]] | None = None  # if `writing.usual_losses` is not the whole story
    write_all: Callable[..., Iterator[bytes]] | None = None  # if a batch's text depends on the next
    has_lines: bool = True  # if not, its chunks may end anywhere
    has_offsets: bool = False  # whether its reader can say where each token stands in the input
    passes_pauses: bool = False  # whether its reader, given a pause in a pipe, yields what it has and then PAUSE
    # A format of the kind TREES has these too.
    read_trees: Callable[["Source", list[int] | None], Iterator[list[Tree]]] | None = None
    write_trees: Callable[[Iterable[Tree]], bytes] | None = None


@cache
def format_named(name: str) -> Format:
    return resolve_name(FORMATS[name])


def all_formats() -> Iterator[Format]:
    return map(format_named, FORMATS)


class Source(NamedTuple):
    """A source is an open file. It can be read once, by any one of its methods."""

    name: str
    format: Format | None  # None if the file is blank
    chunks: Iterator[Chunk]
    options: InputOptions
    feed: Feed = AS_IT_IS
    number: int = 1  # its place among the files that are read together

    @property
    def id_prefix(self) -> str:
        """Return what comes before the number in a `sent_id`, so that those of several files differ."""
        return f"{self.number}-" if self.number > 1 else ""

    @property
    def kind(self) -> Kind | None:
        return self.format.kind if self.format else None

    def batches(self) -> Iterator[Corpus]:
        if self.format is None:
            return iter(())
        if self.options.offsets and not self.format.has_offsets:
            cause = f"--offsets needs text, and this is {self.format.name}; pass --from prose or --from text"
            raise DataError(cause, self.name)
        chunks = (chunk for chunk in self.chunks if self.format and (self.format.passes_pauses or not chunk.is_pause))
        options = replace(self.options, offsets=self.format.has_offsets) if self.feed.wants_offsets else self.options
        batches = self.format.read(self._replace(chunks=chunks, options=options))
        if isinstance(self.options.problems, Skipped):
            batches = without_faults(batches, self.options.problems)
        return map(in_normal_form, batches) if self.options.nfc else batches

    def warn_once(self, message: str, line: int | None = None) -> None:
        if message not in self.options.warned:
            self.options.warned.add(message)
            log.warning(f"{self.name}:{line}: {message}" if line else f"{self.name}: {message}")

    def tree_lines(self, ranks: list[int] | None = None) -> Iterator[list[Tree]]:
        """Yield the trees of each line. `ranks`, if given, collects the ranks that a k-best list states."""
        own = self.format or format_named("ptb")  # blank lines can stand for failed parses
        if own.read_trees is None:
            cause = f"this is {own.name}, not bracketed trees; give a file in the Penn Treebank's format"
            raise DataError(cause, f"{self.name}:1")
        return own.read_trees(self, ranks)

    def trees(self) -> Iterator[Tree]:
        trees: Iterator[Tree] = chain.from_iterable(self.tree_lines())
        skipped = self.options.problems
        trees = trees_without_faults(trees, self.name, skipped) if isinstance(skipped, Skipped) else trees
        return map(tree_in_normal_form, trees) if self.options.nfc else trees

    def batches_of(self, trees: Iterable[Tree]) -> Iterator[Corpus]:
        """Convert this file's trees to dependencies, by the reader's head rules."""
        return corpus_batches(self._dependencies(trees), self.name)

    def _dependencies(self, trees: Iterable[Tree]) -> Iterator[Sentence]:
        wordless = []
        for number, tree in enumerate(trees, 1):
            sentence = sentence_of(tree, self.options.rules)
            if sentence.words and self.options.rules.conversion:  # UD demands these comments
                name, text = f"# sent_id = {self.id_prefix}{number}\n", " ".join(word.form for word in sentence.words)
                yield sentence._replace(comments=f"{sentence.comments or name}# text = {text}\n")
            elif sentence.words:
                yield sentence
            else:
                wordless.append(tree.line)
        if wordless:
            log.warning(f"{self.name}:{wordless[0]}: left out {counted(len(wordless), 'tree')} with no words")
