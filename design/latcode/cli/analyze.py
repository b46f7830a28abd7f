"""latcode analyze"""

from typing import Annotated

import typer

import latcode
from latcode.cli.common import (
    AsJson,
    CatalogFolder,
    CodeName,
    Pick,
    PlotFile,
    Qam,
    Sets,
    ShapeText,
    Transpose,
    as_typed,
    print_json,
    say,
    say_wrote,
)


def analyze(
    code: CodeName,
    shape: ShapeText = None,
    settings: Sets = None,
    transpose: Transpose = False,
    pick: Pick = None,
    pam: Annotated[
        int | None,
        typer.Option(
            metavar="Q", help="The alphabet for determinants and peak power; by default 2."
        ),
    ] = None,
    qam: Qam = None,
    words: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=10**12,
            metavar="N",
            help="Sample once the alphabet has more than N differences.",
        ),
    ] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The budget of each search for groups.")
    ] = None,
    rx: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Receive antennas for R and the union bound; by default the fewest."
        ),
    ] = None,
    optimize_basis: Annotated[
        bool,
        typer.Option(
            "--optimize-basis",
            "--optimise-basis",
            help="Look for a basis with a lower exponent, and analyse that.",
        ),
    ] = False,
    trials: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="How many bases to try.")
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Keep the analysed code in your catalog.")
    ] = False,
    plot: PlotFile = None,
    catalog: CatalogFolder = None,
    as_json: AsJson = False,
) -> None:
    """Determinants, geometry and decodability of any code."""
    found = latcode.analyze(
        as_typed(code, shape, settings, transpose, pick=pick),
        pam=pam,
        qam=qam,
        words=words,
        steps=steps,
        rx=rx,
        optimize_basis=optimize_basis,
        trials=trials,
        save=save,
        shape=shape,
        catalog=catalog,
    )
    if optimize_basis:
        say(
            f"The exponent was {found.change['original_exponent']}; "
            f"the best basis tried has {found.decodability.exponent}."
        )
    if save:
        say(f"Verified, and stored as {found.code.label}")
    if as_json:
        print_json(found.as_json())
    else:
        print(found)
    if plot:
        latcode.plot(found, plot)
    say_wrote(plot)
