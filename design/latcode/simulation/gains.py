"""The SNR that each code needs for an error rate, and the gains between codes."""

from collections.abc import Sequence
from math import hypot, isclose

from pydantic import Field

from latcode.runtime.stored import Record
from latcode.simulation.curves import Curve

DEFAULT_TARGET = 1e-3
# The share of frames that a link with an outer code may lose, since it sends them again.
CODED_TARGET = 0.1


class Decibels(Record):
    """A measured figure in dB, with its 95% confidence interval."""

    value: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, reach: float) -> "Decibels":
        return cls(value=value, low=value - reach, high=value + reach)

    @property
    def reach(self) -> float:
        """The longer side of the interval."""
        return max(self.high - self.value, self.value - self.low)

    def less(self, other: "Decibels") -> "Decibels":
        return Decibels.around(self.value - other.value, hypot(self.reach, other.reach))

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return f"{self.value:z.2f} ± {max(self.reach, 0.005001):.2f}"


class Need(Record):
    """What one curve needs for the codeword error rate `target`; null if it does not cross that."""

    code: str
    target: float
    snr_db: Decibels | None
    rival: str
    gain_db: Decibels | None = Field(description="on the rival, if that has the same bit rate")


def needs(curves: Sequence[Curve], target: float, rival: int = -1) -> tuple[Need, ...]:
    if not curves:
        return ()
    crossings = [(found := curve.snr_for(target)) and Decibels.around(*found) for curve in curves]
    other, theirs = curves[rival], crossings[rival]
    return tuple(
        Need(
            code=curve.code,
            target=target,
            snr_db=own or None,
            rival=other.code,
            gain_db=theirs.less(own)
            if own and theirs and curve is not other and isclose(curve.bit_rate, other.bit_rate)
            else None,
        )
        for curve, own in zip(curves, crossings, strict=True)
    )
