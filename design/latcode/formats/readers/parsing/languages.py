"""Which language a text is in, and the programs in it. A page may hold several."""

import re
from itertools import islice
from textwrap import dedent

from latcode.formats.readers.parsing.documents import has_matrix
from latcode.formats.readers.parsing.pages import Page, is_page
from latcode.formats.readers.parsing.papers import parse_paper
from latcode.formats.readers.parsing.plain_text import COMMENT, Prose, with_drawn_matrices
from latcode.formats.readers.parsing.python import parse_python
from latcode.formats.readers.parsing.scripts import parse_script
from latcode.formats.readers.parsing.tree import Passage, Program
from latcode.formats.readers.shapes import check_count
from latcode.runtime.errors import InputError

MAXIMUM_TEXT = 16 << 20
MAXIMUM_LATEX = 4 << 20
MAXIMUM_MARKS = 1 << 22
MAXIMUM_NAMES = 1 << 18
LONGEST_ENTRY = 1 << 18

_DOCSTRING = re.compile(r'"""(?s:.*?)(?:"""|\Z)')
_MARKS = [
    ("python", r"\b(?:np|numpy|torch|sympy)\.\w|^ *+def \w+\(|^(?:from \S+ )?import \w"),
    ("python", r"\blambda \w+[,:]|\b(?:array|tensor|symbols)\(|atrix\([^()]*\[\["),
    ("mathematica", r"\b[A-Z][a-z]++(?:[A-Z][a-z]++)*+\[|\\\[|\w_\]"),
    ("matlab", r"\[[^\[\]]*(;|\] *;)|\b(eye|kron|blkdiag|zeros|diag)\(|@\(|\(:,|^ *+function\b"),
    ("mathematica", r"\{\s*+\{"),
]
# Magma and Mathematica name their files .m too, and lists of lists get pasted into such files.
_NO_MATLAB = re.compile(
    r":=|\\\[|\w_\]|\{\s*+\{|\b(Sqrt|Conjugate|Exp)\[|\bnp\.array\(|\bimport sympy"
    r"|\A[^=]*+= *\[\s*+\[\s*+\[[^;]*+;?\s*\Z"
)
_SUFFIXES = {"python": ".py", "py": ".py", "matlab": ".m", "octave": ".m", "mathematica": ".wl"}
# The start of an entry's number, but not of an imaginary part, a denominator or an exponent.
_ENTRY = re.compile(r"(?<![\w./^])(?<![ed^][-+])[\d.]++(?:e[-+]?\d++)?+(?! ?\*? ?[ij])", re.I)


def programs_of(text: str, suffix: str = "") -> list[Program]:
    """`suffix` is that of the file, which settles what the text leaves open."""
    _check_size(text)
    if is_page(text, suffix):
        return _of_page(Page(text))
    return [_paper(text, has_comments=True) if is_latex(text, suffix) else _script(text, suffix)]


def is_latex(text: str, suffix: str) -> bool:
    is_typeset = suffix == ".tex" and re.search(r"\$|\\[\[(a-z]", text)
    if not (has_matrix(text) or is_typeset or r"\begin{document}" in text):
        return False
    if suffix not in (".py", ".m"):
        return True
    return has_matrix(re.sub(r""""[^"\n]*"|(?<![\w)])'[^'\n]*'""", "", _without_comments(text)))


def _check_size(text: str) -> None:
    """Parsing takes seconds near these limits, so they are checked first."""
    if len(text) > MAXIMUM_TEXT:
        raise InputError(f"it is larger than the limit of {MAXIMUM_TEXT >> 20} MiB for text")
    if len(text) < LONGEST_ENTRY:
        return
    if sum(map(text.count, "+-*/^,;()[]{}")) > MAXIMUM_MARKS:
        raise InputError(f"it holds more than the limit of {MAXIMUM_MARKS} marks")
    # A name starts with a letter that is no unit, and follows no digit as an exponent does.
    names = re.finditer(r"(?<!\w)(?![ijI]\b)[^\W\d]", text)
    if not has_matrix(text) and any(islice(names, MAXIMUM_NAMES, None)):
        raise InputError(f"it holds more than the limit of {MAXIMUM_NAMES} names")
    joined = re.sub(r"(?:(?<=[-+*/])|(?<=[-+*/] )|(?<=\.\.\.))\n|\n(?= *+[-+*/] )", " ", text)
    for entry in re.findall(rf"(?<![^,;&\n])[^,;&\n]{{{LONGEST_ENTRY},}}", joined):
        if len(entry.split(maxsplit=1)) == 1 or re.search(r"[*/^(]| [-+] ", entry):
            limit = f"the limit of {LONGEST_ENTRY} characters"
            raise InputError(f"an expression is longer than {limit}")
    # In pairs, two numbers make one entry.
    numbers = sum(1 for _ in islice(_ENTRY.finditer(text), MAXIMUM_MARKS >> 1))
    check_count(numbers // 2 - 4096 if re.search(r"[(=]", text) else numbers)


def _paper(text: str, has_comments: bool) -> Program:
    if len(text) > MAXIMUM_LATEX:
        raise InputError(f"it is larger than the limit of {MAXIMUM_LATEX >> 20} MiB for LaTeX")
    return parse_paper(text, has_comments)


def _of_page(page: Page) -> list[Program]:
    """The listings of one language make one program, to which the page's sentences apply."""
    by_suffix: dict[str, dict[int, str]] = {}
    for kind, lines in page.listings:
        suffix = _SUFFIXES.get(kind) or _SUFFIXES.get(_language("\n".join(lines.values()), ""), "")
        if kind in ("", "text", "txt", "plain", *_SUFFIXES):
            by_suffix.setdefault(suffix, {} if suffix == ".py" else {**page.definitions}).update(
                lines
            )
    programs = [_paper(page.latex, has_comments=False)]
    for suffix, lines in by_suffix.items():
        programs.append(_script("\n".join(lines.get(k, "") for k in range(max(lines) + 1)), suffix))
        programs[-1].sentences += programs[0].sentences
    return programs


def _without_comments(text: str) -> str:
    return COMMENT.sub("", _DOCSTRING.sub("", text))


def _language(text: str, suffix: str) -> str:
    if suffix == ".py":
        return "python"
    plain = _without_comments(text)
    if suffix == ".m" and not _NO_MATLAB.search(plain):
        return "matlab"
    return next((name for name, marks in _MARKS if re.search(marks, plain, re.M)), "plain")


def _script(text: str, suffix: str) -> Program:
    language = _language(text, suffix)
    if language == "python":
        # Sage writes a power as ^.
        is_numpy = suffix == ".py" or (suffix != ".sage" and re.search(r"\bimport\b|\bnp\.", text))
        source = dedent(text if is_numpy else text.replace("^", "**"))
        try:
            return _by_function(parse_python(source.replace("−", "-").replace("\xa0", " ")))
        except InputError:
            # What NumPy prints has no commas, and so is read as a listing.
            if re.search(r"\bdef ", text) or not re.search(r"[\d.j] +[-\d]|\d[iI]\b|√", text):
                raise
            language = "plain"
    is_certain = suffix == ".m" and language == "matlab"
    lines = with_drawn_matrices(text.split("\n"), is_certain)
    prose = Prose(lines, only_title=is_certain or language == "mathematica")
    program = parse_script("\n".join(prose.lines), language, is_certain)
    program.is_paper, program.relations = prose.has_definitions, prose.relations
    program.sentences += prose.sentences
    return _by_function(program)


def _by_function(program: Program) -> Program:
    """Each function of several lines is a passage, with the comments in it and just above it."""
    passages: dict[int, Passage] = {}
    comments = {sentence.line for sentence in program.sentences}
    for number, function in enumerate(program.functions.values(), start=1):
        first, lines = function.line, [own.line for own in function.body.walk(into_functions=True)]
        if lines != [first]:
            while first - 1 in comments:
                first -= 1
            function.passage = number, number, number
            passages |= dict.fromkeys(range(first, max(lines, default=0) + 1), function.passage)
    for k, sentence in enumerate(program.sentences):
        program.sentences[k] = sentence._replace(passage=passages.get(sentence.line, (0, 0, 0)))
    return program
