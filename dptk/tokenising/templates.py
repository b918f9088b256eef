"""This module holds the feature templates of the tokeniser's classifiers.

A classifier looks at a place between two spans of text. In a template such as `l1.w r1.shape`, `l1` to `l9` are the
spans to the left of the place and `r1` to `r9` those to its right, and an attribute follows the full stop.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Floats, Hashes, Ints, Rows, offsets_of
from dptk.runtime.errors import suggest
from dptk.runtime.jit import helper, wide
from dptk.runtime.mixing import GOLDEN, HALF, scramble

ROW_WIDTH = 8  # no classifier reads further than this from the start of a feature's row
_OUTSIDE = np.uint64(0x5851F42D4C957F2D)  # every attribute of a span beyond the passage


class Classifier(NamedTuple):
    offsets: Ints  # [atom]: its span, counted from the one to the right of the place
    columns: Ints  # [atom]: its attribute
    bounds: Ints  # [template + 1]: its first atom
    weights: Floats


class Noise(NamedTuple):
    """In training, a wrong choice gets a head start of `margin`, and a share `dropout` of the features is left out."""

    margin: float = 0.0
    dropout: float = 0.0
    seed: int = 0


def parse_atom(atom: str, attributes: Sequence[str]) -> tuple[int, int]:
    """Return an atom's offset and column."""
    if not (match := re.fullmatch(r"([lr])([1-9])\.(\w+)", atom)):
        raise ValueError(f"'{atom}' is not a span and an attribute; write one such as l1.w or r2.shape")
    if match[3] not in attributes:
        raise ValueError(f"unknown attribute '{match[3]}'; {suggest(match[3], attributes)}")
    return -int(match[2]) if match[1] == "l" else int(match[2]) - 1, attributes.index(match[3])


def new_classifier(templates: Sequence[str], attributes: Sequence[str], weights: Floats) -> Classifier:
    atoms = [parse_atom(atom, attributes) for template in templates for atom in template.split()]
    offsets, columns = np.array(atoms, np.int32).reshape(-1, 2).T.copy()
    return Classifier(offsets, columns, offsets_of(np.array([len(one.split()) for one in templates])), weights)


@helper
def find_rows(classifier: Classifier, table: Hashes, place: int, first: int, end: int, noise: Noise, rows: Rows) -> int:
    """Write the weight rows of a place's features, and return their number. The passage is `table[first:end]`."""
    count, size = 0, np.uint64(len(classifier.weights) - ROW_WIDTH)
    for template in range(len(classifier.bounds) - 1):
        if noise.dropout > 0:
            draw = scramble(np.uint64(noise.seed) * GOLDEN + np.uint64(place * len(rows) + template))
            if (draw >> HALF) < noise.dropout * 2**32:
                continue
        state = np.uint64(template + 1) * GOLDEN
        for atom in range(classifier.bounds[template], classifier.bounds[template + 1]):
            span = place + wide(classifier.offsets[np.uint64(atom)])
            column = np.uint64(classifier.columns[np.uint64(atom)])
            state = (state ^ (table[np.uint64(span), column] if first <= span < end else _OUTSIDE)) * GOLDEN
            state ^= state >> HALF
        rows[count] = (state * GOLDEN >> HALF) * size >> HALF
        count += 1
    return count
