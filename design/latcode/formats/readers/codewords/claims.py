"""What a text says about its symbols, in formulas, in prose, in comments or in declarations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from latcode.formats.readers.codewords.candidates import Candidate
from latcode.formats.readers.parsing.papers import EXAMPLE, index_range
from latcode.formats.readers.parsing.tree import Program, Sentence, plain_name
from latcode.properties.limits import MAXIMUM_RANK

# The set of symbols that are said to be rotated.
ROTATED = "rotated"

_NAME = r"[^\W\d_]\w*+(?:[(\[][\w.:]{1,9}[)\]])?"
_NAMES = rf"{_NAME}(?:(?: ?, ?(?:and )?| and | ?\.\.\.? ?| ?, ?(?:\.\.\.|…) ?, ?| ?\| ?){_NAME})*"
_PLAIN_SET = (
    r"(?:[^\s,;]{0,60}? ?\* ?)?[^\s,;]{0,60}(?:(?<![A-Za-z])[ZRCℤℝℂ]\}?|O\}?_\w+)"
    r"(?:\[[^\]]*\]|\b|(?<=\}))(?:\^\w+)?"
)
# Each catches the names that a line declares real.
_DECLARATIONS = [
    r"\bsyms\b([^;%]*?)\b(?:real|integer|positive)\b",
    r"""\b(?:symbols|Symbol|sym|var)\(\s*['"]([^'"]*)['"][^()]*(?:real|integer)(?:=True|['"])""",
    r"\bassume(?:Also)?\(\[?([^()\]]*)\]?,\s*'(?:real|integer)'",
    r"\bElement\[\{?([^\[\]]*?)\}?,\s*(?:Reals|Integers)",
    r"(?m)^[%# ]*real:? +((?!and |part|sym|valu|num|orth|model|sys)[\w ,]+)$",
]
_WORDS = {
    "HEX": r"\bHEX\b|[Hh]exagonal|Eisenstein|\bA_?2(?= lattice)",
    "QAM": r"QAM|QPSK|4-?PSK|Gaussian integers?",
    "PAM": r"PAM\b|BPSK",
    "R": r"\b[Rr]eal(?:-valued)?(?= (?:\w+ )?(?:symbol|variable|number|constellation|\$))"
    r"|\b(?:are|be|is) (?:all |taken to be )?real\b(?! (?:and imag|part))",
    "Z": r"(?:^|(?<=\bare |[Ff]or |\bthe |\bodd )|(?<=\bbe )|(?<=real |onal ))"
    r"(?:[Ii]ntegers|integer-valued)\b(?! of\b)|\bis an integer\b|\binteger(?= entries| symbols)",
    "C": r"\b[Cc]omplex(?:-valued)?\b(?! ?(?:conj|Gauss|normal|\())",
    ROTATED: r"\b(?:rotated|turned)\b",
    "?": r"PSK\b|\beven\b(?= integers|\W{0,3}$| and)|multiples? of|divisible|congruent|\bcoset"
    r"|sublattice|(?<=\$ )lattice\b|\bideal (?:of|gen|\$)|ring of integers|algebraic integers"
    r"|(?:multiplied|scaled|replaced|divided|weighted) (?:by|with)(?= \$(?!h))|purely imaginary"
    r"|are (?:equal|conjugates?|the same)\b|sum to zero",
}
_EVENT = re.compile(
    r"\$(?P<formula>[^$]*)\$|"
    + "|".join(f"(?P<w{k}>{words})" for k, words in enumerate(_WORDS.values()))
)
_DENIED = re.compile(
    r"(?i)(?:\bnot|\bno|\bnon|unlike|instead of|than|without|n't)\W+(?:[\w$-]+\W+){0,3}$"
)
_ABOUT_SYMBOLS = re.compile(r"(?i)symbol|constellation|alphabet|entries|modulat|signal set|inputs")
_NEW_CLAUSE = re.compile(r"(?i);|:(?! *$)|\b(?:while|whereas|where|which(?! are| is)|so|then)\b")
_RING = re.compile(r"\\mathbb|\\[ZRC]\b|\\mathcal\s*\{?O|\b[Zℤ]\[|\bO_K")
_ANGLE = re.compile(
    r"[^$]{0,40}?(?:by|through) [a-z ]{0,20}?(?:\$([^$]*)\$|(\d+) ?(?:deg|°)|([\d*]*pi/\d+))"
)


@dataclass(frozen=True)
class Claim:
    """That the subjects lie in a set. One that `is_general` calls them symbols, or has none.

    `set` is a formula or a word, "?" for words that we cannot apply, or ROTATED and its angle.
    """

    subjects: tuple[str, ...]
    set: str
    sentence: Sentence
    quote: Sentence
    is_formula: bool = False
    is_tentative: bool = False
    is_general: bool = False

    def covers(self, name: str) -> bool:
        """s_k and a vector s stand for s1, s2, …"""
        stem = re.match(r"(.*?)(\d[\d_]*)?$", name)
        assert stem
        for subject in self.subjects:
            pattern = re.fullmatch(rf"{re.escape(stem[1])}(?:_([a-zA-Z])(?:_?[a-z])?)?", subject)
            if subject == name:
                return True
            if pattern and stem[2]:
                values = index_range(pattern[1], self.sentence.text) if pattern[1] else None
                if values is None or "_" in stem[2] or int(stem[2][:9]) in values:
                    return True
        return False

    @property
    def is_real(self) -> bool:
        return self.set in ("R", "Z", "PAM")

    @property
    def has_unclear_index(self) -> bool:
        letters = (re.search(r"_([a-z])$", subject) for subject in self.subjects)
        return any(own and index_range(own[1], self.sentence.text) is None for own in letters)


def claims_of(program: Program, symbols: list[str]) -> list[Claim]:
    """Comments have no dollar signs, so there the names of the symbols are looked for."""
    found: list[Claim] = []
    for sentence in program.sentences:
        found += _declared(sentence)
        if sentence.formula_lines is not None:
            # Names and rings may stand in the prose without their dollar signs.
            pieces = sentence.text.split("$")
            if re.search(rf"[∈ℤℝ]|Z\[|{_WORDS['HEX']}", "".join(pieces[::2])):
                pieces[::2] = [f" {_marked(own, symbols)} " for own in pieces[::2]]
            found += _claims(sentence._replace(text="$".join(pieces)))
        else:
            for text in re.split(r"(?<=[^.][.;])\s", sentence.text):
                found += _claims(sentence._replace(text=_marked(text, symbols)))
    return found


def declared_near(candidate: Candidate) -> set[str]:
    """The names that its own paragraph calls symbols."""
    if candidate.program.language != "latex":
        return set()
    near = (own for own in candidate.program.sentences if own.passage[:2] == candidate.passage[:2])
    return {name for own in near for claim in _claims(own) for name in claim.subjects}


def names_in(text: str) -> tuple[str, ...] | None:
    """Those of a list such as `a, b` or `s_1, …, s_4`; None if it is no list of names."""
    text = re.sub(r"(?<=\w),(?=\w*\})", "_", text).replace(r"\mathcal", "cal")
    text = re.sub(r"\\(?:math[a-z]+|boldsymbol|bm|vec)|\\?[{}]", "", text)
    text = re.sub(
        r"^\s*[(\[](.*)[)\]](?:\^\\?\w+)?\s*$", r"\1", re.sub(r"(tilde|hat|cal) ", r"\1", text)
    )
    text = re.sub(r"(?:\.\.\.?|…)(?!\d+[)\]])", r",\\dots,", text)
    items = [item for item in re.split(r"[\s,|]+", text) if item not in ("", "and")]
    names: list[str] = []
    for k, item in enumerate(items):
        if item == r"\dots" and names:
            names += _between(names[-1], plain_name(items[k + 1]) if items[k + 1 :] else "")
        elif whole := re.fullmatch(r"(\w+)[(\[](?!\d+.$)[\w.:]+[)\]]", item):
            names.append(plain_name(whole[1]))
        elif span := re.fullmatch(r"(\w*?)(\d{0,3}):(\d{1,3})", item):
            names += [f"{span[1]}{n}" for n in range(int(span[2] or 0), int(span[3]))]
        elif re.fullmatch(r"(?:\\?[^\W\d_]++)++\w*+(?:\(\d+\)|\[\d+\])?'?", item):
            names.append(plain_name(re.sub(r"[(\[](\d+)[)\]]", r"\1", item).replace("'", "p")))
        else:
            return None
    return tuple(names) or None


def _between(first: str, last: str) -> list[str]:
    start, end = (re.fullmatch(r"(.*?)(\d{1,3})", name) for name in (first, last))
    if start:
        stop = int(end[2]) if end else MAXIMUM_RANK
        return [f"{start[1]}{k}" for k in range(int(start[2]), stop + 1)]
    are_letters = len(first) == len(last) == 1
    return [chr(k) for k in range(ord(first), ord(last))] if are_letters else []


def _declared(sentence: Sentence) -> Iterator[Claim]:
    if re.search("(?i)real|integer|positive", text := sentence.text):
        for listed in (found for pattern in _DECLARATIONS for found in re.findall(pattern, text)):
            yield Claim(names_in(listed) or ("",), "R", sentence, sentence, is_formula=True)


def _marked(text: str, symbols: list[str]) -> str:
    """Memberships, and lists of the symbols' names, get the dollar signs that LaTeX has."""
    stems = {name.rstrip("0123456789_") for name in symbols}
    text = " ".join(re.sub(r"[%#$`]|\(\*|\*\)", " ", text).split())

    def mark(match: re.Match[str]) -> str:
        names = names_in(match["names"]) or ()
        is_ours = any(re.sub(r"[\d_]+$|_[a-z]$", "", name) in stems for name in names)
        is_article = match[0] == "a" and not re.match(r" (is|in|from)\b| ?∈", text[match.end() :])
        if not is_ours or is_article:
            return match[0]
        return f"${match['names']}\\in {match['set']}$" if match["set"] else f"${match['names']}$"

    verbs = r"(?:(?:are|is|lie|lies|belongs?|drawn|taken|all|symbols|elements) )*"
    text = re.sub(
        rf"(?<![\w\\-])(?P<names>{_NAMES})(?:\s*{verbs}(?:in|from|to|of|over|∈|\\in|:)\s*(?P<set>{_PLAIN_SET}))?",
        mark,
        text,
    )
    # A ring that no name stands before is not dropped either.
    return re.sub(
        r"(\$[^$]*\$)|[^\s,;$]*(?:[Zℤ]\[[^\]$]*\]|\bO_K)", lambda m: m[1] or f"${m[0]}$", text
    )


def _around(event: re.Match[str], reach: int) -> str:
    return event.string[max(event.start() - reach, 0) : event.end() + reach]


def _quote(sentence: Sentence, event: re.Match[str]) -> Sentence:
    """A formula, or the words around a word."""
    count = sentence.text.count("$", 0, event.end()) // 2
    lines = (sentence.line, *(sentence.formula_lines or ()))
    before = sentence.text[max(event.start() - 70, 0) : event.end() + 50]
    words = before.partition(" ")[2] if event.start() > 70 else before
    return Sentence(event["formula"] or words, lines[min(count, len(lines) - 1)])


@lru_cache(maxsize=4096)
def _claims(sentence: Sentence) -> list[Claim]:
    clauses = _Clauses(sentence)
    for event in _EVENT.finditer(sentence.text):
        clauses.add(event)
    return clauses.claims


class _Clauses:
    """A set belongs to the names before it, or else to those that follow it at once.

    `subjects` still lack a set, `last` got the latest one, and `waiting` are the places of the
    claims that still lack their subjects.
    """

    def __init__(self, sentence: Sentence) -> None:
        self.sentence, self.end = sentence, 0
        self.claims: list[Claim] = []
        self.subjects: tuple[str, ...] = ()
        self.last: tuple[str, ...] = ()
        self.waiting: list[int] = []
        self.names_came_last = False

    def add(self, event: re.Match[str]) -> None:
        text, formula = self.sentence.text, event["formula"]
        gap, self.end = text[self.end : event.start()], event.end()
        if _NEW_CLAUSE.search(gap):
            self.subjects, self.last, self.waiting = (), (), []
        is_tentative = bool(EXAMPLE.search(text, max(event.start() - 300, 0), event.start()))
        claim = Claim((), "", self.sentence, _quote(self.sentence, event), False, is_tentative)
        if formula is None:
            word = list(_WORDS)[int((event.lastgroup or "")[1:])]
            if word == ROTATED and (angle := _ANGLE.match(text, self.end)):
                word += angle[1] or angle[3] or f"{angle[2]}^\\circ"
            self._add_set(replace(claim, set=word), gap, event)
        elif membership := _membership(formula):
            # In "$a$ and $b \in S$", a lies in S too.
            is_listed = gap.strip() in ("and", ",", ", and") and "".join(self.subjects).islower()
            before = self.subjects if is_listed else ()
            self.subjects, self.last, self.waiting = (), before + membership[0], []
            self.claims.append(
                replace(claim, subjects=self.last, set=membership[1], is_formula=True)
            )
        elif _RING.search(formula) and "=" not in formula:
            if not re.search(r"\b(in|from|to|of|over)\b", gap):
                self.subjects = self.last = ()
            self._add_set(replace(claim, set=formula, is_formula=True), gap, event)
        elif (names := names_in(formula)) and not re.match(" ?-", text[self.end : self.end + 2]):
            self._add_names(names, gap, claim)
        elif re.fullmatch(r"[-+\w{}^*\\ ]+", formula) and re.match(
            r" ?(is|are|must)\b", text[self.end :][:9]
        ):
            self.subjects, self.last = (formula,), ()

    def _add_names(self, names: tuple[str, ...], gap: str, claim: Claim) -> None:
        is_listed = gap.strip() in ("and", ",", ", and")
        has_verb = re.match(r" ?(are|is|\w+ (from|in))\b", self.sentence.text[self.end :][:40])
        if (
            self.waiting
            and len(gap.split()) < 4
            and not re.search(r"[,.]|\b(and|with|for|of)\b", gap)
        ):
            for k in self.waiting:
                self.claims[k] = replace(self.claims[k], subjects=names)
            self.subjects, self.last, self.waiting = (), names, []
            self.names_came_last = True
        elif self.names_came_last and is_listed and not has_verb:
            self.claims.append(replace(self.claims[-1], subjects=names))
        elif (
            self.subjects
            and re.fullmatch(r"cal.*|A2", names[0])
            and re.search(r"\b(in|from|to)\b", gap)
        ):
            self.claims.append(
                replace(claim, subjects=self.subjects, set=claim.quote.text, is_formula=True)
            )
            self.subjects, self.last = names, ()
        else:
            self.subjects = (self.subjects if is_listed else ()) + names
            self.last, self.waiting, self.names_came_last = (), [], False

    def _add_set(self, claim: Claim, gap: str, event: re.Match[str]) -> None:
        text, self.names_came_last = self.sentence.text, False
        if _DENIED.search(text, max(event.start() - 60, 0), event.start()):
            return
        subjects = self.subjects or self.last if len(gap.split()) <= 8 else ()
        self.subjects, self.last = (), subjects
        if not subjects:
            self.waiting.append(len(self.claims))
        around = text[self.end : self.end + 30] if subjects else _around(event, 300)
        is_general = bool(_ABOUT_SYMBOLS.search(around))
        self.claims.append(replace(claim, subjects=subjects, is_general=is_general))


def _membership(formula: str) -> tuple[tuple[str, ...], str] | None:
    r"""The subjects and the set of `a, b \in S`, or of an equation that defines a set."""
    left, sign, right = re.sub(r"\\in(?![a-z])", "∈", formula).partition("∈")
    if not sign:
        left, sign, right = formula.partition("=")
        if r"\begin" in formula or not (
            _RING.search(right) or re.match(r"\\\{|.*\\mathcal", right)
        ):
            return None
    # A constellation that lies in a lattice stands for that lattice.
    right = re.sub(r"^(?:\\mathcal)?[ {]*[A-Z]\}?(?:_\S*?)?∈", "", right.strip())
    vector = re.fullmatch(r"[^=]*=([(\[][^=]*,.*[)\]])(\^.*)?", left)
    left = vector[1] if vector else left.partition("=")[0]
    return names_in(left) or (left,), right
