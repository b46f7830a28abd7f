"""Single numbers as people type them, in a cell or an option."""

import re

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import FLOATS, Floats, Value
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.state import Task
from latcode.formats.readers.parsing.scripts import parse_expression
from latcode.formats.readers.parsing.tree import Block, Program
from latcode.runtime.errors import InputError, quoted

_PLAIN = re.compile(r"[-+]?(\d{1,50}(\.\d{0,50})?(e[-+]?\d{1,2})?)", re.ASCII | re.I)
_NO_PROGRAM = Program("plain", Block([]))


def parse_number(text: str, arithmetic: Floats = FLOATS) -> tuple[Value, list[str]]:
    """One entry, and the decimals in it."""
    if plain := _PLAIN.fullmatch(text):
        value = arithmetic.number(plain[1])
        return 0 - value if text[0] == "-" else value, [plain[1]] if plain[2] else []
    try:
        evaluator = Evaluator(_NO_PROGRAM, Task(arithmetic))
        value = evaluator.numeric(parse_expression(text.strip()), evaluator.top.end)
        if not isinstance(value, np.ndarray):
            return value, evaluator.decimals
    except InputError:
        pass
    raise InputError(f"{quoted(text)} is not a number")


def parse_numbers(text: str, what: str) -> list[complex]:
    """Numbers between commas, or else between spaces.

    >>> parse_numbers("(1, -1/2, 2 + i)", "h"), parse_numbers("1 -2", "h")
    ([(1+0j), (-0.5+0j), (2+1j)], [(1+0j), (-2+0j)])
    """
    inner = re.sub(r"^[\[{](.*)[\]}]$|^\(([^()]*)\)$", r"\1\2", text.strip())
    cells = re.split("[,;]", inner) if re.search("[,;]", inner) else inner.split()
    try:
        return [parse_number(cell)[0] for cell in cells or [""]]
    except InputError as error:
        raise InputError(f"{what} must be numbers between commas: {error}") from None
