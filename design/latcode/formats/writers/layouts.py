"""The three ways to lay a basis out as arrays, shared by the formats that hold named arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from latcode.formats.writers.bundle import FORMAT_VERSION, Bundle, shaping_rule

GENERATOR = (
    "Column k is matrix k read column by column, each entry as its real and then imaginary part; "
    "a matrix has a row for each antenna."
)
DISPERSION = (
    "The transposed codeword is the sum of s_(2q-1) A_q + i s_(2q) B_q, with time in rows; "
    "A stacks the A_q, one above the other, and B the B_q."
)


@dataclass(frozen=True)
class Layout:
    arrays: dict[str, NDArray[Any]]
    description: dict[str, str | int]


def layout_of(bundle: Bundle, content: str, symbols_last: bool = False) -> Layout:
    shape = {"shape": np.array(bundle.basis.shape[1:])}
    if content == "generator":
        arrays, text = {"generator": bundle.generator, **shape}, GENERATOR
    elif content == "dispersion":
        arrays, text = {**dict(zip("AB", bundle.dispersion, strict=True)), **shape}, DISPERSION
    elif symbols_last:
        arrays, text = (
            {"basis": np.moveaxis(bundle.basis, 0, 2)},
            "The axes are antenna, time slot, symbol.",
        )
    else:
        arrays, text = {"basis": bundle.basis}, "The axes are symbol, antenna, time slot."
    description: dict[str, str | int] = {
        "format_version": FORMAT_VERSION,
        "label": bundle.code.label,
        "normalization": bundle.normalization,
        "conventions": " ".join(bundle.conventions(text)),
    }
    if rule := shaping_rule(bundle.words):
        description["shaping"] = rule
    return Layout(arrays, description)


def generator_text(bundle: Bundle, separator: str) -> bytes:
    columns = [
        [part for column in zip(*m, strict=True) for entry in column for part in entry]
        for m in bundle.spelled
    ]
    rows = "".join(separator.join(row) + "\n" for row in zip(*columns, strict=True))
    return (_heading(bundle, "generator", "#", GENERATOR) + rows).encode()


def dispersion_text(bundle: Bundle) -> bytes:
    """Between the brackets stands what IT++ reads as a `cmat`; MATLAB runs the whole."""
    text = _heading(bundle, "dispersion", "%", DISPERSION)
    for name, stack in zip("AB", bundle.dispersion, strict=True):
        rows = [" ".join(f"{z.real!r}{z.imag:+}i" for z in row) for row in stack.tolist()]
        text += f"{name} = [{'; '.join(rows)}];\n"
    return text.encode()


def _heading(bundle: Bundle, content: str, prefix: str, layout: str) -> str:
    shape = f"{bundle.code.tx}x{bundle.code.time_slots}"
    return f"{prefix} latcode {content}, shape {shape}\n{bundle.comment(prefix, layout)}"
