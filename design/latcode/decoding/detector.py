"""The interface of a detector: hard decisions, and soft ones with or without priors."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from latcode.codebooks.codebook import Codebook, Symbols
from latcode.decoding.model import faded_rows
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.errors import InputError

NO_LIMIT = 1 << 62
ENTRIES_AT_ONCE = 1 << 20


class Tuning(NamedTuple):
    """The user's settings that only some detectors read."""

    survivors: int
    groups: str


class Limits(NamedTuple):
    """The nodes that a word's search may visit. Another thread may set `halt[0]`, to end a search
    that is no longer wanted."""

    nodes: int
    halt: Integers


class Signals(NamedTuple):
    """H and Y as kernels take them: as floats, with real and imaginary parts in turn."""

    channels: Floats
    received: Floats


@dataclass(frozen=True)
class Batch:
    """Words Y = H·X + N, checked and contiguous, where X is made from the detector's basis.

    `received` is (words, rx, T), and `channels` is (words, rx, tx). `variances` has for each word
    the variance of a complex entry of N, so a real part has half of that.
    """

    received: Basis
    channels: Basis
    variances: Floats
    limits: Limits

    def __len__(self) -> int:
        return len(self.received)

    def __getitem__(self, words: slice | Integers) -> "Batch":
        return Batch(self.received[words], self.channels[words], self.variances[words], self.limits)

    @property
    def signals(self) -> Signals:
        return Signals(self.channels.view(np.float64), self.received.view(np.float64))

    def real_system(self, basis: Basis) -> tuple[Floats, Floats]:
        """A and y of the real model y = A·s + n, as (words, 2·rx·T, rank) and (words, 2·rx·T)."""
        return faded_rows(self.channels, basis).swapaxes(1, 2), real_rows(self.received)

    def words_at_once(self, rank: int) -> int:
        """So many words' real systems take a few megabytes."""
        return ENTRIES_AT_ONCE // (rank * max(self.received[:1].size, rank)) + 1


@dataclass(frozen=True)
class Decisions:
    """For each word its symbols, the nodes visited, and whether the budget cut it short."""

    symbols: Symbols
    nodes: Integers
    cut_short: NDArray[np.bool_]


class Detector(ABC):
    """One way to decide, for one basis and codebook. Several threads may call it at once."""

    needs_noise_variance = False

    def __init__(self, basis: Basis, codebook: Codebook, tuning: Tuning) -> None:
        self.basis = basis
        self.codebook = codebook
        self.tuning = tuning

    @abstractmethod
    def decide(self, batch: Batch) -> tuple[Symbols, Integers]:
        """The symbols (words, rank), and for each word the nodes visited, or 0 if none are counted.
        More nodes than `batch.limits.nodes` mark a word whose search was cut short."""

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        """The soft output (words, bits), in the units of ‖Y - HX‖², which are those of a
        log-likelihood ratio times the noise's variance.

        A prior is what a 1 costs more than a 0, and is 0 if nothing is known. A gap is the least
        cost with a bit at 1, minus that with it at 0, where the bit's own prior is left out. A gap
        that is larger than its word's cap may be cut down to that.
        """
        raise InputError("this detector has no soft output; use sphere, mmse or k-best")


class RealSystemDetector(Detector):
    """A detector that is written in NumPy, for the real model y = A·s + n."""

    @abstractmethod
    def solve(self, matrices: Floats, vectors: Floats, variances: Floats) -> Symbols:
        """The symbols (words, rank), for A, y and the variances as `Batch` describes them. A may
        be singular, and may have fewer rows than columns."""

    def decide(self, batch: Batch) -> tuple[Symbols, Integers]:
        symbols = np.empty((len(batch), self.codebook.rank), dtype=np.int16)
        for words in slices(len(batch), batch.words_at_once(self.codebook.rank)):
            part = batch[words]
            symbols[words] = self.solve(*part.real_system(self.basis), part.variances)
        return symbols, np.zeros(len(batch), dtype=np.int64)


def slices(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))
