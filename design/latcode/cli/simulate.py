"""latcode simulate"""

from functools import partial
from typing import Annotated

import typer

import latcode
from latcode.cli import runs
from latcode.cli.common import (
    Pick,
    Qam,
    Sets,
    ShapeText,
    Shaping,
    Target,
    Transpose,
    as_typed,
)
from latcode.decoding.table import DETECTORS
from latcode.runtime.errors import InputError, chosen_word


@runs.with_run_options
def simulate(
    options: runs.RunOptions,
    codes: Annotated[
        list[str],
        typer.Argument(
            metavar="CODE...",
            help="Labels or basis files, perhaps with settings: golden:qam=16,decoder=zf.",
        ),
    ],
    snr: runs.Snr,
    rx: runs.Rx = None,
    pam: Annotated[
        int | None, typer.Option(metavar="Q", help="The size of each real symbol's alphabet.")
    ] = None,
    qam: Qam = None,
    bits: Annotated[
        int | None,
        typer.Option(metavar="B", help="Shaping: send 2^B words of low energy, up to B = 64."),
    ] = None,
    bits_per_use: Annotated[
        float | None, typer.Option(metavar="R", help="Put all codes at this bit rate, by shaping.")
    ] = None,
    shaping: Shaping = None,
    estimator: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="count (the default), or threshold for the whole curve from one run.",
        ),
    ] = None,
    target: Target = 1e-3,
    channel: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="rayleigh (the default), rician, fast-fading, awgn, relay or mac."
        ),
    ] = None,
    k_factor: runs.KFactor = None,
    tx_correlation: runs.TxCorrelation = None,
    rx_correlation: runs.RxCorrelation = None,
    csi_error: Annotated[
        float | None,
        typer.Option(metavar="V", help="The receiver's H has errors of variance V, for E|h|² = 1."),
    ] = None,
    pilots: Annotated[
        int | None, typer.Option(metavar="P", help="The receiver estimates H from P pilot slots.")
    ] = None,
    ebn0: Annotated[
        bool, typer.Option("--ebn0", help="The values of --snr, and the axis, are Eb/N0.")
    ] = False,
    relays: Annotated[
        int | None, typer.Option(metavar="M", help="Amplify-and-forward relays.")
    ] = None,
    relay_antennas: Annotated[
        int | None,
        typer.Option(metavar="N", help="At each relay; by default as many as the source has."),
    ] = None,
    power_split: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C", help="The source's two halves and the relay; by default 2,1,1."
        ),
    ] = None,
    relay_gain_db: Annotated[
        float | None,
        typer.Option(metavar="DB", help="How much stronger the links to the relays are."),
    ] = None,
    no_relay: Annotated[
        str | None,
        typer.Option(
            metavar="CODE", help="Add this code on the direct link, at the same bit rate."
        ),
    ] = None,
    decoder: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(DETECTORS)}; sphere by default."),
    ] = None,
    survivors: Annotated[
        int | None, typer.Option(metavar="K", help="The paths that k-best keeps; 16 by default.")
    ] = None,
    groups: Annotated[
        str | None,
        typer.Option(
            metavar="USE", help="The sphere decoder's use of groups: auto, always or never."
        ),
    ] = None,
    max_nodes: Annotated[
        int | None,
        typer.Option(metavar="N", help="Cut a word's search short after N nodes, and count it."),
    ] = None,
    plot_rate: runs.PlotRate = "cer",
    outage: runs.WithOutage = False,
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep each curve with its code's entry in your catalog.")
    ] = False,
    shape: ShapeText = None,
    settings: Sets = None,
    transpose: Transpose = False,
    pick: Pick = None,
) -> None:
    """Measure error rates against SNR.

    By default a point ends at 200 errors or a million trials. Run it again to continue a
    simulation that was stopped.
    """
    from latcode.report.terminal.curves import RATES

    rate = chosen_word("rate", plot_rate, list(RATES))
    if outage and (rate != "cer" or relays or channel in ("relay", "mac")):
        raise InputError("--outage goes with the codeword error rate, for one sender and receiver")
    verb = partial(
        latcode.simulate,
        [as_typed(code, shape, settings, transpose, len(codes) > 1, pick=pick) for code in codes],
        snr_db=snr,
        rx=rx,
        pam=pam,
        qam=qam,
        bits=bits,
        bits_per_use=bits_per_use,
        shaping=shaping,
        estimator=estimator,
        target=target,
        channel=channel,
        k_factor=k_factor,
        tx_correlation=tx_correlation,
        rx_correlation=rx_correlation,
        csi_error=csi_error,
        pilots=pilots,
        ebn0=ebn0,
        relays=relays,
        relay_antennas=relay_antennas,
        power_split=power_split,
        relay_gain_db=relay_gain_db,
        decoder=decoder,
        survivors=survivors,
        groups=groups,
        max_nodes=max_nodes,
        no_relay=no_relay,
        keep=keep,
        shape=shape,
        catalog=options.catalog,
    )
    options.run((lambda **run: verb(**run).with_outage()) if outage else verb, rate=rate)
