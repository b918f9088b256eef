"""This module converts constituency trees to dependency trees.

Head rules pick one child of each phrase as its head, and the other children depend on that one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from dptk.corpus.constituents import TRACE, Tree, split_label
from dptk.corpus.word import Word

ANY_PARENT = "*"
ROOT_LABEL = "ROOT"
PUNCTUATION = frozenset({",", ".", ":", "``", "''", "-LRB-", "-RRB-", "PU"})

_MODIFIER_LABELS = {
    parent: label
    for label, parents in {
        "VMOD": "VP S SQ SINV SBARQ IP",
        "NMOD": "NP NAC NX WHNP",
        "AMOD": "ADJP ADVP QP WHADJP WHADVP",
        "PMOD": "PP WHPP",
    }.items()
    for parent in parents.split()
}
_ADVERBIAL_FUNCTIONS = frozenset({"ADV", "BNF", "DIR", "EXT", "LOC", "MNR", "PRP", "TMP", "VOC"})


class Search(NamedTuple):
    """A search scans a phrase's children from one side for the first that has any of these categories."""

    from_right: bool
    categories: frozenset[str]


@dataclass(frozen=True)
class HeadRules:
    searches: Mapping[str, Sequence[Search]]  # by the parent's category, tried in turn
    punctuation: frozenset[str] = PUNCTUATION
    conjunctions: frozenset[str] = frozenset()  # if one precedes the head, the earlier conjunct is the head
    is_literal: bool = False  # if so, punctuation is never passed over
    conversion: Callable[[Tree], list[Word]] | None = None  # if given, this makes the dependencies

    def head_child(self, parent: str, children: Sequence[str]) -> int:
        head = self._search(parent, children)
        if head >= 2 and children[head - 1] in self.conjunctions:
            earlier = [
                k for k in range(head - 2 if self.is_literal else 0, head - 1) if children[k] not in self.punctuation
            ]
            return earlier[-1] if earlier else head
        return head

    def _search(self, parent: str, children: Sequence[str]) -> int:
        """Return the index of the child that the first successful search finds.

        If all fail, take the first child that is not punctuation, from the side of the last search.
        """
        forwards = range(len(children))
        order = forwards[::-1]
        for from_right, categories in self.searches.get(parent) or self.searches.get(ANY_PARENT, ()):
            order = forwards[::-1] if from_right else forwards
            if not categories.isdisjoint(children):
                return next(k for k in order if children[k] in categories)
        return next((k for k in order if self.is_literal or children[k] not in self.punctuation), order[0])


@lru_cache(maxsize=1 << 14)
def category_of(label: str) -> str:
    """Return a label's category. Of alternatives such as `ADVP|PRT`, the first one counts."""
    return split_label(label)[0].partition("|")[0]


def _arc_label(parent: str, head: Tree, dependent: Tree, rules: HeadRules) -> str:
    """Return the label of the arc from `head` to `dependent`, from the label set of the Penn2Malt converter."""
    category, functions = category_of(dependent.label), split_label(dependent.label)[1]
    follows_verb = parent == "VP" and head.word is not None
    if category in rules.punctuation or category in ("$", "#"):
        return "P"
    if "SBJ" in functions:
        return "SUB"
    if "PRD" in functions:
        return "PRD"
    if "OBJ" in functions or (follows_verb and category == "NP" and not functions & _ADVERBIAL_FUNCTIONS):
        return "OBJ"
    if follows_verb and category == "VP":
        return "VC"
    if (parent, category) == ("SBAR", "S"):
        return "SBAR"
    return _MODIFIER_LABELS.get(parent, "DEP")


def dependencies(tree: Tree, rules: HeadRules) -> list[Word]:
    """Return the tree's words, without traces, as a dependency tree with one root."""
    if rules.conversion:
        return rules.conversion(tree)
    words: list[Word] = []

    def attach(node: Tree, heads: list[int]) -> int:
        """Attach the node's children to its head word, and return that word's position, or 0 if it has no words."""
        if node.word is not None and node.label != TRACE:
            words.append(Word(node.word, node.label, node.line, 0, ROOT_LABEL))
            return len(words)
        if len(heads) <= 1 or not any(heads):
            return sum(heads)
        spoken = [(child, head) for child, head in zip(node.children, heads, strict=True) if head]
        parent = category_of(node.label)
        head_child, head = spoken.pop(rules.head_child(parent, [category_of(c.label) for c, _ in spoken]))
        for child, dependent in spoken:
            word = words[dependent - 1]
            word.head, word.label = head, _arc_label(parent, head_child, child, rules)
        return head

    tree.fold(attach)
    return words
