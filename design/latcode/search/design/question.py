"""What a design or a recommendation is asked."""

from collections.abc import Mapping
from math import isclose, log2
from typing import Any, Literal

from latcode.codebooks.sizes import MAXIMUM_SHAPED_BITS
from latcode.runtime.command_lines import command_line
from latcode.runtime.errors import InputError, listed, real_number, whole_number
from latcode.runtime.stored import Record
from latcode.search.spec_files import switch
from latcode.simulation.curves import Setup
from latcode.simulation.gains import DEFAULT_TARGET

MAXIMUM_ANTENNAS = 8
LARGEST_PAM = 1 << 10
AIMS = ["words", "bits", "coded"]


class Question(Record):
    """Antennas and a bit rate on Rayleigh fading, and what the code may cost."""

    tx: int
    rx: int
    bits_per_use: float
    qam_only: bool = False
    max_exponent: int | None = None
    max_papr: float | None = None
    # Without these, the catalog's main codes are the rivals and give the spaces.
    codes: tuple[str, ...] = ()
    target: float = DEFAULT_TARGET
    seed: int = 0

    def setups(self, rank: int, slots: int) -> list[Setup]:
        """The codebooks that give such a code this bit rate: QAM, shaping, both or neither.

        Shaping ties all symbols together, so its decoding exponent is the rank.
        """
        bits, found = self.bits_per_use * slots, []
        pam = round(2 ** min(bits / rank, 20))
        if pam % 2 == 0 and pam <= LARGEST_PAM and isclose(rank * log2(pam), bits):
            found.append(Setup(rx=self.rx, pam=pam, estimator="threshold"))
        fits = isclose(bits, round(bits)) and bits <= min(MAXIMUM_SHAPED_BITS, 10 * rank)
        if fits and not self.qam_only and rank <= (self.max_exponent or rank):
            found.append(Setup(rx=self.rx, bits=round(bits), shaping="even", estimator="threshold"))
        return found

    def command(self) -> str:
        given = self.model_dump(exclude_defaults=True) | {"codes": ",".join(self.codes) or None}
        return command_line(
            "design", **{k: f"{v:g}" if isinstance(v, float) else v for k, v in given.items()}
        )

    def describe(self) -> str:
        parts = [
            f"{self.tx}×{self.rx} at {self.bits_per_use:g} bit/use",
            self.qam_only and "plain QAM",
            self.max_exponent and f"decoding exponent ≤ {self.max_exponent}",
            self.max_papr is not None and f"peak power ≤ {self.max_papr:g} dB",
        ]
        return ", ".join(str(part) for part in parts if part)


class Request(Question):
    """With what should be rare: wrong words, wrong bits, or frames that an outer code loses."""

    aim: Literal["words", "bits", "coded"] = "words"

    @property
    def may_shape(self) -> bool:
        """A shaped word's bits say too little one by one for an outer code."""
        return not self.qam_only and self.aim != "coded"

    def for_heat(self, tx: int) -> "Request":
        """What the codes for so many antennas race for. Rarer errors than the usual ones are too
        rare for a short race."""
        target = self.target if self.aim == "coded" else max(self.target, DEFAULT_TARGET)
        return self.model_copy(update={"tx": tx, "qam_only": False, "target": target})


def question_of(settings: Mapping[str, Any]) -> Question:
    """A value of None counts as not given."""
    given = {key: value for key, value in settings.items() if value is not None}
    for key, example in [("tx", 4), ("rx", 2), ("bits_per_use", 4)]:
        if key not in given:
            raise InputError(f"this needs {key}, for instance {key} = {example}")
    limit, peak = given.get("max_exponent"), given.get("max_papr")
    return Question(
        tx=whole_number("tx", given["tx"], 1, MAXIMUM_ANTENNAS),
        rx=whole_number("rx", given["rx"], 1, MAXIMUM_ANTENNAS),
        bits_per_use=real_number("bits_per_use", given["bits_per_use"], 0.125, 64),
        qam_only=switch(given, "qam_only"),
        max_exponent=None if limit is None else whole_number("max_exponent", limit, 1, 512),
        max_papr=None if peak is None else real_number("max_papr in dB", peak, 0, 100),
        codes=tuple(map(str, listed(given["codes"]))) if given.get("codes") else (),
        target=real_number("the target error rate", given.get("target", DEFAULT_TARGET), 1e-8, 0.1),
        seed=whole_number("seed", given.get("seed", 0), 0, 2**32),
    )
