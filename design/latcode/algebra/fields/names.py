"""The names under which papers know a field: Q(ζ₁₂), Q(i, √5), Q(ζ₇)⁺ and their products.

Each part of a name is a subfield of some Q(ζ_n), and is fixed by a group of residues modulo n. So
the degree of a product of parts can be counted. A name is proved if each part lies in the field,
and the product has the field's degree.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, count, islice
from math import gcd, lcm, prod

import numpy as np
from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly
from numpy.typing import NDArray

from latcode.algebra.fields.number_field import NumberField
from latcode.algebra.pari import maximal_order, pari, prime_divisors, roots_in

# These only sift the parts; those that remain are proved.
SIFTING_PRIMES = 24
MOST_PARTS = 3
LARGEST_CONDUCTOR = 1_000_000
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Part:
    """The subfield of Q(ζ_conductor) that a root of `polynomial` generates.

    `splits` tells whether a residue modulo the conductor fixes it.
    """

    generator: str
    conductor: int
    splits: Callable[[int], bool]
    polynomial: fmpq_poly
    is_real_subfield: bool = False

    @cached_property
    def fixing_residues(self) -> NDArray[np.bool_]:
        residues = range(self.conductor)
        return np.array([gcd(a, self.conductor) == 1 and self.splits(a) for a in residues])


def name_of(field: NumberField) -> str | None:
    """
    >>> name_of(NumberField(fmpq_poly([1, 0, 3, 0, 1])))
    'Q(i, √5)'
    """
    nf = maximal_order(field.polynomial)
    return name_from(
        field.degree,
        prime_divisors(int(nf.getattr("disc"))),
        _primes_with_a_root(field.polynomial.numer()),
        lambda part: bool(roots_in(nf, part.polynomial)),
    )


def name_from(
    degree: int, ramified: Sequence[int], norms: Iterator[int], contains: Callable[[Part], bool]
) -> str | None:
    """`ramified` has the primes of the field's discriminant, and `norms` those of its ideals."""
    if degree == 1:
        return "Q"
    sieve = list(islice((norm for norm in norms if gcd(norm, prod(ramified)) == 1), SIFTING_PRIMES))
    parts = [part for part in _parts(degree, ramified) if all(map(part.splits, sieve))]
    for size in range(1, MOST_PARTS + 1):
        for chosen in combinations(parts, size):
            if _has_degree(chosen, degree) and all(map(contains, chosen)):
                return _written(chosen)
    return None


def _parts(degree: int, ramified: Sequence[int]) -> Iterator[Part]:
    """Those that fit into such a field, the simplest first."""
    radicands = [1, -1]
    for p in ramified:
        radicands += [d * p for d in radicands if abs(d * p) <= LARGEST_CONDUCTOR]
    if degree % 2 == 0:
        yield from map(_quadratic, sorted(radicands[1:], key=lambda d: (abs(d), d < 0)))
    # φ(n) > n/6 for all n that can occur.
    for n in range(5, 12 * degree):
        totient = int(fmpz(n).euler_phi())
        if n % 4 == 2 or any(p not in ramified for p, _ in fmpz(n).factor()):
            continue
        if degree % totient == 0:
            yield _cyclotomic(n, real=False)
        if totient > 4 and 2 * degree % totient == 0:
            yield _cyclotomic(n, real=True)


def _quadratic(radicand: int) -> Part:
    discriminant = radicand if radicand % 4 == 1 else 4 * radicand
    return Part(
        "i" if radicand == -1 else f"√{radicand}".replace("-", "−"),
        abs(discriminant),
        lambda a: bool(pari().kronecker(discriminant, a) == 1),
        fmpq_poly([-radicand, 0, 1]),
    )


def _cyclotomic(n: int, real: bool) -> Part:
    fixing = {1, n - 1} if real else {1}
    polynomial = fmpz_poly.cos_minpoly(n) if real else fmpz_poly.cyclotomic(n)
    root = f"ζ{n}".translate(_SUBSCRIPTS)
    return Part(root, n, lambda a: a % n in fixing, fmpq_poly(polynomial), real)


def _has_degree(parts: Sequence[Part], degree: int) -> bool:
    greatest = prod(part.polynomial.degree() for part in parts)
    if len(parts) == 1:
        return greatest == degree
    modulus = lcm(*(part.conductor for part in parts))
    if greatest % degree or modulus > LARGEST_CONDUCTOR:
        return False
    fixing = np.ones(modulus, dtype=bool)
    for part in parts:
        fixing &= np.tile(part.fixing_residues, modulus // part.conductor)
    return bool(fmpz(modulus).euler_phi() == int(fixing.sum()) * degree)


def _written(parts: Sequence[Part]) -> str:
    generators = [part.generator for part in parts if not part.is_real_subfield]
    factors = [f"Q({', '.join(generators)})"] if generators else []
    factors += [f"Q({part.generator})⁺" for part in parts if part.is_real_subfield]
    return "·".join(factors)


def _primes_with_a_root(polynomial: fmpz_poly) -> Iterator[int]:
    """A simple root modulo p shows an ideal of norm p."""
    coefficients = [int(c) for c in polynomial.coeffs()]
    for p in count(3, 2):
        if fmpz(p).is_prime():
            roots = nmod_poly(coefficients, p).roots()
            if any(multiplicity == 1 for _, multiplicity in roots):
                yield p
