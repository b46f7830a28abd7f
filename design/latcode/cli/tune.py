"""latcode tune"""

from typing import Annotated

import typer

import latcode
from latcode.cli.common import (
    AsJson,
    Pick,
    PlotFile,
    Seed,
    Sets,
    Target,
    Transpose,
    assignments,
    print_json,
    say_wrote,
)


def tune(
    codeword: Annotated[
        str, typer.Argument(metavar="CODE", help="A codeword, typed or in a file, or a known code.")
    ],
    vary: Annotated[
        list[str], typer.Option(metavar="NAME=LOW:HIGH", help="As in theta=0:pi/2; up to three.")
    ],
    qam: Annotated[int, typer.Option(metavar="M", help="The alphabet of two real symbols.")] = 4,
    goal: Annotated[
        str, typer.Option("--for", metavar="GOAL", help="min-det, or snr at the target error rate.")
    ] = "min-det",
    points: Annotated[
        int | None, typer.Option(metavar="N", help="Of the sweep, for each parameter.")
    ] = None,
    rx: Annotated[
        int | None,
        typer.Option(metavar="N", help="For snr: receive antennas; by default the fewest."),
    ] = None,
    target: Target = 1e-3,
    trials: Annotated[
        str | None, typer.Option(metavar="N", help="For snr: at each point; by default 100/target.")
    ] = None,
    seed: Seed = 0,
    settings: Sets = None,
    transpose: Transpose = False,
    pick: Pick = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Find the best values of a codeword's parameters."""
    found = latcode.tune(
        codeword,
        assignments(vary, "--vary"),
        qam=qam,
        goal=goal,
        points=points,
        rx=rx,
        target=target,
        trials=trials,
        seed=seed,
        settings=assignments(settings, "--set"),
        transpose=transpose,
        pick=pick,
    )
    if as_json:
        print_json(found.as_json())
    else:
        print(found)
    if plot:
        found.plot(plot)
    say_wrote(plot)
