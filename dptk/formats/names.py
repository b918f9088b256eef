"""The names of formats. The command line imports this at start-up, so it imports nothing heavy."""

from typing import Literal

CONLL_FORMATS = ("conllu", "conllx")
PLAIN_FORMATS = ("tokens", "text")
FORMATS = (*CONLL_FORMATS, "malttab", "ptb", "tagged", *PLAIN_FORMATS)
DEFAULT_HEAD_RULES = "yamada-matsumoto"
Symmetrisation = Literal["grow-diag-final", "grow-diag-final-and", "grow-diag", "intersection", "union"]  # of links
