"""The one way in for every command: paths to sentences."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dptk.corpus.corpus import Corpus
from dptk.formats.conll import read_conll
from dptk.formats.source import expand_folders, read_chunks, source_name
from dptk.runtime.errors import DataError


@dataclass(frozen=True)
class Reader:
    """How to read input. `problems`, if given, collects faults, and faulty sentences are skipped."""

    encoding: str | None = None
    format: str | None = None
    problems: list[DataError] | None = None

    def stream(self, paths: Iterable[str | Path]) -> Iterator[Corpus]:
        """The sentences of files, folders or `-` (stdin), in batches of a few thousand words."""
        for path in expand_folders(paths):
            yield from read_conll(read_chunks(path, self.encoding), source_name(path), self.problems)

    def read(self, paths: Iterable[str | Path]) -> Corpus:
        return Corpus.join(list(self.stream(paths)))
