"""An entry as `catalog show` prints it: introduced, beside its rivals, and with its citation."""

from latcode.catalog.entry import Entry
from latcode.catalog.store import Catalog
from latcode.catalog.summaries import summaries_of
from latcode.codes.construction_records import CyclicRecord
from latcode.report.introductions import citation, introduction
from latcode.report.rankings import measured_entries, stored_rankings
from latcode.report.tables.optimum_cells import known_as
from latcode.report.terminal.algebras import optimum_facts, print_codeword
from latcode.report.terminal.entries import print_entry
from latcode.report.terminal.tables import print_facts, print_text
from latcode.runtime.tables import wrapped
from latcode.search.discriminant.optimum import Optimum


def print_row(optimum: Optimum) -> None:
    """A row of the atlas that has no code."""
    question = optimum.question
    print_facts([("label", optimum.label), *optimum_facts(optimum)])
    print_text(f"\nAmong {question.describe()}, this is the least D ({known_as(optimum)}).")
    if optimum.algebra and optimum.algebra.gamma:
        print_codeword(question.rx, question.blocks, is_scaled=False)
    print_text(f"\nIt has no basis to export, as {question.code_limit}.")


def print_page(entry: Entry, store: Catalog, all_fields: bool, all_curves: bool) -> None:
    summaries = summaries_of(store, quick=True)[0] if entry.curves else []
    verified = (s for s in summaries if s["status"]["volume"] != "unverified")
    rankings = stored_rankings(
        measured_entries(verified, entry.figures.tx, store), store, entry.figures.tx
    )
    print_text(introduction(entry, rankings) + "\n")
    # The tables of rivals below sum up the many curves that designs have left.
    shown = tuple(curve for curve in entry.curves if all_curves or curve.cost is None)
    print_entry(entry.model_copy(update={"curves": shown}), all_fields)
    if isinstance(record := entry.construction, CyclicRecord) and entry.figures.algebra:
        is_scaled = bool(record.row_scales or record.column_scales)
        print_codeword(entry.figures.algebra.rx, len(record.block_roots), is_scaled)
    for question, ranking in rankings.items():
        if any(choice.label == entry.label for choice in ranking):
            print_text(f"\nIts rivals for {question.describe()}, at CER {question.target:g}:")
            print(ranking)
    if len(shown) < len(entry.curves):
        print_text("\n--curves prints the points of the curves behind these figures.")
    print("\n" + wrapped(citation(entry), hanging="  "))
