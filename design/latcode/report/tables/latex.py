"""A table as LaTeX floats for `\\input`. They span both columns of a paper, and need no package."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Literal

# A float cannot break across pages, so a long table becomes several. These are cautious guesses
# of what a page holds in small type.
LINES_A_FLOAT = 54
CHARACTERS_A_LINE = 115
POINTS_A_CHARACTER, POINTS_BETWEEN_COLUMNS = 4.1, 6
FLOATS_IN_A_ROW = 12

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_FROM_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SIGNS = {
    "γ": r"\gamma",
    "δ": r"\delta",
    "η": r"\eta",
    "σ": r"\sigma",
    "ζ": r"\zeta",
    "·": r"\cdot",
    "×": r"\times",
    "≤": r"\le",
    "≥": r"\ge",
    "±": r"\pm",
    "√": r"\surd",
    "−": "-",
    "⁺": "^{+}",
    "|": "|",
    "<": "<",
    ">": ">",
}
_ESCAPES = {c: f"\\{c}" for c in "#$%&_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
_ESCAPES |= {sign: f"${command}$" for sign, command in _SIGNS.items()}


@dataclass(frozen=True)
class Cell:
    """A `formula` is spelt as in the terminal: x^2 + 3*y, Q(√−3), 2^8·3^12 or 1.5e-07."""

    text: str
    kind: Literal["words", "formula", "label"] = "words"
    is_marked: bool = False

    @property
    def pretty(self) -> str:
        """With raised exponents, for a page that has no formulas."""
        if self.kind != "formula":
            return _raised(self.text)
        text = _with_powers_of_ten(self.text).replace("*", "")
        text = re.sub(r"(\d+/\d+)(?=[xy])", r"(\1)", text)
        return _raised(text).replace("-", "−")


@dataclass(frozen=True)
class Column:
    """With a `share`, in percent of the width that the other columns leave, its cells break into
    lines."""

    heading: Cell
    share: int | None = None
    is_number: bool = False


def latex_floats(
    title: str, columns: Sequence[Column], rows: Sequence[Sequence[Cell]], legend: str
) -> str:
    taken = _points_taken(columns, rows)
    room = CHARACTERS_A_LINE - taken / POINTS_A_CHARACTER
    parts: list[list[Sequence[Cell]]] = [[]]
    used = ceil(len(legend) / CHARACTERS_A_LINE) + 2
    for row in rows:
        lines = max(_lines(cell, column, room) for cell, column in zip(row, columns, strict=True))
        if parts[-1] and used + lines > LINES_A_FLOAT:
            parts.append([])
            used = 0
        parts[-1].append(row)
        used += lines
    text = "% Written by latcode. Put it in a paper with \\input; it needs no package.\n"
    for k, part in enumerate(parts):
        caption = title.removesuffix(".") + (", continued." if k else ".")
        text += _float(caption, columns, taken, part, "" if k else legend)
        if (k + 1) % FLOATS_IN_A_ROW == 0:
            text += "% LaTeX can hold only so many floats at once.\n\\clearpage\n"
    return text


def _float(
    caption: str, columns: Sequence[Column], taken: int, rows: Sequence[Sequence[Cell]], legend: str
) -> str:
    def line(cells: Sequence[Cell]) -> str:
        written = (
            ("\\raggedright " if column.share else "") + _latex(cell)
            for cell, column in zip(cells, columns, strict=True)
        )
        return " & ".join(written) + " \\tabularnewline\n"

    layout = ""
    for column in columns:
        if column.share:
            layout += f"p{{{column.share / 100}\\dimexpr\\textwidth-{taken}pt\\relax}}"
        else:
            layout += "r" if column.is_number else "l"
    return (
        "\\begin{table*}[tp]\n"
        f"\\caption{{{_words(caption)}}}\n"
        "\\centering\\scriptsize\\setlength{\\tabcolsep}{3pt}\\renewcommand{\\arraystretch}{1.2}\n"
        f"\\begin{{tabular}}{{@{{}}{layout}@{{}}}}\n\\hline\n"
        f"{line([column.heading for column in columns])}\\hline\n"
        f"{''.join(map(line, rows))}\\hline\n\\end{{tabular}}\n"
        + (f"\\par\\smallskip\\parbox{{\\textwidth}}{{{_words(legend)}}}\n" if legend else "")
        + "\\end{table*}\n"
    )


def _points_taken(columns: Sequence[Column], rows: Sequence[Sequence[Cell]]) -> int:
    """By the columns that have no share, and by all gaps."""
    points = float(POINTS_BETWEEN_COLUMNS * len(columns))
    for k, column in enumerate(columns):
        if not column.share:
            cells = [column.heading, *(row[k] for row in rows)]
            points += POINTS_A_CHARACTER * (max(len(cell.pretty) for cell in cells) + 1)
    return ceil(points)


def _lines(cell: Cell, column: Column, room: float) -> int:
    if not column.share:
        return 1
    return max(ceil(len(cell.pretty) / (column.share / 100 * room)), 1)


def _latex(cell: Cell) -> str:
    if cell.kind == "label":
        return f"\\texttt{{{re.sub('([-.])', _with_a_break, _words(cell.text))}}}"
    if cell.kind == "words" or not cell.text:
        return _words(cell.text)
    formula = f"${_formula(cell.text)}$"
    return f"{{\\boldmath{formula}}}" if cell.is_marked else formula


def _with_a_break(match: re.Match[str]) -> str:
    return f"{match[1]}\\allowbreak{{}}"


def _formula(text: str) -> str:
    text = _with_powers_of_ten(text).replace("*", "")
    text = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", text)
    text = re.sub(r"\^(-?\d+)", r"^{\1}", text)
    text = re.sub("[₀-₉]+", lambda m: f"_{{{m[0].translate(_FROM_SUBSCRIPTS)}}}", text)
    text = re.sub(r"√(−?\d+)", r"\\sqrt{\1}", text).replace("Q", r"\mathbf{Q}")
    text = text.replace(":", "\\colon\\allowbreak")
    return "".join(f"{_SIGNS[c]} " if c in _SIGNS else c for c in text).strip()


def _words(text: str) -> str:
    escaped = "".join(_ESCAPES.get(c, c if c.isascii() and c.isprintable() else "?") for c in text)
    escaped = re.sub(r"\\\^\{\}(\d+)", r"$^{\1}$", escaped)
    return escaped.replace("$\\surd$$-$d", "$\\sqrt{-d}$")


def _raised(text: str) -> str:
    return re.sub(r"\^(-?\d+)", lambda m: m[1].translate(_SUPERSCRIPTS), text)


def _with_powers_of_ten(text: str) -> str:
    return re.sub(r"(?<=\d)e([-+]\d+)", lambda m: f"·10^{int(m[1])}", text)
