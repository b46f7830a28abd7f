"""A search's answer in words: first its optima, then its codes and what to do with them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from latcode.catalog.entry import Entry
from latcode.catalog.query import least_rx
from latcode.report.tables.optima import OptimumTable
from latcode.report.terminal.algebras import optimum_facts
from latcode.report.terminal.entries import figure_facts, print_list
from latcode.report.terminal.tables import print_facts, print_text
from latcode.runtime.command_lines import command_line

if TYPE_CHECKING:
    from latcode.search.discriminant.result import SearchResult

MAIN_FACTS = ("size", "rate", "normalised δ", "decoding exponent")


def print_optima(result: "SearchResult") -> None:
    print_text(f"Searched: {result.question.describe()}.")
    print_text(result.summary() + "\n")
    if len(result.optima) == 1:
        print_facts(optimum_facts(result.optima[0]))
    else:
        print(OptimumTable(result.optima))
    print(end="", flush=True)


def print_codes(
    result: "SearchResult", entries: Sequence[Entry], catalog: Path | None, after_optima: bool
) -> None:
    """`after_optima` says that the summary has been printed already."""
    if not after_optima:
        print_text(f"\n{result.summary()}" if entries else result.summary())
    if not entries:
        return
    label, more = entries[0].label, len(entries) - 1
    print_text(f"\nBuilt {label}{f' and {more} more' if more else ''}.\n")
    if more:
        print_list([entry.summary() for entry in entries])
    else:
        print_facts([fact for fact in figure_facts(entries[0].figures) if fact[0] in MAIN_FACTS])
    rx = least_rx(entries[0].summary())
    steps = [
        command_line("catalog", "show", label, catalog=catalog),
        command_line("simulate", label, rx=rx, qam=4, snr="4:4:12", catalog=catalog),
        command_line("export", label, catalog=catalog) + " -o code.mat",
    ]
    what = "codeword and certificate" if result.certificates else "entry"
    print(f"\nNext, read its {what}, measure it, or export it:", *steps, sep="\n  ")
