"""Filtering and sorting entries by the keys of their summaries."""

from collections.abc import Iterable
from typing import Any

from latcode.algebra.fields.base_field import BaseField
from latcode.runtime.errors import chosen_word, unknown_choice
from latcode.runtime.lists import items_of, whole_numbers

ORDERS = ["natural", "maximal", "ideal", "lattice"]
LARGEST_FILTER = 10**9
# The key in the summary, and whether the greatest value is the best.
SORT_KEYS = {
    "label": ("label", False),
    "tx": ("tx", False),
    "degree": ("rx", False),
    "rx": ("rx", False),
    "rank": ("rank", False),
    "rate": ("rate", True),
    "discriminant": ("discriminant_norm", False),
    "volume": ("log10_volume", False),
    "delta": ("normalized_min_det", True),
    "density": ("density", True),
    "exponent": ("decoding_exponent", False),
}

Summary = dict[str, Any]


def least_rx(summary: Summary) -> int:
    """The fewest receive antennas that give as many real equations as the code has symbols."""
    return int(-(-summary["rank"] // (2 * summary["time_slots"])))


class Wanted:
    """The filters on entries and on optima. Each takes one value, a list or a range."""

    def __init__(
        self,
        *,
        base: Any = None,
        tx: Any = None,
        rx: Any = None,
        rank: Any = None,
        order: Any = None,
        orders: list[str] = ORDERS,
    ) -> None:
        self._values: dict[str, set[object]] = {}
        if base is not None:
            self._values["base"] = {str(BaseField.parse(str(name))) for name in items_of(base)}
        if order is not None:
            self._values["order"] = {chosen_word("order", word, orders) for word in items_of(order)}
        for key, name, given in [("tx", "tx", tx), ("rx", "degree", rx), ("rank", "rank", rank)]:
            numbers = [] if given is None else whole_numbers(name, given, LARGEST_FILTER, ["all"])
            if numbers and "all" not in numbers:
                self._values[key] = set(numbers)

    def fits(self, summary: Summary) -> bool:
        return all(summary[key] in values for key, values in self._values.items())


def select(
    summaries: Iterable[Summary],
    wanted: Wanted,
    *,
    receive: int | None = None,
    max_exponent: int | None = None,
    optimal: bool = False,
    sort: str = "label",
) -> list[Summary]:
    """The best come first, and those without the sort key last."""
    by_name = SORT_KEYS | {key: (key, greatest) for key, greatest in SORT_KEYS.values()}
    if (name := sort.lower().replace("-", "_")) not in by_name:
        raise unknown_choice("sort key", sort, SORT_KEYS)
    key, greatest_first = by_name[name]
    chosen = [
        summary
        for summary in summaries
        if wanted.fits(summary)
        and (summary["optimal"] or not optimal)
        and (receive is None or least_rx(summary) <= receive)
        and (max_exponent is None or summary["decoding_exponent"] <= max_exponent)
    ]
    having = [summary for summary in chosen if summary[key] is not None]
    having.sort(
        key=lambda s: int(s[key]) if key == "discriminant_norm" else s[key], reverse=greatest_first
    )
    return having + [summary for summary in chosen if summary[key] is None]
