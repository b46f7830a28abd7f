"""Expressions by a table of precedence: the common part, and that of scripts and listings."""

import re
from collections.abc import Collection
from typing import NoReturn

from latcode.formats.readers.parsing.tokens import Token
from latcode.formats.readers.parsing.tree import MAXIMUM_NESTING, Node, ReadError, applied
from latcode.runtime.errors import quoted

LONGEST_NUMBER = 400
CLOSERS = {"(": ")", "[": "]", "{": "}"}
ENDS = ("\n", ";", "")

# A higher level binds tighter. Signs and powers are above them all.
RANGE, SUM, PRODUCT = 4, 5, 6
_COMMON = {"||": 1, "|": 1, "&&": 2, "&": 2} | dict.fromkeys(["==", "~=", "<", "<=", ">", ">="], 3)
_COMMON |= {"+": SUM, "-": SUM} | dict.fromkeys(["*", "/", ".*", "./", "⊗"], PRODUCT)
PRECEDENCE = {
    "matlab": _COMMON | {":": RANGE, "\\": PRODUCT},
    "mathematica": _COMMON | {".": PRODUCT + 1},
    "plain": _COMMON | {":": RANGE, "@": PRODUCT},
    "latex": {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "⊗": PRODUCT},
}
_UNITS = ("i", "j", "I", "J", "pi")


class Parser:
    """A language says what an operand is, and when two of them side by side are a product."""

    def __init__(self, tokens: list[Token], language: str) -> None:
        self.tokens, self.language, self.levels = tokens, language, PRECEDENCE[language]
        self.position = self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def ahead(self, count: int = 1) -> Token:
        return self.tokens[min(self.position + count, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.tokens[self.position]
        self.position += token.kind != "end"
        return token

    def accept(self, text: str) -> bool:
        return self.next.text == text and bool(self.take())

    def expect(self, *texts: str) -> None:
        if self.next.text not in texts:
            self.out_of_place()
        self.take()

    def fail(self, cause: str, line: int | None = None) -> NoReturn:
        raise ReadError(cause, line or self.next.line)

    def out_of_place(self) -> NoReturn:
        text = self.next.text
        self.fail(f"{quoted(text)} is out of place" if text.strip() else "it ends too early")

    def expression(self, level: int = 0) -> Node:
        left = self.operand()
        while (sign := self.operator(left)) and self.levels[sign] > level:
            is_written = self.accept(sign)
            left = self.joined(sign, left, self.expression(self.levels[sign]), is_written)
        return left

    def operand(self) -> Node:
        self.depth += 1
        try:
            if self.depth > MAXIMUM_NESTING + 1:
                self.fail(f"brackets nest deeper than the limit of {MAXIMUM_NESTING}")
            is_negative = self.signs()
            value = self.power()
        finally:
            self.depth -= 1
        return applied("negative", value) if is_negative else value

    def signs(self) -> bool:
        is_negative = False
        while self.next.text in ("+", "-", "\n"):
            is_negative ^= self.take().text == "-"
        return is_negative

    def joined(self, sign: str, left: Node, right: Node, is_written: bool) -> Node:
        return Node(sign, right.line, "", (left, right))

    def operator(self, left: Node) -> str | None:
        raise NotImplementedError

    def power(self) -> Node:
        raise NotImplementedError


class ScriptParser(Parser):
    """In a row, spaces part the entries by MATLAB's rule: `1 -2` is two, and `1 - 2` is one.

    `assigned` has the names that get a value somewhere, and so are no symbols. `is_certain` says
    that the language is known, and was not guessed from the brackets.
    """

    def __init__(
        self,
        tokens: list[Token],
        language: str,
        assigned: Collection[str] = (),
        is_certain: bool = False,
    ) -> None:
        super().__init__(tokens, language)
        self.assigned, self.is_certain = assigned, is_certain
        self.spaces_part = self.has_commas = self.in_matlab_brackets = False

    def operator(self, left: Node) -> str | None:
        token, is_apart = self.next, self.spaces_part and self.next.spaced
        if token.text in self.levels:
            is_sign = is_apart and token.text in "+-" and not self.ahead().spaced
            return None if is_sign else token.text
        if token.text == "{" and self.language == "mathematica":
            return None if self.spaces_part or left.kind == "matrix" else "*"
        if token.kind != "name" and token.text not in ("(", "√"):
            return None
        # Between commas, 2 s1 is a product although MATLAB would see two entries.
        before = self.tokens[self.position - 1]
        is_factor = before.text not in ("0", "]", "'") and not self._is_symbol(before)
        is_product = self.has_commas and is_factor and self._is_symbol(token)
        return "*" if is_product or not is_apart else None

    def joined(self, sign: str, left: Node, right: Node, is_written: bool) -> Node:
        if sign != ":":
            return Node("@" if sign == "." else sign, right.line, "", (left, right))
        if left.kind == "range" and left.text == "open":
            return Node("range", left.line, "", (left.parts[0], left.parts[2], right))
        return Node("range", left.line, "open", (left, Node("number", left.line, "1"), right))

    def signs(self) -> bool:
        sign, after = self.next.text, self.ahead()
        is_doubled = sign in ("+", "-") and after.text == sign and not after.spaced
        if is_doubled and self.is_certain and self.ahead(2).kind == "name":
            self.fail(f"{sign * 2} changes a variable in Octave, but not in MATLAB")
        return super().signs()

    def power(self) -> Node:
        """MATLAB takes powers and transposes from the left; all others nest powers to the right."""
        value = self._indexed()
        while True:
            token = self.next
            if token.text in ("'", ".'") and not (token.spaced and self.spaces_part):
                value = applied("ctranspose" if self.take().text == "'" else "transpose", value)
            elif token.text == "^*" or (token.text == "*" and self._star_conjugates()):
                self.take()
                value = applied("conj", value)
            elif token.text in ("^", ".^", "**"):
                self.take()
                is_matlab = self.language == "matlab" or self.in_matlab_brackets
                if is_matlab and token.text != "**":
                    is_negative, exponent = self.signs(), self._indexed()
                    exponent = applied("negative", exponent) if is_negative else exponent
                else:
                    exponent = self.operand()
                value = Node(token.text.replace("**", "^"), token.line, "", (value, exponent))
            else:
                return value

    def row(self, closer: str) -> Node:
        """The entries up to a semicolon, the closer, or a line end that no comma bridges."""
        outer, entries = (self.spaces_part, self.has_commas), []
        is_matlab = self.language == "matlab" and closer == "]"
        self.has_commas = self._has_comma()
        self.spaces_part = is_matlab or not self.has_commas
        while True:
            entries.append(self.expression())
            if closer and self.next.text == "\n" and self._after_line_ends().text == ",":
                self.skip_line_ends()
            if self.accept(","):
                # In MATLAB's single brackets a line's end starts a row even after a comma.
                if closer and (closer != "]" or (self.depth > 1 and not is_matlab)):
                    self.skip_line_ends()
                if self.next.text == ",":
                    self.fail("an entry is missing between two commas")
            elif not self.spaces_part and self.next.text not in (*ENDS, closer):
                self.fail(f"{quoted(self.next.text)} is out of place; is a comma missing?")
            if self.next.text in (*ENDS, closer):
                text = "," if self.has_commas else ""
                self.spaces_part, self.has_commas = outer
                return Node("row", entries[0].line, text, tuple(entries))

    def skip_line_ends(self) -> None:
        while self.accept("\n"):
            pass

    def _is_symbol(self, token: Token) -> bool:
        return token.kind == "name" and token.text not in self.assigned and token.text not in _UNITS

    def _star_conjugates(self) -> bool:
        """As in [a b; -b* a*]: no factor follows, or a gap parts two symbols of a row."""
        before, after = self.tokens[self.position - 1], self.ahead()
        if before.kind == "number":
            return False
        if after.text in (",", ";", "]", ")", "}"):
            return True
        if self.next.spaced or after.text in ENDS:
            return not self.next.spaced
        entry = self.ahead(2) if after.text in ("+", "-") else after
        is_entry = self._is_symbol(entry) or entry.text in ("0", "i", "j")
        return after.spaced and self._is_symbol(before) and is_entry

    def _indexed(self) -> Node:
        value = self._atom()
        while value.kind != "number":
            token, is_name = self.next, value.kind == "name"
            is_unit = value.text in _UNITS and value.text not in self.assigned
            is_indexable = (is_name and not is_unit) or value.kind == "call"
            if token.text in CLOSERS and is_indexable and not (token.spaced and self.spaces_part):
                if self._is_factor(value, token):
                    break
                value = self._call(value)
            elif token.text == "." and self.ahead().kind == "name" and self._has_fields():
                self.take()
                name = self.take().text
                if name in ("T", "H") and value.text in self.assigned and not self.is_certain:
                    value = applied("transpose" if name == "T" else "ctranspose", value)
                elif is_name:
                    value = value._replace(text=f"{value.text}.{name}")
                else:
                    self.fail(f"the field {quoted(name)} of an array is not read")
            elif token.text == "@" and is_name and self.language == "mathematica":
                self.take()
                value = Node("call", token.line, "[", (value, self.operand()))
            else:
                break
        return value

    def _is_factor(self, left: Node, bracket: Token) -> bool:
        """Mathematica calls with square brackets alone, and typed text has s1 (1 + i)."""
        if self.language == "mathematica":
            is_function = left.kind == "name" and re.fullmatch("[A-Za-z]{3,}", left.text)
            return bracket.text == "{" or (bracket.text == "(" and not is_function)
        is_symbol = re.fullmatch(r"[a-z](_?\d+)?", left.text) and left.text not in self.assigned
        return bool(is_symbol and bracket.text == "(" and bracket.spaced and not self.is_certain)

    def _has_fields(self) -> bool:
        return self.language != "mathematica" and not (self.next.spaced or self.ahead().spaced)

    def _call(self, callee: Node) -> Node:
        bracket = self.take().text
        if bracket == "[" and self.language == "mathematica" and self.accept("["):
            arguments, bracket = self._arguments("]"), "[["
            self.expect("]")
        else:
            arguments = self._arguments(CLOSERS[bracket])
        return Node("call", callee.line, bracket, (callee, *arguments))

    def _arguments(self, closer: str) -> list[Node]:
        outer, self.spaces_part, arguments = self.spaces_part, False, []
        self.skip_line_ends()
        while not self.accept(closer):
            token = self.next
            if token.text in (":", "All") and self.ahead().text in (",", closer):
                arguments.append(Node("colon", self.take().line))
            elif token.kind == "name" and self.ahead().text == "=":
                self.position += 2
                arguments.append(Node("keyword", token.line, token.text, (self.expression(),)))
            else:
                arguments.append(self.expression())
            self.skip_line_ends()
            if not self.accept(",") and self.next.text != closer:
                self.fail(f"{closer!r} is missing")
            self.skip_line_ends()
        self.spaces_part = outer
        return arguments

    def _atom(self) -> Node:
        token = self.next
        if token.kind not in ("number", "name", "string") and token.text not in "([{√~!":
            self.out_of_place()
        self.take()
        if token.kind == "number":
            return self._number(token)
        if token.kind in ("name", "string"):
            text = token.text[1:-1] if token.kind == "string" else token.text
            return Node(token.kind, token.line, text)
        if token.text in ("√", "~", "!"):
            return applied("sqrt" if token.text == "√" else "not", self.operand())
        if token.text == "(":
            items = self._arguments(")")
            if len(items) == 1:
                return Node("apply", token.line, "same", tuple(items))
            # C++ streams write a complex number as (re,im).
            return Node("apply", token.line, "pair", tuple(items))
        return self._brackets(token) if token.text else self.out_of_place()

    def _number(self, token: Token) -> Node:
        if len(token.text) > LONGEST_NUMBER:
            self.fail(f"a number is longer than the limit of {LONGEST_NUMBER} digits")
        # A suffix binds tighter than a division: 1/2i is -i/2. Mathematica's I is a factor.
        if self.next.text in ("i", "j", "J") and not self.next.spaced:
            self.take()
            return Node("number", token.line, token.text + "j")
        return Node("number", token.line, token.text)

    def _brackets(self, opening: Token) -> Node:
        closer, rows, outer = CLOSERS[opening.text], [], self.in_matlab_brackets
        self.in_matlab_brackets = closer == "]" and self.depth == 1 and self.next.text != "["
        while not self.accept(closer):
            if self.next.kind == "end":
                self.fail(f"{opening.text!r} is never closed", opening.line)
            if not (self.accept("\n") or self.accept(";")):
                rows.append(self.row(closer))
        self.in_matlab_brackets = outer
        entries = tuple(entry for row in rows for entry in row.parts)
        if closer == "}" and self.is_certain and self.language == "matlab":
            return Node("list", opening.line, "", entries)
        # [[1, 0], [0, 1]]; is a list of rows, except in a file that is surely MATLAB's.
        is_nested = bool(rows) and rows[0].text == "," and not self.is_certain
        is_nested &= all(entry.kind == "matrix" and len(entry.parts) == 1 for entry in entries)
        joins = self.language == "matlab" and closer == "]" and not is_nested
        return Node("matrix", opening.line, "join" if joins else "", tuple(rows))

    def _has_comma(self) -> bool:
        depth = 0
        for k in range(self.position, len(self.tokens)):
            text = self.tokens[k].text
            depth += (text in CLOSERS) - (text in (")", "]", "}"))
            if depth < 0 or (depth == 0 and text in (",", *ENDS)):
                break
        return (depth == 0 and text == ",") or (depth < 0 and text == "}")

    def _after_line_ends(self) -> Token:
        count = 1
        while self.ahead(count).text == "\n":
            count += 1
        return self.ahead(count)
