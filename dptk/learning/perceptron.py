"""The averaged perceptron keeps a running average of its weights, and predicts with that after training."""

from typing import NamedTuple

import numpy as np

from dptk.features.weights import Tensors, quantise
from dptk.runtime.arrays import Doubles, Floats, Longs, Rows
from dptk.runtime.jit import helper, kernel
from dptk.runtime.mixing import scramble


class Perceptron(NamedTuple):
    """A perceptron holds weights whose mean over the first `clock` examples is `weights - delayed / clock`.

    `delayed` sums each update times the number of examples before it.
    """

    weights: Floats
    delayed: Doubles
    clock: Longs  # one element

    @staticmethod
    def zeros(size: int) -> "Perceptron":
        return Perceptron(np.zeros(size, np.float32), np.zeros(size, np.float64), np.zeros(1, np.int64))

    def averaged(self) -> Floats:
        mean = np.empty_like(self.weights)
        _average(self, mean)
        return quantise(mean)


class PerceptronLearner:
    """This base class supplies `state` and `snapshot` for a learner that changes only its perceptron."""

    perceptron: Perceptron

    def state(self) -> Tensors:
        return self.perceptron._asdict()

    def snapshot(self) -> Floats:
        return self.perceptron.averaged()


@kernel
def _average(perceptron: Perceptron, mean: Floats) -> None:
    share = 1 / max(perceptron.clock[0], 1)
    for index in range(len(mean)):
        mean[index] = perceptron.weights[index] - perceptron.delayed[index] * share


@helper
def example_seed(perceptron: Perceptron, seed: int) -> np.uint64:
    """Return the seed for random choices on the current example.

    It follows from the clock, so a resumed run makes the same choices.
    """
    return scramble(np.uint64(seed)) + scramble(np.uint64(perceptron.clock[0]))


@helper
def update(perceptron: Perceptron, rows: Rows, count: int, column: int, amount: float) -> None:
    """Add `amount` to one column of the first `count` rows."""
    for k in range(count):
        perceptron.weights[rows[k] + column] += amount
        perceptron.delayed[rows[k] + column] += amount * perceptron.clock[0]
