"""Head-final trees, which are monolingual ITG trees, and the two sentences that each one holds."""

from collections.abc import Sequence
from typing import NamedTuple

from dptk.reorder.itg import particles
from dptk.reorder.itg.articles import Article, spelt_out


class Node(NamedTuple):
    """A leaf, or a phrase of the two subtrees before it."""

    label: str
    token: str | None = None
    is_reversed: bool = False  # the paper's #: English has the two in the other order
    article: str = ""  # the record of one that English has at the front


FinalTree = Sequence[Node]  # children before their parents, in head-final order; empty if there are no words


def head_final_line(tree: FinalTree) -> list[str]:
    return [node.token for node in tree if node.token is not None]


def english(tree: FinalTree, reorder: bool = True, articles: bool = True) -> list[str]:
    """Swap the reversed phrases back, put the articles in and leave the particles out."""
    stack: list[list[str | Article]] = []
    for _, token, is_reversed, article in tree:
        if token is not None:
            stack.append([] if token in particles.TAGS else [particles.unprotected(token)])
        else:
            right = stack.pop()
            stack[-1] = right + stack[-1] if is_reversed and reorder else stack[-1] + right
        if article and articles:
            stack[-1].insert(0, Article(article))
    return spelt_out(stack[0]) if stack else []
