"""A cyclic presentation of the division algebra that has the least discriminant over a centre.

A cyclic L/K splits the algebra when its local degrees are multiples of the local indices. Of
those L we take the least conductor, then the least discriminant, then the simplest polynomial;
then the γ of least norm. GRH can only affect that choice: the result's invariants are checked.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra, algebra_with_gamma_one
from latcode.algebra.algebras.hasse import LocalInvariants
from latcode.algebra.algebras.ramification import (
    Ramification,
    discriminant_of,
    least_primes,
    least_ramification_over,
    primes_needed,
)
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.generators import Coset, Generators
from latcode.algebra.fields.number_field import ZERO, Element, NumberField, X, simplicity
from latcode.algebra.fields.presentation import (
    automorphisms_fixing,
    cyclic_generator,
    upper_generator,
)
from latcode.algebra.pari import Gen, as_element, automorphisms, pari, to_pari
from latcode.algebra.towers.characters import Character, characters_of_order
from latcode.algebra.towers.class_field import class_field
from latcode.runtime.errors import VerificationError


def algebra_with_least_ramification(
    base: BaseField,
    centre: NumberField,
    w: Element,
    degree: int,
    split_at_real_places: bool = False,
    halved: bool = False,
) -> CyclicAlgebra:
    """`w` is the base's generator in the centre."""
    if degree == 1:
        return algebra_with_gamma_one(base, centre, w, centre.reduce(X), None, halved)
    generators = Generators(centre, degree)
    primes = least_primes(generators.bnf, primes_needed(degree))
    target = least_ramification_over(generators.bnf, degree, split_at_real_places)
    for ideals in generators.ideals_by_norm():
        splitting = [
            (abs(int(pari().bnrdisc(chi.bnr, chi.kernel())[2])), chi)
            for ideal in _up_to_conjugacy(generators, ideals)
            for chi in _characters_of_conductor(base, generators, ideal)
            if _splits(chi, primes, target)
        ]
        if splitting:
            break
    least = min(discriminant for discriminant, _ in splitting)
    extensions = [_extension(chi, w, halved) for d, chi in splitting if d == least]
    algebra = min(extensions, key=lambda a: (simplicity(a.field.polynomial), simplicity(a.sigma)))
    gamma = GammaSearch(algebra, target).least(None)
    assert gamma is not None
    return replace(algebra, gamma=gamma)


def _up_to_conjugacy(generators: Generators, ideals: list[Gen]) -> Iterator[Gen]:
    """Conjugate conductors have isomorphic fields, so one of each kind is enough."""
    symmetries = [to_pari(image) for image in automorphisms(generators.centre.polynomial)]
    seen: list[Gen] = []
    for ideal in ideals:
        if ideal not in seen:
            yield ideal
            seen += [pari().nfgaloisapply(generators.bnf, image, ideal) for image in symmetries]


def _characters_of_conductor(
    base: BaseField, generators: Generators, ideal: Gen
) -> Iterator[Character]:
    bnr = pari().bnrinit(generators.bnf, [ideal, [1] * int(generators.bnf.getattr("r1"))])
    for chi in characters_of_order(base, generators.index, bnr):
        if pari().bnrconductor(bnr, chi.kernel())[0] == ideal:
            yield chi


def _splits(chi: Character, primes: list[tuple[int, Gen]], target: Ramification) -> bool:
    if sum(map(int, pari().bnrconductor(chi.bnr, chi.kernel())[1])) < target.real:
        return False
    local_degrees = [(norm, chi.degree // chi.splitting(prime)[1]) for norm, prime in primes]
    return any(
        all(
            n == norm and d % index == 0
            for (n, d), (norm, index) in zip(chosen, target.finite, strict=True)
        )
        for chosen in permutations(local_degrees, len(target.finite))
    )


def _extension(chi: Character, w: Element, halved: bool) -> CyclicAlgebra:
    field, y = class_field(chi)
    # PARI's embedding of K is one of several, and they differ where K is not normal over Q.
    conjugates = (field.substitute(y, s) for s in automorphisms_fixing(field, ZERO))
    sigmas = [s for c in conjugates if (s := cyclic_generator(field, c, chi.degree)) is not None]
    if not sigmas:
        raise VerificationError("the class field is not cyclic over the centre")
    sigma = min(sigmas, key=simplicity)
    return algebra_with_gamma_one(
        chi.base,
        field,
        upper_generator(chi.base, field, field.substitute(w, y)),
        sigma,
        None,
        halved,
    )


class GammaSearch:
    """For the γ that gives an extension L/K the discriminant of `target`."""

    def __init__(self, split: CyclicAlgebra, target: Ramification) -> None:
        self.target, self.degree = target, split.degree
        self.local = LocalInvariants(split.field, split.centre, split.sigma)
        self.generators = Generators(NumberField(split.centre.polynomial), split.degree)
        self.of_units = [self._invariants(unit) for unit in self.generators.units]

    def least(self, largest_norm: int | None) -> Element | None:
        for _, elements in self.generators.principal_ideals_by_norm(largest_norm):
            if cosets := [coset for g in elements if (coset := self._valid_generators(g))]:
                return min(self.generators.most_balanced(cosets), key=simplicity)
        return None

    def _valid_generators(self, generator: Gen) -> Coset | None:
        if not self._may_fit(generator):
            return None
        rows = [self._invariants(generator), *self.of_units]
        places = sorted({place for row in rows for place in row})
        table = np.array([[row.get(place, 0) for place in places] for row in rows], dtype=np.int64)
        indices = self.degree // np.gcd(
            table[0] + self.generators.unit_classes @ table[1:], self.degree
        )
        norms = [norm for norm, _ in places]
        valid = [self._fits(list(zip(norms, row, strict=True))) for row in indices.tolist()]
        return self.generators.coset(generator, np.array(valid))

    def _may_fit(self, ideal: Gen) -> bool:
        """At an unramified prime the ideal alone decides the local index."""
        bnf, allowed = self.generators.bnf, {norm for norm, _ in self.target.finite}
        factors = pari().idealfactor(bnf, ideal)
        return all(
            int(pari().idealnorm(bnf, prime)) in allowed
            or int(exponent) % (self.local.unramified_degree(prime) or 1) == 0
            for prime, exponent in zip(factors[0], factors[1], strict=True)
        )

    def _fits(self, indices: list[tuple[int, int]]) -> bool:
        real = sum(norm == 1 and index > 1 for norm, index in indices)
        return (
            np.lcm.reduce([1, *(index for _, index in indices)]) == self.degree
            and real == self.target.real
            and discriminant_of(indices, self.degree)
            == discriminant_of(self.target.finite, self.degree)
        )

    def _invariants(self, element: Gen) -> dict[tuple[int, str], int]:
        found = self.local.of(as_element(self.generators.bnf, element))
        return {(i.prime_norm, i.place): int(i.value * self.degree) for i in found}
