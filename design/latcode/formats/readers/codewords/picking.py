"""Which of a text's matrices are codewords, and which one is meant.

A matrix that cannot be read still counts if it looks like a codeword. Otherwise a block of the
code, or another code, would silently take its place.
"""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.codewords.candidates import (
    BUILDERS,
    Candidate,
    Outcome,
    advised,
    candidates_of,
    evaluated,
    has_rows,
)
from latcode.formats.readers.codewords.statements import declared_near
from latcode.formats.readers.evaluation.forms import Form
from latcode.formats.readers.evaluation.symbols import GAUSSIAN
from latcode.formats.readers.evaluation.variables import Place
from latcode.formats.readers.parsing.tree import Branches, Node, Program, plain_name
from latcode.formats.readers.shapes import Numbers
from latcode.runtime.errors import InputError, quoted

MAXIMUM_STEPS = 3_000_000
LONGEST_LIST = 12

_CHANNEL = re.compile(r"(cal|tilde|hat|bar)?(H\w*|(?i:h(_?[a-z]{0,2}\d*|\d[\d_]*)|chan\w*|fad\w*))")
_RECEIVED = re.compile(r"(?i)(cal|tilde|bar)?([yr]([\d_]\w*)?|rx\w*|rec\w*|nois\w*|n\d*|eta\d*|g[\d_]+)")
_ESTIMATE = re.compile(r"(?i)Delta.*|.*(hat|est|cand|trial|diff).*")
_CODEWORD = re.compile(r"[XCS]([\d_].*|[a-z]{0,4})|(?i:.*(code|word|stbc|tx|enc).*|cw)")
_EXAMPLE_SYMBOL = re.compile(r"[a-z]_?\d+|[a-dsx]|(?i:sym\w*|data)")
_LINEAR = {"negative", "same", "conj", "conjugate", "overline", "ctranspose", "transpose", "real"}
_LINEAR |= {"imag", "total", "array", "asarray", "matrix"}


class NoCodewordError(InputError):
    """No matrix of the text has symbols."""


class Rank(IntEnum):
    """The codeword is among the matrices of the first rank that the text has."""

    CODEWORD = 0
    # Each entry is a symbol of its own, as where a paper sets up its notation.
    GENERIC = 1
    IN_DEAD_BRANCH = 2
    VECTOR = 3
    AT_THE_RECEIVER = 4
    DOUBTFUL = 5


def picked(
    programs: list[Program], settings: Mapping[str, Term], pick: str | None
) -> tuple[Outcome, list[str]]:
    """The codeword, and remarks on the choice."""
    outcomes = _outcomes(programs, settings, set())
    if all(own.matrix is None for own in outcomes):
        examples = {name for program in programs for name in example_symbols(program)}
        retried = _outcomes(programs, settings, examples) if examples and not any(o.error for o in outcomes) else []
        outcomes = retried if any(own.matrix is not None for own in retried) else outcomes
    ranks = {id(own): _rank(own, outcomes) for own in outcomes}
    found = sorted(outcomes, key=lambda own: (ranks[id(own)], own.candidate.line))
    whole = [own for own in found if not any(_absorbs(other, own, ranks) for other in found)]
    best = [own for own in whole if ranks[id(own)] == ranks[id(whole[0])]]
    if not best or (ranks[id(best[0])] == Rank.DOUBTFUL and not pick and not _has_names(best[0])):
        raise NoCodewordError("it has no matrix in free symbols")
    others = [own for own in found if own not in best and own.matrix is not None]
    remarks = []
    if pick is not None:
        chosen = _by_pick(pick, best, [own for own in found if own not in best])
    elif len(best) == 1 or all(own.error for own in best):
        chosen = best[0]
        if shown := [o for o in others if o in whole and ranks[id(o)] < Rank.VECTOR]:
            remarks.append(f"without {_listing(shown, False)}; --pick takes another matrix")
    elif (chosen_x := _named_x(best)) is not None:
        chosen = chosen_x
        remarks.append(f"with X as the codeword, of {_listing(best, True)}; --pick takes another")
    else:
        raise InputError(
            f"it is unclear which codeword is meant: {_listing(best, True)}; "
            "choose one with --pick and its name or number"
        )
    if chosen.error:
        raise advised(chosen, settings)
    return chosen, remarks


def example_symbols(program: Program) -> set[str]:
    """Names like s1 that are given complex numbers, as in a demonstration."""
    return {
        name
        for name, definitions in program.definitions.items()
        if _EXAMPLE_SYMBOL.fullmatch(name)
        for own in definitions
        if any(node.text.endswith(("i", "j")) and len(node.text) < 9 for node in own.value.walk())
        and not any(node.kind in ("/", "^") for node in own.value.walk() if name[0] in "abcd")
    }


def _outcomes(
    programs: list[Program], settings: Mapping[str, Term], examples: set[str]
) -> list[Outcome]:
    found, steps = [], 0
    for program in programs:
        candidates = candidates_of(program)
        displayed = [own for own in candidates if _is_displayed(own)]
        for candidate in candidates:
            # A block that another matrix uses shares its definitions with that matrix.
            candidate.rivals = [
                own
                for own in displayed[:100]
                if own is not candidate and own.name not in candidate.reads
            ]
            outcome = evaluated(candidate, settings, declared_near(candidate), examples)
            steps += outcome.evaluator.steps + 100
            if steps > MAXIMUM_STEPS + 3 * len(program.nodes):
                raise InputError(f"its matrices take more than the limit of {MAXIMUM_STEPS} steps")
            found += [outcome] if outcome.error or outcome.matrix is not None else []
    return found


def _rank(outcome: Outcome, outcomes: list[Outcome]) -> Rank:
    candidate, matrix, origins = outcome.candidate, outcome.matrix, outcome.evaluator.symbols.origins
    is_written = any(own.target or has_rows(own.value) for own in candidate.statements)
    names = outcome.symbols or [n for s in candidate.statements for n, _ in _plain_names(s.value)]
    is_heard = [_is_heard(n) or (n in origins and origins[n].is_noise) for n in names]
    is_received = _RECEIVED.fullmatch(candidate.name) or any(map(_CHANNEL.fullmatch, candidate.reads))
    if _CHANNEL.fullmatch(candidate.name) and not any(re.match(r"[sx]\d", n) for n in names):
        return Rank.AT_THE_RECEIVER
    if matrix is None and not _is_rival(outcome, outcomes):
        return Rank.DOUBTFUL
    if (is_heard and all(is_heard)) or (is_received and (not is_written or any(is_heard))):
        return Rank.AT_THE_RECEIVER
    if _ESTIMATE.fullmatch(candidate.name) or (names and all(map(_ESTIMATE.fullmatch, names))):
        return Rank.AT_THE_RECEIVER
    if matrix is not None and 1 in matrix.shape:
        return Rank.VECTOR
    if _is_dead(outcome):
        return Rank.IN_DEAD_BRANCH
    if matrix is not None and len(names) == matrix.size:
        entries = (e.coefficients if isinstance(e, Form) else {} for e in matrix.flat)
        if all([complex(term) for term in entry.values()] == [1, 1j] for entry in entries):
            return Rank.GENERIC
    return Rank.CODEWORD


def _is_rival(failed: Outcome, outcomes: list[Outcome]) -> bool:
    """Whether a matrix that cannot be read may be the codeword."""
    candidate = failed.candidate
    if "dots" in str(failed.error):
        return False
    good = {
        own.candidate.variable: own
        for own in outcomes
        if own.matrix is not None and 1 not in own.matrix.shape
    }
    nodes = [node for own in candidate.statements for node in own.value.walk()]
    is_named = _CODEWORD.fullmatch(candidate.name) or not candidate.name
    if uses := [node for node in nodes if node.kind == "name" and node.text in good.keys() - {candidate.variable}]:
        is_block = any(n.kind in ("row", "list") for n in nodes) or any(map(BUILDERS.fullmatch, candidate.reads - {"reshape", "zeros"}))
        is_block &= any(name in good for own in candidate.statements for name, _ in _plain_names(own.value))
        is_frame = any(own.target or own.is_update for own in candidate.statements)
        is_estimate = any(map(_ESTIMATE.fullmatch, candidate.reads))
        is_once = len({node.text for node in uses}) == len(uses) or "product of" not in str(failed.error)
        return bool(is_named and is_once and not is_frame and not is_estimate) or (is_block and not is_frame)
    constants = {
        name
        for name in candidate.reads & candidate.program.definitions.keys()
        if name not in failed.evaluator.symbols.origins and candidate.program.language == "latex"
    }
    plain = [pair for pair in _entries(candidate) if pair[0] not in constants]
    is_signed = any(node.text == "negative" or node.kind == "-" for node in nodes)
    has_conjugate = any(is_conjugated for _, is_conjugated in plain)
    is_mixed = is_signed and len(plain) > len(set(plain)) > 1
    return len(plain) > 1 and bool(_CODEWORD.fullmatch(candidate.name) or has_conjugate or is_mixed)


def _is_displayed(candidate: Candidate) -> bool:
    """Whether it may be a code of its own, to which the sentences around it belong."""
    names = {name for name, _ in _entries(candidate)}
    if candidate.program.language == "latex":
        names -= candidate.program.definitions.keys()
    has_dots = any("dots" in own.value.text for own in candidate.statements)
    is_heard = _CHANNEL.fullmatch(candidate.name) or all(map(_is_heard, names))
    return len(names) > 1 and not has_dots and not is_heard


def _is_heard(name: str) -> bool:
    return bool(_CHANNEL.fullmatch(name) or _RECEIVED.fullmatch(name))


def _entries(candidate: Candidate) -> list[tuple[str, bool]]:
    """The plain names in it, if it is written out with several rows and columns."""
    plain = [pair for own in candidate.statements for pair in _plain_names(own.value)]
    nodes = [node for own in candidate.statements for node in own.value.walk()]
    is_square = any(
        (node.kind == "unread" and has_rows(node))
        or (node.kind in ("matrix", "rows") and len(node.parts) > 1 and max(len(r.parts) for r in node.parts) > 1)
        or (node.kind == "list" and len(node.parts) > 1 and node.parts[0].kind == "list")
        for node in nodes
    )
    is_square |= sum(bool(own.target and len(own.target.parts) > 2) for own in candidate.statements) > 1
    constants = {"i", "j", "e", "pi", candidate.variable}
    return [pair for pair in plain if pair[0] not in constants] if is_square else []


def _plain_names(node: Node) -> Iterator[tuple[str, bool]]:
    """The names that are under no power or function, and whether each is conjugated."""
    waiting = [(node, False)]
    while waiting:
        node, is_conjugated = waiting.pop()
        word = (node.parts[0].text if node.kind == "call" else node.text).rpartition(".")[2].lower()
        parts = node.parts[: 1 if node.kind == "/" else None]
        if node.kind == "name":
            yield node.text, is_conjugated
        elif node.kind in ("call", "apply", "method"):
            if word in _LINEAR or BUILDERS.fullmatch(word):
                is_conjugated |= word in ("conj", "conjugate", "overline", "ctranspose")
                waiting += [(part, is_conjugated) for part in parts[node.kind == "call" :]]
            elif node.kind == "call" and word not in ("sqrt", "exp", "cos", "sin", "abs"):
                index = "".join(own.text for part in parts[1:] for own in part.walk())
                yield (parts[0].text + index if index.isdecimal() else parts[0].text), is_conjugated
        elif node.kind not in ("^", ".^", "keyword"):
            waiting += [(part, is_conjugated) for part in parts]


def _has_names(outcome: Outcome) -> bool:
    nodes = [node for own in outcome.candidate.statements for node in own.value.walk()]
    is_unread = any(node.kind == "unread" and node.parts[1:] for node in nodes)
    return bool(outcome.evaluator.symbols.origins) or is_unread or bool(_entries(outcome.candidate))


def _is_dead(outcome: Outcome) -> bool:
    """Whether the script's own settings lead past the branch that it stands in."""
    evaluator, program = outcome.evaluator, outcome.candidate.program
    frame = evaluator.top
    for position, statement, block in outcome.candidate.start:
        place = Place(frame, position)
        if isinstance(statement, Branches) and not outcome.candidate.function:
            trial = type(evaluator)(program, evaluator.task)
            try:
                taken = next(b for c, b in zip([*statement.conditions, None], [*statement.blocks, None], strict=True) if trial.holds(c, place, ""))
            except (InputError, RecursionError):
                taken = block
            if taken is not block:
                return True
        frame = evaluator.entered(statement, block, place)
    return False


def _absorbs(other: Outcome, own: Outcome, ranks: dict[int, Rank]) -> bool:
    """Whether `own` is a part or a copy of `other`."""
    if other is own:
        return False
    first, second = other.candidate, own.candidate
    is_better = ranks[id(other)] <= ranks[id(own)]
    uses = other.evaluator.used.issuperset(second.statements)
    if other.error and not own.error:
        is_later = first.line >= second.line or first.program.is_paper
        uses |= second.variable in first.reads and is_later and first.function is second.function
    if other.matrix is not None and own.matrix is not None and _are_alike(other, own):
        if first.statements[0] in own.evaluator.used:
            return first.function is not None and first.function is not second.function
        if uses:
            return is_better and not (second.function and first.function is not second.function)
        return (ranks[id(other)], first.line, id(other)) < (ranks[id(own)], second.line, id(own))
    return uses and (is_better or (ranks[id(other)] == Rank.GENERIC))


def _are_alike(first: Outcome, second: Outcome) -> bool:
    """Whether they are one code, up to the names of the symbols and, if one uses the other, a factor."""
    if first.matrix.shape != second.matrix.shape or len(first.symbols) != len(second.symbols):
        return False
    order = first.symbols if set(first.symbols) == set(second.symbols) else second.symbols
    one, two = _numbers(first, first.symbols), _numbers(second, order)
    if one.shape != two.shape:
        return False
    is_related = not first.evaluator.used.isdisjoint(second.evaluator.used)
    is_related |= first.candidate.program.language != "latex"
    factor = np.linalg.norm(one) / np.linalg.norm(two) if is_related and two.any() else 1
    return bool(np.allclose(one, factor * two))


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
    is_short = not any(own.candidate.path or own.error or own.candidate.passage[0] for own in best)
    is_short &= all(own.candidate.program is program for own in best)
    is_short &= len(program.body.statements) <= len(set().union(*(o.evaluator.used for o in best)))
    named = [own for own in best if own.candidate.name == "X"]
    return named[0] if is_short and len(named) == 1 else None


def _by_pick(pick: str, best: list[Outcome], others: list[Outcome]) -> Outcome:
    def key(name: str) -> str:
        return re.sub(r"math(bf|cal|rm)|text|[\W_]", "", plain_name(name))

    wanted = pick.strip()
    if re.fullmatch(r"[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(best):
        return best[int(wanted) - 1]
    for fold in (str, str.lower):
        for group in (best, others):
            found = [
                own
                for own in group
                if key(wanted) and fold(key(wanted)) in [fold(key(name)) for name in _names(own.candidate)]
            ]
            if len(found) == 1 or (found and group is others):
                return found[0]
            if found:
                raise InputError(f"several codewords are named {quoted(wanted)}; pick one by its number: {_listing(best, True)}")
    raise InputError(f"it has no codeword {quoted(wanted)}, but {_listing(best, True)}")


def _names(candidate: Candidate) -> list[str]:
    """Its own, its function's, and those of the cases that it stands under."""
    names = [candidate.name, candidate.variable]
    for _, statement, block in candidate.start:
        if isinstance(statement, Branches):
            condition = statement.conditions[statement.blocks.index(block)]
            names += [n.text for n in condition.walk() if n.kind == "string"] if condition else []
        else:
            names.append(statement.name.removeprefix("self."))
    return names


def _listing(outcomes: list[Outcome], is_numbered: bool) -> str:
    items = []
    for number, own in enumerate(outcomes[:LONGEST_LIST], start=1):
        size = "not readable" if own.error else "×".join(map(str, own.matrix.shape))
        name = own.candidate.name[:40] or "the matrix"
        items.append(f"{f'({number}) ' if is_numbered else ''}{name} in line {own.candidate.line} ({size})")
    return ", ".join(items) + (", …" if len(outcomes) > LONGEST_LIST else "")
