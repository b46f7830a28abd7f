"""What a channel can carry, with Gaussian input: on all antennas, or within a code's space.

Each sampled channel has one SNR below which it cannot carry the rate. Without a line of sight the
size of the fading is independent of its direction and has a gamma law, so only the direction is
sampled, and the curve stays smooth far below one in the number of samples.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from math import ceil, floor, log
from operator import add

import numpy as np
from pydantic import Field

from latcode.channels.base import NOISE_VARIANCE, Signal
from latcode.channels.draws import Draws
from latcode.channels.information import channels_at_once, mode_gains, snr_for_rate, white_basis
from latcode.properties.numeric_basis import Basis
from latcode.runtime.arrays import Floats
from latcode.runtime.errors import InputError
from latcode.runtime.stored import NORMAL_QUANTILE, Record
from latcode.simulation.curves import EXTREMES_KEPT, Rate, Setup, rate_of
from latcode.simulation.gains import DEFAULT_TARGET, Decibels
from latcode.simulation.link import channel_of
from latcode.simulation.weights import slope_of, summed, weighted_rate

DEFAULT_SAMPLES, MAXIMUM_SAMPLES = 50_000, 1 << 25
LARGEST_BLOCK = 1 << 14
# A limit beside error curves must be quick, so its channels have at most so many entries together.
ENTRIES_BESIDE = 1 << 26
# Needs that hardly differ thin out at least as fast as this power.
MOST_SLOPE = 1e3
AROUND_DB = np.array([-12, -8, -5, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3, 5, 8, 12])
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
    qam: int | None = Field(default=None, description="if the curve is of the bitwise information")
    code_rate: float | None = Field(default=None, description="of the outer code, with `qam`")
    detector: str | None = Field(default=None, description="that gave the soft values, with `qam`")

    @property
    def name(self) -> str:
        if self.qam:
            return f"outage of {self.code} with {self.qam}-QAM"
        return "outage limit" if self.code is None else f"outage of {self.code}"

    def against(self, channel: "OutageCurve") -> "OutageCurve":
        pairs = {
            "loss_db": (self.snr_db, channel.snr_db),
            "ergodic_loss_db": (self.ergodic_snr_db, channel.ergodic_snr_db),
        }
        return self.model_copy(update={k: a.less(b) for k, (a, b) in pairs.items() if a and b})


class Fades:
    """Sampled channels, for white input on `tx` antennas or in the span of an arranged basis.

    They are drawn in blocks, and of each only one number is kept.
    """

    def __init__(self, setup: Setup, tx: int, basis: Basis | None, samples: int) -> None:
        if setup.channel in ("relay", "mac"):
            raise InputError(
                f"outage is for one sender and receiver, not the {setup.channel} channel"
            )
        self.setup, self.tx, self.basis, self.samples = setup, tx, basis, samples
        white = np.eye(tx, dtype=np.complex128)[..., None] if basis is None else white_basis(basis)
        rank, _, slots = white.shape
        self.signal = Signal(np.einsum("kat,kbt->ab", white, white.conj()) * slots / rank, slots)
        self.channel = channel_of(setup)
        self.uses = self.channel.uses(white)
        self.block_size = min(channels_at_once(setup.rx or tx, white), LARGEST_BLOCK)
        self.fades = 0 if setup.k_factor or setup.channel == "awgn" else (setup.rx or 1) * tx

    def curve(
        self,
        code: str | None,
        bit_rate: float,
        snr_db: Sequence[float],
        target: float,
        report: Callable[[int], None] | None = None,
    ) -> OutageCurve:
        """`report` is told how many samples are done."""
        needs, done, capacities = np.empty(self.samples), 0, None
        for gains, sizes in self._blocks():
            least = 10 ** (snr_for_rate(gains, bit_rate * self.uses) / 10)
            needs[done : (done := done + len(gains))] = least * sizes
            capacities = capacities or _Capacities(gains, self.uses, bit_rate, snr_db)
            capacities.add(gains)
            if report:
                report(done)
        assert capacities is not None
        needs.sort()
        return OutageCurve(
            code=code,
            tx=self.tx,
            bit_rate=bit_rate,
            setup=self.setup,
            samples=self.samples,
            target=target,
            snr_db=snr_at_level(lambda snr: self.outage(needs, snr), target),
            ergodic_snr_db=capacities.crossing(),
            points=tuple(
                OutagePoint(snr_db=snr, outage=self.outage(needs, snr), capacity=capacity)
                for snr, capacity in zip(snr_db, capacities.rates(), strict=False)
            ),
        )

    def _blocks(self) -> Iterator[tuple[Floats, Floats | float]]:
        """The gains of each channel's modes, and its size where that is integrated."""
        draws, again = Draws(self.setup.seed), Draws(self.setup.seed)
        for start in range(0, self.samples, self.block_size):
            count = min(self.block_size, self.samples - start)
            channels = self.channel.draw(draws, count, self.signal, 1 / NOISE_VARIANCE)
            gains = mode_gains(channels, self.basis)
            # A mode that the receiver cannot see must not carry anything by its rounding error.
            gains[gains < 1e-14 * gains.max(axis=1, keepdims=True)] = 0
            # The numbers that the channels were made of, from the same stream.
            scattered = again.normal((count, self.fades), 0.5**0.5)
            yield gains, (np.abs(scattered) ** 2).sum(axis=1) if self.fades else 1.0

    def outage(self, needs: Floats, snr_db: float) -> Rate:
        """A channel is in outage if its size times the SNR is less than its need."""
        from scipy.special import gammainc

        snr = 10 ** (snr_db / 10)
        if self.fades:
            parts = np.split(needs[:, None], range(LARGEST_BLOCK, len(needs), LARGEST_BLOCK))
            weights = reduce(add, (summed(gammainc(self.fades, part / snr)) for part in parts))
            return weighted_rate(weights, 0, self.samples, 1, self._weight_beyond(needs, snr))
        count = len(needs) - int(np.searchsorted(needs, snr, side="right"))
        if self.setup.channel == "awgn":
            return Rate(value=count > 0, low=count > 0, high=count > 0)
        rate = rate_of(count, count, self.samples, 1)
        assert rate is not None
        return rate

    def _weight_beyond(self, needs: Floats, snr: float) -> float:
        """The weight to expect of a channel that needs more than any in the sample. Nearly singular
        channels rule the smallest probabilities, and the greatest needs show how they thin out."""
        from scipy.special import gammainc

        greatest = needs[-EXTREMES_KEPT:]
        slope = slope_of(greatest[0] / greatest, MOST_SLOPE)
        end = greatest[0] * len(greatest) ** (1 / slope) / snr
        # The need's logarithm lies above that of `end` by an exponential variable over the slope.
        steps = np.arange(0.05, 40, 0.1)
        chances = gammainc(self.fades, end * np.exp(np.minimum(steps / slope, 100)))
        return float(np.average(chances, weights=np.exp(-steps)))


class _Capacities:
    """The mean capacity at the SNRs that are asked for, and at some around the one that carries the
    bit rate, as the first block of channels places that."""

    def __init__(self, first: Floats, uses: int, bit_rate: float, snr_db: Sequence[float]) -> None:
        self.uses, self.bit_rate, self.count = uses, bit_rate, 0
        middle = snr_for_rate(first.reshape(1, -1), bit_rate * uses * len(first))[0]
        self.snr_db = np.concatenate([snr_db, middle + AROUND_DB])
        self.sums = np.zeros((2, len(self.snr_db)))

    def add(self, gains: Floats) -> None:
        self.count += len(gains)
        for k, snr in enumerate(10 ** (self.snr_db / 10)):
            bits = np.log1p(gains * snr).sum(axis=1) / (2 * log(2) * self.uses)
            self.sums[:, k] += bits.sum(), bits @ bits

    def rates(self) -> list[Rate]:
        means, squares = self.sums / self.count
        reaches = NORMAL_QUANTILE * np.sqrt(np.maximum(squares - means**2, 0) / self.count)
        return [Rate(value=m, low=m - r, high=m + r) for m, r in zip(means, reaches, strict=True)]

    def crossing(self) -> Decibels | None:
        from scipy.interpolate import CubicSpline

        snr_db, rates = self.snr_db[-len(AROUND_DB) :], self.rates()[-len(AROUND_DB) :]
        if np.abs(snr_db).max() > WIDEST_DB:
            return None
        spline = CubicSpline(snr_db, [[rate.value, rate.low, rate.high] for rate in rates])

        def rate_at(snr: float) -> Rate:
            value, low, high = spline(np.clip(snr, snr_db[0], snr_db[-1]))
            return Rate(value=value, low=low, high=high)

        return snr_at_level(rate_at, self.bit_rate)


def limit_beside(setup: Setup, tx: int, bit_rate: float, snr_db: Sequence[float]) -> OutageCurve:
    """The channel's curve, on a grid that suits error curves with these points."""
    first, last = floor(min(snr_db)) - LEAD_DB, ceil(max(snr_db))
    grid = np.arange(first, last + 0.25, 0.5 * ceil((last - first) / 40)).tolist()
    samples = min(DEFAULT_SAMPLES, ENTRIES_BESIDE // (2 * tx * (setup.rx or tx)))
    return Fades(setup, tx, None, samples).curve(None, bit_rate, grid, DEFAULT_TARGET)


def snr_at_level(rate: Callable[[float], Rate], level: float) -> Decibels | None:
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
