"""This module finds the oracle parses, those closest to gold, among the many candidates in one file.

The file holds k-best lists, or forests, which pack many trees together by sharing their parts.
"""

from dataclasses import dataclass

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.forest.file import read_forests
from dptk.forest.queries import Ranking, oracle_trees, rank_trees
from dptk.formats.conll.ranked import list_lengths
from dptk.runtime.arrays import Flags, Ints, offsets_of
from dptk.runtime.errors import DataError
from dptk.scoring.alignment import require_same_words

SIZES = "nodes", "hyperedges", "distinct"


@dataclass(frozen=True)
class ForestInput:
    path: str
    derivations: int  # of each forest: the best ones, among which distinct trees are counted


def _sizes(sentences: int, nodes: int, edges: int, firsts: Flags) -> dict[str, float]:
    distinct = 100 * float(firsts.mean()) if len(firsts) else 100.0
    return dict(zip(SIZES, (nodes / max(sentences, 1), edges / max(sentences, 1), distinct), strict=True))


def _best_of_forests(gold: Corpus, wanted: Ints, given: ForestInput, name: str) -> tuple[Corpus, dict[str, float]]:
    """Return the tree closest to gold in each forest, and the sizes of the forests.

    A forest has no labels, so each word keeps the label that it has in the parser's own best parse.
    """
    batches = list(read_forests(given.path))
    system = Corpus.join([batch.corpus for batch in batches])
    require_same_words(gold, system, name)
    heads = [wanted[:0]]
    firsts = [np.zeros(0, np.bool_)]
    word = 0
    for corpus, forests in batches:
        heads.append(oracle_trees(forests, corpus, wanted[word : word + corpus.word_count]))
        firsts.append(rank_trees(forests, corpus, given.derivations).first_occurrences(corpus))
        word += corpus.word_count
    nodes, edges = sum(b.forests.node_count for b in batches), sum(len(b.forests.edges) for b in batches)
    best = system.with_trees(np.concatenate(heads), system.categories(Column.DEPREL))
    return best, _sizes(len(gold), nodes, edges, np.concatenate(firsts))


def _best_of_lists(
    gold: Corpus, wanted: Ints, lists: Corpus, counts: Ints, name: str
) -> tuple[Corpus, dict[str, float]]:
    """Return the tree closest to gold in each k-best list, and the sizes of the lists.

    For comparison with forests, a list counts one node and one hyperedge for each word of each tree.
    """
    starts = offsets_of(counts)[:-1]
    require_same_words(gold, lists.select(starts), name)
    ranking = Ranking(counts, lists.heads, np.zeros(len(lists)))
    require_same_words(gold.select(ranking.sentence_of_tree), lists, name)
    order = np.lexsort((-ranking.matches(gold, wanted), ranking.sentence_of_tree))
    sizes = _sizes(len(gold), lists.word_count, lists.word_count, ranking.first_occurrences(gold))
    return lists.select(order[starts]), sizes


def best_parses(
    gold: Corpus, scored: Flags, parses: Corpus | ForestInput, name: str, choose: bool
) -> tuple[Corpus, dict[str, float]]:
    """Return each sentence's parse with the most correct heads of scored words, and the candidates' `SIZES`.

    A file with one parse for each sentence is returned as it is. Any other is an error unless `choose` is set.
    """
    wanted = np.where(scored, gold.heads, -1)
    if isinstance(parses, ForestInput):
        if not choose:
            raise DataError("this is a forest file; score it with `dptk oracle`, or rerank it first", name)
        return _best_of_forests(gold, wanted, parses, name)
    counts = list_lengths(parses) if choose or len(parses) > len(gold) else None
    if counts is None or (not choose and len(counts) == len(parses)):
        return parses, {}
    if not choose:
        raise DataError("this is a k-best list; score it with `dptk oracle`, or parse without --kbest", name)
    return _best_of_lists(gold, wanted, parses, counts, name)
