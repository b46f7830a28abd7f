"""latcode search"""

import os
from pathlib import Path
from typing import Annotated

import typer

from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    PlotFile,
    Scheduler,
    TableFiles,
    print_json,
)
from latcode.cli.search_runs import Shown, search_one, search_table
from latcode.runtime.errors import InputError
from latcode.runtime.files import PICTURE_SUFFIXES, check_destination


def search(
    spec: Annotated[
        Path | None, typer.Argument(metavar="[SPEC.toml]", help="Settings; flags override them.")
    ] = None,
    base: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Q, Q(i), Q(sqrt(-3)), ..., or any.")
    ] = None,
    tx: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Transmit antennas, up to 32: 4, or 2,3,4, or 2:8."),
    ] = None,
    rx: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Receive antennas; all is each divisor of tx from 2 up."),
    ] = None,
    order: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="natural (the default) or maximal.")
    ] = None,
    no_code: Annotated[
        bool, typer.Option("--no-code", help="Stop at the optimum, and build no code.")
    ] = False,
    output: TableFiles = None,
    top: Annotated[int | None, typer.Option(metavar="K", help="Give the K best fields.")] = None,
    gamma: Annotated[
        str | None, typer.Option(metavar="KIND", help="any (the default), unit or root-of-unity.")
    ] = None,
    totally_complex: Annotated[
        bool, typer.Option("--totally-complex", help="Only totally complex L.")
    ] = False,
    no_real_ramification: Annotated[
        bool,
        typer.Option(
            "--no-real-ramification", help="Only algebras that split at every real place."
        ),
    ] = False,
    max_exponent: Annotated[
        int | None, typer.Option(metavar="E", help="Only codes with a decoding exponent up to E.")
    ] = None,
    centres: Annotated[
        str | None,
        typer.Option(
            "--centres",
            "--centers",
            metavar="KIND",
            help="cyclic over the base (the default), or all totally complex fields.",
        ),
    ] = None,
    frontier: Annotated[
        bool, typer.Option("--frontier", help="The densest code found for each decoding exponent.")
    ] = False,
    plot: PlotFile = None,
    rank_by: Annotated[
        str | None,
        typer.Option(metavar="KEY", help="Order the K best by discriminant or exponent."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="J", help="Worker processes; a large table takes up to 4.")
    ] = None,
    scheduler: Scheduler = None,
    time_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="Stop each search after 30, 10m, 2h, ...")
    ] = None,
    max_fields: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N fields.")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to keep progress; by default in the catalog."),
    ] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Print each entry whole, with its polynomials.")
    ] = False,
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Prove which algebra has the least discriminant, and store its code.

    Lists of bases, antennas and orders give one table. Run the command again to continue a search
    that was stopped.
    """
    from latcode.catalog.store import Catalog
    from latcode.search.discriminant.spec import specs_from

    flags = {
        "base": base,
        "tx": tx,
        "rx": rx,
        "order": order,
        "top": top,
        "gamma": gamma,
        "totally_complex": totally_complex or None,
        "no_real_ramification": no_real_ramification or None,
        "max_exponent": max_exponent,
        "centres": centres,
        "frontier": frontier or None,
        "rank_by": rank_by,
        "no_code": no_code or None,
        "jobs": jobs,
        "time_limit": time_limit,
        "max_fields": max_fields,
    }
    specs, store = specs_from(spec, flags, scheduler), Catalog(catalog)
    if len(specs) > 1 and checkpoint and not checkpoint.is_dir():
        raise InputError("there are several searches, so --checkpoint must name a folder")
    if plot and not (len(specs) == 1 and specs[0].frontier):
        raise InputError("--plot draws the frontier of one search; add --frontier")
    if output and any(one.seeks_structure for one in specs):
        raise InputError("a search by exponent gives no table of optima for --output")
    check_destination(plot, PICTURE_SUFFIXES)

    place = checkpoint or f"{store.folder / 'checkpoints'}{os.sep}"
    shown = Shown(output or [], as_json, verbose, catalog)
    if len(specs) > 1 and not any(one.seeks_structure for one in specs):
        found = search_table(specs, store, place, shown)
    else:
        found = [search_one(one, store, place, shown, plot, len(specs) > 1) for one in specs]
    if as_json:
        whole = (search | {"results": list(search["results"])} for search in found)
        print_json(found[0] if len(specs) == 1 else {"searches": whole})
