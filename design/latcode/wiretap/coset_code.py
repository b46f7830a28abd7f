"""A fine lattice of matrices with a sublattice."""

from functools import cached_property
from typing import Any

from latcode.catalog.lattice_lookup import as_lattice, coarse_in, fine_kind, lattice_or_code
from latcode.codes.code import Code, ExactCode
from latcode.codes.construction_records import SublatticeRecord
from latcode.codes.labels import name_in, named_label
from latcode.constructions.real_lattice import code_of, lattice_of
from latcode.constructions.sublattice import sublattice_code
from latcode.formats.readers.shapes import ShapeLike
from latcode.lattices.exact import Whole, largest, unimodular_inverse, whole_product
from latcode.lattices.lattice import Lattice
from latcode.lattices.matrices import whole_array
from latcode.lattices.named import span_of
from latcode.lattices.nested.cosets import Cosets
from latcode.lattices.nested.nesting import nesting_matrix
from latcode.runtime.errors import InputError
from latcode.runtime.files import Source

# Coordinates past this are stored in another basis of the same lattice.
LARGEST_STORED = 1 << 31


class CosetCode:
    """The rows of `matrix` are the coarse basis in the coordinates of `fine`.

    A real lattice is a code of single columns.
    """

    def __init__(self, fine: Code, lattice: Lattice, matrix: Whole, name: str) -> None:
        if matrix.shape != (fine.rank, fine.rank):
            raise InputError(
                f"the coarse lattice needs {fine.rank} rows of {fine.rank} coordinates, "
                f"not the shape {matrix.shape}"
            )
        self.fine, self.lattice, self.matrix, self.name = fine, lattice, matrix, name
        self.cosets = Cosets(matrix)
        if self.index == 1:
            raise InputError("the coarse lattice is the fine one, so there is only one message")

    @property
    def index(self) -> int:
        return self.cosets.index

    @cached_property
    def coarse(self) -> Lattice:
        return self.lattice.spanned_by(self.matrix, self.name)

    @cached_property
    def unskewed_matrix(self) -> Whole:
        """The coarse lattice in the fine one, with both in bases that floats can work with."""
        rows = whole_product(self.coarse.unskewed[1], self.matrix)
        return whole_product(rows, unimodular_inverse(self.lattice.unskewed[1]))

    @cached_property
    def code(self) -> Code:
        """The coarse lattice as a code, which can be stored and is exported with the fine one."""
        fine = Code(self.fine.basis, self.fine.label) if self.fine.fine else self.fine
        name = name_in(named_label(fine.label, fine.construction))
        rows = self.matrix
        if largest(rows) >= LARGEST_STORED or not isinstance(fine, ExactCode):
            rows = whole_product(self.coarse.unskewed[1], rows)
        record = SublatticeRecord.model_validate(
            {
                "kind": "sublattice",
                "fine_name": name,
                "fine": fine.construction,
                "matrix": (rows if largest(rows) < LARGEST_STORED else span_of(rows)).tolist(),
            }
        )
        label = named_label(f"coset-{name}-{self.index}-min{self.coarse.minimum:.4g}", record)
        return sublattice_code(label, fine, record)

    def __repr__(self) -> str:
        return f"<CosetCode {self.fine.label} / {self.name}: index {self.index}>"


def fine_code(
    source: Any,
    matrix: str | None,
    shape: ShapeLike | None,
    catalog: Source | None,
    tolerance: float | None = None,
) -> tuple[Code, Lattice]:
    found = lattice_or_code(source, matrix, shape, catalog, tolerance)
    return (code_of(found), found) if isinstance(found, Lattice) else (found, lattice_of(found))


def coset_code(
    fine: Any,
    coarse: Any,
    name: str | None = None,
    *,
    matrix: str | None = None,
    shape: ShapeLike | None = None,
    catalog: Source | None = None,
    tolerance: float | None = None,
) -> CosetCode:
    """Two lattices as `latcode.lattice` takes them; `fine` may be None for a stored sublattice.

    `coarse` may also be a factor or coordinates, as for `latcode.nested_code`.

    - `name`: what tables and plots call the code; by default it is named after its coarse lattice.
    - `matrix`: what a file's one matrix is: "rows", "columns", "gram" or "coordinates".
    - `shape`: antennas by time slots, such as "2x2", for a file that does not tell.
    - `catalog`: the folder of your own entries; by default `LATCODE_CATALOG`, or else the
      platform's data folder.
    - `tolerance`: the relative gap within which a matrix's norms count as equal. 0 takes its digits
      as exact, and by default they are judged by their length.

    >>> coset_code("alamouti", "4 0 0 0; 0 2 0 0; 0 0 2 0; 0 0 0 2").coarse.minimum
    8.0
    """
    if isinstance(coarse, CosetCode):
        return coarse
    if fine is None:
        coarse = lattice_or_code(coarse, "rows", shape, catalog)
        if (fine := getattr(coarse, "fine", None)) is None:
            raise InputError("name the fine lattice too; only a stored sublattice knows its own")
    code, lattice = fine_code(fine, fine_kind(matrix), shape, catalog, tolerance)
    found = coarse_in(lattice, coarse, matrix, shape, catalog, tolerance)
    if not isinstance(found, Lattice | Code):
        rows = whole_array(found, "the coarse lattice is no sublattice: its coordinates")
        return CosetCode(code, lattice, rows, name or "coarse")
    if isinstance(found, Code) and found.basis.shape != code.basis.shape:
        raise InputError(
            f"{found.label} is no sublattice of finite index: its rank and size are "
            f"{found.basis.shape}, but those of {code.label} are {code.basis.shape}"
        )
    inner = as_lattice(found)
    rows = nesting_matrix(lattice, inner)
    return CosetCode(code, lattice, rows, name or inner.name)
