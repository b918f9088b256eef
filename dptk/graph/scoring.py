"""These kernels find the weight rows of a part's features, and score all the parts of a sentence."""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.features.attributes import token_rows
from dptk.features.hashing import binned_distance, uniform
from dptk.features.items import MAX_ITEMS
from dptk.features.quantised import Quantised
from dptk.graph.parts import ARC, DEPENDENT, GRAND_SIBLING, GRANDCHILD, HEAD, INNER, KIND, OUTER, VALENCY, Parts
from dptk.graph.templates import BETWEEN, DEPENDENT_ITEM, HEAD_ITEM, ITEM_PAIR, PartProgram, Words
from dptk.runtime.arrays import Doubles, Floats, Hashes, Ints, Rows, Shorts
from dptk.runtime.intrinsics import prefetch
from dptk.runtime.jit import allocating, helper, inline, wide
from dptk.runtime.mixing import HALF

DROPPED = 0  # the row that the features of a dropped template go to; its weight stays 0
_BATCH_ROWS = 256  # hashed before any is looked up, so that memory accesses overlap


class Factors(NamedTuple):
    """The factors hold what each word of one sentence contributes to the hash of each feature."""

    values: Rows  # [role, position, template]; position -1 is "no word"
    shapes: Rows
    group_starts: Ints
    sizes: Rows  # [template]: the rows of the weight table, or 0 if the template is dropped
    distinct: Ints  # [position]: the words after it, without those that repeat an earlier one for BETWEEN templates
    item_starts: Ints  # [position - 1]
    items: Hashes
    item_salts: Hashes
    guide: Ints  # [position - 1]: the head that another parser chose; NONE until a caller fills it


@allocating
def _first_occurrences(signatures: Rows) -> Ints:
    """Return a table whose row p lists where each signature first occurs after p, and then a position past the end."""
    size = len(signatures)
    kinds = np.empty_like(signatures)
    count = 0
    for signature in signatures:
        kinds[count], kind = signature, 0
        while kinds[kind] != signature:
            kind += 1
        count += kind == count
    table = np.full((size, count + 1), size, np.int32)
    for position in range(size - 2, -1, -1):
        table[position, 0], filled = position + 1, 1
        for later in table[position + 1]:
            if later < size and signatures[later] != signatures[position + 1]:
                table[position, filled], filled = later, filled + 1
    return table


@allocating
def sentence_factors(program: PartProgram, words: Words, sentence: int, row_count: int) -> Factors:
    first_row, last_row = token_rows(words.bounds, sentence)
    size, templates = last_row - first_row, program.shapes.shape[1]
    values, sizes = np.zeros((4, size, templates), np.uint32), np.full(templates, row_count, np.uint32)
    signatures = np.zeros(size, np.uint32)
    for position in range(size):
        token = words.tokens[first_row + position]
        for k in range(len(program.salts)):
            role, column, template = (
                np.uint32(program.atoms[k, 0]),
                np.uint32(program.atoms[k, 1]),
                np.uint32(program.atoms[k, 2]),
            )
            values[role, position, template] ^= np.uint32(token[column] * program.salts[k] >> HALF)
        for between in range(program.group_starts[BETWEEN], program.group_starts[BETWEEN + 1]):
            signatures[position] ^= values[2, position, between]
    distinct = _first_occurrences(signatures)
    starts = words.items.starts[words.bounds[sentence] : words.bounds[sentence + 1] + 1]
    items, guide = words.items.hashes, np.full(size - 2, NONE, np.int32)
    return Factors(
        values, program.shapes, program.group_starts, sizes, distinct, starts, items, program.item_salts, guide
    )


@helper
def drop_templates(factors: Factors, rate: float, seed: np.uint64) -> None:
    for template in range(len(factors.sizes)):
        if uniform(seed, template) < rate:
            factors.sizes[template] = DROPPED


@inline
def max_part_rows(factors: Factors) -> int:
    starts = factors.group_starts
    between, items = starts[BETWEEN + 1] - starts[BETWEEN], starts[-1] - starts[HEAD_ITEM]
    return starts[BETWEEN] + between * factors.distinct.shape[1] + items * MAX_ITEMS**2


@inline
def _group_rows(factors: Factors, group: int, part: tuple[int, int, int, int, int], rows: Rows, at: int) -> int:
    head, dependent, inner, outer, shape = part
    values, first, last = factors.values, factors.group_starts[group], factors.group_starts[group + 1]
    one, two, three, four = values[0, head], values[1, dependent], values[2, inner], values[3, outer]
    shaped, target = factors.shapes[shape], np.uint64(at - first)
    for t in range(np.uint64(first), np.uint64(last)):
        feature = np.uint32(one[t] ^ two[t] ^ three[t] ^ four[t] ^ shaped[t])
        rows[target + t] = np.uint64(feature) * np.uint64(factors.sizes[t]) >> HALF
    return at + last - first


@inline
def _item_rows(
    factors: Factors, group: int, arc: tuple[int, int, int], items: tuple[int, int], rows: Rows, at: int
) -> int:
    head, dependent, shape = arc
    for t in range(factors.group_starts[group], factors.group_starts[group + 1]):
        pair = factors.items[items[0]] * factors.item_salts[0, t] ^ factors.items[items[1]] * factors.item_salts[1, t]
        feature = factors.values[0, head, t] ^ factors.values[1, dependent, t] ^ factors.shapes[shape, t]
        rows[at] = (np.uint64(feature) ^ pair >> HALF) * np.uint64(factors.sizes[t]) >> HALF
        at += 1
    return at


@inline
def _morphology_rows(factors: Factors, head: int, dependent: int, shape: int, rows: Rows, at: int) -> int:
    arc, starts = (head, dependent, shape), factors.item_starts
    for item in range(starts[dependent - 1], starts[dependent]):
        at = _item_rows(factors, DEPENDENT_ITEM, arc, (item, item), rows, at)
    for head_item in range(starts[max(head - 1, 0)], starts[head]):
        at = _item_rows(factors, HEAD_ITEM, arc, (head_item, head_item), rows, at)
        for item in range(starts[dependent - 1], starts[dependent]):
            at = _item_rows(factors, ITEM_PAIR, arc, (head_item, item), rows, at)
    return at


@inline
def _between_rows(factors: Factors, head: int, dependent: int, shape: int, rows: Rows, at: int) -> int:
    """Write the rows of the features for each distinct word between head and dependent, and return where they end."""
    later = factors.distinct[min(head, dependent)]
    values = factors.values
    count = 0
    while later[count] < max(head, dependent):
        count += 1
    for t in range(np.uint64(factors.group_starts[BETWEEN]), np.uint64(factors.group_starts[BETWEEN + 1])):
        ends = values[0, head, t] ^ values[1, dependent, t] ^ factors.shapes[shape, t]
        for k in range(count):
            feature = np.uint32(ends ^ values[2, np.uint32(later[k]), t])
            rows[np.uint64(at + k)] = np.uint64(feature) * np.uint64(factors.sizes[t]) >> HALF
        at += count
    return at


@inline
def part_rows(factors: Factors, kind: int, words: tuple[int, int, int, int], rows: Rows, at: int) -> int:
    """Write the weight rows of a part's features from `rows[at]` on, and return where they end.

    `words` holds the part's HEAD, DEPENDENT, INNER and OUTER. `rows` must have room for `max_part_rows` more.
    """
    head, dependent, inner, outer = words
    has_grandparent = kind == GRANDCHILD or kind == GRAND_SIBLING
    inner, outer = NONE if inner == head else inner, NONE if outer == head else outer
    shape = (dependent > head) | (binned_distance(abs(head - dependent)) if head else 0) << 1
    shape |= (0 if inner == NONE else binned_distance(abs(inner - dependent))) << 4
    shape |= (has_grandparent and head > outer) << 7 | (factors.guide[dependent - 1] == head) << 8
    if factors.guide[0] != NONE:  # the part's other arc goes from the grandparent, or else to the sibling
        upper, lower = (outer, head) if has_grandparent else (head, inner)
        shape |= (lower > 0 and factors.guide[lower - 1] == upper) << 9
    if kind == VALENCY:
        shape, inner = words[2] << 1, NONE
    at = _group_rows(factors, kind, (head, dependent, inner, outer, shape), rows, at)
    if kind == ARC:
        at = _between_rows(factors, head, dependent, shape, rows, at)
        if factors.group_starts[HEAD_ITEM] < len(factors.sizes):
            at = _morphology_rows(factors, head, dependent, shape, rows, at)
    return at


@inline
def listed_part_rows(factors: Factors, parts: Parts, part: int, rows: Rows, at: int) -> int:
    """Do as `part_rows` does, for the part with this number in `parts`."""
    row = parts.table[part]
    if row[KIND] == NONE:
        return at
    words = wide(row[HEAD]), wide(row[DEPENDENT]), wide(row[INNER]), wide(row[OUTER])
    return part_rows(factors, wide(row[KIND]), words, rows, at)


@allocating
def score_parts(factors: Factors, parts: Parts, weights: Floats | Shorts) -> Doubles:
    scores, ends = np.empty(len(parts.table)), np.empty(len(parts.table), np.uint32)
    rows = np.empty(_BATCH_ROWS + max_part_rows(factors), np.uint32)
    _score_parts(factors, parts, weights, rows, ends, scores)
    return scores


@allocating
def score_quantised(factors: Factors, parts: Parts, weights: Floats, quantised: Quantised) -> Doubles:
    """Do as `score_parts` does, but read the quantised weights if there are any."""
    if not len(quantised.values):
        return score_parts(factors, parts, weights)
    scores = score_parts(factors, parts, quantised.values)
    for part in range(len(scores)):
        scores[part] *= quantised.step
    return scores


@helper
def _score_parts(
    factors: Factors, parts: Parts, weights: Floats | Shorts, rows: Rows, ends: Rows, scores: Doubles
) -> None:
    scored = filled = wide(0)
    for part in range(len(scores)):
        start = filled
        ends[part] = filled = listed_part_rows(factors, parts, part, rows, filled)
        for k in range(np.uint64(start), np.uint64(filled)):
            prefetch(weights, rows[k])
        if filled >= _BATCH_ROWS or part == len(scores) - 1:
            first = 0
            for done in range(scored, part + 1):
                total = np.float32(0)
                for k in range(np.uint32(first), ends[done]):
                    total += weights[rows[k]]
                scores[done], first = total, ends[done]
            scored, filled = part + 1, 0
