"""Recommendations in words."""

from collections.abc import Sequence
from typing import Any

from latcode.report.choices import APPROXIMATE_MARK, STAND_IN_MARK, Choice, answers, ties
from latcode.report.terminal.tables import bounded, number
from latcode.runtime.tables import text_table, wrapped
from latcode.simulation.gains import DEFAULT_TARGET

LEGEND = """\
The SNR gives a {unit} error rate of {target:g} on Rayleigh fading, and comes with
its 95% interval. The BER and the decoder's mean nodes for a word hold at that
SNR. The peak is an antenna's greatest power over the mean."""
CODED_LEGEND = """\
The SNR is that at which an ideal binary code loses {share:g}% of its frames, with one
Rayleigh fade a frame. On fast fading it needs the second figure. Both come from
the bitwise information, with 95% intervals; a real code needs somewhat more."""
TIES = "In a tie, the code that is cheaper to decode comes first."
NODES_CAVEAT = "A stored curve keeps the nodes of the target that it was first measured for."
STAND_INS = f"A {STAND_IN_MARK} marks words with more bits than were asked for."
APPROXIMATE = f"A {APPROXIMATE_MARK} marks soft values from K-best; exact ones may need less."


def ranking_text(choices: Sequence[Choice], coded: Sequence[Choice] = ()) -> str:
    """Shaping and plain QAM each get an answer, the better one first. `coded` is the ranking for
    the same net rate behind an outer code, if that is known."""
    best, parts = choices[0], []
    for kind, own, verdict in answers(choices):
        opening = "Behind an outer code" if best.coded else f"With {kind}"
        lines = [f"{opening}, send {own[0].label}.", *verdict, f"  {own[0].export_command}"]
        parts += [wrapped("\n".join(lines)), repr(own)]
    unit = "bit" if best.aim == "bits" else "codeword"
    legend = [LEGEND.format(unit=unit, target=best.target), TIES]
    if best.coded:
        legend[0] = CODED_LEGEND.format(share=100 * best.target)
    if best.aim == "bits" or (best.aim == "words" and best.target != DEFAULT_TARGET):
        legend.append(NODES_CAVEAT)
    if any(choice.is_stand_in for choice in choices):
        legend.append(STAND_INS)
    if any(choice.coded and choice.coded.detector != "sphere" for choice in choices):
        legend.append(APPROXIMATE)
    parts.append("\n".join(legend))
    if not best.coded and (advice := coded_advice(best, coded)):
        parts.append(wrapped(advice))
    return "\n\n".join(parts)


def coded_advice(best: Choice, coded: Sequence[Choice]) -> str:
    """Nothing if the same code is known to serve behind an outer code as well."""
    if not coded:
        if best.bits:
            return "Behind an outer code such as LDPC, shaping loses; ask `recommend --for coded`."
        return "Behind an outer code, the order can differ; ask `recommend --for coded`."
    if best.pam and any(c.label == best.label and ties(c, coded[0]) for c in coded):
        return ""
    return f"Behind an outer code, send {coded[0].label} instead (`recommend --for coded`)."


def density_text(rows: Sequence[dict[str, Any]]) -> str:
    places = {s["label"]: f"#{k}" for k, s in enumerate(rows, 1)}
    cells = (
        [
            f"{places[s['label']]:3} {s['label']}",
            number(s["rate"]),
            bounded(number(s["normalized_min_det"], 4), s["status"]["normalized_min_det"]),
            bounded(number(s["density"], 3), s["status"]["density"]),
            bounded(str(s["decoding_exponent"]), s["status"]["decoding_exponent"]),
            places.get(s["beaten_by"], s["beaten_by"] or ""),
        ]
        for s in rows
    )
    width = 6 if any(s["beaten_by"] for s in rows) else 5
    headings = ["label", "real symbols a use", "δ", "density", "exponent", "δ beaten by"]
    table = text_table(headings[:width], (row[:width] for row in cells), range(1, 6), spare=["δ"])
    return wrapped(
        f"{table}\n\nThis lists codes by density, at each rate in real symbols a channel use. It "
        "is no ranking on the air, where a denser code can lose; --bits-per-use gives that. "
        "Density needs shaping, and the exponent holds only for plain QAM."
    )
