"""A catalog entry as it is stored. Reading one needs neither FLINT nor PARI."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from latcode.algebra.algebras.description import Description
from latcode.codes.construction_records import (
    Construction,
    CyclicRecord,
    IteratedRecord,
    MacRecord,
    UserSet,
)
from latcode.codes.labels import LABEL_PATTERN, digest_in
from latcode.properties.limits import MAXIMUM_RANK
from latcode.runtime.errors import InputError
from latcode.runtime.files import json_text, read_json
from latcode.runtime.stored import (
    BigInteger,
    Rational,
    Record,
    Status,
    check_format_version,
    digest,
    validated,
)
from latcode.search.discriminant.certificate import Certificate
from latcode.simulation.curves import Curve, Setup

FORMAT_VERSION = 1
MAXIMUM_NOTES = 10_000

Symbols = tuple[int, ...]


class InvariantRecord(Record):
    place: str = Field(pattern=r"^([0-9]+|real)\.[0-9]+$", description="a prime's norm, or real")
    value: Rational


class AlgebraFigures(Record):
    """What is known of a code from a cyclic algebra; D and the next three only for an order."""

    rx: int = Field(description="[L:K], the size of a block")
    gamma_norm: BigInteger
    hasse_invariants: tuple[InvariantRecord, ...]
    discriminant_norm: BigInteger | None = Field(description="D = |N disc(order/O_F)|")
    maximal_order_index: BigInteger | None = Field(description="the index in a maximal order")
    centre_bound: BigInteger | None = Field(description="the least D that this centre allows")
    bound_gap_db: float | None = Field(description="coding gain lost against that bound")
    description: Description | None = Field(default=None, description="as a paper prints it")


class CosetFigures(Record):
    """Of a coarse lattice, under the Frobenius norm."""

    index: BigInteger
    minimum: float
    kissing_number: int
    well_rounded: bool


class Figures(Record):
    """Floats of an exact code are correctly rounded; null where a float cannot hold the value."""

    tx: int
    time_slots: int
    rank: int
    rate: float = Field(description="real symbols for each channel use")
    volume: float | None
    log10_volume: float
    min_det: float | None = Field(description="|det X| at the witness")
    min_det_lower_bound: float | None
    min_det_witness: Symbols = Field(max_length=MAXIMUM_RANK)
    non_vanishing: bool | None = Field(description="null unless proved either way")
    normalized_min_det: float | None
    density: float | None
    decoding_exponent: int
    decoding_lower_bound: int
    nested_exponent: int
    nested_lower_bound: int
    fast_decodable: bool | None
    groups: tuple[Symbols, ...]
    conditioned: Symbols
    independent_groups: tuple[Symbols, ...]
    algebra: AlgebraFigures | None
    user_sets: tuple[UserSet, ...] = Field(default=(), description="of a multiple-access code")
    coset: CosetFigures | None = None
    status: dict[str, Status] = Field(description="how each property is known")


class Entry(Record):
    """A code with its figures. `latcode verify` recomputes all but notes, command and curves."""

    format_version: Literal[1]
    label: str = Field(pattern=LABEL_PATTERN)
    notes: str = Field(default="", max_length=MAXIMUM_NOTES)
    command: str = Field(default="", max_length=MAXIMUM_NOTES, description="the one that made it")
    figures: Figures
    certificates: tuple[Certificate, ...] = ()
    greatest_minimum: bool = Field(default=False, description="among the sublattices of its index")
    curves: tuple[Curve, ...] = ()
    construction: Construction = Field(discriminator="kind")

    @property
    def matches_label(self) -> bool:
        return digest_in(self.label) in (None, digest(self.construction))

    def described_algebra(self) -> Description | None:
        """That of the code, or of its inner code. Earlier releases did not store it."""
        if self.figures.algebra and self.figures.algebra.description:
            return self.figures.algebra.description
        record = self.construction
        inner = record.inner if isinstance(record, IteratedRecord | MacRecord) else record
        if not isinstance(inner, CyclicRecord):
            return None
        from latcode.constructions.cyclic.lattice_codes import algebra_from

        return algebra_from(inner).description

    def summary(self) -> dict[str, Any]:
        """The label and the figures as one flat mapping."""
        figures = self.figures.model_dump(mode="json")
        algebra = figures.pop("algebra") or dict.fromkeys(AlgebraFigures.model_fields)
        del algebra["description"]
        cyclic = self.construction if isinstance(self.construction, CyclicRecord) else None
        return {
            "label": self.label,
            "kind": self.construction.kind,
            "base": cyclic and cyclic.base,
            "order": cyclic and cyclic.order,
            **figures,
            "rate_unit": "real symbols a channel use",
            **algebra,
            "optimal": self.greatest_minimum or any(c.proves_optimum for c in self.certificates),
            "notes": self.notes,
            "curves_stored": len(self.curves),
        }

    def merged_with(self, older: "Entry") -> "Entry":
        """This entry with all notes and curves, and the stronger certificate for a question."""
        by_strength = sorted(older.certificates + self.certificates, key=lambda c: c.strength)
        best = {certificate.question.model_dump_json(): certificate for certificate in by_strength}
        known = older.notes.split("\n")
        notes = "\n".join(
            known + [line for line in self.notes.split("\n") if line not in known]
        ).strip()
        if len(notes) > MAXIMUM_NOTES:
            raise InputError(f"the notes of {self.label} would pass {MAXIMUM_NOTES} characters")
        curves: dict[Setup, Curve] = {}
        for curve in older.curves + self.curves:
            curves[curve.setup] = curve.merged_with(curves.get(curve.setup, curve))
        certificates = tuple(best[question] for question in sorted(best))
        return self.model_copy(
            update={
                "notes": notes,
                "command": older.command or self.command,
                "certificates": certificates,
                "curves": tuple(curves.values()),
                "greatest_minimum": self.greatest_minimum or older.greatest_minimum,
            }
        )

    def to_json(self) -> str:
        return json_text(self.model_dump(mode="json")) + "\n"


def entry_from(data: Any, source: str) -> Entry:
    check_format_version(data, FORMAT_VERSION, source)
    return validated(Entry, data, source)


def read_stored(path: Path) -> Entry:
    """An entry in a catalog's folder, with the checks that cost nothing."""
    entry = entry_from(read_json(path), str(path))
    if entry.label != path.stem:
        raise InputError(f"{path} holds the entry {entry.label}; name the file after that")
    if not entry.matches_label:
        raise InputError(f"{path}: the construction was changed after it was labelled")
    return entry


def entry_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Entry.model_json_schema()}
