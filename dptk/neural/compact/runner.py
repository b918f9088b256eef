"""This module runs the compact network without torch. It mirrors `network.py`, in 8-bit integers."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE
from dptk.graph.scores import Classes, Scores, arc_starts
from dptk.neural.compact import kernels
from dptk.neural.compact.config import CompactShape
from dptk.neural.compact.kernels import DISTANCES, LANES, LEVELS, OUTPUT_STEP, STEP, ZERO, Group
from dptk.neural.compact.words import Types, Vocabulary
from dptk.neural.products import Matrix, Products
from dptk.runtime.arrays import Bytes, Floats, Ints, Longs, offsets_of, ranges

EMBEDDING_SCALE, SKIP_SCALE, LABEL_SHIFT = 4, 0.15, 0.1
_GROUP_SENTENCES, _GROUP_ROWS = 256, 6000  # enough for fast products, and few enough for the processor's cache
_DIRECTIONS = "rightwards", "leftwards"


class Weights(NamedTuple):
    """These are the trained weights, at the precision of a model file."""

    levels: NDArray[np.int8]  # [spelling row, unit]: the embeddings
    steps: Floats  # [spelling row]
    dense: Mapping[str, NDArray[np.float16]]  # under the names that they have in `network.py`

    @staticmethod
    def rounded(embeddings: Floats, dense: Mapping[str, Floats]) -> "Weights":
        steps = np.maximum(np.abs(embeddings).max(1), np.float32(1e-12)) / np.float32(LEVELS)
        levels = np.rint(embeddings / steps[:, None]).astype(np.int8)
        return Weights(levels, steps, {name: values.astype(np.float16) for name, values in dense.items()})


class _Reader:
    """This reads the dense weights, and checks the size of each, because the kernels do not."""

    def __init__(self, dense: Mapping[str, NDArray[np.float16]]) -> None:
        self._dense = dense

    def array(self, name: str, *shape: int) -> Floats:
        if self._dense[name].shape != shape or not np.isfinite(values := self._dense[name].astype(np.float32)).all():
            raise ValueError(f"the network's weights {name} do not fit its config")
        return values

    def linear(self, name: str, inputs: int, outputs: int) -> tuple[Floats, Floats]:
        return self.array(f"{name}.weight", outputs, inputs), self.array(f"{name}.bias", outputs)

    def matrix(self, name: str, inputs: int, outputs: int, scale: float = 1) -> Matrix:
        """Return a linear layer for rows that are rounded in steps of `STEP`."""
        weights, bias = self.linear(name, inputs, outputs)
        return Matrix.rounded(weights * STEP * scale, bias * scale, ZERO)

    def lstm(self, name: str, inputs: int, size: int) -> Matrix:
        """Return the matrix that turns an input and the previous output into the gates, in torch's order."""
        of_input = self.array(f"{name}.weight_ih_l0", 4 * size, inputs) * STEP
        of_output = self.array(f"{name}.weight_hh_l0", 4 * size, size) * OUTPUT_STEP
        bias = self.array(f"{name}.bias_ih_l0", 4 * size) + self.array(f"{name}.bias_hh_l0", 4 * size)
        halving = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), size)  # as `kernels._gate` wants
        return Matrix.rounded(np.hstack([of_input, of_output]) * halving[:, None], bias * halving, ZERO)


class _SteppedLinear:
    """This linear layer reads rows that are each rounded with a step of their own."""

    def __init__(self, weights: Floats, bias: Floats) -> None:
        self._product, self._bias = Products(Matrix.rounded(weights, np.zeros_like(bias), ZERO)), bias

    def __call__(self, rows: Bytes, steps: Floats) -> Floats:
        (values,) = self._product(rows)
        values *= steps[:, None]
        values += self._bias
        return values


def _normalised(values: Floats) -> Bytes:
    rounded = np.empty(values.shape, np.uint8)
    kernels.normalise(values, rounded)
    return rounded


def _groups(lengths: Ints) -> Iterator[Longs]:
    """Yield runs of sentences of like length, the longest first."""
    order = np.argsort(-lengths, kind="stable")
    while len(order):
        count = np.searchsorted(np.cumsum(lengths[order[:_GROUP_SENTENCES]] + 1), _GROUP_ROWS, side="right") or 1
        yield order[:count]
        order = order[count:]


class CompactRunner:
    def __init__(self, shape: CompactShape, classes: Classes, vocabulary: Vocabulary, weights: Weights) -> None:
        read, width, role, pieces = _Reader(weights.dense), 2 * shape.size, shape.role_size, vocabulary.pieces
        rows = len(vocabulary.spellings) + 1
        if (weights.levels.shape, weights.steps.shape) != ((rows, shape.word_size), (rows,)):
            raise ValueError("the embeddings do not fit the vocabulary")
        is_whole = pieces.codes.dtype == np.uint8 and len(pieces.codes) == len(pieces.keys) + 1
        if not (is_whole and np.isfinite(weights.steps).all()):
            raise ValueError("the vectors do not fit the vocabulary")
        self._shape, self._classes, self._vocabulary = shape, classes, vocabulary
        self._levels, self._steps = weights.levels, weights.steps * np.float32(EMBEDDING_SCALE)
        self._root = read.array("root", shape.word_size)
        self._pieces = Products(read.matrix("pieces", 2 * pieces.size, shape.word_size))
        self._skip = Products(read.matrix("skip", shape.word_size, width, SKIP_SCALE))
        self._layers = [
            Products(*(read.lstm(f"recurrent.{k}.{way}", inputs, shape.size) for way in _DIRECTIONS))
            for k, inputs in enumerate([shape.word_size] + [width] * (shape.layers - 1))
        ]
        tags = [read.matrix(f"tags.{k}", width, count) for k, count in enumerate(classes.tags)]
        self._tags = Products(*tags) if tags else None
        self._roles = Products(read.matrix("roles", width, 4 * role))
        scales = np.array([role**-0.5] * role + [1] * DISTANCES, np.float32)
        query, bias = read.linear("query", role, role + DISTANCES)
        self._query = _SteppedLinear(query * scales[:, None], bias * scales)
        self._shifts = read.array("shifts", DISTANCES, role) + np.float32(LABEL_SHIFT)
        self._label = _SteppedLinear(*read.linear("label", 2 * role, classes.labels))

    def _entries(self, types: Types) -> tuple[Bytes, Floats]:
        """Return the first layer's input and the first state for each type, and last for the root."""
        levels = self._vocabulary.pieces.levels(types.pieces)
        (vectors,) = self._pieces(levels.view(np.uint8) + np.uint8(ZERO))
        kernels.add_embeddings(types.spellings, self._levels, self._steps, vectors)
        inputs = _normalised(np.vstack([vectors, self._root]))
        return inputs, self._skip(inputs)[0]

    def _recur(self, layer: Products, group: Group) -> None:
        sizes, size = np.diff(group.starts), self._shape.size
        cells, scratch = np.zeros((2, len(sizes), size), np.float32), np.empty(size, np.float32)
        feeds = np.full((2, len(sizes), group.inputs.shape[1] + size), ZERO, np.uint8)
        kernels.advance(group, -1, (cells[0], cells[1]), cells, feeds, scratch)
        for step, count in enumerate(np.searchsorted(-sizes, -np.arange(sizes[0])).tolist()):
            rightwards, leftwards = layer(feeds[0, :count], feeds[1, :count])
            kernels.advance(group, step, (rightwards, leftwards), cells, feeds, scratch)

    def _run(self, group: Group, arc_places: Longs, arcs: Floats) -> tuple[list[Floats], Floats]:
        """Write the group's arcs, and return its rows' tag scores and their vectors for the label scorer."""
        tags, role = [], self._shape.role_size
        for number, layer in enumerate(self._layers):
            self._recur(layer, group)
            group = group._replace(inputs=_normalised(group.states))
            if self._tags and number == self._shape.tag_layer:
                tags = self._tags(*[group.inputs] * len(self._classes.tags))
        (roles,) = self._roles(group.inputs)
        rounded, steps = np.empty((len(roles), role), np.uint8), np.empty(len(roles), np.float32)
        kernels.activate_roles(roles, rounded, steps)
        scratch = np.zeros((role + 1, group.starts[1] + LANES), np.float32)
        kernels.score_arcs(group.starts, roles, self._query(rounded, steps), arc_places, scratch, arcs)
        return tags, roles[:, 2 * role :]

    def score(self, corpus: Corpus) -> Scores:
        types, lengths, places = self._vocabulary.types(corpus), corpus.lengths, arc_starts(corpus)
        inputs, states = self._entries(types)
        type_of_row = np.insert(types.of_word, corpus.bounds[:-1], len(inputs) - 1)
        roots = corpus.bounds[:-1] + np.arange(len(corpus))
        arcs = np.empty(places[-1], np.float32)
        tags = [np.empty((corpus.word_count, count), np.float32) for count in self._classes.tags]
        ends = np.empty((len(type_of_row), 2 * self._shape.role_size), np.float32)
        for sentences in _groups(lengths):
            own, starts = lengths[sentences], offsets_of(lengths[sentences] + 1)
            rows = ranges(roots[sentences], own + 1)
            group = Group(starts, inputs[type_of_row[rows]], states[type_of_row[rows]])
            found, ends[rows] = self._run(group, places[sentences], arcs)
            words, their_rows = ranges(corpus.bounds[sentences], own), ranges(starts[:-1] + 1, own)
            for column, scores in zip(tags, found, strict=True):
                column[words] = scores[their_rows]
        return Scores(arcs, partial(self._label_scores, ends, np.repeat(roots, lengths), corpus.positions), tags)

    def _label_scores(self, ends: Floats, roots: Longs, positions: Ints, words: Longs, heads: Longs) -> Floats:
        is_inner = (heads != NONE) & (roots[words] == roots[heads])  # an arc may join the parts of a long sentence
        arcs = np.column_stack([roots[words], positions[words], np.where(is_inner, positions[heads], 0)])
        rounded, steps = np.empty((len(words), ends.shape[1]), np.uint8), np.empty(len(words), np.float32)
        kernels.label_features(ends, arcs, self._shifts, rounded, steps)
        return self._label(rounded, steps)
