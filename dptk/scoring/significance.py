"""This module computes confidence intervals and significance tests by resampling whole sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from dptk.runtime.arrays import Doubles
from dptk.scoring.measures import Measure, quotients

CONFIDENCE = 95
_CELLS_AT_ONCE = 1 << 20
_TIE = 1e-9  # differences this close are equal, whatever order their sums were rounded in


def _table(measures: Sequence[Measure]) -> Doubles:
    """Return a row for each sentence, holding each measure's statistics, or else its scaled part and its whole."""
    columns = [(m.part,) if m.whole is None else (m.scale * m.part, m.whole) for m in measures]
    return np.column_stack([column for group in columns for column in group]).astype(np.float64)


def _scores(measures: Sequence[Measure], sums: Doubles) -> Doubles:
    ends = np.cumsum([m.part.shape[1] if m.formula else 2 for m in measures])
    groups = zip(measures, np.split(sums, ends[:-1], axis=-1), strict=True)
    return np.stack([m.formula(own) if m.formula else quotients(own[..., 0], own[..., 1]) for m, own in groups], -1)


def pseudo_values(measure: Measure) -> Doubles:
    """Return the jackknife's value for each sentence. They average to the score, and vary as that mean would."""
    table = _table([measure])
    without_each = _scores([measure], table.sum(axis=0) - table)[:, 0]
    return measure.value() + (len(table) - 1) * (without_each.mean() - without_each)


def holm(p_values: Sequence[float]) -> list[float]:
    """Correct p-values for being one of several, by the step-down method of Holm (1979)."""
    order, corrected = np.argsort(p_values, kind="stable"), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1).tolist()


def _batch_sizes(samples: int, sentences: int) -> Iterator[int]:
    size = max(_CELLS_AT_ONCE // max(sentences, 1), 1)
    return (min(size, samples - done) for done in range(0, samples, size))


def confidence_intervals(measures: Sequence[Measure], samples: int, seed: int) -> Doubles:
    """Return a (low, high) row for each measure, estimated by the percentile bootstrap."""
    table = _table(measures)
    random = np.random.default_rng(seed)
    sums = []
    sentences = len(table)
    for size in _batch_sizes(samples, sentences):
        drawn = random.integers(max(sentences, 1), size=(size, sentences)) + sentences * np.arange(size)[:, None]
        sums.append(np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(float) @ table)
    tail = (100 - CONFIDENCE) / 2
    return np.percentile(_scores(measures, np.concatenate(sums)), [tail, 100 - tail], axis=0).T


def paired_p_values(first: Sequence[Measure], second: Sequence[Measure], samples: int, seed: int) -> Doubles:
    """Return a two-sided p-value for each measure, by approximate randomisation.

    It estimates how often swapping the two systems' outputs on random sentences gives at least the observed gap.
    """
    tables, random = (_table(first), _table(second)), np.random.default_rng(seed)
    sums, change = (tables[0].sum(axis=0), tables[1].sum(axis=0)), tables[1] - tables[0]
    change = change[change.any(axis=1)]
    observed, as_large = np.abs(_scores(first, sums[0]) - _scores(first, sums[1])), np.zeros(len(first))
    for size in _batch_sizes(samples, len(change)):
        swapped = random.integers(2, size=(size, len(change)), dtype=np.bool_).astype(float) @ change
        gaps = np.abs(_scores(first, sums[0] + swapped) - _scores(first, sums[1] - swapped))
        as_large += (gaps >= observed - _TIE).sum(axis=0)
    return (as_large + 1) / (samples + 1)
