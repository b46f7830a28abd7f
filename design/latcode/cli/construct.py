"""latcode construct"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import latcode
from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    CodeName,
    Notes,
    entry_json,
    print_json,
    say,
    show_stored,
)
from latcode.runtime.errors import unknown_choice

if TYPE_CHECKING:
    from latcode.codes.code import Code

app = typer.Typer(
    help="Build, verify and store a code.", rich_markup_mode=None, no_args_is_help=True
)
RealField = Annotated[
    str | None,
    typer.Option(
        "--field",
        metavar="POLYNOMIAL",
        help="The totally real cyclic field Q(y); by default searched.",
    ),
]


@app.command()
def cyclic(
    base: Annotated[str, typer.Option(metavar="FIELD", help="F: Q, Q(i), Q(sqrt(-3)), ...")],
    field: Annotated[
        str, typer.Option(metavar="POLYNOMIAL", help="L = K(x), as in 'x^2 - x - 1'.")
    ],
    gamma: Annotated[str, typer.Option(metavar="ELEMENT", help="An integer of K, as in '1 + i'.")],
    centre: Annotated[
        str | None,
        typer.Option(
            "--centre", "--center", metavar="POLYNOMIAL", help="K = F(y); by default K = F."
        ),
    ] = None,
    rx: Annotated[
        int | None,
        typer.Option(metavar="M", help="In place of --centre: L = F(x), and K has index M in it."),
    ] = None,
    sigma: Annotated[
        str | None,
        typer.Option(metavar="ELEMENT", help="The image of x; by default the simplest generator."),
    ] = None,
    order: Annotated[
        str, typer.Option(metavar="KIND", help="natural, maximal or unitary.")
    ] = "natural",
    notes: Notes = "",
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """The code of your own cyclic division algebra."""
    code = latcode.cyclic_code(base, field, gamma, centre=centre, rx=rx, sigma=sigma, order=order)
    _store(code, notes, catalog, as_json)


@app.command()
def maximal(
    code: CodeName, notes: Notes = "", catalog: CatalogFolder = None, as_json: AsJson = False
) -> None:
    """A maximal order in a code's algebra."""
    _store(
        latcode.related_code(latcode.load(code, catalog=catalog), "maximal"),
        notes,
        catalog,
        as_json,
    )


@app.command()
def unitary(
    code: CodeName, notes: Notes = "", catalog: CatalogFolder = None, as_json: AsJson = False
) -> None:
    """An ideal with an orthonormal basis in a code's algebra, as the perfect codes have."""
    _store(
        latcode.related_code(latcode.load(code, catalog=catalog), "unitary"),
        notes,
        catalog,
        as_json,
    )


@app.command()
def known(
    name: Annotated[str, typer.Argument(metavar="NAME", help="golden, silver, perfect-4, ...")],
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """A code of the literature, from its definition."""
    from latcode.catalog.literature.known import known_code, known_names

    if name.lower() not in known_names():
        raise unknown_choice("code", name, known_names())
    _store(known_code(name.lower()), "", catalog, as_json)


@app.command()
def relay(
    relays: Annotated[int, typer.Option(metavar="M", help="Relays, up to 8.")],
    antennas: Annotated[
        int, typer.Option(metavar="1|2", help="At the source and at each relay.")
    ] = 1,
    field: RealField = None,
    base: Annotated[
        str | None, typer.Option(metavar="FIELD", help="For one antenna: Q(sqrt(-d)).")
    ] = None,
    a: Annotated[
        str | None, typer.Option("--a", metavar="ELEMENT", help="Totally negative, in y.")
    ] = None,
    gamma: Annotated[
        str | None, typer.Option(metavar="ELEMENT", help="Totally negative, in y.")
    ] = None,
    theta: Annotated[
        str | None,
        typer.Option(metavar="ELEMENT", help="For two antennas: totally negative, in y."),
    ] = None,
    notes: Notes = "",
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """A fast-decodable code for amplify-and-forward relays.

    What is not given is searched.
    """
    _store(
        latcode.relay_code(relays, antennas, field=field, base=base, a=a, gamma=gamma, theta=theta),
        notes,
        catalog,
        as_json,
    )


@app.command()
def iterated(
    code: CodeName,
    tau: Annotated[
        str | None,
        typer.Option(
            metavar="MAP", help="sigma, identity, or the image of x; by default the involution."
        ),
    ] = None,
    theta: Annotated[
        str | None,
        typer.Option(metavar="ELEMENT", help="An integer of the centre; by default searched."),
    ] = None,
    relays: Annotated[
        int | None,
        typer.Option("--relays", "--blocks", metavar="M", help="Distribute over M blocks first."),
    ] = None,
    notes: Notes = "",
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Double a code's size and rank by the iterated construction."""
    inner = latcode.load(code, catalog=catalog)
    inner = inner if relays is None else latcode.distributed_code(inner, relays)
    _store(latcode.iterated_code(inner, tau, theta), notes, catalog, as_json)


@app.command()
def distributed(
    code: CodeName,
    relays: Annotated[
        int, typer.Option("--relays", "--blocks", metavar="M", help="Diagonal blocks.")
    ],
    field: RealField = None,
    notes: Notes = "",
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Spread a code over M conjugate blocks, one for each relay."""
    _store(
        latcode.distributed_code(latcode.load(code, catalog=catalog), relays, field),
        notes,
        catalog,
        as_json,
    )


@app.command()
def mac(
    users: Annotated[
        int, typer.Option(metavar="K", help="Users, 2 to 5, with two antennas each.")
    ] = 2,
    field: RealField = None,
    notes: Notes = "",
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """A fast-decodable code for users who are decoded jointly."""
    _store(latcode.mac_code(users, field), notes, catalog, as_json)


@app.command()
def rotation(
    dimension: Annotated[int, typer.Option(metavar="N", help="From 2 to 32.")],
    plus: Annotated[
        bool, typer.Option("--plus", help="Try more graphs, which wins in some dimensions.")
    ] = False,
    notes: Notes = "",
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """A rotation of Z^N with full diversity on fading channels, and its product distance."""
    from latcode.report.terminal.entries import print_rotation, rotation_figures

    store, code = latcode.Catalog(catalog), latcode.rotation_code(dimension, plus)
    entry = store.add(code, notes=notes)
    figures = rotation_figures(code)
    if as_json:
        print_json(entry_json(entry) | figures)
    else:
        print_rotation(entry, figures)
    say(f"Verified, and stored as {store.path_of(entry.label)}")
    better = f"rotation-{dimension}-plus"
    if not plus and any(path.stem.startswith(better) for path in store.files()):
        say(f"{better} has a greater product distance; --plus makes it.")


def _store(code: "Code", notes: str, folder: Path | None, as_json: bool) -> None:
    catalog = latcode.Catalog(folder)
    entry = catalog.add(code, notes=notes)
    show_stored(entry, catalog.path_of(entry.label), as_json)
