"""Metrics and score tables."""
