"""What the equations of a paper define. The others are kept as relations."""

import re
from dataclasses import dataclass

from latcode.formats.readers.parsing.documents import (
    OPENERS,
    RELATIONS,
    Draft,
    Formula,
    drafts_of,
    spelled,
)
from latcode.formats.readers.parsing.latex import LatexParser, Vocabulary
from latcode.formats.readers.parsing.tree import (
    PART,
    Assignment,
    Block,
    Function,
    Node,
    Program,
    ReadError,
    Relation,
    Sentence,
    Statement,
    function_of,
    unread,
)
from latcode.properties.limits import MAXIMUM_RANK

EXAMPLE = re.compile(
    r"(?i)\b(?:example|instance|e\.g|if|when|whenever|suppose|setting|say|taking|substituting)\b"
)
CONSTANTS = {"i", "j", "e", "pi"}
_PATTERN = re.compile(r"(.+)_([ijklmnpqt])")
_COLUMN = r"(?:[(\[]|\\begin\{\w+\})(?:[a-z]_\{?\d+\}?(?:,|\\\\)?)+(?:[)\]]|\\end\{\w+\})(?:\^.*)?"
_ARROW = r"\\(?:to|gets|mapsto|(?:long)?(?:right|left)arrow)"
_CHANGES = rf"(?!.*\\begin)(?:(.+){_ARROW}(?![a-z]).*|[^|]+\|[^|]+|.*\\(?:gcd|nmid).*)"


@dataclass
class _Equation:
    """`heads` are the names that its first sides are, and `values` its other sides."""

    heads: list[tuple[str, list[str]]]
    values: list[Formula]
    sentence: Sentence
    is_example: bool
    left: Formula


def parse_paper(text: str, has_comments: bool) -> Program:
    drafts, known = drafts_of(text, has_comments), Vocabulary()
    sentences = [draft.sentence() for draft in drafts]
    equations = [
        equation
        for draft, sentence in zip(drafts, sentences, strict=True)
        for equation in _equations(draft, sentence, known)
    ]
    _learn_names(equations, known)
    for found in re.finditer(r"(?im)% ?((?:real\b|complex symbols).*)", text):
        sentences.append(Sentence(f"% {found[1]}", text.count("\n", 0, found.start()) + 1))
    program = Program("latex", Block([]), sentences, is_paper=True, bold=known.bold)
    statements = [s for equation in equations for s in _statements(equation, known, program)]
    statements += _instances(equations, statements, known)
    program.body = Block(statements + _entries(statements, known))
    return program


def index_range(letter: str, sentence: str) -> range | list[int] | None:
    """The values that a sentence gives to an index, or None if it says something else of it."""
    if re.search(rf"\b(odd|even) \${letter}\$|\${letter}\$ (is )?(odd|even)", sentence):
        return None
    found = re.findall(
        rf"\$(?:[a-z],)?(?:\d+<)?{letter}(?:,[a-z])?(?:=|<|\\in|\\neq)[^$]*", sentence
    )
    if not found:
        return range(MAXIMUM_RANK + 1)
    numbers = [int(digits) for digits in re.findall(r"\d{1,3}", found[0])]
    if len(found) > 1 or r"\neq" in found[0] or not numbers:
        return None
    if r"\dots" in found[0] or "<" in found[0]:
        is_plain = numbers[1:2] in ([], [numbers[0] + 1]) or len(numbers) == 2
        is_open = not re.search(r"[,<]\d+(\\\})?$", found[0])
        if not is_plain or re.match(r"\$[a-z]<", found[0]):
            return None
        return range(numbers[0], MAXIMUM_RANK + 1 if is_open else numbers[-1] + 1)
    return numbers


def _equations(draft: Draft, sentence: Sentence, known: Vocabulary) -> list[_Equation]:
    found, is_example = [], False
    for piece in draft.pieces:
        if isinstance(piece, str):
            is_example |= bool(EXAMPLE.search(piece))
            continue
        sides, signs = _sides(piece)
        own = Sentence(spelled(piece), piece[0].line, sentence.passage)
        is_equation = signs and set(signs) <= {"=", r"\approx", r"\equiv"}
        is_range = re.fullmatch(r"[a-zA-Z]=\d+,.*|[ij]=[\d.]+", own.text)
        if all(sides) and is_equation and not is_range:
            heads: list[tuple[str, list[str]]] = []
            while len(sides) > len(heads) + 1 and (head := _head(sides[len(heads)], known)):
                heads.append(head)
            heads = [] if re.search(r"\\[pb]?mod|\{mod", own.text) else heads
            rounds = signs[0] == r"\approx"
            values = sides[max(len(heads), 1) :]
            is_pattern = heads and _PATTERN.fullmatch(heads[0][0])
            own = own._replace(text=sentence.text) if is_pattern else own
            found.append(_Equation(heads, values, own, is_example or rounds, sides[0]))
            # In s = [s_1, s_2]^T = U x, the middle side names the entries of the last.
            if heads and len(values) > 1 and re.fullmatch(_COLUMN, spelled(values[0])):
                found.append(_Equation([], values[1:], own, is_example, values[0]))
        elif changed := re.fullmatch(_CHANGES, own.text):
            # Such a statement is never understood, but its names show whether it matters.
            arrows = (k for k, token in enumerate(piece) if re.fullmatch(_ARROW, token.text))
            left = piece[: next(arrows, None)] if changed[1] else piece
            found.append(_Equation([], [piece], own, False, [*left, piece[0]._replace(text="?")]))
        elif not signs and any(token.text == r"\begin" for token in piece):
            found.append(_Equation([("", [])], sides, own, False, piece))
    return found


def _sides(formula: Formula) -> tuple[list[Formula], list[str]]:
    r"""Those of X = … \in C end before the set."""
    sides: list[Formula] = [[]]
    signs, depth = list[str](), 0
    for token in formula:
        depth += (token.text in OPENERS) - (token.text in OPENERS.values())
        if token.text == r"\in" and not depth and (signs or r"\begin" in spelled(sides[0])):
            break
        if token.text in RELATIONS and not depth:
            sides.append([])
            signs.append(token.text)
        else:
            sides[-1].append(token)
    return sides, signs


def _head(side: Formula, known: Vocabulary) -> tuple[str, list[str]] | None:
    """X(s_1, …, s_4) is just X."""
    texts = [token.text for token in side]
    if r"\dots" in texts and "(" in texts[1:] and texts[-1] == ")":
        side = side[: texts.index("(", 1)]
    head = LatexParser(side, known).head()
    return None if head and head[0].startswith("bar") and head[1] else head


def _learn_names(equations: list[_Equation], known: Vocabulary) -> None:
    r"""σ(θ) = 1 − θ, for a θ that is defined, names one number and not a function."""
    known.names |= {name for own in equations for name, given in own.heads if not given}
    plain = set(known.names)
    for equation in equations:
        is_matrix = any(token.text == r"\begin" for side in equation.values for token in side)
        for k, (name, parameters) in enumerate(equation.heads):
            if parameters and not is_matrix and plain.issuperset(parameters):
                equation.heads[k] = f"{name}({','.join(parameters)})", []
                known.names.add(equation.heads[k][0])
            elif parameters:
                known.functions.add(name)
            if is_matrix:
                known.matrices.add(name)


def _parsed(side: Formula, known: Vocabulary, indices: dict[str, int] | None = None) -> Node:
    try:
        return LatexParser(side, known, indices).whole()
    except ReadError as error:
        parser, names = LatexParser(side, known), []
        while parser.next.text:
            is_word = parser.next.text in (r"\mathrm", r"\operatorname", r"\mathbb")
            if is_word or not (name := parser.name()):
                parser.take()
                while is_word and parser.take().text not in ("}", ""):
                    pass
            else:
                names.append(name)
        node = unread(error.cause, error.line, names)
        if any(
            token.text == r"\begin" and token.kind.endswith(("atrix", "array")) for token in side
        ):
            return node._replace(parts=(*node.parts, Node("row", error.line)))
        return node


def _value(equation: _Equation, known: Vocabulary, indices: dict[str, int] | None = None) -> Node:
    """Of a chain, the last matrix that is written out says most."""
    sides = [_parsed(side, known, indices) for side in equation.values]
    written = [side for side in sides if any(node.kind == "row" for node in side.walk())]
    sides = written[-1:] or sides
    return sides[0] if len(sides) == 1 else Node("either", sides[0].line, "", tuple(sides))


def _statements(equation: _Equation, known: Vocabulary, program: Program) -> list[Statement]:
    value, (_, line, passage, _) = _value(equation, known), equation.sentence
    # A decision of the receiver, or an optimum, is no value either.
    is_example = equation.is_example and value.names() <= CONSTANTS
    is_example |= r"\arg" in equation.sentence.text
    found: list[Assignment | Function] = []
    for name, parameters in equation.heads:
        own_parts = [
            part for part in map(PART.fullmatch, value.names()) if part and part[1] == name
        ]
        if parameters:
            found.append(function_of(name, parameters, value, line, "called"))
        elif own_parts or not value.names().isdisjoint({name, whole_name(name)}):
            program.relations.append(Relation(Node("name", line, name), value, equation.sentence))
        elif name not in ("i", "j") or value.names() <= CONSTANTS:
            found.append(Assignment(name, value, line))
    if not equation.heads:
        left = _parsed(equation.left, known)
        nodes = [
            n for n in left.walk() if n.kind not in ("matrix", "row") and n.text != "transpose"
        ]
        if len(nodes) > 1 and all(node.kind == "name" for node in nodes):
            for k, node in enumerate(nodes):
                place = Node("entry", line, str(k), (value, left))
                found.append(Assignment(node.text, place, line))
        elif not is_example:
            program.relations.append(Relation(left, value, equation.sentence))
    for statement in found:
        statement.passage, statement.is_example = passage, is_example
    return [*found]


def whole_name(name: str) -> str:
    return part[1] if (part := PART.fullmatch(name)) else name


def _entries(statements: list[Statement], known: Vocabulary) -> list[Statement]:
    """Where a bold s is computed from others, s_1, s_2, … are its entries."""
    found: dict[str, Statement] = {}
    assignments = Block(statements).assignments()
    named = [own for own in assignments if own.name in known.bold and own.reads - CONSTANTS]
    vectors = {own.name: own for own in reversed(named)}
    used = {name for own in assignments for name in own.reads}
    for user in assignments:
        for name in sorted(map(whole_name, user.reads - known.names)):
            numbered = re.fullmatch(r"([a-z]+)(\d{1,3})", name)
            if not numbered or not (vector := vectors.get(numbered[1])):
                continue
            is_own = any(
                re.sub(r"[\d_]\w*", "", n) in (vector.name, user.name) for n in vector.reads
            )
            if not is_own and (
                vector.passage[:2] == user.passage[:2] or vector.reads & known.matrices
            ):
                index = Node(
                    "number", vector.line, str(int(numbered[2]) + (f"{numbered[1]}0" in used))
                )
                entry = Node(
                    "call", vector.line, "(", (Node("name", vector.line, vector.name), index)
                )
                found[name] = Assignment(name, entry, vector.line, None, vector.passage)
    return [*found.values()]


def _instances(
    equations: list[_Equation], statements: list[Statement], known: Vocabulary
) -> list[Statement]:
    """x_k = 2·s_k stands for a definition of each of x_1, x_2, … that is used."""
    patterns: dict[str, list[tuple[str, _Equation]]] = {}
    for equation in equations:
        if equation.heads and (match := _PATTERN.fullmatch(equation.heads[0][0])):
            patterns.setdefault(match[1], []).append((match[2], equation))
    found: list[Statement] = []
    waiting = [name for own in Block(statements).assignments(True) for name in sorted(own.reads)]
    seen = set(known.names)
    for used in waiting:
        name = whole_name(used)
        numbered = re.fullmatch(r"(.*?\D)(\d{1,3})", name)
        for letter, equation in (
            patterns.get(numbered[1], []) if numbered and name not in seen else ()
        ):
            assert numbered
            text, line, passage, _ = equation.sentence
            values, value = (
                index_range(letter, text),
                _value(equation, known, {letter: int(numbered[2])}),
            )
            is_identity = any(own.startswith(name) and PART.fullmatch(own) for own in value.names())
            if values is None:
                value = unread(f"it is unclear for which {letter} the equation holds", line)
            if not is_identity and (values is None or int(numbered[2]) in values):
                is_example = equation.is_example and value.names() <= CONSTANTS
                found.append(Assignment(name, value, line, None, passage, is_example))
                waiting += sorted(value.names())
        seen.add(name)
    return found
