"""What a channel can carry, with Gaussian input: on all antennas, or within a code's space.

Each sampled channel has one SNR below which it cannot carry the rate. Without a line of sight the
size of the fading is independent of its direction and has a gamma law, so only the direction is
sampled, and the curve stays smooth far below one in the number of samples.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import ceil, floor, log

import numpy as np
from pydantic import Field

from latcode.channels.base import NOISE_VARIANCE, Signal
from latcode.channels.draws import Draws
from latcode.channels.information import mode_gains, snr_for_rate, white_basis
from latcode.decoding.metric import Floats
from latcode.properties.numeric_basis import Basis
from latcode.runtime.errors import InputError
from latcode.runtime.stored import NORMAL_QUANTILE, Record
from latcode.simulation.curves import Rate, Setup, rate_of
from latcode.simulation.gains import DEFAULT_TARGET, Decibels
from latcode.simulation.link import channel_of
from latcode.simulation.weights import summed, weighted_rate

DEFAULT_SAMPLES = 50_000
MAXIMUM_ENTRIES = 1 << 26
WIDEST_DB = 200.0
# How far to the left of the error curves their limit is drawn.
LEAD_DB = 4
CHANNEL_SETTINGS = {"channel", "rx", "k_factor", "tx_correlation", "rx_correlation"}


class OutagePoint(Record):
    snr_db: float
    outage: Rate
    capacity: Rate = Field(description="the ergodic one, in bits for each channel use")


class OutageCurve(Record):
    """`code` is null for the channel itself. An SNR is null if it is out of reach."""

    code: str | None
    tx: int
    bit_rate: float
    setup: Setup
    samples: int
    target: float
    snr_db: Decibels | None = Field(description="at which the outage probability is `target`")
    ergodic_snr_db: Decibels | None = Field(description="at which the capacity is `bit_rate`")
    loss_db: Decibels | None = Field(default=None, description="`snr_db` less the channel's")
    ergodic_loss_db: Decibels | None = None
    points: tuple[OutagePoint, ...]

    @property
    def name(self) -> str:
        return "outage limit" if self.code is None else f"outage of {self.code}"

    def against(self, channel: "OutageCurve") -> "OutageCurve":
        pairs = {
            "loss_db": (self.snr_db, channel.snr_db),
            "ergodic_loss_db": (self.ergodic_snr_db, channel.ergodic_snr_db),
        }
        return self.model_copy(update={k: a.less(b) for k, (a, b) in pairs.items() if a and b})


class Fades:
    """Sampled channels, for white input on `tx` antennas or in the span of an arranged basis."""

    def __init__(self, setup: Setup, tx: int, basis: Basis | None, samples: int) -> None:
        if setup.channel in ("relay", "mac"):
            raise InputError(
                f"outage is for one sender and receiver, not the {setup.channel} channel"
            )
        self.setup, self.tx, self.samples, channel = setup, tx, samples, channel_of(setup)
        white = np.eye(tx, dtype=np.complex128)[..., None] if basis is None else white_basis(basis)
        rank, _, slots = white.shape
        if samples * (each := max(2 * rank, tx * (setup.rx or tx))) > MAXIMUM_ENTRIES:
            raise InputError(f"at this size at most {MAXIMUM_ENTRIES // each} samples fit")
        signal = Signal(np.einsum("kat,kbt->ab", white, white.conj()) * slots / rank, slots)
        channels = channel.draw(Draws(setup.seed), samples, signal, 1 / NOISE_VARIANCE)
        self.gains, self.uses = mode_gains(channels, basis), channel.uses(white)
        # A mode that the receiver cannot see must not carry anything by its rounding error.
        self.gains[self.gains < 1e-14 * self.gains.max(axis=1, keepdims=True)] = 0
        self.fades = 0 if setup.k_factor or setup.channel == "awgn" else (setup.rx or 1) * tx
        # The numbers that the channels were made of, from the same stream.
        scattered = Draws(setup.seed).normal((samples, self.fades), 0.5**0.5)
        self.sizes = (np.abs(scattered) ** 2).sum(axis=1)

    def curve(
        self, code: str | None, bit_rate: float, snr_db: Sequence[float], target: float
    ) -> OutageCurve:
        least = 10 ** (snr_for_rate(self.gains, bit_rate * self.uses) / 10)
        return OutageCurve(
            code=code,
            tx=self.tx,
            bit_rate=bit_rate,
            setup=self.setup,
            samples=self.samples,
            target=target,
            snr_db=_crossing(lambda snr: self._outage(least, snr), target),
            ergodic_snr_db=_crossing(self._capacity, bit_rate),
            points=tuple(
                OutagePoint(snr_db=s, outage=self._outage(least, s), capacity=self._capacity(s))
                for s in snr_db
            ),
        )

    def _outage(self, least: Floats, snr_db: float) -> Rate:
        from scipy.special import gammainc

        lack = least / 10 ** (snr_db / 10)
        if self.fades:
            chances = gammainc(self.fades, lack * self.sizes)
            return weighted_rate(summed(chances[:, None]), 0, self.samples, 1)
        count = int(np.count_nonzero(lack > 1))
        if self.setup.channel == "awgn":
            return Rate(value=count > 0, low=count > 0, high=count > 0)
        rate = rate_of(count, count, self.samples, 1)
        assert rate is not None
        return rate

    def _capacity(self, snr_db: float) -> Rate:
        bits = np.log1p(self.gains * 10 ** (snr_db / 10)).sum(axis=1) / (2 * log(2) * self.uses)
        mean, reach = bits.mean(), NORMAL_QUANTILE * bits.std() / self.samples**0.5
        return Rate(value=mean, low=mean - reach, high=mean + reach)


def limit_beside(setup: Setup, tx: int, bit_rate: float, snr_db: Sequence[float]) -> OutageCurve:
    """The channel's curve, on a grid that suits error curves with these points."""
    first, last = floor(min(snr_db)) - LEAD_DB, ceil(max(snr_db))
    grid = np.arange(first, last + 0.25, 0.5 * ceil((last - first) / 40)).tolist()
    samples = min(DEFAULT_SAMPLES, MAXIMUM_ENTRIES // (2 * tx * (setup.rx or tx)))
    return Fades(setup, tx, None, samples).curve(None, bit_rate, grid, DEFAULT_TARGET)


def _crossing(rate: Callable[[float], Rate], level: float) -> Decibels | None:
    """Where a monotone figure and the ends of its interval pass this level."""
    from scipy.optimize import brentq

    known = cache(rate)

    def excess(snr_db: float, end: str) -> float:
        return log(max(getattr(known(snr_db), end), 1e-300) / level)

    found: list[float] = []
    for end in ("value", "low", "high"):
        near = [(found[0] - 0.25, found[0] + 0.25)] if found else []
        for a, b in [*near, (-10.0, 40.0), (-WIDEST_DB, WIDEST_DB)]:
            if excess(a, end) * excess(b, end) < 0:
                found.append(brentq(excess, a, b, args=(end,), xtol=1e-4))
                break
        else:
            return None
    return Decibels(value=found[0], low=min(found), high=max(found))
