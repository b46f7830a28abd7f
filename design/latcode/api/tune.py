"""`tune`: the best values of a codeword's parameters."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from latcode.catalog.code_lookup import with_parameters
from latcode.codebooks.sizes import pam_of
from latcode.codes.code import Code
from latcode.formats.readers.codewords.codeword import Settings, parse_settings
from latcode.formats.readers.reading import Options, Parametric
from latcode.properties.numeric_basis import Basis
from latcode.report.overwriting import files_named_in
from latcode.report.terminal.tables import facts_text, known_as, number
from latcode.runtime.errors import (
    InputError,
    chosen_word,
    quoted,
    real_number,
    suggesting_names,
    whole_number,
)
from latcode.runtime.files import Source
from latcode.runtime.tables import html_table
from latcode.search.tuning.by_determinant import greatest_determinant
from latcode.search.tuning.by_snr import least_snr
from latcode.search.tuning.sweep import Point, Sweep
from latcode.simulation.gains import DEFAULT_TARGET, Decibels
from latcode.simulation.plan import Count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Range = str | tuple[float | str, float | str]

MOST_PARAMETERS, MOST_POINTS = 3, 20_000
# The points on each axis, for one, two and three parameters.
DEFAULT_POINTS = {"min-det": (201, 33, 11), "snr": (17, 7, 5)}
SNR_DB = range(-10, 101)


@dataclass(frozen=True, repr=False)
class Tuning:
    """`code` has the `best` values. `values` has an axis for each parameter's `grid`.

    `interval` is the 95% confidence interval of a measured `value`.
    """

    code: Code
    best: dict[str, float]
    value: float
    status: str
    goal: str
    quantity: str
    grid: dict[str, NDArray[np.float64]]
    values: NDArray[np.float64]
    interval: tuple[float, float] | None = None

    def plot(self, path: Source | None = None) -> "Figure":
        from latcode.report.plots.figure_files import kept
        from latcode.report.plots.tuning import tuning_figure

        is_gain = self.goal == "min-det"
        figure = tuning_figure(
            self.grid, self.values, self.best, self.value, self.quantity, is_gain
        )
        return kept(figure, path)

    def as_json(self) -> dict[str, Any]:
        return {
            "best": self.best,
            "value": self.value,
            "status": self.status,
            "interval": self.interval,
            "for": self.goal,
            "quantity": self.quantity,
            "grid": {name: axis.tolist() for name, axis in self.grid.items()},
            "values": np.ma.masked_invalid(self.values).tolist(),
        }

    def __repr__(self) -> str:
        return facts_text(self._facts())

    def _repr_html_(self) -> str:
        return html_table(self.code.label, self._facts())

    def _facts(self) -> list[tuple[str, str]]:
        digits = 9 if self.goal == "min-det" else 4
        spread = f", 95%: {self.interval[0]:.2f} to {self.interval[1]:.2f}" if self.interval else ""
        return [
            *((name, number(value, digits)) for name, value in self.best.items()),
            (self.quantity, known_as(number(self.value, digits), self.status) + spread),
            ("searched", f"{self.values.size} points, and around the best of them"),
        ]


@suggesting_names
def tune(
    codeword: Source,
    vary: Mapping[str, Range],
    *,
    qam: int = 4,
    goal: str = "min-det",
    points: int | None = None,
    rx: int | None = None,
    target: float = DEFAULT_TARGET,
    trials: Count = None,
    seed: int = 0,
    settings: Settings | None = None,
    transpose: bool = False,
    pick: str | int | None = None,
) -> Tuning:
    """Sweep each parameter of `vary` over its range, such as "0:pi/2", and refine the best points.

    The `goal` is "min-det", or "snr" for the least SNR at the codeword error rate `target`. That is
    simulated with `trials` words at each point, by default enough for 100 errors.

    - `codeword`: a codeword with parameters, typed or in a file, or a known code's label.
    - `qam`: the size of the alphabet of two real symbols.
    - `points`: the points of the sweep for each parameter; by default latcode chooses.
    - `rx`: for the goal "snr", the receive antennas; by default the fewest.
    - `seed`: fixes all that is sampled.
    - `settings`: a mapping with the values of the parameters that are not varied.
    - `transpose`: whether the rows of the codeword are time slots.
    - `pick`: the name or number of the codeword, in a text that holds several.

    >>> word = "x = exp(i*t)*s1; [real(x), 0; 0, imag(x)]"
    >>> round(tune(word, {"t": "0:pi/4"}).best["t"], 6)
    0.553574
    """
    goal, pam = chosen_word("goal", goal, list(DEFAULT_POINTS)), pam_of(None, qam) or 2
    if not 1 <= len(vary) <= MOST_PARAMETERS:
        raise InputError(f"vary from 1 to {MOST_PARAMETERS} parameters, as in theta=0:pi/2")
    for name in vary.keys() & (settings or {}).keys():
        raise InputError(f"{quoted(name)} cannot be both set and varied")
    ranges = [_range(name, bounds) for name, bounds in vary.items()]
    most = int(MOST_POINTS ** (1 / len(vary)))
    count = whole_number("points", points or DEFAULT_POINTS[goal][len(vary) - 1], 3, most)
    source = Parametric(
        with_parameters(codeword),
        Options(None, parse_settings(settings), transpose, None if pick is None else str(pick)),
    )

    def named(point: Iterable[float]) -> dict[str, float]:
        return dict(zip(vary, point, strict=True))

    # At a point that is special for no code, every fault is the text's own.
    usual = source.code(named(low + (high - low) * 0.381966 for low, high in ranges), says_how=True)
    basis_at = _bases(lambda point: source.code(named(point)), usual)

    def result(point: Point, value: float, status: str, quantity: str, sweep: Sweep) -> Tuning:
        grid, best = dict(zip(vary, sweep.axes, strict=True)), named(point)
        code = source.code(best)
        code.origin = next(files_named_in(codeword), None)
        return Tuning(code, best, value, status, goal, quantity, grid, sweep.scores)

    if goal == "min-det":
        found = greatest_determinant(basis_at, usual.rank, usual.basis[0].size, ranges, count, pam)
        if not found.value:
            raise InputError(f"with {qam}-QAM two words differ by a singular matrix at every point")
        quantity = f"min |det|, {qam}-QAM, unit energy"
        return result(found.point, found.value, found.status, quantity, found.sweep)

    target = real_number("the target error rate", target, 1e-7, 0.5)
    antennas = rx or -(-usual.rank // (2 * usual.time_slots))

    def measure(point: Point, seed: int) -> Decibels | None:
        from latcode.api.simulate import simulate

        if (basis := basis_at(point)) is None:
            return None
        return simulate(
            Code(basis, usual.label, usual.uncertainty),
            snr_db=SNR_DB,
            rx=antennas,
            pam=pam,
            estimator="threshold",
            trials=trials or round(100 / target),
            seed=seed,
        ).snr_at(target)[0]

    point, snr, sweep = least_snr(measure, ranges, count, seed)
    quantity = f"dB for CER {target:g}, {qam}-QAM, rx = {antennas}"
    return replace(
        result(point, snr.value, "measured", quantity, sweep), interval=(snr.low, snr.high)
    )


def _bases(code_at: Callable[[Point], Code], usual: Code) -> Callable[[Point], Basis | None]:
    """There is no code where a denominator vanishes, or symbols fall together."""

    @cache
    def basis_at(point: Point) -> Basis | None:
        try:
            basis = code_at(point).basis
        except InputError:
            return None
        return basis if basis.shape == usual.basis.shape else None

    return basis_at


def _range(name: str, bounds: Range) -> tuple[float, float]:
    ends = bounds.split(":") if isinstance(bounds, str) else list(bounds)
    values = [complex(parse_settings({name: end})[name]) for end in ends]
    if len(values) != 2 or values[0].imag or values[1].imag or values[0].real >= values[1].real:
        raise InputError(f"the range of {quoted(name)} must be LOW:HIGH, real and rising")
    return values[0].real, values[1].real
