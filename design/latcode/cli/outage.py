"""latcode outage"""

from typing import Annotated

import typer

import latcode
from latcode.cli import runs
from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    Pick,
    PlotFile,
    Samples,
    Seed,
    ShapeText,
    as_typed,
    say_wrote,
)
from latcode.cli.progress import progress_display
from latcode.runtime.errors import InputError


def outage(
    bits_per_use: Annotated[float, typer.Option(metavar="R", help="The bit rate to carry.")],
    codes: Annotated[
        list[str] | None, typer.Argument(metavar="[CODE...]", help="Labels or basis files.")
    ] = None,
    snr: Annotated[
        str | None, typer.Option(metavar="RANGE", help="In dB: start:step:end, or a list.")
    ] = None,
    qam: Annotated[
        int | None,
        typer.Option(metavar="M", help="Each code's bitwise information with this square QAM."),
    ] = None,
    tx: Annotated[
        int | None, typer.Option(metavar="N", help="Transmit antennas; by default the codes'.")
    ] = None,
    rx: runs.Rx = None,
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="rayleigh (the default), rician, fast-fading or awgn."),
    ] = None,
    k_factor: runs.KFactor = None,
    tx_correlation: runs.TxCorrelation = None,
    rx_correlation: runs.RxCorrelation = None,
    target: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="The outage at which SNRs are compared: 1e-3, or 0.1 with --qam."
        ),
    ] = None,
    samples: Samples = None,
    seed: Seed = 0,
    shape: ShapeText = None,
    pick: Pick = None,
    output: runs.ResultFiles = None,
    plot: PlotFile = None,
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Outage and ergodic capacity, and what each code loses of them."""
    if snr is None and (plot or any(path.suffix.lower() != ".json" for path in output or ())):
        raise InputError("a plot or a table of points needs --snr")
    with progress_display("drawing channels", resumes=False) as update:
        found = latcode.outage(
            [as_typed(code, shape, None, False, others=True, pick=pick) for code in codes or ()],
            bits_per_use=bits_per_use,
            snr_db=snr,
            qam=qam,
            tx=tx,
            rx=rx,
            channel=channel,
            k_factor=k_factor,
            tx_correlation=tx_correlation,
            rx_correlation=rx_correlation,
            target=target,
            samples=samples,
            seed=seed,
            shape=shape,
            catalog=catalog,
            progress=lambda p: update(f"{p.code}: {p.trials} channels", p.done),
        )
    runs.deliver(found, output, plot, as_json)
    say_wrote(*(output or []), plot)
