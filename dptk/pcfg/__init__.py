"""Probabilistic context-free grammars: induction, exact CKY and the predictive parser."""
