"""Most dependency parsers have two parts: a head finder builds the trees, and the labeller labels them."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.columns import either
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.trees import is_single_rooted
from dptk.features.attributes import Filled, coarse_letters, filled_shares
from dptk.features.quantised import LoadedTable, Table, floats_of
from dptk.features.weights import Tensors, pack, quantise
from dptk.forest.batch import Forests
from dptk.labelling.inventory import Inventory
from dptk.labelling.labeller import LabelConfig, LabelLearner, Labeller
from dptk.learning.config import TrainConfig
from dptk.learning.loop import Learner, run_epochs
from dptk.learning.steps import side_by_side
from dptk.runtime.arrays import Doubles, Flags, Floats, Ints, Longs
from dptk.runtime.console import log, silence
from dptk.systems.dependency.finders import HeadFinder, TrainingData
from dptk.systems.dependency.parser import BATCH_WORDS, Parse, TreeParserConfig, attachment_scores
from dptk.systems.dependency.search import Search
from dptk.systems.dependency.searching import SearchingParser, TreeFacts
from dptk.systems.predictions import Derivations, Extras, Prediction
from dptk.systems.protocol import Examples

_FURTHER_MARGIN = 2  # the old weights meet their own margin on much of the new data, which would then teach little
_FEWEST_FOLD_SENTENCES, _MOST_FOLD_WORDS = 10, 25_000


class FurtherConfig(Section):
    step: float = Field(0.125, ge=0.001, le=1, description="With `--init`, an update is this share of its usual size.")
    max_change: float = Field(
        0.3,
        gt=0,
        description="With `--init`, no weight for heads changes by more than this times the usual size of a weight.",
    )


class DependencyConfig(TreeParserConfig):
    coarse_tags: bool = Field(
        False, description="If true and the data has no UPOS, the attribute `c` is the first letters of XPOS."
    )
    calibration_folds: int = Field(
        0,
        ge=0,
        le=20,
        description="Without `--dev` and on up to 25,000 words, confidences are calibrated by cross-validation with "
        "this many folds, if it is at least 2.",
    )
    further: FurtherConfig = FurtherConfig()
    train: TrainConfig = TrainConfig()
    labels: LabelConfig


class Facts(TreeFacts):
    columns: dict[str, float]  # the share of words that had each input column
    coarse_letters: int = Field(0, ge=0, le=9)
    first_stage_dev: dict[str, float] = Field({})  # of a reranker's base parser
    forests: dict[str, float] = Field({})  # the stacked reranker's training forests, if it measured them
    first_sets: dict[str, list[str]] = Field({})  # of the top-down parser

    @staticmethod
    def of(corpus: Corpus, heads: Ints, avoids_clashes: bool = False, has_coarse_tags: bool = False) -> "Facts":
        return Facts(
            sentences=len(corpus),
            words=corpus.word_count,
            columns={column.name: share for column, share in filled_shares(corpus).items()},
            coarse_letters=coarse_letters(corpus) if has_coarse_tags else 0,
            single_root=is_single_rooted(corpus),
            inventory=Inventory.learn(corpus, heads, avoids_clashes),
        )

    @property
    def filled(self) -> Collection[Column]:
        filled = Filled(Column[name] for name in self.columns)
        filled.coarse_letters = self.coarse_letters
        return filled


def _as_stored(forests: Forests) -> Forests:
    return forests.reweighted(forests.edges["weight"].astype(np.float32))


class DependencyModel(SearchingParser):
    """This parser scores with tables of weights. A subclass names its config class and makes its head finder."""

    config_class: ClassVar[type[SystemConfig]] = DependencyConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = ("search",)
    learns_from_predictions = takes_turns = True
    facts: Facts
    label_weights: Table

    def __init__(self, config: Any, facts: Facts) -> None:
        self.config, self.facts = config, facts
        self.finder = self.new_finder()
        self.labeller = Labeller(config.labels, facts.inventory, facts.filled)

    @abstractmethod
    def new_finder(self) -> HeadFinder: ...

    @property
    def offers(self) -> Collection[str]:
        return (*self.finder.offers, "keep_heads")

    @property
    def needs(self) -> Mapping[Column, float]:
        columns = {*self.finder.columns, *self.labeller.tokens.columns}
        return {column: self.facts.columns.get(column.name, 0.0) for column in sorted(columns)}

    @property
    def is_quick(self) -> bool:
        return self.finder.is_quick

    @property
    def scale(self) -> float:
        return self.finder.scale

    @classmethod
    def training_data(cls, examples: Examples) -> TrainingData:
        own = examples.joined()
        return TrainingData(
            own.gold, cls.heads_to_learn(own.gold), own.dev.batches(BATCH_WORDS), own.threads, own.turns
        )

    @classmethod
    def untrained(cls, config: Any, examples: Examples) -> tuple[Any, TrainingData]:
        data = cls.training_data(examples)
        model = cls(config, Facts.of(data.corpus, data.heads, config.labels.avoid_clashes, config.coarse_tags))
        if data.turns and not model.can_adapt:  # its learners could not go on with a further portion
            return cls.untrained(config, examples.whole())
        return model, data

    @classmethod
    def train_as_member(cls, config: Any, examples: Examples) -> "DependencyModel":
        model, data = cls.untrained(config, examples)
        model.fit(data)
        model.note(sentences=len(examples.gold), words=examples.gold.word_count)
        return model

    @classmethod
    def train(cls, config: Any, examples: Examples) -> "DependencyModel":
        model = cls.train_as_member(config, examples)
        if examples.dev and "confidence" in model.offers:
            model.calibrate(examples.dev.batches(BATCH_WORDS), examples.threads, model.search)
        elif config.calibration_folds > 1 and "confidence" in model.offers and not examples.taught:
            model._calibrate_by_folds(examples.gold, examples.threads)
        return model

    def _calibrate_by_folds(self, corpus: Corpus, threads: int) -> None:
        """Calibrate on each part of the training data, as parsed by a model of the other parts."""
        count, places = (
            self.config.calibration_folds,
            np.column_stack([corpus.source_ids, corpus.lines[corpus.bounds[:-1]]]),
        )
        _, firsts, originals = np.unique(places, axis=0, return_index=True, return_inverse=True)  # copies share a line
        if len(firsts) < _FEWEST_FOLD_SENTENCES * count or corpus.lengths[firsts].sum() > _MOST_FOLD_WORDS:
            return

        def search(fold: int) -> Search:
            is_held = originals.ravel() * count // len(firsts) == fold
            held, rest = (corpus.select(np.flatnonzero(marked)) for marked in (is_held, ~is_held))
            with silence():
                return self.train_as_member(self.config, Examples(rest, Corpus.empty(), 1)).search(held)

        searches = {found.corpus: found for found in side_by_side("calibration", search, range(count), threads)}
        self.calibrate(list(searches), threads, searches.__getitem__)
        log.info(f"calibrated the confidences by cross-validation in {count} folds")

    @property
    def can_adapt(self) -> bool:
        return self.finder.can_adapt

    def adapt(self, examples: Examples) -> None:
        """Train with small steps, and limit each weight's change, so that a few sentences cannot undo many.

        The perceptron's step is always 1, so the weights and the margins are scaled up instead.
        """
        data, config = self.training_data(examples), self.config
        old, width = self.finder.weights, self.labeller.width
        self.extend_inventory(data.corpus, data.heads)
        scale = np.float32(1 / config.further.step)
        train = config.train.model_copy(update={"margin": _FURTHER_MARGIN * scale * config.train.margin})
        labels = config.labels.model_copy(update={"margin": _FURTHER_MARGIN * scale * config.labels.margin})
        trainee = type(self)(config.model_copy(update={"train": train, "labels": labels}), self.facts)
        trainee.finder.restore(self.finder.save())
        trainee.finder.start_from(old, scale)
        trainee.label_weights = np.pad(floats_of(self.label_weights), (0, trainee.labeller.width - width)) * scale
        trainee.fit(data)
        limit = np.float32(config.further.max_change * np.sqrt(np.square(old).sum() / max(np.count_nonzero(old), 1)))
        self.finder.weights = quantise(old + np.clip(trainee.finder.weights / scale - old, -limit, limit))
        self.labeller, self.label_weights = trainee.labeller, quantise(floats_of(trainee.label_weights) / scale)
        scores = attachment_scores(data.dev, data.threads, self.parse) if data.dev else {}
        self.note(epoch=trainee.facts.epoch, dev=scores, first_stage=self.finder.fingerprint())

    def fit(self, data: TrainingData) -> None:
        def evaluate(weights: Sequence[Floats]) -> dict[str, float]:
            self.finder.weights, self.label_weights = weights
            return attachment_scores(data.dev, data.threads, lambda c: self.label(c, self.finder.parse(c)))

        def new_learners(own: TrainingData) -> list[Learner]:
            start = getattr(self, "label_weights", None)
            heads = self.finder.new_learner(own)
            return [heads, LabelLearner(self.labeller, own.corpus, own.heads, self.config.seed, start)]

        def turn(read: Callable[[], Corpus]) -> tuple[list[Learner], Ints]:
            self.finder.weights, self.label_weights = (learner.snapshot() for learner in learners)  # as for `--init`
            corpus = read()
            return new_learners(data._replace(corpus=corpus, heads=self.heads_to_learn(corpus))), corpus.lengths

        (self.finder.weights, self.label_weights), epoch, scores = run_epochs(
            learners := new_learners(data),
            data.corpus.lengths,
            evaluate if data.dev else None,
            epochs=self.config.train.epochs,
            seed=self.config.seed,
            threads=data.threads,
            turns=[partial(turn, read) for read in data.turns],
        )
        self.note(epoch=epoch, dev=dict(scores), first_stage=self.finder.fingerprint(), **self.finder.facts())

    def find_heads(self, corpus: Corpus) -> Ints:
        """Return the heads as they are before the labeller lowers lifted arcs, like those in the forests."""
        return self.finder.parse(corpus)

    def forests(self, corpus: Corpus) -> Forests:
        """Return the head finder's forests, with weights only as precise as a forest file keeps them."""
        return _as_stored(self.finder.forests(corpus))

    def label(self, corpus: Corpus, heads: Ints) -> Parse:
        return self.labeller.label(corpus, heads, self.label_weights)

    def parse(self, corpus: Corpus) -> Parse:
        return self.label(corpus, self.find_heads(corpus))

    def parse_around(self, corpus: Corpus) -> Parse:
        narrowed = copy(self)
        narrowed.finder = self.finder.narrowed()
        return narrowed.parse(corpus)

    def search(self, corpus: Corpus) -> Search:
        return FinderSearch(self, corpus)

    def search_with_heads(self, corpus: Corpus) -> Search:
        keeping = copy(self)
        keeping.finder = self.finder.keeping_heads()
        return keeping.search(corpus)

    def without_clashes(self, corpus: Corpus, parse: Parse, is_fixed: Flags) -> Parse:
        (heads, labels), names = parse, self.facts.inventory.labels
        old = labels.ids_in(names)
        new = self.labeller.without_clashes(corpus, heads, old, is_fixed, self.label_weights)
        return heads, either(new != old, Categories(names, new), labels)

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        if extras.trace:
            return Derivations(corpus, [self.finder.derive(sentence) for sentence in corpus.batches(1)])
        return super().predict(corpus, extras)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        return self.facts.model_dump(), {**self.finder.save(), **pack("labels", floats_of(self.label_weights))}

    def restore(self, tensors: Tensors) -> None:
        self.finder.restore(tensors)
        self.label_weights = LoadedTable("labels", tensors, self.labeller.width)

    @classmethod
    def load(cls, config: Any, facts: Mapping[str, Any], tensors: Tensors) -> "DependencyModel":
        model = cls(config, Facts.model_validate(facts))
        model.restore(tensors)
        return model


class FinderSearch(Search):
    def __init__(self, model: DependencyModel, corpus: Corpus) -> None:
        super().__init__(corpus, model.calibration)
        self.model = model
        self._space: Forests | None = None

    def best_heads(self) -> Ints:
        return self.model.find_heads(self.corpus)

    def best_with_marginals(self, scales: Sequence[float]) -> tuple[Ints, Doubles]:
        return self.model.finder.parse_with_marginals(self.corpus, scales) or super().best_with_marginals(scales)

    def best_with_forests(self) -> tuple[Ints, Forests]:
        heads, forests = self.model.finder.parse_with_forests(self.corpus)
        return heads, _as_stored(forests)

    def label(self, trees: Corpus, words: Longs, heads: Ints) -> Parse:
        return self.model.label(trees, heads)

    def label_the_rest(self, trees: Corpus, words: Longs, heads: Ints) -> Parse:
        return self.model.labeller.label_the_rest(trees, heads, self.model.label_weights)

    def forests(self) -> Forests:
        return self.model.forests(self.corpus)

    def space(self, k: int) -> Forests:
        if self._space is None:
            self._space = self.model.finder.search_space(self.corpus)
        return self._space
