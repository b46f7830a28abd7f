"""The mutual information of a channel, and of the channel as a code's space uses it."""

import numpy as np
from numpy.typing import NDArray

from latcode.properties.numeric_basis import Basis, real_rows

ENTRIES_AT_ONCE = 1 << 20


def mode_gains(channels: Basis, basis: Basis | None = None) -> NDArray[np.float64]:
    """For each H the SNRs of its real parallel channels, at an SNR of 1 and for E|h|² = 1.

    The input is Gaussian and white: on all antennas in one slot, or in the span of a code's basis.
    """
    tx = channels.shape[2]
    if basis is None:
        return np.repeat(np.linalg.svd(channels, compute_uv=False) ** 2 / tx, 2, axis=1)
    rank, _, slots = basis.shape
    white, step = white_basis(basis), channels_at_once(channels.shape[1], basis)
    gains = []
    for start in range(0, len(channels), step):
        faded = real_rows(channels[start : start + step, None] @ white)
        gains.append(np.linalg.eigvalsh(faded @ faded.swapaxes(1, 2)))
    return np.asarray(np.maximum(np.vstack(gains), 0) * 2 * slots / rank)


def channels_at_once(rx: int, basis: Basis) -> int:
    """As many as keep the arrays of `mode_gains` at a few megabytes."""
    rank, tx, slots = basis.shape
    return max(ENTRIES_AT_ONCE // max(rank * max(rank, 2 * rx * slots), 2 * rx * tx), 1)


def white_basis(basis: Basis) -> Basis:
    """An orthonormal basis of the same real space."""
    rows = real_rows(basis)
    return np.tensordot(np.linalg.inv(np.linalg.cholesky(rows @ rows.T)), basis, 1)


def snr_for_rate(gains: NDArray[np.float64], bits: float) -> NDArray[np.float64]:
    """For each channel the SNR in dB at which it carries so many bits, by bisection.

    >>> snr_for_rate(np.ones((1, 2)), 1.0).round(4).tolist() == [0]
    True
    """
    snr_db, step = np.zeros(len(gains)), 128.0
    while step > 1e-6:
        carried = np.log2(1 + gains * 10 ** (snr_db[:, None] / 10)).sum(axis=1) / 2
        snr_db, step = snr_db + np.where(carried < bits, step, -step), step / 2
    return snr_db
