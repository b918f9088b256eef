"""AdaGrad (Duchi, Hazan and Singer, 2011) gives each weight a step of its own, which shrinks as it is used."""

import numpy as np

from dptk.learning.perceptron import Perceptron
from dptk.runtime.arrays import Rows
from dptk.runtime.jit import helper

_FIRST_SQUARE = 0.1


@helper
def adagrad_update(learner: Perceptron, rows: Rows, count: int, gradient: float, rate: float) -> None:
    """Move the first `count` rows along the gradient. Nothing is averaged, so `delayed` holds the sums of squares."""
    for k in range(count):
        learner.delayed[rows[k]] += gradient * gradient
        learner.weights[rows[k]] += rate * gradient / np.sqrt(_FIRST_SQUARE + learner.delayed[rows[k]])
