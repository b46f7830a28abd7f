"""Checking an optimum from its own data, with no basis and no class group.

Where L has a polynomial, nothing of the search is used: D comes from the discriminants of the
fields, and division from Frobenius elements in L. Otherwise both are read off L's character.
"""

from collections.abc import Callable, Iterator
from math import lcm

from flint import fmpq_poly

from latcode.algebra.algebras import ramification
from latcode.algebra.algebras.character_invariants import CharacterInvariants
from latcode.algebra.algebras.describing import norm_text, read_description
from latcode.algebra.algebras.description import Description
from latcode.algebra.algebras.hasse import LocalInvariants
from latcode.algebra.algebras.small_gamma import Indices, local_indices
from latcode.algebra.fields.expressions import parse_polynomial
from latcode.algebra.fields.names import name_of
from latcode.algebra.fields.number_field import ZERO, Element, NumberField
from latcode.algebra.fields.presentation import cyclic_generator
from latcode.algebra.pari import maximal_order, to_pari
from latcode.algebra.towers.characters import character_of, tower_named
from latcode.algebra.towers.class_field import check_class_field, name_of_class_field
from latcode.codes.labels import algebra_name, name_in
from latcode.runtime.errors import InputError, VerificationError, require
from latcode.runtime.stored import digest, from_digits
from latcode.search.discriminant.certificate import Certificate
from latcode.search.discriminant.certifying import replay
from latcode.search.discriminant.optimum import Optimum

# A check's name, and a function that says what it found or raises an error.
Steps = Iterator[tuple[str, Callable[[], str]]]


def check_optimum(optimum: Optimum) -> None:
    """All its claims but that of optimality."""
    for name, check in algebra_checks(optimum):
        try:
            check()
        except (InputError, VerificationError) as error:
            message = f"{optimum.label} fails the check of its {name}: {error}"
            raise VerificationError(message) from None


def algebra_checks(optimum: Optimum) -> Steps:
    """Each rests on those before it."""
    if optimum.algebra is None:
        return
    checker = _Checker(optimum, optimum.algebra)
    yield "centre", checker.centre
    if optimum.algebra.relative_polynomial is not None:
        yield "field", checker.field_by_polynomial
    elif optimum.algebra.conductor is not None:
        yield "field", checker.field_by_character
    else:
        yield "local indices", checker.indices_alone
    yield "division", checker.division
    yield "discriminant", checker.discriminant


def replayed_certificate(optimum: Optimum) -> Certificate:
    """From a new search, which must give the certificate that the optimum names."""
    question, found = optimum.question, optimum.discriminant_norm
    replayed = replay(question, optimum.position, optimum.fields_examined, found, optimum.optimal)
    if replayed is None:
        raise VerificationError("a new search does not end with this discriminant")
    certificate = replayed[0]
    require(
        digest(certificate) == optimum.certificate_digest,
        "a new search gives other fields, bounds or verdicts",
    )
    require(certificate.optimal == optimum.optimal, "a new search does not prove it optimal")
    require(optimum.assumes_grh or certificate.status == "proved", "the proof assumes GRH")
    require(
        from_digits(optimum.lower_bound or "1") <= from_digits(certificate.discriminant_bound),
        "a new search gives a weaker lower bound",
    )
    return certificate


class _Checker:
    centre_field: NumberField
    w: Element
    indices: Indices
    how: str
    # |N disc(L/F)|, where L/F is cyclic.
    field_norm: int

    def __init__(self, optimum: Optimum, described: Description) -> None:
        self.optimum, self.described, self.question = optimum, described, optimum.question
        self.base, self.is_natural = self.question.base_field, self.question.order == "natural"

    def centre(self) -> str:
        question, described = self.question, self.described
        centre = NumberField(parse_polynomial(described.centre_polynomial, "y", "K's polynomial"))
        self.centre_field = centre
        self.w = centre.reduce(parse_polynomial(described.base_generator, "y", "w"))
        require(centre.degree * question.rx**2 == question.rank, "K has another degree")
        require(
            centre.substitute(fmpq_poly(self.base.polynomial), self.w) == ZERO,
            f"w does not generate {self.base}",
        )
        require(described.centre_name in (None, name_of(centre)), "K has another name")
        if question.centres == "all":
            require(all(root.imag for root in centre.roots), "K is not totally complex")
            return "K is totally complex"
        require(cyclic_generator(centre, self.w, question.blocks) is not None, "K/F is not cyclic")
        return f"K is cyclic of degree {question.blocks} over {self.base}"

    def field_by_polynomial(self) -> str:
        self.how, tx, m = "Frobenius elements in L", self.question.tx, self.question.rx
        if m == 1:
            self.indices, self.field_norm = [], self._norm_over_base(self.centre_field)
            return "L is K"
        require(self.described.sigma is not None, "σ is missing")
        field, centre, sigma = read_description(self.described)
        require(field.degree == m * centre.degree, "L has another degree")
        require(self.described.field_name in (None, name_of(field)), "L has another name")
        invariants = LocalInvariants(field, centre, sigma).of(self._gamma())
        self.indices = sorted((i.prime_norm, i.value.denominator) for i in invariants)
        if not self.is_natural:
            return f"σ generates the {m} automorphisms of L over K"
        w = field.substitute(self.w, centre.generator)
        require(cyclic_generator(field, w, tx) is not None, "L/F is not cyclic")
        self.field_norm = self._norm_over_base(field)
        return f"L is cyclic of degree {tx} over {self.base}, and σ generates L over K"

    def field_by_character(self) -> str:
        self.how, question, described = "the character", self.question, self.described
        assert described.conductor is not None
        degree = question.tx if self.is_natural else question.rx
        tower = tower_named(self.base, degree, described.conductor, described.character)
        character = character_of(self.base, degree, tower)
        if self.is_natural:
            check_class_field(character.of_subfield(question.blocks), self.centre_field, self.w)
            self.field_norm = character.discriminant_norm()
        if described.field_name is not None:
            is_whole = degree == question.tx
            name = name_of_class_field(character) if is_whole else None
            require(described.field_name == name, "L has another name")
        local = CharacterInvariants(character, self.centre_field, self.w, question.rx)
        self.indices = local_indices(local, to_pari(self._gamma()))
        return f"L is K with the class field of a character of order {degree}"

    def indices_alone(self) -> str:
        self.how = "the primes of K"
        require(not self.is_natural, "a natural order needs L and γ")
        nf, question = maximal_order(self.centre_field.polynomial), self.question
        least = ramification.least_ramification_over(nf, question.rx, question.no_real_ramification)
        self.indices = sorted([*least.finite, *[(1, 2)] * least.real])
        return "K has these places, and invariants of these orders can sum to zero"

    def division(self) -> str:
        index = lcm(*(index for _, index in self.indices))
        require(index == self.question.rx, f"the algebra has index {index}")
        require(self.indices == list(self.optimum.local_indices), "it has other local indices")
        return f"index {index}, from {self.how}"

    def discriminant(self) -> str:
        question, m = self.question, self.question.rx
        if self.is_natural:
            gamma_norm = abs(int(self.centre_field.norm(self._gamma()).p))
            found = self.field_norm**m * gamma_norm ** (m * (m - 1))
        else:
            found = self._norm_over_base(self.centre_field) ** (m * m)
            found *= ramification.discriminant_of(self.indices, m)
        require(found == self.optimum.discriminant_norm, "the algebra gives another")
        name = algebra_name(question.slug, question.tx, m, question.order, found)
        require(name_in(self.optimum.label) == name, f"the algebra has the label {name}")
        return "from those of the fields, and " + ("N γ" if self.is_natural else "the indices")

    def _gamma(self) -> Element:
        require(self.described.gamma is not None, "γ is missing")
        gamma = self.centre_field.reduce(parse_polynomial(self.described.gamma or "", "y", "γ"))
        require(gamma != ZERO and self.centre_field.is_integral(gamma), "γ is no integer of K")
        norm = norm_text(self.centre_field.polynomial, gamma)
        require(self.described.gamma_norm == norm, f"γ has the norm {norm}")
        return gamma

    def _norm_over_base(self, field: NumberField) -> int:
        absolute = abs(int(maximal_order(field.polynomial).getattr("disc")))
        return int(absolute // abs(self.base.discriminant) ** (field.degree // self.base.degree))
