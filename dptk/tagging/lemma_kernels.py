"""These kernels list the candidate lemmas of a word, choose among them, and train the choice.

A source is a template, such as "the last three letters and the tags". The evidence lists, for each value of each
source, the scripts of the training words that had that value. A word's candidates are what the first few fitting
scripts of each source make of it, and the known lemmas that it starts with.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column
from dptk.corpus.text import hash_bytes
from dptk.features.hashing import Program, combine_atoms, read_atoms, row_of
from dptk.features.language import Slots
from dptk.features.weights import sum_weights
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Bytes, Flags, Floats, Hashes, Ints, Rows
from dptk.runtime.hash_table import find_slot
from dptk.runtime.jit import helper, inline, kernel, wide
from dptk.runtime.mixing import GOLDEN
from dptk.tagging.spelling import NO_FIT, Scripts, write_edited, write_in_case

SOURCE_SLOTS = Slots(words=("w",))
SLOTS = Slots(
    words=("w",),
    numbers=("first", "script", "case", "source", "share", "votes", "known", "known.tag", "length", "end2", "end3"),
)
_WORD, _FIRST, _SCRIPT, _CASE, _SOURCE, _SHARE, _VOTES, _KNOWN, _KNOWN_TAG, _LENGTH, _END2, _END3 = range(len(SLOTS))
_FORM, _UPOS, _HEAD = int(Column.FORM), int(Column.UPOS), int(Column.HEAD)
# All this is part of the model format.
CUTS = 24  # script k < CUTS lowers the case and cuts k + 1 bytes
PLAIN_SCRIPTS = CUTS, CUTS + 1  # these two only lower the case, or change nothing; they fit every word
MAX_CANDIDATES = 12
_PER_SOURCE, _STEMS, _SHORTEST_STEM, _LONG = 3, 2, 2, 8


class Evidence(NamedTuple):
    """This is what the training words say, in hash tables whose missing value is -1."""

    dictionary: tuple[Hashes, Ints]  # a form with its tags: its commonest script
    lemmas: tuple[Hashes, Ints]  # a lemma, alone or with its part of speech: the rough logarithm of its uses
    lists: tuple[Hashes, Ints]  # a source's value: its list
    starts: Ints  # [list + 1]
    scripts: Ints  # of each list in turn, commonest first
    shares: Bytes  # for each of those scripts, a code for its share of the list and for the list's size


class Words(NamedTuple):
    text: Bytes
    fields: Ints
    tokens: Hashes  # row w + 1 is that of word w
    tag_column: int  # of `tokens`: the part of speech
    keys: Hashes  # [word, source]
    is_first: Flags


class Candidates(NamedTuple):
    bounds: Ints  # [word + 1]
    scripts: Ints
    lemmas: Hashes
    rows: Rows  # [candidate, template]


class Scratch(NamedTuple):
    forms: Bytes  # [case]: the word in that case
    sizes: Ints  # [case]
    lemma: Bytes
    scripts: Ints  # [candidate]
    lemmas: Hashes
    states: Ints  # [candidate, slot]
    tried: Ints  # [script, 2]: the last word that tried it, and the candidate that it made
    lists: Ints  # [source, 2]: where the word's list starts and ends
    hashes: Hashes


@kernel
def hash_entries(text: Bytes, fields: Ints, keys: Hashes) -> None:
    """Hash each word's form together with all its tags."""
    for word in range(len(fields)):
        form = hash_bytes(text, fields[word, _FORM], fields[word, _FORM + 1] - 1)
        keys[word] = form * GOLDEN ^ hash_bytes(text, fields[word, _UPOS], fields[word, _HEAD] - 1)


@kernel
def hash_sources(program: Program, tokens: Hashes, state: Ints, hashes: Hashes, keys: Hashes) -> None:
    for word in range(len(keys)):
        state[_WORD] = word + 1
        read_atoms(program, tokens, state, hashes)
        combine_atoms(program, hashes)
        for source in range(len(program.outputs)):
            keys[word, source] = hashes[program.outputs[source]]


@inline
def _value(table: tuple[Hashes, Ints], key: np.uint64) -> int:
    return wide(table[1][find_slot(table[0], key)])


@inline
def _propose(scripts: Scripts, evidence: Evidence, script: int, source: int, count: int, scratch: Scratch) -> int:
    """Return the number of the candidate that the script makes, or NO_FIT. A new one is written as number `count`."""
    case = scripts.cases[script]
    size = write_edited(scripts, script, scratch.forms[case], wide(scratch.sizes[case]), scratch.lemma, wide(0))
    if size == NO_FIT:
        return NO_FIT
    lemma = hash_bytes(scratch.lemma, 0, size)
    for earlier in range(count):
        if scratch.lemmas[earlier] == lemma:
            return earlier
    state, known = scratch.states[count], _value(evidence.lemmas, lemma)
    if script < CUTS and (known < 0 or size < _SHORTEST_STEM):
        return NO_FIT
    ending = 0
    for at in range(max(size - 3, 0), size):
        ending = ending << 8 | scratch.lemma[at]
    scratch.scripts[count], scratch.lemmas[count] = script, lemma
    state[_SCRIPT] = max(script, CUTS - 1)  # all cuts share their weights
    state[_CASE] = case
    state[_SOURCE] = source
    state[_SHARE] = 0
    state[_VOTES] = 0
    state[_KNOWN] = known
    state[_LENGTH] = min(size, _LONG)
    state[_END2] = ending & 0xFFFF
    state[_END3] = ending
    return count


@inline
def _propose_all(scripts: Scripts, evidence: Evidence, word: int, keys: Hashes, scratch: Scratch) -> int:
    """Write one word's candidates to the scratch space, and return how many there are."""
    count = wide(0)
    for source in range(len(keys)):  # in a loop of their own, the reads from memory overlap
        found = _value(evidence.lists, keys[source])
        scratch.lists[source, 0], scratch.lists[source, 1] = (
            evidence.starts[found],
            evidence.starts[found + 1],
        )  # empty for -1
    for source in range(len(keys)):
        fitting = 0
        for at in range(scratch.lists[source, 0], scratch.lists[source, 1]):
            script = wide(evidence.scripts[at])
            if scratch.tried[script, 0] != word:
                candidate = _propose(scripts, evidence, script, source, count, scratch)
                if candidate == count and count < MAX_CANDIDATES - _STEMS - len(PLAIN_SCRIPTS):
                    scratch.states[count, _SHARE], count = evidence.shares[at], count + 1
                scratch.tried[script, 0], scratch.tried[script, 1] = word, candidate if candidate < count else NO_FIT
            if scratch.tried[script, 1] != NO_FIT:
                scratch.states[scratch.tried[script, 1], _VOTES] += fitting == 0
                fitting += 1
                if fitting == _PER_SOURCE:
                    break
    for script in PLAIN_SCRIPTS:
        if scratch.tried[script, 0] != word or scratch.tried[script, 1] == NO_FIT:
            count += _propose(scripts, evidence, script, len(keys), count, scratch) == count
    stems = 0
    for script in range(min(CUTS, scratch.sizes[0] - _SHORTEST_STEM)):
        candidate = _propose(scripts, evidence, script, len(keys) + 1 + stems, count, scratch)
        count, stems = count + (candidate == count), stems + (candidate != NO_FIT)
        if stems == _STEMS:
            break
    return count


@kernel
def list_candidates(
    scripts: Scripts,
    evidence: Evidence,
    program: Program,
    row_count: int,
    words: Words,
    scratch: Scratch,
    found: Candidates,
) -> None:
    for word in range(len(words.fields)):
        start, end = wide(words.fields[word, _FORM]), words.fields[word, _FORM + 1] - 1
        for case in range(len(scratch.forms)):
            scratch.sizes[case] = write_in_case(scripts.shifts, case, words.text, start, end, scratch.forms[case])
        count, first = _propose_all(scripts, evidence, word, words.keys[word], scratch), found.bounds[word]
        for k in range(count):
            state, with_tag = scratch.states[k], scratch.lemmas[k] ^ words.tokens[word + 1, words.tag_column]
            found.scripts[first + k], found.lemmas[first + k] = scratch.scripts[k], scratch.lemmas[k]
            state[_WORD], state[_FIRST] = word + 1, words.is_first[word]
            state[_KNOWN_TAG] = _value(evidence.lemmas, with_tag) if state[_KNOWN] >= 0 else -1
            read_atoms(program, words.tokens, state, scratch.hashes)
            combine_atoms(program, scratch.hashes)
            for template in range(len(program.outputs)):
                found.rows[first + k, template] = row_of(scratch.hashes[program.outputs[template]], row_count)
        found.bounds[word + 1] = first + count


@helper
def _best(found: Candidates, word: int, weights: Floats, handicapped: int, margin: float) -> int:
    best, best_score = wide(found.bounds[word]), -np.inf
    for candidate in range(found.bounds[word], found.bounds[word + 1]):
        score = sum_weights(weights, found.rows[candidate], found.rows.shape[1]) - margin * (candidate == handicapped)
        if score > best_score:
            best, best_score = wide(candidate), score
    return best


@kernel
def choose_candidates(found: Candidates, weights: Floats, chosen: Ints) -> None:
    for word in range(len(chosen)):
        chosen[word] = _best(found, word, weights, wide(-1), 0.0)


@kernel
def learn_choices(found: Candidates, right: Ints, margin: float, order: Ints, perceptron: Perceptron) -> int:
    """Train on the words in `order`, and return how many of them caused an update."""
    updates = 0
    for word in order:
        rival = _best(found, wide(word), perceptron.weights, wide(right[word]), margin)
        if rival != right[word]:
            update(perceptron, found.rows[right[word]], found.rows.shape[1], 0, 1.0)
            update(perceptron, found.rows[rival], found.rows.shape[1], 0, -1.0)
            updates += 1
        perceptron.clock[0] += 1
    return updates
