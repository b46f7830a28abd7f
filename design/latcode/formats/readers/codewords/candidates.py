"""The variables of a text that may be its codeword."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from latcode.formats.readers.evaluation.state import Path
from latcode.formats.readers.parsing.tree import (
    RESULT,
    Assignment,
    Block,
    Branches,
    Function,
    Node,
    Passage,
    Program,
    inner_blocks,
)

BUILDERS = re.compile(r"(?i).*(cat|stack|block|diag|kron|reshape|zeros|empty|bmat|flatten|eye)")


@dataclass(eq=False)
class Candidate:
    """A variable, from the statement that starts it through those that update it.

    `start` leads to the first. Its value is taken at `end`, in the block that `path` leads to.
    """

    program: Program
    statements: list[Assignment]
    start: Path
    path: Path
    end: int
    branches: dict[Branches, int]
    passage: Passage
    rivals: list["Candidate"] = field(default_factory=list)

    @property
    def variable(self) -> str:
        return self.statements[0].name

    @property
    def line(self) -> int:
        built = (own.line for own in self.statements if own.target or has_rows(own.value))
        return next(built, self.statements[0].line)

    @property
    def function(self) -> Function | None:
        return next((s for _, s, _ in reversed(self.path) if isinstance(s, Function)), None)

    @property
    def name(self) -> str:
        """What a function returns goes by the function's name."""
        is_result = self.function and self.variable in self.function.results
        own = self.function.name if self.function and is_result else self.variable
        return own.removeprefix("self.").removeprefix("cal")

    @cached_property
    def reads(self) -> set[str]:
        return {name for own in self.statements for name in own.reads} - {self.variable}

    @cached_property
    def nodes(self) -> list[Node]:
        return [node for own in self.statements for node in own.value.walk()]

    def closeness(self, passage: Passage) -> int:
        """3 for its own sentence, 2 for its paragraph, 1 for its section, and else 0.

        It is negative for a passage that belongs to a rival.
        """
        shared = _shared(self.passage, passage)
        own = shared, self.passage <= passage, -abs(self.passage[2] - passage[2])
        for rival in self.rivals:
            at = rival.passage
            other = _shared(at, passage), at <= passage, -abs(at[2] - passage[2])
            if other[0] and other > own:
                return shared - 4
        return shared


def candidates_of(program: Program) -> list[Candidate]:
    """Those that are built as matrices, and those that are computed from such."""
    found = list(_in_block(program, program.body, (), set()))
    readers: dict[str, list[Candidate]] = {}
    for candidate in found:
        for name in candidate.reads:
            readers.setdefault(name, []).append(candidate)
    waiting = [own for own in found if _is_built(own)]
    kept = set(waiting)
    for own in waiting:
        for name in {own.variable, own.name, f"self.{own.name}"} - {RESULT}:
            new = [reader for reader in readers.pop(name, []) if reader not in kept]
            kept.update(new)
            waiting += new
    return [own for own in found if own in kept]


def calls_of(block: Block, name: str, path: Path = ()) -> Iterator[tuple[Path, int, Node]]:
    """Each call of a function, with the place of its statement."""
    for position, statement in enumerate(block.statements):
        for own in [statement.body] if isinstance(statement, Function) else inner_blocks(statement):
            yield from calls_of(own, name, (*path, (position, statement, own)))
        for node in statement.value.walk() if isinstance(statement, Assignment) else ():
            if node.kind == "call" and node.parts[0].text == name:
                yield path, position, node


def has_rows(node: Node) -> bool:
    return any(own.kind in ("row", "list", "each") for own in node.walk())


def _in_block(
    program: Program, block: Block, path: Path, taken: set[Assignment]
) -> Iterator[Candidate]:
    for position, statement in enumerate(block.statements):
        for own in [statement.body] if isinstance(statement, Function) else inner_blocks(statement):
            yield from _in_block(program, own, (*path, (position, statement, own)), taken)
        is_start = isinstance(statement, Assignment) and statement not in taken
        if is_start and (candidate := _run_from(program, block, position, path)):
            taken.update(candidate.statements[1:])
            yield candidate


def _run_from(program: Program, block: Block, position: int, path: Path) -> Candidate | None:
    """None if the variable is set anew before anything reads it."""
    first = block.statements[position]
    assert isinstance(first, Assignment)
    branches = {s: s.blocks.index(b) for _, s, b in path if isinstance(s, Branches)}
    passage = next((s.passage for _, s, _ in path[::-1] if isinstance(s, Function)), first.passage)
    candidate = Candidate(program, [first], path, path, position + 1, branches, passage)
    while program.language != "latex" and first.name:
        positions = block.writers[first.name]
        for later in islice(positions, bisect_right(positions, position), None):
            statement = block.statements[later]
            writes = [own for own in Block([statement]).assignments() if own.name == first.name]
            if not writes or not all(own.is_update for own in writes):
                between = Block(block.statements[position + 1 : later]).assignments(True)
                is_read = any(first.name in own.reads for own in between)
                is_lost = isinstance(statement, Assignment) and not (is_read or program.is_paper)
                return None if is_lost else candidate
            candidate.statements += writes
            candidate.path, candidate.end = path, later + 1
        if not path or not isinstance(path[-1][1], Branches):
            break
        position, path = path[-1][0], path[:-1]
        block = path[-1][2] if path else program.body
    return candidate


def _is_built(candidate: Candidate) -> bool:
    words = [node.text for node in candidate.nodes if node.kind in ("name", "apply", "method")]
    is_written = any(own.target or has_rows(own.value) for own in candidate.statements)
    return is_written or any(map(BUILDERS.fullmatch, words))


def _shared(first: Passage, second: Passage) -> int:
    return sum(own == other for own, other in zip(first, second, strict=True))
