"""This package converts Penn-style trees to basic Universal Dependencies, by a table of rules."""
