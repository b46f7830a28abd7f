"""Decisions and soft output over a small shaped codebook, by going through all its words.

A word's cost is linear in X·X†, in its point and in its label's bits, so one matrix product gives
the costs of many words on many channels.
"""

from collections.abc import Iterator

import numpy as np

from latcode.codebooks.shaped import ShapedCodebook, unpacked
from latcode.decoding.detector import ENTRIES_AT_ONCE, Batch, slices
from latcode.decoding.model import faded_rows
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.arrays import Floats

# Up to this many bits the words' features are kept for the next call.
KEPT_BITS = 16
# Sizes for a block of costs that stays in the processor's cache.
LOW_BITS, LABELS_AT_ONCE, CHANNELS_AT_ONCE = 5, 1 << 10, 64
MINIMA_AT_ONCE = 1 << 23


def nearest_points(words: ShapedCodebook, grams: Floats, matched: Floats) -> Floats:
    """The points of least uᵀGu - 2zᵀu, which is linear in u and in the products u_i·u_j."""
    least, found = np.full(len(grams), np.inf), np.empty_like(matched)
    i, j = np.triu_indices(words.rank)
    terms = np.hstack([grams[:, i, j] * np.where(i == j, 1, 2), -2 * matched])
    for _, points in words.in_parts():
        features = np.hstack([points[:, i] * points[:, j], points]).T
        for part in slices(len(terms), ENTRIES_AT_ONCE // len(points)):
            metrics = terms[part] @ features
            best = metrics.argmin(axis=1)
            values = metrics[np.arange(len(best)), best]
            is_better = values < least[part]
            least[part][is_better] = values[is_better]
            found[part][is_better] = points[best[is_better]]
    return found


class SoftScan:
    """`basis` is the reduced one, in which the codebook's points are given."""

    def __init__(self, words: ShapedCodebook, basis: Basis) -> None:
        self.words, self.basis, self.bits = words, basis, int(words.bits)
        self._kept = list(self._features()) if self.bits <= KEPT_BITS else None

    def gaps(self, batch: Batch, priors: Floats) -> Floats:
        """The least cost with a bit at 1, minus that with it at 0, without the bit's own prior."""
        gaps = np.empty_like(priors)
        for part in slices(len(batch), MINIMA_AT_ONCE >> max(self.bits - LOW_BITS, 10)):
            channels = batch.channels[part]
            rows = faded_rows(channels, self.basis)
            matched = (rows @ real_rows(batch.received[part])[..., None])[..., 0]
            powers = _packed(channels.conj().swapaxes(1, 2) @ channels)
            terms = np.hstack([powers, -2 * matched, priors[part]])
            gaps[part] = np.vstack([_folded(minima) for minima in self._minima(terms.T)]).T
        return gaps - priors

    def _minima(self, terms: Floats) -> tuple[Floats, Floats]:
        """The least cost for each value of the label's high bits, and of its low ones."""
        size, count = 1 << min(self.bits, LOW_BITS), terms.shape[1]
        high = np.empty(((1 << self.bits) // size, count))
        low = np.full((size, count), np.inf)
        done = 0
        for features in self._kept or self._features():
            for part in slices(count, CHANNELS_AT_ONCE):
                costs = (features @ terms[:, part]).reshape(len(features) // size, size, -1)
                high[done : done + len(costs), part] = costs.min(axis=1)
                np.minimum(low[:, part], costs.min(axis=0), out=low[:, part])
            done += len(features) // size
        return high, low

    def _features(self) -> Iterator[Floats]:
        for labels, points in self.words.in_parts():
            sent = np.tensordot(points, self.basis, 1)
            powers = _packed(sent @ sent.conj().swapaxes(1, 2))
            features = np.hstack([powers, points, unpacked(labels, self.bits)])
            yield from np.array_split(features, -(-len(features) // LABELS_AT_ONCE))


def _packed(hermitian: Basis) -> Floats:
    """Real rows whose inner product is the trace of the two matrices' product."""
    return np.asarray(hermitian.real + hermitian.imag).reshape(len(hermitian), -1)


def _folded(minima: Floats) -> Floats:
    """Each bit's gap, from the least cost for each value of all these bits."""
    gaps = np.empty((len(minima).bit_length() - 1, minima.shape[1]))
    for bit in range(len(gaps)):
        zero, one = np.split(minima, 2)
        gaps[bit], minima = one.min(axis=0) - zero.min(axis=0), np.minimum(zero, one)
    return gaps
