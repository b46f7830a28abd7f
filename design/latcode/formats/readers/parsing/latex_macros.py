r"""A text's own macros, and plain TeX's \pmatrix, written out. Lines keep their numbers."""

import re

from latcode.formats.readers.parsing.tree import MAXIMUM_NESTING
from latcode.runtime.errors import InputError

MOST_EXPANSIONS = 100_000
LONGEST_RESULT = 8 << 20

_DEFINITION = re.compile(
    r"\\(?:(?:re|provide)?(?:new)?command|DeclareRobustCommand|(?P<operator>DeclareMathOperator))\*?"
    r"\s*\{?\s*(?P<name>\\[a-zA-Z]+)\s*\}?\s*(?:\[(?P<count>\d)\])?(?:\[(?P<default>[^\]\n]*)\])?"
    r"\s*(?=\{)|\\def\s*(?P<plain>\\[a-zA-Z]+)(?P<marks>(?:#\d)*)\s*(?=\{)"
)
_COMMAND = re.compile(r"\\(?:[a-zA-Z]+|.)")
_WORD = re.compile(r"\\[a-zA-Z]+|\\.|\S", re.S)
_OPTION = re.compile(r"\s*\[([^\]]{0,200})\]")
_MATRIX = (1, None, r"\begin{matrix}#1\end{matrix}")


def expanded(text: str) -> str:
    macros: dict[str, tuple[int, str | None, str]] = {r"\matrix": _MATRIX, r"\pmatrix": _MATRIX}
    pieces, end = [], 0
    while match := _DEFINITION.search(text, end):
        pieces.append(text[end : match.start()])
        body, end = _argument(text, match.end())
        body = rf"\operatorname{{{body}}}" if match["operator"] else body.replace("\n", " ")
        count = int(match["count"] or len(match["marks"] or "") // 2)
        macros[match["name"] or match["plain"]] = count, match["default"], body
        pieces.append("\n" * text.count("\n", match.start(), end))
    # The one that latcode's own documents define only sets a formula.
    macros[r"\fitted"] = 1, None, r"\[#1\]"
    uses = size = 0

    def expand(text: str, depth: int) -> str:
        nonlocal uses, size
        pieces, end = [], 0
        for use in _COMMAND.finditer(text):
            if use.start() < end or use[0] not in macros:
                continue
            pieces.append(text[end : use.start()])
            (count, default, body), end, arguments = macros[use[0]], use.end(), []
            if default is not None:
                option = _OPTION.match(text, end)
                arguments, end = ([option[1]], option.end()) if option else ([default], end)
            while len(arguments) < count:
                argument, end = _argument(text, end)
                arguments.append(argument)
            for k, argument in enumerate(arguments, start=1):
                size += len(argument) * body.count(f"#{k}")
                body = body.replace(f"#{k}", argument) if size <= LONGEST_RESULT else body
            uses, size = uses + 1, size + len(body)
            if uses > MOST_EXPANSIONS or size > LONGEST_RESULT or depth > MAXIMUM_NESTING:
                raise InputError(
                    f"its macros expand past the limit of {MOST_EXPANSIONS} uses, "
                    f"{MAXIMUM_NESTING} levels or {LONGEST_RESULT >> 20} MiB"
                )
            lost_lines = text.count("\n", use.start(), end) - body.count("\n")
            pieces.append(f" {expand(body, depth + 1)} " + "\n" * lost_lines)
        return "".join([*pieces, text[end:]])

    return expand("".join([*pieces, text[end:]]), 0)


def _argument(text: str, start: int) -> tuple[str, int]:
    """A group without its braces, or one command or character, and where it ends."""
    depth, first = 0, start
    for word in _WORD.finditer(text, start):
        if not depth and word[0] != "{":
            return word[0], word.end()
        first = first if depth else word.end()
        depth += (word[0] == "{") - (word[0] == "}")
        if not depth:
            return text[first : word.start()], word.end()
    if depth:
        raise InputError(f"line {text.count(chr(10), 0, start) + 1}: '{{' is never closed")
    return "", len(text)
