"""The value of an expression. `variables.py` finds those of its names."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import FLOATS, Value, real, whole
from latcode.formats.readers.evaluation.arrays import (
    ALL,
    Arrays,
    Item,
    Span,
    UnfitError,
    matlab_shape,
    single,
)
from latcode.formats.readers.evaluation.draws import drawn_by, drawn_from, is_discrete
from latcode.formats.readers.evaluation.forms import Form, NotLinearError, symbols_in
from latcode.formats.readers.evaluation.functions import Functions, are_equal, holds
from latcode.formats.readers.evaluation.numpy_types import NumPyTypes
from latcode.formats.readers.evaluation.symbols import INTEGERS, Origin
from latcode.formats.readers.evaluation.variables import (
    MISSING,
    Closure,
    ParameterError,
    Place,
    Task,
    Variables,
    VectorNeededError,
)
from latcode.formats.readers.parsing.tree import (
    MAXIMUM_NESTING,
    PART,
    Assignment,
    Block,
    Loop,
    Node,
    Program,
    ReadError,
    plain_name,
)
from latcode.formats.readers.shapes import check_count
from latcode.properties.limits import MAXIMUM_SIDE
from latcode.runtime.errors import InputError, quoted

# Loops and functions may take this many steps beyond those that the text spells out.
MAXIMUM_REPEATED = 300_000

_ARITHMETIC = {"+", "-", "*", "/", "^", ".*", "./", ".^", "@", "⊗", "\\"}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_WORDS = {"None": None, "True": 1, "False": 0, "true": 1, "false": 0}
# Sage and Magma name the ring before the entries; these keywords change no number.
_RINGS = {"ZZ", "QQ", "RR", "RDF", "CC", "CDF", "SR", "Integers", "Rationals", "IntegerRing"}
_IDLE_KEYWORDS = {"dtype", "device", "requires_grad", "grad_fn", "copy"}
_ENERGY = re.compile(r"(?i:.*(snr|pow|energy|ebn0|esn0).*)|rho|[EP](_?[a-zA-Z]{1,4})?|(.*\.)?(mean|norm)")


@dataclass(frozen=True)
class Patched:
    """A stream in which some entries were set, each under the name that it had."""

    stream: Form
    entries: dict[str, Value]

    def __call__(self) -> None:
        """Being callable keeps it out of arithmetic."""


class Evaluator(Variables):
    """`decimals` collects the numbers that were written with a point."""

    def __init__(self, program: Program, task: Task) -> None:
        super().__init__(program, task)
        self.arrays = Arrays(task.arithmetic, program.language, _star_of(program), self._count)
        self.functions, self.types = Functions(self.arrays), NumPyTypes(program)
        self.decimals: list[str] = []
        self.energy_factors: dict[str, ReadError] = {}
        self.steps, self._most_steps = 0, 3 * len(program.nodes) + MAXIMUM_REPEATED
        self._made = self._calls = 0
        self._ends: list[Value] = []
        self._has_open_arrays = False

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self._most_steps:
            raise InputError(f"loops and functions repeat past the limit of {MAXIMUM_REPEATED} steps")

    def value(self, node: Node, place: Place) -> Value:
        self.spend(1)
        try:
            if node.kind == "number":
                return self._number(node.text)
            if node.kind in _ARITHMETIC:
                return self._operated(node, place)
            return self._other(node, place)
        except (UnfitError, NotLinearError, ArithmeticError, TypeError, ValueError, LookupError) as error:
            raise _placed(error, node) from None

    def numeric(self, node: Node, place: Place) -> Value:
        try:
            return self.arrays.numeric(self.value(node, place))
        except UnfitError as error:
            raise _placed(error, node) from None

    def assigned(self, statement: Assignment, place: Place, old: Value) -> Value:
        try:
            if statement.target:
                return self._with_part(statement, statement.target, place, old)
            value = self.value(statement.value, place)
            if place.frame.caller or not self.task.takes_symbols:
                return value
            return self.symbols.assigned(statement.name.strip("()"), value, statement.line)
        except (UnfitError, NotLinearError, ArithmeticError, TypeError, ValueError, LookupError) as error:
            raise _placed(error, statement.target or statement.value) from None

    def _count(self, numbers: int) -> None:
        """Variables could otherwise multiply a short text into a huge array."""
        self._made += numbers
        check_count(self._made // 8)

    def _other(self, node: Node, place: Place) -> Value:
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
                return self.arrays.counted(self._values(parts, place))
            case "apply":
                return self._builtin(text, parts, place)
            case "method":
                return self._function(text, node, parts, place)
            case "call":
                return self._call(node, place)
            case "range":
                return self.arrays.numeric(self._span(node, place))
            case "span":
                return self._span(parts[0], place)
            case "turns":
                values = self._span(parts[0], place)
                if isinstance(values, Span | list):
                    return values.values() if isinstance(values, Span) else values
                columns = self.arrays.is_matlab and not isinstance(values, Form)
                return [single(c[:, None]) for c in np.atleast_2d(values).T] if columns else [*values]
            case "each":
                frames = [
                    place.inside(Block([]), **{text: partial(lambda own: own, turn)})
                    for turn in self.turns(parts[1], place)
                ]
                return self.arrays.counted([self.value(parts[0], frame.end) for frame in frames])
            case "test":
                return self.arrays.one * holds(self.value(parts[0], place))
            case "if":
                return self.value(parts[1 if holds(self.value(parts[0], place)) else 2], place)
            case "either":
                for side in parts[:-1]:
                    try:
                        return self.value(side, place)
                    except ReadError:
                        pass
                return self.value(parts[-1], place)
            case "entry":
                whole_value = self._as_vector(self.numeric(parts[0], place), len(parts[1].names()))
                if np.size(whole_value) != len(parts[1].names()):
                    raise UnfitError("the two sides of this equation differ in size")
                return np.ravel(whole_value)[int(text)]
            case "result":
                return self._one_result(parts[0], int(text), place)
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
        if name == "end" and self._ends:
            return self._ends[-1]
        value = self.lookup(name, place)
        if isinstance(value, Closure) and self.program.language != "python":
            return self._called(value, (), place)
        if value is not MISSING:
            return value
        if name in _WORDS:
            return _WORDS[name] and self.arrays.one if name != "None" and _WORDS[name] else None if name == "None" else self.arrays.zero
        if (constant := self.constant(name)) is not None:
            return constant
        if self._own_function(name):
            return self._call(Node("call", line, "(", (Node("name", line, name),)), place)
        if self.task.takes_symbols and (part := PART.fullmatch(name)):
            is_real = part[2].lower() in self.program.real_suffixes
            return self.functions.call("real" if is_real else "imag", [self._name(part[1], line, place)], {})
        if self.task.takes_symbols and name in ("rand", "randn"):
            return self.symbols.drawn(Origin(line, INTEGERS, is_noise=True))
        return self.free(name, line)

    def constant(self, name: str) -> Value | None:
        """Among symbols a, b, c and so on, e is a constant only where it has an exponent."""
        is_letter = name == "e" and self.task.takes_symbols
        if is_letter or (self.program.language == "latex" and name not in ("i", "j", "e", "pi")):
            return None
        return self.task.arithmetic.constants.get(_word(name))

    def _operated(self, node: Node, place: Place) -> Value:
        """A long sum leans to the left, and is taken in a loop."""
        steps = []
        while node.kind in _ARITHMETIC:
            steps.append(node)
            node = node.parts[0]
        is_euler = (node.kind, node.text) == ("name", "e") and steps[-1].kind in ("^", ".^")
        if is_euler and (self.program.language == "latex" or self.lookup("e", place) is MISSING):
            left = self.task.arithmetic.constants["e"]
        else:
            left = self._factor(node, steps[-1].kind, place)
        for step in reversed(steps):
            self.spend(1)
            right = self._factor(step.parts[1], step.kind, place)
            try:
                left = self._step(step, left, right)
            except (UnfitError, NotLinearError, ArithmeticError) as error:
                raise _placed(error, step) from None
        return left

    def _step(self, step: Node, left: Value, right: Value) -> Value:
        sign = step.kind
        if self.arrays.is_python:
            if isinstance(left, list) and isinstance(right, list) and sign == "+":
                self._count(len(left) + len(right))
                return left + right
            if sign == "*" and (repeated := self._repeated(left, right)) is not None:
                return repeated
        left, right = self.arrays.numeric(left), self.arrays.numeric(right)
        if sign == "@" or (sign == "*" and self.arrays.star == "product"):
            if np.ndim(left) and (sign == "@" or self.symbols.is_array(right)):
                right = self._as_vector(right, left.shape[-1], is_column=True)
            elif np.ndim(right) and (sign == "@" or self.symbols.is_array(left)):
                left = self._as_vector(left, len(np.atleast_2d(right)))
            if self.symbols.has_guessed_rows and np.ndim(left) == 2 and np.shape(right) == left.shape[1:]:
                right = right[:, None]
        elif self.task.takes_symbols:
            left, right = self._beside(left, right), self._beside(right, left)
        if sign == "^":
            self.types.check_power(step, left, right)
        return self.arrays.operated(sign, left, right)

    def _repeated(self, left: Value, right: Value) -> list[Value] | None:
        """Python repeats a list where NumPy would scale an array."""
        items, times = (left, right) if isinstance(left, list) else (right, left)
        if not isinstance(items, list) or isinstance(times, list | np.ndarray | Form):
            return None
        if complex(times) != round(complex(times).real):
            return None
        if any(isinstance(item, list | np.ndarray) for item in items):
            raise UnfitError("* repeats a list in Python; put the list in np.array(…) to scale it")
        self._count(len(items) * max(whole(times), 0))
        return items * whole(times)

    def _beside(self, value: Value, other: Value) -> Value:
        """A stream that meets a vector, entry by entry, has that vector's length."""
        if not (isinstance(value, Form) and np.size(other) > 1 and self.symbols.is_array(value)):
            return value
        if max(other.shape) != other.size:
            raise UnfitError(f"the size of {value.names[0]} is not known")
        return self._as_vector(value, other.size).reshape(other.shape)

    def _as_vector(self, value: Value, length: int, is_column: bool = False) -> Value:
        if not isinstance(value, Form | Patched):
            return value
        first = self.arrays.one * self.symbols.start
        guessed = self.symbols.has_guessed_rows
        vector = np.ravel(self._entries(value, [Span(first, self.arrays.one, length)]))
        self.symbols.has_guessed_rows = guessed
        return vector[:, None] if is_column and self.arrays.is_matlab else vector

    def _factor(self, node: Node, sign: str, place: Place) -> Value:
        """A root or a norm that sets the energy need not have a value."""
        try:
            return self.value(node, place)
        except ReadError as error:
            word = _word(node.parts[0].text if node.kind == "call" else node.text)
            sets_energy = word in ("sqrt", "norm") and any(map(_ENERGY.fullmatch, node.names()))
            if not (sets_energy and sign[-1] in "*/" and self.task.takes_symbols):
                raise
            key = " ".join(own.text or own.kind for own in node.walk())
            self.energy_factors.setdefault(key, error)
            return Term.of(self.task.energy) ** 3 ** list(self.energy_factors).index(key)

    def _compared(self, node: Node, place: Place) -> Value:
        sign, one = node.kind, self.arrays.one
        if len(node.parts) != 2:
            raise UnfitError(f"a {sign} cannot stand here")
        left, right = (self.value(part, place) for part in node.parts)
        if is_discrete([left, right], self.symbols):
            is_array = self.symbols.is_array([left, right])
            return self.symbols.drawn(Origin(node.line, INTEGERS, is_array=is_array))
        if sign in ("==", "~="):
            return one * (are_equal(left, right) == (sign == "=="))
        if sign in _ORDERS:
            return one * _ORDERS[sign](real(left), real(right))
        if sign in ("//", "%"):
            return one * divmod(whole(left), whole(right))[sign == "%"]
        return one * (all if "&" in sign else any)(map(holds, (left, right)))

    def _matrix(self, node: Node, place: Place) -> Value:
        try:
            rows = [[(self.numeric(e, place), e.line) for e in row.parts] for row in node.parts]
        except ParameterError:
            # A missing separator makes a product of two symbols.
            if not any(isinstance(self._tried(e, place), np.ndarray) for r in node.parts for e in r.parts):
                _check_lengths(node)
            raise
        has_arrays = any(isinstance(entry, np.ndarray) for row in rows for entry, _ in row)
        if (has_arrays or not rows) and node.text == "join":
            return self.arrays.joined([[entry for entry, _ in row] for row in rows])
        if len(rows) == 1 and node.kind == "rows" and has_arrays and len(rows[0]) == 1:
            return rows[0][0][0]
        if len(rows) < 2 or has_arrays:
            return self.arrays.stack([item for row in rows for item in row])
        _check_lengths(node)
        return self.arrays.stack([(self.arrays.stack(row), row[0][1]) for row in rows])

    def _tried(self, node: Node, place: Place) -> Value:
        try:
            return self.value(node, place)
        except ReadError:
            return MISSING

    def _values(self, nodes: tuple[Node, ...], place: Place) -> list[Value]:
        values = []
        for node in nodes:
            if node.kind == "starred":
                values += self.turns(node.parts[0], place)
            else:
                values.append(self.value(node, place))
        return values

    def _span(self, node: Node, place: Place) -> Value:
        """A range stays unexpanded."""
        if node.kind == "apply" and node.text == "same":
            return self._span(node.parts[0], place)
        if node.kind != "range":
            return self.value(node, place)
        first, step, last = (single(self.numeric(part, place)) for part in node.parts[:2] + (node.parts[2],)) if not self.task.takes_symbols else (single(self.numeric(node.parts[0], place)), single(self.numeric(node.parts[1], place)), single(self._tried(node.parts[2], place)))
        return Span.of(first, step, None if last is MISSING else last, has_last=True)

    def _call(self, node: Node, place: Place) -> Value:
        (callee, *arguments), bracket = node.parts, node.text
        name = callee.text if callee.kind == "name" else ""
        target = self.lookup(name, place) if name else self.value(callee, place)
        target = self._own_function(name) if target is MISSING else target
        if isinstance(target, Closure):
            try:
                return self._called(target, tuple(arguments), place)
            except ReadError:
                if (drawn := self._drawn(_word(name), node, tuple(arguments), place, True)) is None:
                    raise
                return drawn
        if target is None and f"{name}(" in "".join(self.program.definitions) and len(arguments) == 1:
            return self._mapped(name, arguments[0], node.line)
        if target is None and name:
            is_index = bracket == "[" and self.arrays.is_python
            constant = self.constant(name)
            is_call = not is_index and (constant is None or _word(name) == "im")
            if is_call and (self.functions.named(_word(name)) or self.task.takes_symbols):
                if (value := self._function(name, node, tuple(arguments), place)) is not MISSING:
                    return value
            target = self.free(name, node.line) if constant is None else constant
        if not isinstance(target, np.ndarray | list | Form | Patched | Span):
            # Only print has α(a + b) for a product.
            (argument,) = arguments
            return target if argument.kind == "colon" else self.value(Node("*", node.line, "", (callee, argument)), place)
        try:
            return self._part(target, node, place)
        except (UnfitError, ReadError, TypeError, ValueError) as error:
            if name and isinstance(target, Form) and target.names == [plain_name(name)] and bracket == "(":
                if not self.symbols.origins[plain_name(name)].is_drawn and "index" in str(error):
                    raise ReadError(f"the function {quoted(name)} is unknown", node.line) from None
            raise

    def _mapped(self, name: str, argument: Node, line: int) -> Value:
        """σ(a + bθ), where the paper gives σ(θ). It fixes i, fractions and the symbols."""
        images = {
            own[len(name) + 1 : -1]: self._name(own, line, self.top.end)
            for own in self.program.definitions
            if own.startswith(f"{name}(") and not any(n.kind == "call" for d in self.program.definitions[own] for n in d.value.walk())
        }
        images = {own: image for own, image in images.items() if not symbols_in(image)}
        inner = Evaluator(self.program, replace(self.task, settings={**self.task.settings, **images}))
        inner.symbols, inner.decimals = self.symbols, self.decimals
        value = inner.value(argument, inner.top.end)
        self.spend(inner.steps)
        self.used |= inner.used
        values = [argument, *(own.value for own in inner.used if isinstance(own, Assignment))]
        nodes = [node for own in values for node in own.walk()]
        is_rational = all(n.kind != "apply" or n.text in ("same", "negative") for n in nodes)
        is_rational &= all(n.parts[1].text.isdecimal() for n in nodes if n.kind == "^")
        if not (is_rational and inner.used_settings & images.keys()):
            raise UnfitError(f"it is not known what {name} does to this value; write the image out")
        return value

    def _own_function(self, name: str) -> Closure | None:
        """MATLAB finds a function wherever it stands in the file."""
        own = self.program.functions.get(name)
        return Closure(own, self.top.end) if own and own.sees == "never" else None

    def _called(
        self, closure: Closure, arguments: tuple[Node, ...], place: Place, result: int = 0
    ) -> Value:
        function = closure.function
        given: list[Callable[[], Value]] = []
        named = {}
        for node in arguments:
            if node.kind == "keyword":
                named[node.text] = cache(partial(self.value, node.parts[0], place))
            elif node.kind == "starred":
                stream = self._as_vector(self.value(node.parts[0], place), len(function.parameters) - len(function.defaults))
                given += [partial(lambda own: own, entry) for entry in stream]
            else:
                given.append(cache(partial(self.value, node, place)))
        named |= dict(zip(function.parameters, given, strict=False))
        lacking = set(function.parameters) - named.keys() - function.defaults.keys()
        if len(given) > len(function.parameters) or (arguments and lacking and function.sees != "never"):
            raise UnfitError(f"{quoted(function.name)} takes {len(function.parameters)} arguments")
        if self._calls > MAXIMUM_NESTING:
            raise UnfitError(f"functions nest deeper than the limit of {MAXIMUM_NESTING}")
        self._calls += 1
        try:
            frame = self.called(closure, named, place)
            own = function.results[result] if result < len(function.results) else None
            value = self.lookup(own, frame.end) if own in function.body.writers or own in function.parameters else MISSING
        finally:
            self._calls -= 1
        if value is MISSING:
            raise UnfitError(f"{quoted(function.name)} returns nothing")
        return value

    def _one_result(self, call: Node, which: int, place: Place) -> Value:
        name, arguments = (call.parts[0].text, call.parts[1:]) if call.kind == "call" else ("", ())
        if function := self._own_function(name):
            return self._called(function, arguments, place, which)
        if name == "deal":
            return self.value(arguments[which % len(arguments)], place)
        if name in ("meshgrid", "ndgrid"):
            axes = [np.ravel(self.numeric(node, place)) for node in (arguments * 2)[:2]]
            self._count(axes[0].size * axes[1].size)
            return np.meshgrid(*axes, indexing="xy" if name == "meshgrid" else "ij")[which]
        value = self.value(call, place)
        if name != "size":
            raise UnfitError("several results of this function are not read")
        return value[which]

    def _function(self, name: str, node: Node, arguments: tuple[Node, ...], place: Place) -> Value:
        """One that the text does not define. MISSING if the name may be an array of symbols."""
        word = _word(name)
        builtin = self.functions.named(word) if self.program.language != "latex" else None
        is_symbol = word == "n" and self.program.language != "mathematica" and self.task.takes_symbols
        if builtin and not is_symbol and word not in ("floor", "ceil", "mod", "int", "astype"):
            if word == "sum" and (name != word or node.kind == "method"):
                arguments = (Node("apply", node.line, "ravel", arguments),)
            value = self._builtin(builtin, arguments, place)
            self.types.check_call(name, builtin, node, arguments, partial(self._tried, place=place))
            return value
        if (drawn := self._drawn(word, node, arguments, place, False)) is not None:
            return drawn
        if builtin and not is_symbol:
            self.types.check_call(name, builtin, node, arguments, partial(self._tried, place=place))
            return self._builtin(builtin, arguments[: 1 if word == "astype" else None], place)
        if self.arrays.is_python or not arguments or any(n.kind == "string" for n in arguments):
            raise ReadError(f"the function {quoted(name)} is unknown", node.line)
        return MISSING

    def _drawn(
        self, word: str, node: Node, arguments: tuple[Node, ...], place: Place, is_own: bool
    ) -> Form | None:
        if not self.task.takes_symbols:
            return None
        nodes = [own.parts[0] if own.kind == "keyword" else own for own in arguments]
        values = [self._tried(own, place) for own in nodes]
        origin = drawn_by(word, node, values, self.symbols, self.arrays, is_own)
        return origin and self.symbols.drawn(origin)

    def _builtin(self, name: str, arguments: tuple[Node, ...], place: Place) -> Value:
        keywords = {
            node.text.replace("dim", "axis"): self.value(node.parts[0], place)
            for node in arguments
            if node.kind == "keyword" and node.text not in _IDLE_KEYWORDS
        }
        nodes = tuple(node for node in arguments if node.kind != "keyword")
        if len(nodes) > 1 and next(iter(nodes[0].names()), "") in _RINGS:
            nodes = nodes[1:]
        if len(nodes) > 1 and self.types.is_type(nodes[-1]):
            nodes = nodes[:-1]
        if name in ("zeros", "cell"):
            return self._blank(name, nodes, place)
        if name == "reshape" and self.task.takes_symbols:
            if isinstance(stream := self.value(nodes[0], place), Form | Patched):
                return self._reshaped(stream, nodes, keywords, place)
        values = self._values(nodes, place)
        if name in ("matmul", "dot") and len(values) == 2 and self.arrays.is_python:
            return self._step(Node("@", nodes[0].line), *values)
        if self.task.takes_symbols and values:
            if isinstance(values[0], Form) and name in ("ravel", "squeeze", "list"):
                return values[0]
            is_moved = name in ("diag", "kron", "sum", "fliplr", "flipud", "repmat", "blkdiag")
            is_batch = name in ("stack", "concatenate") and real(keywords.get("axis", 0)) > 0
            if (is_batch or (is_moved and any(isinstance(v, Form) for v in values))) and self.symbols.is_array(values):
                raise UnfitError(f"the size of {symbols_in(values)[0]} is not known")
            if name in ("diag", "reshape") and len(values) == 1 + (name == "reshape") * (len(values) - 1):
                self._check_scalar(values[0])
        return self.functions.call(name, values, keywords)

    def _check_scalar(self, value: Value) -> None:
        """U*s was taken for a multiple of U; but that is no matrix to be used as a vector."""
        names = symbols_in(value)
        is_whole = len(names) == 1 and not self.symbols.origins[names[0]].parent
        if is_whole and np.ndim(value) == 2 and min(value.shape) > 1 and names[0] not in self.task.arrays:
            raise VectorNeededError(names[0])

    def _sides(self, nodes: tuple[Node, ...], place: Place) -> list[int | None]:
        """None where a side is not known, or is too long for a codeword."""
        sides: list[int | None] = []
        for node in (own for n in nodes for own in (n.parts if n.kind == "list" else [n])):
            value = self._tried(node, place)
            if value is MISSING or symbols_in(value) or isinstance(value, str) or not np.size(value):
                sides += [] if isinstance(value, str) else [None]
            else:
                sides += [whole(side) for side in np.ravel(self.arrays.numeric(value))]
        is_bounded = self.task.takes_symbols
        return [None if s is None or s < 0 or (is_bounded and s > MAXIMUM_SIDE) else s for s in sides]

    def _blank(self, name: str, nodes: tuple[Node, ...], place: Place) -> Value:
        """An axis of unknown length starts empty, and grows as its parts are set."""
        if name == "cell":
            return []
        sides = self._sides(nodes, place)
        self._has_open_arrays |= None in sides
        return self.functions.call(name, [self.arrays.one * (side or 0) for side in sides], {})

    def _reshaped(
        self, stream: Form | Patched, nodes: tuple[Node, ...], keywords: dict[str, Value], place: Place
    ) -> Value:
        """With an unknown side it is a stream still, whose entries have other indices."""
        sides = self._sides(nodes[1:], place)
        if known := all(sides) and [side or 0 for side in sides]:
            vector = self._as_vector(stream, int(np.prod(known)))
            return self.functions.call("reshape", [vector, *(self.arrays.one * s for s in known)], keywords)
        if isinstance(stream, Patched):
            raise UnfitError("the sides of this array are not known")
        for name in stream.names:
            self.symbols.origins[name] = replace(self.symbols.origins[name], is_array=True)
        return Form(stream.coefficients, sides[1:] == [1] if 1 in sides else None)

    def _items(self, node: Node, shape: tuple[int, ...] | None, place: Place) -> list[Item]:
        """The subscripts of an array with this shape, or of a stream."""
        items: list[Item] = []
        for axis, own in enumerate(subscripts := node.parts[1:]):
            if own.kind == "colon":
                items.append(... if own.text and shape is not None else ALL)
            elif own.kind == "slice":
                bounds = [self.value(part, place) for part in own.parts[::2]]
                stop = self._tried(own.parts[1], place) if shape is None else self.value(own.parts[1], place)
                if shape is None or symbols_in([*bounds, stop]):
                    first, step = bounds[0] or self.arrays.zero, bounds[1] or self.arrays.one
                    is_from_end = not isinstance(stop, Form) and stop not in (None, MISSING) and real(stop) < 0
                    items.append(Span.of(first, step, None if stop is MISSING or is_from_end else stop, False))
                else:
                    items.append(slice(*(b if b is None else whole(b) for b in (bounds[0], stop, bounds[1]))))
            else:
                if shape is None:
                    end = self.symbols.named("end", Origin(first=MAXIMUM_SIDE))
                else:
                    sides = (int(np.prod(shape)),) if len(subscripts) == 1 else (*shape, 1, 1)
                    end = self.arrays.one * sides[min(axis, len(sides) - 1)]
                self._ends.append(end)
                try:
                    items.append(self._span(own, place))
                finally:
                    self._ends.pop()
        return items

    def _part(self, array: Value, node: Node, place: Place) -> Value:
        bracket, name = node.text, node.parts[0].text
        if isinstance(array, Form | Patched):
            items = self._items(node, None, place)
            if self.symbols.are_integers(items) and isinstance(array, Form):
                return self.symbols.drawn(Origin(node.line, is_array=self.symbols.is_array(items)))
            return self._entries(array, items)
        array = array.values() if isinstance(array, Span) else array
        items = self._items(node, (1, len(array)) if isinstance(array, list) else matlab_shape(array), place)
        moving = symbols_in([item.first if isinstance(item, Span) else item for item in items])
        if moving and not symbols_in(array):
            return drawn_from(name, self.arrays.numeric(array), items, self.symbols, node.line)
        if len(items) == 1 and bracket == "(":
            self._check_scalar(array)
        try:
            return self.arrays.part(array, bracket, [self._fixed(item) for item in items])
        except (IndexError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise UnfitError(f"{quoted(name)} has no such part, or none yet") from None

    def _entries(self, stream: Form | Patched, items: list[Item]) -> Value:
        if isinstance(stream, Form):
            return self.symbols.entries(stream, items)
        found = self.symbols.entries(stream.stream, items)
        entries = [stream.entries.get(entry.names[0], entry) for entry in np.ravel(found)]
        if all(item is ALL for item in items):
            return stream
        return single(np.array(entries, dtype=object).reshape(np.shape(found)))

    def _fixed(self, item: Item) -> Item:
        """A subscript with counters, as it is in the first block."""
        if isinstance(item, Span):
            count = 1 if item.count is None and whole(item.step) > 1 else item.count
            return Span(self._fixed(item.first), item.step, count)
        if not symbols_in(item):
            return item
        return np.reshape([self.symbols.position(own)[0] for own in np.ravel(item)], np.shape(item))

    def _with_part(self, statement: Assignment, target: Node, place: Place, old: Value) -> Value:
        name, bracket = statement.name, target.text
        value = self.value(statement.value, place)
        if old is MISSING:
            is_data = name in statement.value.names() and self.task.takes_symbols
            old = self.symbols.named(name) if is_data else [] if bracket != "(" else self.arrays.filled((0, 0), 0)
        if isinstance(old, Form | Patched):
            patched = old if isinstance(old, Patched) else Patched(old, {})
            items = self._items(target, None, place)
            places = np.ravel(self.symbols.entries(patched.stream, items))
            if all(item is ALL for item in items) or symbols_in([getattr(i, "first", i) for i in items]):
                raise UnfitError(f"the size of {quoted(name)} is not known")
            values = np.broadcast_to(np.ravel(self.arrays.numeric(value)), places.shape)
            changes = {own.names[0]: new for own, new in zip(places, values, strict=True)}
            return Patched(patched.stream, patched.entries | changes)
        is_streamed = self.task.takes_symbols and self.symbols.is_array(value)
        if not isinstance(old, list | np.ndarray):
            old = self.arrays.filled((1, 1), old)
        shape = (1, len(old)) if isinstance(old, list) else matlab_shape(old)
        items = self._items(target, None if is_streamed else shape, place)
        items = [Span(i.first, i.step, None) if is_streamed and isinstance(i, Span) and i.is_open else i for i in items]
        moving = [k for k, i in enumerate(items) if symbols_in(getattr(i, "first", i)) or getattr(i, "count", 0) is None]
        if moving and isinstance(old, np.ndarray) and not any(old.flat):
            # Of a frame, only the first block is made.
            axes = [1, 2, 0] if bracket == "(" and old.ndim == 3 else range(old.ndim)
            cut = [axes[k] for k in moving if k < old.ndim]
            old = old[tuple(slice(0) if axis in cut else ALL for axis in range(old.ndim))]
        self._has_open_arrays |= bool(moving)
        self.symbols.is_one_block |= bool(moving)
        self.types.check_store(name, statement, value)
        try:
            items = [self._fixed(item) for item in items]
            if np.size(value) == 0 and self.arrays.is_matlab and bracket == "(":
                raise UnfitError("deleting a part is not read")
            new = self.arrays.with_part(old, bracket, items, value, self._has_open_arrays)
        except (IndexError, ValueError, AttributeError) as error:
            if isinstance(error, InputError):
                raise
            raise UnfitError(f"{quoted(name)} has no such part, or the value does not fit it") from None
        if is_streamed and np.size(self.arrays.part(new, bracket, items)) != np.size(self.arrays.numeric(value)):
            raise UnfitError(f"the size of {symbols_in(value)[0]} is not known")
        return new


def has_free_names(program: Program, settings: Mapping[str, Term]) -> bool:
    """Whether it reads a name that it never sets, or has a function that may be an encoder."""
    evaluator = Evaluator(program, Task(FLOATS, takes_symbols=True))
    names = {node.text for node in program.nodes if node.kind == "name"}
    called = {node.parts[0].text for node in program.nodes if node.kind == "call"}
    known = {node.text for node in program.nodes if node.kind == "each"} | program.functions.keys()
    for own in program.body.walk(into_functions=True):
        if isinstance(own, Loop) or (isinstance(own, Assignment) and not own.is_example and own.name not in own.value.names()):
            known.add(own.name)
    for function in program.functions.values():
        is_helper = function.name in names and function.passage == (0, 0, 0)
        known = known | {*function.parameters} if is_helper else known - {*function.parameters}
    return any(
        evaluator.constant(name) is None
        and not (name in called and evaluator.functions.named(_word(name)))
        and not evaluator.types.is_type(Node("name", 0, name))
        and plain_name(name) not in settings
        for name in names - known - _RINGS - {"end", *_WORDS}
    )


def _word(name: str) -> str:
    """np.sqrt and Sqrt are both sqrt."""
    return name.rpartition(".")[2].lower()


def _star_of(program: Program) -> str:
    if program.language != "python":
        return {"mathematica": "entrywise", "plain": "unclear"}.get(program.language, "product")
    words = {_word(name) for name in program.indexed}
    if not words & {"matrix", "mat", "asmatrix", "bmat"} and not any(n.startswith("sympy.") or n.startswith("sp.") for n in program.indexed if _word(n) in ("eye", "diag", "zeros")):
        return "entrywise"
    return "unclear" if any(re.match(r"(np|numpy)\.(as)?array", n) for n in program.indexed) else "product"


def _check_lengths(matrix: Node) -> None:
    first = len(matrix.parts[0].parts)
    for number, row in enumerate(matrix.parts, start=1):
        if len(row.parts) != first:
            entries = "one entry" if len(row.parts) == 1 else f"{_spelled(len(row.parts))} entries"
            cause = f"ragged: row {number} has {entries}, and row 1 has {_spelled(first)}"
            raise ReadError(cause, row.line) from None


def _spelled(count: int) -> str:
    return ("one", "two", "three", "four")[count - 1] if count < 5 else str(count)


def _placed(error: Exception, node: Node) -> Exception:
    if isinstance(error, InputError):
        return error
    if isinstance(error, NotLinearError):
        return ParameterError(str(error), node.line, error.names)
    if isinstance(error, ArithmeticError):
        return ReadError("a number is infinite or too large", node.line)
    cause = str(error) if isinstance(error, UnfitError) else "these values do not fit together"
    return ReadError(cause, node.line)
