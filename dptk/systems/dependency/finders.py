"""A head finder is the part of a parser that builds unlabelled trees. It owns its parameters."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.features.quantised import LoadedTable, Table, floats_of
from dptk.features.weights import Tensors, pack
from dptk.forest.batch import Forests
from dptk.learning.loop import Learner
from dptk.runtime.arrays import Doubles, Floats, Ints

if TYPE_CHECKING:
    from dptk.transition.trace import Derivation


class TrainingData(NamedTuple):
    corpus: Corpus
    heads: Ints  # the trees to learn: the corpus's own, or for a projective parser the lifted ones
    dev: Sequence[Corpus]  # in batches
    threads: int
    turns: Sequence[Callable[[], Corpus]] = ()  # these take the place of `corpus` in turn, an epoch each


class HeadFinder(ABC):
    """A finder that lists `FOREST_EXTRAS` in `offers` has forests, and one that lists `trace` has derivations."""

    offers: ClassVar[Collection[str]] = ()
    can_adapt: ClassVar[bool] = False  # whether its learner goes on from the weights that it has
    columns: Collection[Column] = ()  # of the input, that it reads
    is_quick = False  # in the sense of a system's `is_quick`
    scale = 1.0  # roughly what turns the scores of `search_space` into log probabilities
    weights: Floats  # the parameters, as the learner's `snapshot` gave them

    @abstractmethod
    def new_learner(self, data: TrainingData) -> Learner:
        """Return the learner of `weights`, after training whatever the finder needs first."""

    @abstractmethod
    def parse(self, corpus: Corpus) -> Ints:
        """Return each word's head, as a position in its sentence or 0 for the root."""

    @property
    def start(self) -> Floats | None:
        """Return the weights that further training goes on from, or None if the finder is new."""
        return getattr(self, "weights", None)

    def start_from(self, weights: Floats, scale: np.float32) -> None:
        """Take these weights, multiplied by `scale`, for further training."""
        self.weights = weights * scale

    def keeping_heads(self) -> "HeadFinder":
        """Return a finder that searches only the trees with the heads in its input, or this one if there is none."""
        return self

    def narrowed(self) -> "HeadFinder":
        """Return a finder that saves time by taking the heads in its input for granted, or this one if it cannot."""
        return self

    def forests(self, corpus: Corpus) -> Forests:
        """Return compact forests, for files and rerankers."""
        raise NotImplementedError

    def parse_with_forests(self, corpus: Corpus) -> tuple[Ints, Forests]:
        """Return what `parse` and `forests` do, from one search if it can give both."""
        return self.parse(corpus), self.forests(corpus)

    def search_space(self, corpus: Corpus) -> Forests:
        """Return forests of all the trees that the search considers."""
        raise NotImplementedError

    def parse_with_marginals(self, corpus: Corpus, scales: Sequence[float]) -> tuple[Ints, Doubles] | None:
        """Return the heads and their marginals in `search_space` at each scale, if one search can give both."""
        return None

    def derive(self, sentence: Corpus) -> "Derivation":
        """Return the steps that build one sentence's tree."""
        raise NotImplementedError

    def facts(self) -> dict[str, Any]:
        """Return what training found beside the parameters, as values for the model's `Facts`."""
        return {}

    def fingerprint(self) -> str:
        return hashlib.sha256(self.weights.data).hexdigest()[:16]

    def save(self) -> Tensors:
        return {"heads": self.weights}

    def restore(self, tensors: Tensors) -> None:
        self.weights = tensors["heads"]


class HashedFinder(HeadFinder):
    """This kind of finder has a table of hashed weights, which is stored packed."""

    width = 0  # of a row of the table
    table: Table

    @property
    def weights(self) -> Floats:
        return floats_of(self.table)

    @weights.setter
    def weights(self, weights: Floats) -> None:
        self.table = weights

    def save(self) -> Tensors:
        return pack("heads", self.weights)

    def restore(self, tensors: Tensors) -> None:
        self.table = LoadedTable("heads", tensors, self.width)
