"""Quaternion algebras (a, γ) over a totally real cyclic field K₀, with their product bases."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from flint import fmpq_mat, fmpq_poly

from latcode.algebra.algebras.cyclic_algebra import algebra_with_gamma_one
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.generators import Generators
from latcode.algebra.fields.number_field import ONE, ZERO, Element, NumberField, X, simplicity
from latcode.algebra.fields.presentation import automorphisms_fixing, integral_basis
from latcode.algebra.orders.algebra_lattice import (
    AlgebraElement,
    AlgebraLattice,
    coordinates,
    from_coordinates,
    monomial,
)
from latcode.algebra.pari import Gen, maximal_order, pari, prime_divisors, to_pari
from latcode.algebra.towers.compositum import adjoin_root, conjugate_roots, constants
from latcode.constructions.cyclic.block_diagonal import block_diagonal
from latcode.lattices.reduction import reducing_transform


class Quaternions:
    """(a, γ) over K₀·F. Block j is the j-th conjugate, with √a and w above the real axis."""

    def __init__(self, real: NumberField, base: BaseField, a: Element, gamma: Element) -> None:
        centre = adjoin_root(real, constants(fmpq_poly(base.polynomial)))
        upper = adjoin_root(centre.field, [-centre.lift(a), ZERO, ONE])
        self.real, self.field, self.root = real, upper.field, upper.root
        self._generator, w = upper.lift(centre.old), upper.lift(centre.root)
        [sigma] = [s for s in automorphisms_fixing(self.field, upper.old) if s != X]
        split = algebra_with_gamma_one(base, self.field, w, sigma, None)
        above = [
            z
            for z in self.field.roots
            if self.field.value(self.root, z).imag > 0 <= self.field.value(w, z).imag
        ]
        by_conjugate = {real.nearest_root(self.field.value(self._generator, z)): z for z in above}
        self.algebra = replace(
            split, block_roots=tuple(by_conjugate[root] for root in conjugate_roots(real))
        )
        self.algebra = replace(self.algebra, gamma=self.in_centre(gamma))

    def in_centre(self, element: Element) -> fmpq_poly:
        centre = self.algebra.centre
        return self.field.express(
            self.field.substitute(element, self._generator), centre.generator, centre.degree
        )

    def product_lattice(self, half_integral: bool = False) -> AlgebraLattice:
        """{1, w} × {1, e} × {1, √a} × O_K₀; the last factor is reduced for each of the others."""
        algebra, field = self.algebra, self.field
        integers = [field.substitute(b, self._generator) for b in integral_basis(self.real)]
        second = (1 + self.root) / 2 if half_integral else self.root
        elements: list[AlgebraElement] = []
        for scalar, power, unit in product(
            [ONE, algebra.base_generator][: algebra.base.degree], (0, 1), (ONE, second)
        ):
            part = tuple(
                monomial(algebra, power, field.reduce(scalar * unit * b)) for b in integers
            )
            transform = reducing_transform(block_diagonal(algebra, part).real_rows)
            elements += from_coordinates(algebra, fmpq_mat(transform) * coordinates(algebra, part))
        return AlgebraLattice(algebra, "lattice", tuple(elements))


def totally_negative(field: NumberField, largest_norm: int) -> Iterator[tuple[int, Element]]:
    """The totally negative integers up to squares of units, by norm; each as balanced as can be."""
    generators = Generators(field, 2)
    unit_signs = np.array([_negative_places(generators.bnf, unit) for unit in generators.units])
    for norm, elements in generators.principal_ideals_by_norm(largest_norm):
        found = []
        for generator in elements:
            signs = (
                generators.unit_classes @ unit_signs + _negative_places(generators.bnf, generator)
            ) % 2
            for row in np.flatnonzero(signs.all(axis=1)):
                coset = generators.coset(generator, np.arange(len(signs)) == row)
                found += [min(generators.most_balanced([coset]), key=simplicity)] if coset else []
        yield from ((norm, element) for element in sorted(found, key=simplicity))


def is_square(field: NumberField, element: Element) -> bool:
    square = pari().Polrev([-to_pari(field.reduce(element)), 0, 1], "x")
    return bool(len(pari().nfroots(maximal_order(field.polynomial), square)))


def stays_division(field: NumberField, a: Element, gamma: Element, base: BaseField) -> bool:
    """Whether a prime that ramifies in (a, γ) over K₀ splits in K₀·F."""
    nf = maximal_order(field.polynomial)
    return any(
        pari().nfhilbert(nf, to_pari(a), to_pari(gamma), prime) == -1
        and pari().nfislocalpower(nf, prime, base.radicand, 2)
        for p in prime_divisors(int((2 * field.norm(a) * field.norm(gamma)).p))
        for prime in pari().idealprimedec(nf, p)
    )


def _negative_places(nf: Gen, element: Gen) -> list[int]:
    return [int(sign < 0) for sign in pari().nfeltsign(nf, element)]
