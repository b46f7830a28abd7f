"""The figures of a code, as an entry holds them."""

from collections.abc import Sequence
from math import inf, isqrt
from sys import float_info
from typing import TYPE_CHECKING

from flint import arb, ctx, fmpz_mat

from latcode.algebra.algebras.ramification import centre_bound, maximal_discriminant_norm
from latcode.catalog.entry import (
    FORMAT_VERSION,
    MAXIMUM_NOTES,
    AlgebraFigures,
    CosetFigures,
    Entry,
    Figures,
    InvariantRecord,
    entry_from,
)
from latcode.catalog.literature.known import known_code, known_names
from latcode.codes.code import Code, ExactCode
from latcode.codes.construction_records import CyclicRecord, SublatticeRecord
from latcode.codes.deep_minimum import deepen_minimum
from latcode.codes.labels import digest_in, named_label
from latcode.constructions.networks.multiple_access import MacCode
from latcode.properties.decodability.exponents import Decodability
from latcode.properties.exact_basis import FIGURE_BITS
from latcode.runtime.stored import digest
from latcode.search.discriminant.certificate import Certificate

if TYPE_CHECKING:
    from latcode.lattices.lattice import Lattice


def entry_of(code: Code, certificates: Sequence[Certificate] = (), notes: str = "") -> Entry:
    """A code that is not yet labelled after its construction gets the digest added to its name."""
    construction, label = code.construction, code.label
    is_known = label in known_names()
    # A typed codeword is named after its file, which may be called as a known code is.
    if is_known and not isinstance(construction, CyclicRecord):
        is_known = known_code(label).construction == construction
    if not is_known and digest_in(label) != digest(construction):
        label = named_label(label, construction)
    deepen_minimum(code)
    content = {
        "format_version": FORMAT_VERSION,
        "label": label,
        "notes": f"{code.notes}\n{notes}".strip(),
        "command": code.command if len(code.command) <= MAXIMUM_NOTES else "",
        "figures": figures_of(code),
        "certificates": certificates,
        "construction": construction,
    }
    return entry_from(content, label)


def figures_of(code: Code, decodability: Decodability | None = None) -> Figures:
    minimum, decoding = code.minimum, decodability or code.decodability()
    algebra = _algebra_figures(code) if isinstance(code, ExactCode) and code.lattice else None
    status = {
        "volume": code.status,
        **dict.fromkeys(["min_det", "normalized_min_det", "density"], minimum.status),
        "decoding_exponent": decoding.status,
        "nested_exponent": decoding.nested_status,
    }
    if isinstance(code, MacCode):
        status["user_sets"] = "proved"

    coset = None
    if code.fine is not None:
        index, coarse = coarse_lattice(code)
        keys = ("minimum", "kissing_number", "well_rounded")
        coset = CosetFigures(index=str(index), **{key: getattr(coarse, key) for key in keys})
        status["coset"] = coarse.status

    def held(value: float) -> float | None:
        return (
            value
            if float_info.min <= value < inf or (minimum.ball.is_zero() and value == 0)
            else None
        )

    return Figures(
        tx=code.tx,
        time_slots=code.time_slots,
        rank=code.rank,
        rate=code.rate,
        volume=held(code.volume) or None,
        log10_volume=code.log10_volume,
        min_det=held(minimum.value),
        min_det_lower_bound=held(minimum.lower_bound) or None,
        min_det_witness=minimum.witness,
        non_vanishing=minimum.non_vanishing,
        normalized_min_det=held(code.normalized_min_det),
        density=held(code.density),
        decoding_exponent=decoding.exponent,
        decoding_lower_bound=decoding.exponent_lower_bound,
        nested_exponent=decoding.nested_exponent,
        nested_lower_bound=decoding.nested_lower_bound,
        fast_decodable=decoding.fast_decodable,
        groups=decoding.groups,
        conditioned=decoding.conditioned,
        independent_groups=decoding.independent_groups,
        algebra=algebra,
        user_sets=code.user_sets if isinstance(code, MacCode) else (),
        coset=coset,
        status=status | ({"algebra": "proved"} if algebra else {}),
    )


def coarse_lattice(code: Code) -> tuple[int, "Lattice"]:
    """The index of a stored sublattice, and it as a real lattice."""
    from latcode.constructions.real_lattice import lattice_of

    record = code.construction
    assert code.fine is not None and isinstance(record, SublatticeRecord)
    return abs(int(fmpz_mat(record.matrix).det())), lattice_of(code.fine).sublattice(record.matrix)


def _algebra_figures(code: ExactCode) -> AlgebraFigures:
    algebra, found = code.algebra, code.discriminant_norm
    index = bound = gap = None
    if found is not None:
        index, bound = isqrt(found // maximal_discriminant_norm(algebra)), centre_bound(algebra)
        with ctx.workprec(FIGURE_BITS):
            gap = float(((arb(found) / bound).log() * 10 / (code.rank * arb(10).log())).mid())
    return AlgebraFigures(
        rx=algebra.degree,
        gamma_norm=str(algebra.gamma_norm),
        hasse_invariants=tuple(
            InvariantRecord(place=i.place, value=str(i.value)) for i in algebra.hasse_invariants
        ),
        discriminant_norm=None if found is None else str(found),
        maximal_order_index=None if index is None else str(index),
        centre_bound=None if bound is None else str(bound),
        bound_gap_db=gap,
        description=algebra.description,
    )
