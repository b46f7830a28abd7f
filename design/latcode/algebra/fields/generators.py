"""The integers of K up to m-th powers of units: an ideal's generator times a class of units."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from math import gcd, lcm, sqrt
from typing import TypeAlias

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from latcode.algebra.fields.number_field import Element, NumberField
from latcode.algebra.fields.saturation import is_saturated_at
from latcode.algebra.pari import Gen, as_element, maximal_order, pari
from latcode.lattices.enumeration.close_vectors import close_vectors

SPREAD_TIE = 1e-8

# An ideal, as the positions of its primes in a list, with repeats.
_Product: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Coset:
    """`generator` times each unit whose exponents, modulo m, index a true entry of `valid`."""

    generator: Gen
    valid: NDArray[np.bool_]


@dataclass(frozen=True)
class _Prime:
    norm: int
    ideal: Gen
    ideal_class: tuple[int, ...]


class Generators:
    """The class group and units of K, which assume GRH until `certify` has passed."""

    def __init__(self, centre: NumberField, index: int, torsion_only: bool = False) -> None:
        self.centre, self.index, self.torsion_only = centre, index, torsion_only
        self.bnf = pari().bnfinit(maximal_order(centre.polynomial), 1)
        self.units: list[Gen] = [self.bnf.getattr("tu")[1], *self.bnf.getattr("fu")]
        self._shape = (index, *[1 if torsion_only else index] * (len(self.units) - 1))
        self.unit_classes = np.indices(self._shape, dtype=np.int64).reshape(len(self.units), -1).T
        self._cycles = [int(cycle) for cycle in self.bnf.getattr("cyc")]
        self._primes: list[_Prime] = []
        self._primes_listed_to = 1
        # The orders, in the class group, of the ideals that were passed over as not principal.
        self._orders_passed_over: set[int] = set()

    def ideals_by_norm(self) -> Iterator[list[Gen]]:
        """A list for each norm that an ideal has."""
        for _, ideals in self._by_norm(None):
            yield [self._multiplied(ideal) for ideal in ideals]

    def principal_ideals_by_norm(self, ceiling: int | None) -> Iterator[tuple[int, list[Gen]]]:
        """Each norm that such ideals have, with a generator of each."""
        for norm, ideals in self._by_norm(ceiling):
            principal = [self._multiplied(ideal) for ideal in ideals if self._is_principal(ideal)]
            if principal:
                # Flag 3 raises the precision until the generator is found.
                yield norm, [pari().bnfisprincipal(self.bnf, ideal, 3)[1] for ideal in principal]

    def certify(self) -> bool:
        """Prove that no class of units is missing, and no principal ideal was passed over."""
        primes = {int(p) for p, _ in fmpz(self.index).factor()}
        for order in sorted(self._orders_passed_over):
            # One prime of its order is enough to show that a class is not trivial.
            if all(order % p for p in primes):
                primes.add(min(int(p) for p, _ in fmpz(order).factor()))
        return all(is_saturated_at(self.bnf, p) for p in sorted(primes))

    def coset(self, generator: Gen, valid: NDArray[np.bool_]) -> Coset | None:
        """The generator's multiples by the unit classes that `valid` marks, if there are any."""
        return Coset(generator, valid.reshape(self._shape)) if valid.any() else None

    def most_balanced(self, cosets: list[Coset]) -> list[Element]:
        """The members whose conjugates are closest in size: the least variance of log|γ|."""
        logs = self._centred_logs([*self.units[1:], *(coset.generator for coset in cosets)])
        lattice, offsets = logs[: len(self.units) - 1], logs[len(self.units) - 1 :]
        torsion = range(int(self.bnf.getattr("tu")[0]))
        radius = float(min((lattice**2).sum(axis=1), default=1.0))
        while True:
            found = [
                (spread, coset.generator, (power, *exponents))
                for coset, offset in zip(cosets, offsets, strict=True)
                for spread, exponents in close_vectors(lattice, -offset, radius)
                if not (self.torsion_only and any(exponents))
                for power in torsion
                if coset.valid[tuple(e % self.index for e in (power, *exponents))]
            ]
            tie = min((spread for spread, _, _ in found), default=radius) + SPREAD_TIE
            if tie < radius:
                return [
                    as_element(self.bnf, pari().nffactorback(self.bnf, [g, *self.units], [1, *e]))
                    for spread, g, e in found
                    if spread < tie
                ]
            radius *= sqrt(2)

    def _by_norm(self, ceiling: int | None) -> Iterator[tuple[int, list[_Product]]]:
        low = 0
        while ceiling is None or low < ceiling:
            high = min(2 * low or 1, ceiling or 2 * low + 1)
            self._list_primes(high)
            found = sorted(pair for pair in self._products(high) if pair[0] > low)
            for norm, pairs in groupby(found, key=lambda pair: pair[0]):
                yield norm, [ideal for _, ideal in pairs]
            low = high

    def _list_primes(self, bound: int) -> None:
        """Extend the list, which is in the order of the norms, to this norm."""
        for norm in range(self._primes_listed_to + 1, bound + 1):
            factors = fmpz(norm).factor()
            if len(factors) > 1:
                continue
            p, degree = int(factors[0][0]), int(factors[0][1])
            for prime in pari().idealprimedec(self.bnf, p, degree):
                if prime.pr_get_f() == degree:
                    self._primes.append(_Prime(norm, prime, self._class_of(prime)))
        self._primes_listed_to = max(bound, self._primes_listed_to)

    def _class_of(self, prime: Gen) -> tuple[int, ...]:
        return tuple(map(int, pari().bnfisprincipal(self.bnf, prime, 0))) if self._cycles else ()

    def _products(
        self, bound: int, norm: int = 1, ideal: _Product = ()
    ) -> Iterator[tuple[int, _Product]]:
        """The multiples of an ideal by its last prime and later ones, up to a norm."""
        yield norm, ideal
        for position in range(ideal[-1] if ideal else 0, len(self._primes)):
            larger = norm * self._primes[position].norm
            if larger > bound:
                break
            yield from self._products(bound, larger, (*ideal, position))

    def _is_principal(self, ideal: _Product) -> bool:
        order = 1
        for k, cycle in enumerate(self._cycles):
            exponent = sum(self._primes[position].ideal_class[k] for position in ideal)
            order = lcm(order, cycle // gcd(cycle, exponent))
        if order > 1:
            self._orders_passed_over.add(order)
        return order == 1

    def _multiplied(self, ideal: _Product) -> Gen:
        product = pari().idealhnf(self.bnf, 1)
        for position in ideal:
            product = pari().idealmul(self.bnf, product, self._primes[position].ideal)
        return product

    def _centred_logs(self, elements: list[Gen]) -> NDArray[np.float64]:
        exact = [as_element(self.bnf, element) for element in elements]
        values = [self.centre.embed(exact, root, 64) for root in self.centre.roots]
        logs = np.array([[float(abs(value).log()) for value in column] for column in values]).T
        return np.asarray(logs - logs.mean(axis=1, keepdims=True))
