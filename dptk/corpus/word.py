"""This module defines the word that readers build for formats with at most a tag, a head and a label."""

from dataclasses import dataclass


@dataclass(slots=True)
class Word:
    form: str
    tag: str = "_"
    line: int = 0
    head: int | None = None
    label: str = "_"
    misc: str = "_"
    universal_tag: str = "_"
