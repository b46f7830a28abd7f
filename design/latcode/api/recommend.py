"""`recommend`: which code of the catalog to transmit."""

from dataclasses import replace
from functools import partial

from latcode.catalog.contenders import by_density
from latcode.catalog.store import Catalog
from latcode.catalog.summaries import summaries_of
from latcode.report.choices import Choice, Choices, codebook_name
from latcode.report.rankings import (
    is_answered,
    is_within_limits,
    load_code,
    measured_entries,
    ranked_or_named,
    stored_choices,
)
from latcode.runtime.errors import InputError, suggesting_names, whole_number
from latcode.runtime.files import Source
from latcode.runtime.notes import note
from latcode.search.design.question import Question, question_of
from latcode.simulation.gains import DEFAULT_TARGET


@suggesting_names
def recommend(
    tx: int,
    rx: int,
    bits_per_use: float | None = None,
    *,
    qam_only: bool = False,
    max_exponent: int | None = None,
    max_papr: float | None = None,
    target: float = DEFAULT_TARGET,
    catalog: Source | None = None,
) -> Choices:
    """The catalog's codes with their codebooks, by the SNR that each was measured to need.

    Stored curves answer at once. One that ends before the target is measured further, and where
    there are none, the catalog's main codes are measured now.
    Without `bits_per_use` the codes are listed by density, which is no ranking on the air.

    >>> recommend(tx=2, rx=2, bits_per_use=4, qam_only=True)[0].pam
    2
    """
    given, store = locals(), Catalog(catalog)
    summaries, damaged = summaries_of(store)
    for message in damaged.values():
        note(f"Skipped a damaged entry: {message}")
    if bits_per_use is None:
        if qam_only or max_papr is not None:
            raise InputError("qam_only and max_papr need bits_per_use")
        rows = by_density(summaries, whole_number("tx", tx, 1, 64), whole_number("rx", rx, 1, 64))
        fitting = (s for s in rows if s["decoding_exponent"] <= (max_exponent or s["rank"]))
        return Choices(Choice(s, partial(load_code, s["label"], store)) for s in fitting)
    question = question_of({key: given[key] for key in Question.model_fields if key in given})
    found = stored_choices(question, measured_entries(summaries, question.tx, store), store)
    is_stored, found = is_answered(found), _with_what_is_missing(found, question)
    if not is_stored:
        from latcode.api.design import Machines, measured_rivals

        note(f"No curves are stored for {question.describe()}, so the main codes are measured now.")
        found += measured_rivals(question, store, Machines())
    if not found:
        raise InputError(
            f"no code of the catalog fits {question.describe()}; try `{question.command()}`"
        )
    if not (choices := ranked_or_named(found)):
        raise InputError(f"no code could be measured down to {question.target:g}; raise the target")
    return choices


def _with_what_is_missing(stored: list[Choice], question: Question) -> list[Choice]:
    """A codebook is measured again if its curves miss the target, or a peak that is asked about."""

    def is_enough(choice: Choice) -> bool:
        return bool(choice.needed) and (question.max_papr is None or choice.papr_db is not None)

    found = [choice for choice in stored if is_enough(choice)]
    known = {(choice.label, choice.pam) for choice in found}
    by_cost = sorted(stored, key=lambda choice: choice.papr_db is not None)
    missing = {(c.label, c.pam): c for c in by_cost if (c.label, c.pam) not in known}
    for choice in missing.values():
        from latcode.search.design.finals import completed
        from latcode.simulation.plan import Plan
        from latcode.simulation.settings import checked_stopping

        def plan_for(snrs: range, trials: int, choice: Choice = choice) -> Plan:
            note(
                f"What is stored of {choice.label} with {codebook_name(choice)} does not answer "
                f"this, so it is measured with {trials} trials."
            )
            return Plan(snrs, checked_stopping(trials=trials))

        assert choice.curve is not None
        curve = completed(choice.code, choice.curve, question.target, plan_for)
        found.append(replace(choice, curve=curve))
    return [choice for choice in found if is_within_limits(choice, question)]
