"""The matrices of numbers that a text lists or computes, and which of them make the basis."""

import re
from dataclasses import dataclass, field

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import Value
from latcode.formats.readers.evaluation.arrays import UnfitError
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.state import Frame, Place
from latcode.formats.readers.parsing import tree
from latcode.formats.readers.parsing.tree import RESULT, Assignment, Function, Node, ReadError
from latcode.formats.readers.shapes import Block, Numbers, from_pairs
from latcode.runtime.errors import InputError, quoted

_ADVICE = "put the basis in one list, named 'basis'"


@dataclass
class _Paragraph:
    """Rows on consecutive lines make one matrix; a blank line starts another."""

    line: int
    is_bare: bool
    rows: list[tuple[Numbers, int]] = field(default_factory=list)

    def block(self) -> Block:
        first = self.rows[0][0]
        lengths = tuple(row.size for row, _ in self.rows) if self.is_bare else ()
        for row, line in self.rows:
            if row.shape != first.shape:
                flat = np.concatenate([row.ravel() for row, _ in self.rows])
                return Block(
                    flat,
                    f"line {line}",
                    f"ragged: a row of {row.size} follows a row of {first.size}",
                    lengths,
                )
        numbers = first if first.ndim > 1 else np.array([row for row, _ in self.rows])
        return Block(from_pairs(numbers), f"line {self.line}", None, lengths)


class Listing:
    """`used` has the names that other statements read. `remarks` says how the basis was chosen."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.program = evaluator, evaluator.program
        self.named: dict[str, Value] = {}
        self.unnamed: list[_Paragraph] = []
        self.lines: dict[str, int] = {}
        self.used: set[str] = set()
        self.remarks: list[str] = []
        try:
            with np.errstate(all="ignore"):
                self._read()
        except RecursionError:
            raise InputError("its definitions nest deeper than can be read") from None

    def _read(self) -> None:
        frame, statements = self.evaluator.top, self.program.body.statements
        names = [name for name in frame.block.writers if name not in self.program.functions]
        if statements and not names and isinstance(function := statements[0], Function):
            frame = self.evaluator.entered(function, function.body, Place(frame, 0))
            names = [*function.results[:1]]
        assignments = frame.block.assignments()
        for own in assignments:
            self.lines.setdefault(own.name, own.line)
            is_shown = own.value.kind == "rows" and len([*own.value.walk()]) == 3
            self.used -= set() if self.program.is_paper else {own.name}
            self.used |= set() if is_shown else own.reads - {own.name}
        for function in self.program.functions.values():
            self.used |= {name for own in function.body.assignments() for name in own.reads}
        # Beside a list named basis, or in a paper, other lines need not be understood.
        names = [name for name in names if name.lower() == "basis"] or names
        if self.program.language == "latex":
            written = {
                own.name
                for own in assignments
                if any(node.kind == "row" for node in own.value.walk())
            }
            names = [name for name in names if name in written or re.fullmatch(r"[A-Z]\d+", name)]
        for name in names:
            if name in ("", RESULT) and frame is self.evaluator.top:
                for position in frame.block.writers[name]:
                    if isinstance(statement := statements[position], Assignment):
                        self._read_unnamed(statement, Place(frame, position))
            elif name in self.lines:
                self._read_named(name, frame)

    def _read_named(self, name: str, frame: Frame) -> None:
        value = self.evaluator.value(Node("name", self.lines[name], name), frame.end)
        if value is None or isinstance(value, str):
            return
        positions = frame.block.writers[name]
        statements = tree.Block([frame.block.statements[position] for position in positions])
        writes = [own for own in statements.assignments() if own.name == name]
        targets, line = [own.target for own in writes if own.target], writes[-1].line
        try:
            if targets and (isinstance(value, list) or np.ndim(value) == 3):
                pages = [
                    0 if page is None else self.evaluator.arrays.numeric(page) for page in value
                ]
                if pages and np.any(pages[-1]) and not all(map(np.any, pages)):
                    raise UnfitError(f"a matrix of {quoted(name)} before this one is missing")
                are_rows = self.program.language == "python" and np.ndim(pages[:1]) < 3
                value = pages if are_rows else [*map(np.atleast_2d, pages)]
            value = self.evaluator.arrays.numeric(value)
        except UnfitError as error:
            raise ReadError(str(error), line) from None
        # To MATLAB, a list of one matrix is that matrix.
        if np.ndim(value) == 2 and any(own.text == "(" and own.parts[3:] for own in targets):
            value = value[None]
        if np.ndim(value) and value.size:
            self.named[name] = value
            self.used |= set() if any(value.flat) else {name}

    def _read_unnamed(self, own: Assignment, place: Place) -> None:
        node, factor, is_open = own.value, None, False
        if node.kind == "*" and node.parts[1].kind == "rows":
            factor, node = self.evaluator.numeric(node.parts[0], place), node.parts[1]
        for entries in [row.parts for row in node.parts] if node.kind == "rows" else [(node,)]:
            # A name alone only shows its value.
            if len(entries) == 1 and entries[0].kind == "name" and entries[0].text in self.lines:
                continue
            items = [(self.evaluator.numeric(entry, place), entry.line) for entry in entries]
            if is_bare := not any(isinstance(item, np.ndarray) for item, _ in items):
                items = [(self.evaluator.arrays.stack(items), items[0][1])]
            for item, line in items:
                if not isinstance(item, np.ndarray):
                    raise ReadError("a number stands beside a list", line)
                if not item.size:
                    raise ReadError("a list is empty", line)
                if not is_open or item.ndim > 1:
                    self.unnamed.append(_Paragraph(line, is_bare))
                self.unnamed[-1].rows.append((item if factor is None else factor * item, line))
                is_open = item.ndim == 1

    def blocks(self) -> list[Block]:
        """A list of matrices, else numbered names in their order, else all as written."""
        used, named = self.used, self.named
        lists = [name for name, value in named.items() if value.ndim > 2]
        final = [name for name in lists if name.lower() == "basis"] or [
            name for name in lists if name not in used
        ]
        if not self.unnamed and (pairs := self._dispersion(named, final or lists)):
            return [pairs]
        if len(final or lists) > 1:
            raise InputError(f"it holds several lists of matrices; {_ADVICE}")
        unnamed = [paragraph.block() for paragraph in self.unnamed]
        if unnamed and named.keys() <= used:
            return unnamed
        if unnamed:
            raise InputError(f"{unnamed[0].place}: named and unnamed matrices are mixed; {_ADVICE}")
        chosen = final or lists or self._single_matrices(list(named))
        return [Block(from_pairs(np.atleast_2d(named[n])), f"line {self.lines[n]}") for n in chosen]

    def _dispersion(self, named: dict[str, Value], lists: list[str]) -> Block | None:
        """A linear dispersion code is given as two lists, or as A1, A2, … and B1, B2, …"""
        count = len(named) // 2
        numbered = [[f"{letter}{k + 1}" for k in range(count)] for letter in "AB"]
        if sorted(lists) == ["A", "B"]:
            first, second = named["A"], named["B"]
        elif count and not lists and named.keys() == {*numbered[0], *numbered[1]}:
            first, second = (
                self.evaluator.arrays.stack(
                    [(np.atleast_2d(named[n]), self.lines[n]) for n in names]
                )
                for names in numbered
            )
        else:
            return None
        if first.shape != second.shape or first.ndim != 3:
            raise InputError(f"A and B differ in shape; {_ADVICE}")
        self.remarks.append(
            "as X = Σ Re(s_k)·A_k + i·Im(s_k)·B_k; for another convention, " + _ADVICE
        )
        pairs = np.stack([first, 1j * second], axis=1).reshape(-1, *first.shape[1:])
        return Block(pairs, "A and B")

    def _single_matrices(self, names: list[str]) -> list[str]:
        used = self.used
        unused = [name for name in names if name not in used]
        if len(unused) == 1 and not unused[0][-1].isdigit():
            return unused
        numbered = {
            name: match for name in names if (match := re.fullmatch(r"(.*?)(\d{1,6})", name))
        }
        helpers = {name for name in names if name not in numbered and name in used}
        if len({match[1] for match in numbered.values()}) == 1 and len(numbered) + len(
            helpers
        ) == len(names):
            return sorted(numbered, key=lambda name: int(numbered[name][2]))
        if numbered or helpers:
            listed = ", ".join(quoted(name, 20) for name in names[:6])
            raise InputError(f"it is unclear which of {listed} are basis matrices; {_ADVICE}")
        return names
