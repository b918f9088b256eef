"""The arc-standard system and the merged beam search, against enumeration."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from feature_support import Scorer
from support import all_trees, conllu_text, corpus_of, is_projective, is_tree, read_text
from transition_support import arc_standard, scanning_arc_standard, scored_derivations

from dptk.config.settings import Settings
from dptk.corpus.corpus import Column
from dptk.systems.dependency.shift_reduce import ShiftReduceFeatures
from dptk.transition import system as interface
from dptk.transition.arc_standard import LAYOUT, LEFT, RIGHT, SCAN, SHIFT, SLOTS, ArcStandard
from dptk.transition.parser import BeamConfig, BeamLearner, BeamParser, BeamTrainConfig

SYSTEMS = [ArcStandard(scan, single_root) for scan in (False, True) for single_root in (True, False)]
TEMPLATE_SETS = {
    "paper": Settings.load("shift-reduce").values["features"]["templates"],
    "balanced": Settings.load("balanced").values["features"]["templates"],
    "tags": ["s0.t s1.t", "s0.t q0.t"],
    "deep only": ["s2.lc2.t", "s2.rc2[+1].t"],  # all that these need in the signature must be derived
    "numbers only": ["dist", "s2.rval s1.lval"],
    "edges only": ["s2.first.t s0.last.t"],
}


def derivations(system, length):
    """Yield every complete sequence of moves that dptk's system allows, as (heads, [(state, move)])."""
    axiom = np.empty(len(SLOTS), np.int32)
    interface.start(system, length, axiom)
    unfinished = [(axiom, (), {}, ())]
    while unfinished:
        state, predictors, heads, steps = unfinished.pop()
        moves = [move for move in range(4) if interface.is_legal(system, length, state, move)]
        if not moves:
            assert len(steps) == interface.step_count(system, length)
            yield tuple(heads[word] for word in range(1, length + 1)), steps
        for move in moves:
            result, predictor = np.empty_like(state), predictors[-1] if move in (LEFT, RIGHT) else state
            interface.apply(system, length, state, predictor, move, result)
            head, dependent = interface.arc_of(system, state, predictor, move)
            stack = {SHIFT: (*predictors, state), SCAN: predictors}.get(move, predictors[:-1])
            unfinished.append((result, stack, {**heads, dependent: head}, (*steps, (state, move))))


def new_parser(system, templates, beam, merge=True):
    features, search = ShiftReduceFeatures(templates=templates), BeamConfig(beam=beam, merge=merge)
    return BeamParser(system, LAYOUT, features, search, [Column.FORM, Column.UPOS])


def random_problem(seed, length):
    """Few distinct words and tags make many states merge. Whole-number weights make sums exact."""
    generator = random.Random(seed)
    words, tags = generator.choices("ab", k=length), generator.choices("XY", k=length)
    weights = np.random.default_rng(seed).integers(-1000, 1000, 4099).astype(np.float32)
    return read_text(conllu_text([0] * length, words, tags)), weights


def scorer_of(templates, corpus, weights):
    return Scorer(templates, weights, corpus.strings(0, Column.FORM), corpus.strings(0, Column.UPOS))


def exhaustive_search(system, templates, corpus, weights):
    """Return the heads and the score of every derivation, as the references find them."""
    reference = scanning_arc_standard if system.scan else arc_standard
    return scored_derivations(reference, system.single_root, scorer_of(templates, corpus, weights))


def search(parser, corpus, weights):
    chart = parser.new_chart(corpus.longest, parser.search.beam)
    heads = tuple(parser.parse(corpus, weights, chart))
    starts = chart.step_starts[: interface.step_count(parser.system, corpus.longest) + 2]
    assert np.diff(starts).max() < parser.search.beam, "the beam was not unbounded"
    return heads, chart.states[starts[-2]]["prefix"], starts[-1]


@pytest.mark.slow
@pytest.mark.parametrize("length", range(1, 8))
@pytest.mark.parametrize("single_root", [True, False])
def test_scanning_derives_each_projective_tree_exactly_once(length, single_root):
    counts = Counter(heads for heads, _ in derivations(ArcStandard(True, single_root), length))
    assert counts == Counter(all_trees(length, single_root, projective=True))


@pytest.mark.parametrize("single_root", [True, False])
def test_without_scanning_the_same_trees_have_several_derivations(single_root):
    counts = Counter(heads for heads, _ in derivations(ArcStandard(False, single_root), 6))
    assert set(counts) == set(all_trees(6, single_root, projective=True))
    assert max(counts.values()) > 1


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("length", [1, 2, 4, 6])
def test_the_oracle_rebuilds_every_projective_tree_at_no_cost(system, length):
    rebuilt = []
    for heads, steps in derivations(system, length):
        if all(interface.oracle(system, heads, state) == move for state, move in steps):
            assert not any(interface.cost(system, heads, state, move) for state, move in steps)
            rebuilt.append(heads)
    assert sorted(rebuilt) == sorted(all_trees(length, system.single_root, projective=True))


def test_slots_describe_the_partial_trees():
    heads = (3, 3, 0, 3, 3, 7, 3)
    steps = next(steps for tree, steps in derivations(ArcStandard(True, True), 7) if tree == heads)
    state = [state for state, move in steps if move == RIGHT][2]  # about to attach word 7
    expected = {"s0": 7, "s0.lc": 6, "s0.first": 6, "s0.last": 7, "s0.rc": -1, "q0": -1, "s2": 0, "dist": 4}
    expected |= {"s1": 3, "s1.lc": 1, "s1.lc2": 2, "s1.rc": 5, "s1.rc2": 4, "s1.lval": 2, "s1.rval": 2}
    assert {name: state[SLOTS.index(name)] for name in expected} == expected


@pytest.mark.slow
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("templates", TEMPLATE_SETS)
def test_unbounded_search_equals_exhaustive_search(system, templates):
    for seed, length in enumerate([1, 2, 3, 4, 5, 5, 6, 7 if len(TEMPLATE_SETS[templates]) < 10 else 4]):
        corpus, weights = random_problem(seed, length)
        merged, plain = (new_parser(system, TEMPLATE_SETS[templates], 60_000, merge) for merge in (True, False))
        scores = dict(sorted(exhaustive_search(system, TEMPLATE_SETS[templates], corpus, weights)))  # each tree's best
        state_counts = []
        for parser in (merged, plain):
            heads, score, states = search(parser, corpus, weights)
            assert score == scores[heads] == max(scores.values())
            state_counts.append(states)
        assert state_counts[0] < state_counts[1] or length < 6


def plain_beam_search(system, templates, corpus, weights, beam, max_gap):
    """Return the scores that are kept at each step, found by ranking the starts of all derivations."""
    whole = new_parser(system, templates, 60_000, merge=False)
    whole.parse(corpus, weights, chart := whole.new_chart(corpus.longest, 60_000))
    kept, scores = [0], []
    for step in range(1, interface.step_count(system, corpus.longest) + 1):
        states = [k for k in range(*chart.step_starts[step : step + 2]) if chart.states[k]["source"] in kept]
        kept = [k for k in states[:beam] if chart.states[k]["prefix"] >= chart.states[states[0]]["prefix"] - max_gap]
        scores.append(chart.states[kept]["prefix"].tolist())
    return scores


@pytest.mark.parametrize("max_gap", [0, 3000, 9000, None])
def test_the_gap_drops_exactly_the_states_that_trail_by_more(max_gap):
    system, templates, sizes = ArcStandard(False, True), TEMPLATE_SETS["paper"], set()
    search = BeamConfig(beam=5, merge=False, max_gap=max_gap)
    parser = BeamParser(system, LAYOUT, ShiftReduceFeatures(templates=templates), search, [Column.FORM, Column.UPOS])
    for seed in range(5):
        corpus = read_text(conllu_text([0] * 6, list("abcdef"), list("UVWXYZ")))
        weights = random_problem(seed, 1)[1]
        parser.parse(corpus, weights, chart := parser.parsing_chart(6))
        found = [chart.states[first:last]["prefix"].tolist() for first, last in pairwise(chart.step_starts[1:])]
        assert found == plain_beam_search(system, templates, corpus, weights, 5, np.inf if max_gap is None else max_gap)
        sizes |= set(map(len, found))
    assert max(sizes) == 1 if max_gap == 0 else max(sizes) > 1


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("beam", [1, 2, 5])
def test_a_narrow_beam_gives_a_projective_tree(system, beam):
    for seed in range(10):
        corpus, weights = random_problem(seed, 25)
        heads = list(new_parser(system, TEMPLATE_SETS["paper"], beam).parse(corpus, weights))
        assert is_tree(heads) and is_projective(heads)
        assert heads.count(0) == 1 or not system.single_root


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("update", ["early", "max-violation"])
@pytest.mark.parametrize("merge", [True, False])
def test_training_converges_on_separable_data(system, update, merge):
    trees = random.Random(0).sample(all_trees(6, system.single_root, projective=True), 30)
    corpus = read_text("".join(conllu_text(t, [f"{k}-{w}" for w in range(6)]) for k, t in enumerate(trees)))
    parser = new_parser(system, TEMPLATE_SETS["paper"], 4, merge)
    learner = BeamLearner(parser, corpus, corpus.heads, BeamTrainConfig(update=update), seed=1)
    updates = [learner.learn(np.arange(len(corpus), dtype=np.int32)) for _ in range(80)]
    assert updates[0] > 0 == updates[-1]
    assert np.array_equal(parser.parse(corpus, learner.perceptron.weights), corpus.heads)


def test_the_average_is_the_mean_of_the_weights_after_each_sentence():
    corpus = corpus_of(all_trees(4, True, projective=True))
    parser = new_parser(SYSTEMS[0], TEMPLATE_SETS["paper"], 2)
    learner, history = BeamLearner(parser, corpus, corpus.heads, BeamTrainConfig(), seed=1), []
    for sentence in range(len(corpus)):
        learner.learn(np.array([sentence], np.int32))
        history.append(learner.perceptron.weights.copy())
    assert np.abs(history[-1]).max() > 0
    assert np.allclose(learner.perceptron.averaged(), np.mean(history, axis=0), atol=1e-3)
