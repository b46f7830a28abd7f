"""From a tower to the division algebra on it whose γ has the least norm."""

from dataclasses import replace
from math import gcd

from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra, algebra_with_gamma_one
from latcode.algebra.algebras.non_norms import NonNorms
from latcode.algebra.fields.number_field import simplicity
from latcode.algebra.fields.presentation import cyclic_generator, embeddings_over, upper_generator
from latcode.algebra.pari import to_pari
from latcode.algebra.towers.characters import Character
from latcode.algebra.towers.class_field import class_field
from latcode.runtime.errors import VerificationError


def algebra_with_least_gamma(
    character: Character, search: NonNorms | None, gamma_norm: int
) -> CyclicAlgebra:
    """Construct L, and take the most balanced, then simplest, valid γ of the known least norm.

    Without a search the algebra is L itself.
    """
    index = search.index if search else 1
    field, w = class_field(character)
    tau = cyclic_generator(field, w, character.degree)
    if tau is None:
        raise VerificationError("the class field is not cyclic over the base field")
    sigma = field.orbit(tau)[character.degree // index % character.degree]
    algebra = algebra_with_gamma_one(
        character.base, field, upper_generator(character.base, field, w), sigma, tau
    )
    if search is None:
        return algebra

    least = search.least(gamma_norm)
    if least is None or least[0] != gamma_norm:
        raise VerificationError(f"the least norm of γ is not {gamma_norm}, as was recorded")
    centre = algebra.centre
    image = embeddings_over(field, w, search.centre, search.w)[0]
    in_centre = field.express(image, centre.generator, centre.degree)
    pairs = [
        (g(in_centre) % centre.polynomial, g) for g in search.generators.most_balanced(least[1])
    ]
    gamma, as_searched = min(pairs, key=lambda pair: simplicity(pair[0]))
    algebra = replace(algebra, gamma=gamma)
    _compare_routes(algebra, search.local.of(to_pari(as_searched)))
    return algebra


def _compare_routes(algebra: CyclicAlgebra, from_character: list[int]) -> None:
    """The two methods name σ differently, so they agree up to one unit of Z/m."""
    m = algebra.degree
    from_frobenius = sorted(invariant.value * m for invariant in algebra.hasse_invariants)
    for unit in range(1, m):
        if gcd(unit, m) == 1 and from_frobenius == sorted(
            unit * v % m for v in from_character if v
        ):
            return
    raise VerificationError("class field theory and Frobenius elements give different invariants")
