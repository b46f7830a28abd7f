"""The weak pairs of a codebook: their exact error probabilities, and trials that are aimed at them.

A trial is aimed by drawing H and N under the condition that one rival beats the sent word at one
SNR of a ladder. Beside a plain trial, the directions of H and N then have the density
tail(t·SNR)/PEP, where t is that rival's threshold and PEP its pairwise error probability.
"""

from typing import NamedTuple

import numpy as np

from latcode.channels.draws import Draws
from latcode.codebooks.codebook import Symbols
from latcode.codebooks.shaped import ShapedCodebook
from latcode.decoding.metric import Floats, Integers
from latcode.properties.determinants.word_search import matrices_at
from latcode.properties.numeric_basis import Basis
from latcode.simulation.differences import shares_of, weakest_differences
from latcode.simulation.levels import tail
from latcode.simulation.link import Link

# The differences are chosen at these SNRs, in dB above the one at which errors become rare.
CHOSEN_AT_DB = np.array([5.0, 20.0, 60.0])
# The ladder has an SNR for each of these values of the union bound, within the next range in dB.
RUNGS = 10.0 ** -np.array([1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 10, 12, 14])
LADDER_DB = np.arange(0.0, 101.0, 4.0)
# A shaped codebook cannot draw a word that has a given rival, so it tries so many.
WORDS_TRIED = 8
# A difference behaves as if it were singular if the geometric mean of its eigenvalues is less than
# this share of the shortest difference's mean eigenvalue.
LEAST_CODING_GAIN = 0.05
# The lower bound takes so many pairs at each SNR.
PAIRS_IN_BOUND = 32

# Craig's formula is Q(x) = mean of exp(-x²/(2·sin²θ))/2 over 0 < θ < π/2. Here it is a sum.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_STRETCHES, _WEIGHTS = np.sin((_NODES + 1) * np.pi / 4) ** -2, _WEIGHTS / 4


class Aimed(NamedTuple):
    """Trials, each with the rival at which it is aimed, and a factor for its weight."""

    sent: Symbols
    rivals: Symbols
    channels: Basis
    noise: Basis
    factors: Floats


class WeakPairs:
    """`unit` is the noise's energy over the channel's at level 1, and `snr` is a ratio at which
    errors begin to be rare."""

    def __init__(self, link: Link, rx: int, unit: float, snr: float) -> None:
        self.words, self.rx = link.words, rx
        self.basis = np.asarray(link.decoder.unit_basis / np.sqrt(unit))
        self.shape = (rx * self.basis.shape[2], rx * self.basis.shape[1])
        gains = snr * 10 ** (CHOSEN_AT_DB / 10)
        self.rows, self.is_complete = weakest_differences(self.words, self.basis, rx, gains)
        self.shares = shares_of(self.words, self.rows)
        self.matrices = matrices_at(self.basis, self.rows)
        self.axes, self.strengths = _modes(self.matrices)
        self._names = np.sort(_names(np.vstack([self.rows, -self.rows])))
        self.ladder = self._ladder(snr)
        terms = np.array([2 * self.shares * self.pairwise(rung) for rung in self.ladder])
        self.unions = terms.sum(axis=1)
        self._ends = np.cumsum(terms / self.unions[:, None]) / len(terms)

    def pairwise(self, snr: float, chosen: Integers | slice = slice(None)) -> Floats:
        """The chance that each rival beats the sent word, if the two were alone."""
        return np.asarray(self._craig_terms(self.strengths[chosen] * snr).sum(axis=1))

    def lower_bound(self, snr: float) -> float:
        """On the codeword error rate: a word fails at least as often as against its worst rival.

        How many words have one of the first j rivals is bounded by Chung and Erdős's inequality.
        The shares of a shaped codebook are estimates, so there a quarter of one pair's is taken.
        """
        rough = np.log(self.shares) - self.rx * np.log1p(self.strengths * snr).sum(axis=1)
        chosen = np.argsort(-rough, kind="stable")[:PAIRS_IN_BOUND]
        chances = self.pairwise(snr, chosen)
        single = float((self.shares[chosen] * chances).max())
        if isinstance(self.words, ShapedCodebook):
            return single / 4
        order = np.argsort(-chances, kind="stable")
        rows = np.stack([self.rows[chosen[order]], -self.rows[chosen[order]]], axis=1)
        rows, chances = rows.reshape(-1, self.words.rank), np.repeat(chances[order], 2)
        spans = np.maximum(np.maximum(rows[:, None], rows), 0) - np.minimum(
            np.minimum(rows[:, None], rows), 0
        )
        both = np.maximum(1 - spans / self.words.pam, 0).prod(axis=2)
        having = np.cumsum(np.diag(both)) ** 2 / np.diag(both.cumsum(axis=0).cumsum(axis=1))
        return max(single, float(np.diff(np.maximum.accumulate(having), prepend=0) @ chances))

    def has(self, rows: Integers) -> np.typing.NDArray[np.bool_]:
        places = np.searchsorted(self._names, names := _names(rows))
        return np.asarray(self._names[np.minimum(places, len(self._names) - 1)] == names)

    def density(self, thresholds: Floats) -> Floats:
        """That of aimed trials over that of plain ones, where one of these pairs is the nearest."""
        return np.asarray(
            (tail(thresholds[:, None] * self.ladder, *self.shape) / self.unions).mean(1)
        )

    def ranks(self, rows: Integers) -> Integers:
        """How many eigenvalues of each difference have a geometric mean that is not tiny."""
        side = min(self.basis.shape[1:])
        strengths = _modes(matrices_at(self.basis, rows))[1][:, ::-1][:, :side]
        means = np.log(strengths + 1e-300).cumsum(axis=1) / np.arange(1, side + 1)
        least = LEAST_CODING_GAIN * self.strengths.sum(axis=1).min() / side
        return np.asarray(np.maximum((means >= np.log(least)).sum(axis=1), 1))

    def aim(self, draws: Draws, count: int) -> Aimed:
        """So many trials, less those for which a shaped codebook found no word."""
        from scipy.special import log_ndtr, ndtri_exp

        # 1. A rung, and on it a pair by its term in the union bound.
        places = np.searchsorted(self._ends, draws.uniform((count,)) * self._ends[-1])
        rungs, pairs = np.divmod(places, len(self.rows))
        signs = 2 * draws.integers(2, (count,)) - 1
        sent, factors = self._words_with(pairs, signs, draws)
        found = factors > 0
        rungs, pairs, signs, sent = rungs[found], pairs[found], signs[found], sent[found]
        count, (_, tx, slots) = len(pairs), self.basis.shape
        # 2. Craig's angle. Given that, H is Gaussian, and weak where the difference is strong.
        strengths = self.strengths[pairs] * self.ladder[rungs, None]
        ends = self._craig_terms(strengths).cumsum(axis=1)
        angles = (ends < draws.uniform((count, 1)) * ends[:, -1:]).sum(axis=1)
        deviations = (1 + strengths * _STRETCHES[angles, None]) ** -0.5
        axes = self.axes[pairs]
        modes = draws.normal((count, self.rx, tx), 0.5**0.5) @ axes * deviations[:, None]
        channels = modes @ axes.conj().swapaxes(1, 2)
        # 3. Along the gap between the two words, the noise reaches past the middle.
        gaps = channels @ self.matrices[pairs] * signs[:, None, None]
        lengths = np.linalg.norm(gaps, axis=(1, 2))
        middles = lengths * np.sqrt(2 * self.ladder[rungs])
        along = -ndtri_exp(log_ndtr(-middles) + np.log(draws.uniform((count,))))
        noise, gaps = draws.normal((count, self.rx, slots)), gaps / lengths[:, None, None]
        noise += (along - (noise * gaps.conj()).real.sum(axis=(1, 2)))[:, None, None] * gaps
        rivals = (sent + 2 * signs[:, None] * self.rows[pairs]).astype(np.int16)
        return Aimed(sent, rivals, channels, noise, factors[found])

    def _words_with(self, pairs: Integers, signs: Integers, draws: Draws) -> tuple[Symbols, Floats]:
        """For each difference a word that has it. Where the share of such words is only estimated,
        the factor's mean is the true share over the estimate."""
        words, rows = self.words, self.rows[pairs] * signs[:, None]
        if not isinstance(words, ShapedCodebook):
            digits = draws.uniform(rows.shape) * (words.pam - np.abs(rows)) - np.minimum(rows, 0)
            return words.from_digits(np.floor(digits)), np.ones(len(rows))
        choices, length = words.digits
        tried = words.from_digits(draws.integers(choices, (len(rows) * WORDS_TRIED, length)))
        fits = words.contains(tried + 2 * np.repeat(rows, WORDS_TRIED, axis=0))
        fits = fits.reshape(len(rows), WORDS_TRIED)
        first = np.arange(len(rows)) * WORDS_TRIED + fits.argmax(axis=1)
        return tried[first], fits.mean(axis=1) / self.shares[pairs]

    def _craig_terms(self, strengths: Floats) -> Floats:
        product = np.ones((len(strengths), len(_STRETCHES)))
        for mode in strengths.T:
            product /= 1 + mode[:, None] * _STRETCHES
        return np.asarray(product**self.rx * _WEIGHTS)

    def _ladder(self, snr: float) -> Floats:
        """The SNRs at which Chernoff's form of the union bound, made tighter, meets each rung."""
        grid = snr * 10 ** (LADDER_DB / 10)
        terms = (np.log1p(self.strengths * step).sum(axis=1) for step in grid)
        unions = np.array([self.shares @ np.exp(-self.rx * logs) / 3 for logs in terms])
        decades = -np.log(np.maximum(unions, 1e-300))
        return np.unique(snr * 10 ** (np.interp(-np.log(RUNGS), decades, LADDER_DB) / 10))


def _modes(matrices: Basis) -> tuple[Basis, Floats]:
    """The eigenvectors and eigenvalues of each Z·Z†. What rounding leaves of a zero is removed."""
    strengths, axes = np.linalg.eigh(matrices @ matrices.conj().swapaxes(1, 2))
    return axes, np.where(strengths > 1e-14 * strengths[:, -1:], strengths, 0)


def _names(rows: Integers) -> np.typing.NDArray[np.void]:
    """Each row as one value, so that rows can be sorted and looked up."""
    packed = np.ascontiguousarray(rows, dtype=np.int32)
    return packed.view(np.dtype((np.void, packed.itemsize * packed.shape[1]))).ravel()
