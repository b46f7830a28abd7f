"""Where a measured curve falls through an error rate, and how well its points tell that."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, hypot, log, prod
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from latcode.simulation.curves import Rate

# A curve bends most without fading, where its logarithmic slope grows as the SNR does.
GREATEST_BEND_A_DB = log(10) / 10
# Within this span, a cubic through four points errs less than the parabolas through three.
FINE_SPAN_DB = 6.0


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
        straight, near = start + share * gap, points[max(k - 1, 0) : k + 3]
        # A curve that bends one way lies between this chord and each neighbouring one's extension.
        others = [pair for pair in pairwise(near) if pair[0][0] != start and _falls(pair)]
        bends = [_through(pair, level) - straight for pair in others]
        bend = min([*bends, _greatest_bend_error(share, gap)], key=abs)
        found = _through(near, level) if is_smooth else straight
        if not start <= found <= end:
            found = straight
        bend_error = max(abs(found - straight), abs(found - straight - bend))
        if is_smooth and len(near) == 4 and near[-1][0] - near[0][0] <= FINE_SPAN_DB:
            rougher = (_through(three, level) for three in (near[:3], near[1:]))
            bend_error = min(bend_error, 2 * max(abs(snr - found) for snr in rougher))
        return found, chance_error + bend_error
    return None


def _falls(pair: Sequence[tuple[float, "Rate"]]) -> bool:
    return pair[0][1].value > pair[1][1].value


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
