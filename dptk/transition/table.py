"""This module parses with the arc-eager system and a table of counts, in place of weights (Nivre 2004).

Each template describes the parser's state at some level of detail. The table gives each described state its most
frequent move, and each state and move its most frequent label. If those were seen too seldom, the next coarser template
is used. After the last template, the parser reduces if it can and shifts if not.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.trees import NONE
from dptk.features.attributes import TokenTable, token_rows
from dptk.features.hashing import Program, combine_atoms, compile_templates, read_atoms
from dptk.features.language import Slots, attributes_of
from dptk.runtime.arrays import Hashes, Ints
from dptk.runtime.jit import helper, kernel, wide
from dptk.transition import arc_eager
from dptk.transition.arc_eager import LEFT, Q0, REDUCE, RIGHT, SHIFT, ArcEager
from dptk.transition.greedy import History, take_step
from dptk.transition.stack import LC, RC, S0
from dptk.transition.system import MOVES, is_legal, oracle, start
from dptk.transition.trace import Derivation

_LABELLED = "s0", "s0.lc", "s0.rc", "q0.lc"
_OWN = (*(f"{slot}.label" for slot in _LABELLED), "s0.has_lc", "s0.has_rc", "q0.has_lc")
SLOTS = Slots(arc_eager.SLOTS.words, arc_eager.SLOTS.numbers + _OWN, arc_eager.SLOTS.order + _OWN)
_LABELS = len(arc_eager.SLOTS)


class Table(NamedTuple):
    keys: Hashes  # sorted
    counts: Ints  # [key, move]
    labels: Ints  # [key, move]: the most frequent label
    label_counts: Ints  # [key, move]: how often that label was seen
    default_labels: Ints  # for an arc between words, and for one from the root


class _Batch(NamedTuple):
    system: ArcEager
    program: Program
    tokens: Hashes
    bounds: Ints
    heads: Ints
    labels: Ints
    history: History
    hashes: Hashes


@helper
def _describe_state(batch: _Batch, sentence: int, step: int) -> None:
    """Fill the state's label slots, and hash the state under every template."""
    state, (first_row, last_row) = batch.history.states[step], token_rows(batch.bounds, sentence)
    for k, slot in enumerate((S0, S0 + LC, S0 + RC, Q0 + LC)):
        is_labelled = state[slot] > 0 and (k > 0 or state[arc_eager.ATTACHED] > 0)
        state[_LABELS + k] = batch.labels[batch.bounds[sentence] + state[slot] - 1] if is_labelled else NONE
        if k:
            state[_LABELS + 3 + k] = is_labelled
    read_atoms(batch.program, batch.tokens[first_row:last_row], state, batch.hashes)
    combine_atoms(batch.program, batch.hashes)


@kernel
def _simulate(batch: _Batch, keys: Hashes, outcomes: Ints) -> None:
    """Follow the oracle, and write each step's state keys to `keys` and its move and label to `outcomes`."""
    for sentence in range(len(batch.bounds) - 1):
        first, gold = batch.bounds[sentence], batch.heads[batch.bounds[sentence] : batch.bounds[sentence + 1]]
        start(batch.system, len(gold), batch.history.states[0])
        for step in range(2 * len(gold)):
            _describe_state(batch, sentence, step)
            state, row = batch.history.states[step], 2 * first + step
            for level in range(keys.shape[1]):
                keys[row, level] = batch.hashes[batch.program.outputs[level]]
            outcomes[row, 0] = move = oracle(batch.system, gold, state)
            dependent = state[S0] if move == LEFT else state[Q0]
            outcomes[row, 1] = batch.labels[first + dependent - 1] if move == LEFT or move == RIGHT else 0
            take_step(batch.system, len(gold), batch.history, step, wide(move))


@helper
def _look_up(batch: _Batch, table: Table, threshold: int, length: int, state: Ints) -> tuple[int, int]:
    for output in batch.program.outputs:
        key = batch.hashes[output]
        low = 0
        high = len(table.keys) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if table.keys[middle] < key else (low, middle)
        best, most = NONE, 0
        for move in range(MOVES if table.keys[low] == key else 0):
            if table.counts[low, move] > most and is_legal(batch.system, length, state, move):
                best, most = move, table.counts[low, move]
        if best != NONE and table.label_counts[low, best] >= threshold:
            return wide(best), wide(table.labels[low, best])
    for move in (REDUCE, SHIFT, RIGHT):
        if is_legal(batch.system, length, state, move):
            return wide(move), wide(table.default_labels[0])
    return wide(LEFT), wide(table.default_labels[int(state[Q0] == NONE)])


@kernel
def _parse(batch: _Batch, table: Table, threshold: int) -> None:
    for sentence in range(len(batch.bounds) - 1):
        before, length = batch.bounds[sentence] - 1, wide(batch.bounds[sentence + 1] - batch.bounds[sentence])
        start(batch.system, length, batch.history.states[0])
        for step in range(2 * length):
            _describe_state(batch, sentence, step)
            state = batch.history.states[step]
            move, label = _look_up(batch, table, threshold, length, state)
            if move == LEFT or move == RIGHT:
                head, dependent = (max(state[Q0], 0), state[S0]) if move == LEFT else (state[S0], state[Q0])
                batch.heads[before + dependent], batch.labels[before + dependent] = head, label
            take_step(batch.system, length, batch.history, step, move)


class TableParser:
    def __init__(self, templates: Sequence[str], filled: Collection[Column], single_root: bool) -> None:
        resolved = SLOTS.resolve(templates, filled)
        self.system, self.tokens = ArcEager(single_root), TokenTable(attributes_of(resolved))
        self._program = compile_templates(resolved, SLOTS, self.tokens)

    def _batch(self, corpus: Corpus, heads: Ints, labels: Ints) -> _Batch:
        history, hashes = History.allocate(corpus.longest, len(SLOTS)), self._program.new_hashes()
        return _Batch(self.system, self._program, self.tokens(corpus), corpus.bounds, heads, labels, history, hashes)

    def induce(self, corpus: Corpus, heads: Ints, labels: Ints) -> Table:
        """Build the parse table by counting the oracle's moves. The trees must be projective."""
        levels, steps = len(self._program.outputs), 2 * corpus.word_count
        observed, outcomes = np.empty((steps, levels), np.uint64), np.empty((steps, 2), np.int32)
        _simulate(self._batch(corpus, heads, labels), observed, outcomes)
        keys, ids = np.unique(np.append(observed, np.uint64(0)), return_inverse=True)  # never an empty table
        cells, label_total = ids[:-1] * MOVES + np.repeat(outcomes[:, 0], levels), int(labels.max()) + 1
        pairs, frequencies = np.unique(cells * label_total + np.repeat(outcomes[:, 1], levels), return_counts=True)
        order = np.lexsort((-frequencies, pairs // label_total))
        best = order[np.unique(pairs[order] // label_total, return_index=True)[1]]
        arrays = np.zeros((3, len(keys) * MOVES), np.int32)
        arrays[0] = np.bincount(cells, minlength=arrays.shape[1])
        arrays[1:, pairs[best] // label_total] = pairs[best] % label_total, frequencies[best]
        defaults = [np.bincount(labels[(heads == 0) == is_root], minlength=1).argmax() for is_root in (False, True)]
        counts, best_labels, label_counts = arrays.reshape(3, -1, MOVES)
        return Table(keys, counts, best_labels, label_counts, np.array(defaults, np.int32))

    def _run(self, corpus: Corpus, table: Table, threshold: int) -> _Batch:
        batch = self._batch(corpus, np.zeros(corpus.word_count, np.int32), np.zeros(corpus.word_count, np.int32))
        _parse(batch, table, threshold)
        return batch

    def parse(self, corpus: Corpus, table: Table, threshold: int) -> tuple[Ints, Ints]:
        batch = self._run(corpus, table, threshold)
        return batch.heads, batch.labels

    def derive(self, sentence: Corpus, table: Table, threshold: int) -> Derivation:
        history = self._run(sentence, table, threshold).history
        return Derivation(self.system, arc_eager.LAYOUT, history.states, history.actions[:-1])
