"""What a text is computed with: floats, or exact terms."""

import cmath
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from latcode.algebra.fields.terms import LARGEST_BITS, ONE, PI, Term

# A number of the arithmetic at hand, or an array of them.
Value: TypeAlias = Any

FUNCTIONS = ("sqrt", "exp", "log", "cos", "sin", "tan", "atan", "acos", "asin")
_UNITS = ["i", "j", "im", "_complex_i"]


class Floats:
    """It rounds as MATLAB or NumPy would, and so gives the basis that the file gives there."""

    dtype: Any = np.complex128

    def __init__(self) -> None:
        self.constants: dict[str, Value] = {
            **dict.fromkeys(_UNITS, 1j),
            "pi": cmath.pi,
            "degree": cmath.pi / 180,
            "e": cmath.e,
            "goldenratio": (1 + 5**0.5) / 2,
            **dict.fromkeys(["nan", "indeterminate"], cmath.nan),
            **dict.fromkeys(["inf", "infinity"], cmath.inf),
        }

    def number(self, digits: str) -> Value:
        return complex(float(digits))

    def of(self, term: Term) -> Value:
        return complex(term)

    def array(self, numbers: NDArray[Any]) -> NDArray[Any]:
        return numbers.astype(np.complex128)

    def apply(self, function: str, number: Value) -> Value:
        return getattr(cmath, function)(number)


class Exact(Floats):
    """Digits are taken as they stand, and floats by their shortest spelling."""

    dtype = object

    def __init__(self) -> None:
        self.constants = {
            **dict.fromkeys(_UNITS, Term.of(1j)),
            "pi": PI,
            "degree": PI / 180,
            "e": ONE.exp(),
            "goldenratio": (1 + Term.of(5).sqrt()) / 2,
        }

    def number(self, digits: str) -> Value:
        exponent = re.search(r"e[-+]?(\d+)", digits, re.I)
        if exponent and 4 * int(exponent[1]) > LARGEST_BITS:
            raise OverflowError
        return Term.of(Fraction(Decimal(digits)))

    def of(self, term: Term) -> Value:
        return term

    def array(self, numbers: NDArray[Any]) -> NDArray[Any]:
        def term(number: Any) -> Any:
            if not np.isfinite(number):
                return complex(number)
            return self.number(str(number.real)) + self.number(str(number.imag)) * 1j

        if numbers.dtype.kind == "c":
            numbers = numbers.astype(np.complex128)
        elif numbers.dtype.kind == "f":
            numbers = numbers.astype(np.float64)
        return np.array([term(number) for number in numbers.flat], object).reshape(numbers.shape)

    def apply(self, function: str, number: Value) -> Value:
        return getattr(number, function)()


FLOATS, EXACT = Floats(), Exact()


def whole(value: Value) -> int:
    """An index, a size or a bound of a loop."""
    number = complex(np.asarray(value).item())
    if not abs(number) < 1e15 or number != round(number.real):
        raise ValueError
    return round(number.real)


def real(value: Value) -> float:
    number = complex(np.asarray(value).item())
    if number.imag:
        raise ValueError
    return number.real
