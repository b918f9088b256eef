"""How fast a model parses: CPU time on one thread, for sentences that are already in memory."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.runtime.errors import DataError
from dptk.scoring.report import length_bins
from dptk.scoring.tables import Probability, Table, render
from dptk.systems.dependency import BATCH_WORDS
from dptk.systems.protocol import Extras, Model

_SHORTEST_SECONDS = 0.3  # a shorter parse is repeated


def _figures(parse: Callable[[Corpus], object], corpus: Corpus) -> dict[str, float]:
    started, repeats = time.process_time(), 0
    while (seconds := time.process_time() - started) < _SHORTEST_SECONDS:
        for batch in corpus.batches(BATCH_WORDS):  # new ones, as a batch remembers its hashes
            parse(batch)
        repeats += 1
    return {
        "sentences": len(corpus),
        "length": corpus.word_count / len(corpus),
        "words_per_second": repeats * corpus.word_count / seconds,
        "ms_per_sentence": 1000 * seconds / (repeats * len(corpus)),
    }


def measure_speed(model: Model, corpus: Corpus, extras: Extras, retag: bool, by_length: bool) -> dict[str, Any]:
    if not len(corpus):
        raise DataError("the input has no sentences; give some to time")
    write = model.writer(extras, False)

    def parse(batch: Corpus) -> object:
        return write(model.tagger.complete(batch, retag) if model.tagger else batch)

    parse(corpus.select(np.arange(min(len(corpus), 5))))  # loads the kernels
    figures: dict[str, Any] = _figures(parse, corpus)
    if by_length:
        figures["by_sentence_length"] = [
            {"sentence_length": name, **_figures(parse, corpus.select(np.flatnonzero(chosen)))}
            for name, chosen in length_bins(corpus.lengths)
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
