"""This module holds what parsers share once they can search: given arcs, k-best lists, confidences and forests."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.corpus import Corpus
from dptk.forest.confidence import Calibration
from dptk.labelling.inventory import Inventory
from dptk.runtime.arrays import Doubles, Flags, Ints
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.constraints import KeepingSearch, constraints_of, require_single_roots
from dptk.systems.dependency.parser import DependencyParser, Parse
from dptk.systems.dependency.search import Search, warn_if_uncalibrated
from dptk.systems.predictions import Extras, Prediction

_CALIBRATION_BATCHES = 7


class TreeFacts(Section):
    """A parser keeps these facts about its training. Their names are keys of the model file and of `dptk info`."""

    sentences: int
    words: int
    single_root: bool
    inventory: Inventory
    epoch: int = 0
    dev: dict[str, float] = Field({})
    first_stage: str = ""  # a fingerprint of the weights that make its forests
    calibration: Calibration | None = None


class SearchingParser(DependencyParser):
    """A subclass supplies a `Search` for each batch, from which every kind of prediction is read."""

    facts: TreeFacts

    @abstractmethod
    def search(self, corpus: Corpus) -> Search: ...

    @abstractmethod
    def search_with_heads(self, corpus: Corpus) -> Search:
        """Return a search that keeps as many of the corpus's heads as its kind of tree allows."""

    @property
    def scale(self) -> float:
        """Return roughly what turns the scores of the search into log probabilities."""
        return 1.0

    @property
    def calibration(self) -> Calibration:
        return self.facts.calibration or Calibration.identity(self.scale)

    @property
    def forest_maker(self) -> str:
        return self.facts.first_stage

    def note(self, **facts: Any) -> None:
        self.facts = self.facts.model_copy(update=facts)

    def extend_inventory(self, corpus: Corpus, heads: Ints) -> None:
        """Make room for the labels of further training trees, and refuse trees that the model cannot build."""
        if self.facts.single_root:
            require_single_roots(corpus)
        self.note(inventory=self.facts.inventory.extended(corpus, heads))

    def calibrate(self, dev: Sequence[Corpus], threads: int, search: Callable[[Corpus], Search]) -> None:
        """Learn how often a head with a given marginal is right, at the best of several scales of the scores."""
        scales = [self.scale * 2.0**power for power in range(-2, 3)]

        def observe(gold: Corpus) -> tuple[Doubles, Flags]:
            found = search(gold)
            heads, marginals = found.best_with_marginals(scales)
            is_right, is_known = found.label(gold, np.arange(gold.word_count), heads)[0] == gold.heads, gold.heads >= 0
            return marginals[:, is_known], is_right[is_known]

        observed = ordered_map(observe, dev[:_CALIBRATION_BATCHES], threads)
        self.note(calibration=Calibration.fit(scales, *map(np.hstack, zip(*observed, strict=True))))

    def parse(self, corpus: Corpus) -> Parse:
        parses = self.search(corpus).predict(Extras())
        return parses.heads, parses.labels

    def warn_of(self, extras: Extras) -> None:
        warn_if_uncalibrated(extras, self.facts.calibration)

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        if not extras.keep_heads:
            return self.search(corpus).predict(extras)
        given = constraints_of(corpus, self.facts.inventory, self.facts.single_root)
        return KeepingSearch(self.search_with_heads(given), self.facts.single_root).predict(extras)
