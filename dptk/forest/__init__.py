"""One hypergraph, and the algorithms on it."""
