"""Where symbols come from: names without a value, entries of such names, and random draws.

An array of unknown size is held as one symbol, and indexing it renames that symbol. So all that is
done to each entry of a stream is done to the entries that the codeword takes from it.
"""

import cmath
import re
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from latcode.algebra.fields.terms import ONE, Term
from latcode.formats.readers.evaluation.arithmetic import Value, whole
from latcode.formats.readers.evaluation.arrays import ALL, Item, Span, UnfitError
from latcode.formats.readers.evaluation.forms import Form, Part, symbols_in
from latcode.formats.readers.parsing.tree import Program, plain_name
from latcode.properties.limits import MAXIMUM_RANK
from latcode.runtime.errors import InputError

Generators = tuple[Term, ...]

INTEGERS: Generators = (ONE,)
GAUSSIAN: Generators = (ONE, Term.of(1j))
EISENSTEIN: Generators = (ONE, (Term.of(-3).sqrt() - 1) / 2)

_COUNTER = re.compile(r"[k-n]{1,2}|[pt]|ii|jj|[NKLT]\w*|(?i:idx|ind|bl|frame|pos|off|start)\w*")


@dataclass(frozen=True)
class Origin:
    """`generators` span the set from which a script draws the symbol, up to the factor `scale`.

    `parent` is the array that it is an entry of. The counter of a loop has a `first` value.
    """

    line: int = 0
    generators: Generators = ()
    scale: Term = ONE
    is_drawn: bool = False
    is_noise: bool = False
    is_array: bool = False
    parent: str = ""
    is_column: bool | None = None
    first: int | None = None


class Symbols:
    """`is_one_block` says that a stream or a frame was cut down to its first block."""

    def __init__(self, program: Program, arrays: set[str]) -> None:
        self.arrays = {plain_name(name) for name in program.indexed} | arrays
        self.start = 0 if program.language == "python" else 1
        self.origins: dict[str, Origin] = {}
        self.is_matlab = program.language == "matlab"
        self.is_one_block = self.has_guessed_rows = False
        self._ways: dict[str, list[Any]] = {}

    def named(self, spelling: str, origin: Origin | None = None) -> Form:
        name = plain_name(spelling)
        own = self.origins.setdefault(name, origin or Origin(is_array=name in self.arrays))
        if len(self.origins) > 4 * MAXIMUM_RANK:
            raise InputError(f"it has more than the limit of {MAXIMUM_RANK} symbols")
        if own.generators and all(g.ball.imag.contains(0) for g in own.generators):
            return Form({(name, 0): ONE}, own.is_column)
        return Form({(name, 0): ONE, (name, 1): Term.of(1j)}, own.is_column)

    def drawn(self, origin: Origin, name: str = "") -> Form:
        """It is nameless until it is assigned."""
        is_taken = not name or plain_name(name) in self.origins
        name = f"{name or '#'}_{len(self.origins)}" if is_taken else name
        return self.named(name, replace(origin, is_drawn=True))

    def assigned(self, name: str, value: Value, line: int) -> Value:
        """Fresh draws, or shifted ones as in 2·bits − 1, make one symbol that takes the name."""
        if isinstance(value, np.ndarray) and value.size == max(value.shape, default=0):
            own = [symbols_in(entry) for entry in value.flat]
            if not all(own) or sum(map(len, own)) > len(symbols_in(value)):
                return value
            entries = enumerate(value.flat, start=self.start)
            found = [self.assigned(f"{name}_{k}", entry, line) for k, entry in entries]
            return np.array(found, dtype=object).reshape(value.shape)
        if not isinstance(value, Form):
            return value
        origins = [self.origins[own] for own in value.names]
        is_shifted = None in value.coefficients and self.are_integers(value)
        if not (is_shifted or all(own.startswith("#") for own in value.names)):
            return value
        steps = [
            value.at(own, generator * origin.scale) / (2 if is_shifted else 1)
            for own, origin in zip(value.names, origins, strict=True)
            for generator in origin.generators or GAUSSIAN
        ]
        generators, scale = lattice_of(steps)
        is_known = any(origin.generators for origin in origins) or not same(generators, GAUSSIAN)
        is_noise = any(origin.is_noise for origin in origins)
        is_array = self.is_array(value) or plain_name(name) in self.arrays
        origin = Origin(line, generators if is_known else (), scale, True, is_noise, is_array)
        return self.drawn(replace(origin, is_column=value.is_column), name)

    def is_array(self, value: Value) -> bool:
        return any(self.origins[name].is_array for name in symbols_in(value))

    def are_integers(self, value: Value) -> bool:
        """Whether it is made of random bits or whole numbers alone."""
        origins = [self.origins[name] for name in symbols_in(value)]
        return bool(origins) and all(o.is_drawn and len(o.generators) == 1 for o in origins)

    def position(self, index: Value) -> tuple[int, tuple[tuple[str, complex], ...]]:
        """Its value in the first block, and how it moves with the counters."""
        if not isinstance(index, Form):
            return whole(index), ()
        total, slopes = index.coefficients.get(None, Term.of(0)), []
        for name in sorted(index.names):
            first = self.origins[name].first
            if first is None and not _COUNTER.fullmatch(name):
                unknown = "the length of the stream" if name == "end" else name
                raise UnfitError(f"a subscript depends on {unknown}, which has no value")
            total += index.at(name, Term.of(self.start if first is None else first))
            slopes.append((name, complex(index.at(name, ONE))))
        self.is_one_block = True
        return whole(total), tuple(slopes)

    def entries(self, stream: Form, items: list[Item]) -> Value:
        """A colon or a stride leaves an array, of which one block is kept."""
        if stream.is_transposed and len(items) > 1:
            found = self.entries(stream.transposed(), items[::-1])
            return (
                found
                if not np.ndim(found)
                else (np.atleast_2d(found) if self.is_matlab else found).T
            )
        axes, way = [], list[Any]()
        for item in items:
            if item is ALL:
                way.append(":")
                continue
            is_strided = isinstance(item, Span) and item.is_open
            values = (
                [item.first]
                if is_strided
                else np.ravel(item.values() if isinstance(item, Span) else item)
            )
            positions, slopes = zip(*map(self.position, values), strict=True)
            if len(set(slopes)) > 1 or min(positions) < (self.start if not slopes[0] else -9):
                raise UnfitError(f"these entries of {stream.names[0]} are not read")
            if is_strided and not 0 <= positions[0] - self.start < whole(item.step) > 1:
                raise UnfitError(f"the length of {stream.names[0]} is not known")
            way.append(whole(item.step) if is_strided else slopes[0])
            axes.append(positions)
        if not axes:
            return Form(stream.coefficients, len(items) == 1 or stream.is_column)
        is_array = any(not isinstance(step, tuple) for step in way)
        mark = "".join(self._mark(name, way) for name in stream.names)
        entries = [self._renamed(stream, mark, place, is_array) for place in product(*axes)]
        if len(entries) == 1:
            return entries[0]
        shape = [len(axis) for axis in axes if len(axis) > 1]
        if self.is_matlab and len(shape) == 1:
            self.has_guessed_rows |= len(items) == 1 and stream.is_column is None
            is_column = stream.is_transposed if stream.is_column is None else stream.is_column
            is_column = is_column if len(items) == 1 else len(axes[0]) > 1 and way[0] != ":"
            shape += [1] if is_column else []
        return np.array(entries, dtype=object).reshape(shape)

    def _mark(self, name: str, way: list[Any]) -> str:
        """Entries that other counters choose are other symbols. Other ways could overlap."""
        ways = self._ways.setdefault(name, [])
        counters = [[c for c, _ in step] if isinstance(step, tuple) else step for step in way]
        for own, own_counters in ways:
            are_plain = all(isinstance(step, tuple) for step in (*own, *way))
            if own != way and (own_counters == counters or not are_plain or len(own) != len(way)):
                raise UnfitError(f"{name} is indexed in two ways, and its size is not known")
        if (way, counters) not in ways:
            ways.append((way, counters))
        return "'" * ways.index((way, counters))

    def _renamed(self, stream: Form, mark: str, place: tuple[int, ...], is_array: bool) -> Form:
        coefficients: dict[Part, Term] = {}
        for part, term in stream.coefficients.items():
            if part:
                name = plain_name("_".join([part[0] + mark, *map(str, place)]))
                self.named(
                    name,
                    replace(
                        self.origins[part[0]], is_array=is_array, is_column=None, parent=part[0]
                    ),
                )
            coefficients[part and (name, part[1])] = term
        return Form(coefficients)


def lattice_of(steps: list[Term]) -> tuple[Generators, Term]:
    """A reduced basis of what the numbers generate, with its first of length 1, and the factor."""
    basis: list[Term] = []
    for step in steps:
        basis = _reduced([*basis, step])
    if not basis:
        raise UnfitError("all of its values are the same")
    scale = (basis[0] * basis[0].conjugate()).sqrt()
    units = [sign * step / scale for step in basis for sign in (1, -1)]
    if len(basis) == 2:
        units += [sign * (units[0] + other) for other in units[2:] for sign in (1, -1)]
    shortest = [unit for unit in units if abs(complex(unit)) < 1 + 1e-9]
    first = min(shortest, key=lambda unit: abs(cmath.phase(complex(unit)) - 1e-6))
    ratios = [(complex(unit / first), unit) for unit in units]
    seconds = [unit for z, unit in ratios if z.imag > 1e-9 and -0.500001 < z.real < 0.499999]
    generators = (first, *seconds[:1])
    known = (own for own in (INTEGERS, GAUSSIAN, EISENSTEIN) if same(own, generators))
    return next(known, generators), scale


def same(first: Generators, second: Generators) -> bool:
    return all(contains(first, z) for z in second) and all(contains(second, z) for z in first)


def contains(generators: Generators, number: Term) -> bool:
    """To the 300 bits of the terms' balls."""
    return is_zero(_remainder(number, generators))


def is_zero(number: Value) -> bool:
    return bool(Term.of(number).ball.contains(0))


def _remainder(number: Term, generators: Generators | list[Term]) -> Term:
    columns = np.array([[complex(g).real, complex(g).imag] for g in generators]).T
    z = complex(number)
    factors = np.rint(np.linalg.lstsq(columns, [z.real, z.imag], rcond=None)[0])
    for generator, factor in zip(generators, factors, strict=True):
        number -= generator * int(factor)
    return number


def _reduced(steps: list[Term]) -> list[Term]:
    """Euclid's algorithm in the plane. Where it does not end soon, the numbers make no lattice."""
    for _ in range(12):
        steps = sorted((s for s in steps if not is_zero(s)), key=lambda s: abs(complex(s)))
        if len(steps) < 2:
            return steps
        rest = _remainder(steps[1], steps[:1])
        if abs(complex(rest)) < abs(complex(steps[1])) * (1 - 1e-9):
            steps[1] = rest
        elif len(steps) == 2:
            return steps
        else:
            steps[2] = _remainder(steps[2], steps[:2])
    raise UnfitError("the points of this constellation lie in no lattice")
