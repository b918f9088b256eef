"""This module combines parses into the best spanning tree of the arcs that they vote for (Sagae and Lavie 2006)."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import NO_HEAD, Categories, Corpus
from dptk.corpus.partial_trees import with_given_heads
from dptk.graph.pruning import select_with_candidates
from dptk.graph.spanning_tree import best_spanning_tree
from dptk.runtime.arrays import Doubles, Flags, Ints, Longs
from dptk.runtime.jit import helper, kernel

Parse = tuple[Ints, Categories]
LONGEST_EXACT = 1000  # words; the exact vote needs memory for every pair of them
_TIE_BREAK = 1e-6  # earlier voters weigh this much more


@helper
def _improve(votes: Ints, weights: Doubles, first: int, heads: Ints) -> None:
    """Start from the weightiest voter's tree, and give each word the head with most votes if that makes no cycle."""
    leader = 0
    for voter in range(len(votes)):
        leader = voter if weights[voter] > weights[leader] else leader
    for word in range(len(heads)):
        heads[word] = votes[leader, first + word]
    for word in range(1, len(heads) + 1):
        best, most = heads[word - 1], 0.0
        for voter in range(len(votes)):
            support = 0.0
            for other in range(len(votes)):
                support += weights[other] * (votes[other, first + word - 1] == votes[voter, first + word - 1])
            if support > most:
                best, most = votes[voter, first + word - 1], support
        above = best if best != heads[word - 1] else 0
        while above and above != word:
            above = heads[above - 1]
        if best and heads[word - 1] and not above:  # the roots stay as they are
            heads[word - 1] = best


@kernel
def _reparse(votes: Ints, weights: Doubles, bounds: Ints, heads: Ints) -> None:
    """Write each sentence's best tree under the weighted votes. It has several roots only if a voter's tree does."""
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1]
        if last - first > LONGEST_EXACT:
            _improve(votes, weights, first, heads[first:last])
            continue
        scores, single_root = np.full((last - first + 1, last - first + 1), -np.inf), True
        for voter in range(len(votes)):
            roots = 0
            for word in range(1, last - first + 1):
                head = votes[voter, first + word - 1]
                scores[head, word], roots = max(scores[head, word], 0.0) + weights[voter], roots + (head == 0)
            single_root = single_root and roots == 1
        best_spanning_tree(scores, single_root, heads[first:last])


def vote(parses: Sequence[Parse], weights: Sequence[float], bounds: Ints) -> Parse:
    """Return the heads and labels that win the weighted vote. The parses must be trees.

    A word's label is voted on only by the parses that gave it the winning head.
    """
    shares = np.array(weights, np.float64) / max(weights) + _TIE_BREAK / 2.0 ** np.arange(len(weights))
    votes, heads = np.array([heads for heads, _ in parses], np.int32), np.empty(bounds[-1], np.int32)
    _reparse(votes, shares, bounds, heads)
    names = sorted({name for _, labels in parses for name in labels.names})
    labels, says = np.array([labels.ids_in(names) for _, labels in parses]), (votes == heads) * shares[:, None]
    support = [(says * (labels == own)).sum(axis=0) for own in labels]
    return heads, Categories(names, labels[np.argmax(support, axis=0), np.arange(len(heads))])


class Outcome(NamedTuple):
    parse: Parse
    shares: Doubles  # [word]: of the weight of those who parsed its sentence, the share that chose its head


def _lead(choices: Longs, winners: Longs, weights: Doubles, are_rivals: Flags | bool) -> Doubles:
    """Return by how much each word's winning choice leads the best other choice that a rival voter made."""
    support = np.array([weights @ (choices == own) for own in choices])
    return weights @ (choices == winners) - (support * ((choices != winners) & are_rivals)).max(axis=0)


def _smallest_leads(parses: Sequence[Parse], weights: Doubles, voted: Parse) -> Doubles:
    """Return, for each word, the lead of its head or that of its label among the votes for that head, if smaller."""
    names = voted[1].names
    heads = np.array([heads for heads, _ in (*parses, voted)], np.int64)
    arcs: Longs = heads * len(names) + np.array([labels.ids_in(names) for _, labels in (*parses, voted)], np.int64)
    label_leads = _lead(arcs[:-1], arcs[-1], weights, heads[:-1] == heads[-1])
    return np.minimum(_lead(heads[:-1], heads[-1], weights, True), label_leads)


def count_votes(parses: Sequence[Parse], weights: Sequence[float], bounds: Ints) -> Outcome:
    voted = vote(parses, weights, bounds)
    support = sum(weight * (heads == voted[0]) for weight, (heads, _) in zip(weights, parses, strict=True))
    return Outcome(voted, np.divide(support, sum(weights)))


def vote_lazily(
    corpus: Corpus,
    parsers: Mapping[int, Callable[[Corpus], Parse]],
    weights: Sequence[float],
    known: Mapping[int, Parse],
    leaders: int = 0,
) -> Outcome:
    """Find what `vote` would, but run the parsers in turn, each only on the sentences that are still undecided.

    Both mappings are keyed by a voter's place in `weights`. A sentence is decided once each of its heads and labels
    leads by more than the weight of the remaining voters, since those can then change nothing.

    If there are `leaders`, the parsers after so many get, as their input's heads, those on which the leaders all agree.
    """
    if known and len(known) == leaders:
        votes = np.array([heads for heads, _ in known.values()])
        corpus = with_given_heads(corpus, np.where((votes == votes[0]).all(axis=0), votes[0], NO_HEAD))
    voter = next(voter for voter in parsers if voter not in known)
    known = dict(sorted({**known, voter: parsers[voter](corpus)}.items()))
    parses, cast = list(known.values()), [weights[voter] for voter in known]
    needed_lead = sum(weights) - sum(cast) + 4 * _TIE_BREAK * max(weights)
    if sum(cast) <= needed_lead and len(known) < len(parsers):
        return vote_lazily(corpus, parsers, weights, known, leaders)
    outcome = (heads, labels), shares = count_votes(parses, cast, corpus.bounds)
    if len(known) == len(parsers):
        return outcome
    is_open = _smallest_leads(parses, np.array(cast), outcome.parse) <= needed_lead
    if not is_open.any():
        return outcome
    sentences = np.flatnonzero(corpus.count_by_sentence(is_open))
    words = np.isin(corpus.sentence_of_word, sentences)
    known = {voter: (own[words], Categories(names, ids[words])) for voter, (own, (names, ids)) in known.items()}
    undecided = select_with_candidates(corpus, sentences)
    (heads[words], later), shares[words] = vote_lazily(undecided, parsers, weights, known, leaders)
    ids = labels.ids_in(later.names)  # later votes know all the earlier names
    ids[words] = later.ids
    return Outcome((heads, Categories(later.names, ids)), shares)
