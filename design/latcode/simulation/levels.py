"""The law of a trial's level, ‖N‖²/‖H‖² with both in units of their variance.

On Rayleigh fading it is beta-prime. Its parameters a and b are the numbers of entries of N and H.
"""

from math import comb, lgamma

import numpy as np

from latcode.runtime.arrays import Floats


def tail(levels: Floats, a: int, b: int) -> Floats:
    """The chance of a level above each of these.

    >>> tail(np.array([3.0]), 1, 2).tolist()
    [0.0625]
    """
    rest, total = 1 / (1 + levels), np.zeros_like(levels)
    share = levels * rest
    for j in reversed(range(a)):
        total *= share
        total += float(comb(b + j - 1, j))
    return np.asarray(total * rest**b)


def tail_below(levels: Floats, slope: float | Floats, a: int, b: int) -> Floats:
    """The mean of `tail` at a random level below each of these, whose chance to be below x is
    proportional to x to the power `slope`.

    >>> tail_below(np.array([3.0]), 1.0, 1, 2).round(6).tolist()
    [0.25]
    """
    from scipy.special import betainc, betaln

    slope = np.minimum(slope, b * (1 - 1e-3))
    logs = betaln(a + slope, b - slope) - betaln(a, b) - slope * np.log(levels)
    # Where this would overflow, the level is so low that the tail alone is 1.
    moments = np.exp(np.minimum(logs, 700))
    partial = betainc(a + slope, b - slope, levels / (1 + levels))
    return np.asarray(np.minimum(tail(levels, a, b) + moments * partial, 1))


def density_of_logarithm(levels: Floats, a: int, b: int) -> Floats:
    constant = lgamma(a + b) - lgamma(a) - lgamma(b)
    return np.asarray(np.exp(constant + a * np.log(levels) - (a + b) * np.log1p(levels)))
