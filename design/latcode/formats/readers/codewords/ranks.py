"""How much a matrix looks like the text's codeword, by its entries and by the customs of naming.

A matrix that cannot be read is ranked too. Otherwise a block of the code, or another code, would
silently take its place.
"""

import re
from collections.abc import Iterator
from enum import IntEnum

from latcode.formats.readers.codewords.candidates import BUILDERS, Candidate, has_rows
from latcode.formats.readers.codewords.outcomes import Outcome
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.state import Place, Task
from latcode.formats.readers.parsing.papers import CONSTANTS
from latcode.formats.readers.parsing.tree import Branches, Node, last_word
from latcode.runtime.errors import InputError

_CHANNEL = re.compile(r"(cal|tilde|hat|bar)?(H\w*|(?i:h(_?[a-z]{0,2}\d*|\d[\d_]*)|chan\w*|fad\w*))")
_RECEIVED = re.compile(
    r"(?i)(cal|tilde|bar)?([yr]([\d_]\w*)?|rx\w*|rec\w*|nois\w*|n\d*|eta\d*|g[\d_]+)"
)
_ESTIMATE = re.compile(r"(?i)Delta.*|.*(hat|(?<![a-z])est|_est|cand|trial|diff).*")
_CODEWORD = re.compile(r"[XCS]([\d_].*|[a-z]{0,4})|(?i:.*(code|word|stbc|tx|enc).*|cw)")
_SYMBOL = re.compile(r"([a-dsux]|sym\w*)[\d_]*")
_FIGURE = re.compile(r"det|norm|abs|trace|tr|(matrix_)?rank|eig\w*|svd|min|max|sum|mean|allclose")
_CONJUGATES = {"conj", "conjugate", "overline", "ctranspose"}
_LINEAR = {*_CONJUGATES, "negative", "same", "transpose", "real", "imag", "total"}
_LINEAR |= {"array", "asarray", "matrix"}


class Rank(IntEnum):
    """The codeword is among the matrices of the first rank that the text has."""

    CODEWORD = 0
    # It cannot be read, and shows no sign of a code but that it has several names.
    UNREAD = 1
    # Each entry is a symbol of its own, as where a paper sets up its notation.
    GENERIC = 2
    IN_DEAD_BRANCH = 3
    # It has dots, or it cannot be read and only its name is that of a code.
    SKETCHED = 4
    VECTOR = 5
    AT_THE_RECEIVER = 6
    # It cannot be read, and may be anything.
    DOUBTFUL = 7
    NO_CODE = 8


def rank_of(outcome: Outcome, outcomes: list[Outcome]) -> Rank:
    matrix = outcome.matrix
    rank = Rank.CODEWORD if matrix is not None else _rank_of_failure(outcome, outcomes)
    if rank < Rank.DOUBTFUL and _is_at_the_receiver(outcome):
        return Rank.AT_THE_RECEIVER
    if matrix is not None and 1 in matrix.shape:
        return Rank.VECTOR
    if rank < Rank.IN_DEAD_BRANCH and _is_in_dead_branch(outcome):
        return Rank.IN_DEAD_BRANCH
    if matrix is not None and len(outcome.symbols) == len(outcome.forms):
        # So is the triangular factor of a decoder, with its zeros.
        if len(outcome.forms) < matrix.size and not _RECEIVED.fullmatch(outcome.candidate.name):
            return rank
        factors = ([*map(complex, form.coefficients.values())] for form in outcome.forms)
        return Rank.GENERIC if all(own == [1, 1j] for own in factors) else rank
    return rank


def is_displayed(candidate: Candidate) -> bool:
    """Whether it may be a code of its own, to which the sentences around it belong."""
    names = {name for name, _ in _entries(candidate)}
    has_dots = any("dots" in own.value.text for own in candidate.statements)
    is_heard = _CHANNEL.fullmatch(candidate.name) or all(map(_is_heard, names))
    return len(names) > 1 and not has_dots and not is_heard


def _is_heard(name: str) -> bool:
    return bool(_CHANNEL.fullmatch(name) or _RECEIVED.fullmatch(name))


def _is_at_the_receiver(outcome: Outcome) -> bool:
    candidate, origins = outcome.candidate, outcome.evaluator.symbols.origins
    names = outcome.symbols or [name for name, _ in _plain_names(candidate)]
    noise = {n for n, origin in origins.items() if origin.is_noise and not _SYMBOL.fullmatch(n)}
    heard = [_is_heard(name) or name in noise for name in names]
    if _CHANNEL.fullmatch(candidate.name) and not any(re.match(r"[sx]\d", n) for n in names):
        return True
    if _ESTIMATE.fullmatch(candidate.name) or (names and all(map(_ESTIMATE.fullmatch, names))):
        return True
    is_written_out = any(own.target or has_rows(own.value) for own in candidate.statements)
    is_received = _RECEIVED.fullmatch(candidate.name) or any(
        map(_CHANNEL.fullmatch, candidate.reads)
    )
    return bool((heard and all(heard)) or (is_received and (any(heard) or not is_written_out)))


def _rank_of_failure(failed: Outcome, outcomes: list[Outcome]) -> Rank:
    candidate = failed.candidate
    if "dots" in str(failed.error):
        return Rank.SKETCHED
    is_named = bool(_CODEWORD.fullmatch(candidate.name))
    blocks = {
        o.candidate.variable for o in outcomes if o.matrix is not None and min(o.matrix.shape) > 1
    }
    if blocks & candidate.reads:
        return Rank.CODEWORD if _builds_on(failed, blocks, is_named) else Rank.DOUBTFUL
    entries = _entries(candidate)
    if len(entries) > 1:
        has_conjugate = any(is_conjugated for _, is_conjugated in entries)
        is_signed = any(node.text == "negative" or node.kind == "-" for node in candidate.nodes)
        repeats = len(entries) > len(set(entries)) > 1
        if is_named or has_conjugate or (is_signed and repeats):
            return Rank.CODEWORD
        if len(set(entries)) > 1:
            return Rank.UNREAD
    is_unparsed = any(node.kind == "unread" and node.parts[1:] for node in candidate.nodes)
    if not (entries or is_unparsed or failed.evaluator.symbols.origins):
        return Rank.NO_CODE
    return Rank.SKETCHED if is_named else Rank.DOUBTFUL


def _builds_on(failed: Outcome, blocks: set[str], is_named: bool) -> bool:
    """Whether it makes a code of these matrices, and no frame, Gram matrix or difference."""
    candidate = failed.candidate
    if any(own.target or own.is_update for own in candidate.statements):
        return False
    joins = any(has_rows(own.value) for own in candidate.statements)
    joins |= any(map(BUILDERS.fullmatch, candidate.reads - {"reshape", "zeros"}))
    if joins and any(name in blocks for name, _ in _plain_names(candidate)):
        return True
    uses = [node.text for node in candidate.nodes if node.kind == "name" and node.text in blocks]
    is_square = len(uses) > len(set(uses)) and "product of" in str(failed.error)
    last = candidate.statements[-1].value
    is_result = candidate.function and candidate.variable in candidate.function.results
    is_figure = any(_FIGURE.fullmatch(last_word(node.text)) for node in candidate.nodes)
    is_named |= bool(last.kind in ("*", "@", "⊗") or is_result) and not is_figure
    return is_named and not is_square and not any(map(_ESTIMATE.fullmatch, candidate.reads))


def _is_in_dead_branch(outcome: Outcome) -> bool:
    """Whether a script's own settings lead past the branch that it stands in."""
    candidate, task = outcome.candidate, outcome.evaluator.task
    for depth, (position, statement, block) in enumerate(candidate.start):
        if isinstance(statement, Branches) and not candidate.function:
            trial = Evaluator(candidate.program, Task(task.arithmetic, task.settings, True))
            try:
                place = Place(trial.frame_at(candidate.start[:depth]), position)
                if trial.taken_branch(statement, place, "") is not block:
                    return True
            except (InputError, RecursionError):
                continue
    return False


def _entries(candidate: Candidate) -> list[tuple[str, bool]]:
    """Its plain names but a paper's constants, if it is written out in rows and columns."""
    by_entry = [own for own in candidate.statements if own.target and own.target.parts[2:]]
    if len(by_entry) < 2 and not any(map(_is_table, candidate.nodes)):
        return []
    program, constants = candidate.program, {*CONSTANTS, candidate.variable}
    if program.language == "latex":
        defined = program.definitions.items()
        constants |= {name for name, own in defined if not all(d.is_example for d in own)}
    return [pair for pair in _plain_names(candidate) if pair[0] not in constants]


def _is_table(node: Node) -> bool:
    if node.kind in ("matrix", "rows"):
        return len(node.parts) > 1 and any(len(row.parts) > 1 for row in node.parts)
    if node.kind == "list":
        return len(node.parts) > 1 and node.parts[0].kind == "list"
    return node.kind == "unread" and has_rows(node)


def _plain_names(candidate: Candidate) -> Iterator[tuple[str, bool]]:
    """The names that are under no power or function, and whether each is conjugated."""
    waiting = [(own.value, False) for own in candidate.statements]
    while waiting:
        node, is_conjugated = waiting.pop()
        parts = node.parts[:1] if node.kind == "/" else node.parts
        if node.kind == "name":
            yield node.text, is_conjugated
        elif node.kind in ("call", "apply", "method"):
            name, parts = (parts[0].text, parts[1:]) if node.kind == "call" else (node.text, parts)
            if last_word(name) in _LINEAR or BUILDERS.fullmatch(name):
                is_conjugated |= last_word(name) in _CONJUGATES
                waiting += [(part, is_conjugated) for part in parts]
            elif node.kind == "call" and last_word(name) not in (
                "sqrt",
                "exp",
                "cos",
                "sin",
                "abs",
            ):
                index = "".join(own.text for part in parts for own in part.walk())
                yield name + index if index.isdecimal() else name, is_conjugated
        elif node.kind not in ("^", ".^", "keyword"):
            waiting += [(part, is_conjugated) for part in parts]
