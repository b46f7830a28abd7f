"""A code as the sparse linear map from which the kernels form its metric.

‖Y - HX‖² is sᵀGs - 2zᵀs plus a constant. G is linear in HᴴH and z in HᴴY, so the real channel
matrix is never formed.
"""

from typing import NamedTuple

import numpy as np

from latcode.properties.numeric_basis import Basis
from latcode.runtime.arrays import Floats, Integers

# Sums that cancel exactly leave about this much, relative to the matrices' lengths.
NEGLIGIBLE = 2e-16
# So many sums are formed at once, since each step of one waits for the step before.
TOGETHER = 4


class MetricMap(NamedTuple):
    """Its inputs are inner products of columns of [H Y]. Its outputs are G, packed by the rows of
    its lower triangle, and then z."""

    rank: int
    # The floats in a row of H, and in one of Y.
    channel_width: int
    signal_width: int
    # For each inner product, the places of its two complex columns in a row of [H Y].
    pairs: Integers
    # The outputs in row i are summed together, over the terms from starts[i] to starts[i + 1].
    outputs: Integers
    starts: Integers
    # A term is a real or imaginary part of an inner product, times a weight for each output.
    sources: Integers
    weights: Floats


def metric_map(basis: Basis) -> MetricMap:
    rank, tx, slots = basis.shape
    # 1. Only entries that some matrix uses matter, and only antennas that share a time slot.
    is_used = (basis != 0).any(axis=0)
    entries = np.argwhere(is_used)
    antenna_pairs = np.argwhere(np.triu(is_used @ is_used.T))
    # 2. The dense map, with z_i = Re Σ conj(HᴴY)_at · B_i[a, t].
    to_gram = _gram_weights(basis, antenna_pairs)
    to_matched = np.ascontiguousarray(basis[:, entries[:, 0], entries[:, 1]]).view(np.float64)
    linear = np.zeros((len(to_gram) + rank, 2 * (len(antenna_pairs) + len(entries))))
    linear[: len(to_gram), : 2 * len(antenna_pairs)] = to_gram
    linear[len(to_gram) :, 2 * len(antenna_pairs) :] = to_matched
    # 3. Outputs with the same terms come together. The last one fills up its row.
    order = np.lexsort(np.packbits(linear != 0, axis=1).T)
    outputs = np.pad(order, (0, -len(order) % TOGETHER), "edge").reshape(-1, TOGETHER)
    rows, sources = np.nonzero((linear != 0)[outputs].any(axis=1))
    return MetricMap(
        rank=rank,
        channel_width=2 * tx,
        signal_width=2 * slots,
        pairs=np.ascontiguousarray(2 * np.vstack([antenna_pairs, entries + np.array([0, tx])])),
        outputs=outputs,
        starts=np.searchsorted(rows, np.arange(len(outputs) + 1)),
        sources=np.ascontiguousarray(sources),
        weights=linear[outputs[rows], sources[:, None]],
    )


def _gram_weights(basis: Basis, antenna_pairs: Integers) -> Floats:
    """G_ij = Re Σ (HᴴH)_ab · Σ_t conj(B_i[a, t])·B_j[b, t]. HᴴH is Hermitian, so a ≤ b will do."""
    first, second = basis[:, antenna_pairs[:, 0]], basis[:, antenna_pairs[:, 1]]
    on_diagonal = antenna_pairs[:, 0] == antenna_pairs[:, 1]
    sizes = np.linalg.norm(basis, axis=(1, 2))
    rows = []
    for i in range(len(basis)):
        upper = (first[i].conj() * second[: i + 1]).sum(axis=2)
        lower = (second[i] * first[: i + 1].conj()).sum(axis=2)
        both = np.where(on_diagonal, upper.real, upper + lower).conj()
        weights = np.ascontiguousarray(both).view(np.float64)
        rows.append(weights * (np.abs(weights) > NEGLIGIBLE * sizes[i] * sizes[: i + 1, None]))
    return np.vstack(rows)
