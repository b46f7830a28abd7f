"""Reading a basis file. Its content, not its name, tells the format."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.codes.code import Code
from latcode.formats.readers.codewords.codeword import (
    Codeword,
    Settings,
    parse_settings,
    read_codeword,
)
from latcode.formats.readers.codewords.picking import NoCodewordError, example_symbols
from latcode.formats.readers.evaluation.arithmetic import EXACT, FLOATS, Floats
from latcode.formats.readers.evaluation.evaluator import has_free_names
from latcode.formats.readers.json_file import read_json_basis
from latcode.formats.readers.mat import read_mat
from latcode.formats.readers.matrix import EPSILON, MatrixContent, matrix_content
from latcode.formats.readers.npz import read_numpy
from latcode.formats.readers.parsing.languages import MAXIMUM_TEXT, is_latex, programs_of
from latcode.formats.readers.parsing.tree import Program
from latcode.formats.readers.shapes import WHOLE, Reading, Shape
from latcode.formats.readers.table import has_decimal_commas, has_header, read_csv
from latcode.formats.readers.text import catalogue_section, read_text_basis
from latcode.lattices.exact import LARGEST_DENOMINATOR
from latcode.runtime.errors import InputError, quoted
from latcode.runtime.files import Source, decode_text, parse_json, read_bytes
from latcode.runtime.notes import note

Reader: TypeAlias = Callable[[Floats], Reading]

_OCTAVE = (b"Octave-1-", b"\x89HDF", b"# Created by Octave")


@dataclass(frozen=True)
class EntryContent:
    """The file is a catalog entry, which the catalog reads."""

    data: dict[str, Any]


@dataclass(frozen=True)
class Options:
    """How to read a code: its `shape`, its parameters' values, and whether rows are time slots.

    `pick` is the name or the number of one codeword among several.
    """

    shape: Shape | None = None
    settings: Mapping[str, Term] = field(default_factory=dict)
    transpose: bool = False
    pick: str | None = None


def read_file(path: Path, options: Options) -> Code | EntryContent:
    content = read_any(path, options)
    assert not isinstance(content, MatrixContent)
    return content


def read_any(path: Path, options: Options) -> Code | EntryContent | MatrixContent:
    """Only with the shape WHOLE can it be one matrix."""
    data = read_bytes(path)
    with _naming(path):
        reader = _reader(data, path, options)
        if isinstance(reader, EntryContent):
            return reader
        content = _content(reader, path.stem, options)
        words = path.name.encode() + b" " + data[:2000].replace(b"\0", b"")
        says_gram = re.search(rb"(?i)(?<![a-z])gram", words) and b"%BASIS" not in words
        if says_gram and isinstance(content, MatrixContent):
            return replace(content, kind="gram")
        return content


def is_typed(source: object) -> TypeGuard[str]:
    """Whether it is the text of a matrix, and not a label or a file's name."""
    is_text = isinstance(source, str) and not os.path.isfile(source)
    return is_text and bool(
        re.search(
            r"(?s)\A[^\[{]*+.[^,;&\s]*+.+[\]}]|\A\[.*\]|\A[^=]*+=.*;|\S[^\S\n]*+\n\s*+\S",
            str(source),
        )
    )


def has_symbols(text: str) -> bool:
    try:
        return _Text(text, Options(WHOLE)).may_have_symbols()
    except InputError:
        return False


def read_typed_code(text: str, options: Options) -> Code:
    with _naming(quoted(text)):
        code = _content(_Text(text, options), "codeword", options)
    assert isinstance(code, Code)
    return code


class Parametric:
    """A codeword or a script that is read again for each value of its parameters."""

    def __init__(self, source: Source, options: Options) -> None:
        if is_typed(source):
            self.text, self.label, self.place = _Text(source, options), "codeword", quoted(source)
        else:
            path = Path(source).expanduser()
            self.text = _Text(decode_text(read_bytes(path), path), options, path.suffix.lower())
            self.label, self.place = _printable(path.stem), str(path)
        self.settings = options.settings

    def code(self, values: Settings, says_how: bool = False) -> Code:
        """In floats, which is quick."""
        settings = {**self.settings, **parse_settings(values)}
        options = self.text.options = replace(self.text.options, settings=settings)
        with _naming(self.place):
            if (word := self.text.codeword()) is not None:
                for remark in (*word.remarks, word.description()) if says_how else ():
                    note(f"Read {self.label!r} {remark}.")
                return word.numeric_code(self.label)
            basis = self.text(FLOATS).basis
            return Code(basis.swapaxes(1, 2) if options.transpose else basis, self.label)


def read_typed_matrix(text: str) -> MatrixContent:
    reader = _Text(text, Options(WHOLE))
    return matrix_content(reader(FLOATS), _exactly(reader), "lattice")


@dataclass
class _Text:
    """A reader of scripts, which alone can have parameters and symbols."""

    text: str
    options: Options
    suffix: str = ""
    _floats: Reading | None = None

    @cached_property
    def programs(self) -> list[Program]:
        return programs_of(catalogue_section(self.text)[0], self.suffix)

    def __call__(self, arithmetic: Floats) -> Reading:
        if arithmetic is FLOATS and self._floats:
            return self._floats
        program = next((own for own in self.programs if own.body.statements), self.programs[0])
        options = self.options
        return read_text_basis(self.text, program, options.shape, arithmetic, options.settings)

    def may_have_symbols(self) -> bool:
        return any(has_free_names(program, self.options.settings) for program in self.programs)

    def codeword(self) -> Codeword | None:
        """None if the text gives its basis as matrices of numbers."""
        options, self._floats, failure = self.options, None, None
        has_symbols = self.may_have_symbols()
        has_basis = any("basis" in own.body.writers for own in self.programs)
        if options.pick is None and (has_basis or not has_symbols):
            try:
                self._floats = self(FLOATS)
                return None
            except InputError as error:
                failure = error
        # Without free names, it can only be a codeword whose symbols have values as an example.
        if failure and not has_symbols and not any(map(example_symbols, self.programs)):
            raise failure
        try:
            return read_codeword(self.programs, options.settings, options.transpose, options.pick)
        except InputError as error:
            if failure and not has_symbols:
                raise failure from None
            if options.pick is not None or not isinstance(error, NoCodewordError):
                raise
            return None


@contextmanager
def _naming(source: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        named = str(error).startswith(str(source))
        raise (error if named else InputError(f"{source}: {error}")) from None


def _content(reader: Reader, name: str, options: Options) -> Code | MatrixContent:
    if isinstance(reader, _Text):
        if (word := reader.codeword()) is not None:
            return _from_codeword(word, _printable(name))
    elif options.settings or options.pick is not None:
        raise InputError("only a codeword or a script has parameters to set or a matrix to pick")
    with np.errstate(all="ignore"):
        reading = reader(FLOATS)
    label = _printable(reading.label or name)
    if options.shape == WHOLE and len(reading.basis) == 1:
        return matrix_content(reading, _exactly(reader), label)
    code = _code(reading, reader, label)
    return Code(code.basis.swapaxes(1, 2), label, code.uncertainty) if options.transpose else code


def _from_codeword(word: Codeword, label: str) -> Code:
    code, exactness = word.code(label)
    for remark in (*word.remarks, f"{word.description()}. {exactness}"):
        note(f"Read {label!r} {remark}.")
    return code


def _printable(name: str) -> str:
    return "".join(filter(str.isprintable, name[:100]))


def _reader(data: bytes, path: Path, options: Options) -> Reader | EntryContent:
    suffix, shape = path.suffix.lower(), options.shape
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x93NUMPY")):
        return partial(read_numpy, data, shape)
    if re.match(rb"MATLAB \d\.\d MAT-file", data):
        return partial(read_mat, data, shape)
    is_binary = data.startswith(b"\x1f\x8b") or b"\0\0\0" in data[:20]
    if data.startswith(_OCTAVE) or (suffix == ".mat" and is_binary):
        raise InputError("this format of Octave or MATLAB is not read; save it with the option -v7")
    if len(data) > MAXIMUM_TEXT:
        raise InputError(f"it is larger than the limit of {MAXIMUM_TEXT >> 20} MiB for text")
    text = decode_text(data, path)
    if re.search(r"\balginit\(", text):
        raise InputError("a GP export is not read back; use the label or another format")
    if is_latex(text, suffix) or suffix in (".md", ".rst", ".py"):
        return _Text(text, options, suffix)
    if suffix == ".json" or re.match(r'\s*\{\s*"', text):
        content = parse_json(text, path)
        if isinstance(content, dict) and "construction" in content:
            return EntryContent(content)
        return lambda arithmetic: read_json_basis(
            content if arithmetic is FLOATS else json.loads(text, parse_float=Decimal),
            shape,
            arithmetic,
        )
    is_table = suffix in (".csv", ".tsv") and not re.search(r"[\[{]", text)
    if is_table or has_header(text) or has_decimal_commas(text):
        return partial(read_csv, text, shape)
    return _Text(text, options, suffix)


def _exactly(reader: Reader) -> Reading | None:
    """None where only floats can hold the numbers, as with NaN or 1e-9999."""
    try:
        return reader(EXACT)
    except (InputError, OverflowError):
        return None


def _code(reading: Reading, reader: Reader, label: str) -> Code:
    code = Code(reading.basis, label, reading.uncertainty)
    for remark in reading.remarks:
        note(f"Read {label!r} {remark}.")
    if code.uncertainty or _floats_hold(reading, _exactly(reader)):
        return code
    return Code(reading.basis, label, EPSILON * float(np.abs(reading.basis).max()))


def _floats_hold(floats: Reading, exact: Reading | None) -> bool:
    """False if a float passes for a simple fraction that the file's number may not be."""
    if exact is None or exact.basis.shape != floats.basis.shape:
        return False
    is_rational, all_simple = True, True
    for value, term in zip(floats.basis.ravel().tolist(), exact.basis.flat, strict=True):
        real, imaginary = _simple(value.real), _simple(value.imag)
        if real is None or imaginary is None:
            all_simple = False
            continue
        difference = Term.of(term) - Term.of(real) - Term.of(imaginary) * 1j
        if not difference.ball.contains(0):
            return False
        is_rational &= difference.parts is not None
    return is_rational or not all_simple


def _simple(number: float) -> Fraction | None:
    near = Fraction(number).limit_denominator(LARGEST_DENOMINATOR)
    return near if float(near) == number else None
