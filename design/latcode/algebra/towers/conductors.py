"""The ideals of F that can be the conductor of a cyclic extension with a small discriminant.

By the conductor–discriminant formula, N disc(L/F) is the product of N f(χ^j) over the d powers
of the extension's character χ. Let P^e divide f(χ) exactly, and let P have inertia order g. The
d - d/g powers with g ∤ j are ramified at P. If e > 1, χ is not trivial on the p-group
U^(e-1)/U^e, so the d - d/p powers with p ∤ j keep the whole exponent e. Together the inertia
groups have an index that divides the exponent of F's class group.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from math import gcd, lcm

from flint import fmpq_poly, fmpz

from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.pari import Gen, pari, to_flint, to_pari
from latcode.runtime.errors import VerificationError


@dataclass(frozen=True, order=True)
class Ideal:
    """The ideal aZ + (b + cw)Z of F in Hermite form; over Q, b = 0 and c = 1."""

    norm: int
    a: int
    b: int
    c: int

    @classmethod
    def from_pari(cls, base: BaseField, ideal: Gen) -> "Ideal":
        nf = base_bnf(base)
        form = pari().idealhnf(nf, ideal)
        if base.degree == 1:
            return cls(int(form[0, 0]), int(form[0, 0]), 0, 1)
        # PARI's second basis element is ±w plus an integer that varies between versions.
        second = to_flint(pari().nfbasistoalg(nf, form[1]))
        if second[1] < 0:
            second = -second
        a, c = int(form[0, 0]), int(second[1])
        return cls(a * c, a, int(second[0]) % a, c)

    def to_pari(self, base: BaseField) -> Gen:
        second = to_pari(fmpq_poly([self.b, self.c])) if base.degree == 2 else 0
        return pari().idealhnf(base_bnf(base), self.a, second)

    def conjugate(self, base: BaseField) -> "Ideal":
        trace = -base.polynomial[1] if base.degree == 2 else 0
        return Ideal(self.norm, self.a, (-self.b - trace * self.c) % self.a, self.c)


@cache
def base_bnf(base: BaseField) -> Gen:
    """F with its class group and units, certified."""
    bnf = pari().bnfinit(to_pari(fmpq_poly(base.polynomial)), 1)
    if pari().bnfcertify(bnf) != 1:
        raise VerificationError(f"the class group of {base} could not be certified")
    return bnf


@cache
def primes_of_norm(base: BaseField, norm: int) -> list[Gen]:
    """The prime ideals of F with this norm, in the order of their Hermite forms."""
    factors = fmpz(norm).factor()
    if len(factors) != 1 or factors[0][1] > base.degree:
        return []
    p, degree = factors[0]
    above = [P for P in pari().idealprimedec(base_bnf(base), int(p)) if P.pr_get_f() == degree]
    return sorted(above, key=lambda P: Ideal.from_pari(base, P))


def primes_by_norm(base: BaseField) -> Iterator[tuple[int, Gen]]:
    for norm in count(2):
        for prime in primes_of_norm(base, norm):
            yield norm, prime


def power_exponent(prime: Gen, degree: int) -> int:
    """An exponent k for which every unit that is 1 mod prime^k is a local `degree`-th power."""
    p, ramification = int(prime.pr_get_p()), int(prime.pr_get_e())
    if degree % p:
        return 1
    return ramification * int(pari().valuation(degree, p)) + ramification // (p - 1) + 1


def conductors_between(base: BaseField, degree: int, low: int, high: int) -> list[tuple[int, Gen]]:
    """Each possible conductor whose lower bound on N disc(L/F) lies in (low, high], with it."""
    nf = base_bnf(base)
    still_to_pay = _least_further_shares(base, degree)
    least_power = min((degree - degree // g for g in _divisors(degree)), default=0)
    choices = []
    for norm, prime in primes_by_norm(base):
        if all(norm ** (degree - degree // g) * still_to_pay[g] > high for g in _divisors(degree)):
            break
        choices.append((norm**least_power, prime, _ramification_types(prime, norm, degree)))

    bounds: dict[tuple[tuple[int, int], ...], int] = {}

    def extend(start: int, bound: int, inertia: int, factors: tuple[tuple[int, int], ...]) -> None:
        if still_to_pay[inertia] == 1:
            bounds[factors] = min(bound, bounds.get(factors, bound))
        for index in range(start, len(choices)):
            least_cost, _, types = choices[index]
            if bound * least_cost > high:
                break
            for exponent, order, cost in types:
                joint = lcm(inertia, order)
                if bound * cost * still_to_pay[joint] <= high:
                    extend(index + 1, bound * cost, joint, (*factors, (index, exponent)))

    extend(0, 1, 1, ())
    found = []
    for factors, bound in bounds.items():
        if bound > low:
            primes, exponents = [choices[i][1] for i, _ in factors], [e for _, e in factors]
            found.append((bound, pari().idealfactorback(nf, primes, exponents) if factors else 1))
    return sorted(found, key=lambda pair: pair[0])


@cache
def _least_further_shares(base: BaseField, degree: int) -> dict[int, int]:
    """For the order that some primes' inertia groups generate, a lower bound on the share of the
    other primes in N disc(L/F). It is 1 if no other prime has to ramify."""
    class_exponent = lcm(*(int(cycle) for cycle in base_bnf(base).getattr("cyc")))
    needed = degree // gcd(degree, class_exponent)
    powers = [int(p) ** exponent for p, exponent in fmpz(needed).factor()]
    shares = {power: _least_share(base, degree, power) for power in powers}
    return {
        inertia: max((shares[power] for power in powers if inertia % power), default=1)
        for inertia in [1, *_divisors(degree)]
    }


def _least_share(base: BaseField, degree: int, power: int) -> int:
    """Of any prime whose inertia order is a multiple of `power`."""
    costs: list[int] = []
    for norm, prime in primes_by_norm(base):
        if costs and norm ** (degree - degree // power) >= min(costs):
            break
        types = _ramification_types(prime, norm, degree)
        costs += [cost for _, order, cost in types if order % power == 0]
    return min(costs)


def _ramification_types(prime: Gen, norm: int, degree: int) -> list[tuple[int, int, int]]:
    """Conductor exponent, inertia order, and a lower bound on the share of N disc(L/F)."""
    p = int(prime.pr_get_p())
    types = []
    for order in _divisors(degree):
        wild = int(pari().valuation(order, p))
        if (norm - 1) % (order // p**wild):
            continue
        # Each p-th power of a wild character has a smaller exponent than the one before.
        for exponent in range(wild + 1, power_exponent(prime, order) + 1):
            power = degree - degree // order + (exponent - 1) * (degree - degree // p)
            types.append((exponent, order, norm**power))
    return types


def _divisors(degree: int) -> list[int]:
    return [g for g in range(2, degree + 1) if degree % g == 0]
