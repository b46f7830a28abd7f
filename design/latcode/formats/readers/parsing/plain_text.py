"""Text as people type it, made fit for the parser of scripts. Every line keeps its number."""

import re
from itertools import groupby

from latcode.formats.readers.parsing.scripts import parse_expression
from latcode.formats.readers.parsing.tree import ReadError, Relation, Sentence

LONGEST_LINE = 2000

COMMENT = re.compile(r"(?<!\^)\(\*(?s:.*?)(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)|(?:#|%|//)[^\n]*")
_DRAWN_ROW = re.compile(
    r"(?P<head>[^|\[(⎡⎢⎣⎛⎜⎝│]*(?:\([^()]*\) *=[^|\[]*)?)(?P<edge>[|\[(⎡⎢⎣⎛⎜⎝│])"
    r"(?P<entries>[^|\[\];]*)[|\])⎤⎥⎦⎞⎟⎠│](?P<tail>[ ,.]*|  .*)"
)
_TITLE = re.compile(r"\s*+[^\W\d_]{2}(?![\w.]*\()[^=\[{]*")
_WORDS = re.compile(
    r"\s*+[^\W\d_]{2,}+[,:.]? ++[^\W\d_]++[,:.]?(\s|$)|.*\b[a-z]{3,}+,? [a-z]{2,}+\b"
)
_LEAD_IN = re.compile(r"(?i)\s*+(where|with|here|let|and)\b(?! *=)")
_CODE = re.compile(
    r"\s*+(function|classdef|for(?= *\(?\w+ *=)|if|elseif|while|switch|case|syms|static|const"
    r"|double|methods|properties|end|try|clear|load)\b|.*; *$|.*\(\*|.*\*\)"
    r"|(?i:\s*+(?:\w+\.)?(?:(?:sqrt|exp|cos|sin|complex|conj|array|cat|kron|(?:blk)?diag|eye)"
    r"\s*[(\[]|(?:nan|inf|pi)\b))"
)
_BETWEEN = re.compile(
    r"(?i)\b(?:where|with|and|let|here|is|be|that|to)\b|:(?!=)|,(?![^(\[]*[)\]])|\. "
)


def with_drawn_matrices(lines: list[str], is_matlab: bool) -> list[str]:
    """Rows that each stand between bars or brackets become one matrix."""
    found: list[str] = []
    matches = [(line, _DRAWN_ROW.fullmatch(line) if len(line) < 400 else None) for line in lines]
    for _, group in groupby(matches, lambda pair: pair[1] and pair[1].end("edge")):
        pairs = list(group)
        rows = [match for _, match in pairs if match]
        heads = [row["head"] for row in rows if row["head"].strip()]
        is_named = len(heads) == 1 and "=" in heads[0]
        is_barred = rows and rows[0]["edge"] not in "[("
        is_drawn = (is_named or not heads) if is_barred else (is_named and not is_matlab)
        if len(rows) < 2 or not is_drawn:
            found += [line for line, _ in pairs]
            continue
        texts = [row["entries"] for row in rows]
        # Where wide gaps part the entries, single spaces do not.
        cells = [re.split(r"\s{2,}|\t", text.strip()) for text in texts]
        if len({len(row) for row in cells}) == 1 and len(cells[0]) > 1 and "," not in texts[0]:
            texts = [", ".join(f"({cell})" for cell in row) for row in cells]
        tail = re.sub(r"\(\d+\)", "", " ".join(row["tail"].strip(" ,.") for row in rows))
        found += ("".join(heads) + "[" + ";\n".join(texts) + "] " + tail.strip()).split("\n")
    return found


class Prose:
    """`lines` are the text without its lines of words, but with the definitions in them."""

    def __init__(self, lines: list[str], only_title: bool) -> None:
        self.lines: list[str] = []
        self.sentences: list[Sentence] = []
        self.relations: list[Relation] = []
        self.has_definitions = False
        depth, is_first, last = 0, True, -1
        for number, line in enumerate(lines, start=1):
            code = COMMENT.sub("", line[:LONGEST_LINE])
            is_words = bool((is_first and _TITLE.fullmatch(code)) or _LEAD_IN.match(code))
            is_words |= not only_title and depth <= 0 and bool(_WORDS.match(code))
            if is_words and not _CODE.match(code):
                goes_on = last == number - 1 and len(self.sentences[-1].text) < LONGEST_LINE
                before = self.sentences.pop() if goes_on else Sentence("", number)
                self.sentences.append(before._replace(text=f"{before.text}\n{line}"))
                line = code = "; ".join(self._definitions(code, number))
                last = number
            elif re.fullmatch(r"\s*+([-=*_])\1{2,}+\s*", line):
                line = ""
            is_first &= not code.strip()
            depth += sum(map(code.count, "[{(")) - sum(map(code.count, "]})"))
            self.lines.append(line)

    def _definitions(self, words: str, line: int) -> list[str]:
        found = []
        for piece in _BETWEEN.split(words + " "):
            left, sign, right = (part.strip() for part in piece.partition("="))
            if sign and re.fullmatch(r"[^\W\d]\w*(\([\w, ]*\))?", left):
                found.append(piece.strip())
                self.has_definitions = True
            elif sign:
                try:
                    sides = parse_expression(left, line), parse_expression(right, line)
                except ReadError:
                    continue
                self.relations.append(Relation(*sides, Sentence(piece, line)))
        return found
