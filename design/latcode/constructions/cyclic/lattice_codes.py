"""Codes from lattices in cyclic algebras."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpq_poly

from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.expressions import format_polynomial, parse_polynomial
from latcode.algebra.fields.number_field import Element, NumberField
from latcode.algebra.fields.presentation import Subfield, integral_basis
from latcode.algebra.orders.algebra_lattice import (
    AlgebraElement,
    AlgebraLattice,
    layers,
    monomial,
    natural_discriminant_norm,
)
from latcode.algebra.orders.maximal_orders import maximal_order_basis, maximal_order_index
from latcode.algebra.orders.unitary_ideal import unitary_basis
from latcode.codes.code import ExactCode
from latcode.codes.construction_records import MAXIMUM_MAXIMAL_RANK, CyclicRecord, ScaleRecord
from latcode.codes.labels import algebra_label
from latcode.codes.scales import read_scales, scale_record
from latcode.constructions.cyclic.block_diagonal import block_diagonal
from latcode.constructions.cyclic.reduced_basis import reduced_basis
from latcode.runtime.errors import InputError


def natural_order_code(algebra: CyclicAlgebra) -> ExactCode:
    """The code of O_L ⊕ e·O_L ⊕ …; the summands are orthogonal, so each is reduced alone."""
    integers = integral_basis(algebra.field)
    elements: list[AlgebraElement] = []
    for power in range(algebra.degree):
        summand = reduced_basis(algebra, tuple(monomial(algebra, power, b) for b in integers))
        integers = [element[power] for element in summand]
        elements += summand
    return lattice_code(AlgebraLattice(algebra, "natural", tuple(elements)))


def maximal_order_code(algebra: CyclicAlgebra) -> ExactCode:
    """The code of a maximal order that contains the natural one."""
    if (rank := algebra.degree * algebra.field.degree) > MAXIMUM_MAXIMAL_RANK:
        raise InputError(
            f"rank {rank} is past the limit of {MAXIMUM_MAXIMAL_RANK} for maximal orders; "
            "use the natural order"
        )
    if maximal_order_index(algebra) == 1:
        natural = natural_order_code(algebra).lattice
        assert natural is not None
        return lattice_code(replace(natural, kind="maximal"))
    return lattice_code(
        AlgebraLattice(algebra, "maximal", reduced_basis(algebra, maximal_order_basis(algebra)))
    )


def unitary_code(algebra: CyclicAlgebra) -> ExactCode:
    """The code of I ⊕ e·I ⊕ … for an ideal I with an orthonormal basis, as in the perfect codes."""
    basis, constant = unitary_basis(algebra)
    scale = scale_record((fmpq_poly([constant]), Fraction(-1, 2)))
    rows = [scale] * (algebra.blocks * algebra.degree) if constant > 1 else []
    return lattice_code(AlgebraLattice(algebra, "ideal", layers(algebra, basis)), rows)


def lattice_code(
    lattice: AlgebraLattice,
    row_scales: Sequence[ScaleRecord] = (),
    column_scales: Sequence[ScaleRecord] = (),
) -> ExactCode:
    algebra = lattice.algebra
    record = CyclicRecord(
        kind="cyclic",
        base=str(algebra.base),
        polynomial=format_polynomial(algebra.field.polynomial),
        base_generator=format_polynomial(algebra.base_generator),
        centre_polynomial=format_polynomial(algebra.centre.polynomial, "y"),
        centre_generator=format_polynomial(algebra.centre.generator),
        sigma=format_polynomial(algebra.sigma),
        tau=None if algebra.tau is None else format_polynomial(algebra.tau),
        gamma=format_polynomial(algebra.gamma, "y"),
        block_roots=tuple((root.real, root.imag) for root in algebra.block_roots),
        order=lattice.kind,
        basis=tuple(tuple(map(format_polynomial, element)) for element in lattice.elements),
        row_scales=tuple(row_scales),
        column_scales=tuple(column_scales),
    )
    return _embedded(label_of(lattice, record), lattice, record)


def label_of(lattice: AlgebraLattice, record: CyclicRecord) -> str:
    """An order is named after its own D, another lattice after that of the natural order."""
    algebra = lattice.algebra
    named = (
        int(lattice.discriminant_norm)
        if lattice.kind == "maximal"
        else natural_discriminant_norm(algebra)
    )
    tx = algebra.blocks * algebra.degree
    slug = "all" if algebra.is_halved else algebra.base.slug
    return algebra_label(slug, tx, algebra.degree, lattice.kind, named, record)


def algebra_from(record: CyclicRecord) -> CyclicAlgebra:
    """Checked to be a cyclic algebra."""
    field = NumberField(parse_polynomial(record.polynomial, "x", "L's polynomial"))
    centre = NumberField(parse_polynomial(record.centre_polynomial, "y", "K's polynomial"))
    algebra = CyclicAlgebra(
        BaseField.parse(record.base),
        field,
        _element(field, record.base_generator, "w"),
        Subfield(centre.polynomial, _element(field, record.centre_generator, "y")),
        _element(field, record.sigma, "σ"),
        parse_polynomial(record.gamma, "y", "γ"),
        tuple(field.nearest_root(complex(*root)) for root in record.block_roots),
        None if record.tau is None else _element(field, record.tau, "τ"),
    )
    algebra.check()
    return algebra


def from_record(label: str, record: CyclicRecord) -> ExactCode:
    """Read a record, and check that it describes a cyclic algebra and a basis of the right size."""
    algebra = algebra_from(record)
    field = algebra.field
    m = algebra.degree
    if len(record.basis) != m * field.degree or any(len(b) != m for b in record.basis):
        raise InputError(f"the basis must have {m * field.degree} elements of {m} parts each")
    elements = tuple(
        tuple(_element(field, part, "a basis element") for part in b) for b in record.basis
    )
    lattice = AlgebraLattice(algebra, record.order, elements)
    if lattice.is_order and record.row_scales + record.column_scales:
        raise InputError("the code of an order takes no scales")
    return _embedded(label, lattice, record)


def _element(field: NumberField, text: str, what: str) -> Element:
    return field.reduce(parse_polynomial(text, "x", what))


def _embedded(label: str, lattice: AlgebraLattice, record: CyclicRecord) -> ExactCode:
    plain = block_diagonal(lattice.algebra, lattice.elements)
    rows, columns = (
        tuple(
            a * b
            for a, b in zip(own, read_scales(given, plain.field, plain.column_roots), strict=True)
        )
        for own, given in [
            (plain.row_scales, record.row_scales),
            (plain.column_scales, record.column_scales),
        ]
    )
    return ExactCode(label, replace(plain, row_scales=rows, column_scales=columns), record, lattice)
