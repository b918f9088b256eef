"""The lexicon records the tokens and words of the treebank, as evidence for the classifiers.

A classifier that met only known words in training would trust the lexicon too much. So the training text is cut into
folds, an entry records the folds that have it, and in training a passage cannot see what only its own fold has.
"""

from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Hashes, Ints
from dptk.runtime.hash_table import EMPTY, find_slot, new_table
from dptk.runtime.intrinsics import count_bits
from dptk.runtime.jit import inline, wide

FOLDS = 16
ALL_FOLDS = (1 << FOLDS) - 1
# An entry has the folds in which the string is a token, a word and a multiword token; its commonest tag, from 1; its
# commonest multiword rule, from 1; and the folds in which it begins a longer word. Every start of a token has an entry.
TOKEN_FOLDS, WORD_FOLDS, MULTIWORD_FOLDS, TAG, RULE, START_FOLDS = range(6)
FOLD_COLUMNS = [TOKEN_FOLDS, WORD_FOLDS, MULTIWORD_FOLDS, START_FOLDS]
ENTRY_WIDTH = 6
ABSENT = 0  # the number of an entry of zeros


class Lexicon(NamedTuple):
    slots: Hashes
    numbers: Ints  # [slot]: an index into `entries`
    entries: Ints

    @staticmethod
    def of(keys: Hashes, entries: Ints) -> "Lexicon":
        numbers = np.arange(1, len(keys) + 1, dtype=np.int32)
        slots, numbers = new_table(keys[keys != EMPTY], numbers[keys != EMPTY], ABSENT)
        return Lexicon(slots, numbers, np.vstack([np.zeros((1, ENTRY_WIDTH), np.int32), entries]))


@inline
def entry_of(lexicon: Lexicon, key: np.uint64) -> int:
    return wide(lexicon.numbers[find_slot(lexicon.slots, key)])


@inline
def tag_of(lexicon: Lexicon, entry: int, column: int, visible: int) -> int:
    """Return the entry's tag if one of the visible folds has it as a token or word, as `column` says, or else 0."""
    return wide(lexicon.entries[entry, TAG]) if lexicon.entries[entry, column] & visible else 0


@inline
def rarity_of(lexicon: Lexicon, entry: int, visible: int) -> int:
    """Return 0 for a string that is rarely a token, 1 if it then begins a longer word, and 2 or 3 if it is common."""
    folds = count_bits(wide(lexicon.entries[entry, TOKEN_FOLDS] & visible))
    return 2 + (folds >= 6) if folds >= 3 else wide(lexicon.entries[entry, START_FOLDS] & visible > 0)
