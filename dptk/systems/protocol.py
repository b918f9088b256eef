"""This module defines the stages of a model: its system, such as a parser, and annotators before and after it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple, Protocol

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors
from dptk.formats.conll.scanner import MAX_WORDS
from dptk.formats.prose.tokens import Tokeniser
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.formats.translation.lines import Line
from dptk.systems.predictions import Dependencies, Extras, Prediction, Translations
from dptk.tagging.user_lexicon import UserLexicon

SLOW_BATCH_WORDS = 12_000


class TrainedModel(Protocol):
    """This is what further training needs of the model that it starts from."""

    @property
    def system(self) -> "System": ...

    @property
    def annotators(self) -> "Mapping[str, Annotator]": ...

    @property
    def lexicon(self) -> UserLexicon | None: ...

    def predict(self, corpus: Corpus, extras: Extras) -> Prediction: ...


class TrainingJob(NamedTuple):
    """A job names the files that a model learns from, and holds whatever else its training uses."""

    train: Sequence[str]
    dev: Sequence[str] = ()
    reader: Reader = Reader()
    threads: int = 1
    taught: Sequence[str] = ()  # files that a teacher has annotated, each a portion that fits in memory
    gold: Any = None  # while those files are read in place of `train`, this is the job with the gold ones
    start: TrainedModel | None = None  # a model to train further, which training uses up
    lexicon: UserLexicon | None = None


Portions = Sequence[Callable[[], Corpus]]  # each reads some sentences from disk when it is called


def changed(portions: Portions, change: Callable[[Corpus], Corpus]) -> Portions:
    return [partial(lambda read: change(read()), read) for read in portions]


class Examples(NamedTuple):
    """The stages of a model learn from these sentences, each stage in its turn."""

    gold: Corpus
    dev: Corpus  # empty if there is no dev set
    threads: int = 1
    predicted: Corpus | None = None  # `gold` as the stages so far would annotate it if it were new to them
    keeps_gold: bool = True  # whether the parser learns from `gold` as well as from `predicted`
    trees: Sequence[Tree] = ()  # for a system that learns from phrase trees
    dev_trees: Sequence[Tree] = ()
    taught: Corpus | None = None  # a teacher's trees, with the columns that the stages so far would give them
    gold_weight: int = 1  # how often each gold sentence is learnt for each time that a taught one is
    more_taught: Portions = ()  # these take the place of `taught` in turn, an epoch each
    turns: Portions = ()  # once the examples are `joined`, these take the place of `gold` likewise

    @property
    def for_parser(self) -> Corpus:
        copies = [self.gold] * (self.keeps_gold or self.predicted is None) + [self.predicted] * bool(self.predicted)
        return Corpus.join([copy for copy in (*copies * self.gold_weight, self.taught) if copy is not None])

    def joined(self) -> "Examples":
        """Return the examples with all that the parser learns from in `gold`."""
        turns = self.turns or changed(self.more_taught, lambda taught: self._replace(taught=taught).for_parser)
        return Examples(
            self.for_parser, self.dev, self.threads, trees=self.trees, dev_trees=self.dev_trees, turns=turns
        )

    def whole(self) -> "Examples":
        """Do as `joined` does, and put all portions in `gold` too."""
        own = self.joined()
        return own._replace(gold=Corpus.join([own.gold, *(read() for read in own.turns)]), turns=())

    def with_taught_changed(self, change: Callable[[Corpus], Corpus]) -> "Examples":
        return self._replace(taught=self.taught and change(self.taught), more_taught=changed(self.more_taught, change))


class Stage(ABC):  # noqa: B024
    """A stage is one part of a model. It reads some columns of the sentences, and fills in others."""

    @property
    def needs(self) -> Mapping[Column, float]:
        """Return the columns that this stage reads, with the share of training words that had each."""
        return {}

    @property
    def fills(self) -> Collection[Column]:
        """Return the columns, other than those of the tree, that this stage predicts where the input lacks them."""
        return ()

    def keep_to(self, lexicon: UserLexicon) -> None:  # noqa: B027
        """From now on, choose among the tags that the lexicon lists for a word."""


class Annotator(Stage):
    """An annotator is a stage before or after the system. Its section of the config has its name in the registry."""

    config_class: ClassVar[type[Section]]
    tokeniser: Tokeniser | None = None  # with which the model's input is read, if this annotator has one

    @classmethod
    @abstractmethod
    def train(cls, config: Any, examples: Examples, seed: int) -> "Annotator | None":
        """Return the trained annotator, or None if the examples have nothing for it to learn."""

    def adapt(self, examples: Examples, seed: int) -> "Annotator":
        """Return this annotator after further training."""
        return self

    def respell(self, examples: Examples) -> Examples:
        """Return the examples with the forms and missing values that this stage supplies, for all later stages."""
        return examples

    def for_later_stages(self, examples: Examples, seed: int) -> Examples:
        """Return the examples with this annotator's own mistakes in them, so that later stages learn to cope."""
        return examples

    @abstractmethod
    def annotate(self, corpus: Corpus) -> Corpus:
        """Return the sentences with what they lack filled in. Several threads may call this at once."""

    def restore(self, prediction: Prediction, given: Corpus, annotated: Corpus) -> Prediction:
        """Undo in the prediction what `annotate` changed for the later stages only, when it made `annotated`."""
        return prediction

    def revise(self, parses: Dependencies, given: Corpus, extras: Extras) -> Dependencies:
        """Run as a stage after the parser, which was given these sentences. By default, `annotate` sees the trees."""
        corpus = self.annotate(parses.with_trees())
        return parses._replace(
            corpus=corpus, heads=corpus.heads, labels=corpus.categories(Column.DEPREL), is_final=True
        )

    @abstractmethod
    def save(self, name: str) -> Tensors:
        """Return at least one array. Every array's name starts with `name` and a full stop."""

    @classmethod
    @abstractmethod
    def load(cls, config: Any, name: str, tensors: Tensors) -> "Annotator": ...


class System(Stage):
    """A system is the main stage of a model, and the one that a config's `system` names."""

    config_class: ClassVar[type[SystemConfig]]
    parse_time_keys: ClassVar[tuple[str, ...]] = ()  # the sections and keys that may change after training
    trains_on: ClassVar[Kind] = Kind.DEPENDENCIES
    config: Any

    @property
    def is_quick(self) -> bool:
        """Tell whether it parses twenty thousand words in well under a second, so that batches may be that large."""
        return False

    @property
    def largest_batch(self) -> int:
        """Return how many words it should be given at once, if it is not quick."""
        return SLOW_BATCH_WORDS

    @property
    def longest_whole(self) -> int:
        """Return the length of the longest sentence that it parses without cutting it into pieces."""
        return MAX_WORDS

    @property
    def offers(self) -> Collection[str]:
        """Return the names of the `Extras` that this system can predict."""
        return ()

    @property
    def forest_maker(self) -> str:
        """Return a fingerprint of the parser that makes the forests, so that a reranker can refuse another's."""
        return ""

    def warn_of(self, extras: Extras) -> None:
        """Warn, once before the work starts, if an extra will be less good than the user may expect."""

    @abstractmethod
    def save(self) -> tuple[dict[str, Any], Tensors]:
        """Return all that `load` needs beside the config: facts that JSON can hold, and arrays."""

    @classmethod
    @abstractmethod
    def load(cls, config: Any, facts: Mapping[str, Any], tensors: Tensors) -> "System": ...


class Parser(System):
    """A parser analyses sentences, after the model's annotators have seen them."""

    learns_from_predictions: ClassVar[bool] = False  # whether it trains on `Examples.for_parser`
    takes_turns: ClassVar[bool] = False  # whether it reads `Examples.turns`; if not, it is given all sentences at once

    @classmethod
    @abstractmethod
    def read(cls, config: Any, job: TrainingJob) -> Examples:
        """Read and check the training data, for the annotators as well as for the parser."""

    @classmethod
    @abstractmethod
    def train(cls, config: Any, examples: Examples) -> "Parser": ...

    @property
    def can_adapt(self) -> bool:
        return False

    def adapt(self, examples: Examples) -> None:
        """Train this parser further."""
        raise NotImplementedError

    @abstractmethod
    def predict(self, corpus: Corpus, extras: Extras) -> Prediction:
        """Analyse one or more sentences. The extras are among those offered. Several threads may call this at once."""

    @classmethod
    def fold_count(cls, config: Any) -> int:
        """Return how many of its jackknife folds are long enough to be jobs of their own."""
        return 0

    @classmethod
    def train_fold(cls, config: Any, examples: Examples, number: int) -> None:
        """Put one of those folds, counted from 1, in the checkpoint."""
        raise NotImplementedError


class Translator(System):
    """A translator turns lines of tokens into lines of tokens. It has no annotators."""

    @classmethod
    @abstractmethod
    def train(cls, config: Any, job: TrainingJob) -> "Translator": ...

    @abstractmethod
    def read_input(self, reader: Reader, paths: Sequence[str]) -> Iterator[Line]: ...

    @abstractmethod
    def translate(self, lines: Sequence[Line], extras: Extras) -> Translations:
        """Translate each line, a blank one into a blank one. Several threads may call this at once."""
