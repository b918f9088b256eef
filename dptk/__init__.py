"""Train, run and score classical parsers on CoNLL and Penn Treebank data."""

__version__ = "0.1.0"
