"""Zero forcing and MMSE, which estimate each symbol by a linear filter and judge it alone.

An estimate comes with the factor that makes its squared error a share of the metric. It is the
unbiased one, since a biased one would slice outer symbols inwards.
"""

import numpy as np

from latcode.codebooks.codebook import Symbols
from latcode.decoding.detector import Batch, RealSystemDetector
from latcode.decoding.symbols import pam_energy, pam_values, prior_costs, sliced, symbol_gaps
from latcode.runtime.arrays import Floats

# Rounding alone leaves less than this of a symbol that the channel does not pass.
UNSEEN_SHARE = 1e-12


class ZeroForcing(RealSystemDetector):
    """It rounds A⁺y, which on a singular channel is the solution of least length."""

    def solve(self, matrices: Floats, vectors: Floats, variances: Floats) -> Symbols:
        solutions = np.linalg.pinv(matrices) @ vectors[..., None]
        return sliced(solutions[..., 0], self.codebook.pam)

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        """Where the channel cannot separate the symbols, each estimate holds only a share of its
        own symbol, and some of the others. That interference counts as noise."""
        matrices, vectors = batch.real_system(self.basis)
        filters = np.linalg.pinv(matrices)
        mixing = filters @ matrices
        diagonal = np.arange(self.codebook.rank)
        own_share = mixing[:, diagonal, diagonal]
        mixing[:, diagonal, diagonal] = 0
        interference = (mixing**2).sum(axis=2) * pam_energy(self.codebook.pam)
        disturbance = (filters**2).sum(axis=2) + interference / (batch.variances[:, None] / 2)
        is_seen = own_share > UNSEEN_SHARE
        estimates = (filters @ vectors[..., None])[..., 0] / np.where(is_seen, own_share, np.inf)
        factors = is_seen * own_share**2 / np.maximum(disturbance, 1e-300)
        by_symbol = priors.reshape(len(batch), self.codebook.rank, -1)
        return symbol_gaps(estimates, factors, by_symbol).reshape(priors.shape)


class Mmse(RealSystemDetector):
    """With priors it takes away the other symbols' means, and filters by their variances."""

    needs_noise_variance = True

    def solve(self, matrices: Floats, vectors: Floats, variances: Floats) -> Symbols:
        estimates, _ = self._estimates(matrices, vectors, variances, None)
        return sliced(estimates, self.codebook.pam)

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        by_symbol = priors.reshape(len(batch), self.codebook.rank, -1)
        matrices, vectors = batch.real_system(self.basis)
        estimates, factors = self._estimates(matrices, vectors, batch.variances, by_symbol)
        return symbol_gaps(estimates, factors, by_symbol).reshape(priors.shape)

    def _estimates(
        self, matrices: Floats, vectors: Floats, variances: Floats, priors: Floats | None
    ) -> tuple[Floats, Floats]:
        rank, energy = self.codebook.rank, pam_energy(self.codebook.pam)
        # 1. Each symbol's mean m, and its variance v as a share of the constellation's energy.
        means = np.zeros((len(matrices), rank))
        shares = np.ones((len(matrices), rank))
        if priors is not None:
            values = pam_values(self.codebook.pam)
            likelihoods = np.exp(-prior_costs(priors) / variances[:, None, None])
            chances = likelihoods / likelihoods.sum(axis=2, keepdims=True)
            means = chances @ values
            shares = (chances * (values - means[..., None]) ** 2).sum(axis=2) / energy
        # 2. W = (G·diag v + ρ·I)⁻¹, where G = AᵀA and ρ is the noise's variance over the energy.
        gram = matrices.swapaxes(1, 2) @ matrices
        ratio = variances / 2 / energy + 1e-14 * np.trace(gram, axis1=1, axis2=2)
        inverse = np.linalg.inv(gram * shares[:, None] + ratio[:, None, None] * np.eye(rank))
        # 3. The estimate is m + W·Aᵀ(y - A·m), with the correction divided by its bias (W·G)_ii.
        residual = vectors[..., None] - matrices @ means[..., None]
        correction = (inverse @ (matrices.swapaxes(1, 2) @ residual))[..., 0]
        bias = np.maximum((inverse * gram).sum(axis=2), 1e-200)
        return means + correction / bias, bias / np.diagonal(inverse, axis1=1, axis2=2)
