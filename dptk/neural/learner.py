"""This module trains the network with Adam, inside the shared training loop."""

from copy import deepcopy

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from dptk.corpus.trees import NONE
from dptk.features.weights import Tensors
from dptk.graph.scores import Targets
from dptk.neural.config import NetworkTraining
from dptk.neural.encoder import length_batches
from dptk.neural.network import Inputs, Network, Noise
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.threads import ordered_map, stop_if_abandoned

_USUAL_WORDS, _USUAL_EPOCHS, _MAX_EPOCHS = 200_000, 14, 60
_MIN_UPDATES_PER_EPOCH, _MIN_BATCH_WORDS = 60, 100
_WARM_UP = 0.04  # of the whole training
_DECAYS = 0.9, 0.98  # of Adam's running means of the gradient and of its square
_MAX_GRADIENT = 2.0


def epoch_count(config: NetworkTraining, words: int) -> int:
    return config.epochs or min(max(round(_USUAL_EPOCHS * (_USUAL_WORDS / words) ** 0.5), 4), _MAX_EPOCHS)


def _flatten(network: Network) -> Tensor:
    """Make the network's parameters views of one vector, and return that vector."""
    flat = torch.nn.utils.parameters_to_vector(network.parameters()).detach()
    torch.nn.utils.vector_to_parameters(flat, network.parameters())
    return flat


class NetworkLearner:
    def __init__(
        self, network: Network, inputs: Inputs, targets: Targets, config: NetworkTraining, seed: int, threads: int
    ) -> None:
        self._network = deepcopy(network)
        self._inputs = inputs
        self._targets = targets
        self._config, self._seed, self._threads = config, seed, threads
        words = len(targets.heads)
        self._total_words = words * epoch_count(config, words)
        batch_words = min(config.batch_words, max(words // _MIN_UPDATES_PER_EPOCH, _MIN_BATCH_WORDS))
        self._part_words = max(batch_words // config.parts, 1)
        self._weights = _flatten(self._network)
        self._means, self._squares = torch.zeros_like(self._weights), torch.zeros_like(self._weights)
        self._clock = np.zeros(2, np.int64)  # updates made, and words seen

    def state(self) -> Tensors:
        arrays = {"weights": self._weights, "means": self._means, "squares": self._squares}
        return {"clock": self._clock, **{name: array.numpy() for name, array in arrays.items()}}

    def snapshot(self) -> Floats:
        """Return the weights at the half precision of a model file, so that a saved model parses as it did on dev."""
        return self._weights.half().float().numpy()

    def _gradient(self, part: tuple[Ints, int]) -> tuple[Tensor, int]:
        """Return the gradient of some sentences' loss, and the number of them with a wrong head."""
        (sentences, seed) = part
        network = self._network
        targets = self._targets
        scores = network(self._inputs, sentences, Noise(self._config.dropout, torch.Generator().manual_seed(seed)))
        words, lengths = self._inputs.words_of(sentences)
        heads, labels, *tags = (torch.from_numpy(ids[words]).long() for ids in (*targets[:2], *targets.tags))
        owners = torch.from_numpy(np.repeat(np.arange(len(lengths)), lengths))
        label_scores = network.label_scores(scores.as_dependent, scores.as_head[owners, heads.clamp(min=0)])
        answers = heads, labels.where(heads != NONE, NONE), *tags
        pairs = zip((scores.arcs, label_scores, *scores.tags), answers, strict=True)
        loss = torch.stack([cross_entropy(*pair, ignore_index=NONE, reduction="sum") for pair in pairs]).sum()
        gradients = torch.autograd.grad(loss, list(network.parameters()), materialize_grads=True)
        is_wrong = (scores.arcs.argmax(1) != heads) & (heads != NONE)
        return torch.cat([gradient.flatten() for gradient in gradients]), len(owners[is_wrong].unique())

    def _update(self, gradient: Tensor) -> None:
        """Take a step of AdamW (Loshchilov and Hutter 2019)."""
        self._clock[0] += 1
        updates, share = int(self._clock[0]), self._clock[1] / self._total_words
        rate = self._config.learning_rate * min(share / _WARM_UP, max(1 - share, 0) / (1 - _WARM_UP))
        gradient /= self._part_words * self._config.parts
        gradient *= min(_MAX_GRADIENT / (float(gradient.norm()) + 1e-9), 1)
        self._means.lerp_(gradient, 1 - _DECAYS[0])
        self._squares.mul_(_DECAYS[1]).addcmul_(gradient, gradient, value=1 - _DECAYS[1])
        step = rate * (1 - _DECAYS[1] ** updates) ** 0.5 / (1 - _DECAYS[0] ** updates)
        deviations = torch.sqrt(self._squares, out=gradient).add_(1e-8)
        self._weights.mul_(1 - rate * self._config.weight_decay).addcdiv_(self._means, deviations, value=-step)

    def learn(self, sentences: Ints) -> int:
        """Learn in batches whose parts each have sentences of like length, and return how many had a wrong head."""
        random, size = np.random.default_rng([self._seed, int(self._clock[0])]), self._config.parts
        lengths = self._inputs.words_of(sentences)[1] + 1
        runs = [sentences[run] for run in length_batches(lengths.tolist(), self._part_words)]
        parts = [(runs[k], int(random.integers(2**62))) for k in random.permutation(len(runs))]
        wrong = 0
        for start in range(0, len(parts), size):
            stop_if_abandoned()
            batch = parts[start : start + size]
            (gradient, *others), counts = zip(*ordered_map(self._gradient, batch, self._threads), strict=True)
            for other in others:  # in a fixed order, so that the sum does not depend on the threads
                gradient += other
            self._clock[1] += sum(len(self._inputs.words_of(run)[0]) for run, _ in batch)
            self._update(gradient)
            wrong += sum(counts)
        return wrong
