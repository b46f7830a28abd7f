"""JSON, where a complex array is its real and its imaginary part."""

import json
from decimal import Decimal
from typing import Any

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import FLOATS, Floats
from latcode.formats.readers.notation import parse_number
from latcode.formats.readers.shapes import Numbers, Reading, Shape, check_count
from latcode.formats.readers.variables import basis_from_variables
from latcode.runtime.errors import InputError, quoted

MAXIMUM_NESTING = 5
_NAMES = {
    "basis",
    "real",
    "imag",
    "re",
    "im",
    "basis_real",
    "basis_imag",
    "generator",
    "a",
    "b",
    "shape",
}


def read_json_basis(data: Any, shape: Shape | None, arithmetic: Floats = FLOATS) -> Reading:
    content = (
        {key.strip().lower(): value for key, value in data.items()}
        if isinstance(data, dict)
        else {"basis": data}
    )
    named = {
        key: value for key, value in content.items() if key in _NAMES and not isinstance(value, str)
    }
    chosen = (
        named
        if named.keys() - {"shape"}
        else {k: v for k, v in content.items() if _is_nested_list(v)} | named
    )
    arrays = {
        key: _array(value, quoted(key, 20).strip("'"), 0, arithmetic)
        for key, value in chosen.items()
    }
    label = content.get("label")
    basis = basis_from_variables(arrays, shape, symbols_last=False, marked=True)
    return Reading(basis, label=label if isinstance(label, str) else None)


def _is_nested_list(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _array(value: Any, place: str, depth: int, arithmetic: Floats) -> Numbers:
    if depth > MAXIMUM_NESTING:
        raise InputError(f"{place} nests deeper than the limit of {MAXIMUM_NESTING}")
    if isinstance(value, dict):
        parts = {key.strip().lower()[:2]: part for key, part in value.items()}
        if parts.keys() != {"re", "im"} or len(value) != 2:
            raise InputError(f"{place} must have just the keys real and imag")
        real, imaginary = _stacked(
            [parts["re"], parts["im"]], [f"{place}.real", f"{place}.imag"], depth, arithmetic
        )
        return np.asarray(real + 1j * imaginary)
    if isinstance(value, list) and value:
        return _stacked(value, [f"{place}[{k}]" for k in range(len(value))], depth, arithmetic)
    try:
        if isinstance(value, str):
            return np.array(parse_number(value, arithmetic)[0])
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            return np.array(
                complex(value) if arithmetic is FLOATS else arithmetic.number(str(value))
            )
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{place} is {quoted(json.dumps(value, default=str))}, not a number")


def _stacked(items: list[Any], places: list[str], depth: int, arithmetic: Floats) -> Numbers:
    check_count(len(items))
    arrays = []
    for item, place in zip(items, places, strict=True):
        arrays.append(_array(item, place, depth + 1, arithmetic))
        check_count(len(items) * arrays[0].size)
        if arrays[-1].shape != arrays[0].shape:
            raise InputError(
                f"ragged: {place} has the shape {arrays[-1].shape}, "
                f"but {places[0]} has {arrays[0].shape}"
            )
    return np.stack(arrays)
