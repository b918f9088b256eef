"""Slow, obvious readings of a hypergraph."""


def derivations(graph):
    """Every derivation of the goal, as a tuple of edges."""
    found = [[()]]
    for first, last in zip(graph.starts[1:-1], graph.starts[2:], strict=True):
        edges = [(index, graph.edges[index]) for index in range(first, last)]
        found.append([(k, *a, *b) for k, edge in edges for a in found[edge["left"]] for b in found[edge["right"]]])
    return found[-1]


def score_of(graph, edges):
    return graph.edges["weight"][list(edges)].sum()


def tree_of(graph, edges):
    arcs = sorted((label & 0xFFFF, label >> 16) for label in graph.edges["label"][list(edges)].tolist() if label)
    assert [dependent for dependent, _ in arcs] == list(range(1, len(arcs) + 1))
    return tuple(head for _, head in arcs)


def scored_trees(graph):
    return [(tree_of(graph, edges), score_of(graph, edges)) for edges in derivations(graph)]
