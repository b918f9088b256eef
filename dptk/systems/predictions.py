"""A system returns its analysis of a batch as one of these records. `workflows.outputs` writes them all."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dptk.corpus.constituents import Tree
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.formats.translation.lines import Line
from dptk.runtime.arrays import Doubles, Ints, Longs, ranges

if TYPE_CHECKING:
    from dptk.forest.batch import Forests
    from dptk.transition.trace import Derivation


class Extras(NamedTuple):
    """These are what a user can ask for beside, or in place of, one tree for each sentence."""

    kbest: int | None = None
    confidence: bool = False
    forest: bool = False
    surprisal: bool = False
    trace: bool = False
    keep_heads: bool = False
    enhance: bool = False

    @property
    def asked(self) -> list[str]:
        """Return the names of those that the system must offer."""
        return [name for name, value in self._asdict().items() if value and name != "enhance"]


class Fallback(NamedTuple):
    """A fallback marks a sentence whose parse failed."""

    where: str
    cause: str  # reads after "sentences"


class Words(NamedTuple):
    """These sentences have all their analysis in their columns."""

    corpus: Corpus


class Ranks(NamedTuple):
    """In a k-best list, each sentence is repeated for each of its trees, which have these ranks and scores."""

    ranks: Longs
    scores: Doubles

    def origins(self, given: Corpus) -> Longs:
        """Return, for each word of the list, its number in the sentences that were parsed."""
        sentences = np.cumsum(self.ranks == 1) - 1
        return ranges(given.bounds[sentences], given.lengths[sentences])


class Dependencies(NamedTuple):
    """These are dependency trees for some sentences."""

    corpus: Corpus
    heads: Ints
    labels: Categories
    confidences: Doubles | None = None  # [word]: the probability that its head is right
    ranks: Ranks | None = None
    forests: "tuple[Forests, Dependencies] | None" = None  # with the best tree of each
    is_final: bool = False  # whether the corpus has these trees already, from a stage after the parser

    def distinct(self) -> "Dependencies":
        """Return a k-best list without the trees whose heads repeat those of a better one."""
        if self.ranks is None:
            return self
        corpus, lists = self.corpus, np.cumsum(self.ranks.ranks == 1) - 1
        keys = zip(lists.tolist(), map(bytes, np.split(self.heads, corpus.bounds[1:-1])), strict=True)
        kept = np.sort(list({key: tree for tree, key in reversed(list(enumerate(keys)))}.values()))
        words, counts = ranges(corpus.bounds[kept], corpus.lengths[kept]), np.bincount(lists[kept])
        return self._replace(
            corpus=corpus.select(kept),
            heads=self.heads[words],
            labels=self.labels._replace(ids=self.labels.ids[words]),
            confidences=None if self.confidences is None else self.confidences[words],
            ranks=Ranks(ranges(np.ones_like(counts), counts), self.ranks.scores[kept]),
        )

    def with_trees(self, more: Sequence[tuple[Column, Categories]] = ()) -> Corpus:
        """Return the sentences with these trees in their columns, and with `more` pieces of other columns."""
        if self.is_final:
            return self.corpus.with_pieces(more) if more else self.corpus
        return self.corpus.with_trees(self.heads, self.labels, more)


class Phrases(NamedTuple):
    """These are phrase trees for some sentences."""

    corpus: Corpus
    lists: Sequence[Sequence[tuple[Tree, float]]]  # each sentence's trees and their scores, best first
    is_ranked: bool = False
    fallbacks: Sequence[Fallback] = ()


class Derivations(NamedTuple):
    corpus: Corpus
    derivations: "Sequence[Derivation]"


class Surprisals(NamedTuple):
    corpus: Corpus
    terminals: Sequence[Sequence[str]]  # [sentence][word]: what the grammar took the word for
    probabilities: Sequence[Doubles]  # [sentence][word]: that of the terminal, given those before it
    fallbacks: Sequence[Fallback] = ()


class Translation(NamedTuple):
    words: Sequence[str]
    score: float = 0.0
    features: Mapping[str, float] = {}
    source: Sequence[str] = ()  # in the order in which it was translated


class Translations(NamedTuple):
    lines: Sequence[Line]
    lists: Sequence[Sequence[Translation]]  # each line's translations, best first
    is_ranked: bool = False


Prediction = Words | Dependencies | Phrases | Derivations | Surprisals


def origins_of(prediction: Prediction, given: Corpus) -> Longs:
    """Return, for each word of the prediction, its number in the sentences that were parsed."""
    is_list = isinstance(prediction, Dependencies) and prediction.ranks is not None
    return prediction.ranks.origins(given) if is_list else np.arange(given.word_count)  # type: ignore[union-attr]
