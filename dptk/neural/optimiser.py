"""This module holds the optimiser of both networks: AdamW (Loshchilov and Hutter 2019), with its schedule."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from dptk.features.weights import Tensors

_WARM_UP = 0.04  # of the whole training


class Schedule(NamedTuple):
    """The step size rises quickly to `learning_rate`, and falls evenly to nothing when `words` have been seen."""

    learning_rate: float
    weight_decay: float
    words: int
    decays: tuple[float, float]  # of the running means of the gradient and of its square
    max_gradient: float


class AdamW:
    def __init__(self, parameters: Iterable[Tensor], schedule: Schedule) -> None:
        """Make the parameters views of the one vector `weights`."""
        parameters = list(parameters)
        self.weights, self._schedule = torch.nn.utils.parameters_to_vector(parameters).detach(), schedule
        torch.nn.utils.vector_to_parameters(self.weights, parameters)
        self._means, self._squares = torch.zeros_like(self.weights), torch.zeros_like(self.weights)
        self._clock = np.zeros(2, np.int64)  # updates made, and words seen

    @property
    def updates(self) -> int:
        return int(self._clock[0])

    @property
    def rate(self) -> float:
        share = self._clock[1] / self._schedule.words
        return self._schedule.learning_rate * min(share / _WARM_UP, max(1 - share, 0) / (1 - _WARM_UP))

    def state(self) -> Tensors:
        arrays = {"weights": self.weights, "means": self._means, "squares": self._squares}
        return {"clock": self._clock, **{name: array.numpy() for name, array in arrays.items()}}

    def step(self, gradient: Tensor, words: int) -> None:
        """Update the weights from a batch of so many words. The gradient is overwritten."""
        self._clock += 1, words
        (first, second), rate = self._schedule.decays, self.rate
        gradient *= min(self._schedule.max_gradient / (float(gradient.norm()) + 1e-9), 1)
        self._means.lerp_(gradient, 1 - first)
        self._squares.mul_(second).addcmul_(gradient, gradient, value=1 - second)
        step = rate * (1 - second**self.updates) ** 0.5 / (1 - first**self.updates)
        deviations = torch.sqrt(self._squares, out=gradient).add_(1e-8)
        self.weights.mul_(1 - rate * self._schedule.weight_decay).addcdiv_(self._means, deviations, value=-step)
