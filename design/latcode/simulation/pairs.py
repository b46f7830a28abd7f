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
from latcode.properties.determinants.word_search import matrices_at
from latcode.properties.numeric_basis import Basis
from latcode.runtime.arrays import Floats, Integers
from latcode.simulation.differences import names_of, weakest_differences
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
# The lower bound takes so many pairs from each rung, and so many words.
PAIRS_IN_BOUND, WORDS_IN_BOUND = 32, 256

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
        found = weakest_differences(self.words, self.basis, rx, gains)
        self.rows, self.shares, self.is_complete = found
        self.matrices = matrices_at(self.basis, self.rows)
        self.axes, self.strengths = _modes(self.matrices)
        self._names = np.sort(names_of(np.vstack([self.rows, -self.rows])))
        self.ladder = self._ladder(snr)
        self._terms = np.array([2 * self.shares * self.pairwise(rung) for rung in self.ladder])
        self.unions = self._terms.sum(axis=1)
        self._ends = np.cumsum(self._terms / self.unions[:, None])

    def pairwise(self, snr: float, chosen: Integers | slice = slice(None)) -> Floats:
        """The chance that each rival beats the sent word, if the two were alone."""
        return np.asarray(self._craig_terms(self.strengths[chosen] * snr).sum(axis=1))

    def lower_bounds(self, snrs: Floats) -> Floats:
        """On the codeword error rate: a word fails at least as often as against its worst rival.

        That is averaged over a sample of the words, less four standard errors. With PAM the exact
        share of one pair gives a bound too, which holds where the pair is too rare for the sample.
        """
        chosen = np.unique(np.argsort(-self._terms, axis=1, kind="stable")[:, :PAIRS_IN_BOUND])
        sample = self.words.sample(WORDS_IN_BOUND, seed=0).astype(np.int64)
        steps = 2 * np.array([1, -1])[:, None, None, None] * self.rows[chosen]
        fits = self.words.contains((sample[:, None] + steps).reshape(-1, self.words.rank))
        has_rival = fits.reshape(2, len(sample), len(chosen)).any(axis=0)
        shares = 0.0 if isinstance(self.words, ShapedCodebook) else self.shares[chosen]
        bounds = []
        for snr in snrs:
            chances = self.pairwise(snr, chosen)
            worst = (has_rival * chances).max(axis=1)
            sampled = worst.mean() - 4 * worst.std() / len(worst) ** 0.5
            bounds.append(max(sampled, (shares * chances).max()))
        return np.array(bounds)

    def has(self, rows: Integers) -> np.typing.NDArray[np.bool_]:
        places = np.searchsorted(self._names, names := names_of(rows))
        return np.asarray(self._names[np.minimum(places, len(self._names) - 1)] == names)

    def density(self, thresholds: Floats) -> Floats:
        """That of aimed trials over that of plain ones, where one of these pairs is the nearest."""
        return np.asarray(
            (tail(thresholds[:, None] * self.ladder, *self.shape) / self.unions).mean(1)
        )

    def strengths_of(self, rows: Integers) -> Floats:
        """The eigenvalues that any differences can have, the largest first."""
        return _modes(matrices_at(self.basis, rows))[1][:, ::-1][:, : min(self.basis.shape[1:])]

    def ranks(self, strengths: Floats) -> Integers:
        """How many of each difference's eigenvalues have a geometric mean that is not tiny."""
        side = strengths.shape[1]
        means = np.log(strengths + 1e-300).cumsum(axis=1) / np.arange(1, side + 1)
        least = LEAST_CODING_GAIN * self.strengths.sum(axis=1).min() / side
        return np.asarray(np.maximum((means >= np.log(least)).sum(axis=1), 1))

    def aim(self, draws: Draws, count: int) -> Aimed:
        """So many trials, less those for which a shaped codebook found no word."""
        from scipy.special import log_ndtr, ndtri_exp

        # 1. A rung, and on it a pair by its term in the union bound.
        places = np.searchsorted(self._ends, draws.uniform((count,)) * self._ends[-1])
        rungs, pairs = np.divmod(places, len(self.rows))
        signs = 2 * draws.integers(2, (count,)).astype(np.int64) - 1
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
