"""All else that bears on the codeword is applied, or holds already, or stops the reading."""

import re
from collections.abc import Iterator

import numpy as np

from latcode.algebra.fields.terms import ONE, Term
from latcode.formats.readers.codewords.claims import ROTATED, Claim
from latcode.formats.readers.codewords.context import Context
from latcode.formats.readers.codewords.outcomes import listed
from latcode.formats.readers.codewords.sets import COMPLEX, PAM, QAM, SymbolSet, readable
from latcode.formats.readers.codewords.symbol_sets import NEAR, sets_of, unrelated_claims
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.evaluation.state import FAILURES, ParameterError
from latcode.formats.readers.evaluation.symbols import contains, is_zero
from latcode.formats.readers.evaluation.variables import agree
from latcode.formats.readers.parsing.papers import CONSTANTS, whole_name
from latcode.formats.readers.parsing.tree import PART, Node, ReadError, Relation
from latcode.runtime.errors import InputError

Sets = dict[str, SymbolSet | None]

_ENERGY = re.compile(
    r"\\mathbb\{?E|\\?[EP](?:r|\})?[\[(\\]|\\\||\|\^|\\sim|Var|\\det|\\mathrm\{(tr|Tr|E|rank)"
)


def checked_sets(context: Context) -> Sets:
    """The set of each symbol, or None where the text names none."""
    sets = sets_of(context)
    for claim in context.claims:
        if (
            context.closeness(claim) >= 0
            and not claim.is_tentative
            and claim.set not in ("QAM", "C")
        ):
            for subject in _other_subjects(claim, context):
                _check_subject(subject, claim, sets, context)
    for claim in context.rotations:
        if context.closeness(claim) >= 0:
            _rotate(claim, sets, context)
    if unsaid := [name for name, own in sets.items() if (own or COMPLEX) == COMPLEX]:
        _check_no_other_ring(unsaid[0], context)
    _check_definitions(context)
    relations = context.program.relations
    if lines := sorted({own.sentence.line for own in relations if _is_about_energy(own, context)}):
        place = (
            f"line {lines[0]} says"
            if len(lines) == 1
            else f"lines {listed([*map(str, lines)])} say"
        )
        context.remarks.append(
            f"without what {place} of energy or products, which cannot change the lattice"
        )
    return sets


def _values(forms: list[Form], names: list[str], sets: Sets) -> list[Term]:
    return [f.at(n, g) for f in forms for n in names for g in (sets[n] or QAM).generators]


def _other_subjects(claim: Claim, context: Context) -> Iterator[str | Node]:
    """Its subjects that are no symbols, with s_kI as s1I, s2I, …"""
    line = claim.sentence.line
    numbers = sorted({re.sub(r"^\D*", "", name) for name in context.symbols})
    vectors = context.program.definitions.keys() & claim.subjects
    for name in sorted({*filter(claim.covers, context.defined), *vectors}):
        yield Node("name", line, name)
    for subject in claim.subjects:
        if not subject.isidentifier():
            for piece in re.split(r",(?![^{(]*[})])", subject):
                yield from sorted({re.sub(r"(_\{?)[i-n]", rf"\g<1>{k}", piece) for k in numbers})
        elif PART.fullmatch(re.sub("_[i-n]", "1", subject)):
            yield from (Node("name", line, re.sub("_[i-n]", k, subject)) for k in numbers)


def _check_subject(subject: str | Node, claim: Claim, sets: Sets, context: Context) -> None:
    """A set for a vector is one for its symbols. One for any other value must hold already."""
    try:
        value = context.value(subject)
    except InputError:
        return
    names, own = symbols_in(value), context.set_of(claim)
    if not names or not sets.keys() >= set(names):
        return
    forms = [entry for entry in np.ravel(value) if isinstance(entry, Form)]
    is_plain = all(len(f.names) == 1 and is_zero(f.at(f.names[0], ONE) - 1) for f in forms)
    if own and np.ndim(value) and is_plain and len(forms) == len(names):
        sets |= {name: own for name in names if (sets[name] or COMPLEX).is_loose}
    is_codeword = isinstance(subject, Node) and subject.text == context.candidate.variable
    if own is None and claim.is_formula:
        # a + bθ ∈ O_K only describes, where a and b have their sets.
        holds = is_codeword or all(sets[name] for name in names)
    elif own is None:
        holds = isinstance(subject, Node) and "PSK" not in claim.quote.text
    elif own.is_loose:
        holds = not own.is_real or all(z.ball.imag.contains(0) for z in _values(forms, names, sets))
    else:
        holds = all(contains(own.generators, z) for z in _values(forms, names, sets))
    if not holds and is_codeword and own and own.is_real and not any(sets.values()):
        sets |= dict.fromkeys(sets, PAM)
        _check_subject(subject, claim, sets, context)
    elif not holds:
        cause = f"is a condition on {listed(names)} that cannot be applied"
        context.refuse(claim.quote, cause, "give each symbol its own set")


def _rotate(claim: Claim, sets: Sets, context: Context) -> None:
    """Words about a rotation describe one that is written out, or else give it."""
    names, is_near = [*filter(claim.covers, sets)], context.closeness(claim) >= NEAR
    if not (names or (is_near and claim.is_general and not claim.subjects)):
        return
    values = _values(context.outcome.forms, names or [*sets], sets)
    if not all((z * z).ball.imag.contains(0) for z in values):
        return
    is_possibility = not is_near and re.search(r"\b(can|could|may|might)\b", claim.sentence.text)
    if claim.is_tentative or is_possibility:
        context.remarks.append(f"without the rotation that line {claim.quote.line} considers")
        return
    spelled = claim.set.removeprefix(ROTATED).rpartition("=")[2]
    if (angle := context.number(spelled)) is None or not names or claim.has_unclear_index:
        cause = "speaks of a rotation that the codeword does not show"
        context.refuse(claim.quote, cause, "write the factor into the codeword")
    for name in names:
        sets[name] = (sets[name] or QAM).times((angle * 1j).exp(), f"e^(i{readable(spelled)})")


def _check_no_other_ring(name: str, context: Context) -> None:
    """Where the text names another ring, but nothing for this symbol, Z[i] is a mere guess."""
    for claim in unrelated_claims(context):
        is_ring = claim.set == "HEX" or re.search(r"Z\}? ?\[|O\}?_|Q\}? ?\(", claim.set)
        if is_ring and context.closeness(claim) >= 0:
            own = context.set_of(claim)
            if not own.equals(QAM) if own else re.search(r"omega|zeta|sqrt\W*-|O\}?_", claim.set):
                advice = f"beside the codeword, name its set, as in {context.membership(name)}"
                context.refuse(claim.quote, f"may or may not hold for {name}", advice)


def _check_definitions(context: Context) -> None:
    """One of s_{2k}, or of the real part of s1, defines no symbol in a way that we can use."""
    stems = {name.rstrip("0123456789") for name in context.symbols if name[-1].isdigit()}
    for name, definitions in context.program.definitions.items():
        general = re.fullmatch(r"(\D+?)(\d+[i-n].*|_[i-n][-+].*)", name)
        is_part = name != whole_name(name) and whole_name(name) in context.symbols
        if context.program.is_paper and (is_part or (general and general[1] in stems)):
            for own in definitions:
                if not own.is_example and context.candidate.closeness(own.passage) >= 0:
                    cause = f"the definition of {name} bears on the symbols, and is not understood"
                    raise ReadError(f"{cause}; define each symbol whole", own.line)


def _is_about_energy(relation: Relation, context: Context) -> bool:
    """An equation in the codeword's own names that neither holds nor is about energy is refused."""
    (left, right, sentence), candidate = relation, context.candidate
    names = {whole_name(name) for name in left.names() - CONSTANTS}
    stems = {name.rstrip("0123456789") for name in context.symbols}
    symbols = {
        n for n in names if n in context.symbols or re.sub(r"_[a-z].*", "", n) in stems - {n}
    }
    is_ours = names and names <= symbols | context.defined - {candidate.variable}
    if not is_ours or candidate.closeness(sentence.passage) < 0:
        return False
    try:
        first, second = context.value(left), context.value(right)
        is_rounded = not symbols and re.search(r"\d\.\d", sentence.text)
        if is_rounded or (agree(first, second + 0 * first) and "mod" not in sentence.text):
            return False
    except FAILURES as error:
        # What is said of a constant's trace or norm cannot change the constant.
        if not symbols and left.text not in ("conj", "overline"):
            return False
        if isinstance(error, ParameterError) or _ENERGY.search(sentence.text):
            return True
    advice = "write the codeword in free symbols" if symbols else "mend it"
    if not symbols and left.text == "conj":
        advice = r"a star is the complex conjugate, so name any other, as in \bar\theta"
    context.refuse(
        sentence, "bears on the codeword, and is not understood or does not hold", advice
    )
