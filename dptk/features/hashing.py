"""This module compiles templates to index arrays, and finds the weight rows of a state's features.

A state is a vector with a value for each slot; `dptk.features.language` explains slots and atoms. An atom's hash is
its value times an odd constant of its own (its salt), and a feature's hash is the XOR of those of its atoms.
Templates that start alike share those XORs. All this is part of the model format.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from dptk.features.attributes import TokenTable, hash_name
from dptk.features.language import Atom, Slots, Template
from dptk.runtime.arrays import Floats, Hashes, Ints, Rows, Shorts
from dptk.runtime.backends import with_fall_back
from dptk.runtime.intrinsics import CACHE_LINE, call_unrolled, can_call, prefetch
from dptk.runtime.jit import helper, inline
from dptk.runtime.mixing import GOLDEN, HALF, scramble

ENOUGH_WORDS = 1500  # for machine code to repay the hundredths of a second that making it takes


class Program(NamedTuple):
    """A program says how to compute a vector of hashes: the word atoms, then the number atoms, then the XORs."""

    slots: Rows  # [atom]
    columns: Rows  # [word atom]: of the token table
    salts: Hashes  # [atom]
    lefts: Rows  # [XOR]: its two operands, earlier in the vector
    rights: Rows
    outputs: Rows  # [template]: its place in the vector
    address: int = 0  # of its own machine code, if `unrolled` has made it
    row_count: int = -1  # of the weight tables that this code serves

    def new_hashes(self) -> Hashes:
        return np.zeros(len(self.slots) + len(self.lefts), np.uint64)


def compile_templates(
    templates: Sequence[Template], slots: Slots, table: TokenTable, also_read: Collection[Atom] = ()
) -> Program:
    """Return the program that hashes the templates. Atoms in `also_read` join the signature of `read_atoms`."""
    uses = Counter(atom for template in templates for atom in template)
    atoms = sorted({*uses, *also_read}, key=lambda atom: (atom.attribute is None, atom.stable_name))
    place = {atom: k for k, atom in enumerate(atoms)}
    xors: dict[tuple[int, int], int] = {}
    outputs = []
    for template in templates:
        first, *rest = sorted(template, key=lambda atom: (-uses[atom], place[atom]))
        node = place[first]
        for atom in rest:
            node = xors.setdefault((node, place[atom]), len(atoms) + len(xors))
        outputs.append(node)
    return Program(
        slots=np.array([slots.index(atom.slot) for atom in atoms], np.uint32),
        columns=np.array([table.attributes.index(a.attribute) for a in atoms if a.attribute], np.uint32),
        salts=np.array([hash_name(atom.stable_name) | 1 for atom in atoms], np.uint64),
        lefts=np.array([left for left, _ in xors], np.uint32),
        rights=np.array([right for _, right in xors], np.uint32),
        outputs=np.array(outputs, np.uint32),
    )


def unrolled(program: Program, words: int, weights: Floats | Shorts, width: int) -> Program:
    """Return the program with machine code for tables like `weights`, if the back end can make it and it pays."""
    if words < ENOUGH_WORDS:
        return program
    row_count = len(weights) - width
    address = with_fall_back(lambda backend: backend.unroll(program, row_count, weights.itemsize, width))
    return program._replace(address=address, row_count=row_count)


@inline
def read_atoms(program: Program, tokens: Hashes, state: Ints, hashes: Hashes) -> np.uint64:
    """Hash the atoms of `state`, and return a signature of them all."""
    signature = np.uint64(0)
    for k in range(len(program.columns)):
        hashes[k] = value = tokens[state[program.slots[k]], program.columns[k]] * program.salts[k]
        signature ^= value
    for k in range(np.uint64(len(program.columns)), np.uint64(len(program.slots))):
        hashes[k] = value = scramble(np.uint64(state[program.slots[k]]) + program.salts[k])
        signature ^= value
    return signature


@inline
def row_of(feature: np.uint64, row_count: int) -> np.uint64:
    """Return a feature's row in the weight table, by mixing its hash and scaling the top 32 bits to the table."""
    return ((feature * GOLDEN) >> HALF) * np.uint64(row_count) >> HALF


@inline
def combine_atoms(program: Program, hashes: Hashes) -> None:
    """Combine the hashes from `read_atoms`, so that the feature of template t is `hashes[program.outputs[t]]`."""
    atoms = np.uint64(len(program.slots))
    for k in range(np.uint64(len(program.lefts))):
        hashes[atoms + k] = hashes[program.lefts[k]] ^ hashes[program.rights[k]]


@helper
def _interpret(program: Program, tokens: Hashes, state: Ints, hashes: Hashes, row_count: int, rows: Rows) -> np.uint64:
    signature = read_atoms(program, tokens, state, hashes)
    combine_atoms(program, hashes)
    for k in range(len(program.outputs)):
        rows[k] = row_of(hashes[program.outputs[k]], row_count)
    return signature


@inline
def find_rows(
    program: Program, tokens: Hashes, state: Ints, hashes: Hashes, weights: Floats | Shorts, width: int, rows: Rows
) -> np.uint64:
    """Write each template's weight row, and return the state's signature. Machine code also starts to fetch them."""
    if can_call(program.address) and program.row_count == len(weights) - width:
        return call_unrolled(program.address, tokens, state, weights, rows)
    return _interpret(program, tokens, state, hashes, len(weights) - width, rows)


@helper
def extract(
    program: Program, tokens: Hashes, state: Ints, hashes: Hashes, weights: Floats | Shorts, width: int, rows: Rows
) -> int:
    """Write the rows of all features of `state`, start to fetch them whole, and return how many there are."""
    find_rows(program, tokens, state, hashes, weights, width, rows)
    stride = CACHE_LINE // weights.itemsize
    for column in range(0, 0 if can_call(program.address) else width + stride - 1, stride):
        for k in range(len(program.outputs)):
            prefetch(weights, rows[k] + min(column, width - 1))
    return len(program.outputs)


@inline
def uniform(seed: np.uint64, draw: int) -> float:
    """Return a random number in [0, 1): the one at index `draw` in the SplitMix64 stream of `seed`."""
    return (scramble(seed + np.uint64(draw + 1) * GOLDEN) >> HALF) / 2.0**32


@helper
def drop_out(values: Rows, count: int, rate: float, seed: np.uint64, kept: Rows) -> int:
    """Copy each of the first `count` values to `kept` with probability `1 - rate`; return how many."""
    size = 0
    for k in range(count):
        kept[size] = values[k]
        size += uniform(seed, k) >= rate
    return size


@inline
def binned_distance(distance: int) -> int:
    """Return the value of a `dist` slot: the distance itself up to 5, then 6 for up to 10, and 7 beyond."""
    return min(distance, 5) + (distance > 5) + (distance > 10)
