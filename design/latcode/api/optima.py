"""`optima`: the shipped table of least discriminants."""

from collections.abc import Iterable

from latcode.catalog.query import Wanted
from latcode.catalog.store import Catalog, atlas_of
from latcode.report.tables.optima import OptimumTable
from latcode.runtime.errors import suggesting_names
from latcode.runtime.files import Source


@suggesting_names
def optima(
    *,
    base: str | Iterable[str] | None = None,
    tx: int | str | Iterable[int | str] | None = None,
    degree: int | str | Iterable[int | str] | None = None,
    order: str | Iterable[str] | None = None,
    catalog: Source | None = None,
) -> OptimumTable:
    """The atlas: the algebra of least discriminant for each base, size and kind of order.

    Each setting keeps only the rows with one of its values, and may be a list or a range such as
    "2:8". `degree` is that of the algebra, which a search calls `rx`. A row's label can be given
    to `load`, `export` or `simulate`.

    - `base`: the base field, such as "Q(i)"; by default all.
    - `tx`: the transmit antennas; by default all.
    - `order`: "natural" or "maximal"; by default both.
    - `catalog`: the folder of your own entries; by default `LATCODE_CATALOG`, or else the
      platform's data folder.

    >>> [row.label for row in optima(base="Q(i)", tx=4, degree=2)]
    ['qi-4x2-nat-2e8.3e12', 'qi-4x2-max-2e4.3e12']
    """
    wanted = Wanted(base=base, tx=tx, rx=degree, order=order, orders=["natural", "maximal"])
    rows = atlas_of(Catalog(catalog)).rows()
    return OptimumTable(tuple(row for row in rows if wanted.fits(dict(row.question))))
