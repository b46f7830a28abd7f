"""A file with one matrix: its lines that are no rows, and whether its digits are exact."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.functions import symmetric
from latcode.formats.readers.shapes import WHOLE, Block, Numbers, Reading, Shape, basis_from_blocks
from latcode.properties.numeric_basis import EXACT_DIGITS, uncertainty_of_floats

LARGEST_SIMPLE_DENOMINATOR = 20
LARGEST_BINARY_DENOMINATOR = 1024
EPSILON = 2.0**-53
_IF_A_ROW = "if it is a row, put the matrix in brackets"


@dataclass(frozen=True)
class MatrixContent:
    """`matrix` holds Fractions if all entries are rational, and else floats.

    `uncertainty` is how far the entries are off if their decimals are rounded, and `looks_exact`
    says that they are probably not. `kind` is what the file says that the matrix is.
    """

    matrix: NDArray[Any]
    uncertainty: float
    looks_exact: bool
    label: str
    kind: str | None = None
    remarks: tuple[str, ...] = ()
    target: NDArray[Any] | None = None

    @property
    def is_rational(self) -> bool:
        return self.matrix.dtype == object


def matrix_content(floats: Reading, exact: Reading | None, label: str) -> MatrixContent:
    """From the same file, read with each arithmetic."""
    matrix = floats.basis.reshape(-1, floats.basis.shape[-1])
    uncertainty = floats.uncertainty
    if uncertainty is None:
        uncertainty = uncertainty_of_floats(np.nan_to_num(matrix))
    fractions = fractions_of(exact.basis.reshape(-1, exact.basis.shape[-1])) if exact else None
    if floats.decimals is not None:
        looks_exact = are_exact(floats.decimals)
    elif fractions is not None:
        # No decimal has any other denominator, so such a number was typed as a fraction.
        looks_exact = all(_is_short(x) or 10**400 % x.denominator for x in set(fractions.flat))
    else:
        looks_exact = not uncertainty
    if not looks_exact:
        uncertainty = max(uncertainty, EPSILON * float(np.abs(np.nan_to_num(matrix)).max()))
    target = fractions_of(exact.target) if exact and exact.target is not None else None
    return MatrixContent(
        matrix if fractions is None else fractions,
        uncertainty,
        looks_exact,
        label,
        floats.kind,
        floats.remarks,
        floats.target if target is None else target,
    )


def are_exact(decimals: Iterable[str]) -> bool:
    """Whether decimals are too simple to come from rounding.

    >>> are_exact(["1.5", "0.37", "12.875", "1.05"]), are_exact(["0.5", "0.707"])
    (True, False)
    """
    return all(_is_short(Fraction(Decimal(digits))) for digits in set(decimals))


def fractions_of(terms: NDArray[Any]) -> NDArray[Any] | None:
    found = [term.fraction if isinstance(term, Term) else None for term in terms.flat]
    is_rational = all(fraction is not None for fraction in found)
    return np.array(found, dtype=object).reshape(terms.shape) if is_rational else None


def reading_of(blocks: list[Block], shape: Shape | None, is_table: bool = False) -> Reading:
    """Where one matrix is wanted, a size line, a numbered header and a triangle are recognised."""
    if shape != WHOLE or not blocks or not all(block.lengths for block in blocks):
        return Reading(basis_from_blocks(blocks, shape))
    rows = [
        row
        for block in blocks
        for row in np.split(block.numbers.ravel(), np.cumsum(block.lengths)[:-1])
    ]
    first, rest = [complex(entry) for entry in rows[0]], rows[1:]
    widths, is_square = {len(row) for row in rest}, {len(row) for row in rows} == {len(rows)}
    remarks: tuple[str, ...] = ()
    if is_table and len(first) > 1 and first == list(range(len(first))) and widths == {len(first)}:
        if is_square:
            remarks = (
                "with its first line, 0, 1, …, as a row, since that makes the matrix square",
            )
        elif len(first) > 2 or len(rest) > 1:
            return _rows(
                rest, f"with its first line as a header that numbers the columns; {_IF_A_ROW}"
            )
    as_size = f"with its first line as the matrix's size; {_IF_A_ROW}"
    if len(widths) == 1 and not is_square:
        size = [len(rest), len(rest[0])]
        if first in (size[:1], size, size[::-1]):
            return _rows(rest, as_size)
    for side in (k for k in range(2, 129) if first in ([k], [k, 0], [k, k])):
        if 2 * sum(map(len, rest)) == side * (side + 1):
            return _triangle(rest, side, ("with its first line as the matrix's size",))
    if len(rows) > 1 and [len(row) for row in rows] == list(range(1, len(rows) + 1)):
        return _triangle(rows, len(rows), ())
    return replace(Reading(basis_from_blocks(blocks, shape)), remarks=remarks)


def _rows(rows: list[Numbers], remark: str) -> Reading:
    return Reading(np.array([rows]), remarks=(remark,))


def _triangle(rows: list[Numbers], side: int, remarks: tuple[str, ...]) -> Reading:
    return Reading(symmetric(np.concatenate(rows), side)[None], remarks=remarks, kind="triangle")


def _is_short(number: Fraction) -> bool:
    if number.denominator <= LARGEST_SIMPLE_DENOMINATOR:
        return True
    if LARGEST_BINARY_DENOMINATOR % number.denominator == 0:
        return True
    scaled = number * 10 ** number.denominator.bit_length()
    digits = str(abs(scaled.numerator)).rstrip("0") if number.denominator < 10**400 else "long"
    return scaled.denominator == 1 and len(digits) <= EXACT_DIGITS
