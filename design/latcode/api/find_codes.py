"""`find_codes`: a search goes one way: parse, sweep, answer, construct, verify and store."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latcode.api.frontier import Frontier, beside, frontier_of, structured_search
from latcode.api.search_table import run_table
from latcode.catalog.entry import Entry
from latcode.catalog.figures import entry_of
from latcode.catalog.frontier import known_rivals
from latcode.catalog.store import Catalog, store_result
from latcode.catalog.verification import verify_entry
from latcode.codes.code import ExactCode
from latcode.report.tables.optima import OptimumTable
from latcode.runtime.errors import InputError, suggesting_names
from latcode.runtime.files import Source
from latcode.search.discriminant.answering import answer_of
from latcode.search.discriminant.bases import choose_base
from latcode.search.discriminant.certifying import rivals_certificate
from latcode.search.discriminant.optimum import Optimum
from latcode.search.discriminant.result import SearchResult, construct, for_antennas, result_of
from latcode.search.discriminant.spec import KEYS, Spec, make_spec, specs_from
from latcode.search.discriminant.sweep import Progress, Sweep

if TYPE_CHECKING:
    from latcode.search.frontier.points import StructuredSearch


class _Savable(SearchResult):
    """Lists may come down to one search, which then serves as a table of its optima too."""

    def __iter__(self) -> Iterator[Optimum]:
        return iter(self.optima)

    def save(self, path: Source) -> Path:
        return OptimumTable(self.optima).save(path)


@suggesting_names
def find_codes(
    spec: Source | None = None,
    *,
    base: str | Iterable[str] | None = None,
    tx: int | str | Iterable[int] | None = None,
    rx: int | str | Iterable[int] | None = None,
    order: str | Iterable[str] | None = None,
    top: int | None = None,
    gamma: str | None = None,
    totally_complex: bool | None = None,
    no_real_ramification: bool | None = None,
    max_exponent: int | None = None,
    centres: str | None = None,
    frontier: bool | None = None,
    rank_by: str | None = None,
    no_code: bool | None = None,
    jobs: int | None = None,
    time_limit: float | str | None = None,
    max_fields: int | None = None,
    catalog: Source | None = None,
    checkpoint: Source | None = None,
    scheduler: str | None = None,
    progress: Callable[[Any], None] | None = None,
) -> Any:
    """The algebras of least discriminant, and their verified codes.

    The settings are the command's, and override those in the file `spec`. One search gives a
    result with `optima` and `codes`; with `no_code` it stops at the optima. If `base`, `tx`, `rx`
    or `order` has several values, as in `tx="2:8"` or `rx="all"`, the result is a `SearchTable`.

    The codes are stored if a `catalog` folder is named. With a `checkpoint` file, or a folder for a
    table, a stopped search continues when called again. `scheduler` is the address of a Dask
    cluster. With `frontier`, the result has the densest code found for each decoding exponent, and
    a `plot`.

    - `top`: how many of the best fields to give; by default one.
    - `gamma`: the kind of γ: "any" by default, "unit" or "root-of-unity".
    - `totally_complex`: whether to take only totally complex fields L.
    - `no_real_ramification`: whether to take only algebras that split at every real place.
    - `max_exponent`: take only codes with a decoding exponent up to this; by default all.
    - `centres`: "cyclic" over the base by default, or "all" totally complex fields.
    - `rank_by`: order the best fields by "discriminant", the default, or by "exponent".
    - `jobs`: the number of worker processes, which does not change the result.
    - `time_limit`: stop after so many seconds, or a time such as "10m"; by default never.
    - `max_fields`: stop after so many fields; by default there is no such limit.
    - `progress`: a function that is called with the state of the work as it goes on.

    >>> find_codes(base="Q(i)", tx=2, rx=2).best.discriminant_norm
    324
    >>> [o.discriminant_norm for o in find_codes(base="Q", tx="2,4", rx=2, no_code=True)]
    [9, 15625]
    """
    given = locals()
    # 1. Parse.
    specs = specs_from(spec, {key: given[key] for key in KEYS}, scheduler)
    store = None if catalog is None else Catalog(catalog)
    if len(specs) == 1:
        result = run_search(specs[0], store, checkpoint, progress)[0]
        return result if isinstance(result, Frontier) else _Savable(**vars(result))
    if any(one.seeks_structure for one in specs):
        raise InputError(
            f"the lists give {len(specs)} searches by exponent, which make no table; choose one "
            "with base, tx, rx and order, or run them all with `latcode search`"
        )
    return run_table(specs, store, checkpoint, progress)


def run_search(
    spec: Spec,
    catalog: Catalog | None = None,
    checkpoint: Source | None = None,
    progress: Callable[[Progress], None] | None = None,
    show: Callable[[SearchResult], None] | None = None,
) -> tuple[SearchResult, list[Entry]]:
    """`show` is given the optima as soon as they are known, before any code is built.

    The checkpoint is kept until the search is complete and all its results are safe.
    """
    if catalog is not None and not spec.no_code:
        catalog.check_writable()
    structured = structured_search(spec, checkpoint) if spec.seeks_structure else None
    if structured and (spec.frontier or spec.any_base):
        result: SearchResult = _frontier(spec, structured, catalog or Catalog(), checkpoint)
        entries = _kept(result, catalog)
    else:
        result, entries = _swept(spec, structured, catalog, checkpoint, progress, show)
    if structured and not result.can_continue:
        structured.finish()
    if spec.antennas is not None:
        result = for_antennas(result, spec.antennas)
        entries = entries if spec.antennas > spec.question.rx else _kept(result, catalog)
    return result, entries


def _swept(
    spec: Spec,
    structured: "StructuredSearch | None",
    catalog: Catalog | None,
    checkpoint: Source | None,
    progress: Callable[[Progress], None] | None,
    show: Callable[[SearchResult], None] | None,
) -> tuple[SearchResult, list[Entry]]:
    """A structured code is the result only if the sweep finds none that is as dense."""
    limit = (
        structured.discriminant_to_match(spec.question.max_exponent or 0) if structured else None
    )
    # 2. Sweep the fields over the base, once that is chosen.
    choice = choose_base(spec)
    sweep = Sweep(choice.spec, choice.checkpoint_in(checkpoint), progress, limit).run()
    # 3. Answer with the best fields' algebras and certificates.
    result = result_of(answer_of(sweep, choice))
    if show and result.optima:
        show(result)
    # 4. Construct their codes.
    if not spec.no_code:
        result = construct(result, spec)
    if structured and limit and not result.codes:
        result = frontier_of(spec, structured, [], [], catalog or Catalog())
    # 5. Verify and 6. store.
    entries = _kept(result, catalog)
    if limit and sweep.judged and not result.certificates:
        result = replace(
            result, certificates=(rivals_certificate(spec.question, sweep.judged, limit),)
        )
    if not result.can_continue:
        sweep.checkpoint.discard()
    return result, entries


def _frontier(
    spec: Spec, structured: "StructuredSearch", catalog: Catalog, checkpoint: Source | None
) -> SearchResult:
    """Its dense end is the least discriminant, which is searched if the catalog lacks it."""
    rivals = known_rivals(structured, catalog)
    densest: tuple[ExactCode, ...] = ()
    if not any(row["optimal"] and row["order"] == "maximal" for row in rivals):
        where = {"base": str(structured.base)} if structured.base else {"centres": "all"}
        plain = make_spec({"tx": structured.tx, "rx": structured.rx, "order": "maximal", **where})
        densest = run_search(plain, None, beside(checkpoint, "densest"))[0].codes
    return frontier_of(spec, structured, rivals, densest, catalog)


def _kept(result: SearchResult, catalog: Catalog | None) -> list[Entry]:
    """A catalog verifies whatever it is given."""
    entries, known = [], result.from_catalog if isinstance(result, Frontier) else ()
    for k, code in enumerate(result.codes):
        if code.label in known:
            entries.append((catalog or Catalog()).entry(code.label))
        elif catalog is None:
            entries.append(entry_of(code, result.certificates[k : k + 1]))
            verify_entry(entries[-1], replay_searches=False).require()
        else:
            entries.append(store_result(catalog, code, result.certificates[k : k + 1]))
    return entries
