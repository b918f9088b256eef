"""These kernels do all of the compact network's work but its matrix products, which read rows of bytes.

In such a row, the byte `ZERO + k` stands for k steps. No step depends on another row, so neither does any result.
Only `runner.py` calls them, with arrays whose sizes it has checked.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dptk.runtime.arrays import Bytes, Floats, Ints, Longs
from dptk.runtime.jit import helper, inline, kernel, natural, wide

ZERO, LEVELS = 128, 127
STEP = np.float32(4 / LEVELS)  # of normalised values, whose deviation is 1
OUTPUT_STEP = np.float32(2 / LEVELS)  # of an LSTM's output; a finer one would leave its weights too few levels
MAX_DISTANCE = 16
DISTANCES = 2 * MAX_DISTANCE + 2
LEAK = np.float32(0.1)
EPSILON = 1e-5
LANES = 8
_FIXED_POINT = np.float32(4096)  # sums of integers are vectorised, and sums of floats are not
_NONE, _HALF, _ONE, _TINY, _ROUNDED_ZERO, _LEVELS = map(np.float32, [0, 0.5, 1, 1e-12, ZERO + 0.5, LEVELS])
_TANH_LIMIT, _C15, _C105, _C420, _C945 = map(np.float32, [3.64, 15, 105, 420, 945])


class Group(NamedTuple):
    """A group has some sentences, the longest first. Each has a row for its root, and then one for each word."""

    starts: Ints  # [sentence + 1]: its first row
    inputs: Bytes  # [row, input]: what the current layer reads
    states: Floats  # [row, 2 * size]: what the layer adds its output to


@inline
def _byte(steps: np.float32) -> np.uint8:
    return np.uint8(np.int32(min(max(steps, -_LEVELS), _LEVELS) + _ROUNDED_ZERO))


@inline
def _tanh(x: np.float32) -> np.float32:
    """Return the Padé approximant of degrees 5 and 4, which is within 0.0015 of the true value."""
    x = min(max(x, -_TANH_LIMIT), _TANH_LIMIT)
    square = x * x
    return x * (_C945 + square * (_C105 + square)) / (_C945 + square * (_C420 + square * _C15))


@inline
def _gate(half: np.float32) -> np.float32:
    """Return the logistic function of twice this value."""
    return _HALF + _HALF * _tanh(half)


@inline
def _leaky(x: np.float32) -> np.float32:
    return max(x, LEAK * x)


@inline
def distance_class(word: int, head: int) -> int:
    """Return the class of an arc between two positions. The root has one of its own."""
    return 0 if head == 0 else min(max(head - word, -MAX_DISTANCE), MAX_DISTANCE) + MAX_DISTANCE + 1


@kernel
def add_embeddings(rows: Ints, levels: NDArray[np.int8], steps: Floats, vectors: Floats) -> None:
    for word in range(len(rows)):
        for k in range(rows.shape[1]):
            row = natural(rows[word, k])
            step = steps[row]
            for j in range(vectors.shape[1]):
                vectors[word, j] += step * np.float32(levels[row, j])


@kernel
def normalise(values: Floats, rounded: Bytes) -> None:
    """Give each row a mean of 0 and a deviation of 1, as a layer norm does, and round it."""
    size = values.shape[1]
    for row in range(len(values)):
        total = squares = 0
        for j in range(size):
            value = wide(np.int32(values[row, j] * _FIXED_POINT))
            total += value
            squares += value * value
        mean = total / size / _FIXED_POINT
        deviation = np.sqrt(max(squares / size / _FIXED_POINT**2 - mean * mean, 0.0) + EPSILON)
        centre, scale = np.float32(mean), np.float32(1 / (deviation * STEP))
        for j in range(size):
            rounded[row, j] = _byte((values[row, j] - centre) * scale)


@helper
def _update_cell(gates: Floats, cell: Floats, output: Floats) -> None:
    size = len(cell)
    entering, keeping, leaving = gates[:size], gates[size : 2 * size], gates[3 * size :]
    proposed = gates[2 * size : 3 * size]
    for j in range(size):
        cell[j] = _gate(keeping[j]) * cell[j] + _gate(entering[j]) * _tanh(proposed[j])
    for j in range(size):
        output[j] = _gate(leaving[j]) * _tanh(cell[j])


@helper
def _advance_one_way(group: Group, way: int, step: int, gates: Floats, cells: Floats, feed: Bytes, out: Floats) -> None:
    size, width = cells.shape[1], group.inputs.shape[1]
    for sentence in range(len(gates) if step >= 0 else len(cells)):
        start, end, turn = group.starts[sentence], group.starts[sentence + 1], -1 if way else 1
        row = end - 1 - step if way else start + step
        if step >= 0:
            _update_cell(gates[sentence], cells[sentence], out)
            state, fed_back = group.states[row, way * size :], feed[sentence, width:]
            for j in range(size):
                state[j] += out[j]
            for j in range(size):
                fed_back[j] = _byte(out[j] * (_ONE / OUTPUT_STEP))
        if start <= row + turn < end:
            following, fed = group.inputs[row + turn], feed[sentence]
            for j in range(width):
                fed[j] = following[j]


@kernel
def advance(group: Group, step: int, gates: tuple[Floats, Floats], cells: Floats, feeds: Bytes, out: Floats) -> None:
    """Finish one step of an LSTM in both directions, for the sentences that have `gates`, and prepare the next.

    `feeds[direction, sentence]` becomes the next input and then the latest output. Step -1 only prepares.
    """
    for way in range(2):
        _advance_one_way(group, way, step, gates[way], cells[way], feeds[way], out)


@helper
def _round_row(values: Floats, rounded: Bytes) -> np.float32:
    """Round a row with the finest step that fits it, and return that step."""
    largest = _TINY
    for j in range(len(values)):
        largest = max(largest, abs(values[j]))
    scale = _LEVELS / largest
    for j in range(len(values)):
        rounded[j] = _byte(values[j] * scale)
    return _ONE / scale


@helper
def _activate(roles: Floats, rounded: Bytes, steps: Floats) -> None:
    for row in range(len(roles)):
        for j in range(roles.shape[1]):
            roles[row, j] = _leaky(roles[row, j])
        steps[row] = _round_row(roles[row, : rounded.shape[1]], rounded[row])


@kernel
def activate_roles(roles: Floats, rounded: Bytes, steps: Floats) -> None:
    """Apply the activation in place, and round each row's first role, which is that of an arc's dependent."""
    _activate(roles, rounded, steps)


@helper
def _score_sentence(roles: Floats, queries: Floats, scratch: Floats, arcs: Floats) -> None:
    count, size, sums = len(roles), len(scratch) - 1, scratch[-1]
    for head in range(count):
        for j in range(size):
            scratch[j, head] = roles[head, size + j]
    padded = (count + LANES - 1) // LANES * LANES  # so that the loop over heads is all in whole vectors
    for word in range(1, count):
        for head in range(count):
            sums[head] = queries[word, size + distance_class(word, head)]
        for j in range(size):
            weight = queries[word, j]
            for head in range(padded):
                sums[head] += weight * scratch[j, head]
        for head in range(count):
            arcs[(word - 1) * count + head] = sums[head]


@kernel
def score_arcs(starts: Ints, roles: Floats, queries: Floats, places: Longs, scratch: Floats, arcs: Floats) -> None:
    """Write each sentence's scores at its place in `arcs`. `scratch` has a row for each unit of a role, and one more.

    An arc scores its dependent's query times its head's second role, plus the query's entry for its distance.
    """
    for sentence in range(len(places)):
        start, end = starts[sentence], starts[sentence + 1]
        _score_sentence(roles[start:end], queries[start:end], scratch, arcs[places[sentence] :])


@helper
def _pair(dependent: Floats, head: Floats, shift: Floats, features: Floats) -> None:
    products = features[len(shift) :]
    for j in range(len(shift)):
        features[j] = max(dependent[j] - head[j] + shift[j], _NONE)
    for j in range(len(shift)):
        products[j] = dependent[j] * head[j]


@helper
def _pair_all(ends: Floats, arcs: Longs, shifts: Floats, features: Floats, rounded: Bytes, steps: Floats) -> None:
    for k in range(len(arcs)):
        root, word, head = arcs[k, 0], arcs[k, 1], arcs[k, 2]
        _pair(ends[root + word], ends[root + head, shifts.shape[1] :], shifts[distance_class(word, head)], features)
        steps[k] = _round_row(features, rounded[k])


@kernel
def label_features(ends: Floats, arcs: Longs, shifts: Floats, rounded: Bytes, steps: Floats) -> None:
    """Round what the label scorer reads of each arc, given as its root's row and the positions of its two ends."""
    _pair_all(ends, arcs, shifts, np.empty(rounded.shape[1], np.float32), rounded, steps)
