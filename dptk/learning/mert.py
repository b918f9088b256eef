"""Minimum error rate training (MERT; Och 2003) tunes a few weights directly for a metric such as BLEU."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dptk.learning.steps import Progress, run_step
from dptk.runtime.arrays import Doubles, Ints, Longs, offsets_of
from dptk.runtime.console import log
from dptk.runtime.jit import kernel

Metric = Callable[[Doubles], Doubles]  # rows of summed statistics -> scores, higher is better
_RANDOM_DIRECTIONS, _MAX_SWEEPS, _RESAMPLES = 2, 10, 8


class Pool(NamedTuple):
    """A pool holds the candidate outputs that tuning chooses among, sorted by sentence."""

    sentences: Longs
    features: Doubles  # [candidate, feature]
    statistics: Doubles  # [candidate, statistic]: what the metric sums over sentences

    @staticmethod
    def merge(*pools: "Pool") -> "Pool":
        rows = np.unique(np.concatenate([np.column_stack(pool) for pool in pools]).round(9), axis=0)
        split = 1 + pools[0].features.shape[1]
        return Pool(rows[:, 0].astype(np.int64), rows[:, 1:split], rows[:, split:])

    @property
    def bounds(self) -> Ints:
        return offsets_of(np.bincount(self.sentences))


def weigh(features: Doubles, weights: Doubles) -> Doubles:
    """Return `features @ weights`, computed without BLAS so that it rounds alike on every machine."""
    return (features * weights).sum(axis=1)


@kernel
def _envelopes(bounds: Ints, heights: Doubles, slopes: Doubles, winners: Longs, takeovers: Doubles) -> int:
    """Find the upper envelope of each sentence's lines `height + x * slope`, and return the number of segments.

    From x = minus infinity on, `winners` gets each line that is highest, and `takeovers` the x at which it becomes
    so.
    """
    count = 0
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1]
        leader, x = first, -np.inf
        for line in range(first, last):
            leader = line if (-slopes[line], heights[line]) > (-slopes[leader], heights[leader]) else leader
        while x < np.inf and first < last:
            winners[count], takeovers[count], previous = leader, x, leader
            count, x = count + 1, np.inf
            for line in range(first, last):
                if slopes[line] > slopes[previous]:
                    crossing = (heights[previous] - heights[line]) / (slopes[line] - slopes[previous])
                    if (crossing, -slopes[line]) < (x, -slopes[leader]):
                        leader, x = line, crossing
            x = max(x, takeovers[count - 1])
    return count


def line_search(pool: Pool, metric: Metric, weights: Doubles, direction: Doubles) -> tuple[float, float]:
    """Return the x for which `weights + x * direction` scores best, and the metric there.

    The search is exact. The metric is constant on intervals of x, so the middle of the best interval is returned.
    """
    winners, takeovers = np.empty(len(pool.sentences), np.int64), np.empty(len(pool.sentences))
    count = _envelopes(pool.bounds, weigh(pool.features, weights), weigh(pool.features, direction), winners, takeovers)
    statistics, takeovers = pool.statistics[winners[:count]], takeovers[:count]
    changes = np.flatnonzero(takeovers > -np.inf)
    changes = changes[np.argsort(takeovers[changes], kind="stable")]
    initial = statistics[takeovers == -np.inf].sum(axis=0)
    scores = metric(np.cumsum(np.vstack([initial, statistics[changes] - statistics[changes - 1]]), axis=0))
    if not len(changes):
        return 0.0, float(scores[0])
    cuts = takeovers[changes]
    edges = np.concatenate([[cuts[0] - 1], cuts, [cuts[-1] + 1]])
    middles = (edges[:-1] + edges[1:]) / 2
    scores = np.where(np.diff(edges) > 1e-7, scores, -np.inf)  # a narrower interval is a tie, or rounding
    best = np.lexsort((np.abs(middles), -scores))[0]
    return float(middles[best]), float(scores[best])


def optimise(pool: Pool, metric: Metric, weights: Doubles, random: np.random.RandomState) -> Doubles:
    """Improve the weights by line searches along the axes and in random directions, while the metric rises."""
    score = line_search(pool, metric, weights, np.zeros_like(weights))[1]
    for _ in range(_MAX_SWEEPS):
        before = score
        for direction in [*np.eye(len(weights)), *random.normal(size=(_RANDOM_DIRECTIONS, len(weights)))]:
            step, found = line_search(pool, metric, weights, direction)
            if found > score:
                weights, score = weights + step * direction, found
                weights /= np.abs(weights).sum() or 1
        if score == before:
            break
    return weights


def _optimise_on_resamples(pool: Pool, metric: Metric, weights: Doubles, random: np.random.RandomState) -> Doubles:
    """Return the mean of the best weights for several bootstrap samples of the sentences.

    The metric is jagged and its highest peak is mostly noise, which the mean smooths out.
    """
    count, optima = len(pool.bounds) - 1, []
    for _ in range(_RESAMPLES):
        copies = np.bincount(random.randint(count, size=count), minlength=count)[pool.sentences]
        drawn = copies > 0
        sample = Pool(pool.sentences[drawn], pool.features[drawn], (pool.statistics * copies[:, None])[drawn])
        optima.append(optimise(sample, metric, weights, random))
    return np.mean([optimum / (np.abs(optimum).sum() or 1) for optimum in optima], axis=0)


def tune(decode: Callable[[Doubles], Pool], metric: Metric, weights: Doubles, rounds: int, seed: int) -> Doubles:
    """Tune the weights, and return those whose decoding scored best.

    Each round decodes, adds the candidates to a pool, and optimises the weights on that pool.
    """
    return run_step("mert", lambda: {"weights": _tune(decode, metric, weights, rounds, seed)})["weights"]


def _tune(decode: Callable[[Doubles], Pool], metric: Metric, weights: Doubles, rounds: int, seed: int) -> Doubles:
    random, saved = np.random.RandomState(np.random.MT19937(seed)), Progress()
    best = weights
    best_score = -np.inf
    pool = None
    first = 0
    if state := saved.load():
        weights, best, best_score, first = (state[key] for key in ("weights", "best", "best-score", "next-round"))
        pool = Pool._make(state[name] for name in Pool._fields)
        position, has_gauss, gauss = state["random-rest"]
        if not (state["random-key"][1:].any() and 0 <= position <= len(state["random-key"])):
            raise ValueError("its random state is impossible")  # numpy would hang, or read beyond the key
        random.set_state(("MT19937", state["random-key"], position, has_gauss, gauss))
    for turn in range(first, rounds + 1):
        fresh = decode(weights)
        score = line_search(fresh, metric, weights, np.zeros_like(weights))[1]
        log.info(f"MERT round {turn}/{rounds}  dev {score:.2f}  weights {' '.join(f'{w:.3f}' for w in weights)}")
        if score > best_score:
            best, best_score = weights, score
        pool = Pool.merge(fresh) if pool is None else Pool.merge(pool, fresh)
        if turn < rounds:
            weights = _optimise_on_resamples(pool, metric, weights, random)
            _, key, *rest = random.get_state()
            reached = {"weights": weights, "best": best, "best-score": best_score, "next-round": turn + 1}
            saved.save_if_due({**reached, **pool._asdict(), "random-key": key, "random-rest": rest}.copy)
    return best
