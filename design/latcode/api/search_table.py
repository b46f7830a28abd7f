"""A table of searches: first all optima, and then the codes of those that have one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from latcode.catalog.entry import Entry
from latcode.catalog.figures import entry_of
from latcode.catalog.store import Catalog, read_all, seals_of, store_verified
from latcode.catalog.verification import verify_entry
from latcode.codes.code import Code
from latcode.constructions.rebuilding import build
from latcode.report.tables.optima import OptimumTable
from latcode.runtime.files import Source
from latcode.runtime.notes import note
from latcode.runtime.workers import Workers
from latcode.search.discriminant.optimum import Answer, Optimum
from latcode.search.discriminant.result import SearchResult, construct, for_antennas, result_of
from latcode.search.discriminant.spec import Spec
from latcode.search.discriminant.table import TableSearch, as_they_finish


@dataclass(frozen=True)
class TableProgress:
    """`done` of `total` cells have passed the `step`, which is "searched" or "built"."""

    step: str
    done: int
    total: int


@dataclass(frozen=True, repr=False)
class SearchTable(OptimumTable):
    """The optima of several searches. `searches` says how each one ended, and `entries` has the
    catalog entries of each one's codes."""

    searches: tuple[SearchResult, ...] = ()
    entries: tuple[tuple[Entry, ...], ...] = ()

    @cached_property
    def codes(self) -> tuple[Code, ...]:
        return tuple(build(e.label, e.construction) for each in self.entries for e in each)


@dataclass(frozen=True)
class _Built:
    """A worker's result. It has no codes, since those cannot travel between processes."""

    result: SearchResult
    entries: tuple[Entry, ...] = ()


def run_table(
    specs: Sequence[Spec],
    catalog: Catalog | None = None,
    checkpoint: Source | None = None,
    progress: Callable[[TableProgress], None] | None = None,
    show: Callable[[SearchTable], None] | None = None,
) -> SearchTable:
    """`show` is given the optima as soon as all are known, before any code is built."""

    def report(step: str, done: int, total: int) -> None:
        if progress:
            progress(TableProgress(step, done, total))

    if catalog is not None and not specs[0].no_code:
        catalog.check_writable()
    search = TableSearch(specs, checkpoint)
    with Workers(specs[0].jobs or 1, specs[0].scheduler, pari=True) as workers:
        answers = search.run(workers, lambda done, total: report("searched", done, total))
        cells = [_Built(result_of(answer)) for answer in answers]
        if show:
            show(_table(answers, cells))
        wanted = {
            k: (cell.result, spec)
            for k, (cell, spec) in enumerate(zip(cells, specs, strict=True))
            if cell.result.optima and not spec.no_code and not spec.question.code_limit
        }
        for k in list(wanted):
            if catalog and (stored := _already_stored(*wanted[k], catalog)):
                cells[k] = stored
                del wanted[k]
        for done, (k, outcome) in enumerate(as_they_finish(workers, _with_codes, wanted), start=1):
            if isinstance(outcome, str):
                note(f"No code was built for {specs[k].question.describe()}: {outcome}")
            else:
                kept = [store_verified(catalog, e) if catalog else e for e in outcome.entries]
                cells[k] = replace(outcome, entries=tuple(kept[-len(answers[k].optima) :]))
            report("built", done, len(wanted))
    search.discard()
    return _table(answers, cells)


def _with_codes(result: SearchResult, spec: Spec) -> _Built:
    """The entries end with one for each optimum. Before those come any that they were cut from."""
    results = [construct(result, spec)]
    if spec.antennas is not None:
        results.append(for_antennas(results[0], spec.antennas))
    entries = {}
    for each in results:
        for k, code in enumerate(each.codes):
            if code.label not in entries:
                entries[code.label] = entry_of(code, each.certificates[k : k + 1])
                verify_entry(entries[code.label], replay_searches=False).require()
    return _Built(replace(results[-1], codes=()), tuple(entries.values()))


def _already_stored(result: SearchResult, spec: Spec, catalog: Catalog) -> _Built | None:
    """So that a stopped table does not build its first codes again."""
    if spec.antennas or spec.any_base or spec.rank_by != "discriminant":
        return None
    optima, entries = [], []
    for optimum in result.optima:
        files = sorted(catalog.folder.glob(f"{optimum.label}-*.json"))
        listed = read_all(files, seals_of(catalog)).entries
        entry = next((e for e in listed if optimum.certificate in e.certificates), None)
        if entry is None:
            return None
        optima.append(optimum.model_copy(update={"label": entry.label}))
        entries.append(entry)
    return _Built(replace(result, optima=tuple(optima)), tuple(entries))


def _table(answers: Sequence[Answer], cells: Sequence[_Built]) -> SearchTable:
    optima: list[Optimum] = []
    for answer, cell in zip(answers, cells, strict=True):
        # The first layers of a code are no optimum, so the table has the whole code's.
        optima += cell.result.optima or answer.optima
    return SearchTable(
        optima=tuple(optima),
        unanswered=tuple(answer for answer in answers if not answer.optima),
        searches=tuple(cell.result for cell in cells),
        entries=tuple(cell.entries for cell in cells),
    )
