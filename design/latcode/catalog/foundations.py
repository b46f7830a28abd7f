"""Checking what a construction says of itself, on which every proof about its code rests."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from flint import arb

from latcode.algebra.algebras.ramification import maximal_discriminant_norm
from latcode.algebra.fields.presentation import integral_basis
from latcode.algebra.orders.algebra_lattice import AlgebraLattice, coordinates, layers
from latcode.algebra.orders.trace_form import discriminant_norm
from latcode.catalog.literature.known import known_code, known_names
from latcode.codes.code import Code, ExactCode
from latcode.codes.construction_records import (
    Construction,
    CyclicRecord,
    ExplicitRecord,
    NumericRecord,
)
from latcode.codes.labels import digest_in, name_in, names_an_algebra
from latcode.constructions.cyclic.lattice_codes import label_of
from latcode.constructions.rebuilding import build
from latcode.constructions.rotation import is_rotation
from latcode.properties.exact_basis import FIGURE_BITS
from latcode.runtime.errors import require
from latcode.runtime.stored import digest

# A check's name, and a function that says what it found or raises an error.
Step: TypeAlias = tuple[str, Callable[[], str]]


def foundations(code: Code) -> Iterator[Step]:
    """The checks of the code's own tags, and of every construction inside its record."""
    record = code.construction
    for key, part in record:
        if isinstance(part, Construction):
            yield f"{key} code", partial(_part, getattr(record, f"{key}_name", key), part)
    if isinstance(code, ExactCode) and code.lattice is not None:
        yield "division", partial(_division, code.lattice)
        if code.lattice.kind != "lattice":
            check = {"natural": _natural, "maximal": _maximal, "ideal": _ideal}[code.lattice.kind]
            yield "order" if code.lattice.is_order else "ideal", partial(check, code.lattice)


def require_independent(code: ExactCode) -> arb:
    """The squared volume, from the embedded basis."""
    squared = code.exact.volume_squared()
    require(squared.rel_accuracy_bits() >= FIGURE_BITS and squared > 0, "the basis is dependent")
    return squared


def check_label(label: str, record: Construction, code: Code) -> str:
    if digest_in(label) is None:
        require(label in known_names(), "it has no digest, and is not the name of a known code")
        require(known_code(label).construction == record, f"this is not the code {label}")
        return "the construction is that of the known code"
    require(
        digest_in(label) == digest(record), "the construction was changed after it was labelled"
    )
    if isinstance(record, CyclicRecord) and names_an_algebra(label):
        assert isinstance(code, ExactCode) and code.lattice is not None
        expected = label_of(code.lattice, record)
        require(label == expected, f"the construction has the label {expected}")
    if isinstance(record, CyclicRecord) and (
        name := re.fullmatch(r"rotation-(\d+)(-plus)?", name_in(label))
    ):
        require(
            is_rotation(code) and name[1] == str(code.rank), f"it is no rotation of Z^{name[1]}"
        )
        return "it matches the construction, whose basis is exactly orthonormal"
    return "it matches the construction"


def _part(name: str, record: Construction) -> str:
    code = build(name, record)
    if isinstance(code, ExactCode):
        require_independent(code)
    found = [f"{title}: {check()}" for title, check in foundations(code)]
    # A matrix from a file is named after the file, which claims nothing.
    is_matrix = isinstance(record, NumericRecord | ExplicitRecord)
    if not is_matrix and (name in known_names() or digest_in(name)):
        check_label(name, record, code)
    return "; ".join(found) or f"it gives {code.rank} independent matrices"


def _division(lattice: AlgebraLattice) -> str:
    algebra = lattice.algebra
    require(algebra.is_division, f"the algebra has index {algebra.index}, not {algebra.degree}")
    return f"index {algebra.index}, from Frobenius elements in L"


def _natural(lattice: AlgebraLattice) -> str:
    algebra = lattice.algebra
    integers = integral_basis(algebra.field)
    require(all(map(algebra.field.is_integral, integers)), "PARI's basis of O_L is not integral")
    if lattice.by_layer is None:
        changes = [lattice.coordinates * coordinates(algebra, layers(algebra, integers)).inv()]
    else:
        inverse = algebra.field.coordinates(integers).inv()
        changes = [layer.rows * inverse for layer in lattice.by_layer]
    require(
        all(change.numer_denom()[1] == 1 and abs(change.det()) == 1 for change in changes),
        "the basis does not span the natural order",
    )
    return "the basis spans O_L ⊕ e·O_L ⊕ …"


def _maximal(lattice: AlgebraLattice) -> str:
    require(lattice.is_ring(), "the lattice is not a ring with 1")
    require(
        discriminant_norm(lattice) == maximal_discriminant_norm(lattice.algebra),
        "the order is not maximal",
    )
    return "a ring, with the discriminant that the Hasse invariants give a maximal order"


def _ideal(lattice: AlgebraLattice) -> str:
    require(lattice.is_left_ideal(), "the lattice is no ideal of the natural order")
    return "O_L and e, from the left, map the lattice into itself"
