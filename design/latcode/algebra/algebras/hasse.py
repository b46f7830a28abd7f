"""Hasse invariants from Frobenius automorphisms in L.

This shares no step with the search, which reads them off a ray class character of F: here there
are no class groups and no units, so nothing rests on GRH. Where Q is unramified and its
Frobenius is σ^k, the invariant is v_Q(γ)·k/m. At a ramified P it is the negated sum of the
other invariants of a β that is γ times an m-th power at P, and an m-th power (or at least a
norm) at every other ramified prime. That all the invariants then sum to zero is a check.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

from flint import fmpq_poly

from latcode.algebra.fields.number_field import Element, NumberField
from latcode.algebra.fields.presentation import Subfield, hermite_form
from latcode.algebra.pari import Gen, as_element, maximal_order, pari, prime_divisors, to_pari
from latcode.algebra.towers.conductors import power_exponent
from latcode.runtime.errors import VerificationError


@dataclass(frozen=True)
class HasseInvariant:
    """A non-zero local invariant, in (0, 1).

    A finite place is named `norm.position`, counting the primes of that norm in the order of their
    Hermite forms; `real.position` counts the real roots of K's polynomial from the least.
    """

    place: str
    value: Fraction

    @property
    def prime_norm(self) -> int:
        """1 at a real place."""
        norm = self.place.partition(".")[0]
        return 1 if norm == "real" else int(norm)

    def __str__(self) -> str:
        return f"{self.value} at {self.place}"


class LocalInvariants:
    """The local invariants of the algebras (L/K, σ, ·) for one extension and generator."""

    def __init__(self, field: NumberField, centre: Subfield, sigma: Element) -> None:
        self.field, self.centre = field, centre
        self.index = len(field.orbit(sigma))
        self._sigma = field.automorphism_matrix(sigma)
        self._inclusion = field.coordinates(field.powers(centre.generator, field.degree))
        self._known_conjugates: dict[int, list[Gen]] = {}
        self._known_above: dict[tuple[int, ...], Gen] = {}
        self.upper = maximal_order(field.polynomial)
        self.lower = maximal_order(centre.polynomial)
        self._primes_of_field = cache(lambda p: pari().idealprimedec(self.upper, p))

    def of(self, gamma: fmpq_poly) -> tuple[HasseInvariant, ...]:
        """The non-zero invariants for γ, an integer of K written in K's generator."""
        element = to_pari(gamma)
        finite = self._unramified(element)
        finite += [(prime, self._at_ramified(prime, element)) for prime in self._ramified]
        named = sorted((self._name(prime), value % 1) for prime, value in finite if value % 1)
        found = [HasseInvariant(f"{norm}.{position}", value) for (norm, position), value in named]
        found += [HasseInvariant(f"real.{k}", Fraction(1, 2)) for k in self._negative_at(element)]
        if sum(invariant.value for invariant in found) % 1:
            raise VerificationError("the local invariants do not sum to zero")
        return tuple(found)

    def is_square_at(self, place: str, element: fmpq_poly) -> bool:
        """In the completion of K at the place of an invariant."""
        norm, position = place.split(".")
        if norm == "real":
            return bool(pari().nfeltsign(self.lower, to_pari(element))[int(position) - 1] > 0)
        primes = pari().idealprimedec(self.lower, prime_divisors(int(norm))[0])
        prime = next(P for P in primes if self._name(P) == (int(norm), int(position)))
        return bool(pari().nfislocalpower(self.lower, prime, to_pari(element), 2))

    def unramified_degree(self, prime: Gen) -> int | None:
        """The residue degree in L of a prime of K, or None if it ramifies."""
        above = self._above(prime)
        if above.pr_get_e() > prime.pr_get_e():
            return None
        return int(above.pr_get_f()) // int(prime.pr_get_f())

    @cached_property
    def _ramified(self) -> list[Gen]:
        relative = self.upper.getattr("disc") // self.lower.getattr("disc") ** self.index
        return [
            prime
            for p in prime_divisors(int(relative))
            for prime in pari().idealprimedec(self.lower, p)
            if self.unramified_degree(prime) is None
        ]

    def _at_ramified(self, prime: Gen, gamma: Gen) -> Fraction:
        exponents = [power_exponent(other, self.index) for other in self._ramified]
        targets = [1] * len(exponents)
        place = next(k for k, other in enumerate(self._ramified) if other is prime)
        exponents[place] += int(pari().nfeltval(self.lower, gamma, prime))
        targets[place] = gamma
        modulus = pari().matconcat([pari().Col(self._ramified), pari().Col(exponents)])
        beta = pari().idealchinese(self.lower, modulus, targets)
        at_infinity = Fraction(len(self._negative_at(beta)), 2)
        return -at_infinity - sum(value for _, value in self._unramified(beta))

    def _unramified(self, element: Gen) -> list[tuple[Gen, Fraction]]:
        found = []
        for p in prime_divisors(int(pari().nfeltnorm(self.lower, element))):
            for prime in pari().idealprimedec(self.lower, p):
                valuation = int(pari().nfeltval(self.lower, element, prime))
                if valuation % self.index and self.unramified_degree(prime):
                    found.append((prime, Fraction(valuation * self._frobenius(prime), self.index)))
        return found

    def _frobenius(self, prime: Gen) -> int:
        """The k for which σ^k raises the integers of L to the power N(prime), modulo the prime."""
        reduction = pari().nfmodprinit(self.upper, self._above(prime))
        size = pari().idealnorm(self.lower, prime)
        candidates = list(range(self.index))
        for position, integer in enumerate(self.upper.getattr("zk")):
            power = pari().nfmodpr(self.upper, integer, reduction) ** size
            images = self._conjugates_of_integer(position)
            candidates = [
                k for k in candidates if pari().nfmodpr(self.upper, images[k], reduction) == power
            ]
            if len(candidates) == 1:
                return candidates[0]
        raise VerificationError("no single power of σ is the Frobenius at an unramified prime")

    def _conjugates_of_integer(self, position: int) -> list[Gen]:
        """The images of one of L's integral basis under the powers of σ."""
        if position not in self._known_conjugates:
            images = [as_element(self.upper, self.upper.getattr("zk")[position])]
            while len(images) < self.index:
                images.append(self.field.apply(self._sigma, images[-1]))
            in_basis = [pari().nfalgtobasis(self.upper, to_pari(image)) for image in images]
            self._known_conjugates[position] = in_basis
        return self._known_conjugates[position]

    def _above(self, prime: Gen) -> Gen:
        p = int(prime.pr_get_p())
        if (key := (p, *map(int, pari().Vec(prime.pr_get_gen())))) not in self._known_above:
            generator = as_element(self.lower, prime.pr_get_gen())
            image = to_pari(self.field.apply(self._inclusion, generator))
            self._known_above[key] = next(
                above
                for above in self._primes_of_field(p)
                if pari().nfeltval(self.upper, image, above) > 0
            )
        return self._known_above[key]

    def _negative_at(self, element: Gen) -> list[int]:
        """The real places of K, counted from 1, that ramify in L and make the element negative."""
        signs = pari().nfeltsign(self.lower, element)
        return [k + 1 for k in self._ramified_real_places if signs[k] < 0]

    @cached_property
    def _ramified_real_places(self) -> list[int]:
        centre = NumberField(self.centre.polynomial)
        split = {
            centre.nearest_root(self.field.value(self.centre.generator, root))
            for root in self.field.roots
            if root.imag == 0
        }
        real_roots = [root for root in reversed(centre.roots) if root.imag == 0]
        return [k for k, root in enumerate(real_roots) if root not in split]

    def _name(self, prime: Gen) -> tuple[int, int]:
        centre = NumberField(self.centre.polynomial)

        def form(ideal: Gen) -> list[object]:
            basis = [as_element(self.lower, v) for v in pari().idealhnf(self.lower, ideal)]
            return list(hermite_form(centre.coordinates(basis)).entries())

        above = pari().idealprimedec(self.lower, prime.pr_get_p())
        rivals = sorted(form(other) for other in above if other.pr_get_f() == prime.pr_get_f())
        return int(pari().idealnorm(self.lower, prime)), rivals.index(form(prime)) + 1
