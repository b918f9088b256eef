"""What a transition system gives the beam search.

A system is a named tuple of its options that implements the methods below. A state is a vector of slots
(word positions and numbers) that holds all that features and moves can see of the top of the stack.
The rest of the stack is reached through a state's predictors: the states it was pushed onto.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from dptk.features.language import Slots
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import method

MOVES = 4  # the width of a weight row; moves are numbered from 0

# Kinds of move: its result has the source as predictor; keeps the source's predictors; or is made with
# each predictor in turn and takes over that one's.
PUSH, UNARY, POP = range(3)

System = tuple[object, ...]


class StateLayout(NamedTuple):
    slots: Slots
    sources: Mapping[str, Collection[str]]  # slot -> the slots whose content can end up in it
    always_distinct: Collection[str]  # slots that moves depend on, whatever the templates


@method
def step_count(system: System, length: int) -> int:
    """The number of moves in every derivation of a sentence."""
    raise NotImplementedError


@method
def start(system: System, length: int, state: Ints) -> None:
    """Write the axiom."""
    raise NotImplementedError


@method
def kind_of(system: System, move: int) -> int:
    """PUSH, UNARY or POP."""
    raise NotImplementedError


@method
def is_legal(system: System, length: int, state: Ints, move: int) -> bool:
    """Whether the move can be made, and leads on to a goal."""
    raise NotImplementedError


@method
def apply(system: System, length: int, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    """Write the state that follows. `predictor` means something only to a POP."""
    raise NotImplementedError


@method
def arc_of(system: System, source: Ints, predictor: Ints, move: int) -> tuple[int, int]:
    """The head and dependent that the move joins; the dependent is 0 if there is no arc."""
    raise NotImplementedError


@method
def head_of(system: System, state: Ints) -> int:
    """The head of the tree on top of the stack."""
    raise NotImplementedError


@method
def oracle(system: System, gold: Ints, state: Ints) -> int:
    """The next move in the canonical derivation of the gold heads."""
    raise NotImplementedError


@method
def cost(system: System, gold: Ints, state: Ints, move: int) -> int:
    """How many errors the move is blamed for in training. It is 0 for the oracle's move."""
    raise NotImplementedError
