"""An answer to "which code should I transmit?": a code with its codebook, as it was measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import exp, log
from typing import TYPE_CHECKING, Any

from latcode.catalog.query import Summary
from latcode.codes.labels import digest_in
from latcode.runtime.command_lines import command_line
from latcode.runtime.tables import html_table, text_table
from latcode.simulation.curves import Curve
from latcode.simulation.gains import DEFAULT_TARGET, Decibels

if TYPE_CHECKING:
    from latcode.codes.code import Code

# Mixing the antennas is advised if it lowers the peak by more than this.
WORTH_MIXING_DB = 0.05


@dataclass(frozen=True, repr=False)
class Choice:
    """It stands for its code in every verb, and brings its codebook to `simulate` and `export`.

    Without a bit rate there is no `curve`, and the measured figures are None.
    """

    summary: Summary
    load: Callable[[], "Code"] = field(compare=False)
    curve: Curve | None = None
    target: float = DEFAULT_TARGET
    # The decoder's time for a word on this machine, if it was measured just now.
    microseconds: float | None = None

    @property
    def label(self) -> str:
        return str(self.summary["label"])

    @cached_property
    def code(self) -> "Code":
        return self.load()

    @property
    def bits(self) -> int | None:
        return self.curve.setup.bits if self.curve else None

    @property
    def pam(self) -> int | None:
        return self.curve.setup.pam if self.curve and not self.bits else None

    @cached_property
    def needed(self) -> Decibels | None:
        """The SNR for the target codeword error rate, with its interval."""
        if self.curve and self.curve.is_unchecked and self.target < DEFAULT_TARGET:
            return None
        found = self.curve and self.curve.snr_for(self.target)
        return Decibels.around(*found) if found else None

    @property
    def snr_db(self) -> float | None:
        return self.needed.value if self.needed else None

    @property
    def ber(self) -> float | None:
        """The bit error rate at that SNR."""
        if self.curve is None or self.snr_db is None:
            return None
        snr_db, points = self.snr_db, self.curve.points
        ratios = [
            (p.snr_db, p.ber.value / p.cer.value) for p in points if p.ber and p.cer and p.ber.value
        ]
        near = sorted(ratios, key=lambda pair: abs(pair[0] - snr_db))[:2]
        return self.target * exp(sum(log(ratio) for _, ratio in near) / len(near)) if near else None

    @property
    def decoding_exponent(self) -> int:
        """Shaping ties all symbols together, so then it is the rank."""
        return int(self.summary["rank" if self.bits else "decoding_exponent"])

    @property
    def mix_antennas(self) -> bool:
        cost = self.curve.cost if self.curve else None
        return cost is not None and cost.mixed_papr_db < cost.papr_db - WORTH_MIXING_DB

    @property
    def papr_db(self) -> float | None:
        """With `mix_antennas`, after mixing."""
        cost = self.curve.cost if self.curve else None
        return None if cost is None else cost.mixed_papr_db if self.mix_antennas else cost.papr_db

    @property
    def export_command(self) -> str:
        size = {
            "bits": self.bits,
            "qam": self.pam and self.pam**2,
            "mix_antennas": self.mix_antennas,
        }
        return command_line("export", self.label, **size) + " -o code.mat"

    def as_json(self) -> dict[str, Any]:
        if self.curve is None or self.needed is None:
            return self.summary | dict.fromkeys(["bits", "shaping", "pam", "snr_db"])
        cost = self.curve.cost
        return (
            {"loss_db": None, "beaten_by": None}
            | self.summary
            | {
                "bits": self.bits,
                "shaping": self.curve.setup.shaping if self.bits else None,
                "pam": self.pam,
                "snr_db": self.snr_db,
                "snr_db_low": self.needed.low,
                "snr_db_high": self.needed.high,
                "target": self.target,
                "ber": self.ber,
                "decoding_exponent": self.decoding_exponent,
                "mean_nodes": cost and cost.mean_nodes,
                "microseconds": self.microseconds,
                "papr_db": self.papr_db,
                "papr_is_bound": cost and cost.papr_is_bound,
                "mix_antennas": self.mix_antennas,
                "export": self.export_command,
            }
        )

    def __repr__(self) -> str:
        return f"<Choice {self.label}" + (
            f": {codebook_name(self)}, {self.needed} dB>" if self.curve else ">"
        )


class Choices(list[Choice]):
    """Best first."""

    def __repr__(self) -> str:
        return text_table(*self._table(), right=range(2, 8))

    def _repr_html_(self) -> str:
        headings, rows = self._table()
        return html_table("", rows, headings)

    def _table(self) -> tuple[list[str], list[list[str]]]:
        if not any(choice.curve for choice in self):
            rows = [
                [c.label, f"{c.summary['rate']:g}", f"{c.summary['normalized_min_det']:.4g}"]
                for c in self
            ]
            return ["code", "real symbols a use", "δ, which is no ranking on the air"], rows
        return ["code", "words", "SNR (dB)", "BER", "nodes", "peak dB"], [
            choice_row(c) for c in self
        ]


def verdict(choices: Sequence[Choice]) -> list[str]:
    """What the first choice gains on the best published code with QAM, and with shaping where that
    does better."""
    best, lines = choices[0], []
    published = [c for c in choices[1:] if digest_in(c.label) is None]
    with_qam = [c for c in published if c.pam][:1]
    for rival in with_qam + [c for c in published[:1] if c.bits]:
        if rival.needed and best.needed:
            name = f"{rival.label} with {codebook_name(rival)}"
            lines.append(_comparison(rival.needed.less(best.needed), name))
    return lines


def _comparison(gain: Decibels, rival: str) -> str:
    if gain.low > 0:
        return f"It gains {gain} dB on {rival}."
    if gain.high < 0:
        return f"It needs {Decibels.around(-gain.value, gain.reach)} dB more than {rival}."
    return f"The measurement does not tell it from {rival}: the gain is {gain} dB."


def answers(choices: Sequence[Choice]) -> list[tuple[str, Choices, list[str]]]:
    """For shaping and for plain QAM, the better first: its name, its ranking and the verdict."""
    found = []
    for is_qam in dict.fromkeys(bool(choice.pam) for choice in choices):
        own = Choices(choice for choice in choices if bool(choice.pam) == is_qam)
        rivals = [c for c in choices if c is not own[0] and (c.pam or not is_qam)]
        found.append(("plain QAM" if is_qam else "shaping", own, verdict([own[0], *rivals])))
    return found


def codebook_name(choice: Choice) -> str:
    return f"{choice.pam**2}-QAM" if choice.pam else f"{choice.bits}-bit shaping"


def choice_row(choice: Choice) -> list[str]:
    cost = choice.curve.cost if choice.curve else None
    return [
        choice.label,
        f"{choice.bits} bits" if choice.bits else codebook_name(choice),
        str(choice.needed),
        "-" if choice.ber is None else f"{choice.ber:.1e}",
        f"{cost.mean_nodes:.0f}" if cost else "-",
        "≤" * cost.papr_is_bound + f"{choice.papr_db:z.1f}" if cost else "-",
    ]
