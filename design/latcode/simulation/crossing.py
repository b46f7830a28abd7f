"""Where a measured curve falls through an error rate, and how well its points tell that."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, hypot, log, prod
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from latcode.simulation.curves import Rate

# A curve bends most without fading, where its logarithmic slope grows as the SNR does.
GREATEST_BEND_A_DB = log(10) / 10


def crossing(
    points: Sequence[tuple[float, "Rate"]], level: float, is_smooth: bool
) -> tuple[float, float] | None:
    """The SNR and half its 95% interval, which includes the error of interpolation.

    The points of a smooth curve share their trials. They err together, and show the curve's bend.
    """
    for k, ((start, above), (end, below)) in enumerate(pairwise(points)):
        if not above.value >= level > below.value:
            continue
        fall, gap = log(above.value / below.value), end - start
        share = log(above.value / level) / fall
        parts = (1 - share) * _spread(above), share * _spread(below)
        chance_error = (sum(parts) if is_smooth else hypot(*parts)) / fall * gap
        straight, most = start + share * gap, _greatest_bend_error(share, gap)
        # One more point on either side bends the line, unless the curve is too rough for that.
        before, after = points[max(k - 1, 0) : k + 2], points[k : k + 3]
        bent = [_through(some, level) for some in (before, after) if len(some) == 3]
        if not bent or not all(start <= snr <= end for snr in bent):
            return straight, chance_error + most
        if not is_smooth:
            return straight, chance_error + min(max(abs(snr - straight) for snr in bent), most)
        found = _through(points[max(k - 1, 0) : k + 3], level)
        if not start <= found <= end:
            return straight, chance_error + most
        others = bent if len(bent) == 2 else [straight]
        return found, chance_error + min(max(abs(snr - found) for snr in others), most)
    return None


def _spread(rate: "Rate") -> float:
    """The longer side of the interval, in the logarithm."""
    return max(log(rate.high / rate.value), log(rate.value / rate.low))


def _through(points: Sequence[tuple[float, "Rate"]], level: float) -> float:
    """Lagrange's polynomial for the SNR as a function of the rate's logarithm."""
    near = {log(rate.value / level): snr for snr, rate in points}
    return sum(snr * prod(z / (z - y) for z in near if z != y) for y, snr in near.items())


def _greatest_bend_error(share: float, gap: float) -> float:
    """How far in dB the steepest bend would move the crossing from the straight line's."""
    growth = exp(GREATEST_BEND_A_DB * gap) - 1
    return log(1 + share * growth) / GREATEST_BEND_A_DB - share * gap
