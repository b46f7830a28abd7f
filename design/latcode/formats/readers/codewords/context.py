"""What surrounds the chosen codeword: the text's claims, and the values of its other formulas."""

import re
from typing import NoReturn

import numpy as np

from latcode.algebra.fields.terms import Term
from latcode.formats.readers.codewords.claims import ROTATED, Claim, claims_of
from latcode.formats.readers.codewords.outcomes import Outcome
from latcode.formats.readers.codewords.sets import COMPLEX, SymbolSet, set_named
from latcode.formats.readers.evaluation.arithmetic import Value
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.state import Place
from latcode.formats.readers.evaluation.symbols import EISENSTEIN, GAUSSIAN
from latcode.formats.readers.matrix import are_exact
from latcode.formats.readers.parsing.documents import formula_of
from latcode.formats.readers.parsing.latex import LatexParser, Vocabulary
from latcode.formats.readers.parsing.scripts import parse_expression
from latcode.formats.readers.parsing.tree import Node, ReadError, Sentence, plain_name
from latcode.runtime.errors import InputError, quoted

# The usual names of roots of unity, which hold unless the text defines them or speaks of others.
_ROOTS = dict.fromkeys(["omega", "w", "rho", "zeta3"], EISENSTEIN[1])
_ROOTS |= {"zeta4": GAUSSIAN[1], "zeta6": EISENSTEIN[1] + 1}
_OTHER_ROOT = re.compile(r"(?<!cube)(?<!third)(?<!3rd)(?<!cubic)(?<!sixth)(?<!6th) root of unity")


class Context:
    """`defined` has the names that the codeword is computed from, and `remarks` grows."""

    def __init__(self, outcome: Outcome, symbols: list[str]) -> None:
        self.outcome, self.symbols, self.candidate = outcome, symbols, outcome.candidate
        self.program, self.origins = self.candidate.program, outcome.evaluator.symbols.origins
        self.defined = {getattr(own, "name", "") for own in outcome.evaluator.used} - {""}
        claims = claims_of(self.program, [*symbols, *self.defined])
        self.claims = [claim for claim in claims if not claim.set.startswith(ROTATED)]
        self.rotations = [claim for claim in claims if claim.set.startswith(ROTATED)]
        self.remarks: list[str] = []
        self._sets: dict[str, SymbolSet | None] = {}

    def closeness(self, claim: Claim) -> int:
        return self.candidate.closeness(claim.sentence.passage)

    def refuse(self, quote: Sentence, cause: str, advice: str = "") -> NoReturn:
        text = quoted(quote.text.replace("$", "").strip(), 140).replace("\\\\", "\\")
        raise ReadError(f"{text} {cause}; {advice}" if advice else f"{text} {cause}", quote.line)

    def membership(self, name: str) -> str:
        """An example of one, for advice."""
        if self.program.language != "latex":
            return f"the comment '{name} in Z[i]'"
        return "$" + re.sub(r"(\d+)$", r"_{\1}", name) + r" \in \mathbb{Z}[i]$"

    def value(self, formula: str | Node, is_constant: bool = False) -> Value:
        """At the codeword's place. Its own evaluator keeps the record of what it has used."""
        own = self.outcome.evaluator
        evaluator = Evaluator(self.program, own.task)
        if isinstance(formula, str) and (self.program.language == "latex" or "\\" in formula):
            if not (words := formula_of(formula, 1)):
                raise InputError("a formula is empty")
            formula = LatexParser(words, Vocabulary(set(self.program.definitions))).whole()
        node = parse_expression(formula) if isinstance(formula, str) else formula
        place = Place(evaluator.frame_at(self.candidate.path), self.candidate.end)
        try:
            with np.errstate(all="ignore"):
                value = evaluator.numeric(node, place)
        except RecursionError:
            raise ReadError("its definitions nest deeper than can be read", node.line) from None
        own.used_settings |= evaluator.used_settings
        if is_constant and not are_exact(evaluator.decimals):
            raise InputError("its decimals look rounded")
        return value

    def number(self, formula: str) -> Term | None:
        """None also for decimals that look rounded, which would make an exact set of a guess."""
        name = plain_name(formula)
        if name in _ROOTS and name not in self.program.definitions:
            is_other = any(_OTHER_ROOT.search(own.text) for own in self.program.sentences)
            return None if is_other and name[-1].isalpha() else _ROOTS[name]
        try:
            value = self.value(formula, is_constant=True)
        except InputError:
            return None
        return value if isinstance(value, Term) else None

    def set_of(self, claim: Claim, depth: int = 0) -> SymbolSet | None:
        """None if it is not understood."""
        if claim.set not in self._sets:
            self._sets[claim.set] = set_named(
                claim.set, self.number, lambda name: self._by_name(name, claim, depth)
            )
        return self._sets[claim.set]

    def _by_name(self, name: str, user: Claim, depth: int) -> SymbolSet | None:
        """A constellation of which the text gives only a name says nothing new."""
        key = _key(name)
        about = [c for c in self.claims if c is not user and key in map(_key, c.subjects)]
        found = [self.set_of(claim, depth + 1) for claim in about[:8] if depth < 2]
        found = [own for own in found if not (own and own.is_loose)] or found
        if found:
            first = found[0]
            return first if first and all(own and own.equals(first) for own in found) else None
        is_field = re.search(rf"O\}}?_\{{?{re.escape(key)}", user.set) or name[0] == "\\"
        is_structure = re.fullmatch(r"[KLFIJ].*|[A-Z]\d+", key)
        is_defined = key in map(_key, self.program.definitions)
        return None if is_field or is_structure or is_defined or depth else COMPLEX


def _key(name: str) -> str:
    return re.sub(r"^cal|[\\{}_]", "", name)
