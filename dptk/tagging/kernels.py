"""These kernels tag a sentence from left to right, and train the tagger.

The combinations of tags seen in training form a tree whose levels are UPOS, XPOS and FEATS, and a word's tags are a
path down that tree. Every choice on the path reads the same features. Each node has its own weight for a feature,
found at the node's number from the start of the feature's row. Further training gives new nodes the next free numbers,
so that no weight has to move.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.features.attributes import token_rows
from dptk.features.hashing import Program, drop_out, extract
from dptk.features.language import Slots
from dptk.features.weights import sum_rows, sum_weights
from dptk.learning.perceptron import Perceptron, example_seed, update
from dptk.runtime.arrays import Floats, Hashes, Ints, Rows
from dptk.runtime.intrinsics import sum_16_columns
from dptk.runtime.jit import helper, kernel, wide

LEVELS = 3
SLOTS = Slots(
    words=("w",), numbers=("prev.upos", "prev.xpos", "prev.feats", "prev2.xpos", "class", "next.class", "next2.class")
)
_WORD, _PREVIOUS, _BEFORE_PREVIOUS, _CLASS = map(SLOTS.index, ("w", "prev.upos", "prev2.xpos", "class"))
_RULED_OUT = 1e5
LANES = 16  # scores are summed this many at a time


class Classifier(NamedTuple):
    program: Program
    weights: Floats
    first_child: Ints  # [node]: children are listed consecutively; node 0 is the top
    values: Ints  # [node]: its tag, as an id within its level
    numbers: Ints  # [node]: from 1, and rising among siblings
    width: int  # of the table's rows: all the offsets


class Words(NamedTuple):
    tokens: Hashes
    bounds: Ints
    classes: Ints  # [word]: the set of tags that the lexicon gives it
    tags: Ints  # [word, level]: given tags, with NONE for the rest
    listed: Ints  # [word, 2]: its span of `analyses`; this has no rows if there is no user's lexicon
    analyses: Ints  # [analysis, level]: NONE allows any tag


class Lesson(NamedTuple):
    """A lesson holds the settings of the tagger's training."""

    margin: float
    dropout: float
    seed: int


class _Scratch(NamedTuple):
    state: Ints
    hashes: Hashes
    rows: Rows
    scores: Floats
    chosen: Ints  # [level]: the word's tags so far


def new_scratch(classifier: Classifier) -> _Scratch:
    program, most = classifier.program, int(np.diff(classifier.first_child).max())
    rows, scores = np.empty(len(program.outputs), np.uint32), np.empty(max(most, LANES), np.float32)
    return _Scratch(np.empty(len(SLOTS), np.int32), program.new_hashes(), rows, scores, np.empty(LEVELS, np.int32))


@helper
def _features(model: Classifier, words: Words, sentence: int, word: int, scratch: _Scratch) -> int:
    state, (first_row, last_row) = scratch.state, token_rows(words.bounds, sentence)
    state[_WORD] = word - words.bounds[sentence] + 1
    if state[_WORD] == 1:
        for slot in range(_PREVIOUS, _CLASS):
            state[slot] = NONE
    for k in range(3):
        state[_CLASS + k] = words.classes[word + k] if word + k < words.bounds[sentence + 1] else -2
    tokens, table = words.tokens[first_row:last_row], model.weights[: len(model.weights) - model.width]
    return extract(model.program, tokens, state, scratch.hashes, table, wide(LANES), scratch.rows)


@helper
def _score_children(model: Classifier, node: int, count: int, scratch: _Scratch) -> None:
    first = model.first_child[node]
    offset, children = model.numbers[first] - 1, model.first_child[node + 1] - first
    if children <= LANES:
        sum_16_columns(model.weights[offset:], scratch.rows, count, scratch.scores)
    else:
        sum_rows(model.weights[offset:], scratch.rows, count, scratch.scores[:children])
    while model.numbers[first + children - 1] != offset + children:  # this child was added later
        children -= 1
        scratch.scores[children] = sum_weights(
            model.weights[model.numbers[first + children] - 1 :], scratch.rows, count
        )


@helper
def _best_child(model: Classifier, node: int, scratch: _Scratch) -> int:
    best = 0
    for child in range(1, model.first_child[node + 1] - model.first_child[node]):
        best = child if scratch.scores[child] > scratch.scores[best] else best
    return model.first_child[node] + best


@helper
def _child_with(model: Classifier, node: int, value: int) -> int:
    for child in range(model.first_child[node], model.first_child[node + 1] if value != NONE else 0):
        if model.values[child] == value:
            return wide(child)
    return wide(NONE)


@helper
def _leads_to(model: Classifier, child: int, level: int, tags: Ints) -> bool:
    """Return whether the next level's tag, if there is one, can follow this child."""
    return level + 1 == LEVELS or tags[level + 1] == NONE or _child_with(model, child, wide(tags[level + 1])) != NONE


@helper
def _is_listed(model: Classifier, words: Words, word: int, child: int, level: int, chosen: Ints) -> bool:
    """Return whether one of the word's analyses in the user's lexicon has this child after the tags chosen so far."""
    for analysis in range(words.listed[word, 0], words.listed[word, 1]):
        tags, fits = words.analyses[analysis], True
        for above in range(level + 1):
            fits &= tags[above] == NONE or tags[above] == (chosen[above] if above < level else model.values[child])
        if fits and _leads_to(model, child, level, tags):
            return True
    return False


@helper
def _descend(model: Classifier, words: Words, word: int, follows: bool, count: int, scratch: _Scratch) -> None:
    """Choose a word's tags, and store them in the state as context for the next word.

    If `follows` is set, the choice keeps to the word's given tags, and to its analyses in the user's lexicon.
    """
    node = wide(0)
    given = words.tags[word]
    scratch.state[_BEFORE_PREVIOUS] = scratch.state[_PREVIOUS + 1]
    has_analyses = len(words.listed) > 0 and words.listed[word, 0] < words.listed[word, 1]
    for level in range(LEVELS):
        first, child = wide(model.first_child[node]), _child_with(model, node, wide(given[level] if follows else NONE))
        if child == NONE and model.first_child[node + 1] - first > 1:
            _score_children(model, node, count, scratch)
            if follows and (has_analyses or (level + 1 < LEVELS and given[level + 1] != NONE)):
                for other in range(first, model.first_child[node + 1]):
                    is_barred = has_analyses and not _is_listed(model, words, word, other, level, scratch.chosen)
                    if is_barred or not _leads_to(model, other, level, given):
                        scratch.scores[other - first] -= _RULED_OUT
            child = _best_child(model, node, scratch)
        node = max(child, first)
        scratch.state[_PREVIOUS + level], scratch.chosen[level] = model.numbers[node], model.values[node]


@kernel
def tag_sentences(model: Classifier, words: Words, scratch: _Scratch) -> None:
    for sentence in range(len(words.bounds) - 1):
        for word in range(wide(words.bounds[sentence]), words.bounds[sentence + 1]):
            _descend(model, words, word, True, _features(model, words, sentence, word, scratch), scratch)
            for level in range(LEVELS):
                words.tags[word, level] = scratch.chosen[level]


@kernel
def learn_tags(
    model: Classifier, words: Words, lesson: Lesson, order: Ints, scratch: _Scratch, perceptron: Perceptron
) -> int:
    """Train on the sentences in `order`, and return how many of them caused an update.

    Each choice on a word's gold path is learnt in the context of the tags predicted to its left. The path ends at a
    tag that is not known.
    """
    updates = 0
    for sentence in order:
        updated = False
        for word in range(wide(words.bounds[sentence]), words.bounds[sentence + 1]):
            count = _features(model, words, wide(sentence), word, scratch)
            _descend(model, words, word, False, count, scratch)
            seed = example_seed(perceptron, lesson.seed)
            count, node = drop_out(scratch.rows, count, lesson.dropout, seed, scratch.rows), wide(0)
            for level in range(LEVELS):
                right = _child_with(model, node, wide(words.tags[word, level]))
                if right == NONE:
                    break
                if model.first_child[node + 1] - model.first_child[node] > 1:
                    _score_children(model, node, count, scratch)
                    scratch.scores[right - model.first_child[node]] -= lesson.margin
                    rival = _best_child(model, node, scratch)
                    if rival != right:
                        update(perceptron, scratch.rows, count, wide(model.numbers[right]) - 1, 1.0)
                        update(perceptron, scratch.rows, count, wide(model.numbers[rival]) - 1, -1.0)
                        updated = True
                node = right
            perceptron.clock[0] += 1
        updates += updated
    return updates
