"""Hierarchical phrase-based translation (Chiang 2007) with a word-based reordering model (Hayashi et al. 2010)."""
