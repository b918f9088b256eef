"""The chart stores the states of a beam search as a graph-structured stack (Huang and Sagae 2010).

Each state holds only the top of its stack, and links to its predictors, the states that it was pushed onto. States are
numbered in the order in which they are made, so they are sorted by step and, within a step, from best to worst. A state
records its best derivation. If `merges` also records the other ways to reach it, the chart is a packed forest.
"""

import math
from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Floats, Hashes, Ints, Longs, Records, Rows
from dptk.runtime.jit import helper
from dptk.transition.agenda import Agenda
from dptk.transition.system import MOVES, POP, PUSH, System, arc_of, kind_of

_STATE = np.dtype(
    [
        ("prefix", np.float64),  # best score from the initial state
        ("inside", np.float64),  # best score since the top of the stack was pushed, that push excluded
        ("signature", np.uint64),
        ("source", np.int32),  # the state that `move` was made from
        ("predictor", np.int32),  # the state that a POP combined it with
        ("link", np.int32),  # the link to that predictor
        ("move", np.int32),  # an action
        ("links", np.int32),  # the first link to its predictors
        ("merges", np.int32),  # the first of its other derivations
    ],
    align=True,
)
# One predictor in a list sorted from best to worst, with the score of its push.
_LINK = np.dtype([("gain", np.float64), ("state", np.int32), ("move", np.int32), ("next", np.int32)], align=True)
_MERGE = np.dtype([(name, np.int32) for name in ("source", "move", "link", "next")], align=True)
_MERGES_PER_STATE = 4
LINKS, MERGES, SPLITS = range(3)  # a split keeps apart two states that would merge if the chart did not pack
_CANDIDATE = np.dtype([("gain", np.float64), ("source", np.uint32), ("move", np.int32), ("link", np.int32)], align=True)


class Chart(NamedTuple):
    beam: int
    merge: bool
    packs: bool  # whether to record `merges`, and keep states with different heads apart, as a forest must
    states: Records
    slots: Ints  # [state, slot]
    gains: Floats  # [state, move]: the move's score
    links: Records
    merges: Records
    counts: Longs  # of LINKS, MERGES and SPLITS
    step_starts: Ints  # [step]: its first state
    candidates: Records  # scratch: the actions that one step can make
    agenda: Agenda  # scratch
    actions: Ints  # scratch
    hashes: Hashes  # scratch for the template program
    rows: Rows  # [rank in the newest step, template]
    max_gap: float = math.inf  # a state whose score is further below the best of its step is not kept

    @staticmethod
    def allocate(
        steps: int, beam: int, merge: bool, packs: bool, slots: int, hashes: Hashes, templates: int, max_actions: int
    ) -> "Chart":
        capacity = steps * (beam + 1) + 1  # one state may be forced into a full beam
        pushes, candidates = max(max_actions, 2), (beam + 1) * (MOVES + max_actions) + 1
        if capacity * max(pushes, _MERGES_PER_STATE) >= 2**31:
            raise MemoryError(f"a beam of {beam} over {steps} steps")
        return Chart(
            beam=beam,
            merge=merge,
            packs=packs,
            states=np.empty(capacity, _STATE),
            slots=np.empty((capacity, slots), np.int32),
            gains=np.empty((capacity, MOVES), np.float32),
            links=np.empty(capacity * pushes, _LINK),
            merges=np.empty(_MERGES_PER_STATE * capacity * packs, _MERGE),
            counts=np.zeros(3, np.int64),
            step_starts=np.empty(steps + 2, np.int32),
            candidates=np.empty(candidates, _CANDIDATE),
            agenda=Agenda.allocate(candidates),
            actions=np.empty(max_actions + 1, np.int32),
            hashes=hashes,
            rows=np.empty((beam + 1, templates), np.uint32),
        )


class Path(NamedTuple):
    """A path is one derivation: `moves[t]` is made from state `sources[t]`, with `predictors[t]` if it is a POP."""

    sources: Ints
    moves: Ints
    predictors: Ints
    pending: Ints  # scratch
    length: Ints  # one element: the number of steps

    @staticmethod
    def allocate(steps: int) -> "Path":
        return Path(*(np.empty(steps + 1, np.int32) for _ in Path._fields))


@helper
def trace_best(system: System, chart: Chart, step: int, path: Path) -> None:
    """Write the derivation of the best state of a step.

    Going backwards, a POP names the predictor to return to when its matching PUSH is undone.
    """
    state, depth = chart.step_starts[step], 0
    path.length[0], path.sources[step] = step, state
    for t in range(step - 1, -1, -1):
        record = chart.states[state]
        state = record["source"]
        move = record["move"]
        kind = kind_of(system, record["move"])
        if kind == POP:
            path.pending[depth] = record["link"]
            depth += 1
        elif kind == PUSH and depth:
            depth -= 1
            state, move = chart.links[path.pending[depth]]["state"], chart.links[path.pending[depth]]["move"]
        path.sources[t] = state
        path.moves[t] = move
        path.predictors[t] = record["predictor"]


@helper
def write_heads(system: System, chart: Chart, path: Path, heads: Ints, order: Ints) -> None:
    """Write the heads that the path builds to `heads`, and the words to `order` as they are attached."""
    attached = 0
    for t in range(path.length[0]):
        source = path.sources[t]
        predictor = source if path.predictors[t] == NONE else path.predictors[t]
        head, dependent = arc_of(system, chart.slots[source], chart.slots[predictor], path.moves[t])
        if dependent:
            heads[dependent - 1], order[attached] = head, dependent
            attached += 1
