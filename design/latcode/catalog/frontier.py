"""Which of a search's codes and the catalog's are the densest for their decoding exponent."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from latcode.catalog.figures import entry_of
from latcode.catalog.literature.known import known_names
from latcode.catalog.query import Summary
from latcode.catalog.store import Catalog
from latcode.catalog.summaries import summaries_of
from latcode.codes.code import ExactCode

if TYPE_CHECKING:
    from latcode.search.frontier.points import StructuredSearch


def known_rivals(search: "StructuredSearch", catalog: Catalog) -> list[Summary]:
    """The entries with full diversity that have the search's shape and rank."""
    return [
        row
        for row in summaries_of(catalog)[0]
        if (row["tx"], row["time_slots"], row["rank"]) == (search.tx, search.tx, search.rank)
        and row["normalized_min_det"]
        and not row["coset"]
        and (
            search.base is None or row["base"] == str(search.base) or row["label"] in known_names()
        )
    ]


def frontier_points(
    search: "StructuredSearch",
    codes: Iterable[ExactCode],
    rivals: list[Summary],
    max_exponent: int | None,
) -> list[Summary]:
    """From the densest to the quickest, of these codes and of the rivals with a proved δ."""
    rows = {code.label: entry_of(code).summary() for code in codes}
    for row in rivals:
        is_over_base = search.base is None or row["base"] == str(search.base)
        if is_over_base and row["status"]["normalized_min_det"] == "proved":
            rows[row["label"]] = row
    points: list[Summary] = []
    for row in sorted(rows.values(), key=_precedence):
        is_quick_enough = row["decoding_exponent"] <= (max_exponent or search.rank)
        if is_quick_enough and (not points or _delta(row) > _delta(points[0])):
            points.insert(0, row)
    return points


def _precedence(row: Summary) -> tuple[object, ...]:
    """In a tie a published code goes first, and then one with a base field."""
    label = row["label"]
    return (
        row["decoding_exponent"],
        -_delta(row),
        label not in known_names(),
        row["base"] == "Q",
        label,
    )


def _delta(row: Summary) -> float:
    return float(f"{row['normalized_min_det']:.11e}")
