"""Cyclic extensions L/F as ray class characters, listed by increasing discriminant."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from math import gcd, prod

from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.pari import Gen, pari
from latcode.algebra.towers.conductors import Ideal, base_bnf, conductors_between, primes_by_norm
from latcode.algebra.towers.inertia import Inertia
from latcode.runtime.errors import InputError

LARGEST_NAMED_CONDUCTOR = 10**12


@dataclass(frozen=True, order=True)
class Tower:
    """A cyclic extension L/F, named in terms that do not depend on PARI's choices.

    `values` lists its character, in Z/degree, at the first primes outside the conductor. Of the
    characters that define L or its complex conjugate, the one with the least conductor and then
    the least values is meant. The order of towers is the rule that breaks ties in a search.
    """

    discriminant_norm: int
    conductor: Ideal
    values: tuple[int, ...]
    totally_complex: bool


@dataclass(frozen=True)
class Character:
    """A map from a ray class group onto Z/degree, given on PARI's generators."""

    base: BaseField
    degree: int
    bnr: Gen
    images: tuple[int, ...]

    def __call__(self, ideal: Gen) -> int:
        return self.at_logarithm(_logarithm(self.bnr, ideal))

    def at_logarithm(self, logarithm: list[int]) -> int:
        return sum(a * b for a, b in zip(self.images, logarithm, strict=True)) % self.degree

    def of_subfield(self, degree: int) -> "Character":
        """The character of the subfield that has this degree over F."""
        return Character(self.base, degree, self.bnr, tuple(a % degree for a in self.images))

    def kernel(self) -> Gen:
        cycles = self.bnr.getattr("cyc")
        exponents = [a * c // self.degree for a, c in zip(self.images, cycles, strict=True)]
        return pari().charker(cycles, exponents)

    def splitting(self, prime: Gen) -> tuple[int, int]:
        """The residue degree of a prime in the class field, and the number of primes above it."""
        finite, infinite = self.bnr.getattr("mod")
        exponent = pari().idealval(self.bnr, finite, prime)
        if exponent == 0:
            count = gcd(self(prime), self.degree)
            return self.degree // count, count
        power = pari().idealpow(self.bnr, prime, exponent)
        outside = pari().bnrinit(self.bnr, [pari().idealdiv(self.bnr, finite, power), infinite])
        if not len(outside.getattr("cyc")):
            return 1, 1
        unramified = pari().bnrmap(pari().bnrmap(self.bnr, outside), self.kernel())
        frobenius = pari().bnrisprincipal(outside, prime, 0)
        count = int(pari().matdet(pari().mathnf(pari().concat(unramified, frobenius))))
        return int(pari().matdet(unramified)) // count, count

    def conductor(self) -> tuple[Ideal, bool]:
        """The finite part, and whether the real place ramifies."""
        finite, infinite = pari().bnrconductor(self.bnr, self.kernel())
        return Ideal.from_pari(self.base, finite), any(infinite)

    def discriminant_norm(self) -> int:
        divisors = [k for k in range(2, self.degree + 1) if self.degree % k == 0]
        return prod(self.of_subfield(k).conductor()[0].norm ** len(_units(k)) for k in divisors)


def towers_by_discriminant(
    base: BaseField, degree: int, ceiling: Callable[[], int | None]
) -> Iterator[Tower]:
    """Every cyclic extension of this degree once up to isomorphism, in increasing order.

    The list ends where N disc(L/F) passes `ceiling()`, which may fall while it is read.
    """
    waiting: list[Tower] = []

    def passed(bound: int) -> bool:
        limit = ceiling()
        return limit is not None and bound > limit

    def release(below: int) -> Iterator[Tower]:
        while waiting and waiting[0].discriminant_norm < below:
            tower = heapq.heappop(waiting)
            if not passed(tower.discriminant_norm):
                yield tower

    low, high = 0, 1
    while not passed(low + 1):
        for bound, ideal in conductors_between(base, degree, low, high):
            yield from release(bound)
            if passed(bound):
                return
            conductor = Ideal.from_pari(base, ideal)
            if conductor <= conductor.conjugate(base):
                for tower in towers_of_conductor(base, degree, conductor):
                    heapq.heappush(waiting, tower)
        yield from release(high + 1)
        if degree == 1:
            return
        # Each step about doubles the number of conductors.
        low, high = high, high << (degree + 1) // 2
        high = min(high, ceiling() or high)


def character_of(base: BaseField, degree: int, tower: Tower) -> Character:
    return towers_of_conductor(base, degree, tower.conductor)[tower]


def tower_named(
    base: BaseField, degree: int, conductor: tuple[int, int, int], values: tuple[int, ...]
) -> Tower:
    """From the conductor's Hermite form and the character's values, as records hold them."""
    a, b, c = conductor
    if 0 < a * c <= LARGEST_NAMED_CONDUCTOR:
        for tower in towers_of_conductor(base, degree, Ideal(a * c, a, b, c)):
            if tower.values == values:
                return tower
    raise InputError(f"no character of order {degree} has this conductor and these values")


@lru_cache(maxsize=1024)
def towers_of_conductor(base: BaseField, degree: int, conductor: Ideal) -> dict[Tower, Character]:
    bnf = base_bnf(base)
    bnr = pari().bnrinit(bnf, [conductor.to_pari(base), [1] * (2 - base.degree)])
    if not (characters := list(characters_of_order(base, degree, bnr))):
        return {}
    inertia = Inertia(bnr, degree)
    if not (characters := [chi for chi in characters if inertia.needs_whole_modulus(chi.images)]):
        return {}
    primes = _generating_primes(base, degree, conductor, bnr)
    logarithms = [_logarithm(bnr, prime) for prime in primes]
    mirrored = logarithms
    if base.degree == 2 and conductor == conductor.conjugate(base):
        conjugates = [Ideal.from_pari(base, prime).conjugate(base) for prime in primes]
        mirrored = [_logarithm(bnr, ideal.to_pari(base)) for ideal in conjugates]
    towers = {}
    for chi in characters:
        values = _least_multiple([chi.at_logarithm(log) for log in logarithms], degree)
        if values <= _least_multiple([chi.at_logarithm(log) for log in mirrored], degree):
            is_complex = base.degree == 2 or inertia.is_odd(chi.images)
            norm = inertia.discriminant_norm(chi.images)
            towers[Tower(norm, conductor, values, is_complex)] = chi
    return towers


def characters_of_order(base: BaseField, degree: int, bnr: Gen) -> Iterator[Character]:
    """One character of exact order `degree` for each kernel."""
    steps = [degree // gcd(int(cycle), degree) for cycle in bnr.getattr("cyc")]
    if gcd(degree, *steps) > 1:
        return
    for images in product(*(range(0, degree, step) for step in steps)):
        if gcd(degree, *images) == 1 and _is_least_multiple(images, degree):
            yield Character(base, degree, bnr, images)


def _generating_primes(base: BaseField, degree: int, conductor: Ideal, bnr: Gen) -> list[Gen]:
    """The shortest run of first primes outside the conductor that fixes a character."""
    orders = [gcd(int(cycle), degree) for cycle in bnr.getattr("cyc")]
    span = pari().matdiagonal(orders)
    modulus = conductor.to_pari(base)
    primes: list[Gen] = []
    for _, prime in primes_by_norm(base):
        if pari().matdet(span) == 1:
            break
        if pari().idealval(bnr, modulus, prime) == 0:
            primes.append(prime)
            span = pari().mathnf(pari().concat(span, pari().Col(_logarithm(bnr, prime))))
    return primes


def _logarithm(bnr: Gen, ideal: Gen) -> list[int]:
    return [int(entry) for entry in pari().bnrisprincipal(bnr, ideal, 0)]


def _least_multiple(values: list[int], degree: int) -> tuple[int, ...]:
    return min(tuple([unit * value % degree for value in values]) for unit in _units(degree))


def _is_least_multiple(values: tuple[int, ...], degree: int) -> bool:
    """Most are not, and the first entries show it."""
    tying = _units(degree)
    for value in values:
        if any(unit * value % degree < value for unit in tying):
            return False
        tying = [unit for unit in tying if unit * value % degree == value]
    return True


@cache
def _units(modulus: int) -> list[int]:
    return [k for k in range(1, modulus + 1) if gcd(k, modulus) == 1]
