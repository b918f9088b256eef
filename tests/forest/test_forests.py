"""Forests from both base parsers, and both rerankers' searches, against enumeration of their trees."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from forest_support import scored_trees
from support import all_trees, conllu_text, corpus_of, read_text
from transition.test_shift_reduce import (
    SYSTEMS,
    TEMPLATE_SETS,
    exhaustive_search,
    new_parser,
    random_problem,
    scorer_of,
)

from dptk.config.settings import Settings
from dptk.corpus.corpus import Column
from dptk.forest.confidence import Calibration
from dptk.forest.queries import (
    arc_probabilities,
    best_trees,
    oracle_trees,
    rank_trees,
    tree_forests,
    with_expected_accuracy,
)
from dptk.graph import parts as layout
from dptk.graph.forests import Trimming
from dptk.graph.parser import GraphParser
from dptk.graph.search import TreeClass
from dptk.graph.templates import PartFeatures
from dptk.rerank.events import find_events
from dptk.rerank.stacked import StackedConfig, StackedReranker
from dptk.rerank.variational import VariationalConfig, VariationalReranker

SECOND_ORDER = ["h.w d.t dir dist", "h.t s.t d.w s.dist"]
FILLED = [Column.FORM, Column.UPOS]


def eisner_forests(seed, length, single_root=True, threshold=1e-300):
    corpus, weights = random_problem(seed, length)
    features = PartFeatures(templates=SECOND_ORDER)
    trimming = Trimming(0.002, threshold, 999)
    parser = GraphParser(layout.SECOND_ORDER, TreeClass(True, single_root), features, FILLED, 99, None, trimming)
    return corpus, parser.forests(corpus, weights), parser.search_space(corpus, weights)


def shift_reduce_forests(seed, length, system=SYSTEMS[2], beam=30):
    corpus, weights = random_problem(seed, length)
    return corpus, new_parser(system, TEMPLATE_SETS["tags"], beam).forests(corpus, weights)


def trees_in(forests):
    return scored_trees(forests.graphs()[0])


def as_tuples(ranking, length):
    return list(map(tuple, ranking.heads.reshape(-1, length).tolist()))


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("templates", ["tags", "paper"])
@pytest.mark.parametrize("length", [1, 3, 5])
def test_an_unbounded_chart_packs_every_derivation_with_its_score(system, templates, length):
    corpus, weights = random_problem(length, length)
    parser = new_parser(system, TEMPLATE_SETS[templates], 5000)
    packed = trees_in(parser.forests(corpus, weights))
    assert sorted(packed) == sorted(exhaustive_search(system, TEMPLATE_SETS[templates], corpus, weights))


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("beam", [1, 3])
def test_the_gold_tree_is_forced_into_a_narrow_beam(system, beam):
    gold = corpus_of(all_trees(6, system.single_root, projective=True))
    parser, weights = new_parser(system, TEMPLATE_SETS["tags"], beam), random_problem(0, 1)[1]
    assert np.array_equal(oracle_trees(parser.forests(gold, weights, gold.heads), gold, gold.heads), gold.heads)
    assert not np.array_equal(oracle_trees(parser.forests(gold, weights), gold, gold.heads), gold.heads)


@pytest.mark.parametrize("single_root", [True, False])
@pytest.mark.parametrize("length", [1, 2, 4, 6])
def test_the_spine_form_holds_each_tree_of_the_eisner_chart_once(single_root, length):
    _, spine, chart = eisner_forests(length, length, single_root)
    scorer = scorer_of(SECOND_ORDER, *random_problem(length, length))
    expected = sorted((tree, scorer.tree_score(tree)) for tree in all_trees(length, single_root, projective=True))
    assert sorted(trees_in(spine)) == sorted(trees_in(chart)) == expected
    pruned = trees_in(eisner_forests(length, length, single_root, threshold=0.05)[1])
    assert set(pruned) <= set(trees_in(chart)) and (len(pruned) < len(trees_in(chart)) or length < 4)
    assert max(score for _, score in pruned) == max(score for _, score in trees_in(chart))


def some_forests(seed):
    return eisner_forests(seed, 6, seed % 4 == 0, 0.003)[:2] if seed % 2 == 0 else shift_reduce_forests(seed, 7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_k_best_oracle_marginals_and_minimum_risk(seed):
    corpus, forests = some_forests(seed)
    trees, length = dict(trees_in(forests)), corpus.word_count
    ranking = rank_trees(forests, corpus, 10_000)
    assert len(trees) > 5 and sorted(as_tuples(ranking, length)) == sorted(trees)  # so there are no repeats
    assert ranking.totals.tolist() == sorted(trees.values(), reverse=True)

    gold, heads = corpus_of([all_trees(length, True, True)[17 * seed]]), np.array(list(trees))
    assert (oracle_trees(forests, gold, gold.heads) == gold.heads).sum() == (heads == gold.heads).sum(axis=1).max()

    masses = np.exp(0.001 * np.array(list(trees.values())))
    masses /= masses.sum()
    assert arc_probabilities(forests, corpus, gold.heads, [0.001])[0] == pytest.approx(masses @ (heads == gold.heads))
    chosen = best_trees(with_expected_accuracy(forests, corpus, 0.001), corpus)
    assert masses @ (heads == chosen).sum(axis=1) == pytest.approx(
        max(masses @ (heads == h).sum(axis=1) for h in heads)
    )


def events_of(heads):
    """(head, side, dependent, sibling, tri-sibling, grandparent), as in Table 1 of the paper."""
    for h in range(len(heads) + 1):
        children = [d for d, head in enumerate(heads, 1) if head == h]
        for side, row in enumerate(([d for d in reversed(children) if d < h], [d for d in children if d > h])):
            for d, s, t in zip([*row, None], [None, *row], [None, None, *row], strict=False):
                yield h, side, d, s, t, heads[h - 1] if h else None


def table_two(event, words, model):
    """The terms of a generative model for one event: (outcome, levels of contexts from coarse to fine)."""
    h, side, d, s, *thirds = event
    (hw, ht), (dw, dt), (sw, st), (xw, xt) = (words[k] for k in (h, d, s, thirds[model]))
    levels = [
        [(ht, st, xt)],
        [(ht, sw, st, xt, "s"), (hw, ht, st, xt, "h")],
        [(hw, ht, sw, st, xt)],
        [(hw, ht, sw, st, xw, xt)],
    ]
    yield dt, [[(model, side, *context) for context in level] for level in levels]
    if d:
        yield dw, [[("word", model, side, dt, ht, st)], [("word", model, side, dt, hw, ht, st)]]
        distance = sum(abs(h - d) >= bound for bound in (2, 3, 7))
        yield distance, [[("dist", model, side, dt, ht, st)], [("dist", model, side, dw, dt, ht, st)]]


def words_of(corpus, sentence):
    pairs = zip(corpus.strings(sentence, Column.FORM), corpus.strings(sentence, Column.UPOS), strict=True)
    return {None: ("-", "-"), 0: ("root", "root"), **dict(enumerate(pairs, 1))}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_variational_reranker_scores_and_searches_exactly(seed):
    generator = np.random.default_rng(seed)
    training_trees = all_trees(5, True, True)[::3]
    rows = [
        (tree, list(generator.choice(["a", "b"], 5)), list(generator.choice(["X", "Y"], 5))) for tree in training_trees
    ]
    training, counts = read_text("".join(conllu_text(*row) for row in rows)), Counter()
    for sentence, tree in enumerate(training_trees):
        for event, model in ((event, model) for event in events_of(tree) for model in (0, 1)):
            for outcome, levels in table_two(event, words_of(training, sentence), model):
                counts.update(key for level in levels for context in level for key in (context, (context, outcome)))

    corpus, forests = some_forests(seed)
    trees, expected_counts = dict(trees_in(forests)), defaultdict(float)
    for tree, score in trees.items():
        for h, side, d, s, *thirds in events_of(tree):
            for key in ((model, h, side, s, thirds[model], *end) for model in (0, 1) for end in ((), (d,))):
                expected_counts[key] += math.exp(0.001 * score)

    def features(tree):
        totals = [0.001 * trees[tree], 0, 0, 0, 0]
        for event, model in ((event, model) for event in events_of(tree) for model in (0, 1)):
            for outcome, levels in table_two(event, words_of(corpus, 0), model):
                estimate, prior = 0.01, 0.5
                for level in levels:
                    joint, total = (sum(counts[key] for key in keys) for keys in ([(c, outcome) for c in level], level))
                    estimate, prior = (joint + prior * estimate) / (total + prior), 3
                totals[1 + model] += math.log(estimate)
            context = model, event[0], event[1], event[3], event[4 + model]
            totals[3 + model] += math.log(expected_counts[(*context, event[2])] / expected_counts[context])
        return totals

    config = VariationalConfig(**Settings.load("rerank-variational-2011").values["rerank"])
    reranker = VariationalReranker(config, FILLED, 0.001)
    reranker.generative.count([(training, find_events(tree_forests(training, training.heads), training))])
    reranker.mixture = generator.normal(size=5)
    ranking = rank_trees(reranker.rescore(corpus, forests), corpus, 10_000)
    listed = as_tuples(ranking, corpus.word_count)
    assert sorted(listed) == sorted(trees)
    assert ranking.totals == pytest.approx([reranker.mixture @ features(tree) for tree in listed])


@pytest.mark.parametrize("non_local", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_wide_cube_pruning_gives_every_tree_the_score_of_its_parts(seed, non_local):
    corpus, forests = shift_reduce_forests(seed, 6, SYSTEMS[2 + seed % 2], beam=12)
    templates = ["h.t d.w guide", "h.t s.w d.t", "s2.w d.t", "g.w h.t d.t", "g.t s.t d.w", "h.w valency"]
    reranker = StackedReranker(StackedConfig(non_local=non_local, features={"templates": templates}), FILLED)
    reranker.weights, reranker.mixture = random_problem(seed + 9, 1)[1], np.array([1, 0.5])
    ranking = rank_trees(reranker.rescore(corpus, forests, 1000), corpus, 1000)

    trees, guide = dict(trees_in(forests)), tuple(best_trees(forests, corpus).tolist())
    assert trees[guide] == max(trees.values())  # several trees may tie, and any of them can be the guide
    scorer = scorer_of(templates, corpus, reranker.weights)
    expected = {tree: scorer.tree_score(tree, guide, non_local) + 0.5 * score for tree, score in trees.items()}
    assert len(expected) > 5 and dict(zip(as_tuples(ranking, 6), ranking.totals, strict=True)) == expected


def test_calibration_corrects_overconfident_marginals():
    generator = np.random.default_rng(0)
    truth = generator.beta(4, 1, 40_000)
    is_right, marginals = generator.random(40_000) < truth, np.array([generator.random(40_000), truth**0.2])
    calibration = Calibration.fit([1.0, 2.0], marginals, is_right)
    assert calibration.scale == 2 and np.abs(calibration(marginals[1]) - truth).mean() < 0.015
