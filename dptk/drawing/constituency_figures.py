"""This module makes figures of constituency trees, and marks where they differ from the gold trees."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from operator import methodcaller
from typing import Any

from dptk.corpus.constituents import TOP_LABELS, TRACE, Tree, split_label
from dptk.drawing.canvas import GOLD, WRONG
from dptk.drawing.figure import Figure
from dptk.drawing.pens import Pen
from dptk.drawing.text import runs_right_to_left

_Brackets = defaultdict[tuple[str, int, int], list[Tree]]  # by category, start and end; a unary chain may repeat one


def _brackets(tree: Tree) -> _Brackets:
    """Return the tree's phrases, grouped by category and span.

    Traces do not count towards spans. Phrases without words and the top node are left out.
    """
    brackets: _Brackets = defaultdict(list)
    position = 0

    def width(node: Tree, widths: list[int]) -> int:
        nonlocal position
        if node.word is not None and node.label != TRACE:
            position += 1
            return 1
        if any(widths) and node.label not in TOP_LABELS:
            brackets[split_label(node.label)[0], position - sum(widths), position].append(node)
        return sum(widths)

    tree.fold(width)
    return brackets


def _unmatched(brackets: _Brackets, others: _Brackets) -> list[Tree]:
    return [node for key, nodes in brackets.items() for node in nodes[len(others.get(key, ())) :]]


def _draw_pair(
    system: Tree, gold: Tree, wrong: Sequence[Tree], missed: Sequence[Tree], with_gold: bool, pen: Pen
) -> Any:
    """Draw the system's tree, with the gold tree below it if they differ."""
    marks = {id(node): WRONG for node in wrong} | {id(node): GOLD for node in missed}
    leaves = ([leaf for leaf in tree.leaves() if leaf.label != TRACE] for tree in (system, gold))
    for leaf, gold_leaf in zip(*leaves, strict=False):  # a failed parse has none
        if leaf.label != gold_leaf.label:
            marks |= {id(leaf): WRONG, id(gold_leaf): GOLD}
    is_failed = bool(gold.words()) and not system.words()
    parts = [pen.caption("no parse") if is_failed else pen.phrases(system, marks)]
    if with_gold and (marks or is_failed):
        parts += [pen.caption("gold"), pen.phrases(gold, marks)]
    return pen.stacked(parts, runs_right_to_left(gold.words()))


def _compared(number: int, system: Tree, gold: Tree, with_gold: bool) -> Figure:
    found, expected = _brackets(system), _brackets(gold)
    wrong, missed = _unmatched(found, expected), _unmatched(expected, found)
    errors = {
        "failed parse": int(bool(gold.words()) and not system.words()),
        "wrong bracket": len(wrong),
        "missed bracket": len(missed),
    }
    return Figure(number, "", gold.words(), errors, partial(_draw_pair, system, gold, wrong, missed, with_gold))


def constituency_figures(
    system: Sequence[Tree], gold: Sequence[Tree] | None = None, with_gold: bool = True
) -> list[Figure]:
    """Return a figure for each tree, compared with its gold tree if `gold` is given.

    A system tree must have the words of its gold tree, or no words if the parse failed.
    """
    if gold is None:
        return [
            Figure(k, "", tree.words(), None, methodcaller("phrases", tree, {})) for k, tree in enumerate(system, 1)
        ]
    return [_compared(k, *pair, with_gold) for k, pair in enumerate(zip(system, gold, strict=True), 1)]
