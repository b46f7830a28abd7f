"""Discriminants of maximal orders, and the least that a centre allows.

A maximal order of degree m has discriminant Π P^(m² - m²/m_P) over the local indices m_P. Indices
belong to a division algebra exactly when their lcm is m and invariants of those orders can sum
to zero: for each prime p | m, the full power of p must occur at two places or more, and at an
even number of them if p = 2. A real place offers index 2 at no cost.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, count, product
from math import prod

from flint import fmpz

from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra
from latcode.algebra.pari import Gen, maximal_order, pari
from latcode.algebra.towers.characters import Character
from latcode.algebra.towers.conductors import primes_by_norm


@dataclass(frozen=True)
class Ramification:
    """Local indices above 1 with their primes' norms, and the number of ramified real places."""

    finite: tuple[tuple[int, int], ...]
    real: int


def discriminant_of(finite: Iterable[tuple[int, int]], degree: int) -> int:
    """|N_{K/Q} disc| of a maximal order, from pairs of a prime's norm and its local index."""
    return prod(norm ** (degree**2 - degree**2 // index) for norm, index in finite)


def least_ramification(norms: Sequence[int], real_places: int, degree: int) -> Ramification:
    """The best choice, given the `primes_needed` least norms of primes in rising order."""
    return _least_ramification(tuple(norms), real_places, degree)


@lru_cache(maxsize=64)
def _least_ramification(norms: tuple[int, ...], real_places: int, degree: int) -> Ramification:
    # Each prime power goes to just two places, since a third would only add to the discriminant.
    powers = [int(p) ** e for p, e in fmpz(degree).factor()]
    finite_places = range(len(norms))
    real_ones = range(len(norms), len(norms) + min(real_places, 2))
    choices = [
        combinations([*finite_places, *(real_ones if power == 2 else [])], 2) for power in powers
    ]
    options = []
    for pairs in product(*choices):
        indices = [1] * (len(norms) + len(real_ones))
        for power, pair in zip(powers, pairs, strict=True):
            for place in pair:
                indices[place] *= power
        finite = tuple((norms[k], indices[k]) for k in finite_places if indices[k] > 1)
        real = sum(indices[k] > 1 for k in real_ones)
        options.append((discriminant_of(finite, degree), real, finite))
    _, real, finite = min(options)
    return Ramification(finite, real)


def least_ramification_over(
    nf: Gen, degree: int, split_at_real_places: bool = False
) -> Ramification:
    wanted = primes_needed(degree)
    norms = [norm for norm, _ in least_primes(nf, wanted)][:wanted]
    real_places = 0 if split_at_real_places else int(nf.getattr("r1"))
    return least_ramification(norms, real_places, degree)


def primes_needed(degree: int) -> int:
    """Two places for each prime factor suffice, and a smaller prime is always cheaper."""
    return 2 * len(fmpz(degree).factor())


def least_norms_in_class_field(character: Character, wanted: int) -> list[int]:
    """The least norms of primes in K, read off K's character."""
    norms: list[int] = []
    for norm, prime in primes_by_norm(character.base):
        if sum(known <= norm for known in norms) >= wanted:
            break
        residue_degree, number = character.splitting(prime)
        norms += [norm**residue_degree] * number
    return sorted(norms)[:wanted]


def least_primes(nf: Gen, wanted: int) -> list[tuple[int, Gen]]:
    """The `wanted` primes of least norm, with all that tie with the last."""
    primes: list[tuple[int, Gen]] = []
    for p in filter(lambda n: fmpz(n).is_prime(), count(2)):
        if sum(norm < p for norm, _ in primes) >= wanted:
            break
        primes += [(p ** int(P.pr_get_f()), P) for P in pari().idealprimedec(nf, p)]
    primes.sort(key=lambda pair: pair[0])
    return [pair for pair in primes if pair[0] <= primes[wanted - 1][0]]


def maximal_discriminant_norm(algebra: CyclicAlgebra) -> int:
    """D of the algebra's maximal orders."""
    finite = [(i.prime_norm, i.value.denominator) for i in algebra.hasse_invariants]
    return _centre_part(algebra) * discriminant_of(finite, algebra.degree)


def centre_bound(algebra: CyclicAlgebra) -> int:
    """The least D of any order in any division algebra that has this centre and degree."""
    m = algebra.degree
    best = least_ramification_over(maximal_order(algebra.centre.polynomial), m)
    return _centre_part(algebra) * discriminant_of(best.finite, m)


def _centre_part(algebra: CyclicAlgebra) -> int:
    absolute = abs(int(maximal_order(algebra.centre.polynomial).getattr("disc")))
    return int((absolute // abs(algebra.base.discriminant) ** algebra.blocks) ** algebra.degree**2)
