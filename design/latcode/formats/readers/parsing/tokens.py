"""The words and marks of scripts and listings, as MATLAB, Mathematica and C spell them."""

import re
from typing import NamedTuple

from latcode.formats.readers.parsing.tree import Sentence

_MARKS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "\xa0": " ", "\u202f": " ", "\u200b": "", "\f": "\n"}
    | {"ⅈ": "I", "π": "pi", "“": '"', "”": '"', "‘": "'", "’": "'", "∗": "*", "²": "^2"}
)
_SAME = {":=": "=", "!=": "~=", "†": "'", "\\[ConjugateTranspose]": "'"}
_SAME |= {"\\[Conjugate]": "^*", "\\[Transpose]": ".'", "\\[ImaginaryI]": "I"}
# NumPy pads the real part when it prints, which would otherwise read as two entries.
_NUMPY_PADDING = re.compile(r"(\.\d*(?:e[-+]\d+)?) +(?=[-+]\d+\.\d*(?:e[-+]\d+)? *j)")
_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]*+)(?:
        (?P<number>(?:[0-9]+\.(?!\.\.|[*/^'](?!\^))[0-9]*|\.[0-9]+|[0-9]+)(?:`+[0-9.]*)?
            (?:(?:[edED]|\*\^)[-+]?[0-9]+)?)
      | (?P<name>[^\W\d]\w*|\\\[[A-Za-z]+\])
      | (?P<join>(?:\.\.\.[^\n]*|\\[^\S\n]*)\n)
      | (?P<postfix>//\ *(?:Conjugate|Transpose|ConjugateTranspose|Reverse|Re|Im|Abs|Inverse)\b)
      | (?P<comment>(?<!\^)\(\*(?!\))(?s:.*?)(?:\*\)|\Z) | /\*(?s:.*?)(?:\*/|\Z)
            | [%\#]\{[^\S\n]*\n(?s:.*?)(?:^[^\S\n]*[%\#]\}|\Z) | (?:\#|%|//|\\\\)[^\n]*)
      | (?P<string>(?<![\])}\w.'])(?:"[^"\n]*+"|'(?:[^'\n]|'')*+'))
      | (?P<mark>\*\*|\.[*/^'\\]|\^\*|[-+:*/=~!<>^]=|&&|\|\||\n|\S)
    )""",
    re.X | re.M,
)


class Token(NamedTuple):
    """`spaced` says that a space stands before it."""

    kind: str
    text: str
    line: int
    spaced: bool = False


def tokenize(text: str, line: int = 1) -> tuple[list[Token], list[Sentence]]:
    """The tokens and the comments. A line that holds only a comment does not count as blank."""
    plain = re.sub(r"Subscript\[(\w+), *(\w+)\]", r"\1_\2", text.translate(_MARKS))
    plain = re.sub(r"(?m)^>>+(?: ?\w+ *$)?", "", _squeezed(plain))
    if ";" not in plain and "[[" in plain:
        plain = _NUMPY_PADDING.sub(r"\1", plain)
    tokens: list[Token] = []
    comments, follows_gap, is_comment_line = [], False, False
    for match in _TOKEN.finditer(plain):
        kind = match.lastgroup or ""
        word = match[kind]
        if kind == "comment":
            comments.append(Sentence(word, line))
            is_comment_line = not tokens or tokens[-1].text == "\n"
        elif kind != "join" and not (is_comment_line and word == "\n"):
            same = _SAME.get(word, word)
            own = "mark" if same in ("'", ".'", "^*") else kind
            tokens.append(Token(own, same, line, follows_gap or bool(match["space"])))
        is_comment_line &= kind == "comment"
        follows_gap = kind in ("comment", "join")
        line += word.count("\n")
    return [*tokens, Token("end", "", line, True)], comments


def _squeezed(text: str) -> str:
    return re.sub(r"[^\S\n]{2,}", " ", text)
