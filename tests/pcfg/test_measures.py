"""The predictive parser's beam and the measures of Roark and Johnson (1999), on cases worked out by hand."""

import math

import numpy as np
import pytest
from support import read_trees

from dptk.corpus.transforms import Transform
from dptk.pcfg.grammar import Grammar
from dptk.pcfg.measures import measures, parse_all
from dptk.pcfg.parser import Failure, Parse, Pass, TreeParser
from dptk.pcfg.predictive import BeamConfig, PredictiveParser

RIGHT, HALF_RIGHT, WRONG = read_trees(
    "(TOP (S (A (t a) (t b)) (t c)))\n(TOP (S (t a) (B (t b) (t c))))\n(TOP (X (t a) (B (t b) (t c))))\n"
)


def parsed(tree, probability, states=0):
    return Parse([(tree, math.log(probability))], None, states)


def failed(states=0):
    return Parse([(WRONG, -math.inf)], Failure.NO_PARSE, states)


def test_each_measure_is_taken_over_its_own_sentences():
    """The third sentence has no most likely parse, and the beam lost the fourth."""
    found = [parsed(RIGHT, 0.1, 10), parsed(HALF_RIGHT, 0.01, 20), parsed(WRONG, 0.5, 30), failed(60)]
    exact = [parsed(RIGHT, 0.1), parsed(RIGHT, 0.04), failed(), parsed(WRONG, 0.9)]
    scores = measures([RIGHT] * 4, found, exact)
    expected = {"f1": 37.5, "parsed_f1": 50, "mlp_f1": 100, "coverage": 75, "states": 30}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert scores["probability_ratio"] == pytest.approx(math.sqrt(1 * 1 / 4))


def test_states_are_the_expansions_that_can_reach_the_next_word():
    """Both `a` and `a b` try TOP → A, A → a and A → a b. The sentence `b` tries only TOP → A and A → b."""
    trees = read_trees("(TOP (A (a w)))\n(TOP (A (a w) (b w)))\n(TOP (A (b w)))\n")
    search = BeamConfig(memory_mb=1)
    parses = parse_all(TreeParser(Pass(Transform([]), PredictiveParser(Grammar.induce(trees), search))), trees, search)
    assert [parse.states for parse in parses] == [3, 3, 2]
    assert measures(trees, parses)["states"] == pytest.approx(8 / 3)
    assert measures(trees, [parse._replace(queued=k) for k, parse in enumerate(parses)])["queued"] == 1


@pytest.mark.parametrize(("factor", "kept"), [(0.7, 0.5), (0.2, 0.8), (0.08, 0.95), (0.01, 1)])
def test_the_beam_narrows_with_each_analysis_that_reaches_the_word(factor, kept):
    """The analyses have 0.5, 0.3, 0.15 and 0.05. After n of them, the next needs factor × n × 0.5."""
    trees = read_trees("".join(f"(TOP ({label} (a w)))\n" for label in "A" * 10 + "B" * 6 + "C" * 3 + "D"))
    search = BeamConfig(beam_factor=factor, memory_mb=1)
    result = PredictiveParser(Grammar.induce(trees), search).decode(np.ones((1, 1)), 1, search.new_memory())
    assert result.word_probabilities == pytest.approx([kept])
