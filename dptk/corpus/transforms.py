"""This module looks up invertible tree transforms by name, and composes them."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from dptk.corpus import annotation, binarisation, left_corner, marks
from dptk.corpus.constituents import Tree

NAMES = "LB, RB2, RB1 (or RB), RB0, LC, ANN, PA, LCA, V1 to V9 and H0 to H9"
_SYNONYMS = {"RB": "RB1", "PA": "V2"}
_BINARISATIONS = "LB", "RB0", "RB1", "RB2"
_MEMORY = re.compile("H[0-9]")


class _Step(NamedTuple):
    mark: str
    apply: Callable[[Tree], Tree]
    undo: Callable[[Tree], Tree]
    undo_label: Callable[[str], str | None] | None = None  # if `undo` only renames phrases, or dissolves them (None)


def _binarising(mark: str, apply: Callable[[Tree], Tree]) -> _Step:
    return _Step(
        mark, apply, partial(binarisation.unbinarised, mark=mark), lambda label: None if mark in label else label
    )


def _annotating(mark: str, apply: Callable[[Tree], Tree]) -> _Step:
    return _Step(mark, apply, partial(annotation.without_annotation, mark=mark), lambda label: label.partition(mark)[0])


def _step(name: str, memory: int | None) -> _Step:
    if name == "LB":
        return _binarising(marks.LEFT_GROUP, partial(binarisation.left_binarised, memory=memory))
    if name in _BINARISATIONS:
        binarise = partial(binarisation.right_binarised, last_arity=int(name[2]), memory=memory)
        return _binarising(marks.RIGHT_REST, binarise)
    if re.fullmatch("V[1-9]", name):
        return _annotating(marks.PARENT, partial(annotation.with_parents, generations=int(name[1]) - 1))
    if name == "LCA":
        return _annotating(marks.ANCESTOR, annotation.with_left_corner_ancestors)
    if name == "LC":
        return _Step(marks.CORNER, left_corner.left_corner_form, left_corner.from_left_corner_form)
    if name == "ANN":
        return _Step(marks.ANNOUNCED, left_corner.with_announced_parents, left_corner.without_announced_parents)
    raise ValueError(f"unknown transform '{name}'; choose from {NAMES}")


def split_names(text: str) -> list[str]:
    """Split a list of transform names, written as `PA,RB0`, `PA RB0` or `PA ∘ RB0`."""
    return re.findall(r"[^\s,∘◦]+", text)


class Transform:
    """A transform applies the named steps from left to right, and can undo them.

    The constructor raises ValueError if the steps cannot be combined.
    """

    def __init__(self, names: Sequence[str] = ()) -> None:
        self.names = tuple(names)
        self._steps: list[_Step] = []
        plain = [_SYNONYMS.get(name.upper(), name.upper()) for name in names]
        for k, (name, following) in enumerate(zip(plain, [*plain[1:], ""], strict=False)):
            if _MEMORY.fullmatch(name):
                if k == 0 or plain[k - 1] not in _BINARISATIONS:
                    raise ValueError(f"{name} shortens the labels of a binarisation; put it just after LB or an RB")
                continue
            if name == "ANN" and [n for n in plain[:k] if not _MEMORY.fullmatch(n)][-2:] != ["LC", "RB1"]:
                raise ValueError("ANN announces the parents of a left-corner grammar; put it just after LC, RB")
            step = _step(name, int(following[1]) if _MEMORY.fullmatch(following) else None)
            if any(step.mark == earlier.mark for earlier in self._steps):
                raise ValueError(f"{names[k]} is the second transform of its kind; keep one")
            self._steps.append(step)

    def __str__(self) -> str:
        return " ∘ ".join(self.names) or "none"

    def apply(self, tree: Tree) -> Tree:
        tree = marks.encode_labels(tree) if self._steps else tree
        for step in self._steps:
            tree = step.apply(tree)
        return tree

    def undo(self, tree: Tree) -> Tree:
        for step in reversed(self._steps):
            tree = step.undo(tree)
        return marks.decode_labels(tree) if self._steps else tree

    def original_labels(self, labels: Sequence[str]) -> list[str | None] | None:
        """Return what `undo` makes of each phrase label, with None for a phrase that gives way to its children.

        Return None if the labels alone do not tell, as with the left-corner transform.
        """
        originals: list[str | None] = list(labels)
        for step in reversed(self._steps):
            if step.undo_label is None:
                return None
            originals = [label and step.undo_label(label) for label in originals]
        return [label and marks.decoded(label) for label in originals] if self._steps else originals
