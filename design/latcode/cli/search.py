"""latcode search"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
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
    TableFiles,
    entry_json,
    print_json,
    say,
    say_wrote,
)
from latcode.cli.progress import Update, progress_display
from latcode.runtime.errors import InputError
from latcode.runtime.files import PICTURE_SUFFIXES, Source, check_destination
from latcode.runtime.tables import wrapped

if TYPE_CHECKING:
    from latcode.api.search_table import SearchTable, TableProgress
    from latcode.catalog.entry import Entry
    from latcode.catalog.store import Catalog
    from latcode.search.discriminant.optimum import Optimum
    from latcode.search.discriminant.result import SearchResult
    from latcode.search.discriminant.spec import Spec
    from latcode.search.discriminant.sweep import Progress

# A worker takes about as long to start as a few small cells take to search.
MOST_DEFAULT_JOBS, CELLS_A_JOB = 4, 8
CONTINUING = "The same command with a larger --time-limit or --max-fields continues from here."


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

    Lists of bases, antennas and orders give one table. Run it again to continue a search that was stopped.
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
    shown = _Shown(output or [], as_json, verbose, catalog)
    if len(specs) > 1 and not any(one.seeks_structure for one in specs):
        found = _search_table(specs, store, place, shown)
    else:
        found = [_search_one(one, store, place, shown, plot, len(specs) > 1) for one in specs]
    if as_json:
        whole = (search | {"results": list(search["results"])} for search in found)
        print_json(found[0] if len(specs) == 1 else {"searches": whole})


@dataclass(frozen=True)
class _Shown:
    """The options that say what is printed and written."""

    tables: list[Path]
    as_json: bool
    verbose: bool
    catalog: Path | None


def _search_one(
    spec: "Spec", store: "Catalog", place: Source, shown: _Shown, plot: Path | None, briefly: bool
) -> dict[str, Any]:
    from latcode.api.find_codes import run_search
    from latcode.api.frontier import Frontier
    from latcode.report.tables.optima import OptimumTable
    from latcode.report.terminal.searches import print_codes, print_optima

    optima: list[Optimum] = []

    def show(answer: "SearchResult") -> None:
        optima.extend(answer.optima)
        if not (shown.as_json or briefly):
            print_optima(answer)
        update("building and verifying the code", None)

    is_comparing = spec.any_base and not spec.seeks_structure
    with progress_display("comparing the bases" if is_comparing else "searching") as update:
        result, entries = run_search(spec, store, place, partial(_report, update), show)
    for path in shown.tables:
        say_wrote(OptimumTable(result.optima or tuple(optima)).save(path))
    if not shown.as_json:
        if briefly or isinstance(result, Frontier):
            print(result, end="\n\n", flush=True)
        else:
            print_codes(result, entries, shown.catalog, bool(optima) and spec.antennas is None)
        _print_entries(result, entries if shown.verbose else [])
    if plot and isinstance(result, Frontier):
        result.plot(plot)
        say_wrote(plot)
    if entries:
        say(f"Verified, and stored in {store.folder}")
    if result.can_continue and not isinstance(result, Frontier):
        say(CONTINUING)
    known = {"published": result.published} if isinstance(result, Frontier) else {}
    return _json(result, entries) | known


def _search_table(
    specs: list["Spec"], store: "Catalog", place: Source, shown: _Shown
) -> list[dict[str, Any]]:
    from latcode.api.search_table import run_table

    def show(answers: "SearchTable") -> None:
        for path in shown.tables:
            answers.save(path)
        if not shown.as_json:
            print(answers, flush=True)

    def report(progress: "TableProgress") -> None:
        text = f"{progress.done} of {progress.total} cells {progress.step}"
        update(text, progress.done / progress.total)

    if specs[0].jobs is None and specs[0].scheduler is None:
        cores = min(os.cpu_count() or 1, MOST_DEFAULT_JOBS, len(specs) // CELLS_A_JOB + 1)
        specs = [spec.model_copy(update={"jobs": cores}) for spec in specs]
    with progress_display(f"searching {len(specs)} cells") as update:
        table = run_table(specs, store, place, report, show)
    # The labels now name the codes.
    say_wrote(*(table.save(path) for path in shown.tables))
    cells = list(zip(table.searches, table.entries, strict=True))
    for result, entries in cells:
        if result.ending == "failed":
            say(f"{result.question.describe()}: {result.summary()}")
        elif not shown.as_json:
            _print_entries(result, entries if shown.verbose else [])
            if result.bases or result.verdict:
                print(wrapped(f"\n{result.question.describe()}: {result.summary()}"))
    if stored := sum(map(len, table.entries)):
        say(f"Verified {stored} codes, and stored them in {store.folder}")
    if not specs[0].no_code:
        for result in table.searches:
            if (limit := result.question.code_limit) is not None:
                say(f"No code for {result.question.describe()}: {limit}.")
    if any(result.can_continue for result in table.searches):
        say(CONTINUING)
    return [_json(result, entries) for result, entries in cells]


def _report(update: Update, progress: "Progress") -> None:
    text = f"{progress.fields} fields examined, up to discriminant {progress.field_norm}"
    if progress.field_ceiling is None:
        update(text, None)
    else:
        update(
            f"{text} of {progress.field_ceiling}",
            log(progress.field_norm + 1) / log(progress.field_ceiling + 2),
        )


def _json(result: "SearchResult", entries: Sequence["Entry"]) -> dict[str, Any]:
    from latcode.runtime.stored import digits_of

    def results() -> Iterator[dict[str, Any]]:
        for optimum, entry, certificate in zip_longest(result.optima, entries, result.certificates):
            yield {
                "assumes_grh": result.assumes_grh,
                **(optimum.summary() if optimum else {}),
                **(entry_json(entry) if entry else {}),
                "certificate": certificate and certificate.model_dump(mode="json"),
            }

    return {
        "question": result.question.model_dump(),
        "optimal": result.optimal,
        "status": "assumes_grh" if result.assumes_grh else "proved",
        "assumes_grh": result.assumes_grh,
        "ending": result.ending,
        "fields_examined": result.fields_examined,
        "discriminant_bound": digits_of(result.discriminant_bound),
        "summary": result.summary(),
        "results": results(),
    }


def _print_entries(result: "SearchResult", entries: Sequence["Entry"]) -> None:
    from latcode.report.terminal.entries import print_entry

    for k, entry in enumerate(entries):
        print()
        print_entry(entry.model_copy(update={"certificates": result.certificates[k : k + 1]}))
