"""latcode search"""

import os
from functools import partial
from itertools import zip_longest
from math import log
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    PlotFile,
    Scheduler,
    entry_json,
    print_json,
    say,
    say_wrote,
)
from latcode.cli.progress import Update, progress_display
from latcode.runtime.errors import InputError
from latcode.runtime.files import PICTURE_SUFFIXES, check_destination

if TYPE_CHECKING:
    from latcode.catalog.entry import Entry
    from latcode.search.discriminant.result import SearchResult
    from latcode.search.discriminant.sweep import Progress


def search(
    spec: Annotated[
        Path | None, typer.Argument(metavar="[SPEC.toml]", help="Settings; flags override them.")
    ] = None,
    base: Annotated[
        str | None, typer.Option(metavar="FIELD", help="Q, Q(i), Q(sqrt(-3)), ..., or any.")
    ] = None,
    tx: Annotated[
        int | None, typer.Option(metavar="N", help="Transmit antennas, up to 16.")
    ] = None,
    rx: Annotated[int | None, typer.Option(metavar="N", help="Receive antennas.")] = None,
    order: Annotated[
        str | None, typer.Option(metavar="KIND", help="natural (the default) or maximal.")
    ] = None,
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
    jobs: Annotated[int | None, typer.Option(metavar="J", help="Worker processes.")] = None,
    scheduler: Scheduler = None,
    time_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="Stop after 30, 10m, 2h, ...")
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
    """Find, verify and store the codes of least discriminant.

    Run it again to continue a search that was stopped.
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
        "jobs": jobs,
        "time_limit": time_limit,
        "max_fields": max_fields,
    }
    specs, store = specs_from(spec, flags, scheduler), Catalog(catalog)
    if len(specs) > 1 and checkpoint and not checkpoint.is_dir():
        raise InputError(f"{spec} lists several searches, so --checkpoint must name a folder")

    if plot and not (len(specs) == 1 and specs[0].frontier):
        raise InputError("--plot draws the frontier of one search; add --frontier")
    check_destination(plot, PICTURE_SUFFIXES)

    from latcode.api.find_codes import run_search
    from latcode.api.frontier import Frontier

    place, found = checkpoint or f"{store.folder / 'checkpoints'}{os.sep}", []
    for one in specs:
        with progress_display(
            "comparing the bases" if one.any_base and not one.seeks_structure else "searching"
        ) as update:
            result, entries = run_search(one, store, place, partial(_report, update))
        if as_json:
            known = result.as_json() if isinstance(result, Frontier) else {}
            found.append(_json(result, entries) | known)
        else:
            is_brief = len(specs) > 1 or isinstance(result, Frontier)
            _print(result, entries, is_brief, verbose, catalog)
        if plot and isinstance(result, Frontier):
            result.plot(plot)
            say_wrote(plot)
        if entries:
            say(f"Verified, and stored in {store.folder}")
        if result.can_continue:
            say("The same command with a larger --time-limit or --max-fields continues from here.")
    if as_json:
        whole = (search | {"results": list(search["results"])} for search in found)
        print_json(found[0] if len(specs) == 1 else {"searches": whole})


def _report(update: Update, progress: "Progress") -> None:
    text = f"{progress.fields} fields examined, up to discriminant {progress.field_norm}"
    if progress.field_ceiling is None:
        update(text, None)
    else:
        update(
            f"{text} of {progress.field_ceiling}",
            log(progress.field_norm + 1) / log(progress.field_ceiling + 2),
        )


def _json(result: "SearchResult", entries: list["Entry"]) -> dict[str, Any]:
    return {
        "question": result.question.model_dump(),
        "optimal": result.optimal,
        "status": "assumes_grh" if result.assumes_grh else "proved",
        "assumes_grh": result.assumes_grh,
        "ending": result.ending,
        "fields_examined": result.fields_examined,
        "discriminant_bound": str(result.discriminant_bound),
        "summary": result.summary(),
        "results": (
            entry_json(entry) | {"certificate": certificate and certificate.model_dump(mode="json")}
            for entry, certificate in zip_longest(entries, result.certificates)
        ),
    }


def _print(
    result: "SearchResult",
    entries: list["Entry"],
    briefly: bool,
    verbose: bool,
    catalog: Path | None,
) -> None:
    from latcode.report.terminal.entries import print_entry
    from latcode.report.terminal.searches import print_answer

    if briefly:
        print(result, end="\n\n", flush=True)
    else:
        print_answer(result, entries, catalog)
    for k, entry in enumerate(entries if verbose else []):
        print()
        print_entry(entry.model_copy(update={"certificates": result.certificates[k : k + 1]}))
