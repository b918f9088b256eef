"""This module builds packed forests from the search of the graph-based parsers."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.trees import NONE
from dptk.forest.batch import Forests, append_graph, new_forests
from dptk.forest.hypergraph import NO_LABEL, UNIT, Hypergraph, add_edge, arc_label, close_node, finish, new_builder
from dptk.forest.posteriors import prune
from dptk.graph.candidates import candidate_matrix
from dptk.graph.higher_order import Cells, build_chart
from dptk.graph.hill_climbing import score_changes
from dptk.graph.parts import HEAD, SECOND_ORDER, Parts, list_parts
from dptk.graph.scoring import score_parts, sentence_factors
from dptk.graph.search import TreeClass, decode
from dptk.graph.spine_form import spine_forest
from dptk.graph.training import Batch
from dptk.runtime.arrays import Doubles, Floats
from dptk.runtime.jit import allocating, kernel


class ForestConfig(Section):
    scale: float = Field(
        4,
        gt=0,
        description="Scores are multiplied by this and divided by the training margin to give the unnormalised log "
        "probabilities by which a forest is pruned.",
    )
    threshold: float = Field(
        1e-3, gt=0, le=1, description="A forest drops the hyperedges whose posterior probability is below this."
    )
    k: int = Field(8, ge=1, description="A forest keeps at most this many hyperedges into each node.")
    edges_per_word: int | None = Field(
        None,
        ge=4,
        description="If a sentence's forest would have more hyperedges than this for each word, its threshold is "
        "raised until it does not. If unset, there is no limit.",
    )

    def trimming(self, scale: float) -> "Trimming":
        return Trimming(scale, float(self.threshold), self.k, self.edges_per_word or 0)


class Trimming(NamedTuple):
    scale: float
    threshold: float
    max_incoming: int
    edges_per_word: int = 0  # 0 is no limit


WHOLE = Trimming(0.0, 0.0, 0)
_RISE = 3.0  # of the threshold, for a forest that is too large
_ROOM_BEFORE_PRUNING = 64  # times the limit


@allocating
def _neighbourhood(parts: Parts, scores: Doubles, trees: TreeClass) -> Hypergraph:
    """Return a forest of the best non-projective tree found, and of all trees that differ from it in one head.

    Two chains of nodes run along the words: in one no head has changed so far, and in the other exactly one has.
    """
    heads, gains = np.empty(len(parts.arcs) - 1, np.int32), np.empty(len(parts.ranks))
    total = decode(parts, scores, trees, heads)
    score_changes(parts, scores, trees.single_root, heads, gains)
    builder = new_builder(len(gains) + 2 * len(heads) + 2, True)
    unchanged = UNIT
    changed = NONE
    for word in range(1, len(heads) + 1):
        add_edge(builder, changed, UNIT, 0.0, arc_label(heads[word - 1], word))
        for arc in parts.incoming[parts.incoming_starts[word] : parts.incoming_starts[word + 1]]:
            add_edge(builder, unchanged, UNIT, gains[arc], arc_label(parts.table[arc, HEAD], word))
        changed = close_node(builder)
        add_edge(builder, unchanged, UNIT, 0.0, arc_label(heads[word - 1], word))
        unchanged = close_node(builder)
    add_edge(builder, unchanged, UNIT, total, NO_LABEL)
    add_edge(builder, changed, UNIT, total, NO_LABEL)
    return finish(builder, close_node(builder))


@allocating
def _within_limit(parts: Parts, chart: Hypergraph, cells: Cells, trimming: Trimming) -> Hypergraph:
    """Return the pruned forest in spine form. A threshold above 1 leaves only the best tree, so the loop ends."""
    threshold, limit = trimming.threshold, trimming.edges_per_word * len(parts.arcs)
    while True:
        graph = spine_forest(parts, chart, cells, trimming.scale, threshold, _ROOM_BEFORE_PRUNING * limit)
        if len(graph.edges):
            graph = prune(graph, trimming.scale, threshold, trimming.max_incoming)
        if not limit or threshold > 1 or 0 < len(graph.edges) <= limit:
            return graph
        threshold *= _RISE


@allocating
def sentence_forest(parts: Parts, scores: Doubles, trees: TreeClass, trimming: Trimming) -> Hypergraph:
    """Return the pruned forest of one sentence, or its whole search space if the threshold is 0.

    A pruned second-order projective forest is in spine form (see `forest.batch`).
    """
    if trees.projective:
        chart, cells = build_chart(parts, scores, trees.single_root, True)
        if trimming.threshold and parts.factorisation == SECOND_ORDER:
            return _within_limit(parts, chart, cells, trimming)
    else:
        chart = _neighbourhood(parts, scores, trees)
    threshold, limit = trimming.threshold, trimming.edges_per_word * len(parts.arcs)
    graph = prune(chart, trimming.scale, threshold, trimming.max_incoming) if threshold else chart
    while 0 < limit < len(graph.edges) and 0 < threshold <= 1:
        threshold *= _RISE
        graph = prune(chart, trimming.scale, threshold, trimming.max_incoming)
    return graph


@kernel
def build_forests(batch: Batch, weights: Floats, trimming: Trimming) -> Forests:
    bounds = batch.words.bounds
    forests = new_forests(len(bounds) - 1)
    for sentence in range(len(bounds) - 1):
        factors = sentence_factors(batch.program, batch.words, sentence, len(weights))
        parts = list_parts(candidate_matrix(batch.candidates, bounds, sentence), batch.factorisation)
        graph = sentence_forest(parts, score_parts(factors, parts, weights), batch.trees, trimming)
        forests = append_graph(forests, sentence, graph)
    return forests
