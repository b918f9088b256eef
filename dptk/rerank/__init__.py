"""Rerankers of packed forests."""
