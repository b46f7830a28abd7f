"""Exact arithmetic and certified embeddings in Q[x]/(P), in FLINT alone."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_mat, fmpq_poly

from latcode.algebra.fields.expressions import format_polynomial
from latcode.runtime.errors import InputError, quoted

Element: TypeAlias = fmpq_poly

X = fmpq_poly([0, 1])
ONE = fmpq_poly([1])
ZERO = fmpq_poly([])
_NOUGHT = fmpq(0)
MAXIMUM_DEGREE = 32
ROOT_TOLERANCE = 1e-12


class NumberField:
    """Q[x]/(P) for a monic irreducible integer polynomial P. Elements are polynomials in x.

    An embedding in C is named by a complex float close to the root that x is sent to.

    >>> field = NumberField(X**2 - X - 1)
    >>> field.norm(X), field.roots[0]
    (-1, (1.618033988749895+0j))
    """

    def __init__(self, polynomial: fmpq_poly) -> None:
        self.polynomial = polynomial
        self.degree: int = polynomial.degree()
        name = quoted(format_polynomial(polynomial))
        if not 1 <= self.degree <= MAXIMUM_DEGREE:
            raise InputError(f"the degree of {name} is not between 1 and {MAXIMUM_DEGREE}")
        if polynomial.denom() != 1 or polynomial.leading_coefficient() != 1:
            raise InputError(f"{name} must be monic with integer coefficients")
        factor = polynomial.factor()[1][0][0]
        if factor.degree() < self.degree:
            raise InputError(f"{name} is reducible: it has the factor {format_polynomial(factor)}")
        self._root_balls: dict[int, list[acb]] = {}
        self._chosen_balls: dict[tuple[complex, int], acb] = {}
        self._orbits: dict[tuple[fmpq, ...], list[Element]] = {}

    def reduce(self, element: fmpq_poly) -> Element:
        return element % self.polynomial

    def substitute(self, polynomial: fmpq_poly, element: Element) -> Element:
        """polynomial(element); for the image of x under an automorphism, this applies it."""
        value = ZERO
        for coefficient in reversed(polynomial.coeffs()):
            value = self.reduce(value * element + coefficient)
        return value

    def inverse(self, element: Element) -> Element:
        return element.xgcd(self.polynomial)[1]

    def powers(self, element: Element, count: int) -> list[Element]:
        powers = [ONE]
        while len(powers) < count:
            powers.append(self.reduce(powers[-1] * element))
        return powers

    def orbit(self, automorphism: Element) -> list[Element]:
        """The images of x under the powers of an automorphism, the identity first."""
        if (key := tuple(automorphism.coeffs())) not in self._orbits:
            if self.substitute(self.polynomial, automorphism) != ZERO:
                written = quoted(format_polynomial(automorphism))
                raise InputError(f"x ↦ {written} is no automorphism")
            matrix, images = self.automorphism_matrix(automorphism), [self.reduce(X)]
            while (image := self.apply(matrix, images[-1])) != images[0]:
                images.append(image)
            self._orbits[key] = images
        return list(self._orbits[key])

    def apply(self, matrix: fmpq_mat, element: Element) -> Element:
        """The element's image under a linear map, such as an `automorphism_matrix`."""
        return self.elements(self.coordinates([element]) * matrix)[0]

    def coordinates(self, elements: Sequence[Element]) -> fmpq_mat:
        """One row of coefficients for each element."""
        return fmpq_mat(len(elements), self.degree, self.coefficients(elements))

    def coefficients(self, elements: Sequence[Element]) -> list[fmpq]:
        """Those rows, one after the other."""
        entries, zeros = [], [fmpq(0)] * self.degree
        for element in elements:
            entries += (element.coeffs() + zeros)[: self.degree]
        return entries

    def elements(self, rows: fmpq_mat) -> list[Element]:
        return [fmpq_poly(row) for row in rows.tolist()]

    def multiplication_matrix(self, element: Element) -> fmpq_mat:
        """Acts on rows of coordinates from the right, as `automorphism_matrix` does."""
        return self.coordinates([self.reduce(element.left_shift(j)) for j in range(self.degree)])

    def automorphism_matrix(self, image: Element) -> fmpq_mat:
        return self.coordinates(self.powers(image, self.degree))

    def minimal_polynomial(self, element: Element) -> fmpq_poly:
        return self.multiplication_matrix(element).minpoly()

    def is_integral(self, element: Element) -> bool:
        return element.denom() == 1 or self.multiplication_matrix(element).charpoly().denom() == 1

    def norm(self, element: Element) -> fmpq:
        return self.polynomial.resultant(element)

    def express(self, element: Element, generator: Element, degree: int) -> fmpq_poly:
        """`element` as a polynomial in the generator of a subfield of the given degree."""
        columns = self.coordinates([*self.powers(generator, degree), element]).transpose()
        echelon, rank = columns.rref()
        if rank != degree:
            raise InputError(f"{quoted(format_polynomial(element))} lies outside the subfield")
        return fmpq_poly([echelon[j, degree] for j in range(degree)])

    @cached_property
    def trace_form(self) -> fmpq_mat:
        """The matrix of Tr(x^i · x^j), from Tr(x^k) = Σ root^k = the coefficients of P'/P."""
        size = self.degree
        series = (self.polynomial.derivative().left_shift(2 * size - 1)) // self.polynomial
        traces = [series[2 * size - 2 - k] for k in range(2 * size - 1)]
        return fmpq_mat([traces[i : i + size] for i in range(size)])

    @cached_property
    def roots(self) -> list[complex]:
        """All roots, by falling real part and then by falling imaginary part."""
        roots = [to_complex(ball) for ball in self._balls(128)]
        return sorted(roots, key=lambda root: (-root.real, -root.imag))

    def nearest_root(self, point: complex) -> complex:
        """The one root that `point` approximates."""
        close = [r for r in self.roots if abs(r - point) <= ROOT_TOLERANCE * max(1, abs(r))]
        if len(close) != 1:
            raise InputError(f"{point} does not single out a root of the field's polynomial")
        return close[0]

    def embed(self, elements: Sequence[Element], root: complex, bits: int = 128) -> list[acb]:
        """Balls around the elements' values, each with `bits` of relative accuracy."""
        precision = 256
        while precision < bits + 64:
            precision *= 2
        while True:
            with ctx.workprec(precision):
                ball = self._ball_at(root, precision)
                values = [acb_poly(e.numer())(ball) / e.denom() for e in elements]
            if all(value.rel_accuracy_bits() >= bits for value in values):
                return values
            precision *= 2

    def value(self, element: Element, root: complex) -> complex:
        return to_complex(self.embed([element], root)[0])

    def _ball_at(self, point: complex, precision: int) -> acb:
        if (point, precision) not in self._chosen_balls:
            root = self.nearest_root(point)
            self._chosen_balls[point, precision] = min(
                self._balls(precision), key=lambda ball: abs(complex(ball.mid()) - root)
            )
        return self._chosen_balls[point, precision]

    def _balls(self, precision: int) -> list[acb]:
        if precision not in self._root_balls:
            with ctx.workprec(precision):
                roots: list[Any] = self.polynomial.complex_roots()
                self._root_balls[precision] = [pair[0] for pair in roots]
        return self._root_balls[precision]


def to_complex(ball: acb) -> complex:
    """The nearest complex float; a part that cannot be told from zero becomes 0.0."""
    return complex(_to_float(ball.real), _to_float(ball.imag))


def _to_float(ball: arb) -> float:
    return 0.0 if ball.contains(0) else float(ball.mid())


def simplicity(element: fmpq_poly) -> tuple[int, int, int, list[tuple[fmpq, bool]]]:
    """The sort key that picks one of several equally good elements.

    Fewer terms win, then a smaller height, then a lower degree, then smaller coefficients from
    the highest power down, a positive one before its negative.
    """
    coefficients = element.coeffs()[::-1]
    height = max(int(element.denom()), *map(abs, map(int, element.numer().coeffs())), 0)
    signed = [(abs(c), c < _NOUGHT) for c in coefficients]
    return sum(map(bool, coefficients)), height, element.degree(), signed
