"""Exact maximum likelihood over a shaped codebook, by a search of the tree of `ball_tree.py`."""

from typing import NamedTuple

import numpy as np

from latcode.codebooks.compiled_gray import label_bit
from latcode.codebooks.shaped import WORK_ROWS, Ball, ShapedCodebook, Tables, label_of
from latcode.decoding.detector import Limits
from latcode.decoding.detectors.shaped.ball_tree import (
    BallTree,
    Constraint,
    build_ball_tree,
    nearest,
    new_ball_tree,
)
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import inner, kernel
from latcode.runtime.lanes import integer

# As a mask and a value, it wants every word.
ANY_LABEL = np.uint64(0)


class Levels(NamedTuple):
    """The present path, with an entry for each level."""

    # The cost and the energy on entering the level.
    costs: Floats
    energies: Floats
    # The centres of the metric and of the energy, and the steps along their columns.
    centres: Floats
    energy_centres: Floats
    steps: Floats
    energy_steps: Floats
    # The values that stay within the ball, and the next ones to try downwards and upwards.
    lowest: Floats
    highest: Floats
    next_down: Floats
    next_up: Floats


class Search(NamedTuple):
    """A codebook, and the room to search it for one word at a time."""

    ball: Ball
    tables: Tables
    tree: BallTree
    levels: Levels
    # The present path's point, and the best word found.
    point: Floats
    found: Floats
    label_work: Floats


class Wanted(NamedTuple):
    """Which words count, and the centre from which they are sought."""

    centre: Floats
    # Only words whose label has `value` under `mask`.
    mask: np.uint64
    value: np.uint64
    # They are known to have u·direction ≥ floor. The cost grows by `pull` times the excess, which
    # makes up for a centre that was moved towards them.
    direction: Floats
    floor: float
    pull: float


class Tally(NamedTuple):
    """A search with priors visits every word within `cap` of the likeliest, and writes to `least`
    the least cost for each value of each bit."""

    priors: Floats
    least: Floats
    cap: float


def new_search(words: ShapedCodebook) -> Search:
    rank = words.rank
    return Search(
        ball=words.ball,
        tables=words.tables,
        tree=new_ball_tree(words.ball),
        levels=Levels(*np.empty((len(Levels._fields), rank + 1))),
        point=np.empty(rank),
        found=np.empty(rank),
        label_work=np.empty((WORK_ROWS, rank + 1)),
    )


@kernel
def ball_decode(
    search: Search, grams: Floats, matched: Floats, limits: Limits, deepen: bool, points: Floats
) -> Integers:
    """The nodes visited. A row of `points` stays as it is if the search ends before any word.

    Without a bound, a search can stray for long before it meets any word. To `deepen` is to
    start with the cost of a typical first leaf, and raise that until a word lies under it.
    """
    count, rank = matched.shape
    nodes, tree = np.zeros(count, dtype=np.int64), search.tree
    wanted = Wanted(tree.centre, ANY_LABEL, ANY_LABEL, np.zeros(rank), 0.0, 0.0)
    for word in range(count):
        constraint = build_ball_tree(tree, grams[word], matched[word], search.ball)
        bound = 0.0 if deepen else np.inf
        for level in range(rank):
            bound += 0.25 / tree.columns[level, tree.order[level]]
        while nodes[word] <= limits.nodes and not (nodes[word] and limits.halt[0]):
            left = Limits(limits.nodes - nodes[word], limits.halt)
            cost, visited = search_ball(search, constraint, wanted, None, bound, left)
            nodes[word] += visited
            if cost < bound:
                for i in range(rank):
                    points[word, i] = search.found[i]
            if cost < bound or not bound < np.inf:
                break
            bound *= 1 + 2 / rank
    return nodes


@inner
def search_ball(
    search: Search,
    constraint: Constraint,
    wanted: Wanted,
    tally: Tally | None,
    bound: float,
    limits: Limits,
) -> tuple[float, int]:
    """The least cost of a wanted word below the bound, or else the bound; and the nodes visited."""
    tree, levels = search.tree, search.levels
    rank, level, nodes, is_new = len(tree.order), integer(0), 0, True
    levels.costs[0] = levels.energies[0] = 0.0
    while level >= 0:
        coordinate = tree.order[level]
        if is_new:
            _enter(search, level, wanted.centre, constraint.radius)
            is_new = False
        # 1. Take the level's next value, which costs (u - c)²/P_pp, or go back up.
        value = _next_value(levels, level)
        distance = value - levels.centres[level]
        levels.steps[level] = distance / tree.columns[level, coordinate]
        levels.costs[level + 1] = levels.costs[level] + levels.steps[level] * distance
        if value > levels.highest[level] or not levels.costs[level + 1] < bound:
            level -= 1
            continue
        nodes += 1
        if nodes > rank and (nodes > limits.nodes or limits.halt[0]):
            break
        # 2. The energy grows in the same way.
        search.point[coordinate] = value
        distance = value - levels.energy_centres[level]
        levels.energy_steps[level] = distance / tree.energy_columns[level, coordinate]
        levels.energies[level + 1] = levels.energies[level] + levels.energy_steps[level] * distance
        # 3. Go down, or judge the leaf.
        if level < rank - 1:
            level, is_new = level + 1, True
        else:
            bound = _judge_leaf(search, constraint, wanted, tally, bound)
    return bound, nodes


@inner
def _enter(search: Search, level: int, start: Floats, radius: float) -> None:
    """Find the level's two centres, and the range of values that the energy left allows."""
    tree, levels = search.tree, search.levels
    coordinate = tree.order[level]
    centre, middle, parity = start[coordinate], 0.0, search.ball.parity[coordinate]
    for above in range(level):
        centre += levels.steps[above] * tree.columns[above, coordinate]
        middle += levels.energy_steps[above] * tree.energy_columns[above, coordinate]
    energy_left = max(radius * (1 + 1e-9) - levels.energies[level], 0.0)
    reach = np.sqrt(energy_left * tree.energy_columns[level, coordinate])
    lowest, highest = nearest(middle - reach + 1, parity), nearest(middle + reach - 1, parity)
    first = max(min(nearest(centre, parity), highest), lowest)
    levels.centres[level], levels.energy_centres[level] = centre, middle
    levels.lowest[level], levels.highest[level] = lowest, highest
    levels.next_down[level], levels.next_up[level] = first - 2, first


@inner
def _next_value(levels: Levels, level: int) -> float:
    """The untried value in the range that is nearest to the centre, or else one above the range."""
    down, up = levels.next_down[level], levels.next_up[level]
    is_up_nearer = up <= levels.highest[level] and down + up < 2 * levels.centres[level]
    if down < levels.lowest[level] or is_up_nearer:
        levels.next_up[level] = up + 2
        return float(up)
    levels.next_down[level] = down - 2
    return float(down)


@inner
def _judge_leaf(
    search: Search, constraint: Constraint, wanted: Wanted, tally: Tally | None, bound: float
) -> float:
    """The bound after the present point."""
    rank, levels = len(search.point), search.levels
    excess = -wanted.floor
    for i in range(rank):
        excess += wanted.direction[i] * search.point[i]
    energy_left = max(constraint.radius - levels.energies[rank], 0.0)
    cost = levels.costs[rank] + constraint.multiplier * energy_left + wanted.pull * excess
    if excess < 0 or not cost < bound:
        return bound
    is_word, label = label_of(search.tables, search.point, search.label_work)
    if not is_word or (label & wanted.mask) != wanted.value:
        return bound
    if tally is not None:
        return min(bound, _tallied(tally, label, cost) + tally.cap)
    for i in range(rank):
        search.found[i] = search.point[i]
    return float(cost)


@inner
def _tallied(tally: Tally, label: np.uint64, cost: float) -> float:
    """The word's cost with its priors, which are known only here, at the leaf."""
    bits = len(tally.priors)
    for bit in range(bits):
        value = label_bit(integer(label), bit, bits)
        cost += max(tally.priors[bit] * (2 * value - 1), 0.0)
    for bit in range(bits):
        value = label_bit(integer(label), bit, bits)
        tally.least[value, bit] = min(tally.least[value, bit], cost)
    return cost
