"""This module defines the marks, the characters with which tree transforms build new labels.

Each transform has its own mark, and marks that occur in a treebank's labels are percent-encoded first. An inverse
transform can therefore recognise its nodes in any treebank, whichever transforms came before.
"""

import re

from dptk.corpus.constituents import Tree

PARENT, ANCESTOR, LEFT_GROUP, RIGHT_REST, CORNER, ANNOUNCED = _MARKS = tuple("^~+>/@")

_CODES = {mark: f"%{ord(mark):02X}" for mark in ("%", *_MARKS)}
_ENCODING = str.maketrans(_CODES)
_CODE = re.compile("|".join(_CODES.values()))


def name_of(node: Tree) -> str:
    """Return the name that stands for the node inside another node's label.

    The labels of phrases are already encoded, but the tags of leaves are not, so they are encoded here.
    """
    return node.label if node.word is None else node.label.translate(_ENCODING)


def has_mark(node: Tree, mark: str) -> bool:
    return node.word is None and mark in node.label


def encode_labels(tree: Tree) -> Tree:
    def encode(node: Tree, children: list[Tree]) -> Tree:
        return node if node.word is not None else Tree(node.label.translate(_ENCODING), children, line=node.line)

    return tree.fold(encode)


def decoded(label: str) -> str:
    return _CODE.sub(lambda code: chr(int(code[0][1:], 16)), label)


def decode_labels(tree: Tree) -> Tree:
    def decode(node: Tree, children: list[Tree]) -> Tree:
        return node if node.word is not None else node.with_children(children, decoded(node.label))

    return tree.fold(decode)
