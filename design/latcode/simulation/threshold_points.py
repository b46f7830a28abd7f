"""The points of a curve from the threshold estimator's sums, as far as those can be trusted."""

from collections.abc import Callable, Sequence

import numpy as np

from latcode.codes.code import Code, ExactCode
from latcode.runtime.arrays import Floats
from latcode.runtime.stored import digest
from latcode.simulation.blocks import Outcome
from latcode.simulation.curves import EXTREMES_KEPT, Counts, Extremes, Point, Rate
from latcode.simulation.levels import tail, tail_below
from latcode.simulation.pairs import LEAST_CODING_GAIN, WeakPairs
from latcode.simulation.threshold import TRIALS_FOR_AN_AIMED_ONE, ThresholdLink
from latcode.simulation.weights import slope_of, weighted_rate

LARGEST_PROVED_RANK = 36
# The bound can equal the truth, so chance may take an interval a little below it.
BELOW_THE_BOUND = 0.95

# By the digest of a construction. A proof can take longer than a whole curve.
_has_proof: dict[str, bool] = {}


def weighted_points(
    link: ThresholdLink, outcome: Outcome, snr_db: Sequence[float], is_proved: Callable[[], bool]
) -> tuple[Point, ...]:
    """Past the estimator's limit the points have no rates. `is_proved` tells whether the code is
    known to have no pair of low rank, and is asked only if that matters."""
    counts, words, points = outcome.counts, link.words, []
    trusted = trusted_rates(link, counts, is_proved)
    for k, snr in enumerate(snr_db):
        cer, ser, ber = trusted[k] if k < len(trusted) else (None, None, None)
        errors = [weights.errors(k) for weights in counts.weights] if cer else [0] * 3
        points.append(
            Point(
                snr_db=snr,
                trials=counts.trials,
                errors=errors[0],
                symbol_errors=errors[1],
                bit_errors=errors[2] if words.has_labels else None,
                cer=cer,
                ser=ser,
                ber=ber if words.has_labels else None,
                mean_nodes=None,
                max_nodes=None,
                cut_short=counts.cut_short,
                measured_snr_db=None,
                stopped_by=outcome.ending,
                seconds=outcome.seconds / len(snr_db),
            )
        )
    return tuple(points)


def trusted_rates(
    link: ThresholdLink, counts: Counts, is_proved: Callable[[], bool]
) -> list[list[Rate]]:
    """For each SNR up to the limit, the rates of words, and of symbols and bits if counted.

    The limit is where one trial, seen or unseen, can double the estimate, or where the interval
    lies below a bound from exact pairwise error probabilities.
    """
    if not counts.weights:
        return []
    kinds = list(zip(counts.weights, (1, link.words.rank, int(link.words.bits)), strict=False))

    if link.pairs is None:
        points = range(len(link.snrs))
        return [[weighted_rate(w, k, counts.trials, size) for w, size in kinds] for k in points]

    def rates(point: int, possible: float) -> list[Rate]:
        # A word that is wrong by a rare pair may have half of its symbols and bits wrong.
        return [
            weighted_rate(weights, point, counts.trials, size, possible * max(size / 2, 1))
            for weights, size in kinds
        ]

    words, found = counts.weights[0], []
    largest, beyond = _largest_weights(link, link.pairs), _weights_beyond(link, counts.extremes)
    # Unless they are ruled out, differences of rank 1 may be just rare enough to have been missed.
    of_rank_one = _weights_below(link, link.least_level, link.rx)
    for k, bound in enumerate(link.pairs.lower_bounds(link.snrs)):
        total, possible = words.sums[k], max(largest[k], beyond[k])
        matters = of_rank_one[k] > max(possible, words.largest[k])
        if matters and not link.pairs.is_complete and not is_proved():
            possible = of_rank_one[k]
        own = rates(k, possible)
        # Weights above 1 are those of high thresholds, which matter only at low SNRs.
        is_one_trial = total / 2 < words.largest[k] <= 1
        if possible >= total or is_one_trial or own[0].high < BELOW_THE_BOUND * bound:
            break
        found.append(own)
    return found


def _largest_weights(link: ThresholdLink, pairs: WeakPairs) -> Floats:
    """At each SNR, the most that a trial can weigh whose nearest rival is a weak pair's."""
    thresholds = link.least_level * 10 ** np.linspace(0, -16, 161)
    densities = 1 + pairs.density(thresholds) / TRIALS_FOR_AN_AIMED_ONE
    chances = tail(thresholds[:, None] * link.snrs, *link.shape)
    return np.asarray((chances / densities[:, None]).max(axis=0))


def _weights_beyond(link: ThresholdLink, extremes: Extremes) -> Floats:
    """At each SNR, the weight to expect of a trial below the sample's lowest thresholds."""
    weights = [_weights_below(link, t, link.rx * rank) for rank, t in extremes.by_rank.items()]
    if extremes.lowest:
        lowest, strengths = map(np.array, zip(*extremes.lowest, strict=True))
        edge = lowest[-1] if len(lowest) == EXTREMES_KEPT else link.least_level
        slope = max(slope_of(lowest / edge, min(link.shape)), link.rx)
        # Where the lowest one is to be expected. Where it happens to lie is far less steady.
        end = edge * len(lowest) ** (-1 / slope)
        # Further down they thin out at least as fast as the error curves of their pairs fall.
        start = link.snr_at(end)
        snrs = np.maximum(link.snrs, 2 * start)
        falls = np.log1p(strengths[..., None] * snrs) - np.log1p(strengths[..., None] * start)
        least_slopes = link.rx * falls.sum(axis=1).min(axis=0) / np.log(snrs / start)
        weights.append(_weights_below(link, end, np.maximum(slope, least_slopes)))
    return np.asarray(np.max([np.zeros(len(link.snrs)), *weights], axis=0))


def _weights_below(link: ThresholdLink, threshold: float, slope: float | Floats) -> Floats:
    return tail_below(threshold * link.snrs, slope, *link.shape)


def has_no_weak_pair(code: Code) -> bool:
    """Whether a proved bound on its determinants rules out differences that are nearly singular."""
    if not isinstance(code, ExactCode) or code.rank > LARGEST_PROVED_RANK:
        return False
    if (key := digest(code.construction)) not in _has_proof:
        side, shortest = min(code.basis.shape[1:]), np.linalg.norm(code.unskewed.basis, axis=(1, 2))
        gain = side * code.minimum.lower_bound ** (2 / side)
        _has_proof[key] = gain >= LEAST_CODING_GAIN * float(shortest.min()) ** 2
    return _has_proof[key]
