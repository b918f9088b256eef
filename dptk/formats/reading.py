"""Every command reads through this module, which turns paths into sentences or into constituency trees."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Corpus
from dptk.files.folders import files_of
from dptk.files.source import Chunk, loose_chunks, read_blocks, source_name, tidy_chunks
from dptk.formats.detection import detect_format
from dptk.formats.options import AS_IT_IS, Feed, InputOptions
from dptk.formats.record import Format, Kind, Source, format_named
from dptk.runtime.errors import DataError


class HeldFile(NamedTuple):
    """A held file is in memory, and so can be read any number of times."""

    name: str
    format: Format | None
    chunks: Sequence[Chunk]


def _chunker(own: Format | None) -> Callable[[Iterable[bytes], str], Iterator[Chunk]]:
    return tidy_chunks if own is None or own.has_lines else loose_chunks


@dataclass(frozen=True)
class Reader(InputOptions):
    """A reader opens paths, and turns them into sentences or trees as its options say."""

    held: Mapping[str, Sequence[HeldFile]] = field(default_factory=dict)  # what to read in place of these paths

    def holding(self, paths: Iterable[str]) -> "Reader":
        """Read these paths now, and return a reader that gives the same content whenever it is asked for them."""
        files = {
            path: [HeldFile(source.name, source.format, list(source.chunks)) for source in self.sources([path])]
            for path in dict.fromkeys(paths)
        }
        return replace(self, held={**self.held, **files})

    def holding_text(self, name: str, text: str, format_name: str | None = None) -> "Reader":
        """Return a reader for which `name` is a file with this text, in the given format or a detected one."""
        own = format_named(format_name) if format_name else None
        chunks = list(_chunker(own)([text.encode()] if text else [], name))
        own = own or detect_format(iter(chunks), name)[0]
        return replace(self, held={**self.held, name: [HeldFile(name, own, chunks)]})

    def _chunks(self, path: str, own: Format | None, feed: Feed) -> Iterator[Chunk]:
        return _chunker(own)(read_blocks(path, self.encoding, with_pauses=feed.with_pauses), source_name(path))

    def _open(self, file: str | HeldFile, feed: Feed) -> Source:
        if isinstance(file, HeldFile):
            return Source(file.name, file.format, iter(file.chunks), self, feed)
        own = format_named(self.format) if self.format else None
        chunks = self._chunks(file, own, feed)
        own, chunks = (own, chunks) if own else detect_format(chunks, source_name(file), feed.tokeniser is not None)
        return Source(source_name(file), own, chunks, self, feed)

    def reopened(self, source: Source) -> Source:
        """Return a source at its start again. It must be a file."""
        return source._replace(chunks=self._chunks(source.name, source.format, source.feed))

    def sources(self, paths: Iterable[str | Path], feed: Feed = AS_IT_IS) -> Iterator[Source]:
        """Open files, the files of folders, or `-` (stdin), one at a time."""
        names, numbers = list(map(str, paths)), count(1)
        for place, path in enumerate(names, 1):
            files: list[str | HeldFile] = [*(self.held[path] if path in self.held else files_of(path))]
            first_name, first = "", None
            for k, file in enumerate(files, 1):
                is_last = (place, k) == (len(names), len(files))
                source = self._open(file, feed)._replace(number=next(numbers), is_last=is_last)
                if first is None:
                    first_name, first = source.name, source.format
                # Anything can pass for plain text, so a stray file would slip into a treebank unnoticed.
                elif source.format and (first.kind is Kind.TEXT) != (source.kind is Kind.TEXT):
                    cause = f"this is {source.format.name}, but {first_name} in the same folder is {first.name}"
                    raise DataError(f"{cause}; name the files to read", f"{source.name}:1")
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
