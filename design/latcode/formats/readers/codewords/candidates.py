"""The variables of a text that may be its codeword, and the value of each."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import EXACT, Value
from latcode.formats.readers.evaluation.arrays import UnfitError
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.evaluation.variables import (
    ParameterError,
    Path,
    Place,
    Task,
    VectorNeededError,
)
from latcode.formats.readers.parsing.tree import (
    RESULT,
    Assignment,
    Block,
    Branches,
    Function,
    Node,
    Passage,
    Program,
    ReadError,
    inner_blocks,
)
from latcode.runtime.errors import InputError

MOST_RETRIES = 12

BUILDERS = re.compile(r"(?i).*(cat|stack|block|diag|kron|reshape|zeros|empty|bmat|flatten|eye)")


@dataclass(eq=False)
class Candidate:
    """A variable, from the statement that starts it through those that update it.

    `start` leads to the first. Its value is taken at `end`, in the block that `path` leads to.
    """

    program: Program
    statements: list[Assignment]
    start: Path
    path: Path
    end: int
    branches: dict[Branches, int]
    passage: Passage
    rivals: list["Candidate"] = field(default_factory=list)

    @property
    def variable(self) -> str:
        return self.statements[0].name

    @property
    def line(self) -> int:
        built = (own.line for own in self.statements if own.target or has_rows(own.value))
        return next(built, self.statements[0].line)

    @property
    def function(self) -> Function | None:
        return next((s for _, s, _ in reversed(self.path) if isinstance(s, Function)), None)

    @property
    def name(self) -> str:
        """What a function returns goes by the function's name."""
        is_result = self.function and self.variable in self.function.results
        own = self.function.name if self.function and is_result else self.variable
        return own.removeprefix("self.").removeprefix("cal")

    @cached_property
    def reads(self) -> set[str]:
        return {name for own in self.statements for name in own.reads} - {self.variable}

    def closeness(self, passage: Passage) -> int:
        """3 for its own sentence, 2 for its paragraph, 1 for its section, and else 0.

        It is negative for a passage that belongs to a rival.
        """
        shared = _shared(self.passage, passage)
        own = shared, self.passage <= passage, -abs(self.passage[2] - passage[2])
        for rival in self.rivals:
            at = rival.passage
            other = _shared(at, passage), at <= passage, -abs(at[2] - passage[2])
            if other[0] and other > own:
                return shared - 4
        return shared


@dataclass
class Outcome:
    """`matrix` is None if the candidate has no symbols, or if there is an `error`."""

    candidate: Candidate
    evaluator: Evaluator
    place: Place
    matrix: Value = None
    error: InputError | None = None

    @cached_property
    def symbols(self) -> list[str]:
        return symbols_in(self.matrix)


def candidates_of(program: Program) -> list[Candidate]:
    found = list(_in_block(program, program.body, (), set(), set()))
    # A paper may use a matrix before it defines it, so this takes several rounds.
    matrices: set[str] = set()
    while True:
        kept = [own for own in found if _is_built(own) or own.reads & matrices]
        names = {name for own in kept for name in (own.variable, own.name, f"self.{own.name}")}
        if names - {RESULT} <= matrices:
            return kept
        matrices |= names - {RESULT}


def calls_of(block: Block, name: str, path: Path = ()) -> Iterator[tuple[Path, int, Node]]:
    """Each call of a function, with the place of its statement."""
    for position, statement in enumerate(block.statements):
        for own in [statement.body] if isinstance(statement, Function) else inner_blocks(statement):
            yield from calls_of(own, name, (*path, (position, statement, own)))
        for node in statement.value.walk() if isinstance(statement, Assignment) else ():
            if node.kind == "call" and node.parts[0].text == name:
                yield path, position, node


def has_rows(node: Node) -> bool:
    return any(own.kind in ("row", "list", "each") for own in node.walk())


def evaluated(
    candidate: Candidate,
    settings: Mapping[str, Term],
    declared: set[str] | None = None,
    examples: set[str] | None = None,
    energy: int = 1,
) -> Outcome:
    """A paper's example, or a far definition of a `declared` symbol, counts only if it must."""
    trusted: set[str] = set()
    passed_over: set[str] = set()

    def closeness(definition: Assignment | Function) -> int | None:
        rank = candidate.closeness(definition.passage)
        is_doubtful = definition.is_example and rank < 3
        is_doubtful |= definition.name in (declared or ()) and rank < 2
        if is_doubtful and definition.name not in trusted:
            passed_over.add(definition.name)
            return None
        return rank

    task = Task(EXACT, settings, True, candidate.branches, closeness, set(), examples or set(), energy)
    for _ in range(MOST_RETRIES):
        outcome = _outcome(candidate, task)
        names = outcome.error.names if isinstance(outcome.error, ParameterError) else []
        if isinstance(outcome.error, VectorNeededError):
            task.arrays.add(outcome.error.name)
        elif needed := [name for name in names if name in passed_over - trusted]:
            trusted.add(needed[0])
        else:
            break
    if ignored := [name for name in outcome.symbols if name in passed_over]:
        outcome.evaluator.remarks.append(
            f"with {', '.join(ignored)} as free, although another passage gives a value"
        )
    return outcome


def advised(outcome: Outcome, settings: Mapping[str, Term]) -> InputError:
    """Its error, with the advice to set a parameter if a trial shows that this helps."""
    error, trials = outcome.error, iter(range(MOST_RETRIES))
    assert error

    def mending(error: InputError | None, given: list[str]) -> list[str] | None:
        if not isinstance(error, ParameterError):
            return None
        # A parameter is the name that looks least like s1 or x.
        for name in sorted(error.names, key=lambda n: (-len(n.rstrip("0123456789_")), n[-1].isdigit())):
            if name in given or re.match(r"#|[sx]\d", name) or next(trials, None) is None:
                continue
            values = dict.fromkeys([*given, name], Term.of(1 if "condition" in str(error) or "index" in str(error) else 0.5))
            trial = evaluated(outcome.candidate, {**settings, **values})
            # To set one of a, b or of u1, u2 would make it linear too, but another code.
            stems = {own.rstrip("0123456789_") for own in values if own[-1].isdigit()}
            if trial.matrix is None:
                if found := mending(trial.error, [*values]):
                    return found
            elif stems.isdisjoint(own.rstrip("0123456789_") for own in trial.symbols) and len(values) <= 3 * len(trial.symbols):
                return [*values]
        return None

    if names := mending(error, []):
        options = " ".join(f"--set {name}=VALUE" for name in names)
        is_one = len(names) == 1
        subject = f"{names[0]} is a parameter, it has" if is_one else f"{', '.join(names)} are parameters, they have"
        return InputError(f"{error}; if {subject} no value: give {options}")
    is_script = outcome.candidate.program.language in ("matlab", "python")
    if is_script and "not real-linear" not in str(error) and (outcome.candidate.function or re.search("size|length|block|range", str(error))):
        return InputError(f"{error}. {probing(outcome.candidate)}")
    return error


def probing(candidate: Candidate) -> str:
    if candidate.program.language == "python":
        return "Any linear encoder can be probed instead: latcode.from_function(encoder, symbols=N)"
    return (
        "Any linear encoder can be probed instead: set basis(:,:,k) to its output for each unit "
        "vector and for i times it, and save -v7 code.mat basis (see 'Probing an encoder' in the "
        "manual)"
    )


def _outcome(candidate: Candidate, task: Task) -> Outcome:
    evaluator = Evaluator(candidate.program, task)
    frame = evaluator.frame_at(candidate.path)
    outcome = Outcome(candidate, evaluator, Place(frame, candidate.end))
    try:
        with np.errstate(all="ignore"):
            positions = frame.block.writers_before(candidate.variable, candidate.end)
            is_alone = candidate.program.language == "latex" or not candidate.variable
            value = evaluator.written(candidate.variable, frame, positions[-1:] if is_alone else positions)
            outcome.matrix = _as_matrix(value, evaluator, candidate.function)
    except UnfitError as error:
        outcome.error = ReadError(str(error), candidate.line)
    except RecursionError:
        outcome.error = ReadError("its definitions nest deeper than can be read", candidate.line)
    except InputError as error:
        outcome.error = error
    return outcome


def _as_matrix(value: Value, evaluator: Evaluator, function: Function | None) -> Value:
    if not symbols_in(value) or isinstance(value, Form):
        return None
    matrix, symbols = evaluator.arrays.numeric(value), evaluator.symbols
    if matrix.ndim == 3 and 1 in (len(matrix), matrix.shape[2]):
        matrix = matrix[0] if len(matrix) == 1 else matrix[:, :, 0]
    if matrix.ndim > 2:
        return None
    matrix, names = np.atleast_2d(matrix), symbols_in(matrix)
    for (row, column), entry in np.ndenumerate(matrix):
        if None in entry.coefficients if isinstance(entry, Form) else entry:
            raise UnfitError(
                f"row {row + 1}, column {column + 1} has a term without any of the symbols "
                f"{listed(names)}, so it is not linear in them"
            )
    for name in names:
        origin = symbols.origins[name]
        if origin.parent in names:
            raise UnfitError(f"{origin.parent} is used whole and by its entries, but has no size")
        if origin.first is not None:
            raise UnfitError(f"{name} changes from one turn of the loop to the next")
    if 1 in matrix.shape and evaluator.program.language == "matlab" and (symbols.has_guessed_rows or symbols.is_array(matrix)):
        raise UnfitError(f"the size of {symbols.origins[names[0]].parent or names[0]} is not known")
    if len(names) == 1 and function and names[0] in function.parameters:
        raise UnfitError(f"the size of {names[0]} is not known")
    is_stream = symbols.is_one_block or symbols.is_array(matrix)
    if is_stream and not (matrix.astype(bool).any(axis=0).all() and matrix.astype(bool).any(axis=1).all()):
        raise UnfitError("this encodes a stream, and it is unclear where one block ends")
    return matrix


def listed(names: list[str]) -> str:
    shown = names if len(names) <= 8 else [*names[:2], "…", names[-1]]
    return ", ".join(name.replace("#", "")[:40] for name in shown)


def _in_block(
    program: Program, block: Block, path: Path, taken: set[Assignment], seen: set[str]
) -> Iterator[Candidate]:
    for position, statement in enumerate(block.statements):
        if isinstance(statement, Function):
            inner = (*path, (position, statement, statement.body))
            yield from _in_block(program, statement.body, inner, taken, set())
        for own in inner_blocks(statement):
            yield from _in_block(program, own, (*path, (position, statement, own)), taken, seen)
        if isinstance(statement, Assignment) and statement not in taken:
            if (candidate := _run_from(program, block, position, path)) is not None:
                taken.update(candidate.statements[1:])
                yield candidate


def _run_from(program: Program, block: Block, position: int, path: Path) -> Candidate | None:
    """None if the variable is set anew before anything reads it."""
    first = block.statements[position]
    assert isinstance(first, Assignment)
    branches = {s: s.blocks.index(b) for _, s, b in path if isinstance(s, Branches)}
    passage = next((s.passage for _, s, _ in path[::-1] if isinstance(s, Function)), first.passage)
    candidate = Candidate(program, [first], path, path, position + 1, branches, passage)
    while program.language != "latex" and first.name:
        for later in (k for k in block.writers[first.name] if k > position):
            statement = block.statements[later]
            writes = [own for own in Block([statement]).assignments() if own.name == first.name]
            if not writes or not all(own.is_update for own in writes):
                between = Block(block.statements[position + 1 : later]).assignments(True)
                is_read = any(first.name in own.reads for own in between)
                is_lost = isinstance(statement, Assignment) and not (is_read or program.is_paper)
                return None if is_lost else candidate
            candidate.statements += writes
            candidate.path, candidate.end = path, later + 1
        if not path or not isinstance(path[-1][1], Branches):
            break
        position, path = path[-1][0], path[:-1]
        block = path[-1][2] if path else program.body
    return candidate


def _is_built(candidate: Candidate) -> bool:
    for own in candidate.statements:
        words = (n.parts[0].text if n.kind == "call" else n.text for n in own.value.walk() if n.kind in ("call", "apply", "method"))
        if own.target or has_rows(own.value) or any(map(BUILDERS.fullmatch, words)):
            return True
    return False


def _shared(first: Passage, second: Passage) -> int:
    return sum(own == other for own, other in zip(first, second, strict=True))
