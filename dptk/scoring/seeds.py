"""This module tests whether two systems differ when both the test sentences and the training seeds are random.

It is the test of Clark (1973) for two crossed random factors, with the degrees of freedom of Satterthwaite (1946).
The variance of the mean difference is that over sentences, plus the part over seeds that noise does not explain.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Doubles
from dptk.scoring.significance import CONFIDENCE

_ANGLES = np.linspace(0, np.pi / 2, 20_001)
_MOST_DEGREES = 1000  # beyond this, Student's distribution is as good as normal


class Gain(NamedTuple):
    mean: float
    low: float
    high: float
    p: float


def _student(degrees: float) -> tuple[Doubles, Doubles]:
    """Return rising values of Student's t, and the two-sided p of each.

    With t = √ν tan θ, the density of θ is proportional to cos θ to the power ν − 1.
    """
    density = np.cos((_ANGLES[1:] + _ANGLES[:-1]) / 2) ** (degrees - 1)
    tails = np.cumsum(density[::-1])[::-1]
    return np.sqrt(degrees) * np.tan(_ANGLES[:-1]), tails / tails[0]


def gain_over_seeds(first: Mapping[int, Doubles], second: Mapping[int, Doubles]) -> Gain:
    """Test the second system against the first, given each seed's `pseudo_values`.

    If both have the same seeds, these are paired. A system with one seed is taken not to vary.
    """
    one, other = (np.array([values[seed] for seed in sorted(values)]) for values in (first, second))
    gains = other.mean(axis=0) - one.mean(axis=0)
    mean, sentences = float(gains.mean()), len(gains)
    if sentences < 2:
        return Gain(mean, -np.inf, np.inf, 1.0)
    variance = gains.var(ddof=1) / sentences
    doubt = variance**2 / (sentences - 1)
    for table in [other - one] if first.keys() == second.keys() else [one, other]:
        if (seeds := len(table)) > 1:
            residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
            noise = np.square(residuals).sum() / ((seeds - 1) * (sentences - 1) * seeds * sentences)
            between = table.mean(axis=1).var(ddof=1) / seeds
            variance, doubt = variance + max(between - noise, 0), doubt + between**2 / (seeds - 1)
    if variance < 1e-18:
        return Gain(mean, mean, mean, float(abs(mean) < 1e-9))
    error, (values, tails) = np.sqrt(variance), _student(min(max(variance**2 / doubt, 1), _MOST_DEGREES))
    reach = float(error * np.interp(CONFIDENCE / 100 - 1, -tails, values))
    return Gain(mean, mean - reach, mean + reach, float(np.interp(abs(mean) / error, values, tails)))
