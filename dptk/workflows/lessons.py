"""This module chooses the sentences of a teacher that a student learns from, and deals them into portions on disk."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from dptk.corpus.columns import constant
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.trees import require_trees
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.runtime.console import counted, log
from dptk.runtime.errors import ConfigError, DataError
from dptk.systems.distillation import DistillationConfig
from dptk.workflows.outputs import CONFIDENCE

_BLOCK_SENTENCES = 100
Block = tuple[bytes, int]  # some sentences, and the number of their words


def _blocks_of(config: DistillationConfig, part: Corpus) -> Iterator[Block]:
    """Yield the sentences that pass the filters, without the comments and MISC that training has no use for."""
    names, ids = part.categories(Column.MISC)
    confidences = np.array([float(name.partition(CONFIDENCE)[2].partition("|")[0] or 1) for name in names])[ids]
    means = np.bincount(part.sentence_of_word, confidences, len(part)) / part.lengths
    part = part.with_columns({Column.MISC: constant(part)})
    kept = np.flatnonzero((part.lengths <= config.max_length) & (means >= config.min_confidence))
    for run in np.split(kept, range(_BLOCK_SENTENCES, len(kept), _BLOCK_SENTENCES)):
        spans = zip(part.fields[part.bounds[run], 0], part.fields[part.bounds[run + 1] - 1, -1], strict=True)
        yield b"".join(part.text[start:end].tobytes() + b"\n" for start, end in spans), int(part.lengths[run].sum())


def _blocks(config: DistillationConfig, paths: Sequence[str], needs_trees: bool, is_own: bool) -> Iterator[Block]:
    kinds = set()
    for source in Reader().sources(paths):
        kinds |= {source.kind} if source.format else set()
        if Kind.TEXT in kinds or len(kinds) > 1:
            raise DataError("--taught takes a teacher's output, all of one kind; for text use --teacher", source.name)
        if source.kind is Kind.TREES:
            yield b"".join(chunk.data for chunk in source.chunks) + b"\n", 0
            continue
        for part in filter(len, source.batches()):
            if needs_trees:
                require_trees(part, "a teacher's sentence needs a whole tree")
            if config.min_confidence and not is_own and CONFIDENCE not in part.field(0, Column.MISC):
                cause = "distillation.min_confidence needs confidences; let the teacher parse with --confidence"
                raise DataError(cause, part.location(0))
            yield from _blocks_of(config, part)


def write_lessons(
    config: DistillationConfig, paths: Sequence[str], folder: Path, needs_trees: bool, is_own: bool
) -> tuple[list[str], str]:
    """Return the files of the portions, and a checksum. Each portion is a sample of the whole text.

    `is_own` says that dptk has just had the teacher write the files, with confidences if it has any.
    """
    with TemporaryFile(dir=folder) as whole:
        sizes, words, digest = [], 0, hashlib.sha256()
        for text, count in _blocks(config, paths, needs_trees, is_own):
            if text:
                sizes.append(whole.write(text))
                digest.update(text)
                words += count
        if not sizes:
            raise ConfigError("none of the teacher's sentences is kept; change the keys of 'distillation'")
        count = min(max(-(-words // config.portion_words), 1), len(sizes))
        portions = [folder / f"teacher's output{f' {k + 1}' * (count > 1)}" for k in range(count)]
        whole.seek(0)
        for number, size in enumerate(sizes):
            with portions[number % count].open("ab") as portion:
                portion.write(whole.read(size))
    if count > 1:
        log.info(f"dealt the teacher's {counted(words, 'word')} into {count} portions")
    return list(map(str, portions)), digest.hexdigest()
