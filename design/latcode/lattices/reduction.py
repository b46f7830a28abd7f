"""LLL reduction of a real lattice that is known to any precision."""

from collections.abc import Callable

import numpy as np
from flint import arb, ctx, fmpq, fmpz_mat
from numpy.typing import NDArray

GUARD_BITS = 64
STRETCH_BITS = 34
LEADING_BITS = 60
LOOSE_DELTA = 0.75
_GOLDEN_STEP = 40503


def flint_lll(rows: fmpz_mat) -> fmpz_mat:
    return rows.lll(True)[1]


def shortening_transform(rows: fmpz_mat) -> fmpz_mat:
    """Makes rows with entries of thousands of bits short, though not always LLL-reduced.

    Each round reduces only their leading bits, which is many times quicker than reducing all.
    """
    size = rows.nrows()
    identity = np.eye(size, dtype=int).tolist()
    transform, kept = fmpz_mat(identity), LEADING_BITS
    while True:
        before = _lengths(rows)
        dropped = max(max(before) - kept, 0)
        leading = [[entry >> dropped for entry in row] for row in rows.tolist()]
        # The identity keeps the rows independent, and records what is done to them.
        joined = fmpz_mat([left + right for left, right in zip(identity, leading, strict=True)])
        step = fmpz_mat([row[:size] for row in joined.lll(False, LOOSE_DELTA).tolist()])
        rows, transform = step * rows, step * transform
        after = _lengths(rows)
        if sum(after) < sum(before) - size:
            continue
        if max(after) - min(after) < kept // 4:
            return transform
        # The short rows were cut down to nothing, and so could not shorten the long ones.
        kept *= 2


def _lengths(rows: fmpz_mat) -> list[int]:
    return [int(max(entry.bit_length() for entry in row)) for row in rows.tolist()]


def reducing_transform(vectors: Callable[[int], list[list[arb]]]) -> fmpz_mat:
    """A unimodular matrix whose rows combine a basis into an LLL-reduced one.

    `vectors(bits)` gives the basis as rows, each entry with that relative accuracy. The answer
    depends on the exact basis alone, not on how its balls were computed.
    """
    size = max(_magnitude(entry) for row in vectors(GUARD_BITS) for entry in row)
    scale = max(size, 0) + GUARD_BITS
    while True:
        rows = _rounded(vectors(max(size, 0) + scale + GUARD_BITS), scale, size)
        if rows.rank() == rows.nrows():
            transform = flint_lll(rows)
            shortest = min(max(abs(e) for e in row) for row in (transform * rows).tolist())
            # The rounding error, grown by the transform, must not have shaped the result.
            if max(abs(e) for e in transform.entries()) << GUARD_BITS // 2 < shortest:
                return transform
        scale *= 2


def _magnitude(ball: arb) -> int:
    mantissa, exponent = ball.mid().man_exp()
    # Coarse steps keep a value at a power of two from landing on either side.
    return 16 * ((int(mantissa.bit_length() + exponent) + 7) // 16) + 16


def _rounded(rows: list[list[arb]], scale: int, size: int) -> fmpz_mat:
    with ctx.workprec(max(size, 0) + scale + GUARD_BITS):
        stretch = [
            arb(1 + fmpq(_stretch(axis), 1 << STRETCH_BITS)) * (1 << scale)
            for axis in range(len(rows[0]))
        ]
        offset = arb(fmpq(1, 3))
        return fmpz_mat(
            [
                [
                    (e * s + offset).mid().floor().unique_fmpz() or 0
                    for e, s in zip(row, stretch, strict=True)
                ]
                for row in rows
            ]
        )


def reduce_floats(rows: NDArray[np.float64]) -> NDArray[np.int64]:
    """An LLL transform for independent rows of floats."""
    stretch = 1 + np.array([_stretch(axis) for axis in range(rows.shape[1])]) / (1 << STRETCH_BITS)
    scaled = rows * stretch * (2.0**GUARD_BITS / np.abs(rows).max())
    transform = flint_lll(fmpz_mat([[int(entry) for entry in row] for row in scaled.tolist()]))
    return np.array([int(entry) for entry in transform.entries()], dtype=np.int64).reshape(
        len(rows), -1
    )


def _stretch(axis: int) -> int:
    """Symmetric lattices offer LLL exact ties, which floating point would settle differently on
    different machines. Stretching each axis by its own few parts in a million settles them."""
    return (axis + 1) ** 2 * _GOLDEN_STEP % 65537
