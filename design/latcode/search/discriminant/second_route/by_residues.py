"""The cyclic extensions of a base of class number one, listed without any ray class group.

Over such a base, a character is a choice of characters of the units at a few primes, whose sum is
trivial on the roots of unity. Over Q nothing is asked of -1, whose value tells if L is complex. The
Frobenius of any other prime is that sum at the prime's generator.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from math import gcd, lcm, prod

from flint import fmpz

from latcode.algebra.algebras import ramification
from latcode.runtime.errors import OutOfReachError
from latcode.search.discriminant.second_route.residues import (
    Integers,
    LocalCharacter,
    LocalUnits,
    Number,
    Prime,
)

MOST_STEPS = 3_000_000
LARGEST_GAMMA_NORM = 5_000
# Two fields are told apart by how the primes up to this norm split.
SIGNATURE_NORM = 400


@dataclass(frozen=True)
class Extension:
    """L/F of this degree. Its subfield of degree n has the character's values modulo n."""

    ring: Integers
    degree: int
    parts: tuple[LocalCharacter, ...]
    discriminant_norm: int

    def is_complex(self, n: int) -> bool:
        return not self.ring.is_rational or sum(part((-1, 0)) for part in self.parts) % n != 0

    def part_at(self, prime: Prime) -> LocalCharacter | None:
        return next((part for part in self.parts if part.units.prime is prime), None)

    def frobenius(self, prime: Prime) -> int:
        """At a ramified prime it is known up to the inertia group."""
        return sum(part(prime.generator) for part in self.parts if part.units.prime is not prime)

    def splitting(self, prime: Prime, n: int) -> tuple[int, int, int]:
        """The ramification index, residue degree and number of primes in the subfield."""
        part = self.part_at(prime)
        unramified = gcd(n, *part.images) if part else n
        number = gcd(unramified, self.frobenius(prime))
        return n // unramified, unramified // number, number

    def signature(self) -> tuple[object, ...]:
        """The same for a field and its complex conjugate."""
        norms = range(2, SIGNATURE_NORM)
        primes = (prime for norm in norms for prime in self.ring.primes_of_norm(norm))
        return tuple(sorted((P.norm, self.splitting(P, self.degree)) for P in primes))


def extensions_up_to(ring: Integers, degree: int, bound: int) -> list[Extension]:
    """Each field comes once for each of its characters of full order."""
    if degree == 1:
        return [Extension(ring, 1, (), 1)]
    powers = [int(p) ** exponent for p, exponent in fmpz(degree).factor()]
    cheapest = {power: _least_share(ring, degree, power) for power in powers}
    orders = [order for order in range(1, degree + 1) if degree % order == 0]
    # What the primes that complete an order add to the discriminant, at the least.
    owed = {o: max((cheapest[q] for q in powers if o % q), default=1) for o in orders}
    primes = []
    for prime in ring.primes():
        if all(prime.norm ** (degree - degree // o) * owed[o] > bound for o in orders[1:]):
            break
        primes.append(prime)
    least_shares = [prime.norm ** (degree - degree // orders[1]) for prime in primes]
    found, steps = [], 0

    def extend(start: int, parts: tuple[LocalCharacter, ...], norm: int, order: int) -> None:
        nonlocal steps
        units = [] if ring.is_rational else ring.units
        if order == degree and all(sum(part(u) for part in parts) % degree == 0 for u in units):
            found.append(Extension(ring, degree, parts, norm))
        for position in range(start, len(primes)):
            if norm * least_shares[position] > bound:
                break
            for part in _characters(primes[position], degree):
                if (steps := steps + 1) > MOST_STEPS:
                    raise OutOfReachError("there are too many characters to list one by one")
                if norm * part.share > bound:
                    break
                joint = lcm(order, part.order)
                if norm * part.share * owed[joint] <= bound:
                    extend(position + 1, (*parts, part), norm * part.share, joint)

    extend(0, (), 1, 1)
    return found


def least_algebra_norm(centre: Extension, m: int) -> int:
    """Of the discriminant of a division algebra of degree m over this field."""
    wanted = ramification.primes_needed(m)
    real_places = 0 if centre.is_complex(centre.degree) else centre.degree
    norms = tuple(islice(_norms_of_primes(centre, centre.degree), wanted))
    return ramification.discriminant_of(
        ramification.least_ramification(norms, real_places, m).finite, m
    )


def least_gamma_in_base(field: Extension, ceiling: int) -> int | None:
    """The least norm of a γ in F that is no norm from any larger subfield of L, up to a ceiling."""
    for norm in range(1, ceiling + 1):
        if norm > LARGEST_GAMMA_NORM:
            raise OutOfReachError("there are too many γ to try one by one")
        for gamma, primes in _with_primes(field.ring, norm):
            if gcd(field.degree, *_invariants(field, gamma, primes)) == 1:
                return norm
    return None


def has_no_gamma(field: Extension, m: int, ceiling: int) -> bool:
    """Whether the splitting of primes shows that no γ in K with a norm up to the ceiling will do.

    For each full prime power q in m, two places need a local index that is a multiple of q.
    """
    n = field.degree // m
    ramified = [(part, field.splitting(part.units.prime, n)[2]) for part in field.parts]
    has_real_places = field.is_complex(field.degree) and not field.is_complex(n)
    if ceiling < next(_norms_of_primes(field, n)):
        # Only units are left. With one place above a prime, the invariant there is that of N γ.
        is_decided_in_base = all(number == 1 for _, number in ramified) and not has_real_places
        units = field.ring.units
        if is_decided_in_base and all(
            gcd(field.degree, *(part(u) for part in field.parts)) != n for u in units
        ):
            return True
    for power in (int(p) ** exponent for p, exponent in fmpz(m).factor()):
        # At a real place, or where L/K ramifies enough, even a unit may have such an index.
        free = n if has_real_places and power == 2 else 0
        for part, number in ramified:
            if _relative(field, part.units.prime, n)[0] % power == 0:
                free += number
        if prod(_cheapest_places(field, n, power, ceiling)[: max(2 - free, 0)]) > ceiling:
            return True
    return False


def _cheapest_places(field: Extension, n: int, power: int, ceiling: int) -> list[int]:
    """Lower bounds on the norms of the other places that can have such an index, if in γ."""
    last = min(ceiling, LARGEST_GAMMA_NORM)
    norms = [last + 1, last + 1]
    for size in range(2, last + 1):
        for prime in field.ring.primes_of_norm(size):
            ramification_index, local_degree = _relative(field, prime, n)
            if local_degree % power == 0 and ramification_index % power != 0:
                _, residue_degree, number = field.splitting(prime, n)
                norms += [size**residue_degree] * number
    return sorted(norms)


def _relative(field: Extension, prime: Prime, n: int) -> tuple[int, int]:
    """The ramification index and the local degree in L/K."""
    (upper_e, upper_f, _), (e, f, _) = (field.splitting(prime, k) for k in (field.degree, n))
    return upper_e // e, upper_e * upper_f // (e * f)


def _invariants(field: Extension, gamma: Number, primes: list[Prime]) -> Iterator[int]:
    """At the finite places; that at the real one is minus their sum."""
    for prime in {*primes, *(part.units.prime for part in field.parts)}:
        power, unit = prime.split_off(gamma)
        part = field.part_at(prime)
        yield (part(unit) if part else 0) - (power * field.frobenius(prime) if power else 0)


def _norms_of_primes(field: Extension, n: int) -> Iterator[int]:
    """In the subfield of degree n, in rising order."""
    waiting: list[int] = []
    for prime in field.ring.primes():
        while waiting and waiting[0] <= prime.norm:
            yield waiting.pop(0)
        _, residue_degree, number = field.splitting(prime, n)
        waiting = sorted(waiting + [prime.norm**residue_degree] * number)


def _least_share(ring: Integers, degree: int, power: int) -> int:
    shares: list[int] = []
    for prime in ring.primes():
        if shares and prime.norm ** (degree - degree // power) > min(shares):
            break
        shares += [c.share for c in _characters(prime, degree) if c.order % power == 0][:1]
    return min(shares)


@lru_cache(maxsize=1 << 15)
def _characters(prime: Prime, degree: int) -> list[LocalCharacter]:
    return LocalUnits(prime, degree).characters


@lru_cache(maxsize=1 << 13)
def _with_primes(ring: Integers, norm: int) -> list[tuple[Number, list[Prime]]]:
    """The numbers of this norm, each with a list that has all its primes."""
    above = [
        prime
        for p, _ in fmpz(norm).factor()
        for size in (int(p), int(p) ** 2)
        for prime in ring.primes_of_norm(size)
    ]
    return [(number, above) for number in ring.of_norm(norm)]
