"""Recommendations in words."""

from collections.abc import Sequence
from typing import Any

from latcode.report.choices import Choice, answers
from latcode.report.terminal.tables import bounded, number
from latcode.runtime.tables import text_table, wrapped
from latcode.simulation.gains import DEFAULT_TARGET

LEGEND = """\
The SNR gives a codeword error rate of {target:g} on Rayleigh fading, and comes with
its 95% interval. The BER and the decoder's mean nodes for a word hold at that
SNR. The peak is an antenna's greatest power over the mean."""
NODES_CAVEAT = "A stored curve keeps the nodes of the target that it was first measured for."
SHAPING_CAVEAT = """\
Shaping is ranked by wrong codewords, and each has more wrong bits. If you count
bits, or use a bitwise outer code such as LDPC, plain QAM can be the better one."""


def ranking_text(choices: Sequence[Choice]) -> str:
    """Shaping and plain QAM each get an answer, the better one first."""
    parts = []
    for kind, own, verdict in answers(choices):
        lines = [f"With {kind}, send {own[0].label}.", *verdict, f"  {own[0].export_command}"]
        parts += [wrapped("\n".join(lines)), repr(own)]
    parts.append(LEGEND.format(target=choices[0].target))
    if choices[0].target != DEFAULT_TARGET:
        parts[-1] += f"\n{NODES_CAVEAT}"
    return "\n\n".join(parts + [SHAPING_CAVEAT] * bool(choices[0].bits))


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
