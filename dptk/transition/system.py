"""What a transition system gives the beam search.

A system is a named tuple of its options that implements the methods below; those with a body here are optional.
A state is a vector of slots (word positions and numbers) that holds all that features and moves can see of the top
of the stack. The rest of the stack is reached through a state's predictors: the states it was pushed onto.

An action is `move + MOVES * argument`. Most moves take no argument, and are their own action.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from dptk.features.language import Slots
from dptk.learning.perceptron import Perceptron
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.jit import allocating_method, method

MOVES = 4  # the width of a weight row; moves are numbered from 0

# Kinds of action: its result has the source as predictor; keeps the source's predictors; or is made with
# each predictor in turn and takes over that one's.
PUSH, UNARY, POP = range(3)

System = tuple[object, ...]


class StateLayout(NamedTuple):
    slots: Slots
    sources: Mapping[str, Collection[str]]  # slot -> the slots whose content can end up in it
    always_distinct: Collection[str]  # slots that moves depend on, whatever the templates
    move_names: Sequence[str]
    next_word: str = "q0"  # the slot of the first word never shifted
    trace_note: Callable[[Ints, int], str] | None = None  # of a state and the sentence's length


@allocating_method
def for_sentence(system: System, sentence: int, weights: Floats) -> System:
    """The system with whatever it needs to know of one sentence of the batch."""
    return system


@method
def step_count(system: System, length: int) -> int:
    """The number of actions in a derivation: in every one, unless the system has `is_final`."""
    raise NotImplementedError


@method
def is_final(system: System, length: int, state: Ints) -> bool:
    """For derivations of different lengths. A final state must have an action that leaves it so."""
    return False


@method
def start(system: System, length: int, state: Ints) -> None:
    """Write the axiom."""
    raise NotImplementedError


@method
def kind_of(system: System, action: int) -> int:
    """PUSH, UNARY or POP."""
    raise NotImplementedError


@method
def is_legal(system: System, length: int, state: Ints, move: int) -> bool:
    """Whether the move can be made, and leads on to a goal."""
    raise NotImplementedError


@method
def list_actions(system: System, length: int, state: Ints, move: int, actions: Ints) -> int:
    """Write the actions of a legal move that are worth trying, at least one, and return how many."""
    actions[0] = move
    return 1


@method
def argument_score(system: System, state: Ints, action: int) -> float:
    """What a PUSH scores beyond its move."""
    return 0.0


@method
def update_argument(system: System, perceptron: Perceptron, state: Ints, action: int, amount: float) -> None:
    """Add to the weights behind `argument_score`."""


@method
def own_column(system: System, action: int) -> int:
    """Where the action has weights beyond its move's in each template's row; 0 if it has none.

    It is negative: such columns lie before the row, and wrap round the start of the table. No forest may be forced
    through a system that has them.
    """
    return 0


@method
def apply(system: System, length: int, source: Ints, predictor: Ints, action: int, result: Ints) -> None:
    """Write the state that follows. `predictor` means something only to a POP."""
    raise NotImplementedError


@method
def arc_of(system: System, source: Ints, predictor: Ints, action: int) -> tuple[int, int]:
    """The head and dependent that a POP joins; the dependent is 0 if there is no arc."""
    raise NotImplementedError


@method
def oracle(system: System, gold: Ints, state: Ints) -> int:
    """The next action in the canonical derivation of the gold heads."""
    raise NotImplementedError


@method
def cost(system: System, gold: Ints, state: Ints, action: int) -> int:
    """How many errors the action is blamed for in training. It is 0 for the oracle's."""
    return int(action != oracle(system, gold, state))
