"""Where NumPy's types give other numbers than arithmetic does, the text is refused.

An array of reals drops the imaginary part of what is stored in it, and the root of a negative real
is NaN. Types are judged from the text, so a doubt leads to a refusal and never to a wrong number.
"""

import re
from collections.abc import Callable

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import Value
from latcode.formats.readers.evaluation.arrays import UnfitError
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.parsing.tree import Assignment, Node, Program, last_word

WHOLE, REAL, COMPLEX = range(3)

_TYPE = re.compile(
    r"(?:\w+\.)?(?:(u?int\d*|bool_?)|(float\d*|double)|(complex\w*|c(?:float|double)|object))"
)
_MAKES_REALS = {"sqrt", "exp", "cos", "sin"}
_DROPS_IMAGINARY = {"real", "imag", "abs"}


class NumPyTypes:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.applies = program.language == "python"
        self._types: dict[tuple[str, int], int] = {}

    def is_type(self, node: Node) -> bool:
        return self.applies and node.kind == "name" and bool(_TYPE.fullmatch(node.text))

    def check_store(self, name: str, statement: Assignment, value: Value) -> None:
        definitions = self._definitions(name, statement.line) if self.applies else []
        if definitions and definitions[0].value.kind not in ("list", "each"):
            own = self._of_name(name, statement.line)
            self._check_fits(own, value, f"{name} is not made with dtype=complex")

    def check_call(
        self,
        name: str,
        builtin: str,
        call: Node,
        arguments: tuple[Node, ...],
        value_of: Callable[[Node], Value],
    ) -> None:
        if not self.applies or not arguments:
            return
        if builtin == "array" and (named := self._named_type(call)) is not None:
            self._check_fits(named, value_of(arguments[0]), "its type is not complex")
        is_symbolic = re.match(r"sp\.|sympy\.", name) or "." not in name
        if builtin in ("sqrt", "log", "acos", "asin") and not is_symbolic:
            takes_reals = "cmath" in name or "emath" in name or "scimath" in name
            self._check_cut(builtin, arguments[0], value_of(arguments[0]), takes_reals)

    def check_power(self, power: Node, base: Value, exponent: Value) -> None:
        if not self.applies or symbols_in([base, exponent]):
            return
        if any(complex(own) != round(complex(own).real) for own in np.ravel(exponent)):
            # Python's own numbers turn complex where NumPy's turn to NaN.
            nodes = [n for own in self._sources(power, set()) for n in own.walk()]
            is_own = not np.ndim(base) and not any(n.kind in ("call", "method") for n in nodes)
            has_complex = self._of(power.parts[1], power.line) == COMPLEX
            self._check_cut("a power", power.parts[0], base, is_own or has_complex)

    def _check_cut(self, what: str, node: Node, value: Value, takes_reals: bool) -> None:
        """On the cut, a complex number's sign of zero decides, unless 0j was added last."""
        if symbols_in(value) or (
            not isinstance(value, np.ndarray | list) and not hasattr(value, "__complex__")
        ):
            return
        numbers = np.array(value, dtype=complex)
        beyond = abs(numbers.real) > 1 if what in ("acos", "asin") else numbers.real < 0
        if not (beyond & (abs(numbers.imag) < 1e-14 * abs(numbers.real))).any():
            return
        is_real = self._of(node, node.line) < COMPLEX
        is_made = node.kind == "+" and node.parts[1].text in ("0j", "0.0j", "0.j")
        is_made |= node.kind == "call" and node.parts[0].text == "complex" and len(node.parts) == 2
        if what in ("acos", "asin") or not (takes_reals if is_real else is_made):
            raise UnfitError(
                f"NumPy gives NaN or either sign for {what} of this number; add 0j to it"
            )

    def _check_fits(self, own: int, value: Value, cause: str) -> None:
        if own == COMPLEX:
            return
        for entry in np.ravel(np.array(value, dtype=object)):
            number = 1j if isinstance(entry, Form) else complex(entry)
            if isinstance(entry, Form) and own == REAL:
                number = max(
                    (complex(t) for t in entry.coefficients.values()), key=lambda z: abs(z.imag)
                )
            if number.imag or (own == WHOLE and number.real % 1):
                raise UnfitError(f"{cause}, so NumPy would drop a part of this value")

    def _named_type(self, call: Node) -> int | None:
        for node in call.parts[1:]:
            own = node.parts[0] if node.kind == "keyword" and node.text == "dtype" else node
            if own.kind in ("name", "string") and (match := _TYPE.fullmatch(own.text)):
                return (match.lastindex or 1) - 1
            if own is not node:
                return COMPLEX
        return None

    def _definitions(self, name: str, line: int) -> list[Assignment]:
        found = [own for own in self.program.definitions.get(name, []) if own.line <= line]
        fresh = [k for k, own in enumerate(found) if not own.is_update]
        return found[fresh[-1] if fresh else 0 :]

    def _sources(self, node: Node, seen: set[str]) -> list[Node]:
        found = [node]
        for name in node.names() - seen:
            seen.add(name)
            found += [
                n
                for own in self._definitions(name, node.line)
                for n in self._sources(own.value, seen)
            ]
        return found

    def _of_name(self, name: str, line: int) -> int:
        """Data that the text does not make may be complex."""
        if (name, line) not in self._types:
            self._types[name, line] = WHOLE
            types = [self._of(own.value, own.line) for own in self._definitions(name, line)]
            self._types[name, line] = max(types, default=COMPLEX)
        return self._types[name, line]

    def _of(self, node: Node, line: int) -> int:
        name, parts = node.text, node.parts
        if node.kind == "number":
            return COMPLEX if "j" in name else WHOLE if name.isdecimal() else REAL
        if node.kind == "name":
            return REAL if name.endswith((".pi", ".e")) else self._of_name(name, line)
        if node.kind == "call":
            is_index = name == "["
            name, parts = ("", parts[:1]) if is_index else (parts[0].text, parts[1:])
        if node.kind in ("call", "method") and name:
            if (named := self._named_type(node)) is not None:
                return named
            if re.match(r"sp\.|sympy\.|cmath\.|complex", name) or name in self.program.functions:
                return COMPLEX
        if (word := last_word(name)) in ("zeros", "ones", "eye", "empty", "identity"):
            return REAL
        own = max((self._of(part, line) for part in parts), default=WHOLE)
        if word in _DROPS_IMAGINARY:
            return min(own, REAL)
        return max(own, REAL) if word in _MAKES_REALS or node.kind == "/" else own
