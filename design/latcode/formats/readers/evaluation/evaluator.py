"""The value of an expression.

The evaluator is built in layers, each in its own file and each using those before it: `State`,
`Variables`, `Subscripts`, `Calls`, and the expressions here.
"""

import operator
import re
from collections.abc import Mapping

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import FLOATS, Value, real, whole
from latcode.formats.readers.evaluation.arrays import UnfitError
from latcode.formats.readers.evaluation.calls import RINGS, Calls
from latcode.formats.readers.evaluation.forms import Form
from latcode.formats.readers.evaluation.functions import are_equal, holds
from latcode.formats.readers.evaluation.state import (
    FAILURES,
    MISSING,
    Closure,
    ParameterError,
    Place,
    Task,
    given,
    placed,
)
from latcode.formats.readers.evaluation.symbols import INTEGERS, Origin
from latcode.formats.readers.parsing.tree import (
    PART,
    Assignment,
    Block,
    Loop,
    Node,
    Program,
    ReadError,
    last_word,
    plain_name,
)

_ARITHMETIC = {"+", "-", "*", "/", "^", ".*", "./", ".^", "@", "⊗", "\\"}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTHS = {"True": 1, "False": 0, "true": 1, "false": 0}
_ENERGY = re.compile(
    r"(?i:.*(snr|pow|energy|ebn0|esn0).*)|rho|[EP](_?[a-zA-Z]{1,4})?|(.*\.)?(mean|norm)"
)


class Evaluator(Calls):
    def value(self, node: Node, place: Place) -> Value:
        self.spend(1)
        try:
            if node.kind == "number":
                return self._number(node.text)
            if node.kind in _ARITHMETIC:
                return self._chain(node, place)
            return self._by_kind(node, place)
        except FAILURES as error:
            raise placed(error, node) from None

    def assigned(self, statement: Assignment, place: Place, old: Value) -> Value:
        try:
            if statement.target:
                return self.with_part(statement, statement.target, place, old)
            if (value := self.blank(statement, place)) is MISSING:
                value = self.value(statement.value, place)
            if place.frame.caller or not self.task.takes_symbols:
                return value
            return self.symbols.assigned(statement.name.strip("()"), value, statement.line)
        except FAILURES as error:
            raise placed(error, statement.target or statement.value) from None

    def operated(self, step: Node, left: Value, right: Value) -> Value:
        sign, symbols = step.kind, self.symbols
        if self.arrays.is_python and (listed := self._on_lists(sign, left, right)) is not None:
            return listed
        left, right = self.arrays.numeric(left), self.arrays.numeric(right)
        if sign == "@" or (sign == "*" and self.arrays.star == "product"):
            # A stream that meets a matrix has the length that fits.
            is_row = symbols.has_guessed_rows and np.shape(right) == np.shape(left)[1:] != ()
            if np.ndim(left) and (sign == "@" or symbols.is_array(right)):
                is_row |= isinstance(right, Form) and self.arrays.is_matlab
                right = self.as_vector(right, left.shape[-1])
            elif np.ndim(right) and (sign == "@" or symbols.is_array(left)):
                left = self.as_vector(left, len(np.atleast_2d(right)))
            right = right[:, None] if is_row else right
        elif self.task.takes_symbols:
            left, right = self._beside(left, right), self._beside(right, left)
        if sign == "^":
            self.types.check_power(step, left, right)
        return self.arrays.operated(sign, left, right)

    def _by_kind(self, node: Node, place: Place) -> Value:
        kind, line, text, parts = node
        match kind:
            case "name":
                return self._name(text, line, place)
            case "string":
                return text
            case "unread":
                raise ReadError(text, line)
            case "matrix" | "rows":
                return self._matrix(node, place)
            case "list":
                return self.arrays.counted(self.values(parts, place))
            case "apply":
                return self.builtin(text, parts, place)
            case "call":
                return self.call(node, place)
            case "method":
                if (value := self.foreign_call(text, node, parts, place)) is MISSING:
                    self.value(parts[0], place)
                    raise UnfitError(f"the method {text[:40]!r} is unknown")
                return value
            case "range":
                return self.arrays.numeric(self.span(node, place))
            case "each":
                turns = self.turns(parts[1], place)
                frames = [place.inside(Block([]), {text: given(turn)}) for turn in turns]
                return self.arrays.counted([self.value(parts[0], frame.end) for frame in frames])
            case "if":
                return self.value(parts[1 if holds(self.value(parts[0], place)) else 2], place)
            case "either":
                values = (self.tried(side, place) for side in parts)
                value = next((own for own in values if own is not MISSING), MISSING)
                return self.value(parts[0], place) if value is MISSING else value
            case "entry":
                count = len(parts[1].names())
                entries = np.ravel(self.as_vector(self.numeric(parts[0], place), count))
                if len(entries) != count:
                    raise UnfitError("the two sides of this equation differ in size")
                return entries[int(text)]
            case "result":
                return self.one_result(parts[0], int(text), place)
        return self._compared(node, place)

    def _number(self, text: str) -> Value:
        digits = text.removesuffix("j")
        if not digits.isdecimal():
            digits = re.sub(r"`+[\d.]*", "", digits.lower()).replace("*^", "e").replace("d", "e")
        value = self.task.arithmetic.number(digits)
        if "." in digits and float(digits) < np.inf:
            self.decimals.append(digits if float(digits) else "0.0")
        if text[-1] == "j":
            return complex(0, value.real) if isinstance(value, complex) else value * 1j
        return value

    def _name(self, name: str, line: int, place: Place) -> Value:
        if name == "end" and self.ends:
            return self.ends[-1]
        value = self.lookup(name, place)
        if isinstance(value, Closure) and self.program.language != "python":
            return self.own_call(value, (), place)
        if value is not MISSING:
            return value
        if name == "None":
            return None
        if name in _TRUTHS:
            return self.arrays.one * _TRUTHS[name]
        if (constant := self.constant(name)) is not None:
            return constant
        if self.task.takes_symbols and (part := PART.fullmatch(name)):
            function = "real" if part[2].lower() in self.program.real_suffixes else "imag"
            return self.functions.call(function, [self._name(part[1], line, place)], {})
        if self.task.takes_symbols and name in ("rand", "randn"):
            return self.symbols.drawn(Origin(line, INTEGERS, is_noise=True))
        return self.free(name, line)

    def _chain(self, node: Node, place: Place) -> Value:
        """A long sum leans to the left, and is taken in a loop."""
        steps = []
        while node.kind in _ARITHMETIC:
            steps.append(node)
            node = node.parts[0]
        is_euler = (node.kind, node.text) == ("name", "e") and steps[-1].kind in ("^", ".^")
        if is_euler and (self.program.language == "latex" or self.lookup("e", place) is MISSING):
            left = self.task.arithmetic.constants["e"]
        else:
            left = self._operand(node, steps[-1].kind, place)
        for step in reversed(steps):
            self.spend(1)
            right = self._operand(step.parts[1], step.kind, place)
            try:
                left = self.operated(step, left, right)
            except FAILURES as error:
                raise placed(error, step) from None
        return left

    def _operand(self, node: Node, sign: str, place: Place) -> Value:
        """A factor that sets the energy, as a root or a norm, need not have a value."""
        try:
            return self.value(node, place)
        except ReadError as error:
            word = last_word(node.parts[0].text if node.kind == "call" else node.text)
            sets_energy = word in ("sqrt", "norm") and any(map(_ENERGY.fullmatch, node.names()))
            if not (sets_energy and sign[-1] in "*/" and self.task.takes_symbols):
                raise
            key = " ".join(own.text or own.kind for own in node.walk())
            self.energy_factors.setdefault(key, error)
            return Term.of(self.task.energy) ** 3 ** list(self.energy_factors).index(key)

    def _on_lists(self, sign: str, left: Value, right: Value) -> list[Value] | None:
        """Python joins and repeats lists where NumPy would add and scale arrays."""
        items, other = (left, right) if isinstance(left, list) else (right, left)
        if isinstance(items, list) and isinstance(other, list) and sign == "+":
            self.count(len(left) + len(right))
            return [*left, *right]
        is_repeated = isinstance(items, list) and isinstance(other, Term | complex) and sign == "*"
        if not is_repeated or complex(other) != round(complex(other).real):
            return None
        if any(isinstance(item, list | np.ndarray) for item in items):
            raise UnfitError("* repeats a list in Python; put the list in np.array(…) to scale it")
        self.count(len(items) * max(whole(other), 0))
        return [*items] * whole(other)

    def _beside(self, value: Value, other: Value) -> Value:
        """A stream that meets a vector, entry by entry, has that vector's length."""
        if not (isinstance(value, Form) and np.size(other) > 1 and self.symbols.is_array(value)):
            return value
        if max(other.shape) != other.size:
            raise UnfitError(f"the size of {value.names[0]} is not known")
        return self.as_vector(value, other.size).reshape(other.shape)

    def _compared(self, node: Node, place: Place) -> Value:
        sign, one = node.kind, self.arrays.one
        if len(node.parts) != 2:
            raise UnfitError(f"a {sign} cannot stand here")
        if sign in ("||", "&&"):
            truths = (holds(self.value(part, place)) for part in node.parts)
            return one * (any if sign == "||" else all)(truths)
        sides = left, right = self.values(node.parts, place)
        if any(isinstance(side, Form) for side in sides) and self.symbols.are_integers(sides):
            # A test on random numbers gives random bits.
            is_array = self.symbols.is_array(sides)
            return self.symbols.drawn(Origin(node.line, INTEGERS, is_array=is_array))
        if sign in ("==", "~="):
            return one * (are_equal(left, right) == (sign == "=="))
        if sign in _ORDERS:
            return one * _ORDERS[sign](real(left), real(right))
        if sign in ("//", "%"):
            quotient, remainder = divmod(whole(left), whole(right))
            return one * (remainder if sign == "%" else quotient)
        return one * (all if "&" in sign else any)(complex(side) for side in sides)

    def _matrix(self, node: Node, place: Place) -> Value:
        try:
            rows = [[(self.numeric(e, place), e.line) for e in row.parts] for row in node.parts]
        except ParameterError:
            # A missing separator makes a product of two symbols.
            values = (self.tried(entry, place) for row in node.parts for entry in row.parts)
            if not any(isinstance(value, np.ndarray) for value in values):
                _check_lengths(node)
            raise
        items = [item for row in rows for item in row]
        has_arrays = any(isinstance(entry, np.ndarray) for entry, _ in items)
        if node.text == "join" and (has_arrays or not rows):
            return self.arrays.joined([[entry for entry, _ in row] for row in rows])
        if node.kind == "rows" and has_arrays and len(items) == 1:
            return items[0][0]
        if len(rows) < 2 or has_arrays:
            return self.arrays.stack(items)
        _check_lengths(node)
        return self.arrays.stack([(self.arrays.stack(row), row[0][1]) for row in rows])


def has_free_names(program: Program, settings: Mapping[str, Term]) -> bool:
    """Whether it reads a name that it never sets, or has a function that may be an encoder."""
    evaluator = Evaluator(program, Task(FLOATS))
    names = {node.text for node in program.nodes if node.kind == "name"}
    called = {node.parts[0].text for node in program.nodes if node.kind == "call"}
    known = {node.text for node in program.nodes if node.kind == "each"} | program.functions.keys()
    for own in program.body.walk(into_functions=True):
        if isinstance(own, Loop) or (isinstance(own, Assignment) and _gives_value(own)):
            known.add(own.name)
    for function in program.functions.values():
        is_helper = function.name in names and function.passage == (0, 0, 0)
        known = known | {*function.parameters} if is_helper else known - {*function.parameters}
    return any(
        evaluator.constant(name) is None
        and not (name in called and evaluator.functions.named(last_word(name)))
        and not evaluator.types.is_type(Node("name", 0, name))
        and plain_name(name) not in settings
        for name in names - known - RINGS - {"end", "None", *_TRUTHS}
    )


def _gives_value(statement: Assignment) -> bool:
    return not statement.is_example and statement.name not in statement.value.names()


def _check_lengths(matrix: Node) -> None:
    first = len(matrix.parts[0].parts)
    for number, row in enumerate(matrix.parts, start=1):
        if len(row.parts) != first:
            entries = "one entry" if len(row.parts) == 1 else f"{_spelled(len(row.parts))} entries"
            cause = f"ragged: row {number} has {entries}, and row 1 has {_spelled(first)}"
            raise ReadError(cause, row.line) from None


def _spelled(count: int) -> str:
    words = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
    return words[count - 1] if count < 10 else str(count)
