"""A γ that is small, though perhaps not least, found without the class group of K."""

import random
from collections.abc import Callable, Iterator
from itertools import chain, islice, product
from math import gcd, lcm, prod

from latcode.algebra.algebras.character_invariants import CharacterInvariants
from latcode.algebra.algebras.ramification import (
    Ramification,
    discriminant_of,
    least_primes,
    primes_needed,
)
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.number_field import Element, NumberField
from latcode.algebra.pari import Gen, as_element, maximal_order, pari
from latcode.algebra.towers.characters import (
    Tower,
    character_of,
    towers_by_discriminant,
    towers_of_conductor,
)
from latcode.algebra.towers.conductors import Ideal, base_bnf, primes_by_norm

# The higher the degree, the fewer fields have a Frobenius of full order at both primes.
FIRST_TOWERS_A_DEGREE, TRIED_TOWERS_A_DEGREE = 10, 100
OTHER_RAMIFIED_PRIMES = 12
ROUNDS = 60
DRAWS_A_ROUND = 300
# A norm is factored only if it is this small, or a prime, or smooth.
EASY_NORM = 10**12
SMALL_PRIMES = 1000
# Each ramified place lowers the chance that a drawn element has no invariant there. Past these
# odds only elements that are 1 at those places are drawn, which are larger.
LONGEST_ODDS = 32

# Pairs of a place's norm, which is 1 for a real one, and the local index there.
Indices = list[tuple[int, int]]


def local_indices(local: CharacterInvariants, gamma: Gen) -> Indices:
    """Those above 1, in rising order."""
    found = local.by_norm(gamma)
    return sorted((norm, local.index // gcd(value, local.index)) for norm, value in found if value)


def any_non_norm(local: CharacterInvariants) -> Element | None:
    """One that gives a division algebra."""

    def fits(indices: Indices) -> bool:
        return lcm(*(index for _, index in indices)) == local.index

    return _first_in(local, pari().idealhnf(local.nf, 1), 1, fits)


def with_ramification(
    base: BaseField, centre: NumberField, w: Element, degree: int, target: Ramification
) -> tuple[Tower, Element] | None:
    """A cyclic M/F and a γ for which (K·M/K, σ, γ) has the target's discriminant.

    There may be no such M, if the residue degree of a prime shares a factor with its index.
    """
    primes = least_primes(maximal_order(centre.polynomial), primes_needed(degree))
    places = []
    for norm, index in target.finite:
        position = next(k for k, (own, _) in enumerate(primes) if own == norm)
        places.append((primes.pop(position)[1], index))
    least = discriminant_of(target.finite, degree)

    def fits(indices: Indices) -> bool:
        if target.real == 0 and any(norm == 1 for norm, _ in indices):
            return False
        is_division = lcm(*(index for _, index in indices)) == degree
        return is_division and discriminant_of(indices, degree) == least

    for tower in _towers_to_try(base, degree, [int(prime.pr_get_p()) for prime, _ in places]):
        if target.real and not tower.totally_complex:
            continue
        local = CharacterInvariants(character_of(base, degree, tower), centre, w, degree)
        ideal = _ideal_with_indices(local, places, target.real)
        if ideal is None:
            continue
        modulus = 1
        if degree ** (len(local.ramified) - 1) > LONGEST_ODDS:
            modulus = local.conductor_without([prime for prime, _ in places])
        if (gamma := _first_in(local, ideal, modulus, fits)) is not None:
            return tower, gamma
    return None


def _towers_to_try(base: BaseField, degree: int, below_places: list[int]) -> Iterator[Tower]:
    """By rising discriminant; but early on come some that ramify fully at a place above 2.

    From degree 8 on, 2 often cannot be inert (the exception in the theorem of Grunwald and Wang),
    and the fields in which it ramifies enough stand far down the list.
    """
    towers = towers_by_discriminant(base, degree, lambda: None)
    yield from islice(towers, FIRST_TOWERS_A_DEGREE * degree)
    if degree % 4 == 0 and 2 in below_places:
        nf = base_bnf(base)
        wild = 4 * gcd(degree, 2**degree)
        small = (prime for norm, prime in primes_by_norm(base) if norm % 2)
        of_full_order = (prime for norm, prime in primes_by_norm(base) if norm % degree == 1)
        others = [islice(primes, OTHER_RAMIFIED_PRIMES) for primes in (small, of_full_order)]
        for other in chain([1], *others):
            conductor = Ideal.from_pari(base, pari().idealmul(nf, wild, other))
            yield from sorted(towers_of_conductor(base, degree, conductor))
    yield from islice(towers, TRIED_TOWERS_A_DEGREE * degree)


def _ideal_with_indices(
    local: CharacterInvariants, places: list[tuple[Gen, int]], real: int
) -> Gen | None:
    """The least product of the places whose elements can have these local indices."""
    m, choices = local.index, []
    for prime, index in places:
        of_uniformiser, from_units = local.invariants_possible_at(prime)
        least_power = {}
        for power, shift in product(reversed(range(m)), range(0, m, m // from_units)):
            least_power[(power * of_uniformiser + shift) % m] = power
        choices.append([(k, v) for v, k in least_power.items() if gcd(v, m) * index == m])
    # The invariants sum to zero, and each real place adds a half.
    exponents = [
        [power for power, _ in chosen]
        for chosen in product(*choices)
        if (sum(invariant for _, invariant in chosen) + real * (m // 2)) % m == 0
    ]
    if not exponents:
        return None
    primes = [prime for prime, _ in places]
    norms = [int(pari().idealnorm(local.nf, prime)) for prime in primes]
    least = min(exponents, key=lambda powers: (prod(map(pow, norms, powers)), powers))
    ideal = pari().idealfactorback(local.nf, primes, least) if primes else 1
    return pari().idealhnf(local.nf, ideal)


def _first_in(
    local: CharacterInvariants, ideal: Gen, modulus: Gen, fits: Callable[[Indices], bool]
) -> Element | None:
    """Of the ideal's elements that are 1 modulo `modulus`. Each round is tried by rising norm."""
    nf, size = local.nf, pari().idealnorm(local.nf, ideal)
    for elements in _rounds_of_short_elements(nf, ideal, modulus):
        norms = [(int(abs(pari().nfeltnorm(nf, element)) / size), element) for element in elements]
        for norm, element in sorted(norms, key=lambda pair: pair[0]):
            if norm and _is_easily_factored(norm) and fits(local_indices(local, element)):
                return as_element(nf, element)
    return None


def _rounds_of_short_elements(nf: Gen, ideal: Gen, modulus: Gen) -> Iterator[list[Gen]]:
    """One such element plus seeded sums of a reduced basis, with more terms in each round."""
    lattice = pari().idealmul(nf, ideal, modulus)
    gram = pari().mattranspose(lattice) * nf.getattr("t2") * lattice
    basis = lattice * pari().qflllgram(gram)
    start = pari().nfalgtobasis(nf, pari().idealaddtoone(nf, ideal, modulus)[0])
    start -= basis * pari().round(pari().matsolve(basis, start))
    size, draw, seen = len(basis), random.Random(0), set()
    for terms in range(1, ROUNDS + 1):
        elements = [start] if terms == 1 else []
        for _ in range(DRAWS_A_ROUND):
            coefficients = [0] * size
            for _ in range(terms):
                coefficients[draw.randrange(size)] += draw.choice((-1, 1))
            if tuple(coefficients) not in seen:
                seen.add(tuple(coefficients))
                elements.append(start + basis * pari().Col(coefficients))
        yield elements


def _is_easily_factored(norm: int) -> bool:
    if norm <= EASY_NORM:
        return True
    rest = pari().factor(norm, SMALL_PRIMES)[0]
    return bool(pari().ispseudoprime(rest[len(rest) - 1]))
