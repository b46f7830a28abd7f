"""Running one search or a table of them from the command line, with progress and printing."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from math import log
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latcode.cli.common import entry_json, say, say_wrote
from latcode.cli.progress import Update, progress_display
from latcode.runtime.files import Source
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


@dataclass(frozen=True)
class Shown:
    """The options that say what is printed and written."""

    tables: list[Path]
    as_json: bool
    verbose: bool
    catalog: Path | None


def search_one(
    spec: "Spec", store: "Catalog", place: Source, shown: Shown, plot: Path | None, briefly: bool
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
    if result.can_continue:
        say(CONTINUING)
    known = result.as_json() if isinstance(result, Frontier) else {}
    return _json(result, entries) | known


def search_table(
    specs: list["Spec"], store: "Catalog", place: Source, shown: Shown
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
