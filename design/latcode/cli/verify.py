"""latcode verify"""

import os
from dataclasses import asdict
from itertools import chain
from typing import Annotated

import typer

import latcode
from latcode.cli.common import AsJson, CatalogFolder, print_json
from latcode.runtime.errors import InputError, whole_number

# A worker takes about as long to start as a few entries take to check.
MOST_DEFAULT_JOBS, FILES_A_JOB = 4, 10


def verify(
    entries: Annotated[list[str] | None, typer.Argument(metavar="[LABEL|ENTRY.json]...")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="The shipped catalog, yours, and the atlas.")
    ] = False,
    atlas: Annotated[
        bool, typer.Option(help="With --all: check the atlas too, which takes minutes.")
    ] = True,
    independent: Annotated[
        bool, typer.Option("--independent", help="Also check optimality by a second method.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="J", help="Cores for --all; by default up to four.")
    ] = None,
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Recompute what entries claim. Exits with 1 if any claim fails."""
    if not entries and not everything:
        raise InputError("name a label or an entry file, or give --all")
    from latcode.catalog.file_verification import verify_files
    from latcode.catalog.store import atlas_of, seals_of
    from latcode.catalog.verification import verify_optima
    from latcode.runtime.tables import WIDTH, printable, wrapped
    from latcode.search.discriminant.spec import MAXIMUM_JOBS

    named = [latcode.verify(entry, catalog, independent=independent) for entry in entries or []]
    store = latcode.Catalog(catalog)
    files, seals, reports = store.files() if everything else [], seals_of(store), []
    cores = min(os.cpu_count() or 1, MOST_DEFAULT_JOBS, len(files) // FILES_A_JOB + 1)
    jobs = cores if jobs is None else whole_number("jobs", jobs, 1, MAXIMUM_JOBS)
    rows = atlas_of(store).stated_rows() if everything and atlas else []
    of_files = verify_files(files, seals, independent, jobs)
    for report in chain(named, of_files, verify_optima(rows, independent, jobs)):
        reports.append(report)
        if not as_json:
            print(printable(f"{'ok    ' if report.ok else 'FAILED'} {report.label}"), flush=True)
            for check in report.checks:
                is_notable = "numerical" in check.detail or check.name == "independent search"
                if everything and check.result == "ok" and not is_notable:
                    continue
                text = wrapped(f"{check.name}: {check.detail}", WIDTH - 9)
                print(f"  {check.result:6} " + text.replace("\n", "\n" + " " * 9))
    failed = sum(not report.ok for report in reports)
    if as_json:
        checks = [
            {"label": report.label, **asdict(check)}
            for report in reports
            for check in report.checks
        ]
        print_json({"ok": not failed, "checks": checks})
    elif len(reports) > 1:
        what = "entries and rows of the atlas" if rows else "entries"
        print(f"{len(reports) - failed} of {len(reports)} {what} hold.")
    raise typer.Exit(1 if failed else 0)
