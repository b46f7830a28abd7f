"""Successive cancellation: decide on one symbol, take it out of y, and go on to the next."""

import numpy as np

from latcode.codebooks.codebook import Symbols
from latcode.decoding.detector import RealSystemDetector
from latcode.decoding.symbols import pam_energy, sliced
from latcode.runtime.arrays import Floats


class SuccessiveCancellation(RealSystemDetector):
    """Each step filters by MMSE, and takes the symbol whose estimate has the least error."""

    needs_noise_variance = True

    def solve(self, matrices: Floats, vectors: Floats, variances: Floats) -> Symbols:
        rank, pam = self.codebook.rank, self.codebook.pam
        words = np.arange(len(matrices))
        symbols = np.zeros((len(words), rank), dtype=np.int16)
        # The noise over the signal, and a little more in case A is singular.
        ratios = variances / 2 / pam_energy(pam) + 1e-12 * (matrices**2).sum(axis=(1, 2))
        for _ in range(rank):
            # 1. P = (AᵀA + ρ·I)⁻¹, where A has zeros for the symbols that are decided.
            is_open = symbols == 0
            left = matrices * is_open[:, None, :]
            gram = left.swapaxes(1, 2) @ left
            inverse = np.linalg.inv(gram + ratios[:, None, None] * np.eye(rank))
            # 2. The open symbol p with the least P_pp comes next. Codes have ties, which go to
            #    the first symbol, so that rounding does not decide them.
            errors = np.where(is_open, np.diagonal(inverse, axis1=1, axis2=2), np.inf)
            chosen = (errors <= errors.min(axis=1, keepdims=True) * (1 + 1e-9)).argmax(axis=1)
            # 3. Its filter is f = A·P_p, and its unbiased estimate is fᵀy/fᵀA_p.
            filters = (left @ inverse[words, chosen][..., None])[..., 0]
            columns = matrices[words, :, chosen]
            biases = np.maximum((filters * columns).sum(axis=1), 1e-200)
            values = sliced((filters * vectors).sum(axis=1) / biases, pam)
            # 4. Cancel it.
            symbols[words, chosen] = values
            vectors = vectors - columns * values[:, None]
        return symbols
