"""Cyclic algebras over a number field that contains the base field."""

from dataclasses import dataclass
from functools import cached_property
from math import lcm

from flint import fmpq_poly

from latcode.algebra.algebras.describing import describe
from latcode.algebra.algebras.description import Description
from latcode.algebra.algebras.hasse import HasseInvariant, LocalInvariants
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.number_field import ZERO, Element, NumberField
from latcode.algebra.fields.presentation import Subfield, fixed_field
from latcode.runtime.errors import InputError


@dataclass(frozen=True, eq=False)
class CyclicAlgebra:
    """(L/K, σ, γ) = L ⊕ eL ⊕ … ⊕ e^(m-1)L, with e^m = γ and l·e = e·σ(l).

    `field` is L = Q[x]/(P). `base_generator` (F's generator w), `sigma` (the image of x) and the
    centre's generator y are polynomials in x; `gamma` is a polynomial in y. `block_roots` holds
    one embedding of L for each embedding of K that fixes F. Where L/F is cyclic, `tau` generates
    its group, σ = τ^n, and block b is embedded by the first root after τ^b.

    Over Q a totally complex K may instead have one block for each pair of conjugate embeddings.
    Then |det X|² is a norm down to Q, just as over an imaginary quadratic field.
    """

    base: BaseField
    field: NumberField
    base_generator: Element
    centre: Subfield
    sigma: Element
    gamma: fmpq_poly
    block_roots: tuple[complex, ...]
    tau: Element | None = None

    @property
    def degree(self) -> int:
        """m = [L:K], the size of a block."""
        return self.field.degree // self.centre.degree

    @property
    def blocks(self) -> int:
        """n = [K:F], or half of that if the algebra `is_halved`."""
        return len(self.block_roots)

    @property
    def embeddings_per_block(self) -> int:
        """2 where a block stands for its complex conjugate too, else 1."""
        return self.centre.degree // self.blocks

    @property
    def is_halved(self) -> bool:
        return self.embeddings_per_block > self.base.degree

    @cached_property
    def gamma_in_field(self) -> Element:
        return self.field.substitute(self.gamma, self.centre.generator)

    @cached_property
    def gamma_norm(self) -> int:
        """|N_{K/Q} γ|."""
        return abs(int(self.centre.polynomial.resultant(self.gamma).p))

    @cached_property
    def hasse_invariants(self) -> tuple[HasseInvariant, ...]:
        """The local invariants that are not zero."""
        if self.degree == 1:
            return ()
        return LocalInvariants(self.field, self.centre, self.sigma).of(self.gamma)

    @property
    def index(self) -> int:
        """The least common multiple of the local invariants' orders."""
        return lcm(*(invariant.value.denominator for invariant in self.hasse_invariants))

    @property
    def is_division(self) -> bool:
        return self.index == self.degree

    @cached_property
    def description(self) -> Description:
        """As a paper prints it. There x is another generator, with a short polynomial over K."""
        return describe(self.field, self.base_generator, self.centre, self.sigma, self.gamma)

    @property
    def presentation(self) -> tuple[object, ...]:
        """Equal for two algebras that are written and embedded alike."""
        parts = (self.base_generator, self.centre, self.sigma, self.gamma, self.tau)
        return self.base, self.field.polynomial, self.block_roots, *parts

    def check(self) -> None:
        """Raise InputError unless the parts fit together as the class describes."""
        field, y, w = self.field, self.centre.generator, self.base_generator
        _require(
            field.substitute(fmpq_poly(self.base.polynomial), w) == ZERO,
            f"w does not generate {self.base}",
        )
        _require(
            field.minimal_polynomial(y) == self.centre.polynomial, "y is no root of K's polynomial"
        )
        _require(self.centre.polynomial.denom() == 1, "y is not integral")
        _require(len(field.orbit(self.sigma)) == self.degree, "the order of σ is not [L:K]")
        _require(
            all(field.substitute(e, self.sigma) == e for e in (y, w)), "σ does not fix K and F"
        )
        _require(self.gamma.degree() < self.centre.degree, "γ is not reduced by K's polynomial")
        _require(self.gamma != ZERO, "γ is 0")
        _require(field.is_integral(self.gamma_in_field), "γ is not an algebraic integer")
        centre = NumberField(self.centre.polynomial)
        restrictions = {centre.nearest_root(field.value(y, root)) for root in self.block_roots}
        if halved := self.is_halved and self.base.degree == 1 and self.tau is None:
            restrictions |= {root.conjugate() for root in restrictions}
        _require(
            len(restrictions) == self.blocks * (1 + halved) == centre.degree // self.base.degree
            and all(
                self.base.degree == 1 or field.value(w, root).imag > 0 for root in self.block_roots
            ),
            "the blocks are not the embeddings of K over F, once each",
        )
        if self.tau is not None:
            powers = field.orbit(self.tau)
            _require(
                len(powers) == self.blocks * self.degree
                and field.substitute(w, self.tau) == w
                and powers[self.blocks % len(powers)] == self.sigma
                and _roots_after(field, powers[: self.blocks], self.block_roots[0])
                == self.block_roots,
                "τ does not generate Gal(L/F), with σ = τ^n and the blocks in its order",
            )

    def __repr__(self) -> str:
        described = self.description
        return (
            f"<CyclicAlgebra of degree {self.degree} over {self.base}: "
            f"K by {described.centre_polynomial}, L by {described.relative_polynomial}, "
            f"σ(x) = {described.sigma}, γ = {described.gamma}>"
        )


def algebra_with_gamma_one(
    base: BaseField,
    field: NumberField,
    w: Element,
    sigma: Element,
    tau: Element | None,
    halved: bool = False,
) -> CyclicAlgebra:
    """The split algebra of an extension, with centre and embeddings chosen by fixed rules."""
    upper = [root for root in field.roots if base.degree == 1 or field.value(w, root).imag > 0]
    centre = fixed_field(base, field, w, sigma)
    if tau is not None:
        roots = _roots_after(field, field.orbit(tau)[: centre.degree // base.degree], upper[0])
    else:
        subfield = NumberField(centre.polynomial)
        first_over: dict[complex, complex] = {}
        for root in upper:
            below = subfield.nearest_root(field.value(centre.generator, root))
            first_over.setdefault(below, root)
        roots = tuple(root for below, root in first_over.items() if below.imag > 0 or not halved)
    return CyclicAlgebra(base, field, w, centre, sigma, fmpq_poly([1]), roots, tau)


def _roots_after(field: NumberField, images: list[Element], root: complex) -> tuple[complex, ...]:
    return tuple(field.nearest_root(field.value(image, root)) for image in images)


def _require(condition: bool, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)
