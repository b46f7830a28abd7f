"""What a search ends in, apart from any code. These records need neither FLINT nor PARI."""

from decimal import Context, Decimal
from functools import cache
from math import prod
from typing import Any, Literal

from pydantic import Field

from latcode.algebra.algebras.description import Description
from latcode.codes.labels import LABEL_PATTERN
from latcode.runtime.stored import HugeInteger, Record, digits_of
from latcode.search.discriminant.certificate import Certificate
from latcode.search.discriminant.spec import Question

Ending = Literal["complete", "time_limit", "max_fields", "best_found", "failed"]

# Enough digits that δ comes out as the nearest float.
_ARITHMETIC = Context(prec=40)


class Optimum(Record):
    """The algebra of least discriminant D for a question, or the best that was found.

    Its label lacks the hash of a basis until its code is built.
    """

    label: str = Field(pattern=LABEL_PATTERN)
    question: Question
    position: int = Field(default=1, ge=1, description="1 for the best field, 2 for the next, ...")
    discriminant_factors: tuple[tuple[int, int], ...] = Field(description="primes and exponents")
    algebra: Description | None = Field(description="null if the time ran out before it was built")
    local_indices: tuple[tuple[int, int], ...] = Field(
        description="for each place where the algebra ramifies, its norm (1 if real) and the index"
    )
    optimal: bool
    assumes_grh: bool = False
    lower_bound: HugeInteger | None = Field(default=None, description="on D, if it is not optimal")
    conductor_norm: int | None = Field(description="of L/F, or for maximal orders of K/F")
    fields_examined: int
    certificate_digest: str = Field(default="", description="stands in for it in the atlas")
    certificate: Certificate | None = None
    confirmed: bool = Field(default=False, description="by the second route of --independent")

    @property
    def discriminant_norm(self) -> int:
        return prod(p**exponent for p, exponent in self.discriminant_factors)

    @property
    def normalized_min_det(self) -> float:
        """δ. The least determinant is 1, and the squared volume is D·cell^(rank/2)."""
        question, base = self.question, self.question.base_field
        terms = [(p, Decimal(exponent)) for p, exponent in self.discriminant_factors]
        if base.degree == 2 or question.centres == "all":
            half_rank = Decimal(question.rank // 2)
            terms += [(abs(base.discriminant), half_rank), (4, -half_rank)]
        logarithm = Decimal(0)
        for number, exponent in terms:
            logarithm = _ARITHMETIC.fma(_logarithm(number), exponent, logarithm)
        power = _ARITHMETIC.divide(-question.tx, 2 * question.rank)
        return float(_ARITHMETIC.exp(_ARITHMETIC.multiply(logarithm, power)))

    @property
    def status(self) -> str:
        if not self.optimal:
            return "best found"
        return "under GRH" if self.assumes_grh else "proved"

    def summary(self) -> dict[str, Any]:
        """As one mapping, which `--json` prints."""
        question = self.question
        return {
            "label": self.label,
            "base": question.base,
            "tx": question.tx,
            "rx": question.rx,
            "order": question.order,
            "discriminant_norm": digits_of(self.discriminant_norm),
            "normalized_min_det": self.normalized_min_det,
            "optimal": self.optimal and self.position == 1 and not question.filters,
            "assumes_grh": self.assumes_grh,
            "algebra": self.algebra and self.algebra.model_dump(mode="json"),
            "position": self.position,
            "filters": "; ".join(question.filters),
            "rank": question.rank,
            "discriminant_factors": self.discriminant_factors,
            "discriminant_bound": self.lower_bound,
            "local_indices": self.local_indices,
            "confirmed_independently": self.confirmed,
            "code_limit": question.code_limit,
        }


class Answer(Record):
    """The optima of one search, best first, and how the search ended.

    `bases` says what is known of the other bases, if all were asked for, and `error` why it failed.
    """

    question: Question
    optima: tuple[Optimum, ...] = ()
    ending: Ending
    assumes_grh: bool = False
    fields_examined: int = 0
    discriminant_bound: HugeInteger = "1"
    bases: str = ""
    error: str = ""


@cache
def _logarithm(number: int) -> Decimal:
    return _ARITHMETIC.ln(number)
