"""Reading matrices of numbers from text: scripts, nested lists, or bare rows."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import FLOATS, Floats
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.state import Task
from latcode.formats.readers.listing import Listing
from latcode.formats.readers.matrix import reading_of
from latcode.formats.readers.parsing.tree import Program
from latcode.formats.readers.shapes import WHOLE, Numbers, Reading, Shape, parse_shape
from latcode.formats.readers.variables import basis_from_variables, from_generator
from latcode.properties.numeric_basis import uncertainty_of
from latcode.runtime.errors import InputError, quoted

# The comment by which an export says what its rows are.
MARKED = re.compile(r"latcode (generator|dispersion), shape (\d+x\d+)")
# A matrix of whole numbers without commas, and perhaps a vector after it.
_FPLLL = re.compile(r"\s*+\[(?:\s*+\[[-+\d\s]++\])++\s*+\]\s*+(\[[-+\d\s]++\])?\s*+")


def read_text_basis(
    text: str,
    program: Program,
    shape: Shape | None,
    arithmetic: Floats,
    settings: Mapping[str, Term],
) -> Reading:
    """`program` is the parsed text, or its `catalogue_section`."""
    kind, evaluator = catalogue_section(text)[1], Evaluator(program, Task(arithmetic, settings))
    listing = Listing(evaluator)
    check_settings(settings, evaluator)
    growth, marked = 1.0, MARKED.search(text[:2000])
    if marked and marked[1] == "generator" and (blocks := listing.blocks()):
        rows = evaluator.arrays.stack(
            [(row, 0) for block in blocks for row in np.atleast_2d(block.numbers)]
        )
        reading = Reading(from_generator(rows, parse_shape(marked[2])))
    elif marked:
        arrays = {k: np.atleast_2d(v) for k, v in listing.named.items()}
        arrays["shape"] = np.array(parse_shape(marked[2]), dtype=np.complex128)
        reading = Reading(basis_from_variables(arrays, None, False, True))
    else:
        blocks, target = listing.blocks(), None
        if shape == WHOLE and (fplll := _FPLLL.fullmatch(re.sub("#.*", "", text))):
            kind, target = "rows", blocks.pop().numbers.ravel() if fplll[1] else None
        elif re.search(r"WithGram\(|SymmetricMatrix\(", text):
            kind = "gram"
        reading = reading_of(blocks, shape)
        said = () if target is None else ("with its last line as a target, as fplll takes it",)
        reading = replace(
            reading, kind=kind or reading.kind, target=target, remarks=reading.remarks + said
        )
        # Factors applied to rounded decimals would hide how few digits those have.
        growth = _growth(reading.basis, evaluator.decimals) if arithmetic is FLOATS else 1.0
    return replace(
        reading,
        uncertainty=rounding_of(evaluator.decimals) * growth,
        decimals=evaluator.decimals,
        remarks=(*listing.remarks, *reading.remarks),
    )


def check_settings(settings: Mapping[str, Term], evaluator: Evaluator) -> None:
    for name in sorted(settings.keys() - evaluator.used_settings):
        raise InputError(f"it has no parameter {quoted(name)}")


def rounding_of(decimals: list[str]) -> float:
    """The uncertainty of the floats that these decimals become."""
    return uncertainty_of(repr(float(digits)) for digits in set(decimals))


def catalogue_section(text: str) -> tuple[str, str | None]:
    """The catalogue of Nebe and Sloane has a section for each fact, under a line like %GRAM."""
    if re.search(r"(?m)^%(NAME|DIMENSION)\s*$", text):
        for heading, kind in (("GRAM(_MATRIX)?", "gram"), ("BASIS", "rows")):
            if found := re.search(rf"(?m)^%{heading}[^\S\n]*\n([^%]*)", text):
                return "\n" * (text.count("\n", 0, found.start()) + 1) + found.groups()[-1], kind
    return text, None


def _growth(basis: Numbers, decimals: list[str]) -> float:
    largest = max(map(float, decimals), default=0.0)
    entry = max(np.abs(basis.real).max(), np.abs(basis.imag).max())
    return float(entry / largest) if largest and np.isfinite(entry) else 1.0
