"""The record of why a result is the best, or of how far the search came."""

from typing import Literal

from pydantic import Field

from latcode.runtime.stored import BigInteger, HugeInteger, Record
from latcode.search.discriminant.spec import Question


class FieldVerdict(Record):
    """An extension under the bound (L/F, or K/F for maximal orders), and what became of it."""

    conductor: tuple[int, int, int] | None = Field(
        description="(a, b, c) for the ideal aZ + (b + cw)Z"
    )
    character: tuple[int, ...] = Field(description="its values at the first primes outside that")
    polynomial: tuple[int, ...] = Field(
        default=(),
        description="of one of all centres, in their place; the highest power first",
    )
    field_discriminant_norm: BigInteger = Field(description="|N disc(L/F)|")
    verdict: Literal[
        "chosen",
        "better",
        "gamma_too_large",
        "primes_too_large",
        "no_unit",
        "not_totally_complex",
        "exponent_too_high",
    ]
    norm: BigInteger | None = Field(
        description="the least |N γ|, or for maximal orders the least norm of the algebra's "
        "discriminant; if too large, the greatest norm with which the field would have come "
        "first, and up to which there is none"
    )


class Certificate(Record):
    """Every field that could beat the result, in the order of the search."""

    question: Question
    position: int = Field(ge=1, description="1 for the best field, 2 for the next, and so on")
    optimal: bool = Field(description="whether every field that could come first was examined")
    status: Literal["proved", "assumes_grh"]
    field_bound: BigInteger = Field(
        description="every field with |N disc(L/F)| up to this is listed"
    )
    discriminant_bound: HugeInteger = Field(description="only the better fields have a smaller D")
    fields: tuple[FieldVerdict, ...] = Field(min_length=1)

    @property
    def proves_optimum(self) -> bool:
        """Whether it is the best over all its towers or centres, with no filter and without GRH."""
        return (
            self.optimal
            and self.position == 1
            and self.status == "proved"
            and not self.question.filters
        )

    @property
    def strength(self) -> tuple[bool, bool, int]:
        """Of two certificates for one question, the catalog keeps the stronger."""
        return self.optimal, self.status == "proved", len(self.fields)
