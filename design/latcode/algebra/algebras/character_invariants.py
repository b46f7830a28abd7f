"""Hasse invariants read off a ray class character χ of F, without constructing L.

L/K has the character χ∘N_{K/F}. At a prime Q outside the conductor the local invariant of γ is
v_Q(γ)·χ(N Q). At a prime P in it, replace γ by a β that is close to γ at P and close to 1 at
the conductor's other primes: the invariants of β sum to zero, and all but P's are known.
"""

from functools import cached_property
from math import gcd

from latcode.algebra.fields.number_field import Element, NumberField
from latcode.algebra.pari import Gen, as_element, maximal_order, pari, to_pari
from latcode.algebra.towers.characters import Character
from latcode.algebra.towers.class_field import norm_value, prime_below, relative_polynomial
from latcode.algebra.towers.conductors import base_bnf


class CharacterInvariants:
    """The invariants of the algebras (L/K, σ, ·), as elements of Z/m, where `index` is m = [L:K].

    `w` is F's generator in the centre K. χ^m must be trivial on the norms from K.
    """

    def __init__(self, character: Character, centre: NumberField, w: Element, index: int) -> None:
        self.character, self.centre, self.w, self.index = character, centre, w, index
        self.nf = maximal_order(centre.polynomial)
        # On norms from K the values of χ are multiples of this.
        self._step = character.degree // index
        self._relative = relative_polynomial(character, centre, w)
        conductor, self._is_odd = character.conductor()
        self._conductor = conductor.to_pari(character.base)
        second = to_pari(w * conductor.c + conductor.b) if character.base.degree == 2 else 0
        modulus = pari().idealfactor(self.nf, pari().idealhnf(self.nf, conductor.a, second))
        self.ramified: list[Gen] = list(modulus[0])
        self._exponents = [int(exponent) for exponent in modulus[1]]

    def by_norm(self, gamma: Gen) -> list[tuple[int, int]]:
        """The norm of each place, which is 1 for a real one, with the invariant there."""
        fixed = self.at_fixed_places(gamma)
        norms = [self._norm(prime) for prime in self.ramified]
        norms += [1] * (len(fixed) - len(norms))
        found = list(zip(norms, fixed, strict=True))
        factors = pari().idealfactor(self.nf, gamma)
        for prime, exponent in zip(factors[0], factors[1], strict=True):
            if not self.divides_conductor(prime):
                value = int(exponent) * self.frobenius(prime) % self.index
                found.append((self._norm(prime), value))
        return found

    def of(self, gamma: Gen) -> list[int]:
        """At the conductor's primes, the real places and γ's primes, in this order."""
        return [value for _, value in self.by_norm(gamma)]

    def at_fixed_places(self, gamma: Gen) -> list[int]:
        """At the conductor's primes and the real places, where a unit can have an invariant."""
        finite = [self._at_ramified(place, gamma) for place in range(len(self.ramified))]
        signs = pari().nfeltsign(self.nf, gamma) if self._is_odd else []
        return finite + [self.index // 2 if sign < 0 else 0 for sign in signs]

    def divides_conductor(self, prime: Gen) -> bool:
        return any(pari().idealval(self.nf, prime, other) for other in self.ramified)

    def conductor_without(self, primes: list[Gen]) -> Gen:
        """An element that is 1 modulo this ideal has no invariant at the other ramified primes."""
        modulus = pari().idealhnf(self.nf, 1)
        for prime, exponent in zip(self.ramified, self._exponents, strict=True):
            if not any(pari().idealval(self.nf, prime, other) for other in primes):
                modulus = pari().idealmul(
                    self.nf, modulus, pari().idealpow(self.nf, prime, exponent)
                )
        return modulus

    def invariants_possible_at(self, prime: Gen) -> tuple[int, int]:
        """That of an element which the prime divides once, and an order that units can give."""
        if not self.divides_conductor(prime):
            return self.frobenius(prime), 1
        place = next(k for k, P in enumerate(self.ramified) if pari().idealval(self.nf, prime, P))
        candidates = (prime.pr_get_gen(), prime.pr_get_p())
        uniformiser = next(x for x in candidates if pari().nfeltval(self.nf, x, prime) == 1)
        below = prime_below(self.character, self.nf, self.w, prime)
        residue_degree, count = self.character.splitting(below)
        # Ramification in K/F may absorb some of that of the character.
        over_base = self.character.degree // (residue_degree * count)
        absorbed = gcd(over_base, int(prime.pr_get_e()) // int(below.pr_get_e()))
        return self._at_ramified(place, uniformiser), over_base // absorbed

    def frobenius(self, prime: Gen) -> int:
        return norm_value(self.character, self.nf, self.w, prime) // self._step

    def _at_ramified(self, place: int, gamma: Gen) -> int:
        exponents, targets = list(self._exponents), [1] * len(self.ramified)
        if valuation := int(pari().nfeltval(self.nf, gamma, self.ramified[place])):
            exponents[place] += valuation
            remainders = self._remainders(exponents)
        else:
            remainders = self._remainders_of_units
        targets[place] = gamma
        norm = self._relative_norm(pari().idealchinese(self.nf, remainders, targets))
        base = base_bnf(self.character.base)
        ideal = pari().idealhnf(base, norm)
        while pari().idealnorm(base, common := pari().idealadd(base, ideal, self._conductor)) != 1:
            ideal = pari().idealdiv(base, ideal, common)
        at_infinity = self.character.degree // 2 if self._is_odd and norm < 0 else 0
        return -((self.character(ideal) + at_infinity) // self._step) % self.index

    @cached_property
    def _remainders_of_units(self) -> Gen:
        return self._remainders(self._exponents)

    def _remainders(self, exponents: list[int]) -> Gen:
        """PARI's data for the Chinese remainder theorem at these powers of the ramified primes."""
        modulus = pari().matconcat([pari().Col(self.ramified), pari().Col(exponents)])
        return pari().idealchinese(self.nf, modulus)

    def _relative_norm(self, element: Gen) -> Gen:
        polynomial = to_pari(as_element(self.nf, element), "x")
        return pari().norm(pari().Mod(polynomial, self._relative))

    def _norm(self, prime: Gen) -> int:
        return int(pari().idealnorm(self.nf, prime))
