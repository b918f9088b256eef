"""This package reads documents from CSV, TSV and JSON Lines, and writes their words in the same formats."""
