"""Which language a text is in, and the programs in it. A page may hold several."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from textwrap import dedent

from latcode.formats.readers.parsing.documents import has_matrix
from latcode.formats.readers.parsing.papers import parse_paper
from latcode.formats.readers.parsing.python import parse_python
from latcode.formats.readers.parsing.scripts import parse_script
from latcode.formats.readers.parsing.tree import Passage, Program, Sentence
from latcode.formats.readers.shapes import check_count
from latcode.runtime.errors import InputError

MAXIMUM_TEXT = 16 << 20
MAXIMUM_LATEX = 4 << 20
MAXIMUM_MARKS = 1 << 22
MAXIMUM_NAMES = 1 << 18
LONGEST_ENTRY = 1 << 18

_COMMENT = re.compile(r'(?<!\^)\(\*(?s:.*?)(?:\*\)|\Z)|/\*(?s:.*?)(?:\*/|\Z)|(?:#|%|//)[^\n]*')
_DOCSTRING = re.compile(r'"""(?s:.*?)(?:"""|\Z)')
_MARKS = [
    ("python", r"\b(?:np|numpy|torch|sympy)\.\w|^\s*def \w+\(|^(?:from \S+ )?import \w|\blambda \w+[,:]"),
    ("python", r"\b(?:array|tensor|symbols)\(|atrix\([^()]*\[\["),
    ("mathematica", r"\b[A-Z][a-z]+(?:[A-Z][a-z]+)*\[|\\\[|\w_\]"),
    ("matlab", r"\[[^\[\]]*+(;|\] *;)|\b(eye|kron|blkdiag|zeros|diag)\(|@\(|\(:,|^\s*function\b"),
    ("mathematica", r"\{\s*\{"),
]
_FENCE = re.compile(r"^ *(```+|~~~+) *\{?(\w*).*\n((?s:.*?))(?:^ *\1|\Z)", re.M)
_DIRECTIVE = re.compile(
    r"^( *)(?:\.\. (math|code|code-block|sourcecode)::(.*)|(.*)::)\n((?: *\n|\1 +.*\n?)*)", re.M
)
_SUFFIXES = {"python": ".py", "py": ".py", "matlab": ".m", "octave": ".m", "mathematica": ".wl"}
_DRAWN_ROW = re.compile(r"([^|\[(⎡⎢⎣⎛⎜⎝│]*(?:\([^()]*\) *=[^|\[]*)?)[|\[(⎡⎢⎣⎛⎜⎝│]([^|\[\];]*)[|\])⎤⎥⎦⎞⎟⎠│]([ ,.]*|  .*)")
_TWO_WORDS = re.compile(r"\s*[^\W\d_]{2,}[,:.]?( +[^\W\d_]+[,:.]?)+(\s|$)|.*\b[a-z]{3,},? [a-z]{2,}\b")
_NUMBERS = re.compile(
    r"\s*(?:\w+\.)?(?:(?:sqrt|exp|cos|sin|complex|conj|array|cat|kron|(?:blk)?diag|eye)"
    r"\s*[(\[]|(?:nan|inf|pi)\b)",
    re.I,
)
# The start of an entry's number, but not of an imaginary part, a denominator or an exponent.
_ENTRY = re.compile(r"(?<![\w./^])(?<![ed^][-+])[\d.]++(?:e[-+]?\d++)?+(?! ?\*? ?[ij])", re.I)


def programs_of(text: str, suffix: str = "") -> list[Program]:
    """`suffix` is that of the file, which settles what the text leaves open."""
    _check_size(text)
    is_script = suffix in (".py", ".m")
    is_page = suffix in (".md", ".markdown", ".rst") or bool(
        re.search(r"(?m)^ *(```|\.\. (math|code|code-block)::)", text) and not is_script
    )
    if is_page:
        page, listings = _page(text)
        found = [_paper(page, has_comments=False)]
        found += [_by_function(_script(listing, own)) for own, listing in listings.items()]
        for program in found[1:]:
            program.sentences += found[0].sentences
        return found
    if is_latex(text, suffix):
        return [_paper(text, has_comments=True)]
    return [_by_function(_script(text, suffix))]


def is_latex(text: str, suffix: str) -> bool:
    if suffix in (".py", ".m"):
        text = re.sub(r"""(["']).*\1""", "", _COMMENT.sub("", _DOCSTRING.sub("", text)))
    return has_matrix(text) or r"\begin{document}" in text


def _check_size(text: str) -> None:
    """Parsing takes seconds near these limits, so they are checked first."""
    if len(text) > MAXIMUM_TEXT:
        raise InputError(f"it is larger than the limit of {MAXIMUM_TEXT >> 20} MiB for text")
    if len(text) < LONGEST_ENTRY:
        return
    if sum(map(text.count, "+-*/^,;()[]{}")) > MAXIMUM_MARKS:
        raise InputError(f"it holds more than the limit of {MAXIMUM_MARKS} marks")
    joined = re.sub(r"([-+*/])\s*\n|\.\.\.\n|\n\s*(?=[-+*/] )", r"\1", text)
    for entry in re.finditer(rf"(?<![^,;&\n])[^,;&\n]{{{LONGEST_ENTRY},}}", joined):
        if len(entry[0].split(maxsplit=1)) == 1 or re.search(r"[*/^(]| [-+] ", entry[0]):
            raise InputError(f"an expression is longer than the limit of {LONGEST_ENTRY} characters")
    names = re.finditer(r"\b(?![ijI]\b)[^\W\d]", text)
    if not has_matrix(text) and any(islice(names, MAXIMUM_NAMES, None)):
        raise InputError(f"it holds more than the limit of {MAXIMUM_NAMES} names")
    # In pairs, two numbers make one entry.
    numbers = sum(1 for _ in islice(_ENTRY.finditer(text), MAXIMUM_MARKS >> 1))
    check_count(numbers // 2 - 4096 if re.search(r"[(=]", text) else numbers)


def _paper(text: str, has_comments: bool) -> Program:
    if len(text) > MAXIMUM_LATEX:
        raise InputError(f"it is larger than the limit of {MAXIMUM_LATEX >> 20} MiB for LaTeX")
    return parse_paper(text, has_comments)


def _page(text: str) -> tuple[str, dict[str, str]]:
    """Markdown or reStructuredText as LaTeX, and its listings by language. Lines stay in place."""
    listings: dict[str, dict[int, str]] = {}

    def taken(match: re.Match[str], kind: str, group: int) -> str:
        body, lines = match[group], match[0].count("\n")
        before = "\n" * match.string.count("\n", match.start(), match.start(group))
        if kind in ("math", "latex", "tex") or has_matrix(body):
            body = re.sub(r"(?m)^ *:\w+:.*", "", body)
            is_delimited = re.search(r"\$|\\\[(?<!\\\\\[)", body)
            return before + (body if is_delimited else f"$${body.rstrip()}$$" + _lines_after(body))
        own = _SUFFIXES.get(kind.lower()) or _SUFFIXES.get(_language(body, ""), "")
        if own or kind in ("", "text", "txt", "plain"):
            first = match.string.count("\n", 0, match.start(group))
            listings.setdefault(own, {}).update(enumerate(dedent(body).split("\n"), first))
        return "\n" * lines

    def directive(match: re.Match[str]) -> str:
        if match[2] == "math" and match[3].strip():
            return f"$${match[3]}\n{match[5].rstrip()}$${_lines_after(match[5])}"
        if match[4] and match[4].startswith(".."):
            return match[0]
        return (match[4] or "") + taken(match, "math" if match[2] == "math" else (match[3] or "").strip(), 5)

    page = _FENCE.sub(lambda match: taken(match, match[2], 3), text)
    page = re.sub(r":math:`([^`]*)`|\$`([^`]*)`\$", r"$\1\2$", _DIRECTIVE.sub(directive, page))
    if not listings and not has_matrix(page):
        listings[""] = dict(enumerate(re.sub(r"[`$]|^#+ ", "", page, flags=re.M).split("\n")))
    # A listing's constants may be given in the sentences around it.
    for number, line in enumerate(page.split("\n")):
        for lines in listings.values():
            if (spans := re.findall(r"`([^\W\d]\w* *=[^`\\]*)`", line)) and lines is not listings.get(".py"):
                lines.setdefault(number, "where " + ", ".join(spans))
    page = re.sub(r"(?m)^> ?", "", re.sub(r"``?([^`\n$]*)``?", r"$\1$", page))
    return page, {
        own: "\n".join(lines.get(k, "") for k in range(max(lines) + 1))
        for own, lines in listings.items()
    }


def _lines_after(text: str) -> str:
    return "\n" * text.count("\n", len(text.rstrip()))


def _language(text: str, suffix: str) -> str:
    plain = _COMMENT.sub("", _DOCSTRING.sub("", text))
    if suffix == ".py":
        return "python"
    if suffix == ".m" and not re.search(r":=|\bnp\.array\(|\bimport sympy|= *\[\s*\[\s*\[[^;]*+;?\s*\Z|\\\[|\w_\]|\{\s*\{|\b(Sqrt|Conjugate|Exp)\[", plain):
        return "matlab"
    return next((name for name, marks in _MARKS if re.search(marks, plain, re.M)), "plain")


def _script(text: str, suffix: str) -> Program:
    language = _language(text, suffix)
    if language == "python":
        # Sage writes a power as ^.
        is_sage = suffix == ".sage" or not (suffix == ".py" or re.search(r"\bimport\b|\bnp\.", text))
        source = dedent(text.replace("^", "**") if is_sage else text)
        try:
            return parse_python(source.replace("−", "-").replace("\xa0", " "))
        except InputError:
            # What NumPy prints has no commas, and so is read as a listing.
            if re.search(r"(?m)^\s*def ", text) or not re.search(r"[\d.j] +[-\d]|\d[iI]\b|√", text):
                raise
            language = "plain"
    sentences: list[Sentence] = []
    is_certain = suffix == ".m" and language == "matlab"
    lines = _drawn_matrices(text.split("\n"), is_certain)
    lines = list(_without_prose(lines, sentences, is_certain or language == "mathematica"))
    program = parse_script("\n".join(lines), language, is_certain)
    program.is_paper = any(re.search(r"(?i)\b(where|with|here)\b.*=", s.text) for s in sentences)
    program.sentences += sentences
    return program


def _by_function(program: Program) -> Program:
    """Each function is a passage, with the comments in it and just above it."""
    passages: dict[int, Passage] = {}
    comments = {sentence.line for sentence in program.sentences}
    for number, function in enumerate(program.functions.values(), start=1):
        first, lines = function.line, [own.line for own in function.body.walk(into_functions=True)]
        if lines != [first]:
            while first - 1 in comments:
                first -= 1
            function.passage = number, number, number
            passages |= dict.fromkeys(range(first, max(lines, default=0) + 1), function.passage)
    program.sentences = [s._replace(passage=passages.get(s.line, s.passage)) for s in program.sentences]
    return program


def _drawn_matrices(lines: list[str], is_matlab: bool) -> list[str]:
    """Rows that each stand between bars or brackets become one matrix."""
    found: list[str] = []
    matches = [(line, _DRAWN_ROW.fullmatch(line) if len(line) < 400 else None) for line in lines]
    for column, group in groupby(matches, lambda pair: pair[1] and pair[1].start(2)):
        own, rows = zip(*group, strict=True)
        heads = [row[1] for row in rows if column and row[1].strip()]
        is_barred = column and own[0][column - 1] not in "[("
        is_named = len(heads) == 1 and "=" in heads[0]
        if len(rows) < 2 or not (is_named or (is_barred and not heads)) or (is_matlab and not is_barred):
            found += own
            continue
        cells = [re.split(r"\s{2,}|\t", row[2].strip()) for row in rows]
        if len({len(row) for row in cells}) == 1 and len(cells[0]) > 1 and "," not in rows[0][2]:
            texts = [", ".join(f"({cell})" for cell in row) for row in cells]
        else:
            texts = [row[2] for row in rows]
        remarks = " ".join(row[3].strip(" ,.") for row in rows)
        remarks = re.sub(r"\(\d+\)", "", remarks).strip()
        found += f"{''.join(heads)}[{(';' + chr(10)).join(texts)}] {remarks}".split("\n")
    return found


def _without_prose(lines: list[str], sentences: list[Sentence], only_title: bool) -> Iterator[str]:
    """Lines of words are taken out, but not the definitions in them."""
    depth, is_first = 0, True
    for number, line in enumerate(lines, start=1):
        code = _COMMENT.sub("", line[:2000])
        is_title = is_first and re.fullmatch(r"\s*[^\W\d_]{2}(?![\w.]*\()[^=\[{]*", code)
        is_words = is_title or (not only_title and depth <= 0 and _TWO_WORDS.match(code))
        is_words = is_words or re.match(r"(?i)\s*(where|with|here|let|and)\b(?! *=)", code)
        is_code = re.match(
            r"\s*(function|classdef|for(?= *\(?\w+ *=)|if|elseif|while|switch|case|syms|static|const|double"
            r"|methods|properties|end|try|clear|load)\b|.*; *$|.*\(\*|.*\*\)",
            code,
        )
        if is_words and not is_code and not _NUMBERS.match(code):
            pieces = re.split(r"(?i)\b(?:where|with|and|let|here|is|be)\b|:(?!=)|,(?![^(\[]*[)\]])|\. ", code + " ")
            kept = [p.strip() for p in pieces if re.match(r"\s*[^\W\d][\w]*(\([\w, ]*\))? *=", p)]
            if sentences and sentences[-1].line + sentences[-1].text.count("\n") == number - 1:
                line = f"{(last := sentences.pop()).text}\n{line}"
                number = last.line
            sentences.append(Sentence(line, number))
            line = "; ".join(kept)
            code = line
        elif re.fullmatch(r"\s*([-=*_])\1{2,}\s*", line):
            line = ""
        is_first &= not code.strip()
        depth += sum(map(code.count, "[{(")) - sum(map(code.count, "]})"))
        yield line
