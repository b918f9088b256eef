"""The stacked reranker scores a shift-reduce forest with graph-based features (Hayashi, Kondo and Matsumoto 2013)."""

from collections.abc import Collection, Sequence

import numpy as np
from pydantic import Field, field_validator

from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import table_size
from dptk.forest.batch import Forests
from dptk.forest.queries import Ranking, list_forests
from dptk.graph import parts as layout
from dptk.graph.templates import PartFeatures, PartTemplates
from dptk.graph.training import PartTrainConfig, Rule
from dptk.learning.loop import run_epochs
from dptk.learning.mert import weigh
from dptk.learning.perceptron import Perceptron, PerceptronLearner
from dptk.rerank.stacked_search import Batch, learn_reranking, rerank_sentences
from dptk.rerank.tuning import TuningConfig, tune_for_attachment
from dptk.runtime.arrays import Doubles, Floats, Ints

_LOCAL_KINDS = layout.ARC, layout.SIBLING, layout.GRANDCHILD, layout.TRI_SIBLING


class StackedConfig(TuningConfig):
    copies_together: bool = Field(
        False,
        description="If true, a sentence's copies with gold and with predicted tags fall in the same fold, so that "
        "neither is parsed by a model that has learnt the other.",
    )
    folds: int = Field(
        10,
        ge=2,
        description="The training data is split into this many folds, and the forests of each fold come from a parser "
        "trained on the others.",
    )
    fold_epochs: int | None = Field(
        None, ge=1, description="Each fold's parser is trained for this many epochs. If unset, `train.epochs` is used."
    )
    non_local: bool = Field(
        True,
        description="If true, the reranker also scores every grandchild and grand-sibling part, and each word's number "
        "of dependents.",
    )
    k: int = Field(
        3, ge=1, le=1000, description="In parsing, cube pruning keeps this many derivations at each node of a forest."
    )
    train_k: int = Field(
        5, ge=1, le=1000, description="In training, cube pruning keeps this many derivations at each node of a forest."
    )
    guide: bool = Field(
        True,
        description="If true, the reranker uses the templates that ask whether an arc is in the base parser's "
        "best tree.",
    )
    unforced_guide: bool = Field(
        False,
        description="If true, the guide tree in training is the base parser's own parse. If false, it is the best of a "
        "forest into which the gold tree was forced, and so is better than it will be in use.",
    )
    non_local_templates: list[str] = Field([], description="These templates are added to `features` with `non_local`.")
    measure_forests: bool = Field(
        False,
        description="If true, training records the size of its forests and the best accuracy that a tree in them can "
        "reach.",
    )
    train: PartTrainConfig = Field(
        PartTrainConfig(), description="This section sets how the reranker's weights are trained."
    )
    features: PartFeatures = Field(
        description="This section lists the feature templates with which the reranker scores a tree."
    )

    @field_validator("non_local_templates")
    @classmethod
    def _check_templates(cls, templates: list[str]) -> list[str]:
        return list(map(PartFeatures.slots.check, templates))

    @property
    def used_features(self) -> PartFeatures:
        templates = self.features.all_templates + self.non_local_templates * self.non_local
        kept = [template for template in templates if self.guide or "guide" not in template]
        return self.features.model_copy(update={"templates": kept, "extra": []})


class _Learner(PerceptronLearner):
    def __init__(self, batch: Batch, heads: Ints, guides: Ints, config: PartTrainConfig, seed: int, size: int) -> None:
        self.perceptron = Perceptron.zeros(size)
        self._batch = batch
        self._heads, self._guides = heads, guides
        self._rule = Rule.of(config, seed, size)

    def learn(self, sentences: Ints) -> int:
        return learn_reranking(self._batch, self._heads, self._guides, sentences, self._rule, self.perceptron)


class StackedReranker:
    def __init__(self, config: StackedConfig, filled: Collection[Column]) -> None:
        self.config = config
        kinds = (*_LOCAL_KINDS, layout.GRAND_SIBLING, layout.VALENCY) if config.non_local else _LOCAL_KINDS
        self.templates = PartTemplates(config.used_features, filled, kinds)
        self.columns = self.templates.columns
        self.weights: Floats = np.zeros(1, np.float32)
        self.mixture = np.array([1.0, 0.0])  # weights of its own score and the base parser's; beta is their ratio

    def _batch(self, corpus: Corpus, forests: Forests, k: int) -> Batch:
        factorisation = layout.EVERY_PART if self.config.non_local else layout.MODEL_2
        return Batch(self.templates.program, self.templates.words(corpus), forests, factorisation, k)

    def _rank(self, corpus: Corpus, forests: Forests, mixture: Doubles, k: int) -> Ranking:
        beta = float(mixture[1] / max(mixture[0], 1e-9))
        counts, heads, totals = rerank_sentences(self._batch(corpus, forests, k), self.weights, beta)
        return Ranking(counts, heads, totals.reshape(-1, 2))

    def rescore(self, corpus: Corpus, forests: Forests, k: int = 1) -> Forests:
        """Return forests of the best trees that cube pruning finds, weighted by the reranker's scores."""
        ranking = self._rank(corpus, forests, self.mixture, max(k, self.config.k))
        return list_forests(ranking._replace(totals=weigh(ranking.totals, self.mixture)), corpus)

    def fit(
        self,
        trees: Corpus,
        forests: Forests,
        guides: Ints,
        dev: Sequence[tuple[Corpus, Forests]],
        seed: int,
        threads: int,
    ) -> None:
        """Train the weights, and then tune on `dev` how much the base parser's score counts.

        `forests` must be those of the sentences in `trees`, and must contain their gold trees. `guides` has the
        heads of their guide trees.
        """
        size = table_size(self.config.features.bits, trees.word_count * self.templates.count, 0)
        learner = _Learner(
            self._batch(trees, forests, self.config.train_k), trees.heads, guides, self.config.train, seed, size
        )
        epochs = self.config.train.epochs
        outcome = run_epochs([learner], trees.lengths, None, epochs=epochs, seed=seed, threads=1, step="reranker")
        self.weights = outcome.weights[0]
        self.mixture = tune_for_attachment(
            [corpus for corpus, _ in dev],
            lambda batch, mixture: self._rank(*dev[batch], mixture, self.config.mert_candidates),
            self.mixture,
            self.config,
            seed,
            threads,
        )
