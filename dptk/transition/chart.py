"""The states of a beam search, as a graph-structured stack (Huang and Sagae 2010).

States are numbered in the order made, so they are sorted by step and, within a step, from best to worst.
A state records its best derivation. With `merges`, the other ways to reach it, the chart is a packed forest.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Floats, Hashes, Ints, Longs, Records, Rows
from dptk.runtime.jit import helper
from dptk.transition.system import MOVES, POP, PUSH, System, arc_of, kind_of

_STATE = np.dtype(
    [
        ("prefix", np.float64),  # best score from the axiom
        ("inside", np.float64),  # best score since the top of the stack was pushed, that push excluded
        ("signature", np.uint64),
        ("source", np.int32),  # the state that `move` was made from
        ("predictor", np.int32),  # the state that a POP combined it with
        ("move", np.int32),
        ("links", np.int32),  # the first link to its predictors
        ("merges", np.int32),  # the first of its other derivations
    ],
    align=True,
)
# One predictor in a list sorted from best to worst, with the score of its push.
_LINK = np.dtype([("state", np.int32), ("next", np.int32), ("gain", np.float64)], align=True)
_MERGE = np.dtype([(name, np.int32) for name in ("source", "move", "predictor", "next")], align=True)
_MERGES_PER_STATE = 4
CANDIDATE = np.dtype([("prefix", np.float64), ("source", np.int32), ("move", np.int32), ("link", np.int32)], align=True)


class Chart(NamedTuple):
    beam: int
    merge: bool
    packs: bool  # whether to record `merges`, and keep states with different heads apart, as a forest must
    states: Records
    slots: Ints  # [state, slot]
    gains: Floats  # [state, move]: the move's score
    links: Records  # [state]: the link made when this state pushes
    merges: Records
    merge_count: Longs  # one element
    step_starts: Ints  # [step]: its first state
    agenda: Records  # scratch: a heap of candidates
    hashes: Hashes  # scratch for the template program
    rows: Rows  # [rank in the newest step, template]

    @staticmethod
    def allocate(
        steps: int, beam: int, merge: bool, packs: bool, slots: int, hashes: Hashes, templates: int
    ) -> "Chart":
        capacity = steps * (beam + 1) + 1  # one state may be forced into a full beam
        if capacity >= 2**31 // _MERGES_PER_STATE:
            raise MemoryError(f"a beam of {beam} over {steps} steps")
        return Chart(
            beam=beam,
            merge=merge,
            packs=packs,
            states=np.empty(capacity, _STATE),
            slots=np.empty((capacity, slots), np.int32),
            gains=np.empty((capacity, MOVES), np.float32),
            links=np.empty(capacity, _LINK),
            merges=np.empty(_MERGES_PER_STATE * capacity * packs, _MERGE),
            merge_count=np.zeros(1, np.int64),
            step_starts=np.empty(steps + 2, np.int32),
            agenda=np.empty((beam + 1) * MOVES + 1, CANDIDATE),
            hashes=hashes,
            rows=np.empty((beam + 1, templates), np.uint32),
        )


class Path(NamedTuple):
    """A derivation: at step t, `moves[t]` is made from state `sources[t]`, with `predictors[t]` if a POP."""

    sources: Ints
    moves: Ints
    predictors: Ints
    pending: Ints  # scratch

    @staticmethod
    def allocate(steps: int) -> "Path":
        return Path(*(np.empty(steps + 1, np.int32) for _ in Path._fields))


@helper
def trace_best(system: System, chart: Chart, step: int, path: Path) -> None:
    """Write the derivation of the best state of a step.

    Going backwards, a POP names the predictor to return to when its matching PUSH is undone.
    """
    state, depth = chart.step_starts[step], 0
    for t in range(step - 1, -1, -1):
        record = chart.states[state]
        state, kind = record["source"], kind_of(system, record["move"])
        if kind == POP:
            path.pending[depth] = record["predictor"]
            depth += 1
        elif kind == PUSH and depth:
            depth -= 1
            state = path.pending[depth]
        path.sources[t], path.moves[t], path.predictors[t] = state, record["move"], record["predictor"]


@helper
def write_heads(system: System, chart: Chart, path: Path, steps: int, heads: Ints) -> None:
    for t in range(steps):
        source = path.sources[t]
        predictor = source if path.predictors[t] == NONE else path.predictors[t]
        head, dependent = arc_of(system, chart.slots[source], chart.slots[predictor], path.moves[t])
        if dependent:
            heads[dependent - 1] = head
