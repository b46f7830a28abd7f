"""MATLAB's .mat files, up to version 7. There the symbol index comes last."""

import io
import warnings
import zlib
from math import prod
from typing import Any

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import FLOATS, Floats
from latcode.formats.readers.shapes import (
    MAXIMUM_NUMBERS,
    Block,
    Numbers,
    Reading,
    Shape,
    basis_from_blocks,
    check_count,
)
from latcode.formats.readers.variables import basis_from_variables
from latcode.runtime.errors import InputError, quoted

_HEADER_BYTES, _MATRIX, _COMPRESSED = 128, 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHARACTERS, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15


def read_mat(data: bytes, shape: Shape | None, arithmetic: Floats = FLOATS) -> Reading:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's format 7.3 is not read; save it with the option -v7")
    try:
        _check_structure(data)
        check_count(sum(prod(size) for _, size, _ in whosmat(io.BytesIO(data))))
        with warnings.catch_warnings(action="ignore"):
            found = loadmat(io.BytesIO(data))
    except InputError:
        raise
    except Exception as error:
        # SciPy raises errors of every kind on damaged bytes.
        raise InputError(f"it is a damaged MATLAB file: {error}") from None
    variables = dict(_fields(found))
    marked, numeric = "conventions" in variables, {}
    for name, value in variables.items():
        if value.dtype.kind in "iufc":
            # MATLAB drops a last axis of length 1.
            single = marked and name == "basis"
            numeric[name] = arithmetic.array(np.atleast_3d(value) if single else value)
    if (listed := _list_of_matrices(variables, numeric)) is not None:
        cells = enumerate(variables[listed].ravel(order="F"), start=1)
        blocks = [Block(arithmetic.array(cell), f"{listed}{{{k}}}") for k, cell in cells]
        numeric, marked = {"basis": np.moveaxis(basis_from_blocks(blocks, shape), 0, 2)}, True
    label = variables.get("label")
    basis = basis_from_variables(numeric, shape, symbols_last=True, marked=marked)
    return Reading(
        basis, label=str(label[0]) if label is not None and label.shape == (1,) else None
    )


def _fields(found: dict[str, Any]) -> list[tuple[str, Any]]:
    """The arrays, with the fields of a single struct as if they were variables."""
    arrays = []
    for name, value in found.items():
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            arrays += [(field, np.asarray(value.flat[0][field])) for field in value.dtype.names]
        elif isinstance(value, np.ndarray):
            arrays.append((name, value))
    return arrays


def _list_of_matrices(variables: dict[str, Any], numeric: dict[str, Numbers]) -> str | None:
    """The cell array that holds the basis, unless a plain array does. Others are left alone."""
    sizes = {
        name: {cell.shape for cell in value.flat}
        for name, value in variables.items()
        if value.dtype.kind == "O"
        and value.size > 1
        and all(isinstance(cell, np.ndarray) and cell.dtype.kind in "iufc" for cell in value.flat)
    }
    if named := [name for name in (*numeric, *sizes) if name.lower() in ("basis", "generator")]:
        return named[0] if named[0] in sizes else None
    even = [name for name, found in sizes.items() if len(found) == 1 and found != {(1, 1)}]
    rivals = [name for name, array in numeric.items() if array.ndim > 2]
    if even and len(even + rivals) > 1:
        listed = ", ".join(quoted(name, 20) for name in (even + rivals)[:6])
        raise InputError(f"it holds several arrays ({listed}); name the matrices 'basis'")
    has_matrix = any(min(array.shape) > 1 or array.ndim > 2 for array in numeric.values())
    return next(iter(even or ([] if has_matrix else sizes)), None)


def _check_structure(data: bytes) -> None:
    """SciPy trusts a file's tags, and crashes on false ones. Nor does it limit what it unpacks."""
    order: Any = "little" if data[126:128] == b"IM" else "big"
    room = 32 * MAXIMUM_NUMBERS
    for element in _elements(data[_HEADER_BYTES:], order):
        inner = [element]
        if element[0] == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(element[1], room + 1)
            if (room := room - len(unpacked)) < 0:
                check_count(MAXIMUM_NUMBERS + 1)
            inner = _elements(unpacked, order)
        for kind, content in inner:
            _check_matrix(kind, content, order)


def _elements(data: bytes, order: Any) -> list[tuple[int, bytes]]:
    found, position = [], 0
    while position < len(data):
        kind, size = (int.from_bytes(data[k : k + 4], order) for k in (position, position + 4))
        if kind >> 16:
            # Up to four bytes are packed into the tag.
            found.append((kind & 0xFFFF, data[position + 4 : position + 8][: kind >> 16]))
            size = 0
        else:
            found.append((kind, data[position + 8 : position + 8 + size]))
        # Octave counts a few bytes too many for a last, short text.
        if position + size > len(data):
            raise ValueError("it ends too early")
        position += 8 + size + (-size % 8 if kind != _COMPRESSED else 0)
    return found


def _check_matrix(kind: int, content: bytes, order: Any) -> None:
    parts = _elements(content, order)
    if kind != _MATRIX or (parts and (len(parts) < 3 or len(parts[0][1]) != 8)):
        raise ValueError("an array has no header")
    if not parts:
        return
    flags, sides = int.from_bytes(parts[0][1][:4], order), parts[1][1]
    group, is_complex = flags & 0xFF, flags >> 11 & 1
    size = prod(int.from_bytes(sides[k : k + 4], order) for k in range(0, len(sides), 4))
    inner = [part for part in parts[3:] if part[0] not in _DATA_TYPES]
    if _CHARACTERS <= group <= _LAST_NUMERIC:
        expected = {_CHARACTERS: 1, _SPARSE: 3 + is_complex}.get(group, 1 + is_complex)
        is_sound = not inner and len(parts) == 3 + expected and len(sides) >= 8
    elif group in (_CELL, _STRUCT):
        check_count(size)
        fields = 1
        if group == _STRUCT:
            fields = len(parts[4][1]) // int.from_bytes(parts[3][1], order)
        is_sound = len(inner) == size * fields == len(parts) - (3 if group == _CELL else 5)
    else:
        is_sound = bool(inner)
    if not is_sound or any(part[0] not in _DATA_TYPES for part in parts[:3]):
        raise ValueError("an array's parts do not match its header")
    for part in inner:
        _check_matrix(*part, order)
