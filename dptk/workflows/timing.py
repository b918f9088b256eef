"""This module measures the CPU time that a model takes on one thread, for sentences that are already in memory."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dptk.formats.options import Feed
from dptk.formats.reading import Reader
from dptk.runtime.arrays import Longs
from dptk.runtime.errors import DataError
from dptk.scoring.report import length_bins
from dptk.scoring.tables import Probability, Table, render
from dptk.systems.dependency.parser import BATCH_WORDS
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import Extras
from dptk.systems.protocol import Translator
from dptk.workflows import outputs

_SHORTEST_SECONDS = 0.3  # a shorter parse is repeated
Work = Callable[[Longs], object]  # on these sentences


def _figures(work: Work, lengths: Longs, chosen: Longs) -> dict[str, float]:
    started = time.process_time()
    repeats = 0
    words = int(lengths[chosen].sum())
    while (seconds := time.process_time() - started) < _SHORTEST_SECONDS:
        for batch in np.array_split(chosen, min(words // BATCH_WORDS + 1, len(chosen))):
            work(batch)
        repeats += 1
    return {
        "sentences": len(chosen),
        "length": words / len(chosen),
        "words_per_second": repeats * words / seconds,
        "ms_per_sentence": 1000 * seconds / (repeats * len(chosen)),
    }


def _work(model: Pipeline, reader: Reader, paths: Sequence[str], extras: Extras, retag: bool) -> tuple[Work, Longs]:
    """Return the work to time, and the lengths of the sentences."""
    model.check(extras, retag)
    if isinstance(translator := model.system, Translator):
        lines = list(translator.read_input(reader, paths))

        def translate(batch: Longs) -> object:
            return outputs.render_translations(translator.translate([lines[k] for k in batch], extras))

        return translate, np.array([len(line.tokens) for line in lines])
    corpus = reader.read(paths, Feed(model.tokeniser))

    def parse(batch: Longs) -> object:
        return outputs.render(model.predict(corpus.select(batch), extras, retag))

    return parse, corpus.lengths.astype(np.int64)


def measure_speed(
    model: Pipeline, reader: Reader, paths: Sequence[str], extras: Extras, retag: bool, by_length: bool
) -> dict[str, Any]:
    work, lengths = _work(model, reader, paths, extras, retag)
    if not len(lengths):
        raise DataError("the input has no sentences; give some to time")
    everything = np.arange(len(lengths))
    work(everything[:5])  # loads the kernels
    figures: dict[str, Any] = _figures(work, lengths, everything)
    if by_length:
        figures["by_sentence_length"] = [
            {"sentence_length": name, **_figures(work, lengths, everything[chosen])}
            for name, chosen in length_bins(lengths)
        ]
    return figures


def speed_table(figures: dict[str, Any]) -> str:
    rows = [
        [row["sentence_length"], row["sentences"], round(row["words_per_second"]), Probability(row["ms_per_sentence"])]
        for row in (*figures.get("by_sentence_length", ()), {"sentence_length": "all", **figures})
    ]
    return render(
        [Table("CPU time on one thread", "", ["length", "sentences", "words/s", "ms/sentence"], rows)], "text"
    )
