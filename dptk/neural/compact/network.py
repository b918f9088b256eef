"""This is the compact network as torch trains it. `runner.py` computes the same for parsing.

A word's input is the sum of its spellings' embeddings and a projection of its two pieces' vectors. Residual
bidirectional LSTM layers follow. Arcs have the biaffine scorer of Dozat and Manning (2017), with a bias for distance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from dptk.graph.scores import Classes
from dptk.neural.compact.config import CompactShape
from dptk.neural.compact.kernels import DISTANCES, EPSILON, LEAK, MAX_DISTANCE
from dptk.neural.compact.runner import EMBEDDING_SCALE, LABEL_SHIFT, SKIP_SCALE
from dptk.neural.layers import Noise, Recurrent, mirror_of


class Inputs(NamedTuple):
    """These tensors hold the words of a batch, in order."""

    embedded: Tensor  # [word, unit]: the sum of its spellings' embeddings
    pieces: Tensor  # [word, unit]: the vectors of its first and last piece
    is_masked: Tensor  # [word]
    lengths: Tensor  # [sentence]


class Outputs(NamedTuple):
    """These are the network's results for the words of a batch, in order."""

    arcs: Tensor  # [word, position of its head], padded with minus infinity
    labels: Tensor  # [word, label]: for the head that was given
    tags: Sequence[Tensor]  # [column][word, tag]
    states: Tensor  # [word, unit]: the last layer's


def _normalised(values: Tensor) -> Tensor:
    return functional.layer_norm(values, values.shape[-1:], eps=EPSILON)


def _distance_classes(words: Tensor, heads: Tensor) -> Tensor:
    return torch.where(heads == 0, 0, (heads - words).clamp(-MAX_DISTANCE, MAX_DISTANCE) + MAX_DISTANCE + 1)


class CompactNetwork(nn.Module):
    def __init__(self, shape: CompactShape, piece_size: int, classes: Classes) -> None:
        super().__init__()
        self._shape, width, role = shape, 2 * shape.size, shape.role_size
        self.root, self.mask = (nn.Parameter(torch.randn(shape.word_size) / 2) for _ in range(2))
        self.pieces = nn.Linear(2 * piece_size, shape.word_size)
        self.skip = nn.Linear(shape.word_size, width)
        self.recurrent = nn.ModuleList(
            Recurrent(width if k else shape.word_size, shape.size) for k in range(shape.layers)
        )
        self.tags = nn.ModuleList(nn.Linear(width, count) for count in classes.tags)
        self.roles = nn.Linear(width, 4 * role)  # as the dependent and the head of an arc, and likewise for its label
        self.query = nn.Linear(role, role + DISTANCES)
        self.shifts = nn.Parameter(torch.zeros(DISTANCES, role))
        self.label = nn.Linear(2 * role, classes.labels)
        nn.init.zeros_(self.query.weight)

    def inner_matrices(self) -> list[Tensor]:
        """Return the weights that lead from one hidden vector to another."""
        layers = self.pieces, self.skip, self.recurrent, self.roles
        return [values for layer in layers for values in layer.parameters() if values.ndim == 2]

    def forward(self, inputs: Inputs, heads: Tensor, noise: Noise) -> Outputs:
        """Score all arcs and tags, and the labels of the arcs from these heads."""
        count, width, role = len(inputs.lengths), int(inputs.lengths.max()) + 1, self._shape.role_size
        cells, last = torch.arange(width), inputs.lengths[:, None]
        places = ((cells > 0) & (cells <= last)).flatten().nonzero()[:, 0]
        positions, mirror = places % width, mirror_of(inputs.lengths, width)

        def of_words(values: Tensor) -> Tensor:
            return values.flatten(0, 1).index_select(0, places)

        def noisy(values: Tensor) -> Tensor:
            """Hide the same units throughout a sentence."""
            return noise(values, count, 1, values.shape[2])

        vectors = EMBEDDING_SCALE * inputs.embedded + self.pieces(inputs.pieces)
        vectors = torch.where(inputs.is_masked[:, None], self.mask, vectors)
        vectors = self.root.expand(count * width, -1).index_copy(0, places, vectors).view(count, width, -1)
        seen = noisy(_normalised(vectors))
        states, tags = SKIP_SCALE * self.skip(seen), []
        for number, layer in enumerate(self.recurrent):
            states = states + layer(seen, mirror)
            seen = noisy(_normalised(states))
            if number == self._shape.tag_layer:
                own = of_words(seen)
                tags = [scorer(own) for scorer in self.tags]
        roles = noisy(functional.leaky_relu(self.roles(seen), float(LEAK)))
        arc_dependent, arc_head, label_dependent, label_head = roles.split(role, -1)
        queries, by_distance = self.query(arc_dependent).split([role, DISTANCES], -1)
        arcs = queries @ arc_head.transpose(1, 2) / role**0.5
        arcs = arcs + by_distance.gather(2, _distance_classes(cells[:, None], cells).expand(count, -1, -1))
        arcs = arcs.masked_fill((cells > last)[:, None] | (cells == cells[:, None]), -torch.inf)
        dependent, head = (
            of_words(label_dependent),
            label_head.flatten(0, 1).index_select(0, places - positions + heads),
        )
        shift = self.shifts.index_select(0, _distance_classes(positions, heads)) + LABEL_SHIFT
        labels = self.label(torch.cat([(dependent - head + shift).relu(), dependent * head], 1))
        return Outputs(of_words(arcs), labels, tags, of_words(seen))
