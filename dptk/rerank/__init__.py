"""This package holds the rerankers, which choose a better tree from the packed forest of a base parser."""
