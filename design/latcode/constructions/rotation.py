"""Rotations of Z^N in which no coordinate of a non-zero point vanishes.

Let a symmetric integer matrix A have an irreducible polynomial, with the root θ. Its eigenvectors
are the axes of such a rotation, and Z^N is an ideal of Z[θ] under the form Tr(α·x·y). If the ideal
is principal in O_K, the least product of a point's coordinates is 1/√d_K. So fields of small
discriminant are sought, among graphs and their tensor products. A path with a loop at its end gives
the real subfield of Q(ζ_(2N+1)).

Z[θ] need not be all of O_K. If the vectors v, Av, A²v, … span Z^N, then Z^N is the ring Z[θ], and
the least product is 1/√disc(f) for the polynomial f of A.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, islice, product
from math import gcd, log

import numpy as np
from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from latcode.algebra.algebras.cyclic_algebra import algebra_with_gamma_one
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.expressions import parse_polynomial
from latcode.algebra.fields.number_field import MAXIMUM_DEGREE, ZERO, NumberField, X
from latcode.algebra.orders.algebra_lattice import AlgebraLattice
from latcode.algebra.pari import (
    MAXIMUM_FACTORED_DIGITS,
    TRIAL_DIVISION_BOUND,
    maximal_order,
    pari,
    to_pari,
)
from latcode.codes.code import Code, ExactCode
from latcode.codes.construction_records import CyclicRecord
from latcode.codes.labels import named_label
from latcode.codes.scales import scale_record
from latcode.constructions.cyclic.lattice_codes import lattice_code
from latcode.runtime.command_lines import command_line
from latcode.runtime.errors import whole_number

# A product needs factors with coprime discriminants, so more than the best is kept.
KEPT = 3
# A greater discriminant is taken only if trial division leaves a prime, since it must be factored.
EASILY_FACTORED = 10**32
FACTORED_IN_SECONDS = 10**MAXIMUM_FACTORED_DIGITS
SMALLEST_GAP, SIFTING_MARGIN = 1e-9, 1e-3


@dataclass(frozen=True)
class _Ideal:
    """A as nested lists; `one` is a generator of the ideal, in the orthonormal basis.

    `fields` has the degree and discriminant of each factor.
    """

    discriminant: int
    matrix: list[list[int]]
    one: list[int]
    fields: list[tuple[int, int]]


def rotation_code(dimension: int, plus: bool = False) -> ExactCode:
    """A rotated Z^N as diagonal matrices, so that min |det| is its minimum product distance.

    With `plus` more graphs are tried, which takes some seconds and does better in some dimensions.
    Row j of the rotation is the diagonal of matrix j.

    - `dimension`: the number N, from 2 to 32.

    >>> code = rotation_code(2)
    >>> code.basis.diagonal(axis1=1, axis2=2).real.round(4).tolist(), round(code.min_det**-2, 9)
    ([[0.5257, 0.8507], [0.8507, -0.5257]], 5.0)
    """
    size = whole_number("dimension", dimension, 2, MAXIMUM_DEGREE)
    best, name = _ideals(size)[0], f"rotation-{size}"
    if plus and (better := _better_ideal(size)) is not None:
        best, name = better, f"{name}-plus"
    matrix = fmpz_mat(best.matrix)
    field, powers = NumberField(fmpq_poly(matrix.charpoly())), _powers(matrix, best.one)
    moments = fmpq_mat(powers * fmpz_mat([best.one]).transpose())
    [twist] = field.elements(field.trace_form.solve(moments).transpose())
    algebra = algebra_with_gamma_one(BaseField(1), field, ZERO, X, None)
    basis = tuple((b,) for b in field.elements(fmpq_mat(powers).inv()))
    scales = [scale_record((twist, Fraction(1, 2)))] * size
    is_whole_ring = maximal_order(field.polynomial).getattr("disc") == best.discriminant
    lattice = AlgebraLattice(algebra, "ideal" if is_whole_ring else "lattice", basis)
    code = lattice_code(lattice, scales)
    code.label = named_label(name, code.construction)
    fields = " and one ".join(f"of degree {n} with discriminant {d}" for n, d in best.fields)
    code.notes = (
        f"A rotation of Z^{size}, from {'a field' if is_whole_ring else 'a ring'} {fields}."
    )
    code.command = command_line("construct", "rotation", dimension=size, plus=name.endswith("plus"))
    return code


def is_rotation(code: Code) -> bool:
    """Whether it has the form of `rotation_code`, with an exactly orthonormal basis."""
    record = code.construction
    if not (isinstance(code, ExactCode) and code.lattice and isinstance(record, CyclicRecord)):
        return False
    field, scales = code.algebra.field, set(record.row_scales)
    if code.rank != code.tx or code.algebra.degree > 1 or record.column_scales or len(scales) != 1:
        return False
    if len((scale := scales.pop()).radicals) != 1:
        return False
    twist, rows = field.reduce(parse_polynomial(scale.radicals[0][0])), code.lattice.coordinates
    gram = rows * field.multiplication_matrix(twist) * field.trace_form * rows.transpose()
    # A positive form also shows that the field is totally real and the twist totally positive.
    return scale == scale_record((twist, Fraction(1, 2))) and gram == fmpq_mat(
        np.eye(code.rank, dtype=int).tolist()
    )


@cache
def _ideals(size: int) -> list[_Ideal]:
    """By rising discriminant."""
    found = list(islice(_from_graphs(size), KEPT))
    for factor in (k for k in range(2, size) if size % k == 0 and k * k <= size):
        pairs = product(_ideals(factor), _ideals(size // factor))
        found += [_tensor(a, b) for a, b in pairs if gcd(a.discriminant, b.discriminant) == 1]
    return sorted(found, key=lambda ideal: ideal.discriminant)


@cache
def _better_ideal(size: int) -> _Ideal | None:
    """From the wider search, if that beats the plain one."""
    to_beat = _ideals(size)[0].discriminant
    found = list(islice(_from_trees_with_loops(size, to_beat), 1))
    for factor in (k for k in range(2, size) if size % k == 0):
        if (first := _better_ideal(factor)) is not None:
            others = [*_ideals(size // factor), *filter(None, [_better_ideal(size // factor)])]
            coprime = (b for b in others if gcd(first.discriminant, b.discriminant) == 1)
            found += [_tensor(first, second) for second in coprime]
    best = min(found, key=lambda ideal: ideal.discriminant, default=None)
    return best if best is not None and best.discriminant < to_beat else None


def _from_trees_with_loops(size: int, to_beat: int) -> Iterator[_Ideal]:
    """With up to two loops of either sign, by rising discriminant. Floats only sift them."""
    unit = np.eye(size, dtype=int)
    pairs = product(combinations(unit, 2), (1, -1))
    diagonals = [0 * unit[0], *unit, *(first + sign * second for (first, second), sign in pairs)]
    loops = np.array([np.diag(diagonal) for diagonal in diagonals])
    lower, upper = np.triu_indices(size, 1)
    options = []
    for tree in _trees(size):
        eigenvalues = np.linalg.eigvalsh(tree + loops)
        gaps = np.maximum(eigenvalues[:, upper] - eigenvalues[:, lower], SMALLEST_GAP)
        is_small = 2 * np.log(gaps).sum(axis=1) < log(to_beat) + SIFTING_MARGIN
        for matrix in (tree + loops[is_small & (gaps.min(axis=1) > SMALLEST_GAP)]).tolist():
            polynomial = fmpz_mat(matrix).charpoly()
            if polynomial.factor()[1][0][0] == polynomial:
                options.append((_discriminant(polynomial), matrix))
    for discriminant, matrix in sorted(options):
        if _can_be_factored(discriminant, FACTORED_IN_SECONDS) and (
            one := _generating_vertex(matrix)
        ):
            yield _Ideal(discriminant, matrix, one, [(size, discriminant)])


def _tensor(first: _Ideal, second: _Ideal) -> _Ideal:
    """With coprime discriminants, the integers of the compositum are the tensor product."""
    a, b = (np.array(ideal.matrix, dtype=object) for ideal in (first, second))
    return _Ideal(
        first.discriminant ** len(b) * second.discriminant ** len(a),
        (np.kron(a, np.eye(len(b), dtype=int)) + np.kron(np.eye(len(a), dtype=int), b)).tolist(),
        [x * y for x in first.one for y in second.one],
        first.fields + second.fields,
    )


def _from_graphs(size: int) -> Iterator[_Ideal]:
    """One for each discriminant, in rising order, if Z[θ] = O_K and a vertex generates it."""
    options, last = [], 0
    for tree, loop in product(_trees(size), np.eye(size, dtype=int)):
        matrix = (tree + np.diag(loop)).tolist()
        polynomial = fmpz_mat(matrix).charpoly()
        options.append((_discriminant(polynomial), matrix, polynomial))
    for discriminant, matrix, polynomial in sorted(options, key=lambda option: option[:2]):
        if (
            discriminant > last
            and polynomial.factor()[1][0][0] == polynomial
            and _can_be_factored(discriminant)
            and pari().nfdisc(to_pari(fmpq_poly(polynomial))) == discriminant
            and (one := _generating_vertex(matrix))
        ):
            yield _Ideal(last := discriminant, matrix, one, [(size, discriminant)])


def _trees(size: int) -> Iterator[NDArray[np.int64]]:
    """The matrices of the trees with up to three arms, whose eigenvalues are small."""
    for short, middle in combinations_with_replacement(range(size), 2):
        if short + 2 * middle < size and (short or not middle):
            matrix = np.eye(size, k=1, dtype=np.int64)
            for start in (1 + short, 1 + short + middle):
                matrix[start - 1, start], matrix[0, start] = 0, 1
            yield matrix + matrix.T


def _discriminant(polynomial: fmpz_poly) -> int:
    return abs(int(polynomial.resultant(polynomial.derivative())))


def _generating_vertex(matrix: list[list[int]]) -> list[int] | None:
    """A unit vector v for which v, Av, A²v, … span Z^N."""
    vertices: list[list[int]] = np.eye(len(matrix), dtype=int).tolist()
    return next((v for v in vertices if abs(_powers(fmpz_mat(matrix), v).det()) == 1), None)


def _can_be_factored(number: int, largest_rest: int = EASILY_FACTORED) -> bool:
    rest, small_primes = fmpz(number), fmpz.primorial_ui(TRIAL_DIVISION_BOUND)  # type: ignore[arg-type]
    while (common := rest.gcd(small_primes)) > 1:
        rest //= common
    return bool(rest < largest_rest or (rest < 10**MAXIMUM_FACTORED_DIGITS and rest.is_prime()))


def _powers(matrix: fmpz_mat, vector: list[int]) -> fmpz_mat:
    rows = [fmpz_mat([vector])]
    while len(rows) < len(vector):
        rows.append(rows[-1] * matrix)
    return fmpz_mat([row.entries() for row in rows])
