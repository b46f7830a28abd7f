"""A search's result in Python, and the step from its optima to their codes."""

from dataclasses import dataclass, replace
from math import ceil, log10

from latcode.codes.code import ExactCode
from latcode.codes.labels import factored, product_text
from latcode.constructions.cyclic.layers import first_layers
from latcode.runtime.errors import LatcodeError
from latcode.runtime.stored import from_digits
from latcode.runtime.tables import html_table, rounded_down, text_table, wrapped
from latcode.search.discriminant import tasks
from latcode.search.discriminant.certificate import Certificate
from latcode.search.discriminant.optimum import Answer, Ending, Optimum
from latcode.search.discriminant.spec import Question, Spec

HEADINGS = ["label", "discriminant D", "δ", "exponent"]


@dataclass(frozen=True)
class SearchResult:
    """The best algebras found, as `optima`, and their `codes` unless these were not built.

    Both are in the order asked for. `certificates` has one for each, or is empty.

    `optimal` says that no field was left that could be among them. Otherwise `ending` names the
    budget that ran out, or is "best_found" where no budget would give a proof; and any better code
    has D ≥ `discriminant_bound`.
    """

    question: Question
    codes: tuple[ExactCode, ...]
    certificates: tuple[Certificate, ...]
    ending: Ending
    assumes_grh: bool
    fields_examined: int
    discriminant_bound: int
    # What is known of the other bases, if all were asked for.
    bases: str = ""
    # What is known of the codes, where that is not simply what the sweep says.
    verdict: str = ""
    optima: tuple[Optimum, ...] = ()

    @property
    def optimal(self) -> bool:
        return self.ending == "complete"

    @property
    def can_continue(self) -> bool:
        """Whether a larger budget would take the search further."""
        return self.ending in ("time_limit", "max_fields")

    @property
    def best(self) -> ExactCode:
        if self.optima and not self.codes:
            reason = self.question.code_limit or "no_code was set"
            raise LatcodeError(f"no code was built, as {reason}; `optima` has the algebra")
        if not self.codes:
            raise LatcodeError(self.summary())
        return self.codes[0]

    def __repr__(self) -> str:
        table = [text_table(HEADINGS, rows, right=[1, 2, 3])] if (rows := self._rows()) else []
        return wrapped("\n".join([self.question.describe(), *table, self.summary()]))

    def _repr_html_(self) -> str:
        return html_table(f"{self.question.describe()}. {self.summary()}", self._rows(), HEADINGS)

    def _rows(self) -> list[list[str]]:
        if not self.codes:
            return [
                [o.label, product_text(o.discriminant_factors), f"{o.normalized_min_det:.6g}", "-"]
                for o in self.optima
            ]
        return [
            [
                code.label,
                factored(code.discriminant_norm),
                f"{code.normalized_min_det:.6g}",
                str(code.decodability().exponent),
            ]
            for code in self.codes
        ]

    def summary(self) -> str:
        return f"{self.verdict or self._verdict()} {self.bases}".strip()

    def _verdict(self) -> str:
        examined = (
            f"{self.fields_examined} field{'' if self.fields_examined == 1 else 's'} examined"
        )
        has_found = bool(self.codes or self.optima)
        if self.optimal and not has_found:
            return f"No code passes the filter, and no field is left ({examined})."
        if self.optimal and self.question.max_exponent:
            examined += "; another γ or basis on a field that was passed over may do better"
        if self.optimal:
            return (
                f"{'Optimal assuming GRH' if self.assumes_grh else 'Proved optimal'} ({examined})."
            )
        if self.ending == "best_found":
            least = min(optimum.discriminant_norm for optimum in self.optima)
            gap = 10 * (log10(least) - log10(self.discriminant_bound)) / self.question.rank
            return (
                "Best found: only the centres with a subfield of half their degree were listed "
                f"({examined}). Any centre has D ≥ {self.discriminant_bound}, so at most "
                f"{ceil(100 * gap) / 100:.2f} dB can be gained."
            )
        text = "Not proved optimal" if has_found else "No code found"
        text += f": the budget {self.ending} ran out ({examined}). "
        text += f"The fields not examined have D ≥ {rounded_down(self.discriminant_bound)}."
        if self.question.may_be_unsolvable and not has_found:
            text += " The filter may have no solution."
        return text + (" This assumes GRH." if self.assumes_grh else "")


def for_antennas(result: SearchResult, antennas: int) -> SearchResult:
    """From the result for the next degree that divides tx, or for tx itself."""
    question = result.question
    size = f"{question.tx}×{question.rx}"
    if antennas > question.rx:
        remark = f"This is the search for {size}: its codes have " + (
            "half the full rate, the most that an order over Q has."
            if question.base_field.degree == 1 and question.centres != "all"
            else f"full rate, and {antennas} receive antennas allow no higher one."
        )
        return replace(result, verdict=f"{remark} {result.summary()}", bases="")
    if not result.codes:
        remark = f"This is the search for {size}, whose first {antennas} layers make the code."
        return replace(result, verdict=f"{remark} {result.summary()}", bases="")
    codes = tuple(first_layers(code, antennas) for code in result.codes)
    for position, (code, whole) in enumerate(zip(codes, result.codes, strict=True), start=1):
        code.notes = f"The first {antennas} of the {question.rx} layers of {whole.label}."
        code.command = question.command(rx=antennas, top=position if position > 1 else None)
    return replace(
        result,
        codes=codes,
        certificates=(),
        optima=(),
        ending=result.ending if result.can_continue else "best_found",
        discriminant_bound=1,
        bases="",
        verdict=f"The first {antennas} layers of the best code for {size}. They keep its full "
        "diversity and its non-vanishing determinant, but are not proved to be the densest at "
        f"their rate.\nThe search for {size}: {result.summary()}",
    )


def result_of(answer: Answer) -> SearchResult:
    """With no codes yet."""
    return SearchResult(
        question=answer.question,
        codes=(),
        certificates=tuple(o.certificate for o in answer.optima if o.certificate is not None),
        ending=answer.ending,
        assumes_grh=answer.assumes_grh,
        fields_examined=answer.fields_examined,
        discriminant_bound=from_digits(answer.discriminant_bound),
        bases=answer.bases,
        verdict=answer.error and f"The search failed: {answer.error}.",
        optima=answer.optima,
    )


def construct(result: SearchResult, spec: Spec) -> SearchResult:
    """The result with the code of each optimum, whose label then names that code."""
    question = result.question
    built: list[tuple[ExactCode, Optimum]] = []
    for optimum in result.optima:
        assert optimum.certificate is not None
        code = tasks.build(question, *tasks.chosen_in(optimum.certificate))
        if result.bases and result.optimal and not built:
            code.notes, code.command = result.bases, question.command(base="any")
        built.append((code, optimum.model_copy(update={"label": code.label})))
    if spec.rank_by == "exponent":
        built.sort(key=lambda pair: pair[0].decodability().exponent)
    optima = tuple(optimum for _, optimum in built)
    return replace(
        result,
        codes=tuple(code for code, _ in built),
        certificates=tuple(o.certificate for o in optima if o.certificate is not None),
        optima=optima,
    )
