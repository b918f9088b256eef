"""Sentences and trees as flat arrays."""
