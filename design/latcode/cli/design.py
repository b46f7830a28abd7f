"""latcode design"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import latcode
from latcode.cli import runs
from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    MaxExponent,
    MaxPapr,
    QamOnly,
    Scheduler,
    print_json,
    say,
)
from latcode.cli.progress import progress_display

if TYPE_CHECKING:
    from latcode.search.design.racing import Progress


def design(
    spec: Annotated[
        Path | None, typer.Argument(metavar="[SPEC.toml]", help="Settings; flags override them.")
    ] = None,
    tx: Annotated[int | None, typer.Option(metavar="N", help="Transmit antennas, up to 8.")] = None,
    rx: Annotated[int | None, typer.Option(metavar="N", help="Receive antennas, up to 8.")] = None,
    bits_per_use: Annotated[float | None, typer.Option(metavar="R", help="The bit rate.")] = None,
    qam_only: QamOnly = False,
    max_exponent: MaxExponent = None,
    max_papr: MaxPapr = None,
    codes: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...",
            help="Start from these codes; by default from the catalog's main ones.",
        ),
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="CER", help="The error rate to design for; 1e-3.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Another seed tries other lattices.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(metavar="J", help="Cores to use.")] = None,
    scheduler: Scheduler = None,
    time_limit: Annotated[
        str | None, typer.Option(metavar="TIME", help="Give the best so far after 30, 10m, 2h, ...")
    ] = None,
    checkpoint: runs.CheckpointPath = None,
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Find and store the code and codebook that need the least SNR.

    Run it again to continue a search that was stopped.
    """
    folder = latcode.Catalog(catalog).folder
    with progress_display("loading the codes") as update:

        def report(p: "Progress") -> None:
            best = "" if p.snr_db is None else f"; best {p.snr_db:.2f} dB"
            update(f"{p.stage}: {p.done} of {p.tasks}{best}", p.done / p.tasks)

        found = latcode.design(
            spec,
            tx=tx,
            rx=rx,
            bits_per_use=bits_per_use,
            qam_only=qam_only or None,
            max_exponent=max_exponent,
            max_papr=max_papr,
            codes=codes.split(",") if codes else None,
            target=target,
            seed=seed,
            jobs=jobs,
            time_limit=time_limit,
            catalog=folder,
            checkpoint=checkpoint or folder / "checkpoints",
            scheduler=scheduler,
            progress=report,
        )
    if as_json:
        print_json(found.as_json())
    else:
        print(found)
        if found.best.microseconds is not None:
            print(f"Its decoder takes {found.best.microseconds:.2g} µs a word here.")
        print("To export it:")
        print(f"  {found.best.export_command}")
    say(f"Verified, and stored in {folder}")
    if not found.complete:
        say("The same command with a larger --time-limit continues from here.")
