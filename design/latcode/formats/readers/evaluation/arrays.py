"""Products, powers and parts of arrays, by each language's rules.

A list of matrices has the symbol index first, in every language. Outside Python, an array with one
axis is a row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import floor, prod
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.evaluation.arithmetic import Floats, Value, real, whole
from latcode.formats.readers.evaluation.forms import Form
from latcode.formats.readers.parsing.tree import MAXIMUM_NESTING, ReadError
from latcode.properties.limits import MAXIMUM_SIDE

LONGEST_RANGE = 4096
ALL = slice(None)

# A subscript: a number, an array of them, a Span, or ALL.
Item: TypeAlias = Any


class UnfitError(Exception):
    """The values do not fit the operation. The evaluator adds the line."""


@dataclass(frozen=True)
class Span:
    """first, first + step, …; `count` is None where the end is not known."""

    first: Value
    step: Value
    count: int | None

    @staticmethod
    def of(first: Value, step: Value, last: Value, has_last: bool) -> "Span":
        steps = None if last is None else (last - first) / step
        if steps is None or isinstance(steps, Form):
            return Span(first, step, None)
        count = floor(real(steps) + 1e-10) + 1 if has_last else -floor(1e-10 - real(steps))
        return Span(first, step, max(count, 0))

    @property
    def is_open(self) -> bool:
        return self.count is None or self.count > MAXIMUM_SIDE

    def values(self) -> list[Value]:
        if self.count is None:
            raise UnfitError("the end of this range is not known")
        if self.count > LONGEST_RANGE:
            raise UnfitError(f"a range is longer than the limit of {LONGEST_RANGE}")
        return [self.first + self.step * k for k in range(self.count)]


class Arrays:
    """`count` is told the size of what is about to be made.

    `star` says whether * between matrices is their "product", is "entrywise", or is "unclear".
    """

    def __init__(
        self, arithmetic: Floats, language: str, star: str, count: Callable[[int], None]
    ) -> None:
        self.arithmetic, self.language, self.star, self.count = arithmetic, language, star, count
        self.is_python = language == "python"
        self.is_matlab = language in ("matlab", "latex")
        self.zero, self.one = arithmetic.number("0"), arithmetic.number("1")

    def numeric(self, value: Value) -> Value:
        """A list or a range as an array."""
        if isinstance(value, Span):
            value = value.values()
        if isinstance(value, list):
            return self.stack([(self.numeric(item), 0) for item in value])
        if not isinstance(value, np.ndarray | Term | Form | Number):
            raise UnfitError("something that is no number stands where a number must")
        return value

    def counted(self, items: list[Value]) -> list[Value]:
        """Lists of one list would otherwise grow unseen."""
        for item in items:
            self.count(getattr(item, "size", 1))
            if isinstance(item, list):
                self.counted(item)
        return items

    def stack(self, items: list[tuple[Value, int]]) -> Value:
        """The array of equally shaped items, each given with its line."""
        first = np.shape(items[0][0]) if items else ()
        for item, line in items:
            if getattr(item, "shape", ()) != first:
                cause = f"ragged: {described(item)} follows {described(items[0][0])}"
                raise ReadError(cause, line) if line else UnfitError(cause)
        if len(first) >= MAXIMUM_NESTING:
            raise UnfitError(f"lists nest deeper than the limit of {MAXIMUM_NESTING}")
        self.count(len(items) * prod(first))
        return np.array([item for item, _ in items], dtype=self.arithmetic.dtype)

    def filled(self, shape: tuple[int, ...], entry: Value) -> Value:
        self.count(prod(shape))
        return np.full(shape, entry, dtype=self.arithmetic.dtype)

    def joined(self, rows: list[list[Value]]) -> Value:
        """A matrix of blocks. Among blocks of one size, 0 stands for a block of zeros."""
        rows = [kept for row in rows if (kept := [block for block in row if np.size(block)])]
        sizes = {np.shape(block) for row in rows for block in row if np.ndim(block) or block}
        self.count(sum(np.size(block) for row in rows for block in row))
        try:
            if all(len(size) < 3 for size in sizes):
                blocks = [[np.atleast_2d(block) for block in row] for row in rows]
                return np.block(blocks) if rows else self.filled((0, 0), self.zero)
        except ValueError:
            if len(sizes) == 1 and len({len(row) for row in rows}) == 1:
                zeros = self.filled(sizes.pop(), self.zero)
                self.count(zeros.size * sum(map(len, rows)))
                return np.block([[b if np.ndim(b) else zeros for b in row] for row in rows])
        raise UnfitError("ragged: the blocks of this matrix do not fit together")

    def operated(self, sign: str, left: Value, right: Value) -> Value:
        """`sign` is one of + - * / ^ @ ⊗ \\ and MATLAB's .* ./ .^"""
        if self.is_matlab:
            left, right = single(left), single(right)
        are_arrays = isinstance(left, np.ndarray), isinstance(right, np.ndarray)
        if sign == "\\" and not are_arrays[0]:
            return self.operated("/", right, left)
        if sign == "⊗":
            self.count(np.size(left) * np.size(right))
            return np.kron(left, right)
        if self.star == "unclear" and sign == "*" and all(are_arrays):
            raise UnfitError("* between matrices has two meanings; write @ for their product")
        if sign == "@" or (sign == "*" and all(are_arrays) and self.star == "product"):
            return self.product(left, right)
        if sign == "^" and any(are_arrays) and self.star != "entrywise":
            return self.power(left, right)
        is_matrix_division = are_arrays[1] and sign == "/" and self.star != "entrywise"
        if sign == "\\" or is_matrix_division or (sign[-1] == "/" and not np.all(right)):
            raise UnfitError("only division by a non-zero number is allowed")
        if any(are_arrays):
            self._check_shapes(sign, left, right)
        return _ENTRYWISE[sign[-1]](left, right)

    def product(self, left: Value, right: Value) -> Value:
        shapes = np.shape(left), np.shape(right)
        if self.is_matlab:
            left, right = np.atleast_2d(left, right)
        if not all(shapes) or left.shape[-1] != right.shape[-min(right.ndim, 2)]:
            raise UnfitError(f"{described(left)} cannot be multiplied by {described(right)}")
        if max(map(len, shapes)) > 2 and not self.is_python:
            raise UnfitError("a list of matrices cannot be multiplied by a matrix")
        self.count(left.size * right.size // max(left.shape[-1], 1))
        found = np.matmul(left, right)
        return found if self.is_python else single(found)

    def power(self, base: Value, exponent: Value) -> Value:
        is_square = np.ndim(base) == 2 and len(base) == base.shape[1] and self.star != "unclear"
        if not is_square or np.ndim(exponent) or complex(exponent) not in range(65):
            raise UnfitError(
                "a matrix must be square to have a power, with a whole exponent from 0 to 64"
            )
        value = self.filled(base.shape, self.zero)
        np.fill_diagonal(value, self.one)
        for _ in range(whole(exponent)):
            value = self.product(value, base)
        return value

    def part(self, array: Value, bracket: str, items: list[Item]) -> Value:
        """Raises IndexError where there is no such part."""
        if isinstance(array, list) and len(items) == 1 and not np.ndim(items[0]):
            place = self._places(items[0], bracket)
            return array[place] if not isinstance(place, list) else [array[k] for k in place]
        array = self.numeric(array)
        if bracket != "(":
            return self._copied(array[self._numpy_index(array, bracket, items)])
        own = _matlab_axes(array, len(items))
        if len(items) > 1:
            return single(_our_axes(self._copied(own[self._grid(own.shape, items)])))
        found = self._copied(
            own.ravel("F")[np.array(self._places(items[0], bracket))]
            if items[0] is not ALL
            else own.ravel("F")
        )
        is_vector = (
            own.ndim == 2 and 1 in own.shape and sum(side > 1 for side in np.shape(found)) < 2
        )
        if items[0] is ALL or (is_vector and own.shape[1] == 1 and own.size > 1):
            return single(np.reshape(found, (-1, 1)))
        return single(np.ravel(found) if is_vector and own.size > 1 else found)

    def with_part(
        self, array: Value, bracket: str, items: list[Item], value: Value, may_grow: bool
    ) -> Value:
        """The array is changed in place where it need not grow."""
        if isinstance(array, list) or bracket == "{":
            return self._with_item(list(array), bracket, items, value, may_grow)
        value = self.numeric(value)
        self.count(np.size(value))
        if bracket != "(":
            if may_grow:
                array = self._grown(array, _without_dots(items, array.ndim), value, bracket)
            index = self._numpy_index(array, bracket, items)
            array[index] = value if np.ndim(array[index]) else np.asarray(value).item()
            return array
        own = _matlab_axes(array, len(items))
        if len(items) == 1 and (own.size < 2 or 1 in own.shape) and own.ndim == 2:
            items = [items[0], 1] if len(own) > 1 else [1, items[0]]
        elif len(items) == 1:
            flat = self.with_part(own.ravel("F"), bracket, items, value, may_grow)
            return _our_axes(flat.reshape(own.shape, order="F"))
        value = _matlab_axes(value, 2) if np.ndim(value) else value
        own = self._grown(own, items, value, bracket)
        grid = self._grid(own.shape, items)
        shape = tuple(axis.size for axis in grid)
        if np.size(value) != 1 and np.squeeze(value).shape != tuple(s for s in shape if s != 1):
            raise UnfitError(f"{described(value)} does not fit this part")
        own[grid] = np.reshape(value, shape) if np.size(value) != 1 else single(value)
        return _our_axes(own)

    def _with_item(
        self, cells: list[Value], bracket: str, items: list[Item], value: Value, may_grow: bool
    ) -> list[Value]:
        if bracket == "{" and len(items) == 2 and 1 in map(whole, items):
            items = [max(items, key=whole)]
        place = self._places(items[0], bracket)
        if not isinstance(place, int) or bracket == "(" or (bracket == "{" and len(items) > 1):
            raise IndexError
        if bracket != "[":
            self.count(place)
            cells += [None] * (place + 1 - len(cells))
        if len(items) > 1:
            value = self.with_part(cells[place].copy(), bracket, items[1:], value, may_grow)
        cells[place] = self.counted([value])[0]
        return cells

    def _grown(self, array: Value, items: list[Item], value: Value, bracket: str) -> Value:
        """A colon on an empty axis takes its length from the value."""
        places = [self._places(item, bracket) for item in items]
        places += [ALL] * (array.ndim - len(places))
        free = [k for k, p in enumerate(places) if p is ALL or np.size(p) > 1]
        sides = list(np.shape(value))
        if len(sides) != len(free):
            sides = [side for side in sides if side > 1]
        if len(sides) != len(free):
            sides = [array.shape[k] or 1 for k in free]
        lengths = dict(zip(free, sides, strict=True))
        shape = tuple(
            (side or lengths[k]) if place is ALL else max(side, int(np.max(place)) + 1)
            for k, (side, place) in enumerate(zip(array.shape, places, strict=True))
        )
        if shape == array.shape:
            return array
        self.count(prod(shape) - array.size)
        grown = np.full(shape, self.zero, dtype=self.arithmetic.dtype)
        grown[tuple(map(slice, array.shape))] = array
        return grown

    def _places(self, item: Item, bracket: str) -> Any:
        """Counted from 0. Only single square brackets count so themselves, or from the end."""
        if isinstance(item, slice):
            return item
        first = int(bracket != "[")
        numbers = item.values() if isinstance(item, Span) else item
        places = np.array([whole(k) - first for k in np.ravel(numbers)], dtype=int)
        if first and (places < 0).any():
            raise IndexError
        return places.reshape(np.shape(numbers)).tolist()

    def _grid(self, shape: tuple[int, ...], items: list[Item]) -> Any:
        places = (self._places(item, "(") for item in items)
        return np.ix_(*(np.ravel(np.arange(n)[k], "F") for n, k in zip(shape, places, strict=True)))

    def _numpy_index(self, array: Value, bracket: str, items: list[Item]) -> tuple[Any, ...]:
        places = [i if i is None or i is ... else self._places(i, bracket) for i in items]
        is_flat = self.star != "entrywise" and self.is_python and array.ndim == 2 and len(items) < 2
        if is_flat or (not self.is_python and sum(isinstance(p, list) for p in places) > 1):
            raise UnfitError("this way to index a matrix is not read; give its row and its column")
        return tuple(places)

    def _copied(self, value: Value) -> Value:
        self.count(np.size(value) - 1)
        return value.copy() if isinstance(value, np.ndarray) else value

    def _check_shapes(self, sign: str, left: Value, right: Value) -> None:
        shapes = np.shape(left), np.shape(right)
        is_sum, is_scalar = sign in "+-", not all(shapes)
        # A name that is added to a matrix is itself a matrix, whose entries we do not know.
        adds_name = is_sum and (isinstance(left, Form) or isinstance(right, Form))
        broadcasts = self.is_python or (self.language == "matlab" and max(map(len, shapes)) < 3)
        are_equal = np.atleast_2d(left).shape == np.atleast_2d(right).shape
        try:
            self.count(prod(np.broadcast_shapes(*shapes)) * (8 if "^" in sign else 1))
            is_mixed = is_scalar and (not is_sum or self.language in ("matlab", "mathematica"))
            if not adds_name and (are_equal or broadcasts or is_mixed):
                if is_sum and self.language == "plain" and len(shapes[0]) > 2:
                    raise UnfitError("sums of lists of matrices are not read; write one list")
                return
        except ValueError:
            pass
        if is_sum:
            raise UnfitError("the terms of a sum differ in shape")
        raise UnfitError(f"{described(left)} cannot be multiplied by {described(right)}")


_ENTRYWISE: dict[str, Callable[[Value, Value], Value]] = {
    "+": lambda left, right: left + right,
    "-": lambda left, right: left - right,
    "*": lambda left, right: left * right,
    "/": lambda left, right: left / right,
    # Adding 0 turns the imaginary part -0 into 0, and so chooses the principal root.
    "^": lambda left, right: (left + 0j) ** right,
}


def single(value: Value) -> Value:
    """To MATLAB a 1×1 matrix is a number."""
    return value.flat[0] if isinstance(value, np.ndarray) and value.size == 1 else value


def described(value: Value) -> str:
    shape = np.shape(value)
    if len(shape) == 1:
        return f"a row of {shape[0]}"
    return f"a {'×'.join(map(str, shape))} matrix" if shape else "a number"


def matlab_shape(value: Value) -> tuple[int, ...]:
    return tuple(_matlab_axes(value, 2).shape)


def _matlab_axes(array: Value, subscripts: int) -> Value:
    """With the symbol index last, and with as many axes as there are subscripts."""
    own = np.moveaxis(array, 0, 2) if np.ndim(array) == 3 else np.atleast_2d(array)
    return own[:, :, None] if own.ndim == 2 and subscripts == 3 else own


def _our_axes(array: Value) -> Value:
    if np.ndim(array) != 3:
        return array
    return array[:, :, 0] if array.shape[2] == 1 else np.moveaxis(array, 2, 0)


def _without_dots(items: list[Item], axes: int) -> list[Item]:
    return [own for i in items for own in ([ALL] * (axes - len(items) + 1) if i is ... else [i])]
