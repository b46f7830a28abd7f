"""An error rate and its interval from trials of unequal weight, and when there can be none."""

import numpy as np

from latcode.runtime.arrays import Floats
from latcode.simulation.curves import Rate, Weights

# The spread of heavy-tailed weights is itself uncertain, so a 95% interval is given a margin: it
# leaves this chance on each side.
OUTSIDE_WITH_MARGIN = 0.01


def summed(weights: Floats) -> Weights:
    """Of an array with a row for each trial and a column for each SNR."""
    return Weights(
        sums=weights.sum(axis=0).tolist(),
        squares=(weights**2).sum(axis=0).tolist(),
        largest=np.abs(weights).max(axis=0, initial=0).tolist(),
    )


def slope_of(ratios: Floats, steepest: float) -> float:
    """Hill's estimate of d, for a sample of numbers below 1 whose chance to be below x is x^d.

    Two more numbers of the steepest slope steady it where the sample is small.
    """
    return float((len(ratios) + 2) / (2 / steepest - np.log(ratios).sum()))


def weighted_rate(
    weights: Weights, point: int, trials: int, per_word: int, possible: float | None = None
) -> Rate:
    """The interval is Fay and Feuer's for a weighted sum of rare events. Its upper end allows for
    one more trial of the largest weight that was seen or is `possible`, so it is wide where a few
    trials carry the sum. Without `possible` it is the interval of stored, unaimed curves."""
    from scipy.special import gammaincinv

    def quantile(mean: float, variance: float, chance: float) -> float:
        if mean <= 0 or variance <= 0:
            return max(mean, 0.0)
        return float(gammaincinv(mean**2 / variance, chance)) * variance / mean

    total, largest = weights.sums[point], max(weights.largest[point], possible or 0) or per_word
    outside = 0.025 if possible is None else OUTSIDE_WITH_MARGIN
    variance = max(weights.squares[point] - total**2 / trials, 0.0)
    low, high = (
        quantile(total, variance, outside),
        quantile(total + largest, variance + largest**2, 1 - outside),
    )
    ends = (min(max(end / (trials * per_word), 0.0), 1.0) for end in (total, low, high))
    return Rate(**dict(zip(("value", "low", "high"), ends, strict=True)))
