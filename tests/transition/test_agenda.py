"""The agenda gives candidates best first, and breaks ties as the textbook heap does, on which saved models rely."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dptk.runtime.jit import kernel, wide
from dptk.transition.agenda import Agenda, discard_best, push

TAKE = -1


@kernel
def _run(agenda, steps, taken):
    size = wide(0)
    for k in range(len(steps)):
        if steps[k] != TAKE:
            size = push(agenda, size, float(steps[k]), k)
        elif size:
            taken[k] = agenda.candidates[0]
            size = discard_best(agenda, size)


def textbook(steps):
    heap = []
    for k, score in enumerate(steps):
        if score != TAKE:
            at = len(heap)
            heap.append(k)
            while at and steps[heap[above := (at - 1) // 2]] < score:
                heap[at], heap[above], at = heap[above], k, above
        elif heap:
            assert steps[heap[0]] == max(steps[other] for other in heap)
            yield heap[0]
            heap[0], at = heap[-1], 0
            heap.pop()
            while children := range(2 * at + 1, min(2 * at + 3, len(heap))):
                below = max(children, key=lambda child: steps[heap[child]])
                if steps[heap[below]] <= steps[heap[at]]:
                    break
                heap[at], heap[below], at = heap[below], heap[at], below


@given(st.lists(st.integers(TAKE, 3), max_size=40))
def test_candidates_leave_in_the_order_of_a_textbook_heap(steps):
    steps = steps + [TAKE] * len(steps)
    _run(Agenda.allocate(len(steps)), np.array(steps, np.int64), taken := np.full(len(steps), TAKE))
    assert taken[taken != TAKE].tolist() == list(textbook(steps))
