"""This module finds the smallest noun phrases of a sentence, each as the indices at which it starts and ends."""

import re
from collections.abc import Sequence
from typing import Any

from dptk.corpus.constituents import TRACE, Tree

_NOMINAL = {"NOUN", "PROPN", "PRON"}
_CLOSE = {"det", "amod", "nummod", "clf", "compound", "flat", "fixed", "goeswith", "nmod:poss"}  # relations of UD
_PHRASE = re.compile(r"(WH)?NP\b")


def _is_close(word: Any) -> bool:
    return word.deprel in _CLOSE or (word.deprel or "").partition(":")[0] in _CLOSE


def of_dependencies(words: Sequence[Any]) -> list[tuple[int, int]]:
    """Take each nominal with the close modifiers next to it. Only punctuation may stand between them."""
    found = []
    for word in words:
        if word.upos not in _NOMINAL:
            continue
        inside = {below.id - 1 for child in word.children if _is_close(child) for below in child.subtree}
        ends = []
        for step in (-1, 1):
            end, at = word.id - 1, word.id - 1 + step
            while at in inside or (0 <= at < len(words) and words[at].upos == "PUNCT"):
                end, at = at if at in inside else end, at + step
            ends.append(end)
        found.append((ends[0], ends[1] + 1))
    outermost: list[tuple[int, int]] = []
    for start, end in sorted(found, key=lambda span: (span[0], -span[1])):
        if not outermost or start >= outermost[-1][1]:
            outermost.append((start, end))
    return outermost


def of_phrase_tree(tree: Tree) -> list[tuple[int, int]]:
    """Take each NP that has no other inside it."""
    found, seen = list[tuple[int, int]](), 0

    def size(node: Tree, below: list[int]) -> int:
        nonlocal seen
        if node.word is not None:
            seen += node.label != TRACE
            return int(node.label != TRACE)
        if sum(below) and _PHRASE.match(node.label) and (not found or found[-1][1] <= seen - sum(below)):
            found.append((seen - sum(below), seen))
        return sum(below)

    tree.fold(size)
    return found
