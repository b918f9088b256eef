"""The system `compact` predicts trees and tags with a small recurrent network, which parses without torch."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import Field, field_validator

from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors, under_prefix, with_prefix
from dptk.graph.scores import Classes, Scores
from dptk.learning.loop import Learner
from dptk.neural.compact.config import CompactShape, CompactTraining, Plan
from dptk.neural.compact.pieces import PieceTable
from dptk.neural.compact.runner import CompactRunner, Weights
from dptk.neural.compact.words import NO_SPELLING, WHOLE_FORM, Vocabulary, frequent_spellings
from dptk.neural.config import settled_source
from dptk.neural.extra import require_neural
from dptk.runtime.arrays import Floats
from dptk.runtime.console import log
from dptk.systems.dependency.scored import ScoredConfig, ScoredModel
from dptk.systems.dependency.scorer import Lessons, Scorer

if TYPE_CHECKING:
    from dptk.neural.compact.learner import Trainee

AUTO = "auto"
_BATCH_FLOATS = 24_000_000
_SAME_LANGUAGE = 0.7  # further sentences are in the model's own language if it knows this share of their words


class CompactConfig(ScoredConfig):
    vectors: str | None = Field(
        None,
        min_length=1,
        description="Pretrained vectors come from this encoder's input table, or from this text file of word2vec or "
        "fastText. With `auto` the encoder suits the treebank's language, and with `null` there are none.",
    )
    network: CompactShape = CompactShape()
    train: CompactTraining = CompactTraining()

    @field_validator("vectors")
    @classmethod
    def _settle_path(cls, name: str | None) -> str | None:
        return name if name is None or name == AUTO else settled_source(name)


class CompactScorer(Scorer):
    tag_columns = Column.UPOS, Column.XPOS, Column.FEATS
    chunk_words = 50_000  # so that each batch can have sentences of nearly one length
    _trainee: "Trainee"
    _plan: Plan | None = None
    _weights: Weights
    _runner: CompactRunner

    def __init__(self, config: CompactConfig, classes: Classes, vocabulary: Vocabulary) -> None:
        self._config, self._classes, self._vocabulary = config, classes, vocabulary
        self._train = config.train

    @classmethod
    def require_training(cls) -> None:
        require_neural("training a compact model", ("torch",))

    @classmethod
    def _untrained(cls, config: CompactConfig, classes: Classes, vocabulary: Vocabulary) -> "CompactScorer":
        from dptk.neural.compact.learner import Trainee

        scorer = cls(config, classes, vocabulary)
        scorer._trainee = Trainee(config.network, classes, vocabulary, config.seed)
        return scorer

    @classmethod
    def new(cls, config: CompactConfig, classes: Classes, corpus: Corpus) -> "CompactScorer":
        from dptk.neural.compact.selection import choose_pieces, encoder_for

        forms = corpus.categories(Column.FORM)
        source = encoder_for(forms) if config.vectors == AUTO else config.vectors
        pieces = choose_pieces(source, forms.names, config.network) if source else PieceTable.empty()
        spellings = frequent_spellings(corpus)[: config.network.spellings]
        return cls._untrained(config, classes, Vocabulary(spellings, pieces))

    def grown(self, config: CompactConfig, classes: Classes, corpus: Corpus) -> "CompactScorer":
        """Keep the pretrained vectors. The new spellings come first, so the rarest old ones give way to them."""
        old, new = self._vocabulary, frequent_spellings(corpus)
        spellings = np.concatenate([new, old.spellings[~np.isin(old.spellings, new)]])[: config.network.spellings]
        scorer = self._untrained(config, classes, Vocabulary(spellings, old.pieces))
        scorer._trainee.inherit(self._weights, old.rows_of(spellings))
        types, train = old.types(corpus), config.train
        if (known := np.mean(types.spellings[types.of_word, WHOLE_FORM] != NO_SPELLING)) >= _SAME_LANGUAGE:
            epochs = train.epochs or max(round(train.further_rate * train.epoch_count(corpus.word_count)), 1)
            rate = train.further_rate * train.learning_rate
            scorer._train = train.model_copy(update={"epochs": epochs, "learning_rate": rate})
        else:
            log.info(f"the model knows only {known:.0%} of these words, so it learns them as a new language")
        return scorer

    def learner(self, lessons: Lessons) -> tuple[Learner, int]:
        from dptk.neural.compact.learner import CompactLearner

        if not self._plan:  # the first portion settles it for all
            words = lessons.corpus.word_count
            self._plan = Plan(max(self._train.epoch_count(words), lessons.portions), words, lessons.portions)
        corpus, targets, plan = lessons.corpus, lessons.targets, self._plan
        return CompactLearner(self._trainee, corpus, targets, self._train, plan, self._config.seed), plan.epochs

    def _use(self, weights: Weights) -> None:
        self._weights = weights
        self._runner = CompactRunner(self._config.network, self._classes, self._vocabulary, weights)

    def adopt(self, weights: Floats) -> None:
        self._use(self._trainee.weights_of(weights))

    def score(self, corpus: Corpus) -> Scores:
        return self._runner.score(corpus)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        (levels, steps, dense), vocabulary = self._weights, self._vocabulary
        spellings = with_prefix("spellings.", {"keys": vocabulary.spellings, "levels": levels, "steps": steps})
        return {}, {
            **spellings,
            **with_prefix("pieces.", vocabulary.pieces._asdict()),
            **with_prefix("network.", dense),
        }

    @classmethod
    def load(
        cls, config: CompactConfig, classes: Classes, facts: Mapping[str, Any], tensors: Tensors
    ) -> "CompactScorer":
        spellings, pieces = under_prefix("spellings.", tensors), PieceTable(**under_prefix("pieces.", tensors))
        scorer = cls(config, classes, Vocabulary(spellings["keys"], pieces))
        scorer._use(Weights(spellings["levels"], spellings["steps"], under_prefix("network.", tensors)))
        return scorer


class CompactModel(ScoredModel):
    config_class = CompactConfig
    scorer_class = CompactScorer
    takes_turns = True

    @property
    def largest_batch(self) -> int:
        """Return as many words as memory allows, since a large batch has many sentences of each length."""
        return _BATCH_FLOATS // (sum(map(len, self.tagset.values.values())) + 4 * self.config.network.role_size)
