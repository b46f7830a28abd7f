"""Which of a text's matrices is the codeword."""

import re
from collections.abc import Mapping

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.codewords.candidates import Candidate, candidates_of
from latcode.formats.readers.codewords.outcomes import Outcome, advised, evaluated
from latcode.formats.readers.codewords.ranks import Rank, is_displayed, rank_of
from latcode.formats.readers.evaluation.symbols import GAUSSIAN
from latcode.formats.readers.parsing.tree import Branches, Program, plain_name
from latcode.formats.readers.shapes import Numbers
from latcode.runtime.errors import InputError, quoted

MAXIMUM_MATRICES = 1000
MAXIMUM_STEPS = 1_500_000
LONGEST_LIST = 12

_EXAMPLE_SYMBOL = re.compile(r"[a-z]_?\d+|[a-dsx]|(?i:sym\w*|data)")


class NoCodewordError(InputError):
    """No matrix of the text has symbols."""


def picked(
    programs: list[Program], settings: Mapping[str, Term], pick: str | None
) -> tuple[Outcome, list[str]]:
    """The codeword, and remarks on the choice."""
    outcomes = _outcomes(programs, settings, set())
    examples = {name for program in programs for name in example_symbols(program)}
    if examples and all(rank_of(own, outcomes) > Rank.AT_THE_RECEIVER for own in outcomes):
        retried = _outcomes(programs, settings, examples)
        outcomes = retried if any(own.matrix is not None for own in retried) else outcomes
    ranks = {own: rank_of(own, outcomes) for own in outcomes}
    found = sorted(outcomes, key=lambda own: (ranks[own], own.candidate.line))
    whole = [own for own in found if not any(_absorbs(other, own, ranks) for other in found)]
    best = [own for own in whole if ranks[own] == ranks[whole[0]] != Rank.NO_CODE]
    if not best:
        raise NoCodewordError("it has no matrix in free symbols")
    remarks, chosen = [], best[0]
    if pick is not None:
        chosen = _by_pick(pick.strip(), best, [own for own in found if own not in best])
    elif len(best) == 1 or all(own.error for own in best):
        if others := [own for own in whole[1:] if ranks[own] < Rank.SKETCHED]:
            remarks.append(f"without {_listing(others, False)}; --pick takes another matrix")
    elif named_x := _named_x(best):
        chosen = named_x
        remarks.append(f"with X as the codeword, of {_listing(best)}; --pick takes another")
    else:
        raise InputError(
            f"it is unclear which codeword is meant: {_listing(best)}; "
            "choose one with --pick and its name or number"
        )
    if chosen.error:
        raise advised(chosen)
    return chosen, remarks


def example_symbols(program: Program) -> set[str]:
    """Names like s1 that are given plain complex numbers, as in a demonstration."""
    found = set()
    for name in filter(_EXAMPLE_SYMBOL.fullmatch, program.definitions):
        nodes = [node for own in program.definitions[name] for node in own.value.walk()]
        is_complex = any(re.fullmatch(r"[\d.]*[ij]", node.text) for node in nodes)
        is_constant = name[0] in "abcd" and any(node.kind in ("/", "^") for node in nodes)
        if is_complex and not is_constant:
            found.add(name)
    return found


def _outcomes(
    programs: list[Program], settings: Mapping[str, Term], examples: set[str]
) -> list[Outcome]:
    """Those that have symbols, or that fail."""
    found, steps = [], 0
    for program in programs:
        candidates = candidates_of(program)
        if len(candidates) > MAXIMUM_MATRICES:
            raise InputError(f"it has more than the limit of {MAXIMUM_MATRICES} matrices")
        displayed = [own for own in candidates if is_displayed(own)]
        for candidate in candidates:
            # A block shares its definitions with the matrix that uses it.
            others = (own for own in displayed if own is not candidate)
            candidate.rivals = [own for own in others if own.name not in candidate.reads]
            outcome = evaluated(candidate, settings, examples)
            steps += outcome.evaluator.steps
            if steps > MAXIMUM_STEPS + 3 * len(program.nodes):
                raise InputError(f"its matrices take more than the limit of {MAXIMUM_STEPS} steps")
            if outcome.error or outcome.matrix is not None:
                found.append(outcome)
    return found


def _absorbs(other: Outcome, own: Outcome, ranks: dict[Outcome, Rank]) -> bool:
    """Whether `own` is a part or a copy of `other`."""
    if other is own:
        return False
    first, second = other.candidate, own.candidate
    is_as_good = ranks[other] <= ranks[own]
    uses = other.evaluator.used.issuperset(second.statements)
    if other.error and not own.error:
        is_later = first.line >= second.line or first.program.is_paper
        uses |= second.variable in first.reads and is_later and first.function is second.function
    if other.error or own.error or not _are_alike(other, own):
        return uses and (is_as_good or ranks[other] == Rank.GENERIC)
    # A function stands for its calls; else a multiple replaces what it is made from.
    if own.evaluator.used.issuperset(first.statements):
        return first.function not in (None, second.function)
    if uses:
        return is_as_good and second.function in (None, first.function)
    return (ranks[other], first.line, first.name) < (ranks[own], second.line, second.name)


def _are_alike(first: Outcome, second: Outcome) -> bool:
    """Whether they are one code, up to a factor and to the names of the symbols."""
    if first.matrix.shape != second.matrix.shape or len(first.symbols) != len(second.symbols):
        return False
    order = first.symbols if set(first.symbols) == set(second.symbols) else second.symbols
    one, two = _numbers(first, first.symbols), _numbers(second, order)
    if one.shape != two.shape or not two.any():
        return False
    is_related = not first.evaluator.used.isdisjoint(second.evaluator.used)
    may_scale = is_related or first.candidate.program.language != "latex"
    with np.errstate(all="ignore"):
        factor = np.linalg.norm(one) / np.linalg.norm(two) if may_scale else 1
        return bool(np.allclose(one, factor * two, rtol=1e-12, atol=1e-12 * np.abs(one).max()))


def _numbers(outcome: Outcome, names: list[str]) -> Numbers:
    origins = outcome.evaluator.symbols.origins
    rows = [
        [entry.at(name, generator) if entry else 0 for entry in outcome.matrix.flat]
        for name in names
        for generator in origins[name].generators or GAUSSIAN
    ]
    return np.array(rows, dtype=np.complex128)


def _named_x(best: list[Outcome]) -> Outcome | None:
    """In a few lines, X is the codeword. In a whole paper or program it is just one of them."""
    program = best[0].candidate.program
    used = {statement for own in best for statement in own.evaluator.used}
    is_short = used.issuperset(program.body.statements) and all(
        own.candidate.program is program
        and not (own.error or own.candidate.path or own.candidate.passage[0])
        for own in best
    )
    named = [own for own in best if own.candidate.name == "X"]
    return named[0] if is_short and len(named) == 1 else None


def _by_pick(pick: str, best: list[Outcome], others: list[Outcome]) -> Outcome:
    def key(name: str) -> str:
        return re.sub(r"math(bf|cal|rm)|text|[\W_]", "", plain_name(name))

    if re.fullmatch(r"[0-9]{1,9}", pick) and 1 <= int(pick) <= len(best):
        return best[int(pick) - 1]
    for fold in (str, str.lower) if key(pick) else ():
        for group in (best, others):
            wanted = fold(key(pick))
            found = [o for o in group if any(fold(key(n)) == wanted for n in _names(o.candidate))]
            if len(found) > 1 and group is best:
                cause = f"several codewords are named {quoted(pick)}"
                raise InputError(f"{cause}; pick one by its number: {_listing(best)}")
            if found:
                return found[0]
    raise InputError(f"it has no codeword {quoted(pick)}, but {_listing(best)}")


def _names(candidate: Candidate) -> list[str]:
    """Its own, its function's, and those of the cases that it stands under."""
    names = [candidate.name, candidate.variable]
    for _, statement, block in candidate.start:
        if not isinstance(statement, Branches):
            names.append(statement.name.removeprefix("self."))
        elif condition := statement.conditions[statement.blocks.index(block)]:
            names += [node.text for node in condition.walk() if node.kind == "string"]
    return names


def _listing(outcomes: list[Outcome], is_numbered: bool = True) -> str:
    items = []
    for number, own in enumerate(outcomes[:LONGEST_LIST], start=1):
        size = "not readable" if own.error else "×".join(map(str, own.matrix.shape))
        item = f"{own.candidate.name[:40] or 'the matrix'} in line {own.candidate.line} ({size})"
        items.append(f"({number}) {item}" if is_numbered else item)
    return ", ".join(items) + (", …" if len(outcomes) > LONGEST_LIST else "")
