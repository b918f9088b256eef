"""These kernels label finished trees bottom up and left to right, so that features can read the labels given so far.

A weight row has a column for each label and one for each lift mark, and these kernels know a label by its column. A
lift mark says where to find the true head of an arc that was lifted to make the tree projective (see
`corpus.projectivity`). The label and the mark are chosen separately, from the same features.
"""

from typing import NamedTuple

from dptk.corpus.trees import NONE, Family, link_family
from dptk.features.attributes import token_rows
from dptk.features.hashing import Program, drop_out, extract
from dptk.features.language import Slots
from dptk.features.weights import sum_rows
from dptk.learning.perceptron import Perceptron, example_seed, update
from dptk.runtime.arrays import Flags, Floats, Hashes, Ints, Longs, Rows, Shorts
from dptk.runtime.intrinsics import first_largest
from dptk.runtime.jit import helper, inline, kernel, wide

SLOTS = Slots(
    words=("d", "h", "g", "ls", "rs", "d.lc", "d.rc", "child", "sibling"),
    numbers=("dir", "dist", "ls.label", "child.label", "child.dir", "sibling.label", "sibling.dir"),
)
_D, _H, _G, _LS, _RS, _LC, _RC, _CHILD, _SIBLING = range(len(SLOTS.words))
_DIR, _DIST, _LS_LABEL, _CHILD_LABEL, _CHILD_DIR, _SIBLING_LABEL, _SIBLING_DIR = map(SLOTS.index, SLOTS.numbers)
MAX_RELATIVES = 12  # children read, and siblings read on either side: time stays linear
MARKS = 2  # the row of `Classifier.allowed` for lift marks


class Classifier(NamedTuple):
    arc: Program  # run once for an arc
    child: Program  # run for each child of its dependent
    sibling: Program  # run for each other child of its head
    allowed: Flags  # [choice, column]: the labels under a word, those under the root, and then the marks
    labels_end: int
    first_mark: int  # the column that means not lifted
    marks_end: int
    weights: Floats
    quantised: Shorts  # the weights in fewer bytes and another unit; if there are any, `weights` may be empty


class Workspace(NamedTuple):
    family: Family
    state: Ints
    hashes: Hashes
    rows: Rows
    scores: Floats  # as wide as a weight row, with room after it for `first_largest`


class Arcs(NamedTuple):
    """These arrays hold trees, with NONE for each label to be chosen. `marks` holds lift marks plus one."""

    tokens: Hashes
    bounds: Ints
    heads: Ints
    labels: Ints
    marks: Ints


class Lesson(NamedTuple):
    """A lesson holds the gold labels and marks, which are NONE where unknown, and the training options."""

    labels: Ints
    marks: Ints
    margin: float
    dropout: float
    seed: int


@helper
def _extract(model: Classifier, program: Program, tokens: Hashes, space: Workspace, count: int) -> int:
    """Add a program's rows to the `count` that there are, and return the new count."""
    width, rows = len(space.scores), space.rows[count:]
    if len(model.quantised):
        return count + extract(program, tokens, space.state, space.hashes, model.quantised, width, rows)
    return count + extract(program, tokens, space.state, space.hashes, model.weights, width, rows)


@helper
def _features(model: Classifier, tokens: Hashes, heads: Ints, labels: Ints, word: int, space: Workspace) -> int:
    family = space.family
    state = space.state
    head = heads[word - 1]
    left = family.previous_sibling[word]
    state[_D] = word
    state[_H] = head
    state[_G] = heads[head - 1] if head else NONE
    state[_LS], state[_RS] = left, family.next_sibling[word]
    state[_LC], state[_RC] = family.first_child[word], family.last_child[word]
    distance = abs(word - head) if head else 0
    state[_DIR], state[_DIST] = word > head, min(distance, 4) + (distance > 6) + (distance > 10)
    state[_LS_LABEL] = NONE if left == NONE else labels[left - 1]
    count = _extract(model, model.arc, tokens, space, wide(0))

    child = family.first_child[word]
    for _ in range(MAX_RELATIVES):
        if child == NONE:
            break
        state[_CHILD] = child
        state[_CHILD_LABEL] = labels[child - 1]
        state[_CHILD_DIR] = child > word
        count = _extract(model, model.child, tokens, space, count)
        child = family.next_sibling[child]

    for rightwards in range(2 if len(model.sibling.outputs) else 0):
        following = family.next_sibling if rightwards else family.previous_sibling
        sibling = following[word]
        for _ in range(MAX_RELATIVES):
            if sibling == NONE:
                break
            state[_SIBLING], state[_SIBLING_DIR] = sibling, 2 * rightwards + (sibling > head)
            state[_SIBLING_LABEL] = NONE if rightwards else labels[sibling - 1]
            count = _extract(model, model.sibling, tokens, space, count)
            sibling = following[sibling]
    return count


@helper
def _score(model: Classifier, rows: Rows, count: int, scores: Floats) -> None:
    if len(model.quantised):
        sum_rows(model.quantised, rows, count, scores)
    else:
        sum_rows(model.weights, rows, count, scores)


@inline
def _best_label(model: Classifier, scores: Floats, head: int) -> int:
    return first_largest(scores, 0, model.labels_end, model.allowed[int(head == 0)])


@inline
def _best_mark(model: Classifier, scores: Floats) -> int:
    return first_largest(scores, model.first_mark, model.marks_end, model.allowed[MARKS]) - model.first_mark


@kernel
def label_sentences(model: Classifier, arcs: Arcs, space: Workspace) -> None:
    for sentence in range(len(arcs.bounds) - 1):
        first, last = arcs.bounds[sentence], arcs.bounds[sentence + 1]
        first_row, last_row = token_rows(arcs.bounds, sentence)
        tokens, heads, labels = (arcs.tokens[first_row:last_row], arcs.heads[first:last], arcs.labels[first:last])
        for rank in range(link_family(heads, space.family)):
            word = space.family.bottom_up[rank]
            count = _features(model, tokens, heads, labels, word, space)
            _score(model, space.rows, count, space.scores)
            if labels[word - 1] == NONE:
                labels[word - 1] = _best_label(model, space.scores, heads[word - 1])
            arcs.marks[first + word - 1] = _best_mark(model, space.scores)


@kernel
def score_arcs(model: Classifier, arcs: Arcs, words: Longs, space: Workspace, scores: Floats) -> None:
    """Write a row of scores for each of these words of labelled trees. The words are in order."""
    sentence = NONE
    for k in range(len(words)):
        is_new = words[k] >= arcs.bounds[sentence + 1]
        while words[k] >= arcs.bounds[sentence + 1]:
            sentence += 1
        first, last = arcs.bounds[sentence], arcs.bounds[sentence + 1]
        first_row, last_row = token_rows(arcs.bounds, sentence)
        tokens, heads, labels = (arcs.tokens[first_row:last_row], arcs.heads[first:last], arcs.labels[first:last])
        if is_new:
            link_family(heads, space.family)
        count = _features(model, tokens, heads, labels, words[k] - first + 1, space)
        _score(model, space.rows, count, scores[k])


@kernel
def learn_labels(
    model: Classifier, arcs: Arcs, lesson: Lesson, order: Ints, space: Workspace, perceptron: Perceptron
) -> int:
    """Train on the sentences in `order`, and return how many of them caused an update.

    Later decisions see the predicted labels, not the gold ones, as they will in parsing.
    """
    updates = 0
    for sentence in order:
        first, last = arcs.bounds[sentence], arcs.bounds[sentence + 1]
        first_row, last_row = token_rows(arcs.bounds, sentence)
        tokens, heads, labels = (arcs.tokens[first_row:last_row], arcs.heads[first:last], arcs.labels[first:last])
        updated = False
        for rank in range(link_family(heads, space.family)):
            word = space.family.bottom_up[rank]
            count = _features(model, tokens, heads, labels, word, space)
            seed = example_seed(perceptron, lesson.seed)
            count = drop_out(space.rows, count, lesson.dropout, seed, space.rows)
            sum_rows(perceptron.weights, space.rows, count, space.scores)
            labels[word - 1] = _best_label(model, space.scores, heads[word - 1])
            label, mark = wide(lesson.labels[first + word - 1]), wide(lesson.marks[first + word - 1])
            mark = mark if mark == NONE else model.first_mark + mark
            for right in (label, mark):
                if right != NONE:
                    space.scores[right] -= lesson.margin
            rival_mark = model.first_mark + _best_mark(model, space.scores)
            for right, rival in ((label, _best_label(model, space.scores, heads[word - 1])), (mark, rival_mark)):
                if right != NONE and rival != right:
                    update(perceptron, space.rows, count, right, 1.0)
                    update(perceptron, space.rows, count, rival, -1.0)
                    updated = True
            perceptron.clock[0] += 1
        updates += updated
    return updates
