"""The parameters that need the least SNR for an error rate, by simulation."""

from collections.abc import Callable
from functools import cache

import numpy as np

from latcode.runtime.errors import InputError
from latcode.runtime.notes import note
from latcode.search.tuning.sweep import Point, Sweep
from latcode.simulation.gains import Decibels

STARTS, STEPS, ACCURACY = 1, 10, 0.1


def least_snr(
    measure: Callable[[Point, int], Decibels | None],
    ranges: list[tuple[float, float]],
    points: int,
    seed: int,
) -> tuple[Point, Decibels, Sweep]:
    """All points see the same channels and noise, which keeps the sweep smooth.

    The winner was partly lucky, so it is measured again with another seed.
    """

    @cache
    def score(point: Point) -> float:
        found = measure(point, seed)
        return -found.value if found else np.nan

    sweep = Sweep.of(score, ranges, points)
    if np.isnan(sweep.scores).all():
        raise InputError("no point reaches the target error rate; give more trials or antennas")
    if missing := int(np.isnan(sweep.scores).sum()):
        note(
            f"{missing} of the {sweep.scores.size} points have no figure: there is no code there, "
            "or the estimator stops before the target. More trials move that limit."
        )
    best = sweep.refined(score, STARTS, ACCURACY, STEPS * len(ranges))
    if (found := measure(best, seed + 1)) is None:
        raise InputError("the best point did not reach the target again; give more trials")
    return best, found, Sweep(sweep.axes, -sweep.scores)
