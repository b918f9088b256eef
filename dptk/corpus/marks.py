"""The characters with which tree transforms build labels.

Each transform has its own, and they are percent-encoded in a treebank's labels. So an inverse knows its
nodes whatever the treebank, and whichever transforms came before.
"""

import re

from dptk.corpus.constituents import Tree

PARENT, ANCESTOR, LEFT_GROUP, RIGHT_REST, CORNER, ANNOUNCED = _MARKS = tuple("^~+>/@")

_CODES = {mark: f"%{ord(mark):02X}" for mark in ("%", *_MARKS)}
_ENCODING = str.maketrans(_CODES)
_CODE = re.compile("|".join(_CODES.values()))


def name_of(node: Tree) -> str:
    """The node as a part of another's label. Leaves keep their tags as they are, so these are encoded here."""
    return node.label if node.word is None else node.label.translate(_ENCODING)


def has_mark(node: Tree, mark: str) -> bool:
    return node.word is None and mark in node.label


def encode_labels(tree: Tree) -> Tree:
    def encode(node: Tree, children: list[Tree]) -> Tree:
        return node if node.word is not None else Tree(node.label.translate(_ENCODING), children, line=node.line)

    return tree.fold(encode)


def decode_labels(tree: Tree) -> Tree:
    def decode(node: Tree, children: list[Tree]) -> Tree:
        if node.word is not None:
            return node
        return node.with_children(children, _CODE.sub(lambda code: chr(int(code[0][1:], 16)), node.label))

    return tree.fold(decode)
