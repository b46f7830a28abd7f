"""The options and the output that the simulating commands share."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import latcode
from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    PlotFile,
    Scheduler,
    Seed,
    print_json,
    say_wrote,
)
from latcode.cli.progress import progress_display
from latcode.runtime.errors import StorageError
from latcode.runtime.files import check_writable
from latcode.runtime.notes import note

if TYPE_CHECKING:
    from latcode.report.saved import Saved

Snr = Annotated[str, typer.Option(metavar="RANGE", help="In dB: start:step:end, or a list.")]
Jobs = Annotated[int, typer.Option(metavar="J", help="Cores to use.")]
Rx = Annotated[int | None, typer.Option(metavar="N", help="Receive antennas.")]
KFactor = Annotated[
    float | None,
    typer.Option(metavar="K", help="Rician: the direct power over the scattered, as a ratio."),
]
TxCorrelation = Annotated[
    float | None, typer.Option(metavar="R", help="Between neighbouring transmit antennas.")
]
RxCorrelation = Annotated[
    float | None, typer.Option(metavar="R", help="Between neighbouring receive antennas.")
]
PlotRate = Annotated[str, typer.Option(metavar="RATE", help="cer, ser or ber.")]
WithOutage = Annotated[bool, typer.Option("--outage", help="Add the channel's outage curve.")]
ResultFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save as .json, .csv, .mat, or .dat for pgfplots; may be repeated.",
    ),
]
CheckpointPath = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Where to keep progress; by default in the catalog."),
]


@dataclass(frozen=True)
class RunOptions:
    """How long a simulation runs, on what, and where its results go."""

    trials: Annotated[
        str | None, typer.Option(metavar="N", help="For each point, as in 50000 or 1e6.")
    ] = None
    errors: Annotated[
        str | None, typer.Option(metavar="N", help="End a point once it has N errors.")
    ] = None
    time_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="End a point after 30, 10m, 2h, ...")
    ] = None
    seed: Seed = 0
    jobs: Jobs = 1
    scheduler: Scheduler = None
    output: ResultFiles = None
    plot: PlotFile = None
    checkpoint: CheckpointPath = None
    catalog: CatalogFolder = None
    as_json: AsJson = False

    def run(self, verb: Callable[..., "Saved"], **drawing: Any) -> None:
        """Call the verb with these settings, and save and show what it gives."""
        from latcode.runtime.checkpoints import keeping_checkpoints

        checkpoint = self.checkpoint or default_checkpoint(self.catalog)
        with keeping_checkpoints():
            with _progress(resumes=checkpoint is not None) as report:
                found = verb(
                    trials=self.trials,
                    errors=self.errors,
                    time_limit=self.time_limit,
                    seed=self.seed,
                    jobs=self.jobs,
                    scheduler=self.scheduler,
                    checkpoint=checkpoint,
                    progress=report,
                )
            deliver(found, self.output, self.plot, self.as_json, **drawing)
        say_wrote(*(self.output or []), self.plot)


def deliver(
    found: "Saved",
    output: list[Path] | None,
    plot: Path | None,
    as_json: bool,
    **drawing: Any,
) -> None:
    for path in output or []:
        found.save(path)
    if plot:
        found.plot(plot, **drawing)
    if as_json:
        print_json(found.model_dump(mode="json"))
    else:
        print(found)
    sys.stdout.flush()


def default_checkpoint(catalog: Path | None) -> Path | None:
    """Nobody asked for this one, so a job runs without it if it must."""
    folder = latcode.Catalog(catalog).folder / "checkpoints"
    try:
        check_writable(folder / "any")
    except StorageError:
        note(f"Progress is not kept, since {folder} cannot be written; see --checkpoint.")
        return None
    return folder


def with_run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Typer gets to see the fields of `RunOptions` in place of the parameter `options`."""
    own, shared = inspect.signature(command), inspect.signature(RunOptions).parameters

    @wraps(command)
    def expanded(**given: Any) -> None:
        options = RunOptions(**{name: given.pop(name) for name in shared})
        command(options=options, **given)

    parameters = [p for p in own.parameters.values() if p.name != "options"] + [*shared.values()]
    expanded.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {p.name: p.annotation for p in parameters}
    return expanded


@contextmanager
def _progress(resumes: bool) -> Iterator[Callable[[Any], None]]:
    title = "loading the kernels; the first time, they are compiled"
    with progress_display(title, resumes) as update:

        def show(p: Any) -> None:
            state = f"{p.errors} errors in {p.trials}" if p.trials else "starting"
            update(f"{p.code} at {p.snr_db:g} dB: {state}", p.done)

        yield show
