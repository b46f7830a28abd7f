"""Between an algebra on one polynomial over Q, and its description by a small one over K."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from flint import arb, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly

from latcode.algebra.algebras.description import Description
from latcode.algebra.fields.expressions import (
    format_over_centre,
    format_polynomial,
    parse_expression,
    parse_polynomial,
)
from latcode.algebra.fields.names import name_of
from latcode.algebra.fields.number_field import ONE, ZERO, Element, NumberField, X
from latcode.algebra.fields.presentation import Subfield, integral_basis
from latcode.algebra.pari import maximal_order, pari, to_flint, to_pari
from latcode.lattices.reduction import reducing_transform
from latcode.runtime.errors import InputError

TRIED_GENERATORS = 8


@dataclass(frozen=True)
class RelativeField:
    """L = K(x): the coefficients of x's polynomial and of σ(x), from x⁰ up, as polynomials in y."""

    polynomial: list[fmpq_poly]
    sigma: list[fmpq_poly]

    def texts(self) -> tuple[str, str]:
        return format_over_centre(self.polynomial), format_over_centre(self.sigma)

    def over(self, larger: NumberField, y: Element) -> "RelativeField":
        """The same polynomials over a larger field, in which the old y is this element."""
        polynomial = [larger.substitute(c, y) for c in self.polynomial]
        return RelativeField(polynomial, [larger.substitute(c, y) for c in self.sigma])


def describe(
    field: NumberField, w: Element, centre: Subfield, sigma: Element, gamma: fmpq_poly
) -> Description:
    polynomial, image = relative_field(field, centre, sigma).texts()
    return Description(
        centre_polynomial=format_polynomial(centre.polynomial, "y"),
        base_generator=format_polynomial(field.express(w, centre.generator, centre.degree), "y"),
        relative_polynomial=polynomial,
        sigma=image,
        gamma=format_polynomial(gamma, "y"),
        gamma_norm=norm_text(centre.polynomial, gamma),
        centre_name=name_of(NumberField(centre.polynomial)),
        field_name=name_of(field),
    )


def norm_text(centre_polynomial: fmpq_poly, gamma: fmpq_poly) -> str:
    return str(abs(centre_polynomial.resultant(gamma)))


def relative_field(field: NumberField, centre: Subfield, sigma: Element) -> RelativeField:
    """Of a few short integers that generate L over K, the one with the shortest polynomial."""
    if field.degree == centre.degree:
        return RelativeField([ZERO, ONE], [ZERO, ONE])
    action = field.automorphism_matrix(sigma)
    degree = field.degree // centre.degree
    generating = (x for x in _short_integers(field) if _conjugates(field, action, x) == degree)
    options = []
    for x in islice(generating, TRIED_GENERATORS):
        found = _in_powers_of(field, centre, x, field.apply(action, x))
        options += [found, _negated(found)]

    def length(option: RelativeField) -> tuple[int, int, str]:
        polynomial, image = option.texts()
        return len(polynomial), len(image), polynomial

    return min(options, key=length)


def read_description(described: Description) -> tuple[NumberField, Subfield, Element]:
    """L on a polynomial over Q, with K and σ, once these are seen to form a cyclic extension."""
    assert described.relative_polynomial is not None and described.sigma is not None
    centre = NumberField(parse_polynomial(described.centre_polynomial, "y", "K's polynomial"))
    coefficients = _coefficients(described.relative_polynomial, "L's polynomial")
    if coefficients[-1] != ONE or not all(map(centre.is_integral, coefficients)):
        raise InputError("L's polynomial must be monic, with integers of K as its coefficients")
    relative = pari().Polrev([to_pari(c) for c in coefficients], "x")
    if not pari().issquarefree(relative * pari().Mod(1, to_pari(centre.polynomial))):
        raise InputError("L's polynomial has a repeated factor")
    absolute, old, shift = pari().rnfequation(maximal_order(centre.polynomial), relative, 1)
    # The new generator is x + shift·y, and a reducible polynomial is refused here.
    field, y = NumberField(to_flint(absolute)), to_flint(old)
    x = X - int(shift) * y
    image = ZERO
    for coefficient in reversed(_coefficients(described.sigma, "σ")):
        image = field.reduce(image * x + field.substitute(coefficient, y))
    sigma = image + int(shift) * y
    if field.substitute(y, sigma) != y or len(field.orbit(sigma)) != len(coefficients) - 1:
        raise InputError("σ does not generate the automorphisms of L over K")
    return field, Subfield(centre.polynomial, y), sigma


def _short_integers(field: NumberField) -> Iterator[Element]:
    """The field's own generator, and then a reduced basis of its integers."""
    yield X
    basis = integral_basis(field)

    def embedded(bits: int) -> list[list[arb]]:
        columns = [field.embed(basis, root, bits) for root in field.roots if root.imag >= 0]
        rows = zip(*columns, strict=True)
        return [[part for z in row for part in (z.real, z.imag)] for row in rows]

    yield from field.elements(fmpq_mat(reducing_transform(embedded)) * field.coordinates(basis))


def _conjugates(field: NumberField, action: fmpq_mat, element: Element) -> int:
    number, image = 1, field.apply(action, element)
    while image != element:
        number, image = number + 1, field.apply(action, image)
    return number


def _in_powers_of(
    field: NumberField, centre: Subfield, x: Element, image: Element
) -> RelativeField:
    """Write x^m and σ(x) in the basis x^j·y^i of L."""
    size, degree = centre.degree, field.degree // centre.degree
    *lower, highest = field.powers(x, degree + 1)
    of_centre = field.powers(centre.generator, size)
    basis = field.coordinates([field.reduce(a * b) for a in lower for b in of_centre])
    solved = basis.transpose().solve(field.coordinates([-highest, image]).transpose())
    polynomial, sigma = (
        [fmpq_poly(row[j * size : (j + 1) * size]) for j in range(degree)]
        for row in solved.transpose().tolist()
    )
    return RelativeField([*polynomial, ONE], sigma)


def _negated(found: RelativeField) -> RelativeField:
    """With -x in place of x."""
    degree = len(found.sigma)
    return RelativeField(
        [c * (-1) ** (degree - j) for j, c in enumerate(found.polynomial)],
        [c * (-1) ** (j + 1) for j, c in enumerate(found.sigma)],
    )


def _coefficients(text: str, what: str) -> list[fmpq_poly]:
    ring = fmpq_mpoly_ctx.get(("x", "y"), "lex")
    value = parse_expression(text, ring, {"x": ring.gen(0), "y": ring.gen(1)}, what)
    coefficients = [ZERO] * (max(int(value.degrees()[0]), 0) + 1)
    for (of_x, of_y), coefficient in value.terms():
        coefficients[int(of_x)] += coefficient * X ** int(of_y)
    return coefficients
