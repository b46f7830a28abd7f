"""The base field F: the rationals or an imaginary quadratic field."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from latcode.runtime.errors import InputError, quoted

MAXIMUM_RADICAND = 1_000_000

_NAMED = {"": 1, "rationals": 1, "rational": 1, "i": -1, "gaussian": -1, "zeta4": -1}
_NAMED |= dict.fromkeys(["omega", "w", "zeta3", "zeta6", "eisenstein"], -3)
_SYMBOLS = {"√": "sqrt", "−": "-", "–": "-", "ω": "omega", "ζ": "zeta", "mathbb": ""}
_RADICAL = re.compile(r"(i)?(?:sqrt(-?\d+)|(-\d+))(i)?", re.ASCII)


@dataclass(frozen=True)
class BaseField:
    """Q(√radicand) for a negative squarefree radicand, or Q for radicand 1.

    Its ring of integers is Z[w], with w = (1 + √d)/2 for d ≡ 1 mod 4 and w = √d otherwise.
    In C, w has positive imaginary part.

    >>> BaseField.parse("ℚ(√−12)")
    BaseField(radicand=-3)
    """

    radicand: int

    @classmethod
    @lru_cache(maxsize=64)
    def parse(cls, text: str) -> "BaseField":
        radicand = _read_radicand(text)
        if radicand == 0:
            raise InputError(f"base {quoted(text)} adjoins 0; use 'Q' for the rationals")
        radicand = _squarefree_part(radicand)
        if radicand > 1:
            raise InputError(
                f"base {quoted(text)} is real quadratic, so its determinants come arbitrarily "
                f"close to 0; use 'Q' or the imaginary 'Q(sqrt(-{radicand}))'"
            )
        return cls(radicand)

    @property
    def degree(self) -> int:
        return 1 if self.radicand == 1 else 2

    @property
    def discriminant(self) -> int:
        return self.radicand if self.radicand % 4 == 1 else 4 * self.radicand

    @property
    def polynomial(self) -> list[int]:
        """The minimal polynomial of w, constant term first; over Q, w is 0."""
        if self.radicand == 1:
            return [0, 1]
        if self.radicand % 4 == 1:
            return [(1 - self.radicand) // 4, -1, 1]
        return [-self.radicand, 0, 1]

    @property
    def slug(self) -> str:
        """The field's part of a label."""
        return {1: "q", -1: "qi"}.get(self.radicand, f"qm{-self.radicand}")

    @property
    def name(self) -> str:
        """As a paper prints it."""
        return {1: "Q", -1: "Q(i)"}.get(self.radicand, f"Q(√−{-self.radicand})")

    def __str__(self) -> str:
        return {1: "Q", -1: "Q(i)"}.get(self.radicand, f"Q(sqrt({self.radicand}))")


def _read_radicand(text: str) -> int:
    plain = unicodedata.normalize("NFKC", text[:200]).lower()
    for symbol, word in _SYMBOLS.items():
        plain = plain.replace(symbol, word)
    plain = re.sub(r"[\s()\[\]{}_*\\$]", "", plain)
    adjoined = re.sub("^qq?", "", plain)
    if plain and adjoined in _NAMED:
        return _NAMED[adjoined]
    if adjoined == "j":
        raise InputError(
            "base 'Q(j)' is ambiguous, as j stands for both √-1 and a cube root of unity; "
            "use 'Q(i)' or 'Q(sqrt(-3))'"
        )
    match = _RADICAL.fullmatch(re.sub(r"^m(?=\d)", "-", adjoined))
    if not match or (match[1] and match[4]):
        raise InputError(
            f"unknown base field {quoted(text)}; use 'Q', 'Q(i)' or another imaginary quadratic "
            "field such as 'Q(sqrt(-3))'"
        )
    radicand = int(match[2] or match[3])
    if abs(radicand) > MAXIMUM_RADICAND:
        raise InputError(f"base {quoted(text)} is past the limit of {MAXIMUM_RADICAND} under √")
    return -radicand if match[1] or match[4] else radicand


def _squarefree_part(number: int) -> int:
    divisor = 2
    while divisor * divisor <= abs(number):
        while number % (divisor * divisor) == 0:
            number //= divisor * divisor
        divisor += 1
    return number
