"""The code of an encoder, found by calling it on unit vectors and checked to be linear."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latcode.codes.code import Code
from latcode.properties.limits import MAXIMUM_RANK
from latcode.runtime.errors import InputError, quoted, suggesting_names, whole_number

RANDOM_PROBES = 24
# An output may be off by this many units in the last place of its largest term.
ROUNDINGS = 64

Symbols = NDArray[Any]


@suggesting_names
def from_function(
    encoder: Callable[[Symbols], ArrayLike],
    symbols: int,
    real: bool = False,
    transpose: bool = False,
) -> Code:
    """The code of a function from an array of `symbols` complex or `real` numbers to a matrix.

    The matrix has a row for each antenna, or with `transpose` for each time slot. For an encoder of
    a stream, `symbols` is the number in one block. The code is numerical. An encoder that is not
    linear on some further inputs is refused, with one such input.

    - `encoder`: the function from a vector of symbols to a matrix.

    >>> from_function(lambda s: [[s[0], -s[1].conj()], [s[1], s[0].conj()]], symbols=2)
    <Code encoder: rank 4, 2×2>
    """
    if not callable(encoder):
        raise InputError(f"the encoder must be a function, not {quoted(repr(encoder))}")
    count = whole_number("symbols", symbols, 1, MAXIMUM_RANK if real else MAXIMUM_RANK // 2)
    units = np.eye(count) if real else np.kron(np.eye(count), [[1], [1j]])
    outputs = [_output(encoder, unit) for unit in units]
    for unit, output in zip(units, outputs, strict=True):
        _check_shape(unit, output, outputs[0])
    basis = np.array(outputs, dtype=np.complex128)
    is_single = any(output.dtype in (np.float32, np.complex64) for output in outputs)
    precision = ROUNDINGS * float(np.finfo(np.float32 if is_single else np.float64).eps)
    for factors in _probes(len(units)):
        given, expected = factors @ units, np.tensordot(factors, basis, 1)
        _check_shape(given, output := _output(encoder, given), outputs[0])
        errors = np.abs(output - expected)
        if errors.max() > precision * np.abs(basis).max() * max(np.abs(factors).sum(), 1):
            row, column = np.unravel_index(errors.argmax(), errors.shape)
            raise InputError(
                f"the encoder is not linear: for the symbols {_spelled(given)} it gives "
                f"{output[row, column]:.12g} in row {row + 1}, column {column + 1}, but its "
                f"outputs for the unit vectors add up to {expected[row, column]:.12g}"
            )
    for unit, matrix in zip(units, basis, strict=True):
        if not matrix.any():
            advice = "give real=True" if unit.imag.any() else "give fewer symbols"
            raise InputError(f"the encoder gives 0 for the symbols {_spelled(unit)}; {advice}")
    name = getattr(encoder, "__name__", "")
    label = name if name.isidentifier() else "encoder"
    return Code(basis.swapaxes(1, 2) if transpose else basis, label)


def _probes(rank: int) -> Iterator[NDArray[np.float64]]:
    """The simplest come first, so that a witness is easy to follow.

    Unit vectors are tried again, since an encoder may remember its earlier calls. Large ones show
    clipping and remainders.
    """
    units = np.eye(rank)
    yield np.zeros(rank)
    for factor in (1, -1, 2):
        yield from factor * units
    yield from units[:-1] + units[1:]
    generator = np.random.default_rng(0)
    for k in range(RANDOM_PROBES):
        largest = (1, 3, 15, 1023)[4 * k // RANDOM_PROBES]
        yield generator.integers(-largest, largest + 1, rank).astype(np.float64)


def _output(encoder: Callable[[Symbols], ArrayLike], given: Symbols) -> NDArray[Any]:
    """Both arrays are copied, since an encoder may change its input or reuse its output."""
    try:
        returned = encoder(given.copy())
    except Exception as error:
        raise InputError(
            f"the encoder fails for the symbols {_spelled(given)}: {type(error).__name__}: {error}"
        ) from error
    try:
        output = np.array(returned)
        is_finite = bool(np.isfinite(output.astype(np.complex128)).all())
    except (TypeError, ValueError):
        is_finite = False
    if not is_finite:
        raise InputError(
            f"for the symbols {_spelled(given)} the encoder gives {quoted(repr(returned))}, "
            "which is no matrix of finite numbers"
        )
    # A batch of one block has an axis more.
    while output.ndim > 2 and 1 in output.shape:
        output = output.squeeze(output.shape.index(1))
    if output.ndim != 2 or not output.size:
        raise InputError(
            f"the encoder gives an array of shape {output.shape}, and not one matrix; `symbols` "
            "must be the number of symbols in one block, and a vector must be a row or a column"
        )
    return output if output.dtype.kind in "fc" else output.astype(np.complex128)


def _check_shape(given: Symbols, output: NDArray[Any], first: NDArray[Any]) -> None:
    if output.shape != first.shape:
        raise InputError(
            f"the encoder is not linear: for the symbols {_spelled(given)} its matrix has the "
            f"shape {output.shape}, and for the first unit vector {first.shape}"
        )


def _spelled(symbols: Symbols) -> str:
    numbers = (f"{z + 0:g}" if z.imag else f"{z.real + 0:g}" for z in symbols)
    return f"[{', '.join(numbers)}]"
