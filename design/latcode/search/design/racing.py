"""Measuring candidates on common random numbers, as pure tasks that a checkpoint remembers."""

import hashlib
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from latcode.codebooks.choosing import codebook_on
from latcode.codebooks.peak_power import best_mixing, papr_db
from latcode.codebooks.voronoi import VoronoiCodebook
from latcode.lattices.enumeration.triangles import Integers
from latcode.properties.numeric_basis import Basis
from latcode.runtime.checkpoints import Checkpoint
from latcode.runtime.errors import InputError, TooLargeError
from latcode.runtime.stored import Record, digest
from latcode.runtime.workers import Workers, finished, halt_flag
from latcode.search.design.families import Family
from latcode.search.design.question import Question
from latcode.search.design.spaces import Space
from latcode.simulation.curves import Counts, Setup
from latcode.simulation.gains import DEFAULT_TARGET
from latcode.simulation.threshold import LARGEST_QUICK_RANK, SHARE_WITHOUT_LIMIT, ThresholdLink

SNRS = tuple(range(-20, 100))
# A candidate is dropped if the decoder needs more nodes than this for over a few of its trials.
MOST_NODES, MOST_CUT_SHORT = 300_000, 0.01


@dataclass(frozen=True, eq=False)
class Candidate:
    """A lattice, by its coordinates in a space, with a codebook."""

    space: Space
    matrix: Integers
    setup: Setup
    name: str
    family: Family | None = field(default=None, repr=False)

    @property
    def basis(self) -> Basis:
        return np.asarray(np.tensordot(self.matrix, self.space.basis, 1))

    @cached_property
    def key(self) -> str:
        rows = str((self.matrix @ self.space.rows).tolist()).encode()
        mark = hashlib.sha256(rows).hexdigest()[:12]
        return f"{self.space.parent.label}-{mark}-{digest(self.setup)}"

    @property
    def is_whole_parent(self) -> bool:
        return np.array_equal(self.matrix @ self.space.rows, np.eye(self.space.parent.rank))


class Part(Record):
    """What a task found: a member of a family, or an SNR with its standard error, or nothing."""

    matrix: tuple[tuple[int, ...], ...] = ()
    snr_db: float | None = None
    error_db: float = 0.0
    is_too_slow: bool = False
    # Its codebook cannot be made, or its curve does not pass the target.
    is_out_of_reach: bool = False


@dataclass(frozen=True)
class Progress:
    """The stage of a running design, the tasks of it that are done, and the best SNR so far."""

    stage: str
    done: int
    tasks: int
    snr_db: float | None


class _RaceLink(ThresholdLink):
    """Decoding in strong noise takes most of the time, and serves only low SNRs and the bits."""

    steepness, share_without_limit, counts_bits = 6, 0.0, False


class Track:
    """Runs tasks in order, until `seconds` have passed and something has been measured."""

    def __init__(
        self,
        workers: Workers,
        checkpoint: Checkpoint[Part],
        seconds: float | None,
        report: Callable[[Progress], None] | None,
    ) -> None:
        self.workers, self.checkpoint, self.report = workers, checkpoint, report or (lambda _: None)
        self._deadline, self.is_late = time.monotonic() + (seconds or np.inf), False
        self.best: float | None = None

    def run(self, stage: str, tasks: Sequence[tuple[str, Any]]) -> list[Part]:
        """Each task is a key and a call. Those that the time limit cuts off are left out."""
        pending: deque[Future[Part]] = deque()
        found: list[Part] = []
        while len(found) < len(tasks):
            while len(pending) < self.workers.ahead and (k := len(found) + len(pending)) < len(
                tasks
            ):
                known = self.checkpoint.parts.get(tasks[k][0])
                pending.append(finished(known) if known else self.workers.submit(tasks[k][1]))
            self.report(Progress(stage, len(found), len(tasks), self.best))
            if (
                self.best is not None
                and time.monotonic() > self._deadline
                and not pending[0].done()
            ):
                self.is_late = True
                self.workers.halt()
                break
            if wait([pending[0]], 0.1).done:
                self.checkpoint[tasks[len(found)][0]] = part = pending.popleft().result()
                found.append(part)
                self.best = min(
                    (p.snr_db for p in found if p.snr_db is not None), default=self.best
                )
        return found


def measured(
    basis: Basis, setup: Setup, trials: int, question: Question, cells: bool = True
) -> Part:
    """Nothing if the codebook cannot be made, is too slow to decode, or has too high a peak.

    Without `cells`, every Voronoi codebook counts as too slow.
    """
    # A large lattice gets few trials, so each may take more nodes. A Voronoi cell of such a rank
    # takes long to make, and never keeps even to that.
    is_large, peak = len(basis) > LARGEST_QUICK_RANK, question.max_papr
    try:
        if is_large or not cells or peak is not None:
            words = codebook_on(basis, setup.pam, setup.bits, cells=cells and not is_large)
        if peak is not None and min(papr_db(words), papr_db(words, best_mixing(basis))) > peak:
            return Part()
        most = MOST_NODES * (10 if is_large else 1)
        # Plain trials see enough of the errors at the usual target, and need no search for pairs.
        aimed = question.target < DEFAULT_TARGET
        link = _RaceLink(basis, setup.model_copy(update={"max_nodes": most}), SNRS, aimed=aimed)
    except InputError as error:
        return (
            Part(is_too_slow=True)
            if isinstance(error, TooLargeError)
            else Part(is_out_of_reach=True)
        )
    counts, halt, allowed = Counts(), halt_flag(), MOST_CUT_SHORT
    # In strong noise the search in a Voronoi cell has so long a tail that the last measurement
    # might never end. So it must first pass such trials, with none cut short.
    if isinstance(link.words, VoronoiCodebook):
        link.share_without_limit, link.counts_bits, allowed = SHARE_WITHOUT_LIMIT, True, 0
    for block, first in enumerate(range(0, trials, link.block_size)):
        counts += link.run(0.0, block, min(link.block_size, trials - first), halt)
        if halt[0] or counts.cut_short > allowed * counts.trials:
            return Part(is_too_slow=True)
    weights = counts.weights[0]
    logs = np.log(np.maximum(weights.sums, 1e-300) / trials / question.target)
    if (logs > 0).all() or not (k := int((logs <= 0).argmax())):
        return Part(is_out_of_reach=True)
    fall = logs[k - 1] - logs[k]
    return Part(snr_db=SNRS[k] + logs[k] / fall, error_db=max(weights.errors(k), 1) ** -0.5 / fall)
