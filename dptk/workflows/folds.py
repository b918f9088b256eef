"""This module cuts a treebank into folds for cross-validation: runs of whole documents, about equal in words."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.formats.documents.marks import Position
from dptk.formats.reading import Reader
from dptk.runtime.console import counted
from dptk.runtime.errors import ConfigError, DataError


class Fold(NamedTuple):
    number: int
    folds: int
    is_left_out: bool

    @staticmethod
    def of(kept: str | None, left_out: str | None) -> "Fold | None":
        if kept and left_out:
            raise ConfigError("give only one of --fold and --without-fold")
        if not (text := kept or left_out):
            return None
        match = re.fullmatch("([0-9]{1,6})/([0-9]{1,6})", text)
        if not (match and 1 <= int(match[1]) <= int(match[2]) > 1):
            raise ConfigError(f"'{text}' is not a fold; give one such as 2/5")
        return Fold(int(match[1]), int(match[2]), not kept)

    def marks(self, reader: Reader, paths: Sequence[str]) -> list[bool]:
        """Return whether to keep each sentence. With fewer documents than folds, the cuts fall between sentences."""
        position, firsts, lengths = Position(), [0], list[int]()
        for batch in reader.stream(paths):
            firsts += [len(lengths) + first for first, _ in position.advance(batch) if first < len(batch)]
            lengths += batch.lengths.tolist()
        if len(lengths) < self.folds:
            raise DataError(f"{counted(len(lengths), 'sentence')} cannot make {self.folds} folds; give more", paths[0])
        starts = np.unique(firsts) if len(set(firsts)) >= self.folds else np.arange(len(lengths))
        before, cuts = np.cumsum([0, *lengths])[starts], [0]
        for fold in range(1, self.folds):
            nearest = int(np.abs(before - fold * sum(lengths) / self.folds).argmin())
            cuts.append(min(max(nearest, cuts[-1] + 1), len(starts) - self.folds + fold))  # no fold is empty
        owners = np.searchsorted(starts[cuts], np.arange(len(lengths)), side="right")
        return ((owners == self.number) != self.is_left_out).tolist()
