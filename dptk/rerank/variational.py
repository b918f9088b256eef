"""This module implements variational reranking (Hayashi, Watanabe, Asahara and Matsumoto 2011).

A tree scores a weighted sum of its base parser's score and four log probabilities: under the tri-sibling and
grand-sibling models counted on the training data, and under the same two estimated from the sentence's own forest.
"""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from pydantic import Field

from dptk.corpus.corpus import Column, Corpus
from dptk.forest.batch import Forests
from dptk.forest.queries import Ranking, edge_posteriors, list_forests, rank_trees, tree_forests, with_expected_accuracy
from dptk.learning.mert import weigh
from dptk.rerank.events import DIR, S2, D, Events, G, H, S, find_events
from dptk.rerank.generative import GenerativeConfig, GenerativeModels
from dptk.rerank.tuning import TuningConfig, tune_for_attachment
from dptk.runtime.arrays import Doubles, Longs
from dptk.runtime.threads import ordered_map

Feature = Literal["first-stage", "tri-sibling", "grand-sibling", "variational-tri-sibling", "variational-grand-sibling"]
FEATURES: tuple[Feature, ...] = get_args(Feature)
_UNSEEN = 1e-30  # the expected count of an event that only dead ends have


class VariationalConfig(TuningConfig):
    search: Literal["forest", "kbest", "mbr"] = Field(
        "forest",
        description="The reranker rescores the whole forest (`forest`), rescores the base parser's k best trees "
        "(`kbest`), or takes the tree with the most expected right heads under the base parser alone "
        "(`mbr`).",
    )
    k: int = Field(8, ge=1, description="The `kbest` search reranks this many of the base parser's best trees.")
    features: list[Feature] = Field(
        list(FEATURES), min_length=1, description="The reranker scores a tree by a weighted sum of these scores."
    )
    generative: GenerativeConfig = Field(
        description="This section defines the generative models that are counted on the training data."
    )


def _sums_by_key(keys: Longs, amounts: Doubles) -> tuple[Doubles, Longs]:
    _, ids = np.unique(keys, return_inverse=True)
    return np.bincount(ids, amounts).astype(float)[ids], ids


def variational_log_probabilities(events: Events, scale: float) -> Doubles:
    """Return each event's log probability under the two models as estimated from its own forest.

    The probability is the event's expected count over that of its context (Equation 14). The result is indexed [event,
    model].
    """
    counts, slots = edge_posteriors(events.forests, scale)[events.edges], events.slots.astype(np.int64) + 1
    shared = ((events.sentences << 14 | slots[:, H]) << 14 | slots[:, S]) << 1 | events.slots[:, DIR]
    logs = np.empty((len(counts), 2))
    for model, third in enumerate((S2, G)):
        contexts, context_ids = _sums_by_key(shared << 14 | slots[:, third], counts)
        joint, _ = _sums_by_key(context_ids << 14 | slots[:, D], counts)
        logs[:, model] = np.log(np.maximum(joint, _UNSEEN) / np.maximum(contexts, _UNSEEN))
    return logs


class _Scored(NamedTuple):
    corpus: Corpus
    forests: Forests  # split, and still weighted by the base parser
    features: Doubles  # [edge, feature]


class VariationalReranker:
    def __init__(self, config: VariationalConfig, filled: Collection[Column], scale: float) -> None:
        self.config, self.scale = config, scale
        self.generative = GenerativeModels(config.generative, filled)
        self.columns = self.generative.tokens.columns
        self._used = [index for index, name in enumerate(FEATURES) if name in config.features]
        self.mixture = np.array([0.1 if index else 1.0 for index in self._used])

    def _score(self, corpus: Corpus, forests: Forests) -> _Scored:
        events = find_events(forests, corpus)
        logs = self.generative.log_probabilities(corpus, events), variational_log_probabilities(events, self.scale)
        sums = [np.bincount(events.edges, column, len(events.forests.edges)) for column in np.hstack(logs).T]
        features = np.column_stack([self.scale * events.forests.edges["weight"], *sums])
        return _Scored(corpus, events.forests, features[:, self._used])

    def _candidates(self, scored: _Scored, mixture: Doubles, k: int) -> Ranking:
        if self.config.search == "kbest":
            return rank_trees(scored.forests, scored.corpus, self.config.k, scored.features)
        return rank_trees(scored.forests.reweighted(weigh(scored.features, mixture)), scored.corpus, k, scored.features)

    def rescore(self, corpus: Corpus, forests: Forests, k: int = 1) -> Forests:
        """Return forests of the trees that the reranker chooses among, weighted by its own scores."""
        if self.config.search == "mbr":
            return with_expected_accuracy(forests, corpus, self.scale)
        scored = self._score(corpus, forests)
        if self.config.search == "kbest":
            ranking = self._candidates(scored, self.mixture, k)
            return list_forests(ranking._replace(totals=weigh(ranking.totals, self.mixture)), corpus)
        return scored.forests.reweighted(weigh(scored.features, self.mixture))

    def fit(self, trees: Sequence[Corpus], dev: Sequence[tuple[Corpus, Forests]], seed: int, threads: int) -> None:
        if self.config.search == "mbr":
            return
        if {"tri-sibling", "grand-sibling"} & set(self.config.features):
            self.generative.count((batch, find_events(tree_forests(batch, batch.heads), batch)) for batch in trees)
        scored = list(ordered_map(lambda batch: self._score(*batch), dev, threads))
        self.mixture = tune_for_attachment(
            [corpus for corpus, _ in dev],
            lambda batch, mixture: self._candidates(scored[batch], mixture, self.config.mert_candidates),
            self.mixture,
            self.config,
            seed,
            threads,
        )
