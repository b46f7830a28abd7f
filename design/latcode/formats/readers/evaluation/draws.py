"""The data of a simulation: from which set a call or a table draws its symbols."""

import re
from dataclasses import replace

import numpy as np

from latcode.algebra.fields.terms import ONE, PI, Term
from latcode.formats.readers.evaluation.arithmetic import Value
from latcode.formats.readers.evaluation.arrays import Arrays, Item, UnfitError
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
_ROUNDINGS = {"round", "floor", "ceil", "fix", "sign", "mod", "int", "astype", "bi2de", "bit2int"}
_ROUNDINGS |= {"de2bi", "int2bit", "packbits", "bitxor", "xor", "bin2gray", "logical"}
_SOURCES = r"modul|mod$|map|symbol|constel|source|^load|read|^input$|^crandn$"


def drawn_by(
    word: str, call: Node, values: list[Value], symbols: Symbols, arrays: Arrays, is_own: bool
) -> Origin | None:
    """None if the function is no source of symbols. The text's own is known by its name alone."""
    numbers = [complex(v) for v in values if isinstance(v, Term)]
    is_column = getattr(values[0], "is_column", None) if values else None
    origin = Origin(call.line, is_array=symbols.is_array(values), is_column=is_column)
    # A function of symbols is no source of them, since we do not know what it does.
    names = symbols_in(values)
    takes_symbols = any(len(symbols.origins[name].generators) == 2 for name in names)
    if takes_symbols or re.search("demod|demap|rot|detect|decod|precod", word):
        return None
    for pattern, generators in _MODULATORS:
        if re.search(pattern, word):
            return replace(origin, generators=generators)
    if is_own:
        return None
    if word == "pskmod":
        return replace(origin, generators=_phases(values))
    if word in ("choice", "randsrc", "datasample", "randsample"):
        tables = [v for v in values if isinstance(v, list | np.ndarray) and np.size(v) > 1]
        is_table = tables and (word == "randsrc" or any(tables[0] is v for v in values[:2]))
        has_size = len(numbers) > (0 if is_table else 1) and set(numbers) != {1}
        if is_table:
            return replace(_table(arrays.numeric(tables[0]), call.line), is_array=has_size)
        return Origin(call.line, INTEGERS if numbers else (), is_array=has_size)
    if word in _WHOLE_DRAWS or word in _NOISE:
        bounds = {"randi": 1, "unidrnd": 1, "randn": 0, "rand": 0, "standard_normal": 0}.get(word, 2)
        given = [node for node in call.parts[1:] if node.kind != "keyword"]
        sizes = [n for n in call.parts[1:] if n.text == "size"] + given[bounds:]
        is_array = any(node.text != "1" for node in sizes)
        ones = [node.text == "1" for node in sizes]
        is_column = ones[1] if ones in ([True, False], [False, True]) else None
        return Origin(call.line, INTEGERS, ONE, True, word in _NOISE, is_array, "", is_column)
    if word in _ROUNDINGS:
        is_real = all(symbols.are_integers(v) or not symbols_in(v) for v in values)
        is_complex = any(isinstance(v, Form) and not _is_real(v) for v in values)
        return replace(origin, generators=INTEGERS) if names and is_real and not is_complex else None
    is_index = bool(values) and all(isinstance(v, Term) for v in values) and not arrays.is_python
    is_data = all(symbols.origins[n].is_drawn or re.search("bit|^b$|msg|idx", n) for n in names)
    return origin if re.search(_SOURCES, word) and is_data and not is_index and (names or arrays.is_python or not values or isinstance(values[0], str)) else None


def drawn_from(name: str, table: Value, items: list[Item], symbols: Symbols, line: int) -> Form:
    """An entry of a constellation, chosen at random or by a loop."""
    index = items[0]
    if len(items) > 1 or not isinstance(index, Form) or max(table.shape) != table.size or table.size < 2:
        moving = [getattr(item, "first", item) for item in items]
        forms = [own for item in moving for own in np.ravel(item) if isinstance(own, Form)]
        raise NotLinearError(f"an index of {name} that depends on {forms[0].names[0]}", *forms)
    try:
        origin = replace(_table(table, line), is_array=symbols.is_array(index), is_drawn=True)
    except UnfitError:
        if symbols.are_integers(index):
            raise
        raise NotLinearError(f"an index of {name} that depends on {index.names[0]}", index) from None
    if all(own.startswith("#") for own in index.names):
        return symbols.drawn(origin)
    shift = complex(index.coefficients.get(None, 0)).real
    return symbols.named(f"#{name}({','.join(index.names)}{shift:+g})", origin)


def is_discrete(values: list[Value], symbols: Symbols) -> bool:
    """Whether a comparison or a remainder of these values makes random bits."""
    return any(isinstance(value, Form) for value in values) and symbols.are_integers(values)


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
    offset = Term.of(0) if isinstance(offset, str) or not np.size(offset) else offset
    if not (isinstance(order, Term) and isinstance(offset, Term)):
        raise UnfitError("the order or the offset of this PSK constellation is not known")
    if complex(order) not in (2, 4):
        raise UnfitError(f"the points of {complex(order).real:g}-PSK lie in no lattice")
    turns = [(offset + PI * 2 * k / order) * 1j for k in range(int(complex(order).real))]
    return _table([turn.exp() for turn in turns], 0).generators
