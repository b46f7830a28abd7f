"""What an evaluation is asked to do, where it stands, and what it has spent and found."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import Floats, Value
from latcode.formats.readers.evaluation.arrays import Arrays, Span, UnfitError, single
from latcode.formats.readers.evaluation.forms import Form, NotLinearError
from latcode.formats.readers.evaluation.functions import Functions
from latcode.formats.readers.evaluation.numpy_types import NumPyTypes
from latcode.formats.readers.evaluation.symbols import Symbols
from latcode.formats.readers.parsing.tree import (
    Assignment,
    Block,
    Branches,
    Function,
    Node,
    Program,
    ReadError,
    Statement,
    last_word,
)
from latcode.formats.readers.shapes import check_count
from latcode.runtime.errors import InputError, quoted

# Loops and functions may take this many steps beyond those that the text spells out.
MAXIMUM_REPEATED = 300_000
# The value of a name that has none.
MISSING: Any = object()
# What arithmetic raises for values that do not fit; `placed` adds the line.
FAILURES = (UnfitError, NotLinearError, ArithmeticError, TypeError, ValueError, LookupError)

# The statements around a block, each with its position and the block of it that is entered.
Path: TypeAlias = tuple[tuple[int, Statement, Block], ...]
# Names with the way to compute each, should it be needed.
Bindings: TypeAlias = dict[str, Callable[[], Value]]


class ParameterError(ReadError):
    """A value for one of these names may mend it."""

    def __init__(self, cause: str, line: int, names: list[str]) -> None:
        super().__init__(cause, line)
        self.names = names


class VectorNeededError(InputError):
    """A name that was taken for one symbol is used as a vector of them."""

    def __init__(self, name: str) -> None:
        super().__init__(f"the length of {name} is not known")
        self.name = name


@dataclass(eq=False)
class Frame:
    """One run of a block. Names that it has not set are looked up at `outer`.

    In a loop, `previous` is the turn before. `caller` is where a function was called, and the
    frames of one call share their `scope`. `found` has what each statement left in each name.
    """

    block: Block
    outer: "Place | None" = None
    scope: object = None
    bound: Bindings = field(default_factory=dict)
    previous: "Frame | None" = None
    caller: "Place | None" = None
    found: dict[tuple[int, str], Value] = field(default_factory=dict)

    @property
    def end(self) -> "Place":
        return Place(self, len(self.block.statements))


class Place(NamedTuple):
    """Just before the statement at this position."""

    frame: Frame
    position: int

    def inside(self, block: Block, bound: Bindings | None = None) -> Frame:
        return Frame(block, self, self.frame.scope, bound or {}, caller=self.frame.caller)


class Closure(NamedTuple):
    function: Function
    place: Place


@dataclass
class Task:
    """How to evaluate. Without `takes_symbols`, a name that has no value is an error.

    `branches` are taken whatever their conditions. In a paper, `closeness` ranks the definitions of
    one name, and gives None for one that is not to be used. The names in `arrays` are vectors, and
    those in `examples` are symbols although they have values. Factors that set the energy and have
    no value are replaced by powers of `energy`.
    """

    arithmetic: Floats
    settings: Mapping[str, Term] = field(default_factory=dict)
    takes_symbols: bool = False
    branches: Mapping[Branches, int] = field(default_factory=dict)
    closeness: Callable[[Assignment | Function], int | None] = lambda definition: 0
    arrays: set[str] = field(default_factory=set)
    examples: set[str] = field(default_factory=set)
    energy: int = 1


class State:
    """`used` has the statements that were run, and `decimals` the numbers written with a point."""

    def __init__(self, program: Program, task: Task) -> None:
        self.program, self.task = program, task
        self.top = Frame(program.body, scope=program)
        self.symbols, self.types = Symbols(program, task.arrays), NumPyTypes(program)
        self.arrays = Arrays(task.arithmetic, program.language, _star_of(program), self.count)
        self.functions = Functions(self.arrays)
        self.used: set[Statement] = set()
        self.used_settings: set[str] = set()
        self.decimals: list[str] = []
        self.energy_factors: dict[str, ReadError] = {}
        self.remarks: list[str] = []
        # What `end` means in the subscripts that are open, and the definitions that are.
        self.ends: list[Value] = []
        self.open_names: list[str] = []
        self.has_open_arrays = False
        self.steps = self.call_depth = self._numbers = 0
        self._most_steps = 3 * len(program.nodes) + MAXIMUM_REPEATED

    def value(self, node: Node, place: Place) -> Value:
        raise NotImplementedError

    def operated(self, step: Node, left: Value, right: Value) -> Value:
        raise NotImplementedError

    def assigned(self, statement: Assignment, place: Place, old: Value) -> Value:
        """What the statement leaves in its variable. It may change `old` in place."""
        raise NotImplementedError

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self._most_steps:
            limit = f"the limit of {MAXIMUM_REPEATED} steps"
            raise InputError(f"loops and functions repeat past {limit}")

    def count(self, numbers: int) -> None:
        """Variables could otherwise multiply a short text into a huge array."""
        self._numbers += numbers
        check_count(self._numbers // 8)

    def tried(self, node: Node, place: Place) -> Value:
        try:
            return self.value(node, place)
        except ReadError:
            return MISSING

    def numeric(self, node: Node, place: Place) -> Value:
        try:
            return self.arrays.numeric(self.value(node, place))
        except UnfitError as error:
            raise placed(error, node) from None

    def values(self, nodes: tuple[Node, ...], place: Place) -> list[Value]:
        found = []
        for node in nodes:
            is_starred = node.kind == "starred"
            found += self.turns(node.parts[0], place) if is_starred else [self.value(node, place)]
        return found

    def span(self, node: Node, place: Place) -> Value:
        """As `value`, but a range stays unexpanded, and that of a stream may lack its end."""
        if node.kind == "apply" and node.text == "same":
            return self.span(node.parts[0], place)
        if node.kind != "range":
            return self.value(node, place)
        first, step = (single(self.numeric(part, place)) for part in node.parts[:2])
        last = (self.tried if self.task.takes_symbols else self.numeric)(node.parts[2], place)
        try:
            return Span.of(first, step, None if last is MISSING else single(last), has_last=True)
        except FAILURES as error:
            raise placed(error, node) from None

    def turns(self, node: Node, place: Place) -> list[Value]:
        """The values that a loop runs through. For MATLAB these are the columns."""
        values = self.span(node, place)
        try:
            if isinstance(values, Span):
                return values.values()
            if self.arrays.is_matlab and not isinstance(values, Form | list):
                return [single(column[:, None]) for column in np.atleast_2d(values).T]
            return [*values]
        except FAILURES as error:
            raise placed(error, node) from None

    def constant(self, name: str) -> Value | None:
        """Among symbols a, b, c and so on, e is a constant only where it has an exponent."""
        is_letter = name == "e" and self.task.takes_symbols
        if is_letter or (self.program.language == "latex" and name not in ("i", "j", "e", "pi")):
            return None
        return self.task.arithmetic.constants.get(last_word(name))

    def free(self, name: str, line: int) -> Value:
        if not self.task.takes_symbols:
            raise ReadError(f"{quoted(name)} is unknown", line)
        if name in self.program.bold and name[0].isupper():
            raise ReadError(f"the matrix {name} is not defined", line)
        return self.symbols.named(name)


def given(value: Value) -> Callable[[], Value]:
    return lambda: value


def placed(error: Exception, node: Node) -> Exception:
    if isinstance(error, InputError):
        return error
    if isinstance(error, NotLinearError):
        return ParameterError(str(error), node.line, error.names)
    if isinstance(error, ArithmeticError):
        return ReadError("a number is infinite or too large", node.line)
    cause = str(error) if isinstance(error, UnfitError) else "these values do not fit together"
    return ReadError(cause, node.line)


def _star_of(program: Program) -> str:
    """In Python it is a product for np.matrix and SymPy, but entrywise for arrays."""
    if program.language != "python":
        return {"mathematica": "entrywise", "plain": "unclear"}.get(program.language, "product")
    calls = " ".join(program.indexed)
    if not re.search(r"(?i)\b(as)?(matrix|b?mat)\b|\b(sp|sympy)\.(eye|diag|zeros)", calls):
        return "entrywise"
    return "unclear" if re.search(r"\b(np|numpy)\.(as)?array", calls) else "product"
