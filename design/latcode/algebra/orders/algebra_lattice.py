"""Full Z-lattices in a cyclic algebra, such as its orders."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from math import prod
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra
from latcode.algebra.fields.number_field import ONE, ZERO, Element, X
from latcode.algebra.fields.presentation import integral_basis
from latcode.algebra.orders.structure import LatticeProducts, natural_order
from latcode.algebra.pari import maximal_order

AlgebraElement: TypeAlias = tuple[Element, ...]
LatticeKind: TypeAlias = Literal["natural", "maximal", "ideal", "lattice"]


class Layer(NamedTuple):
    """Some of a lattice's elements, by their positions, with a row of coordinates for each."""

    positions: list[int]
    rows: fmpq_mat


@dataclass(frozen=True, eq=False)
class AlgebraLattice:
    """The Z-span of `elements`; (x_0, …, x_(m-1)) stands for the sum of e^j·x_j."""

    algebra: CyclicAlgebra
    kind: LatticeKind
    elements: tuple[AlgebraElement, ...]

    @property
    def is_order(self) -> bool:
        """What the lattice was built as; `is_ring` checks it."""
        return self.kind in ("natural", "maximal")

    @cached_property
    def coordinates(self) -> fmpq_mat:
        return coordinates(self.algebra, self.elements)

    @cached_property
    def by_layer(self) -> list[Layer] | None:
        """If each element lies in one of the layers e^j·L, as those of a natural order do.

        The coordinates are then block diagonal, and each block can be treated alone.
        """
        field, members = self.algebra.field, defaultdict(list)
        for position, element in enumerate(self.elements):
            used = [j for j, part in enumerate(element) if part != ZERO]
            if len(used) != 1:
                return None
            members[used[0]].append(position)
        if any(len(members[j]) != field.degree for j in range(self.algebra.degree)):
            return None
        return [
            Layer(positions, field.coordinates([self.elements[k][j] for k in positions]))
            for j, positions in sorted(members.items())
        ]

    @cached_property
    def discriminant_norm(self) -> Fraction:
        """|N disc(Λ/O_F)|, from the natural order's and the index."""
        if self.by_layer is None:
            index = covolume(self.algebra, self.coordinates)
        else:
            integers = self.algebra.field.coordinates(integral_basis(self.algebra.field)).det()
            indices = (as_fraction(layer.rows.det() / integers) for layer in self.by_layer)
            index = prod(indices, start=Fraction(1))
        return natural_discriminant_norm(self.algebra) * index**2

    def combine(self, coefficients: list[list[int]]) -> tuple[AlgebraElement, ...]:
        return from_coordinates(self.algebra, fmpq_mat(coefficients) * self.coordinates)

    def solve(self, element: AlgebraElement) -> list[int] | None:
        """The element's coefficients in this basis, or None if it lies outside the lattice."""
        if self.by_layer is None:
            whole = Layer(list(range(len(self.elements))), self.coordinates)
            systems = [(whole, coordinates(self.algebra, (element,)))]
        else:
            targets = (self.algebra.field.coordinates([part]) for part in element)
            systems = list(zip(self.by_layer, targets, strict=True))
        coefficients = [0] * len(self.elements)
        for layer, target in systems:
            solution = layer.rows.transpose().solve(target.transpose())
            numerators, denominator = solution.numer_denom()
            if denominator != 1:
                return None
            for position, numerator in zip(layer.positions, numerators.entries(), strict=True):
                coefficients[position] = int(numerator)
        return coefficients

    def is_ring(self) -> bool:
        return self.solve(monomial(self.algebra, 0)) is not None and self._is_closed()

    def is_left_ideal(self) -> bool:
        """Of the natural order; it may be a fractional one."""
        algebra = self.algebra
        integers = [monomial(algebra, 0, b) for b in integral_basis(algebra.field)]
        inverse = self.coordinates.inv()
        return all(
            (self.coordinates * left_multiplication(algebra, b) * inverse).numer_denom()[1] == 1
            for b in [*integers, monomial(algebra, 1 % algebra.degree)]
        )

    def _is_closed(self) -> bool:
        algebra = self.algebra
        natural = coordinates(algebra, layers(algebra, integral_basis(algebra.field)))
        basis = self.coordinates * natural.inv()
        (numerators, above), (inverse, below) = basis.numer_denom(), basis.inv().numer_denom()
        products = LatticeProducts(
            natural_order(algebra), numerators, int(above), inverse, int(below)
        )
        unit = np.eye(products.size, dtype=np.int64)
        return not products.scaled_products(unit[:, None], unit).any()


def coordinates(algebra: CyclicAlgebra, elements: tuple[AlgebraElement, ...]) -> fmpq_mat:
    """One row for each element, in the basis e^j·x^i with i running fastest."""
    entries = algebra.field.coefficients([part for element in elements for part in element])
    return fmpq_mat(len(elements), algebra.degree * algebra.field.degree, entries)


def from_coordinates(algebra: CyclicAlgebra, rows: fmpq_mat) -> tuple[AlgebraElement, ...]:
    m = algebra.degree
    entries, side = rows.entries(), algebra.field.degree
    parts = [fmpq_poly(entries[start : start + side]) for start in range(0, len(entries), side)]
    return tuple(tuple(parts[start : start + m]) for start in range(0, len(parts), m))


def monomial(algebra: CyclicAlgebra, power: int, coefficient: Element = ONE) -> AlgebraElement:
    """e^power·coefficient."""
    return tuple(coefficient if j == power else ZERO for j in range(algebra.degree))


def layers(algebra: CyclicAlgebra, basis: list[Element]) -> tuple[AlgebraElement, ...]:
    """A basis of M ⊕ e·M ⊕ …, from one of the module M in L."""
    return tuple(monomial(algebra, power, b) for power in range(algebra.degree) for b in basis)


def left_multiplication(algebra: CyclicAlgebra, element: AlgebraElement) -> fmpq_mat:
    """Acts on rows of coordinates from the right; e^i·a · e^j·b = e^(i+j)·σ^j(a)·b."""
    field, m = algebra.field, algebra.degree
    parts, rows = field.coordinates(element), []
    for j in range(m):
        conjugates = field.elements(parts)
        product = [conjugates[k - j] * (algebra.gamma_in_field if k < j else ONE) for k in range(m)]
        for _ in range(field.degree):
            product = [field.reduce(part) for part in product]
            rows.append(tuple(product))
            product = [part.left_shift(1) for part in product]
        parts *= _sigma_matrix(algebra)
    return coordinates(algebra, tuple(rows))


def right_multiplication(algebra: CyclicAlgebra, element: AlgebraElement) -> fmpq_mat:
    """As `left_multiplication`, with the element as the second factor."""
    field, m, sigma = algebra.field, algebra.degree, _sigma_matrix(algebra)
    rows = np.zeros((m, field.degree, m, field.degree), dtype=object)
    twist = field.automorphism_matrix(X)
    for j, part in enumerate(element):
        for i in range(m):
            factor = part * algebra.gamma_in_field if i + j >= m else part
            rows[i, :, (i + j) % m] = (twist * field.multiplication_matrix(factor)).tolist()
        twist *= sigma
    return fmpq_mat(rows.reshape(m * field.degree, -1).tolist())


def covolume(algebra: CyclicAlgebra, rows: fmpq_mat) -> Fraction:
    """The index of a lattice in the natural order; a fraction if it is no sublattice."""
    integers = algebra.field.coordinates(integral_basis(algebra.field))
    return as_fraction(abs(rows.det() / integers.det() ** algebra.degree))


def natural_discriminant_norm(algebra: CyclicAlgebra) -> int:
    """D = |N disc(L/F)|^m · |N γ|^(m(m-1))."""
    m = algebra.degree
    absolute = abs(int(maximal_order(algebra.field.polynomial).getattr("disc")))
    relative = absolute // abs(algebra.base.discriminant) ** (algebra.blocks * m)
    return int(relative**m * algebra.gamma_norm ** (m * (m - 1)))


def as_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


@lru_cache(maxsize=4)
def _sigma_matrix(algebra: CyclicAlgebra) -> fmpq_mat:
    return algebra.field.automorphism_matrix(algebra.sigma)
