"""These kernels find where a tree breaks the rules of `ud.guidelines`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.text import hash_bytes
from dptk.features.attributes import hash_name
from dptk.runtime.arrays import Bytes, Flags, Hashes, Ints
from dptk.runtime.jit import helper, inline, kernel, wide
from dptk.ud import guidelines
from dptk.ud.inventory import RELATIONS, TAGS

TAG_NAMES = (*sorted(TAGS), "_")
_UNKNOWN, _ADV, _PART, _PROPN, _X = map(TAG_NAMES.index, ("_", "ADV", "PART", "PROPN", "X"))
# A word's traits are one number: its tag, the tag that counts for its relation, and these flags.
TAG_BITS, TAG_MASK = 5, 31
_NEGATIVE, _POSSESSIVE, _TYPO, BARE, CLINGING = (1 << bit for bit in range(10, 15))
_ITEMS = {"Polarity=Neg": _NEGATIVE, "Poss=Yes": _POSSESSIVE, "Typo=Yes": _TYPO}
# These flags describe a label.
_RIGHTWARDS, _SUBJECT, _OBJECT, _NOMINAL, _PREDICATING, _FOR_POSSESSIVES = (1 << bit for bit in range(6))
_ADVMOD, _DET, _FIXED, _GOESWITH, _OBL, PUNCT, CHOOSABLE = (1 << bit for bit in range(6, 13))
# These name the rules.
RULES = "tags", "leaves", "direction", "arguments", "obliques", "punctuation", "goeswith"
_TAGS, _LEAVES, _DIRECTION, _ARGUMENTS, _OBLIQUES, _PUNCTUATION, _GOING_WITH = (1 << bit for bit in range(len(RULES)))
_GRAVE = 8  # Crossing punctuation weighs 1 and another fault this, since a further change can always move a mark.
_BAR, _BLANK, _E, _P, _T = b"|_EPT"
_IS_NOMINAL = np.isin(TAG_NAMES, list(guidelines.NOMINAL_TAGS))
_UPOS, _FEATS, _LEMMA, _MISC = int(Column.UPOS), int(Column.FEATS), int(Column.LEMMA), int(Column.MISC)


class Rules(NamedTuple):
    kept: int  # the flags of the rules that are checked
    kinds: Ints  # [label]
    takes_tag: Flags  # [label, tag]
    takes_child: Flags  # [label, the child's label]

    @staticmethod
    def of(labels: Sequence[str], kept: Sequence[str]) -> "Rules":
        bases = [label.partition(":")[0] for label in labels]
        sets = {_RIGHTWARDS: guidelines.HEAD_COMES_FIRST, _NOMINAL: guidelines.NOMINAL_RELATIONS, _OBJECT: {"obj"}}
        sets |= {_PREDICATING: {"cop", *guidelines.SUBJECTS}, _FOR_POSSESSIVES: guidelines.CHILDREN_OF_POSSESSIVES}
        sets |= {_ADVMOD: {"advmod"}, _DET: {"det"}, _FIXED: {"fixed"}, _GOESWITH: {"goeswith"}, _OBL: {"obl"}}
        sets |= {PUNCT: {"punct"}, CHOOSABLE: RELATIONS - {"dep", "root"}}
        kinds = [sum(flag for flag, names in sets.items() if base in names) for base in bases]
        subjects = [
            base in guidelines.SUBJECTS and label != f"{base}:outer" for base, label in zip(bases, labels, strict=True)
        ]
        tags = [{"_", *guidelines.TAGS_OF.get(base, guidelines.TAGS_OF_OTHERS)} for base in bases]
        return Rules(
            sum(1 << RULES.index(name) for name in kept),
            (np.array(kinds) + _SUBJECT * np.array(subjects)).astype(np.int32),
            np.array([[tag in own for tag in TAG_NAMES] for own in tags]),
            np.array([[child in guidelines.CHILDREN_OF.get(base, bases) for child in bases] for base in bases]),
        )


@inline
def _place(key: np.uint64, keys: Hashes) -> int:
    place = 0
    while place < len(keys) and keys[place] != key:
        place += 1
    return place


@kernel
def _read_traits(text: Bytes, fields: Ints, tags: Hashes, items: Hashes, flags: Ints, traits: Ints) -> None:
    """`items` has ExtPos with each tag, and then the features that have `flags`."""
    for word in range(len(fields)):
        tag = outer = _place(hash_bytes(text, fields[word, _UPOS], fields[word, _UPOS + 1] - 1), tags)
        start, end = wide(fields[word, _FEATS]), wide(fields[word, _FEATS + 1]) - 1
        has_no_lemma = fields[word, _LEMMA + 1] - fields[word, _LEMMA] == 2 and text[fields[word, _LEMMA]] == _BLANK
        own = BARE if end - start == 1 and has_no_lemma else 0
        for at in range(start, end + 1):
            if at == end or text[at] == _BAR:
                if text[start] == _E or text[start] == _T or (text[start] == _P and at - start <= 12):
                    item = _place(hash_bytes(text, start, at), items)
                    outer = item if item < len(tags) else outer
                    own |= flags[item - len(tags)] if len(tags) <= item < len(items) else 0
                start = at + 1
        start = wide(fields[word, _MISC])
        if fields[word, _MISC + 1] - start > 13 and hash_bytes(text, start, start + 13) == items[-1]:
            own |= CLINGING
        traits[word] = tag | outer << TAG_BITS | own


def traits_of(corpus: Corpus) -> Ints:
    names = TAG_NAMES[:-1], [*(f"ExtPos={tag}" for tag in TAG_NAMES[:-1]), *_ITEMS, "SpaceAfter=No"]
    tags, items = (np.array(list(map(hash_name, own)), np.uint64) for own in names)
    traits = np.empty(corpus.word_count, np.int32)
    _read_traits(corpus.text, corpus.fields, tags, items, np.array([*_ITEMS.values(), 0], np.int32), traits)
    return traits


@inline
def is_below(heads: Ints, word: int, top: int) -> bool:
    """Tell whether a word is in another's subtree, or is that one. Words count from 1."""
    while word and word != top:
        word = wide(heads[word - 1])
    return word == top


@helper
def _crosses(heads: Ints, word: int) -> bool:
    """Tell whether a word's own arc has a gap, or another arc passes over the word but not over its head."""
    head = wide(heads[word - 1])
    for other in range(min(word, head) + 1, max(word, head)):
        if not is_below(heads, other, head):
            return True
    for other in range(1, len(heads) + 1):
        low, high = min(other, wide(heads[other - 1])), max(other, wide(heads[other - 1]))
        if low < word < high and not low <= head <= high and not is_below(heads, word, wide(heads[other - 1])):
            return True
    return False


@helper
def has_no_crossing(heads: Ints, stack: Ints) -> bool:
    """Tell this in one pass, by reducing the tree as a shift-reduce parser would. `stack` has two rows."""
    for word in range(len(heads) + 1):
        stack[1, word] = 0
    for word in range(len(heads)):
        stack[1, heads[word]] += 1
    stack[0, 0] = size = 0
    for word in range(1, len(heads) + 1):
        size += 1
        stack[0, size] = word
        while size:
            left, right = stack[0, size - 1], stack[0, size]
            if left and heads[left - 1] == right and not stack[1, left]:
                stack[0, size - 1], stack[1, right] = right, stack[1, right] - 1
            elif heads[right - 1] == left and not stack[1, right]:
                stack[1, left] -= 1
            else:
                break
            size -= 1
    return size == 0


@helper
def find_faults(rules: Rules, heads: Ints, labels: Ints, traits: Ints, scratch: Ints, broken: Ints) -> int:
    """Write the flags of the rules that each word's arc breaks, and return the weight of all faults."""
    is_projective, total = has_no_crossing(heads, scratch), 0
    below, twice = scratch[0], scratch[1]  # the kinds of each word's dependents, and those that repeat
    for word in range(len(heads) + 1):
        below[word] = twice[word] = 0
    for word in range(len(heads)):
        twice[heads[word]] |= below[heads[word]] & rules.kinds[labels[word]]
        below[heads[word]] |= rules.kinds[labels[word]]
    for word in range(len(heads)):
        head, label, own = wide(heads[word]), labels[word], traits[word]
        kind, tag, outer = rules.kinds[label], own & TAG_MASK, own >> TAG_BITS & TAG_MASK
        found = 0 if rules.takes_tag[label, outer] and not (outer == _PROPN and below[word + 1] & _FIXED) else _TAGS
        if head:
            above, theirs = rules.kinds[labels[head - 1]], traits[head - 1]
            if not rules.takes_child[labels[head - 1], label]:
                negates = kind & _ADVMOD and own & _NEGATIVE and (tag == _ADV or tag == _PART) and not above & PUNCT
                found |= (
                    0 if negates or (above & _DET and theirs & _POSSESSIVE and kind & _FOR_POSSESSIVES) else _LEAVES
                )
            found |= _DIRECTION if kind & _RIGHTWARDS and head > word else 0
            found |= _ARGUMENTS if kind & twice[head] & (_SUBJECT | _OBJECT) else 0
            if kind & _OBL and above & _NOMINAL and _IS_NOMINAL[theirs & TAG_MASK] and not below[head] & _PREDICATING:
                found |= _OBLIQUES
            found |= _PUNCTUATION if kind & PUNCT and not is_projective and _crosses(heads, word + 1) else 0
            if kind & _GOESWITH:
                follows = head == word or (
                    word and heads[word - 1] == head and rules.kinds[labels[word - 1]] & _GOESWITH
                )
                is_sound = follows and tag == _X and own & BARE and theirs & _TYPO and not traits[word - 1] & CLINGING
                found |= 0 if is_sound else _GOING_WITH
        broken[word] = found = found & rules.kept
        total, found = total + (found & _PUNCTUATION != 0), found & ~_PUNCTUATION
        while found:
            total, found = total + _GRAVE, found & (found - 1)
    return total


@kernel
def _find_all(rules: Rules, bounds: Ints, heads: Ints, labels: Ints, traits: Ints, scratch: Ints, broken: Ints) -> None:
    for sentence in range(len(bounds) - 1):
        start, end = bounds[sentence], bounds[sentence + 1]
        find_faults(rules, heads[start:end], labels[start:end], traits[start:end], scratch, broken[start:end])


def broken_rules(rules: Rules, corpus: Corpus, heads: Ints, labels: Ints, traits: Ints) -> Ints:
    """Return the flags of the rules that each word's arc breaks. The sentences must be trees."""
    broken = np.empty_like(heads)
    _find_all(rules, corpus.bounds, heads, labels, traits, np.empty((2, corpus.longest + 2), np.int32), broken)
    return broken
