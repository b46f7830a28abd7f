"""The whole error curve from one run, by finding how much noise each trial can bear.

A trial's level is ‖N‖²/‖H‖², with both in units of their variance. The ML region of the sent word
is convex, so for fixed directions of H and N the decision is wrong exactly above one level, the
threshold. On Rayleigh channels the level at each SNR is independent of the directions and has a
beta-prime law. So its tail at the threshold is the trial's probability of error, at any SNR.

Only low thresholds weigh much. Each plain trial is decoded once, at a random level, and only if
that fails is its threshold found. The lowest thresholds are too rare for that, so further trials
are aimed at the weak pairs of `pairs.py`; such a trial counts if its own rival is the nearest one.
Each weight is divided by how often the two kinds of trial together find such a case.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from latcode.channels.base import NOISE_VARIANCE, amplitude
from latcode.channels.draws import Draws
from latcode.codebooks.codebook import Symbols
from latcode.properties.numeric_basis import Basis
from latcode.runtime.arrays import Floats, Integers
from latcode.simulation.curves import EXTREMES_KEPT, Counts, Extremes, Setup
from latcode.simulation.levels import density_of_logarithm, tail
from latcode.simulation.link import Link
from latcode.simulation.pairs import WeakPairs
from latcode.simulation.weights import summed

# These four were tuned for the least variance in a given time. Any values keep it unbiased.
WRONG_AT_LEAST_LEVEL = 0.04
STEEPNESS = 3
SHARE_WITHOUT_LIMIT = 1 / 48
TRIALS_FOR_AN_AIMED_ONE = 8
# In strong noise a shaped word past this rank can take minutes, so such trials are made rarer.
LARGEST_QUICK_RANK = 20
PILOT_TRIALS = 256
# A level without limit is reached in steps. The last is past the range of SNRs.
RISES = (4, 4, 16, 1e3, 1e6, 1e20)
JUST_BELOW = 1 - 1e-7


class ThresholdLink(Link):
    """A block of trials counts for all of `snr_db`, whichever SNR it is run at.

    Unless it is `aimed`, it makes plain trials only, and can miss what rules a curve's tail.
    """

    steepness, share_without_limit, counts_bits = STEEPNESS, SHARE_WITHOUT_LIMIT, True
    # That of the levels past a threshold, at which wrong bits are counted.
    steepness_beyond = 2

    def __init__(
        self,
        basis: Basis,
        setup: Setup,
        snr_db: Sequence[float],
        least_level: float | None = None,
        ebn0: bool = False,
        aimed: bool = True,
    ) -> None:
        super().__init__(basis, setup, ebn0)
        self.rx, tx = setup.rx or 1, len(self.signal.covariance)
        self.snrs = 10 ** ((np.array(snr_db) + self.shift_db) / 10)
        self.shape = (self.rx * self.signal.slots, self.rx * tx)
        gain = amplitude(self.rx * np.eye(tx, dtype=np.complex128), self.rx, self.signal, 1.0)
        self.unit = NOISE_VARIANCE / gain**2
        if setup.bits and len(basis) > LARGEST_QUICK_RANK:
            self.steepness, self.steepness_beyond = 2 * STEEPNESS, 2 * STEEPNESS
            self.share_without_limit /= 8
        self.steepness = min(self.steepness, self.shape[1])
        self.least_level = least_level or self._pilot()
        self.pairs = None
        if aimed:
            self.pairs = WeakPairs(self, self.rx, self.unit, self.snr_at(self.least_level))
        self.recipe = partial(ThresholdLink, basis, setup, snr_db, self.least_level, ebn0, aimed)

    def run(self, snr_db: float, block: int, size: int, halt: Integers) -> Counts:
        streams = Draws.of_block(self.seed, 0.0, block, 5)
        found, cut_short = self._plain_failures(streams, size, halt)
        densities, extremes = self._chance_to_find(found.thresholds), Extremes()
        if self.pairs is not None:
            count = -(-size // TRIALS_FOR_AN_AIMED_ONE)
            rows = (found.trials.rivals.astype(np.int64) - found.trials.sent) // 2
            is_weak = self.pairs.has(rows)
            extremes = self._extremes(self.pairs, rows[~is_weak], found.thresholds[~is_weak])
            densities[is_weak] += count / size * self.pairs.density(found.thresholds[is_weak])
            aimed, factors, more_cut_short = self._aimed_failures(
                self.pairs, streams[4], count, halt
            )
            own = self._chance_to_find(aimed.thresholds)
            own += count / size * self.pairs.density(aimed.thresholds)
            found, densities = found.joined(aimed), np.concatenate([densities, own / factors])
            cut_short += more_cut_short
        weights = [tail(found.thresholds[:, None] * self.snrs, *self.shape) / densities[:, None]]
        if self.counts_bits:
            weights += self._symbols_and_bits(found, weights[0], densities)
        sums = tuple(map(summed, weights))
        return Counts(
            trials=size,
            errors=sums[0].errors(-1),
            cut_short=cut_short + found.trials.cut_short,
            weights=sums,
            extremes=extremes,
        )

    def snr_at(self, threshold: float) -> float:
        """The SNR at which a trial with this threshold fails about every other time."""
        return self.shape[0] / self.shape[1] / threshold

    def _plain_failures(
        self, streams: list[Draws], size: int, halt: Integers
    ) -> tuple["_Failures", int]:
        """With the number of decodings that were cut short."""
        trials = _Trials.at_level_one(self, *self.draw(streams, size, 0.0), halt)
        chance, beyond = streams[3].uniform((size, 2)).T
        least_chance = np.maximum(chance, self.share_without_limit)
        levels = self.least_level * least_chance ** (-1 / self.steepness)
        wrong = trials.fail_at(levels, chance < self.share_without_limit)
        thresholds = trials.thresholds(wrong, levels[wrong])
        return _Failures(trials.only(wrong), thresholds, beyond[wrong]), trials.cut_short

    def _aimed_failures(
        self, pairs: WeakPairs, draws: Draws, count: int, halt: Integers
    ) -> tuple["_Failures", Floats, int]:
        """With the factors of their weights, and the number of decodings that were cut short."""
        aimed = pairs.aim(draws, count)
        trials = _Trials.at_level_one(self, aimed.sent, aimed.channels, aimed.noise, halt)
        trials.rivals, everything = aimed.rivals, np.arange(len(aimed.sent))
        thresholds = np.maximum(trials.ties(everything, aimed.rivals), 1e-200)
        nearest = np.setdiff1d(everything, trials.retreat(everything, thresholds))
        found = _Failures(trials.only(nearest), thresholds[nearest], draws.uniform((len(nearest),)))
        return found, aimed.factors[nearest], trials.cut_short

    def _chance_to_find(self, thresholds: Floats) -> Floats:
        """That a plain trial is decoded at a level above its threshold."""
        chances = (self.least_level / thresholds) ** self.steepness
        return np.asarray(np.clip(chances, self.share_without_limit, 1))

    def _extremes(self, pairs: WeakPairs, rows: Integers, thresholds: Floats) -> Extremes:
        """Of the thresholds below the least level, since only those are never missed."""
        order = np.argsort(thresholds)[: (thresholds < self.least_level).sum()]
        thresholds, strengths = thresholds[order], pairs.strengths_of(rows[order])
        ranks, firsts = np.unique(pairs.ranks(strengths), return_index=True)
        by_rank = dict(zip(ranks.tolist(), thresholds[firsts].tolist(), strict=True))
        by_rank.pop(strengths.shape[1], None)
        lowest = zip(thresholds.tolist(), strengths[:EXTREMES_KEPT].tolist(), strict=False)
        return Extremes(lowest=tuple(lowest), by_rank=by_rank)

    def _symbols_and_bits(
        self, found: "_Failures", words: Floats, densities: Floats
    ) -> list[Floats]:
        """Just past the threshold the nearest rival wins. One more decoding, at a random level
        beyond, corrects its wrong symbols and bits to those of the true decision."""
        trials, rate = found.trials, min(self.shape[1] / 2, self.steepness_beyond)
        further = found.thresholds * found.beyond ** (-1 / rate)
        nearest = np.array(self.differences(trials.sent, trials.rivals)[1:])
        moved, *counts = self.differences(trials.sent, trials.decide(slice(None), further))
        change = np.zeros_like(nearest)
        change[:, moved] = counts - nearest[:, moved]
        weights = [words * count[:, None] for count in nearest]
        some = np.flatnonzero(change.any(axis=0))
        ratios = density_of_logarithm(further[some, None] * self.snrs, *self.shape)
        ratios /= (rate * found.beyond * densities)[some, None]
        for weight, more in zip(weights, change, strict=True):
            weight[some] += ratios * more[some, None]
        return weights

    def _pilot(self) -> float:
        """The level at which a few trials in a hundred fail, approached from the quiet side."""
        drawn = self.draw([Draws(0, kind) for kind in range(3)], PILOT_TRIALS, 0.0)
        trials = _Trials.at_level_one(self, *drawn, np.zeros(1, dtype=np.int64))
        level, everything, share = 2.0**-30, np.arange(PILOT_TRIALS), 0.0
        while share < WRONG_AT_LEAST_LEVEL and level < 1e3 and not trials.cut_short:
            level *= 2**0.25 if share else 2 if level > 2.0 ** (-6 - self.bit_rate) else 8
            decided = trials.decide(everything, np.full(PILOT_TRIALS, level))
            share = float((decided != trials.sent).any(axis=1).mean())
        return level


class _Failures(NamedTuple):
    """Trials with their thresholds, and for each a random number that picks a level beyond."""

    trials: "_Trials"
    thresholds: Floats
    beyond: Floats

    def joined(self, other: "_Failures") -> "_Failures":
        thresholds = np.concatenate([self.thresholds, other.thresholds])
        beyond = np.concatenate([self.beyond, other.beyond])
        return _Failures(self.trials.joined(other.trials), thresholds, beyond)


class _Trials:
    """The noise is scaled to level 1. `rivals` holds the last wrong decision of each trial."""

    def __init__(
        self,
        link: ThresholdLink,
        halt: Integers,
        sent: Symbols,
        rivals: Symbols,
        channels: Basis,
        noise: Basis,
    ) -> None:
        self.link, self.halt, self.cut_short = link, halt, 0
        self.sent, self.rivals, self.channels, self.noise = sent, rivals, channels, noise

    @classmethod
    def at_level_one(
        cls, link: ThresholdLink, sent: Symbols, channels: Basis, noise: Basis, halt: Integers
    ) -> "_Trials":
        scale = link.unit * _inner(channels, channels) / _inner(noise, noise)
        return cls(link, halt, sent, sent.copy(), channels, noise * np.sqrt(scale)[:, None, None])

    def only(self, chosen: Integers) -> "_Trials":
        return _Trials(self.link, self.halt, *(array[chosen] for array in self._arrays()))

    def joined(self, other: "_Trials") -> "_Trials":
        both = zip(self._arrays(), other._arrays(), strict=True)
        return _Trials(self.link, self.halt, *(np.concatenate(pair) for pair in both))

    def decide(self, chosen: Integers | slice, levels: Floats) -> Symbols:
        channels, received = (
            self.channels[chosen],
            self.noise[chosen] * np.sqrt(levels)[:, None, None],
        )
        self.link.transmit(self.sent[chosen], channels, received)
        found = self.link.decide(received, channels, self.halt)
        self.cut_short += int(np.count_nonzero(found.cut_short))
        return found.symbols

    def fail_at(self, levels: Floats, unlimited: np.typing.NDArray[np.bool_]) -> Integers:
        """The trials that fail. Those without a limit have their `levels` raised until they do."""
        self.rivals = self.decide(slice(None), levels)
        rest = np.flatnonzero(unlimited)
        for rise in RISES:
            if len(rest := rest[(self.rivals[rest] == self.sent[rest]).all(axis=1)]):
                levels[rest] *= rise
                self.rivals[rest] = self.decide(rest, levels[rest])
        return np.flatnonzero((self.rivals != self.sent).any(axis=1))

    def thresholds(self, wrong: Integers, levels: Floats) -> Floats:
        """Retreat from where each rival ties with the sent word, until the sent word wins."""
        found, rest = np.zeros(len(self.sent)), wrong
        found[wrong] = np.minimum(self.ties(wrong, self.rivals[wrong]), levels)
        while len(rest) and not self.halt[0]:
            rest = self.retreat(rest, found)
        return np.maximum(found[wrong], 1e-200)

    def retreat(self, chosen: Integers, levels: Floats) -> Integers:
        """Decode just short of `levels`, and return the trials in which a nearer rival wins there.
        It becomes their rival, and their level falls to where it ties."""
        decided = self.decide(chosen, levels[chosen] * JUST_BELOW)
        is_wrong = (decided != self.sent[chosen]).any(axis=1)
        chosen, decided = chosen[is_wrong], decided[is_wrong]
        ties = self.ties(chosen, decided)
        is_nearer = ties < levels[chosen] * JUST_BELOW
        chosen = chosen[is_nearer]
        levels[chosen], self.rivals[chosen] = ties[is_nearer], decided[is_nearer]
        return np.asarray(chosen)

    def ties(self, chosen: Integers, rivals: Symbols) -> Floats:
        """The levels at which these rivals are as likely as the sent words."""
        gap = np.zeros((len(chosen), *self.noise.shape[1:]), dtype=np.complex128)
        self.link.transmit(rivals - self.sent[chosen], self.channels[chosen], gap)
        along = np.maximum(2 * _inner(gap, self.noise[chosen]), 1e-100)
        return np.asarray((_inner(gap, gap) / along) ** 2)

    def _arrays(self) -> list[np.typing.NDArray[Any]]:
        return [self.sent, self.rivals, self.channels, self.noise]


def _inner(first: Basis, second: Basis) -> Floats:
    return np.asarray(np.einsum("nij,nij->n", first.view(np.float64), second.view(np.float64)))
