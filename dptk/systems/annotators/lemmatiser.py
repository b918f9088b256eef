"""This module makes the lemmatiser a stage of a model."""

from collections.abc import Collection, Mapping
from functools import partial

import numpy as np

from dptk.corpus.columns import either
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.lacking import report_unknown
from dptk.features.weights import Tensors
from dptk.systems.protocol import Annotator, Examples
from dptk.tagging.edit_scripts import has_own_lemma
from dptk.tagging.lemmatiser import Lemmatiser, LemmatiserConfig

_FEW_MISSING = 0.01  # a whole treebank may give no lemma to a few words, such as the pieces of a misspelt one


class LemmatiserStage(Annotator):
    config_class = LemmatiserConfig

    def __init__(self, lemmatiser: Lemmatiser, predicted: Corpus | None = None) -> None:
        self.lemmatiser, self._predicted = lemmatiser, predicted

    @property
    def needs(self) -> Mapping[Column, float]:
        return {column: self.lemmatiser.shares[column.name] for column in sorted(self.lemmatiser.tag_columns)}

    @property
    def fills(self) -> Collection[Column]:
        return (Column.LEMMA,)

    @classmethod
    def train(cls, config: LemmatiserConfig, examples: Examples, seed: int) -> "LemmatiserStage | None":
        if not has_own_lemma(examples.gold).any():
            return None
        return cls(*Lemmatiser.train(config, examples.gold, examples.predicted, examples.dev, seed))

    def adapt(self, examples: Examples, seed: int) -> "LemmatiserStage":
        predicted = examples.predicted and self.lemmatiser.complete(examples.predicted, retag=True)
        has_lemmas = has_own_lemma(examples.gold).any()
        return LemmatiserStage(self.lemmatiser.extended(examples.gold) if has_lemmas else self.lemmatiser, predicted)

    def respell(self, examples: Examples) -> Examples:
        """Give lemmas to the gold sentences that have none, since the input will have them."""
        gold = examples.gold
        is_empty = np.repeat(gold.count_by_sentence(gold.filled(Column.LEMMA)) == 0, gold.lengths)
        unknown = ~gold.filled(Column.LEMMA)
        if unknown.mean() < _FEW_MISSING:
            return examples
        report_unknown(gold, Column.LEMMA, unknown)
        found = self.lemmatiser.complete(gold, retag=True).categories(Column.LEMMA)
        lemmas = either(is_empty, found, gold.categories(Column.LEMMA))
        return examples._replace(gold=gold.with_columns({Column.LEMMA: lemmas}))

    def for_later_stages(self, examples: Examples, seed: int) -> Examples:
        """Give the copy with predicted tags the lemmas that were predicted for it during training."""
        dev = examples.dev if examples.keeps_gold else self.lemmatiser.complete(examples.dev, retag=True)
        predicted, self._predicted = self._predicted, None
        examples = examples.with_taught_changed(partial(self.lemmatiser.complete, retag=True))
        return examples._replace(predicted=predicted, dev=dev)

    def annotate(self, corpus: Corpus) -> Corpus:
        return self.lemmatiser.complete(corpus)

    def save(self, name: str) -> Tensors:
        return self.lemmatiser.save(name)

    @classmethod
    def load(cls, config: LemmatiserConfig, name: str, tensors: Tensors) -> "LemmatiserStage":
        return cls(Lemmatiser.load(config, name, tensors))
