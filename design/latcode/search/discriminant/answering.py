"""From a finished sweep to its optima: each winner's algebra is written down, and checked."""

from flint import fmpq_poly, fmpz

from latcode.algebra.algebras import ramification
from latcode.algebra.algebras.character_invariants import CharacterInvariants
from latcode.algebra.algebras.describing import norm_text, read_description, relative_field
from latcode.algebra.algebras.description import Description
from latcode.algebra.algebras.small_gamma import (
    Indices,
    any_non_norm,
    local_indices,
    with_ramification,
)
from latcode.algebra.fields.expressions import format_polynomial
from latcode.algebra.fields.names import name_of
from latcode.algebra.fields.number_field import MAXIMUM_DEGREE, Element, NumberField, simplicity
from latcode.algebra.fields.presentation import Subfield, cyclic_generator
from latcode.algebra.pari import maximal_order, pari, to_pari, within
from latcode.algebra.towers.characters import Tower, character_of
from latcode.algebra.towers.class_field import class_field, name_of_class_field
from latcode.codes.labels import algebra_name
from latcode.runtime.files import Source
from latcode.runtime.stored import digest, digits_of
from latcode.search.discriminant import tasks
from latcode.search.discriminant.bases import BaseChoice, choose_base
from latcode.search.discriminant.certificate import Certificate
from latcode.search.discriminant.certifying import certificate_for, unexamined_bound
from latcode.search.discriminant.checking import check_optimum
from latcode.search.discriminant.optimum import Answer, Optimum
from latcode.search.discriminant.spec import Question, Spec
from latcode.search.discriminant.sweep import Sweep
from latcode.search.discriminant.tasks import Candidate

# A time limit applies once more to writing an algebra down, but leaves at least this for it.
LEAST_SECONDS_FOR_AN_ALGEBRA = 60.0

_Algebra = tuple[Description, Indices]


def answer_cell(spec: Spec, checkpoint: Source | None) -> Answer:
    """One cell of a table, as a task that any process can run."""
    choice = choose_base(spec)
    sweep = Sweep(choice.spec, choice.checkpoint_in(checkpoint)).run()
    answer = answer_of(sweep, choice)
    if sweep.ending in ("complete", "best_found"):
        sweep.checkpoint.discard()
    return answer


def answer_of(sweep: Sweep, choice: BaseChoice) -> Answer:
    """The sweep is over the base that `choice` names."""
    question, leaders, complete = sweep.question, sweep.leaders(), sweep.ending == "complete"
    limit = sweep.spec.time_limit and max(sweep.spec.time_limit, LEAST_SECONDS_FOR_AN_ALGEBRA)
    bound = leaders[-1][0] if complete and leaders else unexamined_bound(question, sweep.judged)
    optima = []
    for found, tower, norm in leaders:
        certificate = certificate_for(question, sweep.judged, tower, found, complete)
        algebra = within(limit, _algebra, question, tower, norm)
        optima.append(_optimum(question, tower, norm, algebra, certificate, bound))
    if _needs_a_stopgap(sweep):
        first = sweep.first_tower
        assert first is not None
        bound = tasks.discriminant_norm(question, first, 1)
        if stopgap := within(limit, _any_algebra, question, first):
            optima.append(_optimum(question, first, *stopgap, None, bound))
    for optimum in optima:
        check_optimum(optimum)
    # The best over one base is not the best over all, until all have been compared.
    if choice.ending != "complete":
        optima = [o.model_copy(update={"optimal": False, "lower_bound": "1"}) for o in optima]
    if choice.assumes_grh:
        optima = [o.model_copy(update={"assumes_grh": True}) for o in optima]
    return Answer(
        question=question,
        optima=tuple(optima),
        ending=choice.ending if complete else sweep.ending,
        assumes_grh=choice.assumes_grh or not all(v.certified for _, v in sweep.judged),
        fields_examined=len(sweep.judged),
        discriminant_bound=digits_of(bound if choice.ending == "complete" else 1),
        bases=choice.statement,
    )


def _optimum(
    question: Question,
    tower: Candidate,
    norm: int,
    algebra: _Algebra | None,
    certificate: Certificate | None,
    bound: int,
) -> Optimum:
    found = tasks.discriminant_norm(question, tower, norm)
    optimal = certificate is not None and certificate.optimal
    conductor = tower.conductor.norm if isinstance(tower, Tower) else None
    parts = (conductor or tower.discriminant_norm, norm)
    primes = {int(p) for part in parts for p, _ in fmpz(part).factor()}
    return Optimum(
        label=algebra_name(question.slug, question.tx, question.rx, question.order, found),
        question=question,
        position=certificate.position if certificate else 1,
        discriminant_factors=tuple((p, int(pari().valuation(found, p))) for p in sorted(primes)),
        algebra=algebra[0] if algebra else None,
        local_indices=tuple(algebra[1]) if algebra else (),
        optimal=optimal,
        assumes_grh=certificate is not None and certificate.status == "assumes_grh",
        lower_bound=None if optimal else digits_of(min(bound, found)),
        conductor_norm=conductor,
        fields_examined=len(certificate.fields) if certificate else 0,
        certificate_digest=digest(certificate) if certificate else "",
        certificate=certificate,
    )


def _algebra(question: Question, tower: Candidate, norm: int) -> _Algebra:
    """That of the code where there is one, and otherwise one that is quicker to find."""
    has_polynomial = question.tx * question.base_field.degree <= MAXIMUM_DEGREE
    if question.code_limit and question.order == "maximal" and question.rx > 1:
        assert isinstance(tower, Tower)
        described, indices = _with_least_ramification(question, tower, has_polynomial)
        if described.gamma is not None or not has_polynomial:
            return described, indices
    elif not has_polynomial:
        assert isinstance(tower, Tower)
        return _with_least_gamma(question, tower, norm)
    algebra = tasks.algebra_of(question, tower, norm)
    indices = sorted((i.prime_norm, i.value.denominator) for i in algebra.hasse_invariants)
    return algebra.description, indices


def _with_least_gamma(question: Question, tower: Tower, norm: int) -> _Algebra:
    search = tasks.non_norms(question, tower)
    assert search is not None
    least = search.least(norm)
    assert least is not None
    gamma = min(search.generators.most_balanced(least[1]), key=simplicity)
    return _by_character(tower, search.local, gamma, name_of_class_field(search.local.character))


def _with_least_ramification(question: Question, tower: Tower, has_polynomial: bool) -> _Algebra:
    """L is K joined with a cyclic extension M of the base. If none will do, only the local
    indices are given, which fix D."""
    base, m = question.base_field, question.rx
    centre, w = class_field(tasks.character(question, tower))
    nf = maximal_order(centre.polynomial)
    target = ramification.least_ramification_over(nf, m, question.no_real_ramification)
    found = with_ramification(base, centre, w, m, target)
    if found is None:
        return _centre_alone(centre, w), sorted([*target.finite, *[(1, 2)] * target.real])
    joined, gamma = found
    character = character_of(base, m, joined)
    local = CharacterInvariants(character, centre, w, m)
    if not has_polynomial:
        name = name_of_class_field(character) if question.blocks == 1 else None
        return _by_character(joined, local, gamma, name)
    field, own_w = class_field(character)
    sigma = cyclic_generator(field, own_w, m)
    assert sigma is not None
    over_base = relative_field(field, Subfield(fmpq_poly(base.polynomial), own_w), sigma)
    polynomial, image = over_base.over(centre, w).texts()
    described = _centre_alone(centre, w).model_copy(
        update={
            "relative_polynomial": polynomial,
            "sigma": image,
            "gamma": format_polynomial(gamma, "y"),
            "gamma_norm": norm_text(centre.polynomial, gamma),
        }
    )
    described = described.model_copy(update={"field_name": name_of(read_description(described)[0])})
    return described, local_indices(local, to_pari(gamma))


def _needs_a_stopgap(sweep: Sweep) -> bool:
    """Whether the time ran out in the first field, so that any algebra on it is the best found."""
    question = sweep.question
    return (
        sweep.ending == "time_limit"
        and (sweep.spec.no_code or question.code_limit is not None)
        and not sweep.judged
        and isinstance(sweep.first_tower, Tower)
        and question.order == "natural"
        and question.rx > 1
        and not question.filters
    )


def _any_algebra(question: Question, tower: Tower) -> tuple[int, _Algebra] | None:
    """With the norm of its γ."""
    search = tasks.non_norms(question, tower)
    assert search is not None
    if (gamma := any_non_norm(search.local)) is None:
        return None
    name = name_of_class_field(search.local.character)
    return abs(int(search.centre.norm(gamma).p)), _by_character(tower, search.local, gamma, name)


def _by_character(
    tower: Tower, local: CharacterInvariants, gamma: Element, field_name: str | None
) -> _Algebra:
    ideal = tower.conductor
    described = _centre_alone(local.centre, local.w).model_copy(
        update={
            "gamma": format_polynomial(gamma, "y"),
            "gamma_norm": norm_text(local.centre.polynomial, gamma),
            "field_name": field_name,
            "conductor": (ideal.a, ideal.b, ideal.c),
            "character": tower.values,
        }
    )
    return described, local_indices(local, to_pari(gamma))


def _centre_alone(centre: NumberField, w: Element) -> Description:
    return Description(
        centre_polynomial=format_polynomial(centre.polynomial, "y"),
        base_generator=format_polynomial(w, "y"),
        centre_name=name_of(centre),
    )
