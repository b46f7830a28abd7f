"""Which stored curves answer a question. `recommend`, the site and `catalog show` all ask here."""

from collections.abc import Iterable, Sequence
from functools import partial
from math import isclose
from typing import TYPE_CHECKING

from latcode.catalog.entry import Entry
from latcode.catalog.query import Summary
from latcode.catalog.store import Catalog
from latcode.report.choices import Choice, Choices, codebook_name
from latcode.runtime.notes import note
from latcode.search.design.question import Question

if TYPE_CHECKING:
    from latcode.codes.code import Code

Rankings = dict[Question, Choices]


def measured_entries(summaries: Iterable[Summary], tx: int, store: Catalog) -> list[Entry]:
    return [store.entry(s["label"]) for s in summaries if s["tx"] == tx and s["curves_stored"]]


def stored_choices(question: Question, entries: Iterable[Entry], store: Catalog) -> list[Choice]:
    """Also those whose curves do not pass the target, or whose peaks are not known."""
    found = (
        Choice(entry.summary(), partial(load_code, entry.label, store), curve, question.target)
        for entry in entries
        for curve in entry.curves
        if (entry.figures.tx, curve.setup.rx) == (question.tx, question.rx)
        and isclose(curve.bit_rate, question.bits_per_use)
        and curve.setup.is_plain
        # The others cannot be exported.
        and (not curve.setup.bits or (curve.setup.shaping == "even" and not curve.setup.pam))
    )
    return [choice for choice in found if is_within_limits(choice, question)]


def is_answered(found: Iterable[Choice]) -> bool:
    """Only a design leaves costs, and it measures the rivals too."""
    return any(choice.papr_db is not None for choice in found)


def ranked(found: Iterable[Choice]) -> Choices:
    """Of several curves for one codebook, the most precise counts."""
    passing = [choice for choice in found if choice.needed]
    by_precision = sorted(passing, key=lambda choice: -choice.needed.reach if choice.needed else 0)
    distinct = {(choice.label, choice.pam): choice for choice in by_precision}
    return Choices(sorted(distinct.values(), key=lambda choice: choice.snr_db or 0))


def ranked_or_named(found: Sequence[Choice]) -> Choices:
    """A remark names each codebook that cannot be ranked, and says where its curve ends."""
    choices = ranked(found)
    known = {(choice.label, choice.pam) for choice in choices}
    for choice in {(c.label, c.pam): c for c in found if (c.label, c.pam) not in known}.values():
        ends = (
            [(p.cer.value, p.snr_db) for p in choice.curve.points if p.cer] if choice.curve else []
        )
        last = f"; its curve ends with {ends[-1][0]:.1e} at {ends[-1][1]:g} dB" if ends else ""
        note(
            f"{choice.label} with {codebook_name(choice)} is not ranked, since it could not be "
            f"measured down to {choice.target:g}{last}."
        )
    return choices


def stored_rankings(entries: Sequence[Entry], store: Catalog) -> Rankings:
    """For all antennas and bit rates that these entries' curves answer."""
    asked = {
        (entry.figures.tx, curve.setup.rx, round(curve.bit_rate, 10))
        for entry in entries
        for curve in entry.curves
        if curve.setup.rx
    }
    questions = (Question(tx=tx, rx=rx, bits_per_use=rate) for tx, rx, rate in sorted(asked))
    found = {question: stored_choices(question, entries, store) for question in questions}
    rankings = {question: ranked(some) for question, some in found.items()}
    return {question: choices for question, choices in rankings.items() if is_answered(choices)}


def load_code(label: str, store: Catalog) -> "Code":
    from latcode.catalog.code_lookup import load

    return load(label, catalog=store.folder)


def is_within_limits(choice: Choice, question: Question) -> bool:
    """A peak that is not known yet breaks no limit."""
    peak = choice.papr_db
    return (
        not (question.qam_only and choice.bits)
        and choice.decoding_exponent <= (question.max_exponent or choice.decoding_exponent)
        and (question.max_papr is None or peak is None or peak <= question.max_papr)
    )
