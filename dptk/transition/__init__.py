"""Transition systems and beam search with state merging."""
