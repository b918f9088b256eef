"""This package converts trees in the style of the Penn Treebank to basic Universal Dependencies, by a table of rules."""
