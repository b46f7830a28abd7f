"""Each statement that bears on the codeword is applied, or stops the reading."""

import re
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from latcode.algebra.fields.terms import ONE, Term
from latcode.formats.readers.codewords.candidates import Outcome, calls_of, listed
from latcode.formats.readers.codewords.sets import (
    COMPLEX,
    PAM,
    QAM,
    SymbolSet,
    described,
    readable,
    set_named,
)
from latcode.formats.readers.codewords.statements import ROTATED, Claim, claims_of
from latcode.formats.readers.evaluation.arithmetic import Value
from latcode.formats.readers.evaluation.arrays import UnfitError
from latcode.formats.readers.evaluation.evaluator import Evaluator
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.evaluation.symbols import Generators, contains, is_zero, same
from latcode.formats.readers.evaluation.variables import ParameterError, Place, agree
from latcode.formats.readers.parsing.documents import formula_of
from latcode.formats.readers.parsing.latex import LatexParser, Vocabulary
from latcode.formats.readers.parsing.papers import CONSTANTS
from latcode.formats.readers.parsing.scripts import parse_expression
from latcode.formats.readers.parsing.tree import PART, Node, ReadError, Sentence
from latcode.runtime.errors import InputError, quoted

_ENERGY = re.compile(r"\\mathbb\{?E|\\?[EP](?:r|\})?[\[(\\]|\\\||\|\^|\\sim|Var|\\det|\\mathrm\{(tr|Tr|E|rank)")


class Conditions:
    """`sets` has the set of each symbol, or None where the text names none.

    `named` has the symbols whose set is another than the usual one, or comes from their draw.
    """

    def __init__(self, outcome: Outcome, symbols: list[str]) -> None:
        self.outcome, self.symbols, self.candidate = outcome, symbols, outcome.candidate
        self.program, self.origins = self.candidate.program, outcome.evaluator.symbols.origins
        self.defined = {own.name for own in outcome.evaluator.used if hasattr(own, "name")}
        self.claims = claims_of(self.program, [*symbols, *self.defined])
        self.remarks: list[str] = []
        self.names = {*symbols, *(self.origins[name].parent for name in symbols)} - {""}
        self._strays: dict[str, list[Claim]] = {}
        self.named: set[str] = set()
        self.sets = {name: self._set_of(name) for name in symbols}
        self._scale_draws()
        for claim in self.claims:
            if self.candidate.closeness(claim.sentence.passage) >= 0:
                self._check_other_subjects(claim)
                self._rotate(claim)
        for name, claims in self._strays.items():
            if (self.sets[name] or COMPLEX).is_loose:
                self._check_strays(name, claims)
        self._check_relations()
        self._check_definitions()

    def _refuse(self, sentence: Sentence, cause: str, advice: str = "") -> NoReturn:
        text = quoted(sentence.text.replace("$", ""), 140).replace("\\\\", "\\")
        raise ReadError(f"{text} {cause}{advice and '; '}{advice}", sentence.line)

    def _rewrite(self, name: str) -> str:
        if self.program.language == "latex":
            own = re.sub(r"(\d+)$", r"_{\1}", name)
            return rf"in its place, name one set, as in ${own} \in \mathbb{{Z}}[i]$"
        return f"in its place, name one set, as in '{name} in Z[i]'"

    def _beside(self, name: str) -> str:
        return self._rewrite(name).replace("in its place", "beside the codeword")

    def _set_of(self, name: str) -> SymbolSet | None:
        """Formulas and words that name the symbol come first, then its draw, then other words."""
        origin = self.origins[name]
        drawn = origin.generators and described(origin.generators)
        names = (name, origin.parent) if origin.parent else (name,)
        about = [c for c in self.claims if any(map(c.covers, names)) and ROTATED not in c.set]
        own = self._agreed(name, about)
        if drawn or (own and own not in (QAM, COMPLEX)):
            self.named.add(name)
        if drawn and own and not own.is_loose and not origin.is_noise and own is not QAM:
            if not same(own.generators, drawn.generators):
                self._refuse(about[0].quote, f"does not fit the draw in line {origin.line}")
        if drawn and not (origin.is_noise and own):
            return drawn
        if own and (not own.is_loose or own.is_real):
            return own
        others = [
            claim
            for claim in self.claims
            if ROTATED not in claim.set and not any(map(claim.covers, self.names))
        ]
        general = [c for c in others if c.is_general and not (c.subjects and c.set in ("PAM", "R"))]
        found = self._agreed(name, self._telling(general, own is not None))
        if not found or found.is_loose:
            if (called := self._at_calls(origin.parent or name)) is not None:
                self.named.add(name)
                return called
            self._strays[name] = others
        if found and found not in (QAM, COMPLEX):
            self.named.add(name)
        return found if found and not (found.is_loose and own) else own

    def _check_strays(self, name: str, claims: list[Claim]) -> None:
        """Where the text names another ring, but nothing for this symbol, Z[i] is a mere guess."""
        for claim in claims:
            is_ring = claim.set == "HEX" or re.search(r"Z\}? ?\[|O\}?_|Q\}? ?\(", claim.set)
            if is_ring and self.candidate.closeness(claim.sentence.passage) >= 0:
                own = self._named(claim)
                is_imaginary = own or re.search(r"omega|zeta|sqrt\W*-|O\}?_", claim.set)
                if is_imaginary and not (own and same(own.generators, QAM.generators)):
                    self._refuse(claim.quote, f"may or may not hold for {name}", self._beside(name))

    def _at_calls(self, parameter: str) -> SymbolSet | None:
        """The set from which the text draws this argument of the encoder, wherever it calls it."""
        function, found = self.candidate.function, list[Generators]()
        if not function or parameter not in function.parameters:
            return None
        for path, position, call in calls_of(self.program.body, function.name):
            evaluator = Evaluator(self.program, self.outcome.evaluator.task)
            arguments = dict(zip(function.parameters, call.parts[1:], strict=False))
            try:
                value = evaluator.value(arguments[parameter], Place(evaluator.frame_at(path), position))
                value = evaluator.symbols.assigned("argument", value, call.line)
            except (InputError, UnfitError, KeyError, RecursionError):
                continue
            origins = [evaluator.symbols.origins[name] for name in symbols_in(value)]
            is_plain = all(len(symbols_in(entry)) == 1 for entry in np.ravel(np.array(value, object)))
            found += [own.generators for own in origins if own.generators and is_plain and not own.is_noise]
        return described(found[0]) if found and all(same(own, found[0]) for own in found) else None

    def _telling(self, claims: list[Claim], is_complex: bool) -> list[Claim]:
        """Papers speak in passing of real symbols, as the halves of complex ones."""
        is_complex |= any(claim.set in ("QAM", "C", "HEX") for claim in claims)
        near = [c for c in claims if self.candidate.closeness(c.sentence.passage) >= 2]
        lattices = [c for c in claims if c.set in ("HEX", "QAM") or c.is_formula]
        kept = [c for c in claims if c in near or c in lattices or c.set == "C" or (c.set in ("PAM", "R") and not lattices)]
        said = [c for c in near if re.search(r"(symbols|entries) are (all )?real", c.quote.text)]
        plain = said if is_complex else [c for c in near if c.set != "R" or c in said] if self._conjugates() else claims
        kept = [c for c in kept if c.set not in ("R", "PAM", "Z") or c in plain]
        return [c for c in kept if c.set != "?" or re.search("PSK|ring of", c.sentence.text)]

    def _conjugates(self) -> bool:
        forms = (entry for entry in self.outcome.matrix.flat if isinstance(entry, Form))
        return any(not is_zero(f.at(n, Term.of(1j)) - f.at(n, ONE) * 1j) for f in forms for n in f.names)

    def _agreed(self, name: str, claims: list[Claim]) -> SymbolSet | None:
        """The closest claims must agree, and so must others unless the text has several codes."""
        ranks = {id(c): self.candidate.closeness(c.sentence.passage) for c in claims}
        found = [(claim, self._named(claim)) for claim in claims]
        # "QAM or PSK" leaves the choice to us, and words explain a formula beside them.
        clear = {c.sentence for c, own in found if own and not own.is_loose and (c.is_formula or (c.set == "QAM" and "PSK" in c.sentence.text))}
        found = [(c, own) for c, own in found if c.sentence not in clear or (own and (c.is_formula or c.set in ("QAM", "HEX")))]
        firm = [(c, own) for c, own in found if not (own and own.is_loose)]
        found = firm if any(ranks[id(c)] >= 0 for c, _ in firm) or not found else found
        if any(ranks[id(c)] >= 0 for c, _ in found):
            found = [(c, own) for c, own in found if ranks[id(c)] >= 0]
        if any(not c.is_tentative or ranks[id(c)] == 3 for c, _ in found):
            found = [(c, own) for c, own in found if not c.is_tentative or ranks[id(c)] == 3]
        if not found:
            return None
        found.sort(key=lambda pair: -ranks[id(pair[0])])
        claim, first = found[0]
        rank = ranks[id(claim)]
        if rank >= 2 and (not claim.subjects or self.candidate.rivals):
            found = [(c, own) for c, own in found if ranks[id(c)] >= (2 if claim.subjects else rank)]
        for other, own in found:
            if own is None:
                self._refuse(other.quote, f"gives {name} a set that is not understood, or is no lattice", self._rewrite(name))
            assert first
            is_default = same(own.generators, QAM.generators)
            if other.has_unclear_index and not is_default:
                self._refuse(other.quote, "leaves it unclear which symbols are meant", "list them")
            if (rank < 0 or (other.is_tentative and rank < 2)) and not is_default:
                self._refuse(other.quote, f"may or may not hold for {name} in this codeword", self._beside(name))
            if not same(own.generators, first.generators) and not (own.is_loose and first.is_loose):
                place = "" if other.sentence == claim.sentence else f", and line {claim.quote.line} in {first.name}"
                cause = f"puts {name} in {own.name}{place or f' and in {first.name}'}"
                self._refuse(other.quote, cause, self._rewrite(name))
        return next((own for _, own in found if own and own.is_real), first)

    def _named(self, claim: Claim, depth: int = 0) -> SymbolSet | None:
        def named(name: str) -> SymbolSet | None:
            """A constellation that the text only calls so says nothing new."""
            key = re.sub(r"[\\{}_]", "", name)
            about = [c for c in self.claims if c is not claim and ROTATED not in c.set and any(re.sub("^cal|_", "", s) == key for s in c.subjects)]
            found = [self._named(own, depth + 1) for own in about[:8] if depth < 2]
            found = [own for own in found if not (own and own.is_loose)] or found
            if found:
                return found[0] if all(own and found[0] and same(own.generators, found[0].generators) for own in found) else None
            is_field = re.search(rf"O\}}?_\{{?{re.escape(key)}", claim.set) or re.fullmatch(r"[KLFIJ].*|[A-Z]\d+", key) or name[0] == "\\"
            is_defined = any(re.sub("^cal|_", "", own) == key for own in self.program.definitions)
            return None if is_field or is_defined or depth else COMPLEX

        return None if claim.set == "?" else set_named(claim.set, self._number, named)

    def _value(self, formula: str | Node) -> Value:
        """None if it has no value. A fresh evaluator keeps the codeword's own record clean."""
        evaluator = Evaluator(self.program, self.outcome.evaluator.task)
        frame = evaluator.frame_at(self.candidate.path)
        if isinstance(formula, str) and (self.program.language == "latex" or "\\" in formula):
            words = formula_of(formula, 1)
            known = Vocabulary(set(self.program.definitions))
            formula = LatexParser(words, known).whole() if words else Node("number", 1, "1")
        node = parse_expression(formula) if isinstance(formula, str) else formula
        value = evaluator.numeric(node, self.outcome.place._replace(frame=frame))
        self.outcome.evaluator.decimals += evaluator.decimals if isinstance(value, Term) else []
        self.outcome.evaluator.used_settings |= evaluator.used_settings
        return value

    def _number(self, formula: str) -> Term | None:
        try:
            value = self._value(formula)
        except (InputError, UnfitError, RecursionError):
            return None
        return value if isinstance(value, Term) else None

    def _scale_draws(self) -> None:
        """A factor that all symbols are drawn with only sets their energy."""
        scales = {name: self.origins[name].scale for name in self.symbols}
        first = scales[self.symbols[0]]
        if not all(is_zero(scale - first) for scale in scales.values()):
            for name, scale in scales.items():
                self.sets[name] = described(tuple(scale * g for g in (self.sets[name] or QAM).generators))
        elif not is_zero(first - 1):
            self.remarks.append(f"without the factor {complex(first).real:.6g} that all symbols are drawn with")

    def _check_other_subjects(self, claim: Claim) -> None:
        """A set for a part of a symbol, or for a value made of symbols, must hold already."""
        if claim.is_tentative or not claim.is_formula and claim.set not in ("HEX", "PAM", "R", "?"):
            return
        for subject in self._instances(claim):
            try:
                value = self._value(subject)
            except (InputError, UnfitError, RecursionError):
                continue
            names = symbols_in(value)
            if not names or not set(names) <= set(self.symbols):
                continue
            is_codeword = getattr(subject, "text", None) == self.candidate.variable
            own, forms = self._named(claim), [e for e in np.ravel(value) if isinstance(e, Form)]
            if own and np.ndim(value) and all(len(f.names) == 1 and is_zero(f.at(f.names[0], ONE) - 1) for f in forms) and len(forms) == len(names):
                for name in names:
                    if not self.sets[name] or self.sets[name].is_loose:  # type: ignore[union-attr]
                        self.sets[name] = own
            values = [f.at(n, g) for f in forms for n in f.names for g in (self.sets[n] or QAM).generators]
            if own is None:
                is_described = claim.is_formula or isinstance(subject, Node)
                holds = (is_described and all(self.sets[name] for name in names)) or is_codeword or (not claim.is_formula and isinstance(subject, Node) and "PSK" not in claim.quote.text)
            elif own.is_loose:
                holds = not own.is_real or all(z.ball.imag.contains(0) for z in values)
            else:
                holds = all(contains(own.generators, z) for z in values)
            if not holds and own and own.is_real and is_codeword and not any(self.sets.values()):
                self.sets = dict.fromkeys(self.symbols, PAM)
            elif not holds:
                self._refuse(claim.quote, f"is a condition on {listed(names)} that cannot be applied", "give each symbol its own set")

    def _instances(self, claim: Claim) -> Iterator[str | Node]:
        """Its subjects that are no symbols, with s_kI as s1I, s2I, …"""
        line = claim.sentence.line
        numbers = sorted({re.sub(r"^\D*", "", name) for name in self.symbols})
        vectors = self.program.definitions.keys() & claim.subjects
        for name in sorted({*filter(claim.covers, self.defined), *vectors}):
            yield Node("name", line, name)
        for subject in claim.subjects:
            if not subject.isidentifier():
                for piece in re.split(r",(?![^{(]*[})])", subject):
                    yield from {re.sub(r"(_\{?)[i-n]", rf"\g<1>{k}", piece) for k in numbers}
            elif PART.fullmatch(re.sub("_[i-n]", "1", subject)):
                yield from {Node("name", line, re.sub("_[i-n]", k, subject)) for k in numbers}

    def _rotate(self, claim: Claim) -> None:
        """Words about a rotation describe one that is written out, or else give it."""
        names = [name for name in self.symbols if claim.covers(name)]
        is_near = self.candidate.closeness(claim.sentence.passage) >= 2
        if not claim.set.startswith(ROTATED) or not (names or (is_near and claim.is_general and not claim.subjects)):
            return
        forms = [entry for entry in self.outcome.matrix.flat if isinstance(entry, Form)]
        values = [f.at(n, g) for f in forms for n in names or self.symbols for g in (self.sets[n] or QAM).generators]
        if not all((z * z).ball.imag.contains(0) for z in values):
            return
        if claim.is_tentative or not is_near and re.search(r"\b(can|could|may|might|would)\b", claim.sentence.text):
            self.remarks.append(f"without the rotation that line {claim.quote.line} considers")
            return
        spelled = claim.set.removeprefix(ROTATED).rpartition("=")[2]
        angle = self._number(spelled) if spelled else None
        if angle is None or not names or claim.has_unclear_index:
            self._refuse(claim.quote, "speaks of a rotation that the codeword does not show", "write the factor into the codeword")
        for name in names:
            self.sets[name] = (self.sets[name] or QAM).times((angle * 1j).exp(), f"e^(i{readable(spelled)})")

    def _check_definitions(self) -> None:
        """One for s_{2k}, or for the real part of s1, is no definition of a symbol as we know it."""
        stems = "|".join({re.escape(name.rstrip("0123456789")) for name in self.symbols if name[-1].isdigit()})
        for name, definitions in self.program.definitions.items() if self.program.is_paper else ():
            part = PART.fullmatch(name)
            is_ours = part and part[1] in self.symbols
            is_ours = is_ours or (stems and re.fullmatch(rf"({stems})(\d+[i-n].*|_[i-n][-+].*)", name))
            for own in definitions if is_ours else ():
                if not own.is_example and self.candidate.closeness(own.passage) >= 0:
                    cause = f"the definition of {name} bears on the symbols, and is not understood"
                    raise ReadError(f"{cause}; define each symbol whole", own.line)

    def _check_relations(self) -> None:
        """An equation in the codeword's own names holds, or is about energy, or is refused."""
        ours, idle = {*self.symbols, *self.defined} - {self.candidate.variable}, []
        stems = {re.sub(r"\d+$", "", name) for name in self.symbols}
        for left, right, sentence in self.program.relations:
            names = {(PART.fullmatch(n) or [n, n])[1] for n in left.names() - CONSTANTS}
            is_pattern = any(re.fullmatch(r".+_[a-z].*", n) and n.partition("_")[0] in stems for n in names - ours)
            if not names or self.candidate.closeness(sentence.passage) < 0:
                continue
            if not (names <= ours or (is_pattern and all(n.partition("_")[0] in stems for n in names))):
                continue
            try:
                sides = self._value(left), self._value(right)
                is_rounded = not names & set(self.symbols) and re.search(r"\d\.\d", sentence.text)
                if (agree(sides[0], sides[1] + 0 * sides[0]) and "mod" not in sentence.text) or is_rounded:
                    continue
                is_about_energy = False
            except (InputError, UnfitError, ValueError, RecursionError) as error:
                is_about_energy = isinstance(error, ParameterError) or bool(_ENERGY.search(sentence.text))
                # What is said of a constant's trace or norm cannot change the constant.
                if not names & set(self.symbols) and not is_pattern and left.text not in ("conj", "overline"):
                    continue
            if not is_about_energy:
                advice = "write the codeword in free symbols" if names & set(self.symbols) or is_pattern else r"give another conjugate a name of its own, as in \bar\theta"
                self._refuse(sentence, "bears on the codeword, and is not understood or does not hold", advice)
            idle.append(sentence.line)
        if idle:
            lines = list(map(str, dict.fromkeys(idle)))
            self.remarks.append(f"without what line{'s' * (len(lines) > 1)} {listed(lines)} say{'s' * (len(lines) == 1)} of energy or products, which cannot change the lattice")
