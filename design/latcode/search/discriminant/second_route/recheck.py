"""Finding a certificate's optimum again, with no ray class group in the list of fields."""

from flint import fmpz

from latcode.algebra.towers.characters import character_of, tower_named
from latcode.algebra.towers.class_field import class_field
from latcode.runtime.errors import OutOfReachError, require
from latcode.search.discriminant.certificate import Certificate
from latcode.search.discriminant.optimum import Optimum
from latcode.search.discriminant.second_route import by_polynomials, by_residues
from latcode.search.discriminant.second_route.by_residues import Extension
from latcode.search.discriminant.second_route.residues import CLASS_NUMBER_ONE, integers_of
from latcode.search.discriminant.spec import Question, make_spec

# Up to these, a field that the splitting of primes does not rule out is built, and each γ tried.
LARGEST_BUILT_DEGREE = 24
LARGEST_TRIED_NORM = 500


def recheck(certificate: Certificate, found: int) -> str:
    """What was confirmed for an order with D = `found`, which has been checked to exist."""
    question = make_spec(certificate.question.model_dump()).question
    if question.filters or not certificate.optimal:
        raise OutOfReachError("only a complete search without filters has a second route")
    has_residues = question.centres == "cyclic" and question.base_field.radicand in CLASS_NUMBER_ONE
    if has_residues and certificate.position == 1 and question.rx > 1:
        return _by_residues(question, certificate, found)
    return by_polynomials.recheck(question, certificate, found)


def with_second_route(optimum: Optimum) -> Optimum:
    """Marked as confirmed, where the route reaches it."""
    if optimum.certificate is None:
        return optimum
    try:
        recheck(optimum.certificate, optimum.discriminant_norm)
    except OutOfReachError:
        return optimum
    return optimum.model_copy(update={"confirmed": True})


def _by_residues(question: Question, certificate: Certificate, found: int) -> str:
    m = question.rx
    power = m if question.order == "natural" else m * m
    bound = int(fmpz(found).root(power))
    fields = by_residues.extensions_up_to(
        integers_of(question.base_field), question.tower_degree, bound
    )
    listed = {int(field.field_discriminant_norm) for field in certificate.fields}
    norms = {field.discriminant_norm for field in fields}
    # A field that could at best tie need not be in the certificate.
    require(listed | {bound} == norms | {bound}, "the fields are not those of the certificate")
    undecided = []
    for field in fields:
        # The greatest factor with which this field would do better.
        rest = (found - 1) // field.discriminant_norm**power
        if question.order == "maximal":
            require(by_residues.least_algebra_norm(field, m) > rest, "another centre does better")
        elif ceiling := int(fmpz(rest).root(m * m - m)):
            if question.blocks == 1:
                better = by_residues.least_gamma_in_base(field, ceiling)
                require(better is None, f"a γ of norm {better} does better")
            elif not by_residues.has_no_gamma(field, m, ceiling):
                undecided.append(field)
    for norm in sorted({field.discriminant_norm for field in undecided}):
        _try_each_gamma(
            question, certificate, [f for f in fields if f.discriminant_norm == norm], found
        )
    how = "and Frobenius elements " if undecided else ""
    return f"a second route, by residues {how}in place of ray classes, finds no smaller D"


def _try_each_gamma(
    question: Question, certificate: Certificate, fields: list[Extension], found: int
) -> None:
    """The fields have one discriminant. They are built from the certificate, if it has as many."""
    base, m, norm = question.base_field, question.rx, fields[0].discriminant_norm
    rest = (found - 1) // norm**m
    if question.tx * base.degree > LARGEST_BUILT_DEGREE or rest > LARGEST_TRIED_NORM ** (m * m - m):
        raise OutOfReachError("a field is left that only the class group of its centre rules out")
    named = [f for f in certificate.fields if int(f.field_discriminant_norm) == norm]
    distinct = len({field.signature() for field in fields})
    require(distinct <= len(named), "the certificate lacks a field")
    if distinct < len(named):
        raise OutOfReachError("two fields split alike at all small primes")
    for verdict in named:
        assert verdict.conductor is not None
        tower = tower_named(base, question.tx, verdict.conductor, verdict.character)
        field = class_field(character_of(base, question.tx, tower))[0]
        require(by_polynomials.least_rest(question, field, rest) is None, "another γ does better")
