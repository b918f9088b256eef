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
from dptk.neural.layers import Noise, length_batches
from dptk.neural.network import Inputs, Network
from dptk.neural.optimiser import AdamW, Schedule
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.threads import ordered_map, stop_if_abandoned

_USUAL_WORDS, _USUAL_EPOCHS, _MAX_EPOCHS = 200_000, 14, 60
_MIN_UPDATES_PER_EPOCH, _MIN_BATCH_WORDS = 60, 100
_DECAYS, _MAX_GRADIENT = (0.9, 0.98), 2.0


def epoch_count(config: NetworkTraining, words: int) -> int:
    return config.epochs or min(max(round(_USUAL_EPOCHS * (_USUAL_WORDS / words) ** 0.5), 4), _MAX_EPOCHS)


class NetworkLearner:
    def __init__(
        self, network: Network, inputs: Inputs, targets: Targets, config: NetworkTraining, seed: int, threads: int
    ) -> None:
        self._network = deepcopy(network)
        self._inputs = inputs
        self._targets = targets
        self._config, self._seed, self._threads = config, seed, threads
        words = len(targets.heads)
        batch_words = min(config.batch_words, max(words // _MIN_UPDATES_PER_EPOCH, _MIN_BATCH_WORDS))
        self._part_words = max(batch_words // config.parts, 1)
        total = words * epoch_count(config, words)
        schedule = Schedule(config.learning_rate, config.weight_decay, total, _DECAYS, _MAX_GRADIENT)
        self._optimiser = AdamW(self._network.parameters(), schedule)

    def state(self) -> Tensors:
        return self._optimiser.state()

    def snapshot(self) -> Floats:
        """Return the weights at the half precision of a model file, so that a saved model parses as it did on dev."""
        return self._optimiser.weights.half().float().numpy()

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

    def learn(self, sentences: Ints) -> int:
        """Learn in batches whose parts each have sentences of like length, and return how many had a wrong head."""
        random, size = np.random.default_rng([self._seed, self._optimiser.updates]), self._config.parts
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
            gradient /= self._part_words * size
            self._optimiser.step(gradient, sum(len(self._inputs.words_of(run)[0]) for run, _ in batch))
            wrong += sum(counts)
        return wrong
