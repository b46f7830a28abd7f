"""Max-log soft output over a shaped codebook: for each bit, the best word with it the other way.

Such a word may lie far off, beyond a plane that the codebook knows. A Lagrange multiplier then
moves the centre of the search onto that plane, so that the points on the way are not visited.
"""

from typing import NamedTuple

import numpy as np

from latcode.codebooks.shaped import Gaps, Labels
from latcode.decoding.detector import Limits
from latcode.decoding.detectors.shaped.ball_search import (
    ANY_LABEL,
    Search,
    Tally,
    Wanted,
    search_ball,
)
from latcode.decoding.detectors.shaped.ball_tree import build_ball_tree
from latcode.decoding.detectors.shaped.matrices import multiply
from latcode.runtime.arrays import Floats
from latcode.runtime.kernels import inner, kernel


class Decided(NamedTuple):
    """A row for each word: the decision, its label, where its rivals cannot lie, and its cap."""

    points: Floats
    labels: Labels
    gaps: Gaps
    caps: Floats


@kernel
def rival_costs(
    search: Search, grams: Floats, matched: Floats, decided: Decided, limits: Limits
) -> Floats:
    """By how much each bit's best rival loses to the decided point, up to the word's cap. A word
    for which a search runs out of nodes gets NaN."""
    tree, gaps = search.tree, decided.gaps
    bits, rank = gaps.directions.shape
    costs, centre, direction = np.empty((len(grams), bits)), np.empty(rank), np.empty(rank)
    for word in range(len(grams)):
        constraint = build_ball_tree(tree, grams[word], matched[word], search.ball)
        point, cap = decided.points[word], decided.caps[word]
        # 1. The decision's cost as the search counts it, and a typical distance between words.
        own_cost = multiply(grams[word], point, tree.scratch)
        own_cost += constraint.multiplier * constraint.radius
        step = 0.0
        for i in range(rank):
            own_cost += matched[word, i] * (tree.centre[i] - 2 * point[i])
            step += 1 / tree.inverse[i, i] / rank
        for bit in range(bits):
            mask = np.uint64(1) << np.uint64(bits - 1 - bit)
            other_value = ~decided.labels[word] & mask
            has_gap = gaps.low[word, bit] < gaps.high[word, bit]
            # 2. The reach grows, since without a bound a search strays before it finds any rival.
            best, reach = cap, step
            while best == cap and reach < 1.5 * cap + 2 * step:
                bound = min(reach, best)
                # 3. Search on each side of the gap, or everywhere if none is known.
                for side in range(2 if has_gap else 1):
                    floor = _half_space(gaps, word, bit, side, direction)
                    if floor == np.inf:
                        continue
                    pull, offset = _move_centre(search, direction, floor, centre)
                    wanted = Wanted(centre, mask, other_value, direction, floor, pull)
                    limit = bound + own_cost - offset
                    cost, nodes = search_ball(search, constraint, wanted, None, limit, limits)
                    if nodes > limits.nodes:
                        best = np.nan
                    elif cost < limit and not np.isnan(best):
                        best = bound = max(cost + offset - own_cost, 0.0)
                reach = max(1.15 * reach, reach + step)
            costs[word, bit] = best
    return costs


@inner
def _half_space(gaps: Gaps, word: int, bit: int, side: int, direction: Floats) -> float:
    """Write d and return f, where u·d ≥ f is above the gap on side 0 and below it on side 1."""
    low, high = gaps.low[word, bit], gaps.high[word, bit]
    if not low < high:
        sign, floor = 0.0, 0.0
    elif side == 0:
        sign, floor = 1.0, high
    else:
        sign, floor = -1.0, -low
    for i in range(len(direction)):
        direction[i] = sign * gaps.directions[bit, i]
    return floor


@inner
def _move_centre(
    search: Search, direction: Floats, floor: float, centre: Floats
) -> tuple[float, float]:
    """Write the cheapest point of the half space, c + λ·P·d. Return 2λ and that point's cost."""
    tree, along = search.tree, search.tree.scratch
    shortfall = floor
    for i in range(len(centre)):
        shortfall -= direction[i] * tree.centre[i]
    spread = multiply(tree.inverse, direction, along)
    move = shortfall / spread if shortfall > 0 else 0.0
    for i in range(len(centre)):
        centre[i] = tree.centre[i] + move * along[i]
    return 2 * move, move * shortfall


@kernel
def least_costs(
    search: Search,
    grams: Floats,
    matched: Floats,
    priors: Floats,
    bounds: Floats,
    caps: Floats,
    limits: Limits,
) -> Floats:
    """For each value of each bit the least cost with the priors, up to a constant; some word is
    known to cost no more than the bound. Priors only add to the metric, so a word that matters has
    a metric within the cap of the likeliest word's cost."""
    count, rank = matched.shape
    least = np.full((count, 2, priors.shape[1]), np.inf)
    wanted = Wanted(search.tree.centre, ANY_LABEL, ANY_LABEL, np.zeros(rank), 0.0, 0.0)
    for word in range(count):
        constraint = build_ball_tree(search.tree, grams[word], matched[word], search.ball)
        # The search's costs are the metric plus μ·T + zᵀc.
        limit = bounds[word] + caps[word] + constraint.multiplier * constraint.radius
        for i in range(rank):
            limit += matched[word, i] * search.tree.centre[i]
        tally = Tally(priors[word], least[word], caps[word])
        search_ball(search, constraint, wanted, tally, limit, limits)
    return least
