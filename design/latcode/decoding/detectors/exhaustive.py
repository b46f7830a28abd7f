"""Maximum likelihood by trying every word, as a check on the searches."""

from functools import cached_property

import numpy as np

from latcode.codebooks.codebook import Codebook, PamCodebook, Symbols
from latcode.decoding.detector import ENTRIES_AT_ONCE, Batch, Detector, RealSystemDetector, Tuning
from latcode.decoding.detectors.shaped.detector import ShapedDecoder
from latcode.decoding.detectors.sphere.detector import SphereDecoder
from latcode.properties.numeric_basis import Basis
from latcode.runtime.arrays import Floats
from latcode.runtime.errors import InputError

MAXIMUM_BITS = 24


class Exhaustive(RealSystemDetector):
    def __init__(self, basis: Basis, codebook: Codebook, tuning: Tuning) -> None:
        if codebook.bits > MAXIMUM_BITS:
            raise InputError(
                f"2^{codebook.bits:.0f} words are past the limit of 2^{MAXIMUM_BITS} "
                "for exhaustive search; the sphere decoder gives the same decisions"
            )
        super().__init__(basis, codebook, tuning)

    def solve(self, matrices: Floats, vectors: Floats, variances: Floats) -> Symbols:
        choices, length = self.codebook.digits
        least = np.full(len(matrices), np.inf)
        decided = np.empty((len(matrices), self.codebook.rank), np.int16)
        step = max(ENTRIES_AT_ONCE // vectors.size, 16)
        for start in range(0, choices**length, step):
            numbers = np.arange(start, min(start + step, choices**length))
            digits = numbers[:, None] // choices ** np.arange(length) % choices
            candidates = self.codebook.from_digits(digits)
            errors = matrices @ candidates.T.astype(np.float64) - vectors[..., None]
            metrics = (errors**2).sum(axis=1)
            is_better = metrics.min(axis=1) < least
            least[is_better] = metrics.min(axis=1)[is_better]
            decided[is_better] = candidates[metrics.argmin(axis=1)[is_better]]
        return decided

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        """The searches give the same values, far sooner."""
        return self._search.gaps(batch, priors, caps)

    @cached_property
    def _search(self) -> Detector:
        kind = SphereDecoder if isinstance(self.codebook, PamCodebook) else ShapedDecoder
        return kind(self.basis, self.codebook, self.tuning)
