"""Proving, without GRH, the part of a class group and its units that a search relies on.

PARI's relations between ideals are exact. GRH only promises that none is missing. So a unit could
be the p-th power of one that PARI lacks, or an ideal of order p in PARI's class group could be
principal after all. Take the units, and a generator of g^c for each generator g of that group whose
order c is a multiple of p. Either fault makes some product of these a p-th power in the field. No
product is one if their residues modulo a few primes are independent modulo p-th powers.

Unlike `bnfcertify` this does not show that the class group is no larger, and so it need not visit
every prime up to Minkowski's bound.
"""

from collections.abc import Iterator
from itertools import count, islice

from flint import fmpz

from latcode.algebra.pari import Gen, pari

# If the elements are independent, each further prime at least halves the chance of missing that.
SPARE_PRIMES = 60
_GENERATOR_AS_PRODUCT = 5


def is_saturated_at(bnf: Gen, p: int) -> bool:
    """Whether it is proved that the units generate all units modulo p-th powers, and that no
    ideal class whose order is a multiple of p is trivial."""
    elements = _candidates(bnf, p)
    if not elements:
        return True
    residues: list[int] = []
    # Conjugate primes need not add anything, so a rational prime counts as one try.
    for primes in islice(_primes_with_roots_of_unity(bnf, p), len(elements) + SPARE_PRIMES):
        for prime in primes:
            group = pari().idealstar(bnf, prime, 1, p)
            if all(pari().nfeltval(bnf, element, prime) == 0 for element in elements):
                residues += [int(pari().ideallog(bnf, element, group)[0]) for element in elements]
        matrix = pari().matrix(len(residues) // len(elements), len(elements), residues)
        if pari().matrank(matrix * pari().Mod(1, p)) == len(elements):
            return True
    return False


def _candidates(bnf: Gen, p: int) -> list[Gen]:
    roots_of_unity, root = bnf.getattr("tu")
    elements = list(bnf.getattr("fu"))
    if roots_of_unity % p == 0:
        elements.append(root)
    for ideal, order in zip(bnf.getattr("gen"), bnf.getattr("cyc"), strict=True):
        if order % p == 0:
            elements.append(_generator_of_power(bnf, ideal, order))
    return elements


def _generator_of_power(bnf: Gen, ideal: Gen, exponent: Gen) -> Gen:
    """As a product of small elements, since multiplied out it may have millions of digits."""
    reduced, divided_out = pari().idealpow(bnf, [ideal, pari().factor(1)], exponent, 1)
    generator = pari().bnfisprincipal(bnf, reduced, _GENERATOR_AS_PRODUCT)[1]
    parts = [part for part in (divided_out, generator) if len(part)]
    return pari().matconcat(pari().Col(parts))


def _primes_with_roots_of_unity(bnf: Gen, p: int) -> Iterator[list[Gen]]:
    """The primes of degree 1 above each rational prime that is 1 modulo p and has any."""
    for q in count(p + 1, p):
        if fmpz(q).is_prime() and (primes := list(pari().idealprimedec(bnf, q, 1))):
            yield primes
