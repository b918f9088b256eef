"""This package finds the annotations of a treebank that are likely to be mistakes."""
