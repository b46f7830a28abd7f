"""The integers of a base of class number one, and the characters of their residues at a prime.

This is arithmetic with plain integers, so that it shares nothing with PARI.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from math import gcd, isqrt
from typing import TypeAlias

from flint import fmpz, fmpz_mat

from latcode.algebra.fields.base_field import BaseField

CLASS_NUMBER_ONE = (1, -1, -2, -3, -7, -11, -19, -43, -67, -163)

# a + b·w
Number: TypeAlias = tuple[int, int]
ONE: Number = (1, 0)


class Integers:
    """Z[w], where w² = trace·w - norm; over Q, b is always 0."""

    def __init__(self, base: BaseField) -> None:
        self.base, self.is_rational = base, base.degree == 1
        self._norm, self._trace = (0, 0) if self.is_rational else base.polynomial[:2]
        self._trace = -self._trace
        self.units = self.of_norm(1)

    def times(self, x: Number, y: Number) -> Number:
        of_square = x[1] * y[1]
        return (
            x[0] * y[0] - self._norm * of_square,
            x[0] * y[1] + x[1] * y[0] + self._trace * of_square,
        )

    def quotient(self, x: Number, y: Number) -> Number | None:
        """None unless y divides x."""
        conjugate = (y[0] + self._trace * y[1], -y[1])
        (a, b), size = self.times(x, conjugate), self.times(y, conjugate)[0]
        return None if a % size or b % size else (a // size, b // size)

    def of_norm(self, norm: int) -> list[Number]:
        """All of them, by 4·norm = (2a + trace·b)² + |d|·b²."""
        if self.is_rational:
            return [(norm, 0), (-norm, 0)]
        size, found = -self.base.discriminant, set()
        largest = isqrt(4 * norm // size)
        for b in range(-largest, largest + 1):
            root = isqrt(4 * norm - size * b * b)
            if root * root == 4 * norm - size * b * b and (root - self._trace * b) % 2 == 0:
                found |= {((sign * root - self._trace * b) // 2, b) for sign in (1, -1)}
        return sorted(found, reverse=True)

    def primes(self) -> Iterator["Prime"]:
        """By rising norm."""
        for norm in count(2):
            yield from self.primes_of_norm(norm)

    @cache  # noqa: B019 - there are ten such rings
    def primes_of_norm(self, norm: int) -> list["Prime"]:
        factors = fmpz(norm).factor()
        p, degree = int(factors[0][0]), int(factors[0][1])
        if len(factors) > 1 or degree > self.base.degree or (degree == 2 and self.of_norm(p)):
            return []
        generators: list[Number] = []
        for x in self.of_norm(norm):
            if all(self.quotient(x, known) is None for known in generators):
                generators.append(x)
        return [Prime(self, generator, p, norm) for generator in generators]


@dataclass(frozen=True, eq=False)
class Prime:
    """Over Q its generator is positive."""

    ring: Integers
    generator: Number
    p: int
    norm: int

    def split_off(self, x: Number) -> tuple[int, Number]:
        """The power of the generator in x, and what remains."""
        power = 0
        while (smaller := self.ring.quotient(x, self.generator)) is not None:
            power, x = power + 1, smaller
        return power, x


@dataclass(frozen=True, eq=False)
class LocalCharacter:
    """A map from the units at a prime to Z/degree. `share` is its factor in N disc(L/F)."""

    units: "LocalUnits"
    images: tuple[int, ...]
    order: int
    share: int

    def __call__(self, x: Number) -> int:
        return sum(a * b for a, b in zip(self.images, self.units.logarithm(x), strict=True))


class LocalUnits:
    """The units at a prime π, up to `degree`-th powers.

    They are the roots of unity of the residue field, times the units that are 1 modulo π. The
    second factor counts only if p divides the degree, and is listed element by element.
    """

    def __init__(self, prime: Prime, degree: int) -> None:
        self.prime, self.degree, self._ring = prime, degree, prime.ring
        e, v = prime.split_off((prime.p, 0))[0], _valuation(degree, prime.p)
        # From this level on every unit is a power.
        self._depth = e * v + e // (prime.p - 1) + 1 if v else 1
        self._powers = [ONE]
        for _ in range(self._depth):
            self._powers.append(self._ring.times(self._powers[-1], prime.generator))
        self._forms = {level: self._hermite_form(level) for level in (1, self._depth)}
        self._tame_order = gcd(degree, prime.norm - 1)
        self._known: dict[Number, tuple[int, ...]] = {}
        # Each step has its level, and p times its logarithm in terms of the earlier steps.
        self._steps: list[tuple[int, tuple[int, ...]]] = []
        self._wild: dict[Number, tuple[int, ...]] = {self._reduced(ONE, self._depth): ()}
        self._list_wild_units()

    def logarithm(self, x: Number) -> tuple[int, ...]:
        """Of a number prime to π: its tame part first, and then a digit for each step."""
        if x not in self._known:
            size = self.prime.norm - 1
            tame = self._roots_of_unity[self._power(x, size // self._tame_order, 1)]
            self._known[x] = (tame, *self._wild[self._power(x, size, self._depth)])
        return self._known[x]

    @cached_property
    def characters(self) -> list[LocalCharacter]:
        """Those that are not trivial, by rising share."""
        d, p = self.degree, self.prime.p
        wild: list[tuple[int, ...]] = [()]
        for _, relation in self._steps:
            longer = []
            for images in wild:
                value = sum(a * b for a, b in zip(images, relation, strict=True))
                longer += [(*images, v) for v in range(d) if (p * v - value) % d == 0]
            wild = longer
        found = []
        for images in wild:
            exponent = 0
            for level in range(1, self._depth):
                deeper = (
                    v for v, step in zip(images, self._steps, strict=True) if step[0] >= level
                )
                exponent += d - gcd(d, *deeper)
            for tame in range(0, d, d // self._tame_order):
                common = gcd(d, tame, *images)
                if common < d:
                    share = self.prime.norm ** (exponent + d - common)
                    found.append(LocalCharacter(self, (tame, *images), d // common, share))
        return sorted(found, key=lambda character: character.share)

    def _list_wild_units(self) -> None:
        """From the deepest level up, each step multiplies their number by p."""
        ring, p, depth = self._ring, self.prime.p, self._depth
        directions = [ONE] if self.prime.norm == p else [ONE, (0, 1)]
        for level in range(depth - 1, 0, -1):
            for direction in directions:
                a, b = ring.times(self._powers[level], direction)
                step = (a + 1, b)
                self._steps.append((level, self._wild[self._power(step, p, depth)]))
                powers = [self._power(step, k, depth) for k in range(p)]
                self._wild = {
                    self._reduced(ring.times(unit, power), depth): (*digits, k)
                    for unit, digits in self._wild.items()
                    for k, power in enumerate(powers)
                }

    @cached_property
    def _roots_of_unity(self) -> dict[Number, int]:
        """Those of the tame order, each with its logarithm."""
        order, (size, _, other) = self._tame_order, self._forms[1]
        for x in ((a, b) for b in reversed(range(other)) for a in range(1, size + 1)):
            root = self._power(x, (self.prime.norm - 1) // order, 1)
            table = {self._power(root, k, 1): k for k in range(order)}
            if len(table) == order and root != (0, 0):
                break
        return table

    def _power(self, x: Number, exponent: int, level: int) -> Number:
        result = self._reduced(ONE, level)
        for bit in bin(exponent)[2:]:
            result = self._ring.times(result, result)
            result = self._reduced(self._ring.times(result, x) if bit == "1" else result, level)
        return result

    def _reduced(self, x: Number, level: int) -> Number:
        a, b, c = self._forms[level]
        multiple, rest = divmod(x[1], c)
        return (x[0] - multiple * b) % a, rest

    def _hermite_form(self, level: int) -> tuple[int, int, int]:
        """(a, b, c), where a and b + c·w span the multiples of π^level."""
        x = self._powers[level]
        if self._ring.is_rational:
            return x[0], 0, 1
        form = fmpz_mat([list(x[::-1]), list(self._ring.times(x, (0, 1))[::-1])]).hnf()
        return int(form[1, 1]), int(form[0, 1]), int(form[0, 0])


@cache
def integers_of(base: BaseField) -> Integers:
    return Integers(base)


def _valuation(number: int, p: int) -> int:
    return next(v for v in count() if number % p ** (v + 1))
