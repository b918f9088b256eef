"""Constituency trees, and the clean-up that Penn Treebank trees need. Nothing here recurses."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

TRACE = "-NONE-"
TOP = "TOP"
TOP_LABELS = frozenset({"", TOP, "ROOT"})

Value = TypeVar("Value")
_DECORATED = re.compile(r"([^-=]+)[-=](.*)")  # a label that starts with a dash, as -LRB- does, is whole


@dataclass(slots=True, eq=False, repr=False)
class Tree:
    """A leaf has a word, and its tag as label. A phrase has children instead, possibly none."""

    label: str
    children: Sequence["Tree"] = ()
    word: str | None = None
    line: int = 0  # where its bracket opens in its source

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._outline() == other._outline()

    def __repr__(self) -> str:
        return self.fold(lambda node, parts: f"({node.label} {node.word or ' '.join(parts)})")

    def _outline(self) -> list[tuple[str, str | None, int]]:
        return [(node.label, node.word, len(node.children)) for node in self.nodes()]

    def nodes(self) -> Iterator["Tree"]:
        """Parents before their children, left to right."""
        unvisited = [self]
        while unvisited:
            node = unvisited.pop()
            yield node
            unvisited += node.children[::-1]

    def leaves(self) -> list["Tree"]:
        return [node for node in self.nodes() if node.word is not None]

    def words(self) -> list[str]:
        """What is pronounced: traces are left out."""
        return [node.word for node in self.nodes() if node.word is not None and node.label != TRACE]

    def fold(self, combine: Callable[["Tree", list[Value]], Value]) -> Value:
        """The value of the top, where a node's is `combine(node, its children's)`. Runs left to right."""
        mirrored, unvisited = [], [self]
        while unvisited:
            mirrored.append(unvisited.pop())
            unvisited += mirrored[-1].children
        values: list[Value] = []
        for node in reversed(mirrored):
            first = len(values) - len(node.children)
            values[first:] = [combine(node, values[first:])]
        return values[0]

    def with_children(self, children: Sequence["Tree"], label: str | None = None) -> "Tree":
        return Tree(self.label if label is None else label, children, self.word, self.line)


@lru_cache(maxsize=1 << 14)
def split_label(label: str) -> tuple[str, frozenset[str]]:
    """`NP-SBJ=2` is the category NP with the function tag SBJ. Indices are dropped."""
    match = _DECORATED.fullmatch(label)
    if not match:
        return label, frozenset()
    return match[1], frozenset(part for part in re.split("[-=]", match[2]) if part and not part.isdigit())


def without_traces(tree: Tree) -> Tree:
    """Drop traces, and the phrases that this leaves empty. The top node always stays."""

    def prune(node: Tree, children: list[Tree | None]) -> Tree | None:
        if node.word is not None:
            return None if node.label == TRACE else node
        kept = [child for child in children if child is not None]
        return node.with_children(kept) if kept else None

    return tree.fold(prune) or Tree(tree.label if tree.word is None else "", line=tree.line)


def without_function_tags(tree: Tree) -> Tree:
    """Cut the label of each phrase to its category."""

    def cut(node: Tree, children: list[Tree]) -> Tree:
        return node if node.word is not None else node.with_children(children, split_label(node.label)[0])

    return tree.fold(cut)


def with_top(tree: Tree) -> Tree:
    """The tree under one node named TOP, whether its own top is TOP, ROOT, unlabelled or missing."""
    has_top = tree.word is None and tree.label in TOP_LABELS
    return Tree(TOP, tree.children if has_top else [tree], line=tree.line)
