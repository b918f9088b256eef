"""Minimum error rate training (Och 2003): tune a few dense weights for the metric itself."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dptk.learning.stages import Progress, run_stage
from dptk.runtime.arrays import Doubles, Ints, Longs, offsets_of
from dptk.runtime.console import log
from dptk.runtime.jit import kernel

Metric = Callable[[Doubles], Doubles]  # rows of summed statistics -> scores, higher is better
_RANDOM_DIRECTIONS, _MAX_SWEEPS, _RESAMPLES = 2, 10, 8


class Pool(NamedTuple):
    """Candidate outputs, sorted by sentence."""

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
    """A matrix-vector product that rounds alike on every machine, as BLAS need not."""
    return (features * weights).sum(axis=1)


@kernel
def _envelopes(bounds: Ints, heights: Doubles, slopes: Doubles, winners: Longs, takeovers: Doubles) -> int:
    """Follow each sentence's best line `height + x * slope` from x = minus infinity: who leads, and from where."""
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
    """The exact best x for `weights + x * direction`, in the middle of its interval, and the metric there."""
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
    """Line searches along the axes and random directions, for as long as the metric rises."""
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
    """The metric is jagged and its highest peak is mostly noise. The mean optimum of bootstrap samples is not."""
    count, optima = len(pool.bounds) - 1, []
    for _ in range(_RESAMPLES):
        copies = np.bincount(random.randint(count, size=count), minlength=count)[pool.sentences]
        drawn = copies > 0
        sample = Pool(pool.sentences[drawn], pool.features[drawn], (pool.statistics * copies[:, None])[drawn])
        optima.append(optimise(sample, metric, weights, random))
    return np.mean([optimum / (np.abs(optimum).sum() or 1) for optimum in optima], axis=0)


def tune(decode: Callable[[Doubles], Pool], metric: Metric, weights: Doubles, rounds: int, seed: int) -> Doubles:
    """Decode, add the candidates to a pool and optimise on it, in turn. The weights that decoded best win."""
    return run_stage("mert", lambda: {"weights": _tune(decode, metric, weights, rounds, seed)})["weights"]


def _tune(decode: Callable[[Doubles], Pool], metric: Metric, weights: Doubles, rounds: int, seed: int) -> Doubles:
    random, saved = np.random.RandomState(np.random.MT19937(seed)), Progress()
    best, best_score, pool, first = weights, -np.inf, None, 0
    if state := saved.load():
        weights, best, best_score, first = (state[key] for key in ("weights", "best", "best-score", "next-round"))
        pool = Pool._make(state[name] for name in Pool._fields)
        position, has_gauss, gauss = state["random-rest"]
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
