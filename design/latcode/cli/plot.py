"""latcode plot"""

from pathlib import Path
from typing import Annotated

import typer

import latcode
from latcode.cli import runs
from latcode.cli.common import AsJson, CatalogFolder, Target, say_wrote
from latcode.runtime.files import PICTURE_SUFFIXES


def plot(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="SOURCE...", help="Results saved as .json, or labels with stored curves."
        ),
    ],
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            "--plot",
            metavar="FILE",
            help="A .png, .svg, .pdf or .eps, or the curves as .json, .csv, .mat or .dat; "
            "may be repeated.",
        ),
    ] = None,
    rx: Annotated[
        int | None, typer.Option(metavar="N", help="Only curves with N receive antennas.")
    ] = None,
    bits_per_use: Annotated[
        float | None, typer.Option(metavar="R", help="Only curves at this bit rate.")
    ] = None,
    every_curve: Annotated[
        bool, typer.Option("--every-curve", help="All of an entry's curves, and not just its best.")
    ] = False,
    outage: runs.WithOutage = False,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="The name of the next curve; may be repeated."),
    ] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help='In place of the settings; "" for none.')
    ] = None,
    plot_rate: runs.PlotRate = "cer",
    ebn0: Annotated[
        bool | None,
        typer.Option("--ebn0/--snr-axis", help="The axis; by default as it was simulated."),
    ] = None,
    target: Target = 1e-3,
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Draw, merge or convert stored curves, without simulating again."""
    found = latcode.gather(
        sources,
        rx=rx,
        bits_per_use=bits_per_use,
        every_curve=every_curve,
        target=target,
        catalog=catalog,
    )
    found = found.with_outage() if outage else found
    for path in output or []:
        if path.suffix.lower() in PICTURE_SUFFIXES:
            found.plot(path, plot_rate, labels=label or None, title=title, ebn0=ebn0)
        else:
            found.save(path, labels=label or None)
    if output and not as_json:
        print(found.summary())
    else:
        runs.deliver(found, None, None, as_json)
    say_wrote(*(output or []))
