"""This module makes the tagger a stage of a model."""

from collections.abc import Callable, Collection
from functools import partial
from typing import ClassVar

import numpy as np
from pydantic import Field

from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors
from dptk.runtime.arrays import Longs
from dptk.systems.protocol import Annotator, Examples, changed
from dptk.tagging.missing_tags import with_missing_tags, with_tags_of
from dptk.tagging.tagger import Tagger, TaggerConfig, has_tags, jackknifed_tags
from dptk.tagging.user_lexicon import UserLexicon


class TaggerSection(TaggerConfig):
    step: ClassVar[str] = "tagger"  # its name in messages and in a checkpoint

    gold_copy: bool = Field(True, description="If true, the parser learns from gold tags as well as jackknifed ones.")


def _parts(corpus: Corpus, first_count: int) -> tuple[Corpus, Corpus]:
    return corpus.select(np.arange(first_count)), corpus.select(np.arange(first_count, len(corpus)))


def _lessons(examples: Examples, folds: int) -> tuple[Corpus, Longs]:
    """Return the sentences to learn from, and the number of each among the gold and then the taught sentences.

    Each jackknife fold gets its share of both kinds, with all the copies of its gold sentences.
    """
    count = len(examples.gold)
    if not examples.taught:
        return examples.gold, np.arange(count)
    gold, taught = (
        np.array_split(part, max(folds, 1)) for part in np.split(np.arange(count + len(examples.taught)), [count])
    )
    order = np.concatenate(
        [part for own, other in zip(gold, taught, strict=True) for part in (*[own] * examples.gold_weight, other)]
    )
    return Corpus.join([examples.gold, examples.taught]).select(order), order


def _completed(examples: Examples, complete: Callable[[Corpus], Corpus]) -> Examples:
    if not examples.taught:
        return examples._replace(gold=complete(examples.gold))
    gold, taught = _parts(complete(Corpus.join([examples.gold, examples.taught])), len(examples.gold))
    return examples._replace(gold=gold, taught=taught)


class TaggerStage(Annotator):
    config_class = TaggerSection

    def __init__(
        self, config: TaggerSection, tagger: Tagger, completed: Examples | None = None, start: Tagger | None = None
    ) -> None:
        """Training gives the examples with their missing tags filled in, and the tagger that it went on from."""
        self.config, self.tagger, self._completed, self._start = config, tagger, completed, start

    @property
    def fills(self) -> Collection[Column]:
        return self.tagger.columns

    def keep_to(self, lexicon: UserLexicon) -> None:
        self.tagger.user_lexicon = lexicon

    @classmethod
    def _train(cls, config: TaggerSection, examples: Examples, seed: int, start: Tagger | None) -> "TaggerStage":
        tagger = Tagger.train(config, _lessons(examples, 1)[0], examples.dev, seed, config.step, start)
        return cls(config, tagger, examples, start)

    @classmethod
    def train(cls, config: TaggerSection, examples: Examples, seed: int) -> "TaggerStage | None":
        if not has_tags(examples.gold):
            return None
        return cls._train(config, _completed(examples, lambda part: with_missing_tags(config, part, seed)), seed, None)

    def adapt(self, examples: Examples, seed: int) -> "TaggerStage":
        return self._train(self.config, _completed(examples, partial(with_tags_of, self.tagger)), seed, self.tagger)

    def respell(self, examples: Examples) -> Examples:
        completed, self._completed = self._completed, None
        return completed or examples

    def for_later_stages(self, examples: Examples, seed: int) -> Examples:
        """Add a copy of each sentence with predicted tags, so that one parser does well with either kind."""
        if not self.config.gold_copy:  # the parser is tuned on the kind of tags that it learns from
            examples = examples._replace(dev=self.tagger.complete(examples.dev, retag=True))
        if min(self.config.folds, len(examples.gold)) < 2:
            return examples
        lessons, order = _lessons(examples, self.config.folds)
        predicted = jackknifed_tags(self.config, lessons, seed, examples.threads, self._start)
        if examples.taught:
            predicted, taught = _parts(predicted.select(np.unique(order, return_index=True)[1]), len(examples.gold))
            more = changed(examples.more_taught, partial(self.tagger.complete, retag=True))  # which it has not learnt
            examples = examples._replace(taught=taught, more_taught=more)
        return examples._replace(predicted=predicted, keeps_gold=self.config.gold_copy)

    def annotate(self, corpus: Corpus) -> Corpus:
        return self.tagger.complete(corpus)

    def save(self, name: str) -> Tensors:
        return self.tagger.save(name)

    @classmethod
    def load(cls, config: TaggerSection, name: str, tensors: Tensors) -> "TaggerStage":
        return cls(config, Tagger.load(config, name, tensors))
