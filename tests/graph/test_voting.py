"""How `dptk combine` chooses labels, and which sentences a voter may skip."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, TEST, all_trees, conllu_text, corpus_of, is_tree, random_tree, rows_of

from dptk.corpus.corpus import Categories
from dptk.corpus.partial_trees import projective_part, with_given_heads
from dptk.formats.reading import Reader
from dptk.graph.voting import vote, vote_lazily
from dptk.systems.model_file import ModelFile


@pytest.mark.parametrize(
    ("votes", "expected"),
    [([(1, "a", 3), (1, "b", 2), (2, "b", 2)], ["1", "a"]), ([(1, "b", 1), (1, "b", 1), (1, "a", 3)], ["1", "a"])],
    ids=["a vote for another head does not count", "weights count"],
)
def test_the_vote_on_a_label(dptk, write, votes, expected):
    """A vote is the third word's head, its label, and the voter's weight."""
    arguments = []
    for k, (head, label, weight) in enumerate(votes):
        arguments += write(str(k), conllu_text([0, 1, head], labels=["root", "x", label])), "--weight", weight
    assert rows_of(dptk("combine", *arguments).stdout)[0][2][6:8] == expected


def noisy_voter(seed, parsed):
    """Return a parser that mostly gives a chain, and whose errors depend only on a sentence's length."""

    def parse(corpus):
        heads, labels = [], []
        for length in corpus.lengths.tolist():
            draw = random.Random(1000 * seed + length)
            heads += [draw.randint(0, word) if draw.random() < 1 / length else word for word in range(length)]
            labels += [draw.choice(["b", str(seed)]) if draw.random() < 0.5 / length else "a" for _ in range(length)]
        parsed.append(len(corpus))
        names = sorted(set(labels))
        return np.array(heads, np.int32), Categories(names, np.array([*map(names.index, labels)], np.int32))

    return parse


@pytest.mark.parametrize(
    "weights", [[1.1, 1.05, 1, 1], [1, 1, 1, 1], [1, 1, 1], [1, 5, 1], [0.1, 0.2, 0.3, 0.1, 0.1], [0.6, 1.2, 1, 1, 1.5]]
)
def test_a_lazy_vote_skips_sentences_and_gives_the_same_result(weights):
    corpus, parsed = corpus_of([list(range(length)) for length in range(1, 80)]), []
    voters = [noisy_voter(seed, parsed) for seed in range(len(weights))]
    heads, labels = vote([voter(corpus) for voter in voters], weights, corpus.bounds)
    parsed.clear()
    lazy_heads, lazy_labels = vote_lazily(corpus, dict(reversed(list(enumerate(voters)))), weights, {}).parse
    assert np.array_equal(lazy_heads, heads) and np.array_equal(lazy_labels.ids_in(labels.names), labels.ids)
    assert sum(parsed) < len(weights) * len(corpus)


@given(st.data(), st.lists(st.sampled_from([0.6, 1, 1, 1.2, 1.5, 2]), min_size=2, max_size=6))
def test_the_voters_that_are_skipped_could_change_nothing(data, weights):
    corpus, labels = corpus_of([[0, 1, 2]]), st.lists(st.sampled_from([0, 0, 0, 1, 2]), min_size=3, max_size=3)
    trees = st.just((0, 1, 2)) | st.sampled_from([tuple(tree) for tree in all_trees(3)])
    parses = [
        (np.array(data.draw(trees), np.int32), Categories("abc", np.array(data.draw(labels), np.int32)))
        for _ in weights
    ]
    heads, names = vote(parses, weights, corpus.bounds)
    voters = {k: lambda _, k=k: parses[k] for k in data.draw(st.permutations(range(len(weights))))}
    lazy_heads, lazy_names = vote_lazily(corpus, voters, weights, {}).parse
    assert lazy_heads.tolist() == heads.tolist() and lazy_names.ids.tolist() == names.ids.tolist()


def test_a_lead_decides_without_a_majority_and_shares_count_only_those_who_parsed():
    corpus, asked = corpus_of([[0, 1, 1, 1]]), []

    def voter(head):
        def parse(_):
            asked.append(head)
            return np.array([0, 1, 1, head], np.int32), Categories(["a"], np.zeros(4, np.int32))

        return parse

    outcome = vote_lazily(corpus, dict(enumerate(map(voter, [2, 3, 1, 1, 2]))), [1, 1, 1, 1, 0.9], {})
    assert asked == [2, 3, 1, 1] and outcome.shares.tolist() == [1, 1, 1, 0.5]


def test_later_parsers_get_the_heads_on_which_the_leaders_agree():
    corpus, seen = corpus_of([[3, 3, 0]]), []

    def voter(heads):
        def parse(given):
            seen.append(given.heads.tolist())
            return np.array(heads, np.int32), Categories(["a"], np.zeros(3, np.int32))

        return parse

    vote_lazily(corpus, dict(enumerate(map(voter, [[0, 1, 1], [0, 1, 2], [2, 3, 0], [0, 1, 1]]))), [1] * 4, {}, 2)
    assert seen[2:] == [[0, 1, -1]] * 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["eisner3", "mst"])
def test_a_graph_parser_completes_the_heads_that_it_is_given(name):
    model, draw = ModelFile.read(ROOT / f"tests/released/{name}-1.model").load().system, random.Random(1)
    corpus = Reader().read([TEST])
    trees = [head for length in corpus.lengths.tolist() for head in random_tree(draw, length)]
    for share in (0, 0.3, 0.9):
        given = with_given_heads(corpus, np.array([head if draw.random() < share else -1 for head in trees]))
        heads, kept = model.finder.narrowed().parse(given), projective_part(given)
        assert np.array_equal(heads[kept >= 0], kept[kept >= 0]) and (kept >= 0).any() == bool(share)
        assert all(is_tree(tree.tolist()) and sum(tree == 0) == 1 for tree in np.split(heads, corpus.bounds[1:-1]))
        assert np.array_equal(heads, model.finder.parse(corpus)) == (share == 0)
