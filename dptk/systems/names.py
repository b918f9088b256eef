"""The command line needs these names at start-up, before any system is imported."""

STAGES = "tokeniser", "tagger", "lemmatiser", "parser"  # a model can stop after any of these
