"""The word-based reordering model gives a score for placing one source word anywhere before another."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column
from dptk.corpus.word import Word
from dptk.features.attributes import TokenTable
from dptk.features.hashing import Program, binned_distance, compile_templates, extract
from dptk.features.language import Slots, attributes_of
from dptk.features.weights import sum_weights
from dptk.formats.words import Sentence, corpus_batches
from dptk.reorder.hiero.bitext import Tokens, Vocabulary
from dptk.runtime.arrays import Doubles, Floats, Hashes, Ints, Rows
from dptk.runtime.jit import allocating, helper, kernel, wide

# `l` is placed before `r`. `dir` says whether the source has them so too, and `dist` how far apart, in bins.
SLOTS = Slots(words=("l", "r"), numbers=("dir", "dist"))


class PairScorer(NamedTuple):
    program: Program
    weights: Floats
    state: Ints  # the rest is scratch
    hashes: Hashes
    rows: Rows

    @staticmethod
    def of(program: Program, weights: Floats) -> "PairScorer":
        state, rows = np.zeros(len(SLOTS), np.int32), np.zeros(len(program.outputs), np.uint32)
        return PairScorer(program, weights, state, program.new_hashes(), rows)


@helper
def find_features(scorer: PairScorer, tokens: Hashes, before: int, after: int) -> int:
    """Write the rows of a pair's features, and return how many there are."""
    state = scorer.state
    state[0] = before + 1
    state[1] = after + 1
    state[2] = before < after
    state[3] = binned_distance(abs(after - before))
    return extract(scorer.program, tokens, state, scorer.hashes, scorer.weights, wide(1), scorer.rows)


@allocating
def score_pairs(scorer: PairScorer, tokens: Hashes) -> Doubles:
    length = len(tokens) - 2
    pairs = np.empty((length, length), np.float64)
    for before in range(length):
        for after in range(length):
            count = find_features(scorer, tokens, before, after) if before != after else 0
            pairs[before, after] = sum_weights(scorer.weights, scorer.rows, count)
    return pairs


@kernel
def _score_pairs(scorer: PairScorer, tokens: Hashes) -> Doubles:
    return score_pairs(scorer, tokens)


class PairFeatures:
    """This class holds the templates for word pairs. They read a word's form, and its class in place of a tag."""

    def __init__(self, templates: Sequence[str], vocabulary: Vocabulary, classes: Ints) -> None:
        resolved = SLOTS.resolve(templates, (Column.FORM, Column.XPOS))
        self.vocabulary = vocabulary
        self.classes = classes
        self._table = TokenTable(attributes_of(resolved))
        self.program = compile_templates(resolved, SLOTS, self._table)

    def _tagged(self, tokens: Tokens) -> Sentence:
        classes = self.classes[self.vocabulary.encode(tokens)].tolist()
        return Sentence([Word(token, str(tag)) for token, tag in zip(tokens, classes, strict=True)])

    def tables(self, sentences: Sequence[Tokens]) -> Iterator[Hashes]:
        """Yield the token table of each sentence. No sentence may be empty."""
        for corpus in corpus_batches(map(self._tagged, sentences), "the source text"):
            yield from np.split(self._table(corpus), np.cumsum(corpus.lengths + 2)[:-1])


class ReorderingModel(NamedTuple):
    features: PairFeatures
    weights: Floats
    scale: float  # brings the perceptron's scores to the size of the decoder's other features

    def pair_scores(self, sentences: Sequence[Tokens]) -> Iterator[Doubles]:
        """Yield each sentence's matrix of scores for placing word a before word b (B in Hayashi et al. 2010)."""
        scorer = PairScorer.of(self.features.program, self.weights)
        return (self.scale * _score_pairs(scorer, table) for table in self.features.tables(sentences))
