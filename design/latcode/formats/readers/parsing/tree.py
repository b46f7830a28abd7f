"""The tree that every language is parsed to."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

from latcode.runtime.errors import InputError

MAXIMUM_NESTING = 30
# The variable that holds what a function returns, where the language gives it no name.
RESULT = "return"
# s1I and s1Q, or s1R and s1I, are the parts of s1.
PART = re.compile(r"(.+?)_?(?<=[\d_])(I|Q|R|[rR]e|[iI]m)")

# The numbers of a section, a paragraph and a sentence.
Passage: TypeAlias = tuple[int, int, int]


class ReadError(InputError):
    """A piece of text cannot be read. That matters only if the result depends on the piece."""

    def __init__(self, cause: str, line: int) -> None:
        super().__init__(f"line {line}: {cause}")
        self.cause, self.line = cause, line


class Node(NamedTuple):
    """An expression. `kind` is an operator, with its operands as `parts`, or one of these:

    number, name, string   `text` is its spelling
    call                   the first part is called or indexed; `text` is the bracket
    apply                  the built-in function `text` of the parts
    keyword                the argument named `text`
    matrix, row            rows of entries; if `text` is "join", they are blocks to be joined
    rows                   rows that stand bare, without brackets
    list                   a list of Python, or a cell array
    each                   the first part, for the name `text` taking each value in the second
    range, slice, colon    MATLAB's first:step:last, Python's start:stop:step, and all of an axis
    either                 the sides of a chain of equations
    entry, result          number `text` of a column of names, or of a function's results
    method                 the method `text` of the first part
    if, starred            Python's conditional expression, and its *list
    unread                 `text` says why it was not parsed, and the parts are the names in it
    """

    kind: str
    line: int
    text: str = ""
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.parts)

    def names(self) -> set[str]:
        return {node.text for node in self.walk() if node.kind == "name"}


def applied(function: str, *parts: Node) -> Node:
    return Node("apply", parts[0].line, function, parts)


def unread(cause: str, line: int, names: Iterable[str] = ()) -> Node:
    return Node("unread", line, cause, tuple(Node("name", line, name) for name in names))


@dataclass(eq=False)
class Assignment:
    """`target` is the call that indexes the name, if only a part is set. The name may be empty.

    A paper's definition is an example if its sentence says so.
    """

    name: str
    value: Node
    line: int
    target: Node | None = None
    passage: Passage = (0, 0, 0)
    is_example: bool = False

    @cached_property
    def reads(self) -> set[str]:
        return self.value.names() | (self.target.names() if self.target else set())

    @property
    def is_update(self) -> bool:
        return self.name in self.reads


@dataclass(eq=False)
class Branches:
    """The first block whose condition holds is run. That of an `else` is None."""

    conditions: list[Node | None]
    blocks: list["Block"]
    line: int


@dataclass(eq=False)
class Loop:
    name: str
    values: Node
    body: "Block"
    line: int


@dataclass(eq=False)
class Function:
    """It sees outer variables as they are when it is "made" or "called", or "never"."""

    name: str
    parameters: list[str]
    body: "Block"
    line: int
    sees: str
    results: tuple[str, ...] = (RESULT,)
    defaults: dict[str, Node] = field(default_factory=dict)
    passage: Passage = (0, 0, 0)
    is_example: bool = False


Statement: TypeAlias = Assignment | Branches | Loop | Function


@dataclass(eq=False)
class Block:
    statements: list[Statement]

    @cached_property
    def writers(self) -> dict[str, list[int]]:
        """For each name, the positions of the statements that may change it."""
        found: dict[str, list[int]] = {}
        for position, statement in enumerate(self.statements):
            names = {name for block in inner_blocks(statement) for name in block.writers}
            if not isinstance(statement, Branches):
                names.add(statement.name)
            for name in names:
                found.setdefault(name, []).append(position)
        return found

    def writers_before(self, name: str, position: int) -> list[int]:
        positions = self.writers.get(name, [])
        return positions[: bisect_left(positions, position)]

    def walk(self, into_functions: bool = False) -> Iterator[Statement]:
        for statement in self.statements:
            yield statement
            if into_functions and isinstance(statement, Function):
                yield from statement.body.walk(into_functions)
            for block in inner_blocks(statement):
                yield from block.walk(into_functions)

    def assignments(self, into_functions: bool = False) -> list[Assignment]:
        return [found for found in self.walk(into_functions) if isinstance(found, Assignment)]


def inner_blocks(statement: Statement) -> list[Block]:
    """Those that share their variables with the block around them."""
    if isinstance(statement, Branches):
        return statement.blocks
    return [statement.body] if isinstance(statement, Loop) else []


def function_of(name: str, parameters: list[str], value: Node, line: int, sees: str) -> Function:
    return Function(name, parameters, Block([Assignment(RESULT, value, line)]), line, sees)


def without_returns(statements: list[Statement]) -> list[Statement]:
    """What follows a branch that returns is moved into the other branches."""
    for position, statement in enumerate(statements):
        if isinstance(statement, Assignment) and statement.name == RESULT:
            return statements[: position + 1]
        if isinstance(statement, Branches) and RESULT in Block([statement]).writers:
            conditions, blocks = statement.conditions, statement.blocks
            if conditions[-1] is not None:
                conditions, blocks = [*conditions, None], [*blocks, Block([])]
            rest = statements[position + 1 :]
            # Moved into several branches, the rest would multiply with each such statement.
            if sum(RESULT not in block.writers for block in blocks) > 1:
                continue
            blocks = [
                Block(without_returns(block.statements + ([] if RESULT in block.writers else rest)))
                for block in blocks
            ]
            if all(_always_returns(b) or RESULT not in b.writers for b in statement.blocks):
                return [*statements[:position], Branches(conditions, blocks, statement.line)]
    return statements


def _always_returns(block: Block) -> bool:
    return any(isinstance(s, Assignment) and s.name == RESULT for s in block.statements)


class Sentence(NamedTuple):
    """A comment, or prose. A paper's has its formulas between dollar signs, and their lines."""

    text: str
    line: int
    passage: Passage = (0, 0, 0)
    formula_lines: tuple[int, ...] | None = None


class Relation(NamedTuple):
    """An equation that defines no name."""

    left: Node
    right: Node
    sentence: Sentence


@dataclass
class Program:
    """`language` is "matlab", "python", "mathematica", "latex", or "plain" for any other text.

    In a paper, definitions hold before and after the place where they stand. `bold` has the names
    that it prints as vectors or matrices.
    """

    language: str
    body: Block
    sentences: list[Sentence] = field(default_factory=list)
    is_paper: bool = False
    relations: list[Relation] = field(default_factory=list)
    bold: set[str] = field(default_factory=set)

    @cached_property
    def nodes(self) -> list[Node]:
        assignments = self.body.assignments(into_functions=True)
        return [node for found in assignments for node in found.value.walk()]

    @cached_property
    def definitions(self) -> dict[str, list[Assignment]]:
        """For each name, the statements that set all of it."""
        found: dict[str, list[Assignment]] = {}
        for own in self.body.assignments(into_functions=True):
            found.setdefault(own.name, []).extend([] if own.target else [own])
        return found

    @cached_property
    def functions(self) -> dict[str, Function]:
        statements = self.body.walk(into_functions=True)
        return {own.name: own for own in statements if isinstance(own, Function)}

    @cached_property
    def indexed(self) -> set[str]:
        """The names that are arrays, if they are data."""
        return {node.parts[0].text for node in self.nodes if node.kind == "call"} | self.bold

    @cached_property
    def filled(self) -> set[str]:
        """The names of which parts are set."""
        return {own.name for own in self.body.assignments(into_functions=True) if own.target}

    def binds_tightly(self, call: Node) -> bool:
        """Whether it is raised, conjugated by a suffix, or a divisor."""
        return id(call) in self._tight

    @cached_property
    def _tight(self) -> set[int]:
        first = [
            n.parts[0]
            for n in self.nodes
            if "^" in n.kind or (n.text in ("conj", "ctranspose") and n.parts)
        ]
        return {*map(id, first), *(id(n.parts[1]) for n in self.nodes if n.kind[-1] in "/^")}

    @cached_property
    def real_suffixes(self) -> tuple[str, ...]:
        """Beside s1R, s1I is an imaginary part; beside s1Q it is in phase."""
        has_r = any(n.kind == "name" and re.search(r"[\d_]R$", n.text) for n in self.nodes)
        return ("re", "r" if has_r else "i")


def last_word(name: str) -> str:
    """np.sqrt and Sqrt are both sqrt."""
    return name.rpartition(".")[2].lower()


@lru_cache(maxsize=4096)
def plain_name(spelling: str) -> str:
    r"""One spelling for the ways to write a name.

    >>> [plain_name(name) for name in ("θ", r"\theta", r"\[Theta]", "s_{1}", "s₁", "x_1_2")]
    ['theta', 'theta', 'theta', 's1', 's1', 'x1_2']
    """
    name = re.sub(r"\\\[(\w+)\]", lambda m: m[1].lower(), unicodedata.normalize("NFKC", spelling))
    name = re.sub(r"[\\{}\s]", "", re.sub("[Α-ω]", _greek, name))
    return re.sub(r"(?<!\d)_(?=\d)", "", re.sub(r"^var(?=theta|phi|rho|epsilon|sigma)", "", name))


def _greek(letter: re.Match[str]) -> str:
    words = unicodedata.name(letter[0], "X").replace("LAMDA", "LAMBDA").split()
    return words[-1].lower() if "SMALL" in words else words[-1].title()
