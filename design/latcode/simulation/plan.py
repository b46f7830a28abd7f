"""The SNRs, the stopping rule and the machines for a set of experiments."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from latcode.runtime.checkpoints import checkpoint_file
from latcode.runtime.files import Source, read_bytes
from latcode.runtime.notes import note
from latcode.simulation.blocks import Experiment, Outcome, Progress, Request, Run
from latcode.simulation.settings import checked_stopping, snr_points

Snrs: TypeAlias = str | float | Iterable[float]
Count: TypeAlias = int | float | str | None
Duration: TypeAlias = float | str | None
Reporter: TypeAlias = Callable[[Progress], None] | None


class Plan:
    """`default_trials` holds where none of the three limits is given."""

    def __init__(
        self,
        snr_db: Snrs,
        trials: Count,
        errors: Count,
        time_limit: Duration,
        jobs: int,
        scheduler: str | None,
        checkpoint: Source | None,
        progress: Reporter,
        default_trials: int | None = None,
    ) -> None:
        if trials is None and errors is None and time_limit is None:
            trials = default_trials
        self.snr_db, self.stopping = (
            snr_points(snr_db),
            checked_stopping(trials, errors, time_limit),
        )
        self._machines = jobs, scheduler, checkpoint, progress

    def measure(
        self,
        names: Sequence[str],
        keys: Iterable[str],
        experiments: Sequence[Experiment],
        at_once: bool = False,
    ) -> list[list[Outcome]]:
        """An experiment's key changes with all that decides its counts. Experiments that measure
        all SNRs `at_once` are run at the last one only."""
        with Run(self._request(keys, at_once), *self._machines) as run:
            if run.resumed:
                note(f"Resuming with {run.resumed} trials already made.")
            return run.measure(names, experiments)

    def can_resume(self, keys: Sequence[str], at_once: bool) -> bool:
        """Whether the checkpoint belongs to these experiments."""
        file = checkpoint_file(self._machines[2], "simulation", self._request(keys, at_once))
        return (
            file is not None
            and file.is_file()
            and all(k.encode() in read_bytes(file) for k in keys)
        )

    def _request(self, keys: Iterable[str], at_once: bool) -> Request:
        points = self.snr_db[-1:] if at_once else self.snr_db
        return Request(experiments=tuple(keys), snr_db=tuple(points), stopping=self.stopping)
