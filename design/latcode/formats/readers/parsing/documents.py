"""The sentences of a paper or a page, each with its formulas as commands and characters."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from latcode.formats.readers.parsing.latex_macros import expanded
from latcode.formats.readers.parsing.tokens import Token
from latcode.formats.readers.parsing.tree import Passage, Sentence

MATRICES = {"matrix", "pmatrix", "bmatrix", "Bmatrix", "smallmatrix", "array"}
MATRICES |= {"psmallmatrix", "bsmallmatrix", "pNiceMatrix", "bNiceMatrix"}
OPENERS = {"{": "}", "(": ")", "[": "]", r"\{": r"\}", r"\begin": r"\end"}
RELATIONS = {"=", r"\approx", r"\in", r"\equiv", "<", r"\neq", r"\sim", r"\mapsto"}

_DISPLAYS = "equation|align|aligned|alignat|flalign|gather|gathered|multline|eqnarray|displaymath"
_DISPLAYS += "|split|IEEEeqnarray|math|dmath"
_OPENING = re.compile(rf"\\[\\$]|\$\$?|\\[\[(]|\\begin\s*\{{(?:{_DISPLAYS})\*?\}}")
_MATRIX = re.compile(rf"\\begin\s*\{{({'|'.join(MATRICES)})\*?\}}")
_NO_TEXT = re.compile(
    r"\\begin\{(verbatim|lstlisting|minted|comment|thebibliography|tikzpicture)\}.*?(?:\\end\{\1\}|\Z)"
    r"|\\iffalse\b.*?(?:\\fi\b|\Z)|<!--.*?(?:-->|\Z)|\\end\{document\}.*",
    re.S,
)
_UNSEEN = re.compile(
    rf"\\(?:begin|end)\s*\{{(?:{_DISPLAYS}|subequations)\*?\}}(?:\{{[rclRCL\d]+\}})?"
    r"|(?<=matrix\*\})\[[lcr]\]|(?<=\\\\)\s*\[[-\d.]+ ?[a-z]{2}\]"
    r"|\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom|cline|color|eqno)\{[^{}]*\}"
    r"|\\setlength\{?\\[a-z]+\}?\{[^{}]*\}|\\arraycolsep *=? *[\d.]+[a-z]{2}"
    r"|\\(?:left|right)\s*\.|\\(?:left|right|middle|[bB]igg?[lr]?|(?:display|text|script)style|limits"
    r"|nonumber|notag|hline|hdashline|small|footnotesize|scriptsize|rm|it|ensuremath|boxed|forall"
    r"|IEEEnonumber|IEEEyesnumber|allowbreak)(?![a-zA-Z])|(?<!\\)\\[,;:!> ]|~"
)
_SAME = {"−": "-", "–": "-", "√": r"\sqrt", "ⅈ": "i", "π": r"\pi", r"\otimes": "⊗", r"\_": "_"}
_SAME |= dict.fromkeys([r"\ast", r"\star", "∗", r"\*"], "*") | {r"\prime": "'", r"\colon": ":"}
_SAME |= dict.fromkeys(["·", "×", r"\times"], r"\cdot") | {r"\imath": "i", r"\jmath": "j"}
_SAME |= dict.fromkeys([r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac"], r"\frac")
_SAME |= dict.fromkeys([r"\triangleq", r"\coloneqq", r"\doteq", ":=", r"\defeq"], "=")
_SAME |= dict.fromkeys([r"\lvert", r"\rvert", r"\vert", r"\mid"], "|") | {r"\simeq": r"\approx"}
_SAME |= dict.fromkeys(["∈", r"\subset", r"\subseteq"], r"\in") | {r"\ne": r"\neq"}
_SAME |= dict.fromkeys([">", r"\le", r"\leq", r"\ge", r"\geq", "≤", "≥"], "<")
_SAME |= dict.fromkeys([r"\cr", r"\newline"], "\\\\") | {r"\lbrace": r"\{", r"\rbrace": r"\}"}
_SAME |= dict.fromkeys(
    [r"\ldots", r"\cdots", r"\vdots", r"\ddots", r"\dotsc", "...", "…"], r"\dots"
)
_SAME |= {r"\bf": r"\mathbf", r"\cal": r"\mathcal", r"\notin": r"\neq"}
_TOKEN = re.compile(
    r"\\(?:stackrel|overset)\{(?:[^{}]|\{[^{}]*\})*+\}\s*\{?=\}?(?P<equals>)"
    r"|(?P<side>\\begin|\\end)\s*\{(?P<environment>[^{}]*)\}"
    r"|\\(?:text|textrm|textit|mbox|hbox|intertext)\s*\{(?P<prose>[^{}]*)\}"
    r"|(?P<word>(?:[A-Za-z][a-z]{2,}|[HPQ][A-Z]{2,3}|is|in|of|by|be|we|We|as|to|or|if|If)\b)"
    r"|\\[a-zA-Z]+|\\.|:=|\.\.\.|\d+\.\d+|\n|\S",
    re.S,
)
_BREAK = re.compile(
    r"(?P<section>\\(?:(?:sub)*section|chapter)\b(?:\*?\{[^{}]*\})?|^#+ |^(?:={3,}|-{3,}|~{3,})$)"
    r"|(?P<paragraph>\n[^\S\n]*\n(?=\s{0,20}[A-Z\\*-])|\\item\b)"
    r"|(?<!e\.g)(?<!i\.e)(?<!Eq)(?<!cf)(?<! al)(?<!Fig)[.!?](?=\s|\Z)|\A[^\S\n]*\n(?=[A-Z][a-z]* )",
    re.M,
)
_FUNCTION_WORDS = re.compile(r"\s*(?:Re|Im|diag|conj|exp|cos|sin|arctan|atan|[a-zA-Z])\s*")
_ENDS = {",", ";", "\\\\", r"\quad", r"\qquad", r"\Rightarrow", r"\implies"}
_JOINS = {"=", "+", "-", r"\cdot", "⊗", "/"}

Formula = list[Token]


@dataclass
class Draft:
    """A sentence as its words and its formulas, in their order."""

    line: int
    passage: Passage
    pieces: list[str | Formula] = field(default_factory=list)

    def sentence(self) -> Sentence:
        words = (
            p.replace("$", "") if isinstance(p, str) else f" ${spelled(p)}$ " for p in self.pieces
        )
        lines = tuple(piece[0].line for piece in self.pieces if not isinstance(piece, str))
        return Sentence(" ".join("".join(words).split()), self.line, self.passage, lines)


def has_matrix(text: str) -> bool:
    return bool(re.search(r"\\begin\s*\{\w*([mM]atrix|array)\*?\}|\\p?matrix\s*\{", text))


def spelled(formula: Formula) -> str:
    texts = (f"{t.text}{{{t.kind}}}" if t.text in (r"\begin", r"\end") else t.text for t in formula)
    return re.sub(r" (?![a-zA-Z])|\$", "", "".join(map(_ended, texts)))


def _ended(text: str) -> str:
    return f"{text} " if text[0] == "\\" and text[-1].isalpha() else text


def drafts_of(text: str, has_comments: bool) -> list[Draft]:
    text = re.sub(r"(?<!\\)((?:\\\\)*)%.*", r"\1", text) if has_comments else text
    text = expanded(_NO_TEXT.sub(lambda match: _blank(match[0]), text))
    if (start := text.find(r"\begin{document}")) >= 0:
        text = _blank(text[:start]) + text[start + 16 :]
    parts = list(_parts(text))
    # A pasted matrix needs no dollar signs.
    is_bare = any(_MATRIX.search(part) for part, is_formula in parts if not is_formula)
    drafts, line = [Draft(1, (0, 0, 0))], 1
    for part, is_formula in parts:
        if is_formula or is_bare:
            for piece, own_line in _pieces(part, line, not is_formula):
                _add(drafts, piece, own_line)
        else:
            _add(drafts, part, line)
        line += part.count("\n")
    return drafts


def formula_of(text: str, line: int) -> Formula:
    return [t for t in _tokens(text, line, False, inside=1) if t.text != "\n"]


def _add(drafts: list[Draft], piece: str | Formula, line: int) -> None:
    def extend(piece: str | Formula, line: int) -> None:
        if isinstance(piece, str) and not drafts[-1].pieces:
            line += piece.count("\n", 0, len(piece) - len(piece.lstrip()))
            piece = piece.lstrip()
        if piece:
            drafts[-1].line = drafts[-1].line if drafts[-1].pieces else line
            drafts[-1].pieces.append(piece)

    end = 0
    for match in _BREAK.finditer(piece) if isinstance(piece, str) else ():
        extend(piece[end : match.start()], line)
        line, end = line + piece[end : match.end()].count("\n"), match.end()  # type: ignore[arg-type]
        section, paragraph, sentence = drafts[-1].passage
        passage = section + bool(match["section"]), paragraph + bool(match.lastgroup), sentence + 1
        drafts.append(Draft(line, passage))
    extend(piece[end:], line)


def _parts(text: str) -> Iterator[tuple[str, bool]]:
    """Prose and formulas in turn. A dollar sign without a partner in its paragraph is prose."""
    end, missing = 0, set()
    for opening in _OPENING.finditer(text):
        mark = opening[0]
        if opening.start() < end or mark in ("\\\\", "\\$") or mark in missing:
            continue
        closer = {r"\[": r"\]", r"\(": r"\)"}.get(mark) or re.sub(r"begin\s*", "end", mark)
        if (stop := text.find(closer, opening.end())) < 0:
            missing.add(mark)
        elif mark != "$" or not re.search(r"\n\s*\n", text[opening.end() : stop]):
            yield text[end : opening.start()], False
            is_environment = "begin" in mark
            yield text[opening.start() if is_environment else opening.end() : stop], True
            end = stop + len(closer)
    yield text[end:], False


def _tokens(text: str, line: int, is_bare: bool, inside: int = 0) -> Iterator[Token]:
    """Words are prose only outside of braces and matrices."""
    before = ""
    for match in _TOKEN.finditer(_UNSEEN.sub(lambda unseen: " " + _blank(unseen[0]), text)):
        word, words = _SAME.get(match[0], match[0]), match["prose"] or match["word"]
        is_attached = inside > 0 or before in ("_", "^", r"\in", r"\mathbf")
        if match["side"]:
            word = match["side"]
            yield Token(match["environment"].rstrip("*"), word, line)
        elif words and (is_bare or match["prose"]) and not (is_attached or _is_function(words)):
            yield Token("prose", f" {words} ".replace("$", " "), line)
        elif words:
            letters = [*words.replace(" ", "")]
            letters = [r"\mathrm", "{", *letters, "}"] if match["prose"] else letters
            yield from (Token("mark", letter, line) for letter in letters)
        elif match["prose"] is None:
            yield Token("mark", "=" if match["equals"] is not None else word, line)
        inside += (word in ("{", r"\begin")) - (word in ("}", r"\end"))
        before, line = word, line + match[0].count("\n")


def _is_function(words: str) -> bool:
    return bool(_FUNCTION_WORDS.fullmatch(words))


def _pieces(text: str, line: int, is_bare: bool) -> Iterator[tuple[str | Formula, int]]:
    """Commas, line breaks and words part the formulas of one display."""
    tokens = _out_of_sets(list(_tokens(text, line, is_bare)))
    pieces: list[Formula] = [[]]
    depth = 0
    for k, token in enumerate(tokens):
        own, word = pieces[-1], token.text
        if token.kind == "prose" or (word == "." and depth <= 0):
            pieces, depth = [*pieces, [token._replace(kind="prose")], []], 0
        elif depth <= 0 and word == "\n":
            pieces += [[]] if _starts_anew(own, tokens[k + 1 : k + 400]) else []
        elif depth <= 0 and word in _ENDS:
            following = [t.text for t in tokens[k + 1 : k + 9] if t.text not in ("&", "\n", *_ENDS)]
            goes_on = (following and following[0] in _JOINS) or (own and own[-1].text in _JOINS)
            goes_on = goes_on or (
                following[:1] == [r"\begin"] and _is_factor(own, tokens[k + 1 : k + 400])
            )
            if word == "," and _is_list(own, tokens[k + 1 : k + 200]):
                own.append(token)
            elif word in ",;" or not goes_on:
                pieces.append([])
        elif word not in ("\n", r"\quad", r"\qquad") and (depth > 0 or word != "&"):
            own.append(token)
            depth += (word in OPENERS) - (word in OPENERS.values())
    for piece in filter(None, pieces):
        yield piece[0].text if piece[0].kind == "prose" else piece, piece[0].line


def _is_factor(before: Formula, ahead: Formula) -> bool:
    """Whether a matrix after a gap goes on an equation, and does not start one."""
    rest = takewhile(lambda token: token.text not in (",", r"\quad", r"\qquad"), ahead[1:])
    return "=" in (token.text for token in before) and all(token.text != "=" for token in rest)


def _is_list(before: Formula, ahead: Formula) -> bool:
    r"""Whether a comma is one of `a, b \in Z` or of `k = 1, 2`."""
    own, following = {token.text for token in before}, []
    for token in ahead:
        if token.text in _ENDS or token.text == "." or token.kind == "prose":
            break
        following += [token.text] if token.text != "\n" else []
    if not own & RELATIONS:
        are_symbols = re.fullmatch(
            "[a-ho-z]{2}", "".join([t.text for t in before[:1]] + following[:1])
        )
        return bool(
            own and following and r"\begin" not in own and ("=" not in following or are_symbols)
        )
    is_item = all(text.isdigit() or text == r"\dots" for text in following)
    is_last = before[-1].text == r"\dots" and not RELATIONS.intersection(following)
    return "=" in own and bool(following) and (is_item or is_last)


def _out_of_sets(tokens: Formula) -> Formula:
    """The matrix of C = {X : conditions}, and the conditions, as formulas of their own."""
    opened: list[int] = []
    bars: dict[int, int] = {}
    last_matrix = -1
    for k, token in enumerate(tokens):
        if token.text in OPENERS:
            opened.append(k)
            last_matrix = k if token.text == r"\begin" else last_matrix
        elif opened and token.text in OPENERS.values():
            if (start := opened.pop()) in bars:
                for place in (start, bars[start], k):
                    tokens[place] = token._replace(text=";")
        elif opened and last_matrix > opened[-1] and token.text in (":", "|"):
            is_in_set = tokens[opened[-1]].text == r"\{"
            if is_in_set and opened[-1] not in bars:
                bars[opened[-1]] = k
    return tokens


def _starts_anew(formula: Formula, ahead: Formula) -> bool:
    """Whether the next line is another equation, or another matrix of a list without names."""
    texts = [token.text for token in ahead if token.text != "&"]
    line = texts[: texts.index("\n")] if "\n" in texts else texts
    if not formula or not line or formula[-1].text in (*_JOINS, ",") or line[0] in _JOINS:
        return False
    own = [token.text for token in formula]
    if "=" in line or r"\in" in line:
        return bool(RELATIONS.intersection(own)) or r"\begin" in own or line[0] != r"\in"
    if r"\begin" not in line:
        return False
    if "=" not in own:
        return own[-1] in (r"\end", ")", "]", ":")
    # A matrix that uses what the last line defines does not continue that line.
    matrix = texts[: texts.index(r"\end")] if r"\end" in texts else texts
    name = next((text for text in own if text[:5] not in (r"\math", r"\bold", "{")), "")
    return name != r"\begin" and name in matrix


def _blank(text: str) -> str:
    return "\n" * text.count("\n")
