"""What lets the trees, which are made for PAM, search a shaped codebook.

Its words u have an energy E(u) = uᵀEu of at most T. The metric plus μ·E(u) is searched, and
μ·(T - E(u)), which for a word is never negative, is added at the leaves. Here μ is a fixed share of
the channel's gain. The trees take odd values only, so an even coordinate is moved up by 1.
"""

from typing import NamedTuple

import numpy as np

from latcode.decoding.trees.work_space import Trees, triangle, vectors_for
from latcode.runtime.arrays import Floats
from latcode.runtime.kernels import inner, routine
from latcode.runtime.lanes import WIDTH, aligned_vectors, floats, pointer, spread, vectors


class Shaping(NamedTuple):
    """A codebook's `Ball` as these kernels take it, with room for the point that is being tried."""

    # The rows of E, padded to whole vectors, and a last row for E·u.
    rows: Floats
    parity: Floats
    radius: float
    inside: float
    point: Floats


def new_shaping(energy: Floats, parity: Floats, radius: float, inside: float) -> Shaping:
    rank = len(energy)
    rows = aligned_vectors((rank + 1) * vectors_for(rank)).reshape(rank + 1, -1)
    rows[:rank, :rank] = energy
    return Shaping(rows, parity, radius, inside, np.empty(rank))


@routine
def add_energy(trees: Trees, shaping: Shaping, ridge: float) -> None:
    """G becomes G + μ·E with μ = ridge·trace G, and z gains that matrix's even columns."""
    energy, parity, matched = pointer(shaping.rows), pointer(shaping.parity), trees.centres
    stride = vectors_for(trees.rank) * WIDTH
    trace = spread(0.0)
    for i in range(trees.rank):
        trace = trace + trees.matrix[triangle(i) + i]
    trees.multiplier[0] = trace * ridge
    for i in range(trees.rank):
        trees.alphas[i] = spread(0.0)
        row = trees.matrix + triangle(i)
        for j in range(i + 1):
            row[j] += trace * (ridge * energy[i * stride + j])
            if parity[j] == 0:
                matched[i] += row[j]
            if j < i and parity[i] == 0:
                matched[j] += row[j]


@inner
def set_coordinate(shaping: Shaping, i: int, odd_value: float) -> None:
    """From a tree's value to the coordinate of the point."""
    pointer(shaping.point)[i] = odd_value - 1 + pointer(shaping.parity)[i]


@inner
def point_energy(shaping: Shaping) -> float:
    rank, point, rows = len(shaping.point), pointer(shaping.point), vectors(shaping.rows)
    row = vectors_for(rank)
    product = rows + rank * row
    for k in range(row):
        total = spread(0.0)
        for j in range(rank):
            total = total + rows[j * row + k] * point[j]
        product[k] = total
    energy = 0.0
    for j in range(rank):
        energy += floats(product)[j] * point[j]
    return energy
