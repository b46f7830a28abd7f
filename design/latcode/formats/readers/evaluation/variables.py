"""The value that a name has at one place in a text. Only the statements that it needs are run."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import Floats, Value, whole
from latcode.formats.readers.evaluation.arrays import Span
from latcode.formats.readers.evaluation.forms import symbols_in
from latcode.formats.readers.evaluation.functions import holds
from latcode.formats.readers.evaluation.symbols import Origin, Symbols, is_zero
from latcode.formats.readers.parsing.tree import (
    Assignment,
    Block,
    Branches,
    Function,
    Loop,
    Node,
    Program,
    ReadError,
    Statement,
    plain_name,
)
from latcode.properties.limits import MAXIMUM_SIDE
from latcode.runtime.errors import InputError, quoted

# The value of a name that has none.
MISSING: Any = object()

# The statements around a block, each with its position and the block of it that is entered.
Path = tuple[tuple[int, Statement, Block], ...]


@dataclass(eq=False)
class Frame:
    """One run of a block. Names that it has not set are looked up at `outer`.

    In a loop, `previous` is the turn before. `caller` is where a function was called. The frames of
    one call share their `scope`.
    """

    block: Block
    outer: "Place | None" = None
    scope: object = None
    bound: dict[str, Callable[[], Value]] = field(default_factory=dict)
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

    def inside(self, block: Block, **bound: Callable[[], Value]) -> Frame:
        return Frame(block, self, self.frame.scope, bound, caller=self.frame.caller)


class Closure(NamedTuple):
    function: Function
    place: Place


@dataclass
class Task:
    """How to evaluate. Without `takes_symbols`, a name that has no value is an error.

    `branches` are taken whatever their conditions. In a paper, `closeness` ranks the definitions of
    one name, and gives None for one that is not to be used. The names in `arrays` are vectors,
    and those in `examples` are symbols although they have values.
    Factors that set the energy and have no value are replaced by powers of `energy`.
    """

    arithmetic: Floats
    settings: Mapping[str, Term] = field(default_factory=dict)
    takes_symbols: bool = False
    branches: Mapping[Branches, int] = field(default_factory=dict)
    closeness: Callable[[Assignment | Function], int | None] = lambda definition: 0
    arrays: set[str] = field(default_factory=set)
    examples: set[str] = field(default_factory=set)
    energy: int = 1


class Variables:
    """`used` has the statements that were run, and `used_settings` the settings that were."""

    def __init__(self, program: Program, task: Task) -> None:
        self.program, self.task = program, task
        self.symbols = Symbols(program, task.arrays)
        self.top = Frame(program.body, scope=program)
        self.used: set[Statement] = set()
        self.used_settings: set[str] = set()
        self.remarks: list[str] = []
        self._open: list[str] = []

    def value(self, node: Node, place: Place) -> Value:
        raise NotImplementedError

    def assigned(self, statement: Assignment, place: Place, old: Value) -> Value:
        """What the statement leaves in its variable. It may change `old` in place."""
        raise NotImplementedError

    def spend(self, steps: int) -> None:
        raise NotImplementedError

    def lookup(self, name: str, start: Place) -> Value:
        """A value that the user sets wins over all but the argument of a function."""
        setting = self.task.settings.get(plain_name(name)) if self.task.settings else None
        if name in self.task.examples and setting is None:
            return self.symbols.named(name)
        is_paper = self.program.language == "latex"
        place: Place | None = start
        while place is not None:
            frame, position = place
            if setting is None and not (is_paper and frame is self.top):
                if positions := frame.block.writers_before(name, position):
                    self._check_owner(name, place, positions[-1])
                    return self.written(name, frame, positions)
            if name in frame.bound and (setting is None or frame.caller):
                return frame.bound[name]()
            is_carried = frame.previous and name in frame.block.writers
            place = frame.previous.end if frame.previous and is_carried else frame.outer
        if setting is not None:
            self.used_settings.add(plain_name(name))
            return self.task.arithmetic.of(setting)
        if self.program.is_paper or self.program.language == "mathematica":
            return self._defined(name, start)
        return MISSING

    def written(self, name: str, frame: Frame, positions: list[int]) -> Value:
        """After the last of these statements. A run of updates is taken from its start."""
        statements, first = frame.block.statements, len(positions) - 1
        while first and (positions[first], name) not in frame.found:
            own = statements[positions[first]]
            if not (isinstance(own, Assignment) and own.is_update):
                break
            first -= 1
        value, is_shared = MISSING, True
        for position in positions[first:]:
            statement, place = statements[position], Place(frame, position)
            if (position, name) in frame.found:
                value, is_shared = frame.found[position, name], True
            elif isinstance(statement, Assignment) and statement.target:
                self.used.add(statement)
                if is_shared:
                    value = self.lookup(name, place)
                    self.spend(np.size(value) // 64 if isinstance(value, np.ndarray) else 0)
                    value = value.copy() if isinstance(value, np.ndarray) else value
                value, is_shared = self.assigned(statement, place, value), False
            else:
                value = frame.found[position, name] = self._result(name, statement, place)
                is_shared = True
        frame.found[positions[-1], name] = value
        return value

    def frame_at(self, path: Path) -> Frame:
        frame = self.top
        for position, statement, block in path:
            frame = self.entered(statement, block, Place(frame, position))
        return frame

    def entered(self, statement: Statement, block: Block, place: Place) -> Frame:
        """The frame of a block that the codeword stands in, for no call or turn in particular."""
        if isinstance(statement, Function):
            return self.called(Closure(statement, place), {}, None)
        frame = place.inside(block)
        if isinstance(statement, Loop):
            for own in block.assignments():
                if not own.target:
                    frame.bound[own.name] = partial(self._carried, own.name, statement, place)
            frame.bound[statement.name] = partial(self._counter, statement, place)
        return frame

    def called(
        self, closure: Closure, arguments: dict[str, Callable[[], Value]], caller: Place | None
    ) -> Frame:
        function, made = closure
        outer = {"never": None, "made": made, "called": made.frame.end}[function.sees]
        now = caller
        while now and now.frame.scope is not made.frame.scope:
            now = now.frame.caller
        frame = Frame(function.body, now or outer if function.sees == "called" else outer, object())
        for name in function.parameters:
            if name in function.defaults:
                frame.bound[name] = partial(self.value, function.defaults[name], made)
            elif self.program.language != "latex" or caller is None:
                frame.bound[name] = partial(self.free, name, function.line)
        if self.task.settings:
            frame.bound = {n: v for n, v in frame.bound.items() if plain_name(n) not in self.task.settings}
        frame.bound |= arguments
        frame.bound["nargin"] = lambda: self.task.arithmetic.number(str(len(arguments) or 1))
        frame.caller = caller
        self.used.add(function)
        return frame

    def free(self, name: str, line: int) -> Value:
        if not self.task.takes_symbols:
            raise UnknownNameError(name, line)
        if name in self.program.bold and name[0].isupper():
            raise ReadError(f"the matrix {name} is not defined", line)
        return self.symbols.named(name)

    def _result(self, name: str, statement: Statement, place: Place) -> Value:
        self.spend(1)
        if isinstance(statement, Function):
            return Closure(statement, place)
        if isinstance(statement, Loop):
            return self._after_loop(name, statement, place)
        if isinstance(statement, Assignment):
            self.used.add(statement)
            return self.assigned(statement, place, MISSING)
        for k, condition in enumerate(statement.conditions):
            chosen = self.task.branches.get(statement)
            if k == chosen if chosen is not None else self.holds(condition, place, name):
                return self.lookup(name, place.inside(statement.blocks[k]).end)
        return self.lookup(name, place)

    def holds(self, condition: Node | None, place: Place, name: str) -> bool:
        try:
            return condition is None or holds(self.value(Node("test", condition.line, "", (condition,)), place))
        except ReadError as error:
            assert condition
            cause = f"{quoted(name)} depends on a condition that cannot be decided"
            names = getattr(error, "names", sorted(condition.names()))
            raise ParameterError(cause, condition.line, names) from None

    def _after_loop(self, name: str, loop: Loop, place: Place) -> Value:
        """A loop that fills a frame with blocks is run for one block."""
        writes = [own for own in loop.body.assignments() if own.name == name]
        fills = self.task.takes_symbols and writes and all(_extends(own) for own in writes)
        try:
            turns = self.turns(loop.values, place)
        except ReadError:
            if not fills:
                raise
            turns = None
        if fills and (turns is None or len(turns) > MAXIMUM_SIDE or _moves_blocks(loop, writes)):
            try:
                self.symbols.is_one_block = True
                return self.lookup(name, self.entered(loop, loop.body, place).end)
            except ReadError:
                if turns is None or len(turns) > MAXIMUM_SIDE:
                    raise
                self.symbols.is_one_block = False
        value, previous = self.lookup(name, place) if not turns else MISSING, None
        for turn in turns or ():
            frame = place.inside(loop.body)
            frame.bound[loop.name], frame.previous = partial(lambda own: own, turn), previous
            self.spend(4)
            value, previous = self.lookup(name, frame.end), frame
        return value

    def turns(self, values: Node, place: Place) -> list[Value]:
        found: list[Value] = self.value(Node("turns", values.line, "", (values,)), place)
        return found

    def _counter(self, loop: Loop, place: Place) -> Value:
        """It runs through a constellation, or else may only choose the block."""
        values, first = None, self.symbols.start
        try:
            values = self.value(Node("span", loop.line, "", (loop.values,)), place)
            first = whole(values.first) if isinstance(values, Span) else first
        except (ReadError, ValueError):
            pass
        if symbols_in(values) or (isinstance(values, list | np.ndarray) and np.iscomplex(np.array(values, complex)).any()):
            index = Node("name", loop.line, f"k{loop.line}")
            frame = place.inside(Block([]), **{index.text: partial(self.symbols.named, index.text, Origin(first=first))})
            bracket = "[" if self.program.language == "python" else "("
            return self.value(Node("call", loop.line, bracket, (loop.values, index)), frame.end)
        return self.symbols.named(loop.name, Origin(loop.line, first=first))

    def _carried(self, name: str, loop: Loop, place: Place) -> Value:
        """What an earlier turn has left. That is known only for a frame that is still empty."""
        writes = [own for own in loop.body.assignments() if own.name == name]
        if all(map(_extends, writes)):
            return self.lookup(name, place)
        return self.symbols.named(name, Origin(loop.line, first=self.symbols.start))

    def _check_owner(self, name: str, place: Place, position: int) -> None:
        owner = name.rpartition(".")[0]
        later = owner and place.frame.block.writers_before(owner, place.position)
        if later and later[-1] > position:
            line = place.frame.block.statements[later[-1]].line
            raise ReadError(f"{quoted(owner)} is set anew, and its fields are not known", line)

    def _defined(self, name: str, start: Place) -> Value:
        """A paper's closest definitions of the name, which must agree."""
        statements, ranks = self.top.block.statements, {}
        for position in self.top.block.writers.get(name, []):
            own = statements[position]
            is_past = self.program.language != "latex" and position <= start.position
            if isinstance(own, Assignment | Function) and not is_past:
                if (rank := self.task.closeness(own)) is not None:
                    ranks[position] = rank
        closest = [position for position, rank in ranks.items() if rank == max(ranks.values())]
        if not closest:
            return MISSING
        if name in self._open:
            raise ReadError("this definition and another need each other", statements[closest[0]].line)
        self._open.append(name)
        try:
            values = [self.written(name, self.top, [position]) for position in closest]
        finally:
            self._open.pop()
        lines = [statements[position].line for position in closest]
        for value, line in zip(values[1:], lines[1:], strict=True):
            if not agree(value, values[0]):
                cause = f"{name} is defined a second time, and otherwise than in line {lines[0]}"
                raise ParameterError(cause, line, [name])
        if len(ranks) > len(closest):
            self.remarks.append(f"with {name} as in line {lines[0]}, its closest definition")
        return values[0]


class UnknownNameError(ReadError):
    def __init__(self, name: str, line: int) -> None:
        super().__init__(f"{quoted(name)} is unknown", line)
        self.names = [name]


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


def agree(left: Value, right: Value) -> bool:
    if isinstance(left, Closure) or isinstance(right, Closure):
        shapes = [
            [(node.kind, node.text) for own in side.function.body.assignments() for node in own.value.walk()]
            for side in (left, right)
            if isinstance(side, Closure)
        ]
        return shapes[:1] == shapes[1:]
    if np.atleast_2d(left).shape != np.atleast_2d(right).shape:
        return False
    differences = np.ravel(left) - np.ravel(right)
    terms = (t for d in differences for t in getattr(d, "coefficients", {None: d}).values())
    return all(abs(term) < 1e-12 if isinstance(term, complex) else is_zero(term) for term in terms)


def _extends(statement: Assignment) -> bool:
    """Whether it sets a part, or appends as X = [X, block] does."""
    value = statement.value
    is_appended = value.kind == "matrix" or (value.kind == "+" and value.parts[1].kind == "list")
    is_stacked = value.kind == "call" and re.search("stack|cat", value.parts[0].text)
    return bool(statement.target) or (statement.is_update and bool(is_appended or is_stacked))


def _moves_blocks(loop: Loop, writes: list[Assignment]) -> bool:
    """Whether the counter chooses a page or a stretch of one axis, and not just a row."""
    strides = loop.values.kind == "range" and loop.values.parts[1].text != "1"
    strides |= loop.values.kind == "call" and len(loop.values.parts) == 4
    for own in writes:
        subscripts = own.target.parts[1:] if own.target else ()
        moving = [node for node in subscripts if loop.name in node.names()]
        if len(moving) != 1:
            return False
        is_page = len(subscripts) == 3 or (len(subscripts) == 1 and own.value.kind in ("matrix", "call"))
        if not (strides or is_page or any(node.kind == "*" for node in moving[0].walk())):
            return False
    return True
