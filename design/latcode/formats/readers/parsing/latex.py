r"""One formula of LaTeX as a tree, by the conventions of print.

Letters side by side are factors, a root of odd degree is real, and `\bar{x}` is a conjugate unless
a formula defines it.
"""

import re
from dataclasses import dataclass, field

from latcode.formats.readers.parsing.documents import MATRICES, OPENERS, RELATIONS, Formula
from latcode.formats.readers.parsing.expressions import SUM, Parser
from latcode.formats.readers.parsing.tokens import Token
from latcode.formats.readers.parsing.tree import MAXIMUM_NESTING, Node, applied, plain_name
from latcode.runtime.errors import InputError, quoted

MAXIMUM_STEPS = 1 << 21

_GREEK = re.compile(
    r"\\(var)?(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|rho|sigma"
    r"|tau|upsilon|phi|chi|psi|omega|ell)",
    re.I,
)
_BOLD = {r"\mathbf", r"\boldsymbol", r"\bm", r"\textbf", r"\pmb", r"\vec", r"\underline"}
_FONTS = {f"\\math{font}" for font in ("it", "cal", "sf", "rm", "frak", "scr", "tt")}
_FONTS |= {*_BOLD, r"\operatorname"}
_ACCENTS = {r"\tilde": "tilde", r"\widetilde": "tilde", r"\hat": "hat", r"\widehat": "hat"}
_ACCENTS |= {r"\check": "check", r"\breve": "breve", r"\bar": "bar", r"\overline": "bar"}
_FUNCTIONS = {name: name for name in ("cos", "sin", "tan", "exp", "diag", "atan", "conj")}
_FUNCTIONS |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ln": "log"}
_FUNCTIONS |= {"Re": "real", "Im": "imag", "blkdiag": "diag"}
_SUFFIXES = {"*": "conj", "T": "transpose", r"\top": "transpose", r"\intercal": "transpose"}
_SUFFIXES |= {"H": "ctranspose", r"\dagger": "ctranspose", r"\dag": "ctranspose"}
_SUFFIXES |= {r"\circ": "deg2rad"}
_STOPS = {"&", "\\\\", ",", "", *RELATIONS, *OPENERS.values()}


@dataclass
class Vocabulary:
    """What the left sides of a paper's equations define, and what parsing it has cost."""

    names: set[str] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)
    matrices: set[str] = field(default_factory=set)
    bold: set[str] = field(default_factory=set)
    steps: int = 0


class LatexParser(Parser):
    """`indices` has the values of letters in subscripts, as in a sum."""

    def __init__(
        self, formula: Formula, known: Vocabulary, indices: dict[str, int] | None = None
    ) -> None:
        super().__init__([*formula, Token("end", "", formula[-1].line)], "latex")
        self.known, self.indices, self.bars = known, dict(indices or {}), 0

    def whole(self) -> Node:
        opened = []
        for token in self.tokens:
            if token.text in OPENERS:
                opened.append(token)
            elif token.text in OPENERS.values() and (
                not opened or OPENERS[opened.pop().text] != token.text
            ):
                self.fail(f"'{token.text}' closes nothing that is open", token.line)
        if opened:
            self.fail(f"'{opened[-1].text}' is never closed", opened[-1].line)
        value = self.expression()
        self.expect("")
        return value

    def head(self) -> tuple[str, list[str]] | None:
        """The name that the formula is, with its parameters."""
        name = self.name()
        parameters = self._listed_names() if self.next.text == "(" else []
        return (
            (name, parameters) if name and parameters is not None and not self.next.text else None
        )

    def take(self) -> Token:
        self.known.steps += 1
        if self.known.steps > MAXIMUM_STEPS:
            raise InputError(f"its formulas have more than the limit of {MAXIMUM_STEPS} words")
        return super().take()

    def operator(self, left: Node) -> str | None:
        word = self.next.text
        if word == "*" and self.ahead().text in _STOPS:
            self.fail("a conjugate is written with a raised star, as in s_1^*")
        if word in _STOPS or (word == "|" and self.bars):
            return None
        if word == r"\cdot":
            self.tokens[self.position] = self.next._replace(text="*")
        return self.next.text if self.next.text in self.levels else "*"

    def joined(self, sign: str, left: Node, right: Node, is_written: bool) -> Node:
        if left.kind == "/" and not is_written:
            first = next(node for node in right.walk() if node.kind != "^")
            is_constant = first.text in ("pi", "sqrt") or first.text in self.known.names
            if is_constant and first.text not in self.known.matrices:
                self.fail(r"a/bc could be a/(bc) or (a/b)c; write it with \frac", right.line)
        return super().joined(sign, left, right, is_written)

    def power(self) -> Node:
        value = self._atom()
        while self.accept("^"):
            start, raw = self.position, "".join(self._raw_argument())
            if raw in _SUFFIXES:
                value = applied(_SUFFIXES[raw], value)
            else:
                self.position = start
                value = Node("^", value.line, "", (value, self._argument()))
        return value

    def name(self) -> str | None:
        """A letter with its accents, primes and subscripts; else None, with nothing taken."""
        start, name, braces, is_bold = self.position, "", 0, False
        while self.next.text in (*_FONTS, *_ACCENTS, "{", r"\Delta") and braces < 9:
            if self.next.text == r"\Delta" and not self.ahead().text.lstrip("\\{").isalpha():
                break
            word = self.take().text
            name += {r"\Delta": "Delta", r"\mathcal": "cal", **_ACCENTS}.get(word, "")
            braces, is_bold = braces + (word == "{"), is_bold or word in _BOLD
        letter = self.take().text
        if not (_GREEK.fullmatch(letter) or (len(letter) == 1 and letter.isalpha())):
            self.position = start
            return None
        name, upper = name + plain_name(letter), list[Token]()
        while self.next.text in ("_", "'", "^") or (braces and self.next.text == "}"):
            before, word = self.position, self.take().text
            if word == "^":
                raw = "".join(self._raw_argument())
                if raw in ("R", "I", "Q", "re", "im", "'") or re.fullmatch(r"\(\w\)", raw):
                    upper_name = raw.strip("()").replace("'", "p")
                    lower = f"_{self._script()}" if self.accept("_") else ""
                    name += f"{lower}_{self.indices.get(upper_name, upper_name)}"
                elif self.next.text == "_" and not upper:
                    # s^*_1 is s_1^*, so the two change places.
                    upper = self.tokens[before : self.position]
                    del self.tokens[before : self.position]
                    self.position = before
                else:
                    self.position = before
                    break
            braces -= word == "}"
            name += "p" if word == "'" else f"_{self._script()}" if word == "_" else ""
        self.tokens[self.position : self.position] = upper
        if braces:
            self.position = start
            return None
        self.known.bold |= {plain_name(name)} if is_bold else set()
        return plain_name(name)

    def _script(self) -> str:
        return "_".join(map(self._subscript, "".join(self._raw_argument()).split(",")))

    def _subscript(self, text: str) -> str:
        """Within a sum, 2k-1 is a number."""
        affine = re.fullmatch(r"(\d{0,3})([a-z])([-+]\d{1,3})?([IQR]?)", text)
        if affine and affine[2] in self.indices:
            number = int(affine[1] or 1) * self.indices[affine[2]] + int(affine[3] or 0)
            return f"{number}{affine[4]}"
        if len(text) < 3:
            text = "".join(str(self.indices.get(letter, letter)) for letter in text)
        return text.replace("\\cdot", "x").replace("\\", "")

    def _raw_argument(self) -> list[str]:
        parts, depth = [], 0
        while self.next.text:
            word = self.take().text
            depth += (word == "{") - (word == "}")
            parts += [] if word in ("{", "}") or word in _FONTS else [word]
            if depth <= 0 and word not in _FONTS:
                break
        return parts

    def _listed_names(self) -> list[str] | None:
        names: list[str | None] = []
        while self.accept("," if names else "("):
            names.append(self.name())
        return [name or "" for name in names] if all(names) and self.accept(")") else None

    def _argument(self) -> Node:
        r"""One digit or letter, or a group: \frac12 is a half."""
        if self.next.text.isdecimal():
            return Node("number", self.next.line, self.take().text)
        if self.next.text.isalpha() or _GREEK.fullmatch(self.next.text):
            return self._use(plain_name(self.take().text), has_arguments=False)
        return self._atom()

    def _atom(self) -> Node:
        self.depth += 1
        if self.depth > 2 * MAXIMUM_NESTING + 2:
            self.fail(f"brackets nest deeper than the limit of {MAXIMUM_NESTING}")
        value = self._bare_atom()
        self.depth -= 1
        return value

    def _bare_atom(self) -> Node:
        if self.next.text[:1].isdecimal():
            return self._digits()
        if (function := self._function_name()) is not None:
            return self._function(function)
        if (name := self.name()) is not None:
            return self._use(name)
        kind, word, line, _ = self.next
        if word == r"\dots":
            self.fail("dots are not read; write every entry out")
        if word in _STOPS or not (word[0] == "\\" or word in (*OPENERS, "|")):
            self.out_of_place()
        self.take()
        if word == r"\begin":
            return self._matrix(kind, line)
        if word in OPENERS or word == "|":
            return self._group(word)
        if word == r"\pi":
            return Node("name", line, "pi")
        if word == r"\frac":
            return applied("same", Node("/", line, "", (self._argument(), self._argument())))
        if word == r"\sqrt":
            degree = self._atom() if self.next.text == "[" else None
            return (
                applied("root", self._argument(), degree)
                if degree
                else applied("sqrt", self._argument())
            )
        if word == r"\sum":
            return self._series(line)
        if word == r"\underbrace":
            value = self._atom()
            if self.accept("_"):
                self._raw_argument()
            return value
        if word in _FONTS or _ACCENTS.get(word) == "bar":
            inside = self._atom()
            if word in _FONTS and self.accept("_"):
                self._raw_argument()
            return inside if word in _FONTS else applied("overline", inside)
        self.fail(f"the command {word[:30]} is not read", line)

    def _group(self, opening: str) -> Node:
        """With commas it is a row."""
        outer, self.bars = self.bars, int(opening == "|")
        items = [self.expression()]
        while opening in "([" and self.accept(","):
            items.append(self.expression())
        self.expect(OPENERS.get(opening, "|"))
        self.bars = outer
        if len(items) == 1:
            return applied("abs" if opening == "|" else "same", items[0])
        return Node(
            "matrix", items[0].line, "join", (Node("row", items[0].line, "", tuple(items)),)
        )

    def _digits(self) -> Node:
        line, digits = self.next.line, self.take().text
        while self.next.text[:1].isdecimal() and "." not in digits:
            digits += self.take().text
        # Exports write 1e-05, which no paper would mean as a product.
        ahead = "".join(token.text for token in self.tokens[self.position : self.position + 6])
        if exponent := re.match(r"e[-+]\d\d\d?(?![\d.])", ahead):
            digits += "".join(self.take().text for _ in exponent[0])
        return Node("number", line, digits)

    def _function_name(self) -> str | None:
        start, word = self.position, self.next.text
        if word[1:] in _FUNCTIONS and word[0] == "\\":
            return _FUNCTIONS[self.take().text[1:]]
        if word in _FONTS and (name := "".join(self._raw_argument())) in _FUNCTIONS:
            return _FUNCTIONS[name]
        self.position = start
        return None

    def _function(self, name: str) -> Node:
        r"""Without brackets it takes one factor, as in \cos\theta, \cos 2\theta or \cos\pi/4."""
        power = self._argument() if self.accept("^") else None
        if power and [node.text for node in power.walk()] == ["same", "negative", "1"]:
            name, power = f"a{name}", None
        if self.next.text in ("(", "[", r"\{"):
            inside = self._arguments()
        else:
            factor = self.power()
            is_angle = self.next.text == r"\pi" or _GREEK.fullmatch(self.next.text)
            if factor.kind == "number" and is_angle:
                factor = Node("*", factor.line, "", (factor, self.power()))
            if "pi" in factor.names() and self.accept("/"):
                factor = Node("/", factor.line, "", (factor, self.power()))
            inside = [factor]
        value = applied(name, *inside)
        return Node("^", value.line, "", (value, power)) if power else value

    def _arguments(self) -> list[Node]:
        closer, items = OPENERS[self.take().text], [self.expression()]
        while self.accept(","):
            items.append(self.expression())
        self.expect(closer)
        return items

    def _use(self, name: str, has_arguments: bool = True) -> Node:
        start, line = self.position, self.tokens[self.position - 1].line
        node = Node("name", line, name)
        if has_arguments and self.next.text in ("(", "[") and self.next.text:
            names = self._listed_names() if self.next.text == "(" else None
            if names and (whole := f"{name}({','.join(names)})") in self.known.names:
                return Node("name", line, whole)
            self.position = start
            is_index = self.ahead().text.isdecimal() and self.ahead(2).text in (")", "]")
            is_free = name not in self.known.names and name not in ("i", "j")
            if name in self.known.functions or (is_free and (is_index or name in ("sigma", "tau"))):
                return Node("call", line, "(", (node, *self._arguments()))
        if name in self.known.names or name in self.known.functions:
            return node
        if name.startswith("bar"):
            return applied("overline", self._use(name.removeprefix("bar"), has_arguments=False))
        if side := re.fullmatch(r"I(\d+)(x\1)?", name):
            return applied("eye", Node("number", line, side[1]))
        if name == "I":
            self.fail("give the size of the identity matrix, as in I_2", line)
        if name in self.indices and name not in ("i", "j"):
            return Node("number", line, str(self.indices[name]))
        return node

    def _matrix(self, environment: str, line: int) -> Node:
        if environment not in MATRICES:
            self.fail(f"the environment {quoted(environment)} is no matrix")
        if environment == "array":
            self._raw_argument()
        outer, self.bars, rows = self.bars, 0, []
        while not self.accept(r"\end"):
            # Markdown doubles the backslashes, which leaves an empty row.
            if self.accept("\\\\"):
                continue
            entries = [self.expression()]
            while self.accept("&"):
                entries.append(self.expression())
            rows.append(Node("row", entries[0].line, "", tuple(entries)))
            if self.next.text != r"\end":
                self.expect("\\\\")
        self.bars = outer
        return Node("matrix", line, "join", tuple(rows))

    def _series(self, line: int) -> Node:
        r"""\sum_{k=1}^{4}, or \sum_k over the k of B_1, B_2, … that are defined."""
        self.expect("_")
        index, _, first = "".join(self._raw_argument()).partition("=")
        last = "".join(self._raw_argument()) if self.accept("^") else ""
        if not re.fullmatch(r"\d{1,3}", last):
            numbers = [re.fullmatch(r"[A-Z](\d{1,3})", name) for name in self.known.names]
            last = str(max((int(number[1]) for number in numbers if number), default=-1))
        if not re.fullmatch(r"\d{0,3}", first) or int(last) < int(first or 1):
            self.fail(r"a sum needs bounds that are numbers, as in \sum_{k=1}^{4}", line)
        start, terms = self.position, []
        for value in range(int(first or 1), int(last) + 1):
            self.position, self.indices[index] = start, value
            terms.append(self.expression(SUM))
        del self.indices[index]
        return applied("total", *terms)
