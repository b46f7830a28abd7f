"""The functions that a text may call, by their names in lower case.

Each raises TypeError or ValueError for arguments that it cannot take.
"""

from collections.abc import Callable
from functools import cached_property, reduce
from math import ceil, floor, isqrt, log2, prod
from typing import Any

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import FUNCTIONS, Value, real, whole
from latcode.formats.readers.evaluation.arrays import (
    Arrays,
    Span,
    UnfitError,
    matlab_shape,
    single,
)
from latcode.formats.readers.evaluation.forms import Form, NotLinearError, symbols_in
from latcode.formats.readers.shapes import check_count
from latcode.runtime.errors import InputError

_SYNONYMS = {
    "atan": "arctan",
    "acos": "arccos",
    "asin": "arcsin",
    "log": "ln",
    "conj": "conjugate",
    "complex": "cmplx",
    "real": "re",
    "imag": "im",
    "abs": "absolute",
    "root": "nthroot surd",
    "cbrt": "cuberoot",
    "array": "asarray asanyarray n complex128 complex64 float64 float double single tensor sym "
    "simplify matrixform copy deepcopy clone astype lattice latticewithbasis integerlattice",
    "matrix": "mat asmatrix",
    "list": "tuple tolist",
    "eye": "identity identitymatrix identity_matrix matid",
    "zeros": "empty",
    "diag": "diagonalmatrix diagonal_matrix matdiagonal",
    "kron": "kroneckerproduct",
    "blkdiag": "block_diag",
    "ctranspose": "conjugatetranspose",
    "block": "arrayflatten bmat",
    "concatenate": "join",
    "horzcat": "hstack",
    "vertcat": "vstack",
    "matmul": "mtimes",
    "deg2rad": "radians",
    "length": "len",
    "range": "arange",
    "ravel": "flatten",
    "repmat": "tile",
    "matches": "strcmp",
    "gram": "latticewithgram symmetricmatrix",
}
_NAMES = {other: name for name, others in _SYNONYMS.items() for other in others.split()}
# These take lists and text as they are; all others take arrays.
_UNCONVERTED = {"block", "concatenate", "horzcat", "vertcat", "stack", "column_stack", "list"}
_UNCONVERTED |= {"chained", "matches", "isempty", "length", "same", "not", "lower", "enumerate"}


class Functions:
    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self.count, self.is_python = arrays, arrays.count, arrays.is_python
        self.zero, self.one = arrays.zero, arrays.one

    @cached_property
    def _table(self) -> dict[str, Callable[..., Value]]:
        arrays = self.arrays
        degree, numeric = arrays.arithmetic.constants["degree"], arrays.numeric
        return {
            **{name: self._entrywise(name) for name in FUNCTIONS},
            "same": lambda x: x,
            "negative": lambda x: 0 - x,
            "pair": self._pair,
            "cosd": lambda x: self._table["cos"](x * degree),
            "sind": lambda x: self._table["sin"](x * degree),
            "deg2rad": lambda x: x * degree,
            "root": self._real_root,
            "cbrt": lambda x: self._real_root(x, 3 * self.one),
            "conj": np.conj,
            "overline": _barred,
            "real": lambda x: (x + np.conj(x)) / 2,
            "imag": lambda x: (x - np.conj(x)) / 2j,
            "abs": self._absolute,
            "complex": lambda real, imaginary=0: real + 1j * imaginary,
            "rational": lambda numerator, denominator: numerator / denominator,
            "floor": lambda x: self.one * floor(real(x)),
            "ceil": lambda x: self.one * ceil(real(x)),
            "int": lambda x: self.one * int(real(x)),
            "mod": lambda x, modulus: self.one * (whole(x) % whole(modulus)),
            "log2": lambda x: self.one * whole(log2(real(x))),
            "not": lambda x: self.one * (not holds(x)),
            "lower": str.lower,
            "matches": self._matches,
            "isempty": lambda x: self.one * (not np.size(_sized(x))),
            "array": lambda value: value,
            "matrix": self._matrix,
            "gram": self._gram,
            "list": lambda value: value.values() if isinstance(value, Span) else list(value),
            "chained": lambda lists: [item for inner in lists for item in inner],
            "enumerate": lambda items: [[self.one * k, x] for k, x in enumerate(items)],
            "range": self._range,
            "transpose": self._transposed,
            "ctranspose": lambda x: np.conj(self._transposed(x)),
            "zeros": lambda *sides: arrays.filled(self.sides(*sides), self.zero),
            "ones": lambda *sides: arrays.filled(self.sides(*sides), self.one),
            "cell": lambda *sides: [],
            "eye": self._eye,
            "diag": self._diagonal,
            "blkdiag": self._block_diagonal,
            "kron": lambda left, right: arrays.operated("⊗", left, right),
            "matmul": arrays.product,
            "dot": self._dot,
            "matrix_power": arrays.power,
            "total": lambda *terms: reduce(lambda a, b: arrays.operated("+", a, b), terms),
            "sum": self._sum,
            "mean": self._mean,
            "cat": self._cat,
            "horzcat": lambda *parts: self._glued(self._listed(parts), -1),
            "vertcat": lambda *parts: self._glued([*map(np.atleast_2d, self._listed(parts))], -2),
            "block": lambda rows: arrays.joined([[*map(numeric, row)] for row in rows]),
            "concatenate": lambda *lists, axis=0: self._concatenate(lists, axis),
            "stack": lambda parts, axis=0: np.moveaxis(numeric(parts), 0, whole(axis)),
            "column_stack": lambda columns: np.column_stack([*map(numeric, columns)]),
            "reshape": self._reshaped,
            "ravel": lambda x: np.ravel(x if self.is_python else _sized(x)),
            "squeeze": lambda x: np.squeeze(x) if self.is_python else _flat(x),
            "fliplr": lambda x: np.atleast_2d(_flat(x))[:, ::-1],
            "flipud": lambda x: np.flipud(x if self.is_python else np.atleast_2d(_flat(x))),
            "repmat": self._repeated,
            "length": self._length,
            "numel": lambda x: self.one * np.size(_sized(x)),
            "shape": lambda x: [self.one * side for side in np.shape(_sized(x))],
            "size": self._size,
        }

    def named(self, word: str) -> str | None:
        name = _NAMES.get(word, word)
        return name if name in self._table else None

    def call(self, name: str, arguments: list[Value], keywords: dict[str, Value]) -> Value:
        if name not in _UNCONVERTED:
            arguments = [self.arrays.numeric(argument) for argument in arguments]
        try:
            value = self._table[name](*arguments, **keywords)
        except (TypeError, ValueError, IndexError, AttributeError) as error:
            if isinstance(error, InputError):
                raise
            raise UnfitError(f"{name} cannot take these arguments") from None
        if isinstance(value, np.ndarray):
            self.count(value.size // 8)
            value = value if value.ndim else value.item()
        # A sign of zero would choose another root later.
        is_float = isinstance(value, complex) or getattr(value, "dtype", None) == np.complex128
        return value + 0j if is_float and name != "same" else value

    def sides(self, *sides: Value) -> tuple[int, ...]:
        """The shape that zeros(…) asks for."""
        found = [whole(side) for part in sides for side in np.ravel(part)]
        if not 1 <= len(found) <= 3 or min(found) < 0:
            raise ValueError
        if self.is_python and (len(found) > 1 or self.arrays.star == "entrywise"):
            return tuple(found)
        if len(found) == 3 and found[2] != 1:
            return found[2], found[0], found[1]
        return found[0], found[:2][-1]

    def _entrywise(self, name: str) -> Callable[[Value], Value]:
        def apply(value: Value) -> Value:
            if isinstance(value, Form):
                raise NotLinearError(f"{name}(…) of {value.names[0]}", value)
            if not np.ndim(value):
                return self.arrays.arithmetic.apply(name, value + 0j)
            if self.arrays.language == "latex":
                raise ValueError
            self.count(8 * value.size)
            return np.array([*map(apply, value.flat)], value.dtype).reshape(value.shape)

        return apply

    def _absolute(self, value: Value) -> Value:
        if isinstance(value, Form):
            raise NotLinearError(f"the absolute value of {value.names[0]}", value)
        return self._table["sqrt"](value * np.conj(value))

    def _real_root(self, value: Value, degree: Value) -> Value:
        """On paper the cube root of −2 is real, although (−2)^(1/3) is not."""
        number = 0j if isinstance(value, Form) else complex(value)
        if number.real < 0 and abs(number.imag) < 1e-30 and complex(degree).real % 2 == 1:
            return 0 - self._real_root(0 - value, degree)
        return (value + 0j) ** (1 / degree)

    def _pair(self, *items: Value) -> Value:
        if len(items) == 2 and not any(map(np.ndim, items)) and not symbols_in(list(items)):
            return items[0] + 1j * items[1]
        return self.arrays.stack([(item, 0) for item in items])

    def _matches(self, value: Value, cases: Value) -> Value:
        options = cases if isinstance(cases, list) else [cases]
        return self.one * any(are_equal(value, option) for option in options)

    def _range(self, *bounds: Value) -> Span:
        start = [self.zero if self.is_python else self.one] if len(bounds) == 1 else []
        first, last, step = [*start, *bounds, self.one][:3]
        return Span.of(first, step, last, has_last=not self.is_python)

    def _transposed(self, value: Value) -> Value:
        if np.ndim(value) > 2:
            raise ValueError
        if isinstance(value, Form):
            return value.transposed()
        keeps_rows = self.is_python or self.arrays.language == "mathematica"
        return (value if keeps_rows else np.atleast_2d(value)).T if np.ndim(value) else value

    def _dot(self, left: Value, right: Value) -> Value:
        """MATLAB's is the inner product, and NumPy's the product of matrices."""
        if self.arrays.is_matlab or max(np.ndim(left), np.ndim(right)) > 2:
            raise ValueError
        return self.arrays.product(left, right)

    def _sum(self, value: Value) -> Value:
        """Python's own sum and NumPy's differ on matrices; the evaluator flattens for NumPy's."""
        is_row = not self.is_python and _flat(value).shape[:-1] in ((), (1,))
        return single(reduce(np.add, _sized(value).ravel() if is_row else value))

    def _mean(self, value: Value) -> Value:
        if not (self.is_python or 1 in matlab_shape(value)):
            raise ValueError
        return self._sum(value.ravel()) / value.size

    def _listed(self, parts: tuple[Value, ...]) -> list[Value]:
        """NumPy takes in one list what other languages take one by one."""
        return [
            *map(self.arrays.numeric, parts[0] if self.is_python and len(parts) == 1 else parts)
        ]

    def _eye(self, rows: Value, columns: Value = None) -> Value:
        shape = self.sides(rows, rows if columns is None else columns)
        matrix = self.arrays.filled(shape, self.zero)
        np.fill_diagonal(matrix, self.one)
        return matrix

    def _diagonal(self, *entries: Value) -> Value:
        first, is_print = entries[0], self.arrays.language == "latex"
        is_matrix = np.ndim(first) == 2 and (
            min(first.shape) > 1 or self.arrays.star == "entrywise"
        )
        if len(entries) == 1 and is_matrix:
            return np.diag(first).copy() if self.is_python else np.diag(first)[:, None]
        if len(entries) == 2 and np.ndim(first) and not np.ndim(entries[1]) and not is_print:
            # The second argument would name another diagonal.
            raise ValueError
        return self._block_diagonal(*(np.ravel(first) if len(entries) == 1 else entries))

    def _block_diagonal(self, *parts: Value) -> Value:
        blocks = [np.atleast_2d(part) for part in parts]
        ends = np.cumsum([block.shape for block in blocks], axis=0).tolist()
        matrix = self.arrays.filled(tuple(ends[-1]), self.zero)
        for block, (row, column) in zip(blocks, ends, strict=True):
            matrix[row - len(block) : row, column - block.shape[1] : column] = block
        return matrix

    def _cat(self, axis: Value, *parts: Value) -> Value:
        if whole(axis) == 3:
            pages = [part if np.ndim(part) == 3 else np.atleast_2d(part)[None] for part in parts]
            return self._glued(pages, 0)
        return self._glued([*map(np.atleast_2d, parts)], {1: -2, 2: -1}.get(whole(axis), 9))

    def _concatenate(self, lists: tuple[Value, ...], axis: Value) -> Value:
        if self.is_python and len(lists) == 2:
            *_, axis = lists
            lists = lists[:1]
        return self._glued(self._listed(lists), whole(axis))

    def _glued(self, parts: list[Value], axis: int) -> Value:
        if self.is_python and axis and any(np.ndim(part) > 2 for part in parts):
            raise ValueError
        self.count(sum(map(np.size, parts)))
        least = np.atleast_2d if self.arrays.is_matlab else np.atleast_1d
        return np.concatenate([least(part) for part in parts if np.size(part)], axis)

    def _reshaped(self, value: Value, *sides: Value, order: str = "C") -> Value:
        found = [side for part in sides for side in (np.ravel(part) if np.size(part) else [-1])]
        shape = [whole(side) for side in found]
        if self.is_python:
            return np.reshape(value, shape, order="F" if order == "F" else "C")
        own = np.moveaxis(value, 0, 2) if np.ndim(value) == 3 else np.atleast_2d(value)
        own = own.reshape(shape, order="F")
        return own if own.ndim == 2 else np.moveaxis(own, 2, 0)

    def _repeated(self, value: Value, *sides: Value) -> Value:
        times = self.sides(*sides)
        self.count(prod(times) * np.size(value))
        return np.tile(_flat(value), times)

    def _length(self, value: Value) -> Value:
        if isinstance(value, list) or not self.arrays.is_matlab:
            return self.one * len(_sized(value))
        return self.one * (max(matlab_shape(value)) if np.size(_sized(value)) else 0)

    def _size(self, value: Value, axis: Value = None) -> Value:
        sides = [self.one * side for side in matlab_shape(_sized(value))]
        if self.is_python:
            raise ValueError
        return np.array(sides) if axis is None else [*sides, self.one][whole(axis) - 1]

    def _matrix(self, *arguments: Value) -> Value:
        """Sage and Magma may give the numbers of rows and columns before a flat list."""
        *sides, entries = arguments
        if not sides:
            return entries
        return np.reshape(entries, (whole(sides[0]), whole(sides[1]) if sides[1:] else -1))

    def _gram(self, *arguments: Value) -> Value:
        """Magma takes a symmetric matrix whole, or as its lower triangle."""
        entries = arguments[-1]
        if np.ndim(entries) != 1:
            return entries
        side = whole(arguments[0]) if len(arguments) > 1 else isqrt(2 * len(entries))
        return entries.reshape(side, side) if len(entries) == side**2 else symmetric(entries, side)


def symmetric(triangle: Any, side: int) -> Any:
    """The matrix with this lower triangle, row by row."""
    if 2 * len(triangle) != side * (side + 1):
        raise ValueError
    check_count(side**2)
    matrix = np.empty((side, side), dtype=triangle.dtype)
    matrix[np.tril_indices(side)] = matrix.T[np.tril_indices(side)] = triangle
    return matrix


def holds(condition: Value) -> bool:
    if condition is None or isinstance(condition, str | list):
        return bool(condition)
    return bool(np.size(condition)) and all(complex(entry) for entry in np.ravel(condition))


def are_equal(left: Value, right: Value) -> bool:
    if any(side is None or isinstance(side, str) for side in (left, right)):
        # The value of a name that has none cannot be tested.
        for side in (left, right):
            _sized(side)
        return isinstance(left, type(right)) and left == right
    return complex(single(left)) == complex(single(right))


def _sized(value: Value) -> Value:
    if isinstance(value, Form):
        raise UnfitError(f"the size or value of {value.names[0]} is not known")
    return value


def _flat(value: Value) -> Value:
    if np.ndim(value) > 2:
        raise ValueError
    return np.asarray(value)


def _barred(value: Value) -> Value:
    """Over a constant a bar may be another conjugate, as with the Golden code's θ and α."""
    if not np.ndim(value) and not isinstance(value, Form):
        raise UnfitError(
            "a bar over a constant could be its complex or its algebraic conjugate; define the "
            "barred name, or write ^* for the complex one"
        )
    return np.conj(value)
