"""CSV: one line for each entry under a header, or matrices as plain rows of cells."""

import csv
import io
import re
from dataclasses import replace
from itertools import product

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import FLOATS, Floats, Value
from latcode.formats.readers.matrix import reading_of
from latcode.formats.readers.notation import parse_number
from latcode.formats.readers.shapes import (
    WHOLE,
    Block,
    Numbers,
    Reading,
    Shape,
    basis_from_blocks,
    check_count,
    parse_shape,
)
from latcode.formats.readers.text import MARKED, rounding_of
from latcode.formats.readers.variables import from_generator
from latcode.runtime.errors import InputError

COLUMNS = {
    "symbol": ("matrix", "k", "index", "basis"),
    "antenna": ("row", "tx"),
    "slot": ("column", "col", "time", "timeslot", "t"),
    "real": ("re", "realpart"),
    "imag": ("im", "imaginary", "imaginarypart", "imagpart"),
}
_HEADINGS = {word: name for name, others in COLUMNS.items() for word in (name, *others)}
_DELIMITERS = ";\t|,"
# A spreadsheet's errors, such as #N/A, are cells.
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|sep=)')

Rows = list[tuple[int, list[str]]]


def has_header(text: str) -> bool:
    return any(_header(re.split(f"[{_DELIMITERS}]", line)) for line in text[:4000].split("\n"))


def has_decimal_commas(text: str) -> bool:
    """Whether tabs part cells such as 0,5, as a spreadsheet saves them as text."""
    if re.search(r"[\[{(=]", text) or not re.search(r"\d\t+[-−]?\d", text):
        return False
    lines = [line for line in text.split("\n") if re.match(r'[\s"]*[-−+]?\d', line)]
    cells = [cell for line in lines for cell in line.split("\t") if "," in cell]
    return bool(cells) and all(re.fullmatch(r"[^,]*\d,\d[^,]*([-+]\d+,\d[^,]*)?", c) for c in cells)


def read_csv(text: str, shape: Shape | None, arithmetic: Floats = FLOATS) -> Reading:
    table = _Table(text, arithmetic)
    header = next(
        ((k, found) for k, (_, cells) in enumerate(table.rows[:50]) if (found := _header(cells))),
        None,
    )
    if header is not None:
        basis = table.by_entry(table.rows[header[0] + 1 :], header[1])
        reading = Reading(basis_from_blocks([Block(basis, "the table")], shape))
    elif marked := MARKED.search(text[:2000]):
        whole = table.block([row for row in table.data_rows() if row[1]])
        reading = Reading(from_generator(whole.numbers, parse_shape(marked[2])))
    else:
        has_index = table.drop_index()
        blocks = table.paragraphs()
        for block in blocks:
            if block.unevenness and shape != WHOLE:
                raise InputError(f"{block.place}: {block.unevenness}")
        reading = reading_of(blocks, shape, is_table=not has_index)
        if has_index:
            remark = "without its header and its first column, which numbers the rows"
            reading = replace(reading, remarks=(remark, *reading.remarks))
    return replace(reading, uncertainty=rounding_of(table.decimals), decimals=table.decimals)


class _Table:
    def __init__(self, text: str, arithmetic: Floats) -> None:
        self.arithmetic = arithmetic
        lines = ["#" if _COMMENT.match(line) else line for line in text.split("\n")]
        check_count(len(lines))
        filled = [line for line in lines if line.strip("# ")]
        # With decimal commas a comma is on every line too, so it is tried last.
        self.delimiter = next(
            (d for d in _DELIMITERS if 2 * sum(d in line for line in filled) > len(filled)), ","
        )
        reader = csv.reader(
            io.StringIO("\n".join(lines)), delimiter=self.delimiter, skipinitialspace=True
        )
        try:
            rows = [
                (reader.line_num, [cell.strip() for cell in cells])
                for cells in reader
                if cells != ["#"]
            ]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
        check_count(sum(len(cells) for _, cells in rows) // 5)
        self.rows: Rows = [(line, cells if any(cells) else []) for line, cells in rows]
        self.decimals: list[str] = []

    def number(self, cell: str, line: int) -> Value:
        if re.fullmatch(r"\([\d.]+\)", cell):
            raise InputError(
                f"line {line}: {cell} may be a spreadsheet's negative number; use a sign"
            )
        try:
            value, decimals = parse_number(
                re.sub(r"(?<=\d),(?=\d)", ".", cell) if cell[:1] != "(" else cell, self.arithmetic
            )
        except InputError as error:
            raise InputError(f"line {line}: {error if cell else 'a cell is empty'}") from None
        self.decimals += decimals
        return value

    def by_entry(self, rows: Rows, columns: list[int]) -> Numbers:
        entries: dict[tuple[int, ...], Value] = {}
        width = len(self.rows[-len(rows) - 1][1])
        for line, cells in rows:
            if not cells or _header(cells):
                continue
            if len(cells) <= max(columns) or any(cells[width:]):
                raise InputError(
                    f"line {line}: it has {len(cells)} cells, but the header has {width}"
                )
            values = [self.number(cells[k], line) for k in columns]
            *indices, real, imaginary = map(complex, values)
            if any(index not in range(1000) for index in indices) or real.imag or imaginary.imag:
                raise InputError(
                    f"line {line}: the indices must be small whole numbers, and the parts real"
                )
            if (place := tuple(int(index.real) for index in indices)) in entries:
                raise InputError(f"line {line}: symbol, antenna and slot {place} stand twice")
            is_exact = self.arithmetic is not FLOATS
            entries[place] = (
                values[3] + values[4] * 1j if is_exact else complex(real.real, imaginary.real)
            )
        if not entries:
            raise InputError("it holds no entries below the header")
        ranges = [range(min(*axis, 1), max(axis) + 1) for axis in zip(*entries, strict=True)]
        if missing := next((place for place in product(*ranges) if place not in entries), None):
            raise InputError(f"the entry for symbol, antenna and slot {missing} is missing")
        return np.array([entries[place] for place in product(*ranges)]).reshape(
            [len(r) for r in ranges]
        )

    def drop_index(self) -> bool:
        """pandas and R leave the first cell empty, and number or name the rows below it."""
        filled = [(line, cells) for line, cells in self.rows if cells]
        for k, (_, cells) in enumerate(filled[:50]):
            names = [row[0] for _, row in filled[k + 1 :]]
            is_short = {len(row) for _, row in filled[k + 1 : k + 9]} == {len(cells) + 1}
            is_header = cells[0].lower() in ("", "unnamed: 0", "index") and all(cells[1:])
            is_header |= is_short and len(cells) > 1 and all(c[:1].isalpha() for c in cells)
            is_counted = any(names == [str(j + s) for j in range(len(names))] for s in (0, 1))
            if is_header and names and (is_counted or all(n[:1].isalpha() for n in names)):
                self.rows = [(line, row[1:]) for line, row in self.rows if line > filled[k][0]]
                return True
        return False

    def data_rows(self) -> Rows:
        """All but titles: leading lines that start with a word, and do not go on in numbers."""
        is_word = re.compile(r"(?!sqrt|exp|nan|inf|pi\b)[^\W\d_]{2}", re.I).match

        def is_title(cells: list[str]) -> bool:
            numbers = len(cells) > 1 and all(re.match(r"[-+(]?[.,]?\d", cell) for cell in cells[1:])
            return bool(is_word(cells[0])) and not numbers

        start = next(
            (k for k, (_, cells) in enumerate(self.rows) if cells and not is_title(cells)), 0
        )
        return self.rows[start:]

    def paragraphs(self) -> list[Block]:
        check_count(sum(bool(cell) for _, cells in self.data_rows() for cell in cells))
        groups: list[Rows] = [[]]
        for row in self.data_rows():
            if row[1]:
                groups[-1].append(row)
            else:
                groups.append([])
        return [self.block(group) for group in groups if group]

    def block(self, rows: Rows) -> Block:
        values, unevenness, place = [], None, f"line {rows[0][0] if rows else 1}"
        for line, cells in rows:
            last = max((k for k, cell in enumerate(cells) if cell), default=0)
            values.append([self.number(cell, line) for cell in cells[: last + 1]])
            if len(values[-1]) != len(values[0]) and not unevenness:
                unevenness = f"ragged: a row of {last + 1} follows a row of {len(values[0])}"
                place = f"line {line}"
        numbers = np.concatenate(values) if unevenness else np.array(values)
        return Block(numbers, place, unevenness, tuple(map(len, values)))


def _header(cells: list[str]) -> list[int] | None:
    """Where each of the columns stands, if this line names them all."""
    names = [_HEADINGS.get(re.sub("[^a-z]", "", cell.lower())) for cell in cells]
    return (
        [names.index(name) for name in COLUMNS] if all(name in names for name in COLUMNS) else None
    )
