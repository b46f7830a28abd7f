"""The data of a simulation: from which set a call or a table draws its symbols."""

import re
from dataclasses import replace

import numpy as np

from latcode.algebra.fields.terms import PI, Term
from latcode.formats.readers.evaluation.arithmetic import Value
from latcode.formats.readers.evaluation.arrays import Arrays, Item, Span, UnfitError
from latcode.formats.readers.evaluation.forms import Form, NotLinearError, symbols_in
from latcode.formats.readers.evaluation.symbols import (
    EISENSTEIN,
    GAUSSIAN,
    INTEGERS,
    Origin,
    Symbols,
    contains,
    lattice_of,
)
from latcode.formats.readers.parsing.tree import Node

LARGEST_TABLE = 1024

_MODULATORS = [("qam|qpsk", GAUSSIAN), ("pam|bpsk", INTEGERS), ("hex(?!2)", EISENSTEIN)]
_WHOLE_DRAWS = {"randi", "randint", "integers", "randperm", "unidrnd", "randrange", "binomial"}
_NOISE = {"randn", "rand", "standard_normal", "normal", "random", "uniform", "gauss", "normrnd"}
ROUNDINGS = {"round", "floor", "ceil", "fix", "sign", "mod", "int", "astype", "bi2de", "bit2int"}
ROUNDINGS |= {"de2bi", "int2bit", "packbits", "bitxor", "xor", "bin2gray", "logical"}
_SOURCES = r"modul|mod$|map|symbol|constel|source|^load|read|^input$|^crandn$"


def drawn_by(
    word: str, call: Node, values: list[Value], symbols: Symbols, arrays: Arrays, is_own: bool
) -> Origin | None:
    """None if the function is no source of symbols. The text's own is known by its name alone."""
    names = symbols_in(values)
    # A function of symbols is no source of them, since we do not know what it does.
    takes_symbols = any(len(symbols.origins[name].generators) == 2 for name in names)
    if takes_symbols or re.search("demod|demap|rot|detect|decod|precod", word):
        return None
    is_column = getattr(values[0], "is_column", None) if values else None
    origin = Origin(call.line, is_array=symbols.is_array(values), is_column=is_column)
    for pattern, generators in _MODULATORS:
        if re.search(pattern, word):
            return replace(origin, generators=generators)
    if is_own:
        return None
    if word == "pskmod":
        return replace(origin, generators=_phases(values))
    if word in ("choice", "randsrc", "datasample", "randsample"):
        return _chosen(word, values, arrays, call.line)
    if word in _WHOLE_DRAWS or word in _NOISE:
        return _random(word, call)
    if word in ROUNDINGS:
        is_real = all(_is_real(value) for value in values if isinstance(value, Form))
        return (
            replace(origin, generators=INTEGERS)
            if is_real and symbols.are_integers(values)
            else None
        )
    # A mapper or a file gives symbols of which we know nothing.
    is_entry = not arrays.is_python and values and not names and not isinstance(values[0], str)
    takes_bits = all(symbols.origins[n].is_drawn or re.search("bit|^b$|msg|idx", n) for n in names)
    return origin if re.search(_SOURCES, word) and takes_bits and not is_entry else None


def drawn_from(name: str, table: Value, items: list[Item], symbols: Symbols, line: int) -> Form:
    """An entry of a constellation, chosen at random or by a loop."""
    moving = (np.ravel(item.first if isinstance(item, Span) else item) for item in items)
    index = next(own for entries in moving for own in entries if isinstance(own, Form))
    no_draw = NotLinearError(f"an index of {name} that depends on {index.names[0]}", index)
    if len(items) > 1 or items[0] is not index or not 1 < table.size == max(table.shape):
        raise no_draw
    try:
        origin = replace(_table(table, line), is_array=symbols.is_array(index), is_drawn=True)
    except UnfitError as error:
        raise (error if symbols.are_integers(index) else no_draw) from None
    if all(own.startswith("#") for own in index.names):
        return symbols.drawn(origin)
    shift = complex(index.coefficients.get(None, 0)).real
    return symbols.named(f"#{name}({','.join(index.names)}{shift:+g})", origin)


def _chosen(word: str, values: list[Value], arrays: Arrays, line: int) -> Origin:
    """From a table, or else from the first whole numbers."""
    numbers = [complex(value) for value in values if isinstance(value, Term)]
    given = values[2:] if word == "randsrc" else values[:1]
    tables = [own for own in given if isinstance(own, list | np.ndarray) and np.size(own) > 1]
    is_array = len(numbers) > (0 if tables else 1) and set(numbers) != {1}
    if tables:
        return replace(_table(arrays.numeric(tables[0]), line), is_array=is_array)
    if all(isinstance(own, Term) for own in given):
        return Origin(line, INTEGERS, is_array=is_array)
    if not isinstance(given[0], Form):
        raise UnfitError("the constellation that it is chosen from cannot be read")
    return Origin(line, is_array=is_array)


def _random(word: str, call: Node) -> Origin:
    bounds = {"randi": 1, "unidrnd": 1, "randn": 0, "rand": 0, "standard_normal": 0}.get(word, 2)
    in_order = [node for node in call.parts[1:] if node.kind != "keyword"]
    sizes = [node for node in call.parts[1:] if node.text == "size"] + in_order[bounds:]
    ones = [node.text == "1" for node in sizes]
    is_column = ones[1] if ones in ([True, False], [False, True]) else None
    origin = Origin(call.line, INTEGERS, is_noise=word in _NOISE)
    return replace(origin, is_array=not all(ones), is_column=is_column)


def _is_real(form: Form) -> bool:
    return all(term.ball.imag.contains(0) for term in form.coefficients.values())


def _table(table: Value, line: int) -> Origin:
    points = [Term.of(point) for point in np.ravel(table)[:LARGEST_TABLE]]
    generators, scale = lattice_of([point - points[0] for point in points])
    # The points ±1 and ±i lie in Z[i], although their differences lie in a turned copy of it.
    if len(points) == 4 and all(contains(GAUSSIAN, z) and abs(complex(z)) == 1 for z in points):
        return Origin(line, GAUSSIAN)
    return Origin(line, generators, scale / 2)


def _phases(values: list[Value]) -> tuple[Term, ...]:
    """Of pskmod(data, M, offset), only two and four phases lie in a lattice."""
    order, offset = [*values[1:3], Term.of(0), Term.of(0)][:2]
    if isinstance(offset, str) or (isinstance(offset, np.ndarray) and not offset.size):
        offset = Term.of(0)
    if not (isinstance(order, Term) and isinstance(offset, Term)):
        raise UnfitError("the order or the offset of this PSK constellation is not known")
    if complex(order) not in (2, 4):
        raise UnfitError(f"the points of {complex(order).real:g}-PSK lie in no lattice")
    turns = [(offset + PI * 2 * k / order) * 1j for k in range(int(complex(order).real))]
    return _table([turn.exp() for turn in turns], 0).generators
