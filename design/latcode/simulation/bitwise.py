"""The bitwise information of a code with QAM, which is what a binary outer code can use of it.

It is the sum over a word's bits of the information between each bit and its soft value, for each
channel use. On fast fading its mean must reach the net rate. With one fade a frame, the frame is
lost if the information on that channel is less than the rate.
"""

from collections.abc import Callable, Sequence
from math import log, log2, log10
from typing import NamedTuple

import numpy as np

from latcode.channels.base import NOISE_VARIANCE, Signal
from latcode.channels.draws import Draws
from latcode.channels.information import channels_at_once, snr_for_rate
from latcode.codebooks.codebook import PamCodebook
from latcode.decoding.decoder import BasisDecoder
from latcode.properties.decodability.exponents import decodability_of
from latcode.properties.decodability.hurwitz_radon import numerical_adjacency
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.arrays import Floats
from latcode.runtime.errors import InputError
from latcode.runtime.stored import NORMAL_QUANTILE
from latcode.simulation.curves import Rate, Setup
from latcode.simulation.gains import Decibels
from latcode.simulation.outage import Fades, OutageCurve, OutagePoint, snr_at_level

# Larger soft values add nothing that could be measured, and take longer to find.
CLIP = 12.0
SCALES = np.linspace(0.5, 1.1, 13)
# If the exact detector may have to try more than 2^this words, K-best takes its place.
LARGEST_EXACT_BITS, SURVIVORS = 21, 64
GRAPH_STEPS = 10_000
# A channel's need is found in steps, each from so many bits.
BITS_A_STEP, STEPS = 192, 6
LARGEST_STEP_DB = 3.0
# The noise that is left in the needs spreads them, which can raise the SNR by so much.
BIAS_DB = 0.04
# The first guess of what QAM loses against Gaussian symbols, and the most steps that correct it.
USUAL_LOSS_DB, PILOT_STEPS = 2.0, 30
PILOT_BITS = 6144
# Each measured channel stands for a stratum of others that are like it for Gaussian symbols.
POOL, LARGEST_STRATUM, ROUGH_POOL = 16384, 32, 2048
WORDS_AT_ONCE = 1 << 12


class Pilot(NamedTuple):
    """The gain at which some channels carry the rate on average, and what holds near it."""

    gain_db: float
    error_db: float
    # Of the information, in bits a use for each dB.
    slope: float
    # The factor on the soft values that makes them most informative.
    scale: float


class BitwiseFades(Fades):
    """Sampled channels for an arranged basis with PAM. By default, the shorter its words are the
    more channels are drawn, since each is then quicker."""

    def __init__(self, setup: Setup, basis: Basis, pam: int, samples: int | None = None) -> None:
        self.words = PamCodebook(basis, pam)
        if pam & (pam - 1):
            raise InputError(f"{pam**2}-QAM has no bit labels; use 4, 16, 64, 256, …")
        self.parts = [_Part(basis[symbols], pam) for symbols in parts_of(basis)]
        longest = max(part.decoder.codebook.bits for part in self.parts)
        usual = 4096 if longest <= 4 else 512 if longest <= 16 else 256
        super().__init__(setup, basis.shape[1], basis, samples or usual)
        self.signal = Signal(self.words.covariance, basis.shape[2])
        self.bit_rate = self.words.bits / self.uses
        self.stratum = min(max(POOL // self.samples, 1), LARGEST_STRATUM)
        self.is_exact = all(part.decoder.method == "sphere" for part in self.parts)

    def curve(
        self,
        code: str | None,
        bit_rate: float,
        snr_db: Sequence[float],
        target: float,
        report: Callable[[int], None] | None = None,
    ) -> OutageCurve:
        """`bit_rate` is the net rate, and `report` is told how many samples are done."""
        if bit_rate > 0.99 * self.bit_rate:
            raise InputError(
                f"with {self.words.pam**2}-QAM, {code} sends {self.bit_rate:.4g} bit/use, which "
                f"leaves no room for an outer code at the net rate {bit_rate:g}; take a larger QAM"
            )
        mean_snr_db = self.mean_snr_db(bit_rate)
        if self.setup.channel == "awgn":
            needs = np.full(self.samples, 10 ** (mean_snr_db.value / 10))
            needed: Decibels | None = mean_snr_db
        else:
            needs = self._needs(bit_rate, report or (lambda done: None))
            needed = snr_at_level(lambda snr: self.outage(needs, snr), target)
            needed = needed and needed.model_copy(update={"low": needed.low - BIAS_DB})
        return OutageCurve(
            code=code,
            tx=self.tx,
            bit_rate=bit_rate,
            setup=self.setup,
            samples=self.samples,
            target=target,
            snr_db=needed,
            ergodic_snr_db=mean_snr_db,
            points=tuple(
                OutagePoint(snr_db=snr, outage=self.outage(needs, snr), capacity=self.mean_at(snr))
                for snr in snr_db
            ),
            qam=self.words.pam**2,
            code_rate=bit_rate / self.bit_rate,
            detector="sphere" if self.is_exact else "k-best",
        )

    def outage(self, needs: Floats, snr_db: float) -> Rate:
        """The needs are in the order of their strata, so neighbours show the spread within one."""
        from scipy.special import gammainc

        snr, count = 10 ** (snr_db / 10), len(needs)
        if not self.fades:
            return super().outage(np.sort(needs), snr_db)
        chances = gammainc(self.fades, needs / snr)
        variance = (np.diff(chances) ** 2).mean() / 2 + chances.var() / self.stratum
        mean, reach = chances.mean(), NORMAL_QUANTILE * (variance / count) ** 0.5
        unseen = max(self._weight_beyond(np.sort(needs), snr) - chances.max(), 0) / count
        low = mean**2 / (mean + reach) if mean else 0.0
        return Rate(value=mean, low=low, high=min(mean + reach + unseen, 1.0))

    def rough_snr_db(self, bit_rate: float, target: float) -> Decibels:
        """For a first race on Rayleigh fading: the SNR that Gaussian symbols need for the outage,
        plus QAM's mean loss on the channels that are just lost there."""
        from scipy.special import softmax

        channels, sizes = self._channels(ROUGH_POOL, 0)
        snr_db = self._gaussian_needs(channels, bit_rate)
        needs = 10 ** (snr_db / 10) * sizes
        least_db = _snr_for_outage(needs, self.fades, target)
        # A channel is just lost if its size is this, and the size has a gamma law.
        critical = needs / 10 ** (least_db / 10)
        shares = np.cumsum(softmax(self.fades * np.log(critical) - critical))
        count = self._words_for(PILOT_BITS)
        chosen = np.searchsorted(shares, (np.arange(count) + 0.5) / count)
        pilot = self._pilot(_raised(channels[chosen], snr_db[chosen]), bit_rate)
        return Decibels.around(least_db + pilot.gain_db, NORMAL_QUANTILE * pilot.error_db)

    def mean_snr_db(self, bit_rate: float) -> Decibels:
        """The SNR at which the mean information is the rate, with a new channel for each word."""
        channels, _ = self._channels(self._words_for(BITS_A_STEP * self.samples // 16), 1)
        gains = _mode_gains(channels, self.words.basis, self.words.pam).reshape(1, -1)
        start = float(snr_for_rate(gains, bit_rate * self.uses * len(channels))[0])
        pilot = self._pilot(_raised(channels, start), bit_rate)
        snr_db, slope = start + pilot.gain_db, pilot.slope
        mean = self.mean_at(snr_db, share=2)
        return Decibels.around(
            snr_db + (bit_rate - mean.value) / slope, (mean.high - mean.value) / slope
        )

    def mean_at(self, snr_db: float, share: float = 0.25) -> Rate:
        """From `share` times the bits that one step takes for all channels."""
        channels, _ = self._channels(self._words_for(share * BITS_A_STEP * self.samples), 2)
        by_scale = self._information(_raised(channels, snr_db), 2, SCALES)
        best = by_scale[by_scale.mean(axis=1).argmax()]
        mean, reach = best.mean(), NORMAL_QUANTILE * best.std() / len(best) ** 0.5
        return Rate(value=max(mean, 0), low=max(mean - reach, 0), high=max(mean + reach, 0))

    def _needs(self, bit_rate: float, report: Callable[[int], None]) -> Floats:
        """For a channel of each stratum in turn, the SNR that carries the rate times its size.

        Each starts at what Gaussian symbols need plus the mean loss. It is then corrected in
        shrinking steps, which average out the noise (the method of Robbins and Monro).
        """
        channels, sizes = self._channels(self.samples * self.stratum, 0)
        snr_db, words = self._gaussian_needs(channels, bit_rate), self._words_for(BITS_A_STEP)
        chosen = np.argsort(10 ** (snr_db / 10) * sizes)[self.stratum // 2 :: self.stratum]
        channels, sizes, snr_db = channels[chosen], sizes[chosen], snr_db[chosen]
        pilot_words = self._words_for(BITS_A_STEP * self.samples // 8)
        some = np.arange(pilot_words) % self.samples
        pilot = self._pilot(_raised(channels[some], snr_db[some]), bit_rate)
        snr_db += pilot.gain_db
        for step in range(STEPS):
            repeated = np.repeat(_raised(channels, snr_db), words, axis=0)
            found = self._information(repeated, 3 + step, np.array([pilot.scale]))
            lacking = bit_rate - found.reshape(-1, words).mean(axis=1)
            # Slightly longer steps than 1/k let a channel with a flatter curve catch up.
            move = lacking / pilot.slope * 1.5 / (step + 1.5)
            snr_db += move.clip(-LARGEST_STEP_DB, LARGEST_STEP_DB)
            report(self.samples * (step + 1) // STEPS)
        return np.asarray(10 ** (snr_db / 10) * sizes)

    def _pilot(self, channels: Basis, bit_rate: float) -> Pilot:
        """Newton's method, with the same words and noise a dB below and above each guess."""
        gain_db = USUAL_LOSS_DB
        for _ in range(PILOT_STEPS):
            below, above = (
                self._information(_raised(channels, gain_db + side), 0, SCALES) for side in (-1, 1)
            )
            best = int((below + above).mean(axis=1).argmax())
            middle = (below[best] + above[best]) / 2
            slope = max(float((above[best] - below[best]).mean()) / 2, 1e-6)
            move = float(np.clip((bit_rate - middle.mean()) / slope, -6, 6))
            gain_db += move
            if abs(move) < 0.75:
                error_db = float(middle.std() / len(middle) ** 0.5 / slope)
                return Pilot(gain_db, error_db, slope, float(SCALES[best]))
        raise InputError(f"no SNR was found at which the code carries {bit_rate:g} bit/use")

    def _information(self, channels: Basis, stream: int, scales: Floats) -> Floats:
        """For each scale, the bits a use that one random word on each channel brings."""
        draws, found = Draws(self.setup.seed, 1, stream), []
        for start in range(0, len(channels), WORDS_AT_ONCE):
            some = channels[start : start + WORDS_AT_ONCE]
            agreeing = np.hstack([part.agreeing_values(some, draws) for part in self.parts])
            lost = [np.log1p(np.exp(-scale * agreeing)).sum(axis=1) / log(2) for scale in scales]
            found.append(self.bit_rate - np.array(lost) / self.uses)
        return np.hstack(found)

    def _channels(self, count: int, stream: int) -> tuple[Basis, Floats]:
        """Channels at 0 dB, with their sizes where those are integrated."""
        key = self.setup.seed, 0, stream
        channels = self.channel.draw(Draws(*key), count, self.signal, 1.0)
        scattered = Draws(*key).normal((count, self.fades), 0.5**0.5)
        return channels, (np.abs(scattered) ** 2).sum(axis=1) if self.fades else np.ones(count)

    def _gaussian_needs(self, channels: Basis, bit_rate: float) -> Floats:
        return snr_for_rate(
            _mode_gains(channels, self.words.basis, self.words.pam), bit_rate * self.uses
        )

    def _words_for(self, bits: float) -> int:
        return max(round(bits / self.words.bits), 1)


class _Part:
    """Symbols that share their time slots with no others, and so are detected by themselves."""

    def __init__(self, basis: Basis, pam: int) -> None:
        self.basis = _in_own_slots(basis)
        graph = numerical_adjacency(self.basis, 0.0)
        exponent = decodability_of(graph, False, GRAPH_STEPS).exponent
        method = "sphere" if exponent * log2(pam) <= LARGEST_EXACT_BITS else "k-best"
        self.decoder = BasisDecoder(self.basis, pam, method=method, survivors=SURVIVORS)

    def agreeing_values(self, channels: Basis, draws: Draws) -> Floats:
        """The soft values for random words, each with the sign that makes it positive if right."""
        words = self.decoder.codebook
        sent = words.from_digits(draws.integers(words.pam, (len(channels), words.rank)))
        received = channels @ np.tensordot(sent, self.basis, 1)
        received += draws.normal(received.shape)
        values = self.decoder.soft(received, channels, NOISE_VARIANCE, CLIP)
        return np.asarray(np.where(words.to_bits(sent), -values, values))


def gaussian_snr_db(basis: Basis, rx: int, bit_rate: float, target: float) -> float:
    """The SNR for this outage on Rayleigh fading, if each matrix took a Gaussian symbol. No
    constellation needs less. It comes from a small fixed sample, and serves only to screen."""
    _, tx, slots = basis.shape
    channels = Draws(0).normal((400, rx, tx), 0.5**0.5)
    unit = basis * np.sqrt(NOISE_VARIANCE * slots / (np.abs(basis) ** 2).sum())
    least_db = snr_for_rate(_mode_gains(channels, unit), bit_rate * slots)
    needs = 10 ** (least_db / 10) * (np.abs(channels) ** 2).sum(axis=(1, 2))
    return _snr_for_outage(needs, rx * tx, target)


def _snr_for_outage(needs: Floats, fades: int, target: float) -> float:
    from scipy.optimize import brentq
    from scipy.special import gammainc

    def excess(snr_db: float) -> float:
        return float(gammainc(fades, needs / 10 ** (snr_db / 10)).mean()) - target

    return float(brentq(excess, -100, 10 * log10(needs.max() / target) + 10, xtol=1e-3))


def _mode_gains(channels: Basis, basis: Basis, pam: int = 2) -> Floats:
    """The SNRs of the real parallel channels, for symbols with the variance of this PAM."""
    found = np.empty((len(channels), len(basis)))
    for symbols in parts_of(basis):
        part = _in_own_slots(basis[symbols])
        step = channels_at_once(channels.shape[1], part)
        for start in range(0, len(channels), step):
            faded = real_rows(channels[start : start + step, None] @ part)
            found[start : start + step, symbols] = np.linalg.eigvalsh(faded @ faded.swapaxes(1, 2))
    # A mode that the receiver cannot see must not carry anything by its rounding error.
    found[found < 1e-14 * found.max(axis=1, keepdims=True)] = 0
    return np.asarray(found * (pam**2 - 1) / 3)


def _raised(channels: Basis, gain_db: Floats | float) -> Basis:
    return np.asarray(channels * 10 ** (np.reshape(gain_db, (-1, 1, 1)) / 20))


def _in_own_slots(basis: Basis) -> Basis:
    return np.ascontiguousarray(basis[:, :, (basis != 0).any(axis=(0, 1))])


def parts_of(basis: Basis) -> list[list[int]]:
    """The sets of symbols that share no time slot with one another."""
    from scipy.sparse.csgraph import connected_components

    slots = (basis != 0).any(axis=1)
    count, parts = connected_components(slots @ slots.T)
    return [np.flatnonzero(parts == part).tolist() for part in range(count)]
