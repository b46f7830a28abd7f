"""Detectors to compare with: exhaustive search, zero forcing and MMSE.

They take the real channel A and the real received vector y of each word.
"""

import numpy as np
from numpy.typing import NDArray

from latcode.codebooks.codebook import Codebook, Symbols
from latcode.decoding.metric import Floats

MAXIMUM_EXHAUSTIVE_BITS = 24
BATCH_ENTRIES = 1 << 20
# Rounding alone leaves less than this of a symbol that the channel does not pass.
UNSEEN_SHARE = 1e-12


def exhaustive(words: Codebook, channels: Floats, received: Floats) -> Symbols:
    choices, length = words.digits
    least, decided = np.full(len(channels), np.inf), np.empty((len(channels), words.rank), np.int16)
    step = max(BATCH_ENTRIES // received.size, 16)
    for start in range(0, choices**length, step):
        numbers = np.arange(start, min(start + step, choices**length))
        candidates = words.from_digits(numbers[:, None] // choices ** np.arange(length) % choices)
        metrics = ((channels @ candidates.T.astype(np.float64) - received[..., None]) ** 2).sum(
            axis=1
        )
        better = metrics.min(axis=1) < least
        least[better], decided[better] = (
            metrics.min(axis=1)[better],
            candidates[metrics.argmin(axis=1)[better]],
        )
    return decided


def linear_estimates(
    method: str,
    pam: int,
    channels: Floats,
    received: Floats,
    noise_variance: Floats,
    priors: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Each symbol's estimate, and the factor that makes its squared error a share of the metric.

    The estimate is the unbiased one, since a biased one would slice outer symbols inwards.
    With priors, MMSE first takes away the other symbols' means, and filters by their variances.
    """
    if method == "zf":
        return _zero_forcing(pam, channels, received, noise_variance)
    gram, rank = channels.swapaxes(1, 2) @ channels, channels.shape[2]
    ratio = noise_variance / 2 / ((pam**2 - 1) / 3) + 1e-14 * np.trace(gram, axis1=1, axis2=2)
    means, shares = np.zeros((len(gram), rank)), np.ones((len(gram), rank))
    if priors is not None:
        costs, values = (
            prior_costs(priors) / noise_variance[:, None, None],
            np.arange(1 - pam, pam, 2),
        )
        chances = np.exp(-costs) / np.exp(-costs).sum(axis=2, keepdims=True)
        means = chances @ values
        shares = (chances * (values - means[..., None]) ** 2).sum(axis=2) / ((pam**2 - 1) / 3)
    inverse = np.linalg.inv(gram * shares[:, None] + ratio[:, None, None] * np.eye(rank))
    residual = received[..., None] - channels @ means[..., None]
    estimate = (inverse @ (channels.swapaxes(1, 2) @ residual))[..., 0]
    bias = np.maximum((inverse * gram).sum(axis=2), 1e-200)
    return means + estimate / bias, bias / np.diagonal(inverse, axis1=1, axis2=2)


def shortest_solutions(channels: Floats, received: Floats) -> Floats:
    """What zero forcing rounds. On a singular channel it is the solution of least length."""
    return np.asarray((np.linalg.pinv(channels) @ received[..., None])[..., 0])


def _zero_forcing(
    pam: int, channels: Floats, received: Floats, noise_variance: Floats
) -> tuple[Floats, Floats]:
    """Where the channel cannot separate the symbols, each estimate holds only a share of its own
    symbol, and some of the others. That interference counts as noise."""
    inverse = np.linalg.pinv(channels)
    mixing, diagonal = inverse @ channels, np.arange(channels.shape[2])
    own = mixing[:, diagonal, diagonal]
    mixing[:, diagonal, diagonal] = 0
    interference = (mixing**2).sum(axis=2) * ((pam**2 - 1) / 3) / (noise_variance[:, None] / 2)
    is_seen = own > UNSEEN_SHARE
    estimates = (inverse @ received[..., None])[..., 0] / np.where(is_seen, own, np.inf)
    disturbance = np.maximum((inverse**2).sum(axis=2) + interference, 1e-300)
    return estimates, is_seen * own**2 / disturbance


def prior_costs(priors: Floats) -> Floats:
    """From a symbol's bits along the last axis to its values, which pay for going against them."""
    ones = _gray_bits(priors.shape[-1])
    return np.asarray(np.maximum(priors, 0) @ ones + np.maximum(-priors, 0) @ ~ones)


def symbol_gaps(estimates: Floats, factors: Floats, priors: Floats) -> Floats:
    """For each bit, the least cost with it at 1, minus that with it at 0, by its symbol's estimate
    and the priors of that symbol's other bits."""
    width = priors.shape[2]
    values = np.arange(1 - (1 << width), 1 << width, 2)
    distances, gaps = (
        factors[..., None] * (estimates[..., None] - values) ** 2,
        np.empty_like(priors),
    )
    for bit, one in enumerate(_gray_bits(width)):
        costs = distances + prior_costs(priors * (np.arange(width) != bit))
        gaps[..., bit] = costs[..., one].min(axis=2) - costs[..., ~one].min(axis=2)
    return gaps


def _gray_bits(width: int) -> NDArray[np.bool_]:
    digits = np.arange(1 << width)
    return np.asarray((digits ^ digits >> 1) >> np.arange(width)[::-1, None] & 1 == 1)


def sliced(estimates: Floats, pam: int) -> Symbols:
    return np.asarray(np.clip(np.floor(estimates / 2) * 2 + 1, 1 - pam, pam - 1), dtype=np.int16)
