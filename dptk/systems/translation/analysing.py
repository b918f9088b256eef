"""This module runs another trained model over one side of a parallel text, for its tags or its trees."""

from collections.abc import Iterator, Sequence

from dptk.corpus.word import Word
from dptk.formats.words import Sentence, corpus_batches
from dptk.runtime.threads import ordered_map
from dptk.systems.pipeline import Pipeline
from dptk.systems.predictions import Extras, Prediction


def analyses(model: Pipeline, sentences: Sequence[Sequence[str]], name: str, threads: int) -> Iterator[Prediction]:
    """Yield the predictions in batches. No sentence may be empty."""
    worded = (Sentence([Word(token, line=line) for token in tokens]) for line, tokens in enumerate(sentences, 1))
    return ordered_map(lambda batch: model.predict(batch, Extras()), corpus_batches(worded, name), threads)
