"""This module runs the network on the encoder's vectors, and hands its results on as plain arrays."""

from functools import partial

import numpy as np
import torch

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE
from dptk.features.weights import Tensors, under_prefix, with_prefix
from dptk.graph.scores import Classes, Scores
from dptk.neural.config import NetworkConfig
from dptk.neural.encoder import Encoder, Vectors
from dptk.neural.layers import Noise, length_batches, seeded
from dptk.neural.network import Inputs, Network
from dptk.runtime.arrays import Floats, Longs

_BATCH_WORDS = 1000
_MEASURED_WORDS = 20_000


class NetworkRunner:
    def __init__(self, config: NetworkConfig, encoder: Encoder, classes: Classes, seed: int) -> None:
        with seeded(seed):
            self.network = Network(config, (len(encoder.layers), encoder.size), *classes)

    def standardise(self, vectors: Vectors) -> None:
        """Give each of the encoder's channels a mean of 0 and a deviation of 1, since a few are far larger."""
        sample = torch.from_numpy(np.array(vectors[:: len(vectors) // _MEASURED_WORDS + 1], np.float32))
        self.network.mean, self.network.deviation = sample.mean(0), sample.std(0, correction=0) + 1e-3

    @torch.no_grad()
    def inherit(self, old: "NetworkRunner") -> None:
        """Take the weights of a network that may have fewer labels and tags, whose rows come first."""
        for name, values in old.network.state_dict().items():
            self.network.state_dict()[name][: len(values)] = values

    def adopt(self, weights: Floats) -> None:
        torch.nn.utils.vector_to_parameters(torch.from_numpy(np.array(weights)), self.network.parameters())

    @torch.inference_mode()
    def score(self, corpus: Corpus, vectors: Vectors) -> Scores:
        inputs, arcs = Inputs.of(corpus, vectors), dict[int, Floats]()
        tags = [np.empty((corpus.word_count, scorer.out_features), np.float32) for scorer in self.network.tags]
        ends = np.empty((3, corpus.word_count, self.network.label.in_features), np.float32)
        for batch in length_batches((corpus.lengths + 1).tolist(), _BATCH_WORDS):
            scores, (words, lengths) = self.network(inputs, batch, Noise()), inputs.words_of(batch)
            owners, heads = np.repeat(np.arange(len(batch)), lengths), scores.as_head.numpy()
            ends[:, words] = scores.as_dependent.numpy(), heads[owners, corpus.positions[words]], heads[owners, 0]
            for own, found in zip(tags, scores.tags, strict=True):
                own[words] = found.numpy()
            for sentence, rows in zip(batch, scores.arcs.log_softmax(1).split(lengths.tolist()), strict=True):
                arcs[sentence] = rows.numpy()[:, : len(rows) + 1].ravel()
        flat = np.concatenate([arcs[sentence] for sentence in range(len(corpus))])
        return Scores(flat, partial(self._label_scores, ends), tags)

    @torch.inference_mode()
    def _label_scores(self, ends: Floats, words: Longs, head_words: Longs) -> Floats:
        as_dependent, as_head, root_as_head = ends
        heads = np.where((head_words == NONE)[:, None], root_as_head[words], as_head[head_words])
        pairs = (torch.from_numpy(vectors).split(_BATCH_WORDS) for vectors in (as_dependent[words], heads))
        return torch.cat(list(map(self.network.label_scores, *pairs))).numpy()

    def save(self) -> Tensors:
        parameters = {name: values.detach().half() for name, values in self.network.named_parameters()}
        state = {**self.network.state_dict(), **parameters}
        return with_prefix("network.", {name: values.numpy() for name, values in state.items()})

    def restore(self, tensors: Tensors) -> None:
        state = {name: torch.tensor(array) for name, array in under_prefix("network.", tensors).items()}
        if not all(values.isfinite().all() for values in state.values()):
            raise ValueError("the network has weights that are not numbers")
        try:
            self.network.load_state_dict(state)
        except RuntimeError:
            raise ValueError("the network's weights do not fit its config") from None
