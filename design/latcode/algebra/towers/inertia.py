"""How the characters of one ray class group ramify, for the many that a listing looks at.

Let G(P, k) be the classes that become trivial if the modulus keeps only P^k of its power of P. The
conductor of χ has P once for each k at which χ is not trivial on G(P, k). If χ has the order o
there, then d - d/o of its d powers are not trivial, and so put P into the discriminant.
"""

from math import gcd, prod
from typing import TypeAlias

from latcode.algebra.pari import Gen, pari

# Generators, each as its exponents on those of the ray class group.
_Subgroup: TypeAlias = list[list[int]]


class Inertia:
    """A character is given by its `images` in Z/degree."""

    def __init__(self, bnr: Gen, degree: int) -> None:
        self._degree = degree
        finite, infinite = bnr.getattr("mod")
        factors = pari().idealfactor(bnr, finite)
        # For each prime its norm, and its groups for k = 0, 1, ...
        self._primes: list[tuple[int, list[_Subgroup]]] = []
        for prime, exponent in zip(factors[0], factors[1], strict=True):
            powers = (pari().idealpow(bnr, prime, lost) for lost in range(int(exponent), 0, -1))
            moduli = ([pari().idealdiv(bnr, finite, power), infinite] for power in powers)
            groups = [_classes_lost(bnr, modulus) for modulus in moduli]
            self._primes.append((int(pari().idealnorm(bnr, prime)), groups))
        self._at_infinity = _classes_lost(bnr, finite) if any(infinite) else []

    def needs_whole_modulus(self, images: tuple[int, ...]) -> bool:
        """Whether the finite part of the modulus is that of the character's conductor."""
        return all(self._order(images, groups[-1]) > 1 for _, groups in self._primes)

    def is_odd(self, images: tuple[int, ...]) -> bool:
        return self._order(images, self._at_infinity) > 1

    def discriminant_norm(self, images: tuple[int, ...]) -> int:
        return prod(
            norm ** (self._degree - self._degree // self._order(images, group))
            for norm, groups in self._primes
            for group in groups
        )

    def _order(self, images: tuple[int, ...], group: _Subgroup) -> int:
        values = [sum(a * b for a, b in zip(images, row, strict=True)) for row in group]
        return self._degree // gcd(self._degree, *values)


def _classes_lost(bnr: Gen, modulus: Gen) -> _Subgroup:
    """The kernel of the map onto the ray class group of a divisor of the modulus."""
    smaller = pari().bnrinit(bnr, modulus)
    cycles = smaller.getattr("cyc")
    if len(cycles):
        matrix = pari().bnrmap(bnr, smaller)[0]
        kernel = pari().matsolvemod(matrix, pari().Col(cycles), 0, 1)[1]
    else:
        kernel = pari().matid(len(bnr.getattr("cyc")))
    return [[int(entry) for entry in column] for column in kernel]
