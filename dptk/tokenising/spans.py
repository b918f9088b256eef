"""This module describes spans of graphemes, whether pieces or tokens, by the attributes that templates read."""

from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Hashes, Ints
from dptk.runtime.jit import kernel, wide
from dptk.tokenising.graphemes import RADIX, Graphemes, extend_hash
from dptk.tokenising.lexicon import TOKEN_FOLDS, Lexicon, entry_of, rarity_of, tag_of

SPAN_ATTRIBUTES: tuple[str, ...] = (
    "w",
    "shape",
    "kind",
    "space",
    "length",
    "first",
    "last",
    "suffix2",
    "suffix3",
    "tag",
)
SPAN_ATTRIBUTES += "prefix2", "prefix3", "rarity"
FORM, SHAPE, KIND, SPACE, LENGTH, FIRST, LAST, SUFFIX2, SUFFIX3, KNOWN_TAG, PREFIX2, PREFIX3, RARITY = range(13)
OWN = len(SPAN_ATTRIBUTES)  # each classifier keeps attributes of its own from this column on
_COLUMNS = OWN + 8
_LONG = 8


class Spans(NamedTuple):
    starts: Ints  # [span + 1]: its first grapheme
    bounds: Ints  # [passage + 1]: its first span
    visible: Ints  # [passage]: the folds of the lexicon that it can see
    entries: Ints  # [span]: in the lexicon
    table: Hashes  # [span, attribute]


@kernel
def _describe(graphemes: Graphemes, lexicon: Lexicon, spans: Spans) -> None:
    table = spans.table
    for passage in range(len(spans.visible)):
        for span in range(spans.bounds[passage], spans.bounds[passage + 1]):
            start, end = wide(spans.starts[span]), wide(spans.starts[span + 1])
            shape, previous = np.uint64(graphemes.scripts[start]), 0
            for at in range(start, end):
                if graphemes.kinds[at] != previous:
                    previous = wide(graphemes.kinds[at])
                    shape = shape * RADIX + np.uint64(previous)
            form = extend_hash(np.uint64(0), graphemes, start, end)
            spans.entries[span] = entry = entry_of(lexicon, form)
            table[span, FORM] = form
            table[span, SHAPE] = shape
            table[span, KIND] = graphemes.kinds[start]
            table[span, SPACE], table[span, LENGTH] = graphemes.spaced[start], min(end - start, _LONG)
            table[span, FIRST], table[span, LAST] = graphemes.ids[start], graphemes.ids[end - 1]
            table[span, SUFFIX2] = extend_hash(np.uint64(0), graphemes, max(start, end - 2), end)
            table[span, SUFFIX3] = extend_hash(np.uint64(0), graphemes, max(start, end - 3), end)
            table[span, PREFIX2] = extend_hash(np.uint64(0), graphemes, start, min(start + 2, end))
            table[span, PREFIX3] = extend_hash(np.uint64(0), graphemes, start, min(start + 3, end))
            table[span, RARITY] = rarity_of(lexicon, entry, wide(spans.visible[passage]))
            table[span, KNOWN_TAG] = tag_of(lexicon, entry, TOKEN_FOLDS, wide(spans.visible[passage]))


def describe_spans(graphemes: Graphemes, starts: Ints, lexicon: Lexicon, visible: Ints) -> Spans:
    """Describe the spans that start at these graphemes, among which is the first of every passage."""
    spans = Spans(
        starts=np.append(starts, len(graphemes.ids)).astype(np.int32),
        bounds=np.searchsorted(starts, graphemes.bounds).astype(np.int32),
        visible=visible,
        entries=np.empty(len(starts), np.int32),
        table=np.zeros((len(starts), _COLUMNS), np.uint64),
    )
    _describe(graphemes, lexicon, spans)
    return spans
