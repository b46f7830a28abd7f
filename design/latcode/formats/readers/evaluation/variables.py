"""The value that a name has at one place in a text. Only the statements that it needs are run."""

import re
from functools import partial

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import Value, whole
from latcode.formats.readers.evaluation.arrays import Span
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.evaluation.functions import holds
from latcode.formats.readers.evaluation.state import (
    FAILURES,
    MISSING,
    Bindings,
    Closure,
    Frame,
    ParameterError,
    Path,
    Place,
    State,
    given,
)
from latcode.formats.readers.evaluation.symbols import Origin, is_zero
from latcode.formats.readers.parsing.tree import (
    Assignment,
    Block,
    Branches,
    Function,
    Loop,
    Node,
    ReadError,
    Statement,
    plain_name,
)
from latcode.properties.limits import MAXIMUM_SIDE
from latcode.runtime.errors import InputError, quoted


class Variables(State):
    def lookup(self, name: str, start: Place) -> Value:
        """A value that the user sets wins over all but the argument of a function."""
        setting = self.task.settings.get(plain_name(name)) if self.task.settings else None
        if name in self.task.examples and setting is None:
            return self.symbols.named(name)
        place: Place | None = start
        while place is not None:
            frame, position = place
            is_ordered = frame is not self.top or self.program.language != "latex"
            positions = frame.block.writers_before(name, position)
            if positions and is_ordered and setting is None:
                self._check_owner(name, place, positions[-1])
                return self.written(name, frame, positions)
            if name in frame.bound and (setting is None or frame.caller):
                return frame.bound[name]()
            is_carried = name in frame.block.writers
            place = frame.previous.end if frame.previous and is_carried else frame.outer
        if setting is not None:
            self.used_settings.add(plain_name(name))
            return self.task.arithmetic.of(setting)
        # MATLAB finds a function wherever it stands in the file.
        if (function := self.program.functions.get(name)) and function.sees == "never":
            return Closure(function, self.top.end)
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
                if is_shared and isinstance(value := self.lookup(name, place), np.ndarray):
                    self.spend(value.size // 64)
                    value = value.copy()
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

    def called(self, closure: Closure, arguments: Bindings, caller: Place | None) -> Frame:
        """A parameter without an argument has its default, or else is free."""
        function, made = closure
        now = caller
        while now and now.frame.scope is not made.frame.scope:
            now = now.frame.caller
        outer = {"never": None, "made": made, "called": now or made.frame.end}[function.sees]
        frame = Frame(function.body, outer, object(), caller=caller)
        for name in function.parameters:
            if plain_name(name) in self.task.settings:
                continue
            if name in function.defaults:
                frame.bound[name] = partial(self.value, function.defaults[name], made)
            elif self.program.language != "latex" or caller is None:
                frame.bound[name] = partial(self.free, name, function.line)
        frame.bound |= arguments
        frame.bound["nargin"] = given(self.arrays.one * (len(arguments) or 1))
        self.used.add(function)
        return frame

    def taken_branch(self, branches: Branches, place: Place, name: str) -> Block | None:
        if branches in self.task.branches:
            return branches.blocks[self.task.branches[branches]]
        for condition, block in zip(branches.conditions, branches.blocks, strict=True):
            try:
                if condition is None or holds(self.value(condition, place)):
                    return block
            except FAILURES as error:
                if isinstance(error, InputError) and not isinstance(error, ReadError):
                    raise
                assert condition
                cause = f"{quoted(name)} depends on a condition that cannot be decided"
                names = getattr(error, "names", sorted(condition.names()))
                raise ParameterError(cause, condition.line, names) from None
        return None

    def _result(self, name: str, statement: Statement, place: Place) -> Value:
        self.spend(1)
        if isinstance(statement, Function):
            return Closure(statement, place)
        if isinstance(statement, Loop):
            return self._after_loop(name, statement, place)
        if isinstance(statement, Assignment):
            self.used.add(statement)
            return self.assigned(statement, place, MISSING)
        try:
            block = self.taken_branch(statement, place, name)
        except ParameterError:
            # The condition does not matter if it only turns a vector of symbols.
            blocks = (
                statement.blocks if None in statement.conditions else [*statement.blocks, Block([])]
            )
            first, *others = (self.lookup(name, place.inside(own).end) for own in blocks)
            if all(isinstance(own, Form) and agree(own, first) for own in (first, *others)):
                return Form(first.coefficients)
            raise
        return self.lookup(name, place.inside(block).end if block else place)

    def _after_loop(self, name: str, loop: Loop, place: Place) -> Value:
        """A loop that fills a frame with blocks is run for one block."""
        writes = [own for own in loop.body.assignments() if own.name == name]
        fills = self.task.takes_symbols and writes and all(map(_extends, writes))
        try:
            turns = self.turns(loop.values, place)
        except ReadError:
            if not fills:
                raise
            return self._one_block(name, loop, place)
        if fills and (len(turns) > MAXIMUM_SIDE or _moves_blocks(loop, writes)):
            try:
                return self._one_block(name, loop, place)
            except ReadError:
                if len(turns) > MAXIMUM_SIDE:
                    raise
                self.symbols.is_one_block = False
        value, previous = MISSING if turns else self.lookup(name, place), None
        for turn in turns:
            self.spend(4)
            frame = place.inside(loop.body, {loop.name: given(turn)})
            frame.previous = previous
            value, previous = self.lookup(name, frame.end), frame
        return value

    def _one_block(self, name: str, loop: Loop, place: Place) -> Value:
        self.symbols.is_one_block = True
        return self.lookup(name, self.entered(loop, loop.body, place).end)

    def _counter(self, loop: Loop, place: Place) -> Value:
        """It runs through a constellation or a stream, or else may only choose the block."""
        first, values = self.symbols.start, loop.values
        word = values.parts[0].text if values.kind == "call" else ""
        if word in ("enumerate", "zip") and self.arrays.is_python:
            entries = [self._entry(own, place) for own in values.parts[1:]]
            return entries if word == "zip" else [self._turn(values.line), *entries]
        try:
            if isinstance(found := self.span(values, place), Span):
                first = whole(found.first)
            elif symbols_in(found) or np.array(found, complex).imag.any():
                return self._entry(values, place)
        except FAILURES:
            pass
        return self.symbols.named(loop.name, Origin(loop.line, first=first))

    def _turn(self, line: int) -> Value:
        return self.symbols.named(f"k{line}", Origin(first=self.symbols.start))

    def _entry(self, values: Node, place: Place) -> Value:
        index = Node("name", values.line, "the turn")
        entry = Node("call", values.line, "[" if self.arrays.is_python else "(", (values, index))
        frame = place.inside(Block([]), {index.text: given(self._turn(values.line))})
        return self.value(entry, frame.end)

    def _carried(self, name: str, loop: Loop, place: Place) -> Value:
        """What an earlier turn has left. That is known only for a frame that is still empty."""
        if all(_extends(own) for own in loop.body.assignments() if own.name == name):
            return self.lookup(name, place)
        return self.symbols.named(name, Origin(loop.line, first=self.symbols.start))

    def _check_owner(self, name: str, place: Place, position: int) -> None:
        owner = name.rpartition(".")[0]
        later = place.frame.block.writers_before(owner, place.position) if owner else []
        if later and later[-1] > position:
            line = place.frame.block.statements[later[-1]].line
            raise ReadError(f"{quoted(owner)} is set anew, and its fields are not known", line)

    def _defined(self, name: str, start: Place) -> Value:
        """A paper's closest definitions of the name, which must agree."""
        statements, ranks = self.top.block.statements, {}
        for position in self.top.block.writers.get(name, []):
            own = statements[position]
            is_past = self.program.language != "latex" and position <= start.position
            rank = self.task.closeness(own) if isinstance(own, Assignment | Function) else None
            if rank is not None and not is_past:
                ranks[position] = rank
        if not ranks:
            return MISSING
        best = max(ranks.values())
        closest = [position for position, rank in ranks.items() if rank == best]
        line = statements[closest[0]].line
        if name in self.open_names:
            raise ReadError("this definition and another need each other", line)
        self.open_names.append(name)
        try:
            first, *others = (self.written(name, self.top, [position]) for position in closest)
        finally:
            self.open_names.pop()
        for value, position in zip(others, closest[1:], strict=True):
            if not agree(value, first):
                cause = f"{name} is defined a second time, and otherwise than in line {line}"
                raise ParameterError(cause, statements[position].line, [name])
        if len(ranks) > len(closest):
            self.remarks.append(f"with {name} as in line {line}, its closest definition")
        return first


def agree(left: Value, right: Value) -> bool:
    if isinstance(left, Closure) or isinstance(right, Closure):
        return _outline(left) == _outline(right)
    if np.atleast_2d(left).shape != np.atleast_2d(right).shape:
        return False
    differences = np.ravel(left) - np.ravel(right)
    terms = (t for d in differences for t in getattr(d, "coefficients", {None: d}).values())
    return all(abs(term) < 1e-12 if isinstance(term, complex) else is_zero(term) for term in terms)


def _outline(value: Value) -> list[tuple[str, str]]:
    statements = value.function.body.assignments() if isinstance(value, Closure) else []
    return [(node.kind, node.text) for own in statements for node in own.value.walk()]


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
        is_whole = len(subscripts) == 1 and own.value.kind in ("matrix", "call")
        is_stretch = strides or any(node.kind == "*" for node in moving[0].walk())
        if not (len(subscripts) == 3 or is_whole or is_stretch):
            return False
    return True
