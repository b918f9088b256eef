"""This is the network that is trained: a mix of the encoder's layers, recurrent layers, and the scorers.

Arcs and labels have the biaffine scorers of Dozat and Manning (2017). Each other column is one softmax, as in
Straka (2018).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dptk.corpus.corpus import Column, Corpus
from dptk.features.attributes import Attribute, Reading, TokenTable
from dptk.neural.config import NetworkConfig
from dptk.neural.encoder import Vectors
from dptk.neural.layers import Noise, Recurrent, mirror_of
from dptk.runtime.arrays import Ints, Longs, ranges

_FOLDED = [Attribute(Column.FORM, Reading.FOLDED, size) for size in (0, -1, -2, -3, -4, 3)]
_SPELLING = [*_FOLDED, Attribute(Column.FORM, Reading.SHAPE)]
_MAX_DISTANCE = 16


class Inputs(NamedTuple):
    """These arrays hold all that the network reads of some sentences."""

    vectors: Vectors
    spellings: Longs  # [word, attribute]: hashes
    bounds: Ints

    @staticmethod
    def of(corpus: Corpus, vectors: Vectors) -> "Inputs":
        hashes = TokenTable(_SPELLING)(corpus)[corpus.sentence_of_word * 2 + 1 + np.arange(corpus.word_count)]
        return Inputs(vectors, (hashes >> np.uint64(8)).astype(np.int64) + np.arange(len(_SPELLING)), corpus.bounds)

    def words_of(self, sentences: Sequence[int] | Ints) -> tuple[Longs, Ints]:
        """Return the numbers of the sentences' words, and the sentences' lengths."""
        starts = self.bounds[sentences]
        lengths = self.bounds[1:][sentences] - starts
        return ranges(starts, lengths), lengths


class Outputs(NamedTuple):
    """These are the network's results for the words of a batch, in order."""

    arcs: Tensor  # [word, position of its head], padded with minus infinity
    tags: Sequence[Tensor]  # [column][word, tag]
    as_dependent: Tensor  # [word, size]: for the label scorer
    as_head: Tensor  # [sentence, position, size]


class Network(nn.Module):
    mean: Tensor
    deviation: Tensor

    def __init__(self, config: NetworkConfig, shape: Sequence[int], labels: int, tag_counts: Sequence[int]) -> None:
        """Make a network for encoder vectors of the shape [layer, size]."""
        super().__init__()
        width, self._sizes = 2 * config.size, [config.arc_size] * 2 + [config.label_size] * 2
        self.register_buffer("mean", torch.zeros(*shape))
        self.register_buffer("deviation", torch.ones(*shape))
        self.mix = nn.Parameter(torch.zeros(shape[0]))
        self.spellings = nn.Parameter(torch.zeros(2**config.spelling_bits, config.spelling_size))
        self.entry = nn.Linear(shape[1] + config.spelling_size, width)
        self.root = nn.Parameter(torch.zeros(width))
        self.recurrent = nn.ModuleList(Recurrent(width, config.size) for _ in range(config.layers))
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(config.layers + 1))
        self.roles = nn.Linear(width, sum(self._sizes))
        self.arc = nn.Linear(config.arc_size, config.arc_size)
        self.distances = nn.Linear(config.arc_size, 2 * _MAX_DISTANCE + 2)
        self.label_pairs = nn.Linear(config.label_size, labels * config.label_size)
        self.label = nn.Linear(config.label_size, labels)
        self.tags = nn.ModuleList(nn.Linear(2 * width, count) for count in tag_counts)
        for layer in (self.arc, self.distances, self.label_pairs):
            nn.init.zeros_(layer.weight)

    def _word_states(self, inputs: Inputs, words: Longs, noise: Noise) -> Tensor:
        vectors = torch.from_numpy(inputs.vectors[words]).float().sub_(self.mean).div_(self.deviation)
        mixed = (vectors * (4 * self.mix).softmax(0)[:, None]).sum(1)  # the factor lets the few weights move faster
        rows = functional.embedding(torch.from_numpy(inputs.spellings[words] % len(self.spellings)), self.spellings)
        spelt = noise(rows, *rows.shape[:2], 1).sum(1)
        return functional.gelu(self.entry(noise(torch.cat([mixed, 4 * spelt], 1))))

    def forward(self, inputs: Inputs, sentences: Sequence[int] | Ints, noise: Noise) -> Outputs:
        words, lengths = inputs.words_of(sentences)
        positions, last = torch.arange(int(lengths.max()) + 1), torch.from_numpy(lengths).long()[:, None]
        is_word, (count, width) = (positions > 0) & (positions <= last), (len(lengths), len(positions))
        places, mirror = is_word.flatten().nonzero()[:, 0], mirror_of(last[:, 0], width)

        def of_words(values: Tensor) -> Tensor:
            return values.flatten(0, 1).index_select(0, places)

        own = self._word_states(inputs, words, noise)
        states = self.root.expand(count * width, -1).index_copy(0, places, own).view(count, width, -1)
        for layer, norm in zip(self.recurrent, self.norms, strict=False):
            states = states + layer(noise(norm(states)), mirror)
        states = noise(self.norms[-1](states))
        roles = noise(functional.gelu(self.roles(states)))
        arc_dependent, arc_head, label_dependent, label_head = roles.split(self._sizes, -1)
        distances = (positions - positions[:, None]).clamp(-_MAX_DISTANCE, _MAX_DISTANCE) + _MAX_DISTANCE + 1
        distances[:, 0] = 0  # the root is at no distance
        arcs = self.arc(arc_dependent) @ arc_head.transpose(1, 2) / self._sizes[0] ** 0.5
        arcs = arcs + self.distances(arc_dependent).gather(2, distances.expand(count, -1, -1))
        is_impossible = (positions > last)[:, None] | (positions == positions[:, None])
        both = torch.cat([of_words(states), noise(own)], 1)
        tags = [scorer(both) for scorer in self.tags]
        return Outputs(
            of_words(arcs.masked_fill(is_impossible, -torch.inf)), tags, of_words(label_dependent), label_head
        )

    def label_scores(self, dependents: Tensor, heads: Tensor) -> Tensor:
        """Score each label of the arcs whose two ends have these vectors."""
        pairs = self.label_pairs(dependents).view(len(heads), -1, heads.shape[1]) * heads[:, None]
        return pairs.sum(2) / heads.shape[1] ** 0.5 + self.label(dependents)
