"""The set that a formula or a word names, such as (1+i)Z[i] or HEX."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from latcode.algebra.fields.terms import ONE, Term
from latcode.formats.readers.evaluation.symbols import (
    EISENSTEIN,
    GAUSSIAN,
    INTEGERS,
    Generators,
    is_zero,
    same,
)


@dataclass(frozen=True)
class SymbolSet:
    """The whole combinations of the generators. ℂ and ℝ are `is_loose`: a lattice in them wins."""

    generators: Generators
    name: str
    is_loose: bool = False

    @property
    def is_real(self) -> bool:
        return all(generator.ball.imag.contains(0) for generator in self.generators)

    def equals(self, other: "SymbolSet") -> bool:
        return self.generators == other.generators or same(self.generators, other.generators)

    def times(self, factor: Term, spelled: str) -> "SymbolSet":
        return SymbolSet(tuple(factor * own for own in self.generators), f"{spelled}·{self.name}")


QAM, HEX, PAM = SymbolSet(GAUSSIAN, "Z[i]"), SymbolSet(EISENSTEIN, "Z[ω]"), SymbolSet(INTEGERS, "Z")
COMPLEX, REAL = replace(QAM, is_loose=True), replace(PAM, is_loose=True)

_BLACKBOARD = re.compile(
    r"\\(?:math(?:bb|bf|ds|bbm)|Bbb|bf)\s*(?:\{\s*([ZRCQ])\s*\}|([ZRCQ]))|\\([ZRCQ])\3?\b"
)
_WORDS = {"Integers": "Z", "Reals": "R", "Complexes": "C", "ℤ": "Z", "ℝ": "R", "ℂ": "C", "ℚ": "Q"}
_BY_WORD = {"Z": PAM, "R": REAL, "C": COMPLEX, "QAM": QAM, "QPSK": QAM, "HEX": HEX, "PAM": PAM}
_BY_WORD |= {"BPSK": PAM, "Q": REAL}
_FACTOR_BEHIND = re.compile(r"(Z(?:\[[^\]]*\])?) ?(/|\\cdot|\*|(?=e\^|\\))([^+\]]+(?:\{.*\})?)")
_POWER = r"(?:\^(?:\{[^{}]*\}|\w|\\[a-z]+))?"
_SET = re.compile(
    r"(?P<factor>.*?)(?:\\cdot|\*|·)? ?(?:"
    r"(?P<ring>[ZQ]) ?[\[(](?P<root>.*)[\])]|(?P<line>[ZRCQ])"
    r"|\(?(?:\d+|M)?-?(?P<word>QAM|HEX|PAM|QPSK|BPSK)\)?"
    r"|O_\{?(?P<field>.*?)\}?|§?(?P<name>[A-Z]|\\Lambda|\\Omega)(?P<index>_\{.*\}|_\w)?"
    rf"){_POWER}"
)


def set_named(
    text: str, number: Callable[[str], Term | None], named: Callable[[str], SymbolSet | None]
) -> SymbolSet | None:
    """None if it is not understood. `number` evaluates a formula, and `named` a set's name."""
    text = _BLACKBOARD.sub(lambda match: match[1] or match[2] or match[3], text[:400])
    if re.search(r"\\mathbb(?!\W*[KL])", text):
        return None
    # A calligraphic R is a constellation's name, and no line.
    text = re.sub(r"\\mathcal ?\{?([CRZQ])\}?(?![\[(}])", r"§\1", text)
    text = re.sub(r"\\(?:math[a-z]+|operatorname)\s*(?:\{([^{}]*)\}|(\w))", r"\1\2", text)
    text = re.sub("|".join(_WORDS), lambda match: _WORDS[match[0]], text).strip(" .,")
    text = re.sub(r"(?<![_^a-z}])\{([A-Z])\}|\\in.*|\\setminus\\\{0\\\}", r"\1", text)
    if listed := re.fullmatch(r"\\?\{(.*?)\\?\}", text):
        return _listed_set(listed[1])
    if pair := re.fullmatch(r"Z ?(?:\+|\\oplus) ?(?:Z ?(.+)|(.+?) ?Z)", text):
        text = f"Z[{pair[1] or pair[2]}]"
    if behind := _FACTOR_BEHIND.fullmatch(text):
        text = f"(1/({behind[3]})){behind[1]}" if behind[2] == "/" else f"({behind[3]}){behind[1]}"
    text = re.sub(r"A_\{?2\}?$", "HEX", text)
    if not (match := _SET.fullmatch(text)):
        return None
    if match["root"] is not None:
        found = _quadratic(match["root"], match["ring"] == "Q", number)
    elif match["field"] is not None:
        found = named(match["field"]) or set_named(match["field"], number, lambda name: None)
        found = found and replace(found, is_loose=False)
    elif match["name"]:
        found = named(match["name"] + (match["index"] or ""))
        found = found or _BY_WORD.get((match["index"] or "").strip("_{}"))
    else:
        found = _BY_WORD[match["line"] or match["word"]]
    if not found or not (spelled := match["factor"].strip()):
        return found
    factor = number(spelled)
    spelled = f"({spelled})" if "frac" in spelled else spelled
    return None if factor is None or is_zero(factor) else found.times(factor, readable(spelled))


def described(generators: Generators) -> SymbolSet:
    for known in (QAM, HEX, PAM):
        if same(known.generators, generators):
            return known
    steps = (f"{complex(own):.4g}".replace("j", "i").replace("+0i", "") for own in generators)
    return SymbolSet(generators, " + ".join(f"({step})Z" for step in steps))


def readable(formula: str) -> str:
    for command, sign in (("sqrt", "√"), ("pi", "π"), ("omega", "ω"), ("theta", "θ"), ("phi", "φ")):
        formula = formula.replace(f"\\{command}", sign)
    formula = re.sub(r"√\{([^{}]*)\}", r"√\1", formula)
    formula = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", formula)
    formula = re.sub(r"[\\ ]", "", formula).replace("{", "(").replace("}", ")")
    return re.sub(r"\((\w+)\)", r"\1", formula)


def _quadratic(root: str, is_field: bool, number: Callable[[str], Term | None]) -> SymbolSet | None:
    """Z[x] has the basis 1, x if x is a quadratic integer. Of a field, its integers are taken."""
    if (value := number(root)) is None:
        return None
    trace, norm = value + value.conjugate(), value * value.conjugate()
    is_integral = all(is_zero(own - round(complex(own).real)) for own in (trace, norm))
    if value.ball.imag.contains(0) or not is_integral:
        return None
    if is_field:
        radicand = round(complex(trace * trace - norm * 4).real)
        for factor in range(2, 1000):
            while radicand % factor**2 == 0:
                radicand //= factor**2
        value, root = Term.of(radicand).sqrt(), f"√{radicand}"
        if radicand % 4 == 1:
            value, root = (value + 1) / 2, f"(1+{root})/2"
    for own in (QAM, HEX):
        if same(own.generators, (ONE, value)):
            return replace(own, is_loose=is_field)
    return SymbolSet((ONE, value), f"Z[{readable(root)}]", is_field)


def _listed_set(items: str) -> SymbolSet | None:
    """The points of PAM or QAM, as in {±1, ±3} or {±1 ± j}."""
    plain = re.sub(r"\\pm|\\dots|\.\.\.|[±\s]|\(?(\\sqrt\{M\}|[MQ])-1\)?", " ", items)
    if re.search(r"[^-+,\dij ]", plain) or not re.search(r"\b1\b", plain):
        return None
    return QAM if re.search("[ij]", plain) else PAM
