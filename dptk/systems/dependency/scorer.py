"""A scorer is the part of a parser that learns to score arcs, labels and tags. It knows nothing of trees."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors
from dptk.graph.scores import Classes, Scores, Targets
from dptk.learning.loop import CHUNK_WORDS, Learner
from dptk.runtime.arrays import Floats


class Lessons(NamedTuple):
    """A scorer learns from these sentences and answers."""

    corpus: Corpus
    targets: Targets
    dev: Sequence[Corpus]  # the batches that it will be asked to score after each epoch
    threads: int
    portions: int = 1  # how many sets of sentences like these take turns


class Scorer(ABC):
    """`ScoredModel` adds the training loop, the search and everything that is read from the search."""

    tag_columns: ClassVar[Sequence[Column]] = ()  # those of UPOS, XPOS, FEATS and LEMMA whose classes it scores too
    chunk_words: ClassVar[int] = CHUNK_WORDS  # its learner is given about so many words at once
    columns: Collection[Column] = ()  # of the input, that it reads beside FORM

    @classmethod  # noqa: B027
    def require_training(cls) -> None:
        """Refuse at once if a package that training needs is missing."""

    @classmethod
    @abstractmethod
    def new(cls, config: Any, classes: Classes, corpus: Corpus) -> "Scorer":
        """Return an untrained scorer for these training sentences."""

    def grown(self, config: Any, classes: Classes, corpus: Corpus) -> "Scorer":
        """Return a scorer that starts from this one, for further training. Its new classes come after the old ones."""
        raise NotImplementedError

    @abstractmethod
    def learner(self, lessons: Lessons) -> tuple[Learner, int]:
        """Return what trains the weights, and the number of epochs that it needs."""

    @abstractmethod
    def adopt(self, weights: Floats) -> None:
        """Score with a snapshot of the learner from now on."""

    @abstractmethod
    def score(self, corpus: Corpus) -> Scores:
        """Score a batch. Several threads may call this at once."""

    @abstractmethod
    def save(self) -> tuple[dict[str, Any], Tensors]:
        """Return all that `load` needs: facts that JSON can hold, and arrays."""

    @classmethod
    @abstractmethod
    def load(cls, config: Any, classes: Classes, facts: Mapping[str, Any], tensors: Tensors) -> "Scorer": ...
