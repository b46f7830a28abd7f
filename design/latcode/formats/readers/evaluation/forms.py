"""Values that depend on symbols."""

from typing import Any, NoReturn, TypeAlias

import numpy as np

from latcode.algebra.fields.terms import ONE, ZERO, Term

# A symbol's name with 0 for its real and 1 for its imaginary part; None for the constant term.
Part: TypeAlias = tuple[str, int] | None


class NotLinearError(Exception):
    def __init__(self, what: str, *forms: "Form") -> None:
        super().__init__(f"{what} is not real-linear in the symbols")
        self.names = list(dict.fromkeys(name for form in forms for name in form.names))


class Form:
    """A real-linear function of the symbols, with exact coefficients.

    Where it stands for a vector of MATLAB, `is_column` says how that lies, if the text tells.
    Where it stands for a matrix, `is_transposed` says that its indices have changed places.
    """

    def __init__(
        self,
        coefficients: dict[Part, Term],
        is_column: bool | None = None,
        is_transposed: bool = False,
    ) -> None:
        self.is_column, self.is_transposed = is_column, is_transposed
        self.coefficients = {part: term for part, term in coefficients.items() if term}

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(part[0] for part in self.coefficients if part))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Term | int | complex):
            other = Form({None: Term.of(other)})
        if not isinstance(other, Form):
            return NotImplemented
        parts = self.coefficients | other.coefficients
        return self._like(
            {p: self.coefficients.get(p, ZERO) + other.coefficients.get(p, ZERO) for p in parts}
        )

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Form):
            raise NotLinearError(
                f"the product of {self.names[0]} and {other.names[0]}", self, other
            )
        if not isinstance(other, Term | int | complex):
            return NotImplemented
        return self._like({part: term * other for part, term in self.coefficients.items()})

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __rsub__(self, other: Any) -> Any:
        return self * -1 + other

    def __truediv__(self, other: Any) -> Any:
        return self * (ONE / other)

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise NotLinearError(f"a division by {self.names[0]}", self)

    def __pow__(self, other: Any) -> NoReturn:
        raise NotLinearError(f"a power of {self.names[0]}", self)

    def __rpow__(self, other: Any) -> NoReturn:
        raise NotLinearError(f"an exponent with {self.names[0]}", self)

    def __complex__(self) -> NoReturn:
        raise NotLinearError(f"a size, an index or a test that depends on {self.names[0]}", self)

    def conjugate(self) -> Any:
        return self._like({part: term.conjugate() for part, term in self.coefficients.items()})

    def transposed(self) -> "Form":
        is_column = None if self.is_column is None else not self.is_column
        return Form(self.coefficients, is_column, not self.is_transposed)

    def at(self, name: str, value: Term) -> Term:
        """What this symbol adds when it has this value."""
        real, imaginary = (self.coefficients.get((name, part), ZERO) for part in (0, 1))
        if not value.ball.imag.contains(0):
            other = value.conjugate()
            return real * ((value + other) / 2) + imaginary * ((value + -other) / 2j)
        return real * value

    def _like(self, coefficients: dict[Part, Term]) -> "Form | Term":
        form = Form(coefficients, self.is_column, self.is_transposed)
        return form if form.names else form.coefficients.get(None, ZERO)


def symbols_in(value: Any) -> list[str]:
    """Those of a number, an array or a list."""
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        entries = value if isinstance(value, list) else value.flat
        holders = (entry for entry in entries if not isinstance(entry, Term))
        return list(dict.fromkeys(name for entry in holders for name in symbols_in(entry)))
    return value.names if isinstance(value, Form) else []
