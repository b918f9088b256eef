"""The forms of a user's lexicon bind the tokeniser: wherever the text has one, it is one word."""

import unicodedata
from collections.abc import Collection

import numpy as np

from dptk.runtime.arrays import Bytes, Hashes, Ints
from dptk.runtime.hash_table import find_slot, new_table
from dptk.runtime.jit import kernel, wide
from dptk.tokenising.graphemes import Graphemes, extend_hash, graphemes_of, hash_prefixes, hash_spans
from dptk.tokenising.pieces import JOINED
from dptk.tokenising.spacing import is_unspaced

_START, _WHOLE = 1, 2  # what a string is of some listed form


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("’", "'").split())


@kernel
def _matches(graphemes: Graphemes, table: tuple[Hashes, Ints], starts: Ints) -> Ints:
    """Return the first grapheme and the end of each stretch that spells a form, apart from its case and spaces."""
    found, count = np.empty((4 * len(starts), 2), np.int32), 0
    passage = 0
    for start in starts:
        while graphemes.bounds[passage + 1] <= start:
            passage += 1
        state = np.uint64(0)
        for at in range(wide(start), wide(graphemes.bounds[passage + 1])):
            state = extend_hash(state, graphemes, at, at + 1)
            kind = table[1][find_slot(table[0], state)]
            if not kind:
                break
            if kind == _WHOLE and count < len(found):
                found[count, 0], found[count, 1] = start, at + 1
                count += 1
    return found[:count]


class BoundForms:
    def __init__(self, forms: Collection[str]) -> None:
        self._forms = set(map(_plain, forms))
        graphemes = graphemes_of(sorted(self._forms))
        keys = hash_prefixes(graphemes, graphemes.bounds), hash_spans(graphemes, graphemes.bounds)
        kinds = np.repeat(np.array([_START, _WHOLE], np.int32), list(map(len, keys)))
        self._table = new_table(np.concatenate(keys), kinds, 0)

    def _is_listed(self, text: str, start: int, end: int) -> bool:
        """Tell whether the text is a form, perhaps with capitals for its small letters, and is not part of a word."""
        for inner, outer in ((text[start], text[max(start - 1, 0) : start]), (text[end - 1], text[end : end + 1])):
            if outer.isalpha() and not (is_unspaced(inner) or is_unspaced(outer) or inner in "'’"):
                return False
        form = _plain(text[start:end])
        return not self._forms.isdisjoint((form, form[0].lower() + form[1:], form.lower() * form.isupper()))

    def find(self, text: str, graphemes: Graphemes, states: Bytes) -> Ints:
        """Return the first grapheme and the end of each form in the text. The earlier and then the longer one wins."""
        found = _matches(graphemes, self._table, np.flatnonzero(states[:-1] != JOINED).astype(np.int32))
        found = found[np.lexsort((-found[:, 1], found[:, 0]))]
        places = np.column_stack([found, graphemes.starts[found[:, 0]], graphemes.ends[found[:, 1] - 1]])
        kept = [(0, 0)]
        for first, last, start, end in places[states[found[:, 1]] != JOINED].tolist():
            if first >= kept[-1][1] and self._is_listed(text, start, end):
                kept.append((first, last))
        return np.array(kept, np.int32)[1:]
