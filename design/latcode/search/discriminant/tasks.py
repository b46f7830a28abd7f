"""The pure steps of a search. They take and return plain data, so any process can run them.

In both kinds of search D = (a tower's discriminant norm)^a · norm^b. For natural orders the tower
is L/F and the norm is |N γ|; for maximal orders it is K/F and that of the algebra's discriminant.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from typing import Annotated, TypeAlias

from flint import fmpz
from pydantic import PlainSerializer

from latcode.algebra.algebras import ramification
from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra
from latcode.algebra.algebras.non_norms import NonNorms, least_conceivable_norm, non_norms_of
from latcode.algebra.algebras.with_least_gamma import algebra_with_least_gamma
from latcode.algebra.algebras.with_least_ramification import algebra_with_least_ramification
from latcode.algebra.fields.listing import ListedField
from latcode.algebra.fields.number_field import ZERO
from latcode.algebra.towers.characters import (
    Character,
    Tower,
    character_of,
    tower_named,
    towers_by_discriminant,
)
from latcode.algebra.towers.class_field import class_field
from latcode.codes.code import ExactCode
from latcode.constructions.cyclic.lattice_codes import maximal_order_code, natural_order_code
from latcode.runtime.errors import VerificationError
from latcode.runtime.stored import Record, from_digits
from latcode.search.discriminant import centres
from latcode.search.discriminant.certificate import Certificate
from latcode.search.discriminant.spec import Question

SCOUTED_FIELDS = 4
SMALL_GAMMA_NORM = 4096

# A cyclic extension of the base, or one of all centres.
Candidate: TypeAlias = Tower | ListedField

# In a checkpoint it is text, since JSON readers round integers past 2^53.
Norm = Annotated[int, PlainSerializer(lambda norm: str(norm), when_used="json")]


class Verdict(Record):
    """The least norm in a tower, or None if there is none up to `ceiling` (None: at all).

    `admitted` is false if the code with that norm fails the filter on the decoding exponent.
    """

    norm: Norm | None
    ceiling: Norm | None
    certified: bool
    admitted: bool = True

    def answers(self, ceiling: int | None) -> bool:
        if self.norm is not None or self.ceiling is None:
            return True
        return ceiling is not None and ceiling <= self.ceiling


def candidates(question: Question, ceiling: Callable[[], int | None]) -> Iterator[Candidate]:
    """By rising discriminant, until that passes `ceiling()`."""
    if question.centres == "all":
        return centres.centres_by_discriminant(question, ceiling)
    return towers_by_discriminant(question.base_field, question.tower_degree, ceiling)


def limit_from_a_later_field(question: Question) -> int | None:
    """The D of an early field, if the very first has no small γ.

    With a large class group its least γ can take minutes to find, only to lose to the next field.
    """
    for place, tower in enumerate(islice(candidates(question, lambda: None), SCOUTED_FIELDS)):
        assert isinstance(tower, Tower)
        search = non_norms(question, tower)
        assert search is not None
        if (least := search.least(SMALL_GAMMA_NORM)) is not None:
            return discriminant_norm(question, tower, least[0]) if place else None
    return None


def judge(question: Question, tower: Candidate, ceiling: int | None) -> Verdict:
    if isinstance(tower, ListedField):
        return Verdict(norm=centres.least_norm(tower, question.rx), ceiling=None, certified=True)
    if question.totally_complex and not tower.totally_complex:
        return Verdict(norm=None, ceiling=None, certified=True)
    verdict = (_least_gamma if question.order == "natural" else _least_ramification)(
        question, tower, ceiling
    )
    if verdict.norm is None or question.max_exponent is None:
        return verdict
    exponent = build(question, tower, verdict.norm).decodability().exponent
    return verdict.model_copy(update={"admitted": exponent <= question.max_exponent})


@lru_cache(maxsize=16)
def algebra_of(question: Question, tower: Candidate, norm: int) -> CyclicAlgebra:
    """The one that a code is built in. It is cached, since its optimum is described first."""
    base, m = question.base_field, question.rx
    if isinstance(tower, ListedField):
        return algebra_with_least_ramification(base, tower.field, ZERO, m, halved=True)
    chi = character(question, tower)
    if question.order == "natural" or question.rx == 1:
        return algebra_with_least_gamma(chi, non_norms(question, tower), norm)
    return algebra_with_least_ramification(
        base, *class_field(chi), m, question.no_real_ramification
    )


def chosen_in(certificate: Certificate) -> tuple[Candidate, int]:
    """The tower that a certificate speaks for, and its least norm."""
    question = certificate.question
    chosen = next(field for field in certificate.fields if field.verdict == "chosen")
    norm = from_digits(chosen.norm or "1")
    if chosen.conductor is None:
        return ListedField(int(chosen.field_discriminant_norm), chosen.polynomial), norm
    base, degree = question.base_field, question.tower_degree
    return tower_named(base, degree, chosen.conductor, chosen.character), norm


def build(question: Question, tower: Candidate, norm: int) -> ExactCode:
    algebra = algebra_of(question, tower, norm)
    code = (natural_order_code if question.order == "natural" else maximal_order_code)(algebra)
    if code.discriminant_norm != discriminant_norm(question, tower, norm):
        raise VerificationError("the constructed order's discriminant differs from the search's")
    return code


def discriminant_norm(question: Question, tower: Candidate, norm: int) -> int:
    a, b = _exponents(question)
    return int(tower.discriminant_norm**a * norm**b)


def field_ceiling(question: Question, limit: int) -> int:
    """The greatest discriminant norm of a tower that allows D ≤ limit."""
    if question.centres == "all":
        return centres.centre_ceiling(question, limit)
    return int(fmpz(limit).root(_exponents(question)[0]))


def norm_ceiling(question: Question, tower: Candidate, limit: int) -> int:
    """The greatest norm that gives D ≤ limit in this tower."""
    a, b = _exponents(question)
    return int(fmpz(limit // tower.discriminant_norm**a).root(b or 1))


def _exponents(question: Question) -> tuple[int, int]:
    m = question.rx
    return (m, m * (m - 1)) if question.order == "natural" else (m * m, 1)


def _least_gamma(question: Question, tower: Tower, ceiling: int | None) -> Verdict:
    if question.rx == 1:
        return Verdict(norm=1, ceiling=None, certified=True)
    floor = least_conceivable_norm(character(question, tower), question.rx)
    if question.gamma != "any" and floor > 1:
        return Verdict(norm=None, ceiling=None, certified=True)
    if ceiling is not None and floor > ceiling:
        return Verdict(norm=None, ceiling=floor - 1, certified=True)
    search = non_norms(question, tower)
    assert search is not None
    least = search.least(ceiling)
    norm = least[0] if least else None
    # A unit that was found is least whatever the class group is.
    certified = search.certify(class_group=norm != 1)
    return Verdict(
        norm=norm, ceiling=ceiling if question.gamma == "any" else None, certified=certified
    )


def _least_ramification(question: Question, tower: Tower, ceiling: int | None) -> Verdict:
    m, wanted = question.rx, ramification.primes_needed(question.rx)
    norms = ramification.least_norms_in_class_field(character(question, tower), wanted)
    usable = not (tower.totally_complex or question.no_real_ramification)
    real_places = question.tower_degree if usable else 0
    best = ramification.least_ramification(norms, real_places, m)
    norm = ramification.discriminant_of(best.finite, m)
    within = ceiling is None or norm <= ceiling
    return Verdict(norm=norm if within else None, ceiling=ceiling, certified=True)


def character(question: Question, tower: Tower) -> Character:
    return character_of(question.base_field, question.tower_degree, tower)


def non_norms(question: Question, tower: Tower) -> NonNorms | None:
    if question.rx == 1:
        return None
    return non_norms_of(
        question.base_field,
        question.tx,
        tower,
        question.rx,
        question.gamma,
        question.no_real_ramification,
    )
