"""This module numbers the parts that a sentence's candidate arcs can form, so that one flat array holds their scores.

A part is a piece of a tree that gets a score: an arc, alone or with its siblings or grandparent. A factorisation says
which kinds of part a model scores. Arcs are numbered first, so arc a is part a.

A run lists a head's candidate dependents on one side, from the inside out. An arc of rank r in its run has r + 1
choices of inner sibling: choice 0 means that it is the first child, and choice j is the arc of rank j - 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Flags, Ints, Longs
from dptk.runtime.jit import allocating, helper, inline, kernel

FIRST_ORDER, SECOND_ORDER, MODEL_1, MODEL_2 = range(4)  # the models are those of Koo and Collins (2010)
EVERY_PART = 4  # no chart can search this factorisation, so only the reranker uses it
ARC, SIBLING, GRANDCHILD, GRAND_SIBLING, TRI_SIBLING, VALENCY = range(6)
KIND, HEAD, DEPENDENT, INNER, OUTER = range(5)
_VALENCIES = 8


class Parts(NamedTuple):
    """A row `table[part]` holds a part's KIND (NONE if no projective tree has it), HEAD, DEPENDENT, INNER and OUTER.

    INNER is the sibling, and OUTER the grandparent or the tri-sibling (the sibling's own inner sibling).
    A missing sibling is written as the head itself.
    A VALENCY part has its word as HEAD and DEPENDENT, and its number of dependents as INNER.
    """

    factorisation: int
    table: NDArray[np.int16]
    arcs: Ints  # [head, dependent]: the arc, or NONE
    runs: Ints  # [2 * head + is it the right side]: the run's first arc
    ranks: Ints  # [arc]: in its run
    incoming_starts: Ints  # [word]: where its arcs from possible heads start in `incoming`
    incoming: Ints
    offsets: Longs  # [kind, arc]: its first part of that kind


@inline
def run_of(parts: Parts, head: int, rightwards: bool) -> tuple[int, int]:
    """Return the start and end of the range of arcs from the head to one side."""
    return parts.runs[2 * head + rightwards], parts.runs[2 * head + rightwards + 1]


@inline
def grandparent_choices(parts: Parts, head: int) -> int:
    """Return the number of candidate heads of `head`. The root, or any word below the third order, has one dummy."""
    if parts.factorisation < MODEL_1 or head == 0:
        return 1
    return parts.incoming_starts[head + 1] - parts.incoming_starts[head]


@inline
def grandparent(parts: Parts, head: int, choice: int) -> int:
    if parts.factorisation < MODEL_1 or head == 0:
        return NONE
    return parts.table[parts.incoming[parts.incoming_starts[head] + choice], HEAD]


@inline
def grand_sibling_part(parts: Parts, arc: int, grand: int, sibling: int) -> int:
    return parts.offsets[GRAND_SIBLING, arc] + grand * (parts.ranks[arc] + 1) + sibling


@inline
def tri_sibling_part(parts: Parts, arc: int, sibling: int, tri: int) -> int:
    """Return the number of a tri-sibling part. `sibling` must be a real one (above 0), and `tri` a lower choice."""
    return parts.offsets[TRI_SIBLING, arc] + sibling * (sibling - 1) // 2 + tri


@inline
def valency_part(parts: Parts, word: int, dependents: int) -> int:
    return len(parts.table) - (len(parts.arcs) - word) * _VALENCIES + min(dependents, _VALENCIES - 1)


@inline
def _describe(parts: Parts, part: int, kind: int, arc: int, inner: int, outer: int) -> None:
    row = parts.table[part]
    row[KIND] = kind
    row[HEAD] = parts.table[arc, HEAD]
    row[DEPENDENT] = parts.table[arc, DEPENDENT]
    row[INNER], row[OUTER] = inner, outer


@inline
def _sibling_word(parts: Parts, arc: int, choice: int) -> int:
    return parts.table[arc - parts.ranks[arc] + choice - 1, DEPENDENT] if choice else parts.table[arc, HEAD]


@helper
def _describe_higher_parts(parts: Parts, arc: int) -> None:
    head = parts.table[arc, HEAD]
    dependent = parts.table[arc, DEPENDENT]
    siblings = parts.ranks[arc] + 1
    for sibling in range(siblings):
        word = _sibling_word(parts, arc, sibling)
        _describe(parts, parts.offsets[SIBLING, arc] + sibling, SIBLING, arc, word, NONE)
        for tri in range(sibling if parts.factorisation >= MODEL_2 else 0):
            part = tri_sibling_part(parts, arc, sibling, tri)
            _describe(parts, part, TRI_SIBLING, arc, word, _sibling_word(parts, arc, tri))
    for grand in range(grandparent_choices(parts, head) if parts.factorisation >= MODEL_1 else 0):
        above = grandparent(parts, head, grand)
        exists = above != NONE and not min(head, dependent) <= above <= max(head, dependent)
        _describe(parts, parts.offsets[GRANDCHILD, arc] + grand, GRANDCHILD if exists else NONE, arc, NONE, above)
        for sibling in range(siblings):
            part, word = grand_sibling_part(parts, arc, grand, sibling), _sibling_word(parts, arc, sibling)
            _describe(parts, part, GRAND_SIBLING if exists else NONE, arc, word, above)


@kernel
def list_parts(allowed: Flags, factorisation: int) -> Parts:
    """List the parts that can be formed from the arcs that `allowed[head, dependent]` marks."""
    size, count = len(allowed), 0
    arcs, runs = np.empty((size, size), np.int32), np.empty(2 * size + 1, np.int32)
    for head in range(size):
        arcs[head, 0] = arcs[head, head] = NONE
        for side, step, stop in ((0, -1, 0), (1, 1, size)):
            runs[2 * head + side] = count
            for dependent in range(head + step, stop, step):
                arcs[head, dependent] = count if allowed[head, dependent] else NONE
                count += allowed[head, dependent]
    runs[2 * size] = count

    ranks, incoming = np.empty(count, np.int32), np.empty(count, np.int32)
    incoming_starts, filled = np.zeros(size + 1, np.int32), 0
    for dependent in range(1, size):
        for head in range(size):
            arc = arcs[head, dependent]
            if arc != NONE:
                ranks[arc], incoming[filled] = arc - runs[2 * head + (dependent > head)], arc
                filled += 1
        incoming_starts[dependent + 1] = filled

    offsets, total = np.empty((5, count), np.int64), count
    for head in range(size if factorisation > FIRST_ORDER else 0):
        grands = max(incoming_starts[head + 1] - incoming_starts[head], 1) * (factorisation >= MODEL_1)
        for arc in range(runs[2 * head], runs[2 * head + 2]):
            siblings = ranks[arc] + 1
            offsets[SIBLING, arc], offsets[GRANDCHILD, arc] = total, total + siblings
            offsets[GRAND_SIBLING, arc] = total + siblings + grands
            offsets[TRI_SIBLING, arc] = total = total + siblings + grands * (1 + siblings)
            total += siblings * (siblings - 1) // 2 * (factorisation >= MODEL_2)
    valencies = (size - 1) * _VALENCIES * (factorisation == EVERY_PART)

    parts = Parts(
        factorisation, np.empty((total + valencies, 5), np.int16), arcs, runs, ranks, incoming_starts, incoming, offsets
    )
    for k in range(valencies):
        row = parts.table[total + k]
        row[KIND] = VALENCY
        row[INNER] = k % _VALENCIES
        row[OUTER] = NONE
        row[HEAD] = row[DEPENDENT] = k // _VALENCIES + 1
    for head in range(size):
        for dependent in range(1, size):
            if arcs[head, dependent] != NONE:
                row = parts.table[arcs[head, dependent]]
                row[KIND] = ARC
                row[HEAD] = head
                row[DEPENDENT] = dependent
                row[INNER] = NONE
                row[OUTER] = NONE
    for arc in range(count if factorisation > FIRST_ORDER else 0):
        _describe_higher_parts(parts, arc)
    return parts


@inline
def _grandparent_choice(parts: Parts, heads: Ints, head: int) -> int:
    choice = 0
    while head and grandparent(parts, head, choice) != heads[head - 1]:
        choice += 1
    return choice


@helper
def tree_parts(parts: Parts, heads: Ints, found: Longs) -> int:
    """Write the parts of a tree of candidate arcs, at most six a word, and return how many there are.

    Model 2 has grandchild and grand-sibling parts only for a head's outermost child on each side.
    """
    count = 0
    for head in range(len(heads) + 1):
        grand = _grandparent_choice(parts, heads, head) if parts.factorisation >= MODEL_1 else 0
        dependents = 0
        for run in range(2 * head, 2 * head + 2):
            sibling = tri = 0
            for arc in range(parts.runs[run], parts.runs[run + 1]):
                if heads[parts.table[arc, DEPENDENT] - 1] != head:
                    continue
                if parts.factorisation >= MODEL_2 and sibling:
                    count -= 2 * (parts.factorisation == MODEL_2)  # the sibling was not outermost after all
                    found[count] = tri_sibling_part(parts, arc, sibling, tri)
                    count += 1
                found[count] = arc
                count += 1
                if parts.factorisation >= SECOND_ORDER:
                    found[count] = parts.offsets[SIBLING, arc] + sibling
                    count += 1
                if parts.factorisation >= MODEL_1:
                    found[count] = parts.offsets[GRANDCHILD, arc] + grand
                    found[count + 1] = grand_sibling_part(parts, arc, grand, sibling)
                    count += 2
                sibling, tri, dependents = parts.ranks[arc] + 1, sibling, dependents + 1
        if parts.factorisation == EVERY_PART and head:
            found[count] = valency_part(parts, head, dependents)
            count += 1
    return count


@allocating
def arc_matrix(parts: Parts, scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the arcs' scores as `matrix[head, dependent]`, with minus infinity where there is no arc."""
    matrix = np.empty(parts.arcs.shape, np.float64)
    for head in range(len(matrix)):
        for dependent in range(len(matrix)):
            arc = parts.arcs[head, dependent]
            matrix[head, dependent] = -np.inf if arc == NONE else scores[arc]
    return matrix
