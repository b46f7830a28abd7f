"""How good a lattice is for quantising and against Gaussian noise, by sampling."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from latcode.lattices.enumeration.ball_cursor import check_size
from latcode.lattices.enumeration.triangles import Floats
from latcode.runtime.errors import real_number, whole_number
from latcode.runtime.stored import NORMAL_QUANTILE, Estimate

MAXIMUM_SAMPLES = 10**7
# Kish's effective number of samples, below which the normal approximation is not trusted.
FEWEST_EFFECTIVE = 15
# The rare directions towards the nearest points rule a small error probability. So its interval
# allows for so many more like the worst one.
UNSEEN_DIRECTIONS = 6
BATCH = 1 << 14


class Quantizer(NamedTuple):
    """What sampling needs of a lattice. `rows` is a reduced basis."""

    basis: Floats
    rows: Floats
    cell_norm: float
    closest_point: Callable[[Floats], Floats]
    closest_nodes: float


def estimate_of(values: Floats) -> Estimate:
    """The mean, with the normal approximation's 95% interval."""
    mean = float(values.mean())
    reach = NORMAL_QUANTILE * float(values.std(ddof=1)) / len(values) ** 0.5
    sizes = np.abs(values) / max(float(np.abs(values).max()), 1e-300)
    rough = bool(sizes.sum() ** 2 <= FEWEST_EFFECTIVE * (sizes @ sizes))
    return Estimate(
        value=mean, low=mean - reach, high=mean + reach, samples=len(values), rough=rough
    )


def second_moment(cell: Quantizer, samples: int, seed: int) -> Estimate:
    rows, energies = cell.rows, []
    for generator, size in _batches(cell, samples, seed):
        points = generator.random((size, len(cell.rows))) @ rows
        energies.append(((points - cell.closest_point(points)) ** 2).sum(axis=1))
    return estimate_of(np.concatenate(energies) / len(cell.rows) / cell.cell_norm)


def volume_to_noise_ratio(cell: Quantizer, error: float, samples: int, seed: int) -> Estimate:
    """Only the noise's direction is sampled; its length is integrated by the χ² law."""
    from scipy.optimize import brentq
    from scipy.special import chdtrc

    error, reaches = real_number("the error probability", error, 1e-30, 0.9), []
    span = np.linalg.qr(cell.basis.T)[0].T
    for generator, size in _batches(cell, samples, seed):
        directions = generator.normal(size=(size, len(cell.rows))) @ span
        reaches.append(_reach(cell, directions / np.linalg.norm(directions, axis=1)[:, None]))
    squares = np.concatenate(reaches) ** 2 / cell.cell_norm

    def solve(side: Callable[[Floats], float]) -> float:
        def gap(log_ratio: float) -> float:
            return side(chdtrc(len(cell.rows), squares * np.exp(log_ratio))) - error

        return float(np.exp(brentq(gap, -100, 100, xtol=1e-9)))

    def upper_end(chances: Floats) -> float:
        return estimate_of(chances).high + UNSEEN_DIRECTIONS * float(chances.max()) / len(chances)

    value, high = solve(lambda chances: estimate_of(chances).value), solve(upper_end)
    low = solve(lambda chances: estimate_of(chances).low)
    rough = estimate_of(chdtrc(len(cell.rows), squares * value)).rough
    return Estimate(value=value, low=low, high=high, samples=len(squares), rough=rough)


def _reach(cell: Quantizer, directions: Floats) -> Floats:
    """Where each ray leaves the Voronoi cell: retreat to the wall of the closest point."""
    rows = cell.rows
    with np.errstate(divide="ignore"):
        reach = ((rows**2).sum(axis=1) / np.abs(2 * directions @ rows.T)).min(axis=1)
    outside = np.arange(len(reach))
    while len(outside):
        near = cell.closest_point(directions[outside] * reach[outside, None] * (1 - 1e-8))
        outside, near = outside[near.any(axis=1)], near[near.any(axis=1)]
        walls = (near**2).sum(axis=1) / (2 * (near * directions[outside]).sum(axis=1))
        reach[outside] = np.minimum(walls, reach[outside] * (1 - 1e-8))
    return np.asarray(reach)


def _batches(cell: Quantizer, samples: int, seed: int) -> Iterator[tuple[np.random.Generator, int]]:
    samples = whole_number("samples", samples, 100, MAXIMUM_SAMPLES)
    generator = np.random.default_rng(whole_number("seed", seed, 0, 2**53))
    check_size(samples * cell.closest_nodes, f"sampling {samples} points", "take fewer samples")
    for start in range(0, samples, BATCH):
        yield generator, min(BATCH, samples - start)
