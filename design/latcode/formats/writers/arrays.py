"""The formats that hold plain numbers: NumPy's, MATLAB's .mat, JSON and CSV."""

import io
from typing import Any

import numpy as np

from latcode.formats.readers.table import COLUMNS
from latcode.formats.writers.bundle import Bundle
from latcode.formats.writers.layouts import layout_of
from latcode.formats.writers.mat_file import mat_file
from latcode.runtime.files import json_text


def write_npz(bundle: Bundle, content: str = "basis") -> bytes:
    layout, stream = layout_of(bundle, content), io.BytesIO()
    arrays: dict[str, Any] = {**layout.arrays, **layout.description}
    np.savez(stream, **arrays)
    return stream.getvalue()


def write_npy(bundle: Bundle) -> bytes:
    stream = io.BytesIO()
    np.save(stream, bundle.basis)
    return stream.getvalue()


def write_mat(bundle: Bundle, content: str = "basis") -> bytes:
    layout = layout_of(bundle, content, symbols_last=True)
    return mat_file({**layout.arrays, **layout.description})


def write_json(bundle: Bundle, content: str = "basis") -> bytes:
    layout = layout_of(bundle, content)
    arrays = {
        name: {"real": array.real.tolist(), "imag": array.imag.tolist()}
        if np.iscomplexobj(array)
        else array.tolist()
        for name, array in layout.arrays.items()
    }
    return (json_text({**layout.description, **arrays}) + "\n").encode()


def write_csv(bundle: Bundle) -> bytes:
    lines = [",".join(COLUMNS)]
    for k, matrix in enumerate(bundle.spelled, start=1):
        for r, row in enumerate(matrix, start=1):
            lines += [f"{k},{r},{c},{real},{imag}" for c, (real, imag) in enumerate(row, start=1)]
    return "".join(f"{line}\n" for line in lines).encode()
