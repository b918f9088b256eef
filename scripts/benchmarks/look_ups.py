"""This module compares the weight rows that a shift-reduce model reads for a word with what the memory can deliver."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.runtime.arrays import Floats, Rows, Shorts
from dptk.runtime.intrinsics import prefetch, sum_4_columns
from dptk.runtime.jit import kernel
from dptk.systems.model_file import ModelFile


@kernel
def _sum_all(table: Shorts, rows: Rows, totals: Floats) -> None:
    for group in range(len(rows)):
        for row in rows[min(group + 4, len(rows) - 1)]:
            prefetch(table, row)
        sum_4_columns(table, rows[group], rows.shape[1], totals[group])


def look_up_rate(size: int) -> float:
    """Return how many random rows one core sums in a second, from a table of so many 16-bit weights."""
    table, rows = (
        np.ones(size, np.int16),
        np.random.default_rng(1).integers(size - 4, size=(200_000, 32), dtype=np.uint32),
    )
    totals, seconds = np.empty((len(rows), 4), np.float32), []
    for _ in range(5):
        started = time.perf_counter()
        _sum_all(table, rows, totals)
        seconds.append(time.perf_counter() - started)
    return rows.size / float(np.median(seconds))


def look_ups(path: Path, corpus: Corpus) -> tuple[float, float] | None:
    """Return the rows that the search reads for a word, and the machine's rate, or None for another kind of model."""
    model: Any = ModelFile.read(path).load().system
    if model.config.system != "shift-reduce":
        return None
    parser, states = model.finder.parser, 0
    for sentence in corpus.batches(1):
        chart = parser.parsing_chart(sentence.longest)
        parser.parse(sentence, model.finder.table, chart)
        states += int(chart.step_starts[-2])  # the last step's states are not scored
    return states * len(parser.templates) / corpus.word_count, look_up_rate(len(model.finder.table))
