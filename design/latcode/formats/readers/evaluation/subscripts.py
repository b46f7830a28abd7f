"""Reading and setting the parts of arrays and of streams."""

from dataclasses import dataclass
from math import prod

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import Value, real, whole
from latcode.formats.readers.evaluation.arrays import (
    ALL,
    Item,
    Span,
    UnfitError,
    matlab_shape,
    single,
)
from latcode.formats.readers.evaluation.draws import drawn_from
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.evaluation.state import MISSING, Place, VectorNeededError
from latcode.formats.readers.evaluation.symbols import Origin
from latcode.formats.readers.evaluation.variables import Variables
from latcode.formats.readers.parsing.tree import Assignment, Node
from latcode.runtime.errors import quoted


@dataclass(frozen=True)
class Patched:
    """A stream in which some entries were set, each under the name that it had."""

    stream: Form
    entries: dict[str, Value]


class Subscripts(Variables):
    def part(self, array: Value, node: Node, place: Place) -> Value:
        bracket, name = node.text, node.parts[0].text
        if isinstance(array, Form | Patched):
            items = self._items(node, None, place)
            if self.symbols.are_integers(items) and isinstance(array, Form):
                return self.symbols.drawn(Origin(node.line, is_array=self.symbols.is_array(items)))
            return self._entries(array, items)
        array = array.values() if isinstance(array, Span) else array
        items = self._items(node, _shape(array), place)
        if any(map(_moves, items)) and not symbols_in(array):
            return drawn_from(name, self.arrays.numeric(array), items, self.symbols, node.line)
        if len(items) == 1 and bracket == "(":
            self.check_not_scaled(array)
        try:
            return self.arrays.part(array, bracket, [self._fixed(item) for item in items])
        except (IndexError, ValueError):
            raise UnfitError(f"{quoted(name)} has no such part, or none yet") from None

    def with_part(self, statement: Assignment, target: Node, place: Place, old: Value) -> Value:
        name, bracket = statement.name, target.text
        value = self.value(statement.value, place)
        if old is MISSING and name in statement.value.names():
            old = self.free(name, statement.line)
        elif old is MISSING:
            old = self.arrays.filled((0, 0), 0) if bracket == "(" else []
        if isinstance(old, Form | Patched):
            return self._patched(old, target, place, value)
        if not isinstance(old, list | np.ndarray):
            old = self.arrays.filled((1, 1), old)
        if not np.size(np.array(value, dtype=object)) and self.arrays.is_matlab:
            raise UnfitError("deleting a part is not read")
        self.types.check_store(name, statement, value)
        is_streamed = self.symbols.is_array(value)
        items = self._items(target, None if is_streamed else _shape(old), place)
        if is_streamed:
            items = [Span(i.first, i.step, None) if _is_open(i) else i for i in items]
        old = self._first_block(old, bracket, items)
        items = [self._fixed(item) for item in items]
        try:
            new = self.arrays.with_part(old, bracket, items, value, self.has_open_arrays)
        except (IndexError, AttributeError):
            raise UnfitError(f"{quoted(name)} has no such part") from None
        if is_streamed:
            filled = self.arrays.part(new, bracket, items)
            if np.size(filled) != np.size(self.arrays.numeric(value)):
                raise UnfitError(f"the size of {symbols_in(value)[0]} is not known")
        return new

    def as_vector(self, value: Value, length: int) -> Value:
        """The first entries of a stream. Any other value stays as it is."""
        if not isinstance(value, Form | Patched):
            return value
        guessed, one = self.symbols.has_guessed_rows, self.arrays.one
        vector = np.ravel(self._entries(value, [Span(one * self.symbols.start, one, length)]))
        self.symbols.has_guessed_rows = guessed
        return vector

    def check_not_scaled(self, value: Value) -> None:
        """U*s was taken for a multiple of U; but that is no matrix to be used as a vector."""
        names = symbols_in(value)
        is_whole = len(names) == 1 and not self.symbols.origins[names[0]].parent
        is_matrix = isinstance(value, np.ndarray) and value.ndim == 2 and min(value.shape) > 1
        if is_whole and is_matrix and names[0] not in self.task.arrays:
            raise VectorNeededError(names[0])

    def _items(self, node: Node, shape: tuple[int, ...] | None, place: Place) -> list[Item]:
        """The subscripts of an array with this shape, or of a stream."""
        items: list[Item] = []
        for axis, subscript in enumerate(subscripts := node.parts[1:]):
            if subscript.kind == "colon":
                items.append(... if subscript.text and not self.arrays.is_matlab else ALL)
            elif subscript.kind == "slice":
                items.append(self._slice(subscript, shape is None, place))
            else:
                if shape is None:
                    self.ends.append(self.symbols.named("end"))
                else:
                    sides = (prod(shape),) if len(subscripts) == 1 else (*shape, 1)
                    self.ends.append(self.arrays.one * sides[min(axis, len(sides) - 1)])
                try:
                    items.append(self.span(subscript, place))
                finally:
                    self.ends.pop()
        return items

    def _slice(self, node: Node, is_of_stream: bool, place: Place) -> Item:
        start, step = (self.value(part, place) for part in node.parts[::2])
        stop = (self.tried if is_of_stream else self.value)(node.parts[1], place)
        if not (is_of_stream or symbols_in([start, stop])):
            return slice(
                *(None if bound is None else whole(bound) for bound in (start, stop, step))
            )
        if stop is MISSING or (stop and not isinstance(stop, Form) and real(stop) < 0):
            stop = None
        return Span.of(start or self.arrays.zero, step or self.arrays.one, stop, has_last=False)

    def _entries(self, stream: Form | Patched, items: list[Item]) -> Value:
        items = [ALL if item is ... else item for item in items]
        if isinstance(stream, Form):
            return self.symbols.entries(stream, items)
        if all(item is ALL for item in items):
            return stream
        found = self.symbols.entries(stream.stream, items)
        entries = [stream.entries.get(entry.names[0], entry) for entry in np.ravel(found)]
        return single(np.array(entries, dtype=object).reshape(np.shape(found)))

    def _patched(self, old: Form | Patched, target: Node, place: Place, value: Value) -> Patched:
        old = old if isinstance(old, Patched) else Patched(old, {})
        items = self._items(target, None, place)
        if all(item is ALL for item in items) or any(map(_moves, items)):
            raise UnfitError(f"the size of {old.stream.names[0]} is not known")
        places = np.ravel(self._entries(old.stream, items))
        values = np.broadcast_to(np.ravel(self.arrays.numeric(value)), places.shape)
        changes = {own.names[0]: new for own, new in zip(places, values, strict=True)}
        return Patched(old.stream, old.entries | changes)

    def _first_block(self, frame: Value, bracket: str, items: list[Item]) -> Value:
        """An empty frame is cut to nothing along the axes on which blocks follow each other."""
        moving = [k for k, i in enumerate(items) if _moves(i) or getattr(i, "count", 0) is None]
        if moving:
            self.has_open_arrays = self.symbols.is_one_block = True
        if not moving or isinstance(frame, list) or any(frame.flat):
            return frame
        axes = [1, 2, 0] if bracket == "(" and frame.ndim == 3 else range(frame.ndim)
        cut = [axes[k] for k in moving if k < frame.ndim]
        return frame[tuple(slice(0) if axis in cut else ALL for axis in range(frame.ndim))]

    def _fixed(self, item: Item) -> Item:
        """A subscript with counters, as it is in the first block."""
        if isinstance(item, Span):
            count = 1 if item.count is None and whole(item.step) > 1 else item.count
            return Span(self._fixed(item.first), item.step, count)
        if not symbols_in(item):
            return item
        return np.reshape([self.symbols.position(own)[0] for own in np.ravel(item)], np.shape(item))


def _shape(array: Value) -> tuple[int, ...]:
    return (1, len(array)) if isinstance(array, list) else matlab_shape(array)


def _moves(item: Item) -> bool:
    return bool(symbols_in(item.first if isinstance(item, Span) else item))


def _is_open(item: Item) -> bool:
    return isinstance(item, Span) and item.is_open
