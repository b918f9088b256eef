"""Every command reads through this module, which turns paths into sentences or into constituency trees."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Corpus
from dptk.files.folders import files_of
from dptk.files.skipping import Skipped
from dptk.files.source import Chunk, loose_chunks, marked_blocks, read_blocks, source_name, tidy_chunks
from dptk.formats.detection import detect_format
from dptk.formats.documents.detection import format_of_documents, refuse_unnamed_documents
from dptk.formats.options import AS_IT_IS, Feed, InputOptions
from dptk.formats.record import Format, Kind, Source, format_named
from dptk.formats.registry import OF_DOCUMENTS
from dptk.runtime.errors import DataError


class HeldFile(NamedTuple):
    """A held file is in memory, and so can be read any number of times."""

    name: str
    format: Format | None
    chunks: Sequence[Chunk]


def _chunker(own: Format | None) -> Callable[..., Iterator[Chunk]]:
    return tidy_chunks if own is None or own.has_lines else loose_chunks


def _require_alike(first: Source, other: Source) -> None:
    """Refuse text among a folder's treebanks. Anything can pass for plain text, so a stray file would go unnoticed."""
    if first.format and other.format and (first.kind is Kind.TEXT) != (other.kind is Kind.TEXT):
        cause = f"this is {other.format.name}, but {first.name} in the same folder is {first.format.name}"
        raise DataError(f"{cause}; name the files to read", f"{other.name}:1")


@dataclass(frozen=True)
class Reader(InputOptions):
    """A reader opens paths, and turns them into sentences or trees as its options say."""

    held: Mapping[str, Sequence[HeldFile]] = field(default_factory=dict)  # what to read in place of these paths

    @property
    def _skips(self) -> bool:
        return isinstance(self.problems, Skipped)

    def holding(self, paths: Iterable[str]) -> "Reader":
        """Read these paths now, and return a reader that gives the same content whenever it is asked for them."""
        files = {
            path: [HeldFile(source.name, source.format, list(source.chunks)) for source in self.sources([path])]
            for path in dict.fromkeys(paths)
        }
        return replace(self, held={**self.held, **files})

    def holding_text(self, name: str, text: str, format_name: str | None = None) -> "Reader":
        """Return a reader for which `name` is a file with this text, in the given format or a detected one."""
        own, chunks = self._recognised(iter([text.encode()] if text else []), name, format_name, AS_IT_IS)
        return replace(self, held={**self.held, name: [HeldFile(name, own, list(chunks))]})

    def _blocks(self, path: str, feed: Feed) -> Iterator[bytes]:
        return (marked_blocks if self._skips else read_blocks)(path, self.encoding, with_pauses=feed.with_pauses)

    def _recognised(
        self, blocks: Iterator[bytes], name: str, format_name: str | None, feed: Feed
    ) -> tuple[Format | None, Iterator[Chunk]]:
        if self.text_column is not None and format_name not in OF_DOCUMENTS:
            format_name, blocks = format_of_documents(blocks, name)
        elif format_name == "prose":
            blocks = refuse_unnamed_documents(blocks, name)
        own = format_named(format_name) if format_name else None
        chunks = _chunker(own)(blocks, name, self._skips)
        return (own, chunks) if own else detect_format(chunks, name, feed.tokeniser is not None)

    def _open(self, file: str | HeldFile, feed: Feed) -> Source:
        if isinstance(file, HeldFile):
            return Source(file.name, file.format, iter(file.chunks), self, feed)
        own, chunks = self._recognised(self._blocks(file, feed), source_name(file), self.format, feed)
        return Source(source_name(file), own, chunks, self, feed)

    def reopened(self, source: Source) -> Source:
        """Return a source at its start again. It must be a file."""
        blocks = self._blocks(source.name, source.feed)
        return source._replace(chunks=_chunker(source.format)(blocks, source.name, self._skips))

    def sources(self, paths: Iterable[str | Path], feed: Feed = AS_IT_IS) -> Iterator[Source]:
        """Open files, the files of folders, or `-` (stdin), one at a time."""
        numbers = count(1)
        for path in map(str, paths):
            files: list[str | HeldFile] = [*(self.held[path] if path in self.held else files_of(path))]
            first: Source | None = None
            for file in files:
                number = next(numbers)
                try:
                    source = self._open(file, feed)._replace(number=number)
                    first = first if first and first.format else source
                    _require_alike(first, source)
                except DataError as error:
                    if not isinstance(self.problems, Skipped):
                        raise
                    self.problems.append(error, "the file")
                else:
                    yield source

    def stream(self, paths: Iterable[str | Path], feed: Feed = AS_IT_IS) -> Iterator[Corpus]:
        """Yield the sentences of any format, in batches of some thousands of words."""
        for source in self.sources(paths, feed):
            yield from source.batches()

    def read(self, paths: Iterable[str | Path], feed: Feed = AS_IT_IS) -> Corpus:
        return Corpus.join(list(self.stream(paths, feed)))

    def trees(self, paths: Iterable[str | Path]) -> Iterator[Tree]:
        """Yield constituency trees as they stand in their files."""
        for source in self.sources(paths):
            yield from source.trees()
