"""Certificates from a sweep, and their replay.

A certificate depends only on the question, the result and the fields examined, not on the
number of jobs, on `top`, or on where a run was interrupted.
"""

from functools import lru_cache

from latcode.algebra.fields.discriminant_bound import least_discriminant
from latcode.algebra.fields.listing import ListedField
from latcode.algebra.towers.characters import Tower
from latcode.runtime.stored import digits_of
from latcode.search.discriminant import centres, tasks
from latcode.search.discriminant.certificate import Certificate, FieldVerdict
from latcode.search.discriminant.spec import Question, Spec, make_spec
from latcode.search.discriminant.sweep import Sweep
from latcode.search.discriminant.tasks import Candidate, Verdict

Judged = list[tuple[Candidate, Verdict]]


def certificate_for(
    question: Question, judged: Judged, chosen: Candidate, found: int, complete: bool
) -> Certificate:
    """`found` is the chosen tower's D; `complete` says that `judged` has all its rivals."""
    field_bound = tasks.field_ceiling(question, found - 1)
    place = next(k for k, (tower, _) in enumerate(judged) if tower == chosen)
    rivals = [
        (tower, verdict)
        for k, (tower, verdict) in enumerate(judged)
        if k <= place or tower.discriminant_norm <= field_bound
    ]
    optimal = complete or judged[-1][0].discriminant_norm > field_bound
    if not optimal:
        field_bound = judged[-1][0].discriminant_norm - 1
    if question.has_partial_list:
        optimal, field_bound = False, least_discriminant(2 * question.tower_degree) - 1
    # A tie goes to the earlier field.
    fields = tuple(
        _explain(question, tower, verdict, k == place, found - (k > place))
        for k, (tower, verdict) in enumerate(rivals)
    )
    return Certificate(
        question=question,
        position=1 + sum(field.verdict == "better" for field in fields),
        optimal=optimal,
        status="proved" if all(verdict.certified for _, verdict in rivals) else "assumes_grh",
        field_bound=str(field_bound),
        discriminant_bound=digits_of(found if optimal else unexamined_bound(question, judged)),
        fields=fields,
    )


def rivals_certificate(question: Question, judged: Judged, limit: int) -> Certificate:
    """For a code from another search: why no tower gave one with D ≤ limit."""
    return Certificate(
        question=question,
        position=1,
        optimal=False,
        status="proved",
        field_bound=str(judged[-1][0].discriminant_norm - 1),
        discriminant_bound=digits_of(unexamined_bound(question, judged)),
        fields=tuple(_explain(question, tower, verdict, False, limit) for tower, verdict in judged),
    )


def unexamined_bound(question: Question, judged: Judged) -> int:
    """No field outside those judged has a smaller D than this."""
    if question.has_partial_list:
        return centres.least_possible(question)
    return tasks.discriminant_norm(question, judged[-1][0], 1) if judged else 1


def replay(
    question: Question, position: int, fields: int, found: int, optimal: bool
) -> tuple[Certificate, Candidate, int] | None:
    """Search again through this many fields; give the certificate, and the tower and its norm.

    None if the position has another D than `found`.
    """
    question = make_spec(question.model_dump()).question
    sweep = Sweep(Spec(question=question, top=position, max_fields=fields), limit=found).run()
    leaders = sweep.leaders()
    if len(leaders) < position or leaders[-1][0] != found:
        return None
    _, tower, norm = leaders[-1]
    complete = optimal and sweep.ending == "complete"
    return certificate_for(question, sweep.judged, tower, found, complete), tower, norm


def _explain(
    question: Question, tower: Candidate, verdict: Verdict, is_chosen: bool, limit: int
) -> FieldVerdict:
    ceiling = tasks.norm_ceiling(question, tower, limit)
    norm: int | None = None
    if question.totally_complex and isinstance(tower, Tower) and not tower.totally_complex:
        outcome = "not_totally_complex"
    elif verdict.norm is not None and verdict.norm <= ceiling:
        outcome, norm = "chosen" if is_chosen else "better", verdict.norm
        outcome = outcome if verdict.admitted else "exponent_too_high"
    elif question.gamma != "any":
        outcome = "no_unit"
    else:
        outcome = "gamma_too_large" if question.order == "natural" else "primes_too_large"
        norm = ceiling
    return _field_verdict(tower, outcome, norm)


@lru_cache(maxsize=1 << 14)
def _field_verdict(tower: Candidate, outcome: str, norm: int | None) -> FieldVerdict:
    """The certificates of one search say mostly the same, so they share these."""
    if isinstance(tower, ListedField):
        name: dict[str, object] = {
            "conductor": None,
            "character": (),
            "polynomial": tower.coefficients,
        }
    else:
        ideal = tower.conductor
        name = {"conductor": (ideal.a, ideal.b, ideal.c), "character": tower.values}
    return FieldVerdict.model_validate(
        {
            **name,
            "field_discriminant_norm": str(tower.discriminant_norm),
            "verdict": outcome,
            "norm": None if norm is None else str(norm),
        }
    )
