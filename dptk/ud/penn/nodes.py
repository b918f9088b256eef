"""This module prepares a tree for conversion: moved phrases go back to their traces, and the traces go."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from dptk.corpus.constituents import TRACE, Tree, split_label
from dptk.corpus.head_rules import category_of
from dptk.corpus.word import Word

_INDEX = re.compile(r"-([0-9]+)(?:=[0-9]+)?$")
_MOVEMENT = "*T*"


@dataclass(eq=False)
class Node:
    """A node is a phrase, or a leaf with a word. Conversion gives it a head, and gives a leaf its dependents."""

    category: str
    functions: frozenset[str] = frozenset()
    children: list["Node"] = field(default_factory=list)
    word: Word | None = None
    position: int = 0  # of a leaf, from 1
    parent: "Node | None" = None
    head: "Node | None" = None  # the child that heads it
    top: "Node" = field(init=False)  # the leaf that heads it
    dependents: list["Node"] = field(default_factory=list)
    relation: str = ""
    text: str = ""  # of a leaf, in lower case

    def __post_init__(self) -> None:
        self.top = self
        self.adopt(self.children)

    def adopt(self, children: list["Node"]) -> None:
        self.children = children
        for child in children:
            child.parent = self

    def ancestors(self) -> Iterator["Node"]:
        node = self.parent
        while node:
            yield node
            node = node.parent

    def bottom_up(self) -> list["Node"]:
        """Return the nodes from left to right, each after its children."""
        nodes, unvisited = [], [self]
        while unvisited:
            nodes.append(unvisited.pop())
            unvisited += nodes[-1].children
        return nodes[::-1]


def prepared(tree: Tree, movable: Collection[str]) -> tuple[Node, list[Node]]:
    """Return the top node and the leaves. A phrase of a movable category goes to the place of its trace."""
    leaves, fillers, gaps = list[Node](), dict[str, Node](), dict[str, Node]()

    def copy(own: Tree, children: list[Node]) -> Node:
        if own.word is not None and own.label != TRACE:
            word = Word(own.word, own.label, own.line)
            leaves.append(Node(own.label, word=word, position=len(leaves) + 1, text=own.word.lower()))
            return leaves[-1]
        node = Node(category_of(own.label), split_label(own.label)[1], children)
        if own.word and own.word.startswith(_MOVEMENT) and (index := _INDEX.search(own.word)):
            gaps.setdefault(index[1], node)
        elif node.category in movable and (index := _INDEX.search(own.label)):
            fillers[index[1]] = node
        return node

    top = Node("", children=[tree.fold(copy)])
    for index, filler in fillers.items():
        place = gaps[index].parent if index in gaps else None
        below = filler.bottom_up()
        if place and filler.parent and place not in below and any(node.word for node in below):
            filler.parent.children.remove(filler)
            place.adopt([filler])
    for node in top.bottom_up():
        node.children = [child for child in node.children if child.word or child.children]
    return top, leaves
