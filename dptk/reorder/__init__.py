"""Parsers for translation: the ITG reorderer and the hierarchical decoder. Only their own commands load them."""
