"""Polynomials as text: a parser that never evaluates its input, and the matching writer."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NoReturn

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from latcode.runtime.errors import InputError, quoted

MAXIMUM_LENGTH = 50_000
MAXIMUM_NESTING = 30
MAXIMUM_DEGREE = 128
MAXIMUM_BITS = 40_000
MAXIMUM_TERM_PAIRS = 20_000

_TOKEN = re.compile(r"\s*(\d+\.?\d*|sqrt\(-\d+\)|zeta\d+|[a-z]+|\S)", re.ASCII)
_WRITTEN_TERM = re.compile(
    r"(-?)(?:(\d{1,999})(?:/([1-9]\d{0,999}))?(?:\*(?=[a-z])|\Z))?(?:([a-z])(?:\^(\d\d?))?)?",
    re.ASCII,
)
_RADICAL = re.compile(r"(?:sqrt|√)\s*(?:[(\[{]\s*-\s*(\d+)\s*[)\]}]|-(\d+))")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_SYMBOLS = str.maketrans(
    {"−": "-", "–": "-", "·": "*", "×": "*", "ω": "w", "ζ": "zeta", "\xa0": " "}
)

Inverse = Callable[[fmpq_mpoly], fmpq_mpoly | None]


def parse_expression(
    text: str,
    ring: fmpq_mpoly_ctx,
    names: Mapping[str, fmpq_mpoly],
    what: str,
    inverse: Inverse | None = None,
) -> fmpq_mpoly:
    """Read sums, products and powers of integers, `names` and PARI's polcyclo(n).

    One may divide by numbers, and with `inverse` by whatever it can invert.
    """
    if len(text) > MAXIMUM_LENGTH:
        raise InputError(f"{what} is longer than the limit of {MAXIMUM_LENGTH} characters")
    return _Parser(text, ring, names, what, inverse).whole()


def parse_polynomial(text: str, variable: str = "x", what: str = "the polynomial") -> fmpq_poly:
    """Read a polynomial in one variable.

    >>> format_polynomial(parse_polynomial("(x² − 1)(x + 1)/2"))
    '1/2*x^3 + 1/2*x^2 - 1/2*x - 1/2'
    """
    if len(text) <= MAXIMUM_LENGTH and (written := _as_written(text, variable)) is not None:
        return written
    ring = fmpq_mpoly_ctx.get((variable,), "lex")
    value = parse_expression(text, ring, {variable: ring.gen(0)}, what)
    coefficients = [fmpq(0)] * (int(value.total_degree()) + 1)
    for (power,), coefficient in value.terms():
        coefficients[int(power)] = coefficient
    return fmpq_poly(coefficients)


def format_polynomial(polynomial: fmpq_poly, variable: str = "x") -> str:
    """The one spelling that entries and labels use; PARI, Sage and MATLAB read it too."""
    text = ""
    for power, coefficient in reversed(list(enumerate(polynomial.coeffs()))):
        if coefficient == 0:
            continue
        factors = [str(abs(coefficient))] if abs(coefficient) != 1 or power == 0 else []
        factors += [variable if power == 1 else f"{variable}^{power}"] if power else []
        sign = "-" if coefficient < 0 else "+"
        text += (f" {sign} " if text else sign.strip("+")) + "*".join(factors)
    return text or "0"


def format_over_centre(coefficients: Sequence[fmpq_poly]) -> str:
    """A polynomial in x whose coefficients, from x⁰ up, are polynomials in y.

    >>> format_over_centre([fmpq_poly([-1, 2]), fmpq_poly([1, -1]), fmpq_poly([1])])
    'x^2 - (y - 1)*x + 2*y - 1'
    """
    text = ""
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient.is_zero():
            continue
        is_negative = coefficient.leading_coefficient() < 0
        if power == 0:
            term = format_polynomial(coefficient, "y").removeprefix("-")
        else:
            factor = format_polynomial(-coefficient if is_negative else coefficient, "y")
            term = "x" if power == 1 else f"x^{power}"
            if factor != "1":
                term = f"({factor})*{term}" if " " in factor else f"{factor}*{term}"
        if text:
            text += f" - {term}" if is_negative else f" + {term}"
        else:
            text = f"-{term}" if is_negative else term
    return text or "0"


def _as_written(text: str, variable: str) -> fmpq_poly | None:
    """A short cut for the spelling of `format_polynomial`, of which an entry holds thousands."""
    coefficients: dict[int, fmpq] = {}
    for term in text.replace(" - ", " + -").split(" + "):
        if not (match := _WRITTEN_TERM.fullmatch(term)):
            return None
        sign, above, below, name, exponent = match.groups()
        power = int(exponent or 1) if name else 0
        if name not in (None, variable) or not (above or name) or power in coefficients:
            return None
        coefficients[power] = fmpq(int(sign + (above or "1")), int(below or 1))
    return fmpq_poly([coefficients.get(k, 0) for k in range(max(coefficients) + 1)])


class _Parser:
    def __init__(
        self,
        text: str,
        ring: fmpq_mpoly_ctx,
        names: Mapping[str, fmpq_mpoly],
        what: str,
        inverse: Inverse | None,
    ) -> None:
        self.inverse = inverse
        self.text, self.ring, self.names, self.what = text, ring, names, what
        plain = text.lower().translate(_SYMBOLS).replace("**", "^")
        plain = re.sub(r"\\?zeta_?\{?(\d+)\}?", r"zeta\1", plain)
        plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), plain)
        plain = _RADICAL.sub(lambda m: f" sqrt(-{m[1] or m[2]})", plain)
        self.tokens: list[str] = ["", *reversed(_TOKEN.findall(plain))]

    def whole(self) -> fmpq_mpoly:
        value = self.sum(0)
        if self.tokens[-1]:
            self.fail(f"{self.tokens[-1]!r} is out of place")
        return value

    def sum(self, depth: int) -> fmpq_mpoly:
        if depth > MAXIMUM_NESTING:
            self.fail(f"its brackets nest deeper than the limit of {MAXIMUM_NESTING}")
        value = self.product(depth)
        while self.tokens[-1] in ("+", "-"):
            value += self.product(depth)
        return value

    def product(self, depth: int) -> fmpq_mpoly:
        value = self.signed(depth)
        while True:
            if self.accept("/"):
                value = self.multiply(value, self.reciprocal(self.signed(depth)))
            elif self.accept("*") or self.tokens[-1] == "(" or self.tokens[-1][:1].isalpha():
                value = self.multiply(value, self.signed(depth))
            else:
                return value

    def reciprocal(self, divisor: fmpq_mpoly) -> fmpq_mpoly:
        if divisor.is_constant() and not divisor.is_zero():
            return self.ring.constant(1 / divisor.coeffs()[0])
        if self.inverse is None:
            self.fail("only division by a non-zero rational number is allowed")
        if (found := self.inverse(divisor)) is None:
            self.fail("it has a division by 0")
        return found

    def cyclotomic(self, depth: int) -> fmpq_mpoly:
        digits = self.tokens.pop()
        if not (digits.isascii() and digits.isdigit() and len(digits) <= 3 and int(digits)):
            self.tokens.append(digits)
            self.fail("polcyclo takes a whole number from 1 to 999")
        variable = self.sum(depth + 1) if self.accept(",") else self.names.get("x")
        if variable is None or not self.accept(")"):
            self.fail("write polcyclo(n), or polcyclo(n, y) with its variable")
        value = self.ring.constant(0)
        for coefficient in reversed(fmpz_poly.cyclotomic(int(digits)).coeffs()):
            value = self.multiply(value, variable) + coefficient
        return value

    def signed(self, depth: int) -> fmpq_mpoly:
        negative = False
        while self.tokens[-1] in ("+", "-"):
            negative ^= self.tokens.pop() == "-"
        value = self.power(self.atom(depth))
        return -value if negative else value

    def power(self, base: fmpq_mpoly) -> fmpq_mpoly:
        if not self.accept("^"):
            return base
        bracketed = self.accept("(")
        digits = self.tokens[-1]
        if not (digits.isascii() and digits.isdigit()):
            self.fail("an exponent must be a whole number, 0 or more")
        if len(digits) > 3 or int(digits) > MAXIMUM_DEGREE:
            self.fail(f"an exponent is past the limit of {MAXIMUM_DEGREE}")
        self.tokens.pop()
        if bracketed and not self.accept(")"):
            self.fail("an exponent must be a whole number, 0 or more")
        if base.total_degree() == 1 and base.coeffs() == [1]:
            return base ** int(digits)
        value = self.ring.constant(1)
        for _ in range(int(digits)):
            value = self.multiply(value, base)
        return value

    def atom(self, depth: int) -> fmpq_mpoly:
        token = self.tokens[-1]
        if not token:
            self.fail("it ends too early")
        self.tokens.pop()
        if token == "(":
            value = self.sum(depth + 1)
            if not self.accept(")"):
                self.fail("a bracket is not closed")
            return value
        if token.isascii() and token.isdigit():
            return self.ring.constant(fmpz(token))
        if token == "polcyclo" and self.accept("("):
            return self.cyclotomic(depth)
        if token in self.names:
            return self.names[token]
        if token[0].isalpha():
            self.fail(f"{quoted(token)} is unknown here; use {', '.join(self.names)}")
        if token[0].isdigit():
            self.fail(f"{quoted(token)} is not exact; write a fraction such as 1/2")
        self.fail(f"{token!r} is out of place")

    def multiply(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        if left.total_degree() + right.total_degree() > MAXIMUM_DEGREE:
            self.fail(f"its degree is past the limit of {MAXIMUM_DEGREE}")
        if len(left) * len(right) > MAXIMUM_TERM_PAIRS or _bits(left) + _bits(right) > MAXIMUM_BITS:
            self.fail("a product in it is past the limit of size")
        return left * right

    def accept(self, token: str) -> bool:
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"cannot read {self.what} {quoted(self.text)}: {cause}")


def _bits(value: fmpq_mpoly) -> int:
    return max((c.height_bits() for c in value.coeffs()), default=0)
