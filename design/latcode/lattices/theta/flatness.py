"""The flatness factor ε(σ²) = vol·Θ(exp(-1/2σ²))/(2πσ²)^(n/2) - 1, and Θ itself.

By Poisson's formula ε is also the sum of exp(-2π²σ²‖x‖²) over the dual lattice without 0, which
does not cancel. On either side, the points with a·‖x‖² > u·n/2 hold at most the share
(u·e^(1-u))^(n/2) of the sum of exp(-a‖x‖²), so one cut serves both. All is in logarithms.
"""

from dataclasses import dataclass
from math import exp, inf, log
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latcode.lattices.enumeration.ball_cursor import (
    DONE,
    SLICE,
    BallCursor,
    check_size,
    cursor_on,
    finish,
    next_point,
    start_at_origin,
)
from latcode.lattices.enumeration.reduced_form import exact_form
from latcode.lattices.enumeration.triangles import (
    Floats,
    dual_triangle,
    estimated_nodes,
    reduce_in_place,
    triangle_of,
)
from latcode.lattices.exact import floats_of, fractions_of, is_skewed
from latcode.lattices.matrices import rationals_of, real_array
from latcode.runtime.errors import InputError, real_number
from latcode.runtime.kernels import kernel

FINEST_ACCURACY = 1e-12
# The primal series serves only where subtracting 1 leaves this many digits' worth.
PRIMAL_FLOOR = 1e-13
ADVICE = "ask for less accuracy"
LEAST, TOTAL, CARRY = range(3)
DEPENDENT = 1e-12


@dataclass(frozen=True)
class Value:
    """A positive number by its logarithm, which holds what a float would round to 0."""

    log: float
    relative_error: float
    method: Literal["primal series", "dual series", "closed form"]

    @property
    def value(self) -> float:
        return exp(self.log) if self.log < 709 else inf

    @property
    def log10(self) -> float:
        return self.log / log(10)


def checked(sigma2: float, accuracy: float) -> tuple[float, float]:
    return (
        real_number("sigma2", sigma2, 1e-100, 1e100),
        real_number("accuracy", accuracy, FINEST_ACCURACY, 0.5),
    )


def series_flatness(triangle: Floats, sigma2: float, accuracy: float, rounding: float) -> Value:
    """`rounding` is the relative error of a norm."""
    side, rate, radius, offset, nodes, primal = _plan(triangle, sigma2, accuracy)
    check_size(nodes, "this sum over the lattice", ADVICE)
    start_at_origin(cursor := cursor_on(side), 0)
    finish(_gaussian_sum, cursor, rate, radius, sums := np.array([radius, 0.0, 0.0]))
    found = _log_flatness(sums, rate, offset, primal)
    # A term's error is its exponent times that of the norm, and the mean exponent is about n/2.
    noise = (rate * sums[LEAST] * (not primal) + len(side) + abs(offset)) * rounding
    noise *= 1 + exp(-found) if primal else 1
    return Value(found, accuracy / 2 + float(noise), "primal series" if primal else "dual series")


def flatness_factors(bases: ArrayLike, sigma2: float, accuracy: float = 1e-6) -> Floats:
    """ε(σ²) for a stack (…, n, m) of lattices, each spanned by n rows, to a relative accuracy.

    - `bases`: the lattices, with their basis vectors in rows.
    - `sigma2`: the variance σ² of the noise in each real coordinate.
    - `accuracy`: the relative error that is allowed.

    >>> flatness_factors([np.eye(4), 2 * np.eye(4)], 0.25).round(6).tolist()
    [0.058788, 5.501976]
    """
    sigma2, accuracy = checked(sigma2, accuracy)
    shape, triangles = reduced_triangles(bases)
    nodes = _all_nodes(triangles, sigma2, accuracy)
    check_size(float(nodes.sum()), f"the flatness factor of {len(nodes)} lattices", ADVICE)
    cuts = np.flatnonzero(np.diff(np.cumsum(nodes) // SLICE)) + 1
    logs = [_all_flatness(part, sigma2, accuracy) for part in np.split(triangles, cuts)]
    with np.errstate(over="ignore"):
        return np.asarray(np.exp(np.concatenate(logs)).reshape(shape))


def reduced_triangles(bases: ArrayLike) -> tuple[tuple[int, ...], Floats]:
    """The shape of a stack of bases, and the stack flat and reduced."""
    try:
        rows = np.asarray(bases)
    except ValueError:
        rows = np.zeros(0)
    numbers = real_array(rows, "the bases") if rows.dtype == object else rows
    if (
        numbers.dtype.kind not in "iuf"
        or rows.ndim < 2
        or not rows.size
        or not np.isfinite(numbers).all()
    ):
        raise InputError("the bases must be finite real numbers, in the shape (…, vectors, length)")
    flat = numbers.reshape(-1, *rows.shape[-2:]).astype(np.float64)
    # Faded bases, which come by the thousand, are passed over at the cost of one look.
    short = np.flatnonzero(
        (flat * 512 == np.rint(flat * 512)).all(axis=(1, 2)) | (rows.dtype == object)
    )
    given = np.array(bases, dtype=object).reshape(flat.shape) if len(short) else flat
    for k in short[is_skewed(flat[short])]:
        if (exact := rationals_of(given[k])) is not None and exact.rank() == exact.nrows():
            change = exact_form(exact * exact.transpose()).transform
            flat[k] = floats_of(fractions_of(change) * exact)
    for k in np.flatnonzero(are_dependent(flat))[:1]:
        raise InputError(f"the rows of basis {k} are dependent, so they span no lattice")
    _reduce_all(triangles := triangle_of(flat))
    return rows.shape[:-2], triangles


def are_dependent(bases: Floats) -> NDArray[np.bool_]:
    if bases.shape[1] > bases.shape[2]:
        return np.ones(len(bases), dtype=np.bool_)
    heights = np.abs(np.diagonal(triangle_of(bases), axis1=1, axis2=2))
    return np.asarray((heights <= DEPENDENT * np.linalg.norm(bases, axis=2)).any(axis=1))


@kernel
def _plan(
    triangle: Floats, sigma2: float, accuracy: float
) -> tuple[Floats, float, float, float, float, bool]:
    """The cheaper side with its a and radius, log(vol/(2πσ²)^(n/2)), and the work."""
    size, dual = len(triangle), dual_triangle(triangle)
    reduce_in_place(dual, np.zeros((size, 0), dtype=np.int64), 0)
    offset, shortest, dual_rate = (
        -size / 2 * np.log(2 * np.pi * sigma2),
        np.inf,
        2 * np.pi**2 * sigma2,
    )
    for i in range(size):
        offset += np.log(abs(triangle[i, i]))
        shortest = min(shortest, (dual[i] ** 2).sum())
    # The logarithm of a lower bound on ε/(1 + ε), from one dual vector or from Θ ≥ 1.
    share = np.log(2.0) - dual_rate * shortest - np.log1p(2 * np.exp(-dual_rate * shortest))
    if offset > 0.1:
        share = max(share, np.log(-np.expm1(-offset)))
    excess = 1 - 2 * (share + np.log(accuracy / 4)) / size
    # From above, each step of u = excess + log u stays a valid cut.
    u = 2 * excess
    for _ in range(8):
        u = excess + np.log(u)
    cut = u * size / 2 * (1 + 1e-12)
    primal_nodes = estimated_nodes(triangle, cut * 2 * sigma2)
    dual_nodes = estimated_nodes(dual, cut / dual_rate)
    if primal_nodes < dual_nodes and (np.exp(share) * accuracy > PRIMAL_FLOOR or offset > 1):
        return triangle, 0.5 / sigma2, cut * 2 * sigma2, offset, primal_nodes, True
    return dual, dual_rate, cut / dual_rate, offset, dual_nodes, False


@kernel
def _gaussian_sum(cursor: BallCursor, rate: float, radius: float, sums: Floats) -> bool:
    """Kahan's sum of the terms relative to the largest so far."""
    least, total, carry = sums[LEAST], sums[TOTAL], sums[CARRY]
    while True:
        norm = next_point(cursor, radius)
        if norm < 0:
            sums[LEAST], sums[TOTAL], sums[CARRY] = least, total, carry
            return norm == DONE
        if norm < least:
            shrink = np.exp(rate * (norm - least))
            least, total, carry = norm, total * shrink, carry * shrink
        term = np.exp(rate * (least - norm)) - carry
        carry = (total + term - total) - term
        total += term


@kernel
def _log_flatness(sums: Floats, rate: float, offset: float, primal: bool) -> float:
    without_origin = np.log(2 * sums[TOTAL]) - rate * sums[LEAST]
    if not primal:
        return float(without_origin)
    whole = offset + np.logaddexp(0.0, without_origin)
    return float(whole + np.log(-np.expm1(-whole)))


@kernel
def _reduce_all(triangles: Floats) -> None:
    for triangle in triangles:
        reduce_in_place(triangle, np.zeros((len(triangle), 0), dtype=np.int64), 0)


@kernel
def _all_nodes(triangles: Floats, sigma2: float, accuracy: float) -> Floats:
    return np.array([_plan(triangle, sigma2, accuracy)[4] for triangle in triangles])


@kernel
def _all_flatness(triangles: Floats, sigma2: float, accuracy: float) -> Floats:
    logs = np.empty(len(triangles))
    for k in range(len(triangles)):
        side, rate, radius, offset, _, primal = _plan(triangles[k], sigma2, accuracy)
        cursor, sums = cursor_on(side), np.array([radius, 0.0, 0.0])
        start_at_origin(cursor, 0)
        while not _gaussian_sum(cursor, rate, radius, sums):
            pass
        logs[k] = _log_flatness(sums, rate, offset, primal)
    return logs
