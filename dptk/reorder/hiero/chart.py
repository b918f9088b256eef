"""This module defines the decoder's features, and the arrays that the decoder works in."""

from typing import NamedTuple

import numpy as np

from dptk.forest.hypergraph import UNIT, Builder, new_builder
from dptk.reorder.hiero.boundaries import Boundaries, new_boundaries
from dptk.reorder.hiero.grammar import Grammar
from dptk.reorder.hiero.language_model import LanguageModel
from dptk.runtime.arrays import Doubles, Hashes, Ints, Longs, Records
from dptk.runtime.jit import allocating

FEATURES = (
    *("target_given_source", "source_given_target", "lexical_target", "lexical_source"),  # a rule's own scores
    *("language_model", "words", "arity", "glue", "reordering"),
)
LANGUAGE_MODEL, WORDS, ARITY, GLUES, REORDERING = range(4, 9)


def _record(doubles: str, integers: str) -> np.dtype[np.void]:
    fields = [(name, "f8") for name in doubles.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


# An option is a rule at one place.
# `weight` has all features but the language model, whose estimate `priority` adds.
_OPTION = _record("priority weight reordering", "rule")
# A cube is three ranges, each best first: the options of one source side, and the nodes that can fill each gap.
_CUBE = _record("", "option options_end left lefts_end right rights_end")
# A candidate is a point of a cube. Once taken, it joins the list of candidates with its state, which the best leads.
_CANDIDATE = _record("score weight language_model", "cube option left right next")
_STEP = _record("language_model reordering", "rule")
CUBES, OPTIONS, CANDIDATES, WAITING = range(4)


class Search(NamedTuple):
    grammar: Grammar
    model: LanguageModel
    weights: Doubles
    beam: int
    max_span: int
    is_naive: bool = False  # whether rules are sorted without their reordering scores


class Forest(NamedTuple):
    """In the forest, a node is a span with a language-model state, and an edge's label is its index in `steps`."""

    builder: Builder
    spans: Ints  # [node]
    steps: Records


class Cell(NamedTuple):
    """A cell holds the working arrays for the span that is being filled."""

    cubes: Records
    options: Records
    candidates: Records
    heap: Ints  # of candidates, the best on top
    counts: Longs
    signatures: Hashes  # a hash table of the states of the candidates taken
    leaders: Ints  # [slot]: the first of its list
    slots: Ints  # those in use
    bounds: Ints  # scratch
    first_state: int  # candidate c has the state `first_state + c`; those before belong to nodes


@allocating
def new_chart(search: Search, length: int) -> tuple[Forest, Cell, Boundaries]:
    symbols = search.grammar.orders.shape[1]
    span = min(search.max_span, length)
    beam = search.beam
    edges = length * (span + 1) * beam
    cubes = (symbols * (symbols - 1) * (symbols - 2) // 6 + 1) * span + symbols * symbols  # two gaps, and fewer
    candidates = cubes + 3 * beam
    forest = Forest(new_builder(edges, True), np.empty((edges + 1, 2), np.int32), np.empty(edges, _STEP))
    forest.spans[UNIT, 0] = forest.spans[UNIT, 1] = -1
    cell = Cell(
        np.empty(cubes, _CUBE),
        np.empty(cubes * search.grammar.most_rules, _OPTION),
        np.empty(candidates, _CANDIDATE),
        np.empty(candidates, np.int32),
        np.zeros(4, np.int64),
        np.zeros(4 * beam, np.uint64),
        np.empty(4 * beam, np.int32),
        np.empty(beam, np.int32),
        np.empty(symbols + 1, np.int32),
        edges + 1,
    )
    return forest, cell, new_boundaries(search.model, edges + 1 + candidates)
