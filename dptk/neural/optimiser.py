"""This module holds the optimiser of both networks: AdamW (Loshchilov and Hutter 2019), with its schedule.

It can leave chosen matrices to Muon (Jordan et al. 2024), whose step is equally long in all of a matrix's directions.
The Muon of torch multiplies in bfloat16, which many processors can only imitate.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from dptk.features.weights import Tensors

_WARM_UP = 0.04  # of the whole training
_ADAM_STEP = 0.2  # the usual size of the numbers in Adam's step, which Muon's are given too (Liu et al. 2025)


class Schedule(NamedTuple):
    """The step size rises quickly to `learning_rate`, and falls evenly to nothing when `words` have been seen."""

    learning_rate: float
    weight_decay: float
    words: int
    decays: tuple[float, float]  # of the running means of the gradient and of its square
    max_gradient: float


def orthogonalised(matrix: Tensor) -> Tensor:
    """Return the matrix with its singular values all near 1, by five steps of a Newton-Schulz iteration."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):  # each singular value s becomes 3.4445 s - 4.775 s^3 + 2.0315 s^5
        square = matrix @ matrix.T
        matrix = matrix.addmm(square.addmm(square, square, beta=-4.775, alpha=2.0315), matrix, beta=3.4445)
    return matrix


class AdamW:
    def __init__(self, parameters: Iterable[Tensor], schedule: Schedule, for_muon: Collection[Tensor] = ()) -> None:
        """Make the parameters views of the one vector `weights`. `for_muon` has some of the matrices among them."""
        parameters = list(parameters)
        self.weights, self._schedule = torch.nn.utils.parameters_to_vector(parameters).detach(), schedule
        torch.nn.utils.vector_to_parameters(self.weights, parameters)
        self._means, self._squares = torch.zeros_like(self.weights), torch.zeros_like(self.weights)
        self._matrices = [(slice(at := int(own.storage_offset()), at + own.numel()), own.shape) for own in for_muon]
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
        self.weights *= 1 - rate * self._schedule.weight_decay
        for part, shape in self._matrices:
            direction = orthogonalised(gradient[part].lerp(self._means[part], first).view(shape))
            self.weights[part] -= direction.flatten() * (rate * _ADAM_STEP * max(shape) ** 0.5)
        deviations = torch.sqrt(self._squares, out=gradient).add_(1e-8)
        for part, _ in self._matrices:
            deviations[part] = torch.inf  # so that Adam leaves it alone
        self.weights.addcdiv_(self._means, deviations, value=-step)
