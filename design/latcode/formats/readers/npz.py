"""NumPy's .npz and .npy files. Pickled objects are never loaded."""

import io
import struct
import warnings
import zipfile
import zlib
from math import prod
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from latcode.formats.readers.evaluation.arithmetic import FLOATS, Floats
from latcode.formats.readers.shapes import Reading, Shape, check_count
from latcode.formats.readers.variables import basis_from_variables
from latcode.runtime.errors import InputError

MAXIMUM_ARRAYS = 600
_DAMAGE = (
    SyntaxError,
    TypeError,
    struct.error,
    ValueError,
    EOFError,
    OSError,
    RuntimeError,
    TokenError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_numpy(data: bytes, shape: Shape | None, arithmetic: Floats = FLOATS) -> Reading:
    try:
        with warnings.catch_warnings(action="ignore"):
            arrays = (
                {"basis": _array(io.BytesIO(data))}
                if data.startswith(npy.MAGIC_PREFIX)
                else _archive(data)
            )
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"it is a damaged NumPy file: {error}") from None
    numeric = {name: arithmetic.array(a) for name, a in arrays.items() if a.dtype.kind in "iufc"}
    if len(numeric) > 1 and set(numeric) == {f"arr_{k}" for k in range(len(numeric))}:
        matrices = [numeric[f"arr_{k}"] for k in range(len(numeric))]
        if len({matrix.shape for matrix in matrices}) == 1:
            return Reading(basis_from_variables({"basis": np.array(matrices)}, shape, False, True))
    label = arrays.get("label")
    basis = basis_from_variables(numeric, shape, symbols_last=False, marked="conventions" in arrays)
    return Reading(basis, label=str(label) if label is not None and not label.ndim else None)


def _archive(data: bytes) -> dict[str, NDArray[Any]]:
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names or len(names) > MAXIMUM_ARRAYS:
            raise InputError(
                f"the archive must hold 1 to {MAXIMUM_ARRAYS} NumPy arrays; "
                "save a spreadsheet as CSV"
            )
        check_count(sum(archive.getinfo(name).file_size for name in names) // 32)
        for name in names:
            with archive.open(name) as stream:
                is_beside_basis = "basis.npy" in names and name != "basis.npy"
                arrays[name.removesuffix(".npy")] = _array(stream, is_beside_basis)
    return arrays


def _array(stream: IO[bytes], may_skip: bool = False) -> NDArray[Any]:
    read_header = (
        npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read_header(stream)
    if dtype.hasobject and may_skip:
        return np.array([None])
    if dtype.hasobject:
        raise InputError(
            "it holds Python objects, as ragged matrices become; save one numeric array"
        )
    check_count(prod(shape) * max(dtype.itemsize // 16, 1))
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
