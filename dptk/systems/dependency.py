"""What all dependency parsers share: a system finds the heads, and the labeller labels them."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.trees import is_single_rooted
from dptk.features.attributes import filled_shares
from dptk.features.weights import Tensors, pack, unpack
from dptk.formats.conll_scanner import MAX_WORDS
from dptk.labelling.labeller import Inventory, LabelConfig, LabelLearner, Labeller
from dptk.learning.loop import Learner, TrainConfig, run_epochs
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.runtime.threads import ordered_map
from dptk.systems.protocol import TrainingJob
from dptk.systems.treebanks import TreeConfig, make_projective, read_dev_trees, read_training_trees

BATCH_WORDS = 4000


class DependencyConfig(SystemConfig):
    train: TrainConfig = TrainConfig()
    trees: TreeConfig = TreeConfig()
    labels: LabelConfig


class Facts(Section):
    """What a model knows of its training."""

    sentences: int
    words: int
    columns: dict[str, float]  # the share of words that had each input column
    single_root: bool
    inventory: Inventory
    epoch: int = 0
    dev: dict[str, float] = Field({})

    @staticmethod
    def of(corpus: Corpus, heads: Ints) -> "Facts":
        return Facts(
            sentences=len(corpus),
            words=corpus.word_count,
            columns={column.name: share for column, share in filled_shares(corpus).items()},
            single_root=is_single_rooted(corpus),
            inventory=Inventory.learn(corpus, heads),
        )

    @property
    def filled(self) -> Collection[Column]:
        return [Column[name] for name in self.columns]


class TrainingData(NamedTuple):
    corpus: Corpus
    heads: Ints  # the trees to learn: the corpus's own, or for a projective parser the lifted ones
    dev: Sequence[Corpus]  # in batches
    threads: int


class HeadFinder(Protocol):
    width: int  # of a weight row
    columns: set[Column]  # of the input, that it reads

    def parse(self, corpus: Corpus, weights: Floats) -> Ints: ...


class DependencyModel(ABC):
    """A subclass names its config class, and makes its head finder and that one's learner."""

    config_class: ClassVar[type[SystemConfig]]
    parse_time_keys: ClassVar[tuple[str, ...]] = ("search",)
    is_projective: ClassVar[bool] = True

    def __init__(self, config: Any, facts: Facts) -> None:
        self.config, self.facts = config, facts
        self.finder = self.new_finder()
        self.labeller = Labeller(config.labels, facts.inventory, facts.filled)
        self.weights: Sequence[Floats] = ()  # the finder's, then the labeller's

    @abstractmethod
    def new_finder(self) -> HeadFinder: ...

    @abstractmethod
    def new_learner(self, data: TrainingData) -> Learner:
        """Also trains whatever the finder needs first."""

    @classmethod
    def max_training_length(cls, config: Any) -> int:
        return MAX_WORDS

    @property
    def needed_columns(self) -> Mapping[Column, float]:
        columns = self.finder.columns | self.labeller.tokens.columns
        return {column: self.facts.columns[column.name] for column in sorted(columns)}

    @classmethod
    def read_data(cls, config: Any, job: TrainingJob) -> TrainingData:
        corpus = read_training_trees(job.train, job.reader, config.trees)
        dev = read_dev_trees(job.dev, job.reader).batches(BATCH_WORDS) if job.dev else []
        limit = cls.max_training_length(config)
        fitting = np.flatnonzero(corpus.lengths <= limit)
        if not len(fitting):
            raise DataError(
                f"every sentence has over {limit} words; raise search.max_length", corpus.location(0)
            )
        if len(fitting) < len(corpus):
            left_out = counted(len(corpus) - len(fitting), "training sentence")
            log.warning(f"left out {left_out} of over {limit} words; raise search.max_length to keep them")
            corpus = corpus.select(fitting)
        log.info(f"training on {counted(len(corpus), 'sentence')}, {counted(corpus.word_count, 'word')}")
        corpus, heads = make_projective(corpus, config.trees) if cls.is_projective else (corpus, corpus.heads)
        return TrainingData(corpus, heads, dev, job.threads)

    @classmethod
    def train(cls, config: Any, job: TrainingJob) -> "DependencyModel":
        data = cls.read_data(config, job)
        model = cls(config, Facts.of(data.corpus, data.heads))
        model.fit(data)
        return model

    def fit(self, data: TrainingData) -> None:
        outcome = run_epochs(
            [self.new_learner(data), LabelLearner(self.labeller, data.corpus, data.heads, self.config.seed)],
            data.corpus.lengths,
            partial(self._evaluate, data.dev, data.threads) if data.dev else None,
            epochs=self.config.train.epochs,
            seed=self.config.seed,
            threads=data.threads,
        )
        self.weights = outcome.weights
        self.facts = self.facts.model_copy(update={"epoch": outcome.epoch, "dev": dict(outcome.dev_scores)})

    def _predict(self, weights: Sequence[Floats], corpus: Corpus) -> tuple[Ints, Categories]:
        return self.labeller.label(corpus, self.finder.parse(corpus, weights[0]), weights[1])

    def _evaluate(self, dev: Sequence[Corpus], threads: int, weights: Sequence[Floats]) -> dict[str, float]:
        """All words count, with whole labels."""
        attached = labelled = 0
        predictions = ordered_map(partial(self._predict, weights), dev, threads)
        for gold, (heads, labels) in zip(dev, predictions, strict=True):
            has_head = heads == gold.heads
            attached += int(has_head.sum())
            labelled += int(
                (has_head & (labels.ids == gold.categories(Column.DEPREL).ids_in(labels.names))).sum()
            )
        words = sum(batch.word_count for batch in dev)
        return {"uas": 100 * attached / words, "las": 100 * labelled / words}

    def parse(self, corpus: Corpus) -> Corpus:
        return corpus.with_trees(*self._predict(self.weights, corpus))

    def save(self) -> tuple[dict[str, Any], Tensors]:
        return self.facts.model_dump(), {**pack("heads", self.weights[0]), **pack("labels", self.weights[1])}

    def restore(self, tensors: Tensors) -> None:
        self.weights = (
            unpack("heads", tensors, self.finder.width),
            unpack("labels", tensors, self.labeller.width),
        )

    @classmethod
    def load(cls, config: Any, facts: Mapping[str, Any], tensors: Tensors) -> "DependencyModel":
        model = cls(config, Facts.model_validate(facts))
        model.restore(tensors)
        return model
