"""One word's tree for a search that keeps to a shaped codebook's ball, E(u) ≤ T.

The metric plus μ·E(u) is searched, and μ·(T - E(u)) is added back at the leaves. With μ the
Lagrange multiplier of least squares over the ball, the centre lies within it at any SNR. A second
tree, of the energy alone, cuts off the branches that leave the ball.
"""

from typing import NamedTuple

import numpy as np

from latcode.codebooks.shaped import Ball
from latcode.decoding.detectors.shaped.matrices import (
    copy_matrix,
    eliminate,
    invert,
    multiply,
    subtract_square,
)
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import inner, lean_kernel

NEWTON_STEPS = 4


class BallTree(NamedTuple):
    # E⁻¹, which is the same for all words.
    energy_inverse: Floats
    # P = (G + μ·E)⁻¹, and the centre P·z.
    inverse: Floats
    centre: Floats
    # By level: its coordinate, its column of P, and its column of E⁻¹.
    order: Integers
    columns: Floats
    energy_columns: Floats
    # While the tree is built: what is left of P and of E⁻¹, and two vectors.
    metric_left: Floats
    energy_left: Floats
    scratch: Floats
    more_scratch: Floats


class Constraint(NamedTuple):
    """μ and T for one word."""

    multiplier: float
    radius: float


def new_ball_tree(ball: Ball) -> BallTree:
    rank = len(ball.energy)
    tree = BallTree(
        energy_inverse=ball.energy.copy(),
        inverse=np.empty((rank, rank)),
        centre=np.empty(rank),
        order=np.empty(rank, dtype=np.int64),
        columns=np.empty((rank, rank)),
        energy_columns=np.empty((rank, rank)),
        metric_left=np.empty((rank, rank)),
        energy_left=np.empty((rank, rank)),
        scratch=np.empty(rank),
        more_scratch=np.empty(rank),
    )
    _invert(tree.energy_inverse, tree.scratch)
    return tree


@lean_kernel
def _invert(matrix: Floats, scratch: Floats) -> None:
    invert(matrix, scratch)


@inner
def build_ball_tree(tree: BallTree, gram: Floats, matched: Floats, ball: Ball) -> Constraint:
    multiplier = _find_multiplier(tree, gram, matched, ball)
    copy_matrix(tree.energy_inverse, tree.energy_left)
    radius = ball.radius + _lean_on_walls(tree, ball.walls, multiplier)
    copy_matrix(tree.inverse, tree.metric_left)
    _choose_order(tree, ball.parity)
    return Constraint(multiplier, radius)


@inner
def nearest(value: float, parity: float) -> float:
    """The nearest integer of this parity."""
    return float(np.floor((value + 1 - parity) * 0.5) * 2 + parity)


@inner
def _find_multiplier(tree: BallTree, gram: Floats, matched: Floats, ball: Ball) -> float:
    """μ, for which it leaves P and the centre c in the tree."""
    rank, energy = len(gram), ball.energy
    # 1. Start with a small share of the channel's gain.
    trace = multiplier = 0.0
    for i in range(rank):
        trace += energy[i, i]
    ridge = min(max(0.03 * (trace / ball.radius) ** 2, 1e-7), 0.03) / trace
    for i in range(rank):
        multiplier += ridge * gram[i, i]
    if not multiplier > 0:
        multiplier = 1.0
    # 2. Newton's method on 1/√E(c), until the centre is about within the ball.
    for step in range(NEWTON_STEPS):
        for i in range(rank):
            for j in range(rank):
                tree.inverse[i, j] = gram[i, j] + multiplier * energy[i, j]
        invert(tree.inverse, tree.scratch)
        multiply(tree.inverse, matched, tree.centre)
        size = multiply(energy, tree.centre, tree.scratch)
        if size <= 1.2 * ball.radius or step == NEWTON_STEPS - 1:
            break
        slope = multiply(tree.inverse, tree.scratch, tree.more_scratch)
        multiplier += (np.sqrt(size / ball.radius) - 1) * size / slope
    return multiplier


@inner
def _lean_on_walls(tree: BallTree, walls: Floats, multiplier: float) -> float:
    """While the centre lies past a wall f, add so much of (f·u)² to E that it comes back. Words
    have (f·u)² ≤ 1, so T grows by as much; that growth is returned."""
    rank, growth, along = len(tree.centre), 0.0, tree.scratch
    for _ in range(4 * rank):
        # 1. Find the wall with the greatest |f·c|.
        wall, product = 0, 0.0
        for k in range(len(walls)):
            own = 0.0
            for i in range(rank):
                own += walls[k, i] * tree.centre[i]
            if abs(own) > abs(product):
                wall, product = k, own
        if abs(product) < 1.02:
            break
        # 2. The weight (|f·c| - 1)/fᵀPf moves the centre onto it, along P·f.
        weight = (abs(product) - 1) / multiply(tree.inverse, walls[wall], along)
        for i in range(rank):
            tree.centre[i] -= along[i] * weight * np.sign(product)
        # 3. Both inverses follow by Sherman and Morrison's formula.
        subtract_square(tree.inverse, along, weight / abs(product))
        spread = multiply(tree.energy_left, walls[wall], along)
        subtract_square(tree.energy_left, along, weight / (multiplier + weight * spread))
        growth += weight / multiplier
    return growth


@inner
def _choose_order(tree: BallTree, parity: Floats) -> None:
    """As for PAM, the coordinate whose second-best value costs the most comes first."""
    rank, order, centres = len(tree.order), tree.order, tree.scratch
    for i in range(rank):
        order[i], centres[i] = i, tree.centre[i]
    for level in range(rank):
        # 1. Of the coordinates that are left, bring the one with the highest score forward.
        highest = -1.0
        for k in range(level, rank):
            i = order[k]
            distance = 2 - abs(centres[i] - nearest(centres[i], parity[i]))
            score = distance**2 / tree.metric_left[i, i]
            if score > highest:
                highest = score
                order[level], order[k] = i, order[level]
        # 2. Fix it at its best value, which moves the other centres along its column.
        pivot, column = order[level], tree.columns[level]
        eliminate(tree.metric_left, pivot, column)
        eliminate(tree.energy_left, pivot, tree.energy_columns[level])
        step = (nearest(centres[pivot], parity[pivot]) - centres[pivot]) / column[pivot]
        for i in range(rank):
            centres[i] += step * column[i]
