"""The frontier in tables: each code by δ, which needs shaping, and with plain QAM."""

from collections.abc import Sequence
from math import log10
from typing import TYPE_CHECKING, Any

from latcode.catalog.query import Summary
from latcode.codes.code import Code
from latcode.codes.labels import name_in
from latcode.report.terminal.tables import bounded, number

if TYPE_CHECKING:
    from latcode.search.frontier.points import StructuredSearch

HEADINGS = ["exponent", "δ", "with QAM", "energy spread", "label", "what it is"]
GAIN_HEADINGS = ["code", "gain by δ, dB", "gain with plain QAM, dB"]
EXPLANATION = (
    "δ is the minimum determinant at volume 1. A code gains by it only with shaping, which "
    "forfeits the fast decoder. The exponent holds for plain QAM, and there the minimum "
    "determinant at equal energy counts. A gain is on the best published code that is no slower. "
    "Both are coding gains; `latcode simulate` measures error rates."
)
# Each measure, and the start of the keys for its gain.
MEASURES = {"normalized_min_det": "delta", "qam_min_det": "qam"}


def verdict_on(search: "StructuredSearch", has_rivals: bool, has_points: bool) -> str:
    among = search.statement()
    if has_rivals:
        among += ", and the codes in the catalog"
    if search.is_cut:
        among += " (the time limit cut the search short)"
    if not has_points:
        return f"No code found among {among}."
    return (
        f"Best found among {among}.\n"
        "The δ and exponent of each code found are proved, but not that none is denser."
    )


def with_qam(row: Summary, code: Code) -> Summary:
    """The figures, with the minimum determinant for basis matrices of mean energy 1."""
    energies = (abs(code.basis) ** 2).sum(axis=(1, 2))
    return row | {
        "qam_min_det": row["min_det"] / float(energies.mean()) ** (code.tx / 2),
        "energy_spread": float(energies.max() / energies.min()),
    }


def gains_of(points: Sequence[Summary], published: Sequence[Summary]) -> list[dict[str, Any]]:
    """A rival's determinant must be proved. Without a rival, the gain is None."""
    found = []
    for point in points:
        rivals = [
            row
            for row in sorted(published, key=lambda row: (row["decoding_exponent"], row["label"]))
            if row["decoding_exponent"] <= point["decoding_exponent"]
            and row["status"]["normalized_min_det"] == "proved"
            and row["label"] != point["label"]
        ]
        gains = {key: point[key] for key in ("label", "decoding_exponent", *MEASURES)}
        for measure, name in MEASURES.items():
            # Of rivals that tie, the one that is better by the other measure counts.
            best = max(
                rivals,
                key=lambda row: [round(log10(row[key]), 9) for key in (measure, *MEASURES)],
                default=None,
            )
            gain = best and 20 / point["tx"] * log10(point[measure] / best[measure])
            gains |= {f"{name}_gain_db": gain, f"{name}_rival": best and best["label"]}
        found.append(gains)
    return found


def point_rows(points: Sequence[Summary], published: Sequence[Summary]) -> list[list[str]]:
    found, known = ([row["label"] for row in rows] for rows in (points, published))
    rows = []
    for row in [*points, *(row for row in published if row["label"] not in found)]:
        kinds = {
            "found": row["label"] in found,
            "published": row["label"] in known,
            "least D": row["optimal"],
        }
        status = row["status"]["normalized_min_det"]
        digits = 2 if status == "upper_bound" else 4
        rows.append(
            [
                str(row["decoding_exponent"]),
                *(bounded(number(row[measure], digits), status) for measure in MEASURES),
                number(row["energy_spread"], 3),
                row["label"],
                ", ".join(kind for kind, holds in kinds.items() if holds),
            ]
        )
    return rows


def gain_rows(gains: Sequence[dict[str, Any]]) -> list[list[str]]:
    return [
        [
            name_in(row["label"]),
            *(
                f"{row[f'{name}_gain_db']:+z.2f} on {row[f'{name}_rival']}"
                for name in MEASURES.values()
            ),
        ]
        for row in gains
        if row["delta_rival"]
    ]
