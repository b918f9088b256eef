"""This module measures the size and quality of forests, as in Table 4 of Hayashi, Kondo and Matsumoto (2013)."""

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.forest.batch import Forests
from dptk.forest.queries import best_trees, oracle_trees, rank_trees

DISTINCT_AMONG = 100  # distinct trees are counted among this many of a forest's best derivations
_BATCH_WORDS = 4000


def forest_statistics(forests: Forests, gold: Corpus) -> dict[str, float]:
    """Return the mean size of the forests, their share of distinct trees, and the UAS of their best and oracle trees.

    All but the sizes are percentages. Every word is scored, punctuation too.
    """
    graphs = forests.graphs()
    sentence = 0
    firsts = []
    attached = attachable = 0
    for batch in gold.batches(_BATCH_WORDS):
        part = Forests.of(graphs[sentence : sentence + len(batch)])
        firsts.append(rank_trees(part, batch, DISTINCT_AMONG).first_occurrences(batch))
        attached += int((best_trees(part, batch) == batch.heads).sum())
        attachable += int((oracle_trees(part, batch, batch.heads) == batch.heads).sum())
        sentence += len(batch)
    return {
        "hyperedges": len(forests.edges) / len(gold),
        "nodes": forests.node_count / len(gold),
        "distinct": 100 * float(np.concatenate(firsts).mean()),
        "uas": 100 * attached / gold.word_count,
        "oracle_uas": 100 * attachable / gold.word_count,
    }
