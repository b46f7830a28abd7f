"""The set of each symbol: from claims that name it, from its draw, or from the text at large."""

import re

import numpy as np

from latcode.algebra.fields.terms import ONE, Term
from latcode.formats.readers.codewords.candidates import calls_of
from latcode.formats.readers.codewords.claims import Claim
from latcode.formats.readers.codewords.context import Context
from latcode.formats.readers.codewords.sets import QAM, SymbolSet, described
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.forms import symbols_in
from latcode.formats.readers.evaluation.state import FAILURES, Place
from latcode.formats.readers.evaluation.symbols import is_zero

# The closeness of the codeword's own paragraph, and of its own sentence.
NEAR, BESIDE = 2, 3


def sets_of(context: Context) -> dict[str, SymbolSet | None]:
    """None where the text names no set."""
    general = _telling(context)
    sets = {name: _set_of(name, context, general) for name in context.symbols}
    scales = [context.origins[name].scale for name in sets]
    if not all(is_zero(scale - scales[0]) for scale in scales):
        return {
            name: described(tuple(scale * g for g in (own or QAM).generators))
            for (name, own), scale in zip(sets.items(), scales, strict=True)
        }
    if not is_zero(scales[0] - 1):
        factor = f"{complex(scales[0]).real:.6g}"
        context.remarks.append(f"without the factor {factor} that all symbols are drawn with")
    return sets


def unrelated_claims(context: Context) -> list[Claim]:
    """Those that name none of the symbols."""
    names = {*context.symbols, *(context.origins[name].parent for name in context.symbols)} - {""}
    return [claim for claim in context.claims if not any(map(claim.covers, names))]


def _set_of(name: str, context: Context, general: list[Claim]) -> SymbolSet | None:
    origin = context.origins[name]
    about = [c for c in context.claims if c.covers(name) or c.covers(origin.parent or name)]
    own = _agreed(name, about, context)
    # Gaussian numbers only stand in for symbols, so a comment knows better than they do.
    if origin.generators and not (origin.is_noise and own):
        drawn = described(origin.generators)
        if own and not own.is_loose and not own.equals(drawn) and not own.equals(QAM):
            context.refuse(about[0].quote, f"does not fit the draw in line {origin.line}")
        return drawn
    if own and (own.is_real or not own.is_loose):
        return own
    found = _agreed(name, [c for c in general if not (own and c.is_real)], context)
    if found and (found.is_real or not found.is_loose):
        return found
    return _at_calls(origin.parent or name, context) or own or found


def _telling(context: Context) -> list[Claim]:
    """The claims about the symbols at large that are not made in passing.

    Papers speak of real symbols as the halves of complex ones, and of PSK when they compare.
    """
    claims = [claim for claim in unrelated_claims(context) if claim.is_general]
    has_lattice = any(claim.set in ("HEX", "QAM") or claim.is_formula for claim in claims)
    is_complex = any(claim.set in ("HEX", "QAM", "C") for claim in claims)
    conjugates = any(
        not is_zero(form.at(name, Term.of(1j)) - form.at(name, ONE) * 1j)
        for form in context.outcome.forms
        for name in form.names
    )

    def tells(claim: Claim) -> bool:
        is_near = context.closeness(claim) >= NEAR
        if claim.set == "?":
            is_ours = context.closeness(claim) == BESIDE or (
                is_near and "symbol" in claim.quote.text
            )
            return is_ours and bool(re.search("PSK|ring of", claim.quote.text))
        if not claim.is_real:
            return True
        if is_near and re.search(r"(symbols|entries) are (all )?real", claim.quote.text):
            return True
        if is_complex or claim.subjects:
            return False
        if conjugates:
            return is_near and claim.set != "R"
        return is_near or (claim.set != "Z" and not has_lattice)

    return [claim for claim in claims if tells(claim)]


def _agreed(name: str, claims: list[Claim], context: Context) -> SymbolSet | None:
    if not (claims := _strongest(claims, context)):
        return None
    advice = f"name one set, as in {context.membership(name)}"
    sets: list[SymbolSet] = []
    for claim in claims:
        if (own := context.set_of(claim)) is None:
            cause = f"gives {name} a set that is not understood, or is no lattice"
            context.refuse(claim.quote, cause, f"in its place, {advice}")
        closeness = context.closeness(claims[0])
        if claim.has_unclear_index and not own.equals(QAM):
            context.refuse(claim.quote, "leaves it unclear which symbols are meant", "list them")
        if (closeness < 0 or (claim.is_tentative and closeness < NEAR)) and not own.equals(QAM):
            cause = f"may or may not hold for {name} in this codeword"
            context.refuse(claim.quote, cause, f"beside the codeword, {advice}")
        if sets and not own.equals(sets[0]) and not (own.is_loose and sets[0].is_loose):
            is_same = claim.sentence == claims[0].sentence
            other = "and" if is_same else f"and line {claims[0].quote.line} puts it"
            cause = f"puts {name} in {own.name} {other} in {sets[0].name}"
            context.refuse(claim.quote, cause, f"in its place, {advice}")
        sets.append(own)
    return next((own for own in sets if own.is_real), sets[0])


def _strongest(claims: list[Claim], context: Context) -> list[Claim]:
    """Those that must agree, the closest first."""

    def is_firm(claim: Claim) -> bool:
        own = context.set_of(claim)
        return own is None or not own.is_loose

    # Words only explain a formula beside them, and "QAM or PSK" leaves the choice to us.
    clear = {
        claim.sentence
        for claim in claims
        if context.set_of(claim) and is_firm(claim)
        if claim.is_formula or (claim.set == "QAM" and "PSK" in claim.sentence.text)
    }
    claims = [
        claim
        for claim in claims
        if claim.sentence not in clear or claim.is_formula or claim.set in ("QAM", "HEX")
    ]
    # Each preference counts only if some claim meets it.
    for is_preferred in (
        lambda claim: context.closeness(claim) >= 0,
        is_firm,
        lambda claim: not claim.is_tentative or context.closeness(claim) == BESIDE,
    ):
        claims = [claim for claim in claims if is_preferred(claim)] or claims
    claims.sort(key=context.closeness, reverse=True)
    best = context.closeness(claims[0]) if claims else 0
    if best >= NEAR and not claims[0].subjects:
        return [claim for claim in claims if context.closeness(claim) == best]
    if best >= NEAR and context.candidate.rivals:
        return [claim for claim in claims if context.closeness(claim) >= NEAR]
    return claims


def _at_calls(parameter: str, context: Context) -> SymbolSet | None:
    """The set from which the text draws this argument of the encoder, wherever it calls it."""
    function, found = context.candidate.function, list[SymbolSet]()
    if not function or parameter not in function.parameters:
        return None
    for path, position, call in calls_of(context.program.body, function.name):
        evaluator = Evaluator(context.program, context.outcome.evaluator.task)
        arguments = dict(zip(function.parameters, call.parts[1:], strict=False))
        try:
            value = evaluator.value(arguments[parameter], Place(evaluator.frame_at(path), position))
            value = evaluator.symbols.assigned("argument", value, call.line)
            entries = [symbols_in(entry) for entry in np.ravel(np.array(value, object))]
        except (*FAILURES, RecursionError):
            continue
        origins = [evaluator.symbols.origins[names[0]] for names in entries if len(names) == 1]
        found += [
            described(own.generators) for own in origins if own.generators and not own.is_noise
        ]
    return found[0] if found and all(own.equals(found[0]) for own in found) else None
