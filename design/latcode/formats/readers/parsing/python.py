"""Python, parsed by the standard library and put into the common tree.

Arrays are values in that tree. So where NumPy would change one array through another, the other
becomes unknown.
"""

import ast
import re
import warnings

from latcode.formats.readers.parsing.tree import (
    MAXIMUM_NESTING,
    RESULT,
    Assignment,
    Block,
    Branches,
    Function,
    Loop,
    Node,
    Program,
    ReadError,
    Sentence,
    Statement,
    applied,
    function_of,
    unread,
    without_returns,
)
from latcode.runtime.errors import InputError, quoted

MOST_BAD_LINES = 30

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_OPERATORS |= {ast.MatMult: "@", ast.FloorDiv: "//", ast.Mod: "%"}
_COMPARISONS = {ast.Eq: "==", ast.Is: "==", ast.NotEq: "~=", ast.IsNot: "~=", ast.Lt: "<"}
_COMPARISONS |= {ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_ATTRIBUTES = {"T": "transpose", "H": "ctranspose", "real": "real", "imag": "imag"}
_ATTRIBUTES |= {"shape": "shape", "size": "numel"}
_MODULES = {"np", "numpy", "math", "cmath", "torch", "sp", "sympy", "scipy", "linalg", "tf", "jnp"}
_DECLARATIONS = ("symbols", "Symbol", "var")
# Functions and methods that change their first argument, and those that surely make a new array.
_IN_PLACE = {"fill_diagonal", "put", "putmask", "place", "copyto", "shuffle", "sort", "fill"}
_IN_PLACE |= {"resize", "reverse", "insert", "pop", "remove", "clear", "itemset", "at", "update"}
_IN_PLACE |= {"row_swap", "col_swap", "row_op", "col_op", "row_del", "col_del", "setattr"}
_COPIES = {"copy", "deepcopy", "array", "flatten", "astype", "zeros_like", "empty_like", "len"}
_COPIES |= {"block", "kron", "stack", "vstack", "hstack", "concatenate", "exp", "sqrt", "zeros"}


def parse_python(text: str) -> Program:
    lines = re.sub(r"(?m)^(>>>|\.\.\.) |^[%!].*", "", text).split("\n")
    if re.search(rf"(?:\.[^\W\d]\w*+){{{2 * MAXIMUM_NESTING}}}", text):
        raise InputError(f"attributes nest deeper than the limit of {MAXIMUM_NESTING}")
    module = _module(lines)
    translator = _Translator(module, lines)
    body = Block(translator.block(module.body))
    comments = [
        Sentence(line[line.index("#") :], k) for k, line in enumerate(lines, 1) if "#" in line
    ]
    return Program("python", body, sorted(comments + translator.said, key=lambda s: s.line))


def _module(lines: list[str]) -> ast.Module:
    """A line that does not parse gives way to one that makes what it assigns unknown."""
    first = None
    for _ in range(MOST_BAD_LINES):
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse("\n".join(lines))
        except (RecursionError, MemoryError):
            raise InputError("an expression is too long or too deep for Python") from None
        except (SyntaxError, ValueError) as error:
            number = min(getattr(error, "lineno", None) or 1, len(lines))
            cause = f"it is no valid Python: {getattr(error, 'msg', error)}"
            if "too many nested" in cause:
                cause = f"brackets nest deeper than the limit of {MAXIMUM_NESTING}"
            first = first or ReadError(cause, number)
            line = lines[number - 1]
            start = re.match(r"(\s*)(?:([^\W\d][\w.]*)[^=(]*=(?!=))?", line)
            assert start
            if "__unread__" in line or "[" in line or "indent" in cause:
                break
            lines[number - 1] = f"{start[1]}{start[2] or '_'} = __unread__({cause!r})"
    assert first
    raise first


class _Translator:
    def __init__(self, module: ast.Module, lines: list[str]) -> None:
        self.lines = [line.encode() for line in lines]
        self.said: list[Sentence] = []
        self.depth = 0
        # The names that may share memory with each name, at the statement in hand.
        self.sharing: dict[str, set[str]] = {}
        self.modules, self.imported = set(_MODULES), dict[str, str]()
        # What each function of the text changes that is not its own.
        self.changes: dict[str, set[str]] = {}
        for node in ast.walk(module):
            if isinstance(node, ast.Import):
                self.modules |= {(a.asname or a.name).partition(".")[0] for a in node.names}
            elif isinstance(node, ast.ImportFrom):
                self.imported |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
            elif isinstance(node, ast.FunctionDef):
                self.changes[node.name] = _changed_by(node)

    def block(self, statements: list[ast.stmt]) -> list[Statement]:
        return [found for statement in statements for found in self._statement(statement)]

    def _statement(self, node: ast.stmt) -> list[Statement]:
        line = node.lineno
        match node:
            case ast.Expr(ast.Constant(str(words))):
                self.said.append(Sentence(words, line))
            case ast.Assign(value=ast.Call(f)) if _last_name(f) in _DECLARATIONS:
                self.said.append(Sentence(ast.unparse(node), line))
            case ast.Assign(targets, value):
                found = [s for target in targets for s in self._assigned(target, value)]
                return found + self._effects(value)
            case ast.AnnAssign(target, _, value) if value:
                return self._assigned(target, value) + self._effects(value)
            case ast.AugAssign(target, operator, value):
                total = ast.copy_location(ast.BinOp(target, operator, value), node)
                return self._changed(target, self.value(total))
            case ast.Return(value):
                result = self.value(value) if value else Node("name", line, "None")
                return [Assignment(RESULT, result, line)]
            case ast.Expr(ast.Call(ast.Attribute(owner, "append" | "extend" as how), [item])):
                more = self.value(item)
                more = Node("list", line, "", (more,)) if how == "append" else applied("list", more)
                changed = self._changed(owner, Node("+", line, "", (self.value(owner), more)))
                self._share(_root(owner), self._sources(item))
                return changed
            case ast.Expr(ast.Call(function) as call) if _last_name(function) == "print":
                return self._effects(call)
            case ast.Expr(value):
                rows = Node("rows", line, "", (Node("row", line, "", (self.value(value),)),))
                return [Assignment("", rows, line), *self._effects(value)]
            case ast.If(test, body, other):
                before = {name: set(others) for name, others in self.sharing.items()}
                blocks = [Block(self.block(body)), Block(self.block(other))]
                for name, others in before.items():
                    self._share(name, others)
                return [Branches([self.value(test), None], blocks, line)]
            case ast.For() | ast.While():
                return [self._loop(node)]
            case ast.With(_, body):
                return self.block(body)
            case ast.Try(body, _, other, final):
                return self.block(body + other + final)
            case ast.FunctionDef():
                return [self._function(node, node.name)]
            case ast.ClassDef():
                return [self._class(node)]
            case ast.Match(subject, cases):
                tests = [self._case(subject, case) for case in cases]
                return [Branches(tests, [Block(self.block(case.body)) for case in cases], line)]
            case ast.Delete(targets):
                parts = [target for target in targets if isinstance(target, ast.Subscript)]
                return [_unknown(_root(part), "del is not followed", line) for part in parts]
        return []

    def _case(self, subject: ast.expr, case: ast.match_case) -> Node | None:
        if isinstance(case.pattern, ast.MatchValue) and not case.guard:
            return applied("matches", self.value(subject), self.value(case.pattern.value))
        return unread("this case is not read", case.pattern.lineno)

    def _loop(self, node: ast.For | ast.While) -> Loop:
        line, name, first = node.lineno, "", []
        values = unread("the number of turns of this loop is not known", line)
        if isinstance(node, ast.For):
            name, values = ast.unparse(node.target), self.value(node.iter)
            if not isinstance(node.target, ast.Name):
                first = self._assigned(node.target, ast.copy_location(ast.Name(name), node))
            for target in ast.walk(node.target):
                if isinstance(target, ast.Name):
                    self._share(target.id, self._sources(node.iter))
        # What one turn shares, the next may change. Loops inside it need no second look.
        if not self.depth:
            self.depth += 1
            self.block(node.body)
            self.depth -= 1
        if any(isinstance(n, ast.Break | ast.Continue | ast.Return) for n in ast.walk(node)):
            values = unread("this loop may be left early", line)
        return Loop(name, values, Block(first + self.block(node.body)), line)

    def _function(self, node: ast.FunctionDef, name: str) -> Function:
        outer, self.sharing = self.sharing, {}
        body = Block(without_returns(self.block(node.body)))
        self.sharing = outer
        parameters, defaults = self._parameters(node.args)
        return Function(name, parameters, body, node.lineno, "called", defaults=defaults)

    def _parameters(self, arguments: ast.arguments) -> tuple[list[str], dict[str, Node]]:
        names = [a.arg for a in arguments.posonlyargs + arguments.args]
        given = [*zip(reversed(names), reversed(arguments.defaults), strict=False)]
        keywords = [a.arg for a in arguments.kwonlyargs]
        defaults = {
            name: self.value(value)
            for name, value in [*given, *zip(keywords, arguments.kw_defaults, strict=True)]
            if value
        }
        return [name for name in names + keywords if name not in ("self", "cls")], defaults

    def _class(self, node: ast.ClassDef) -> Function:
        """A scope that holds the attributes, as __init__ leaves them, and the methods."""
        scope = Function(node.name, [], Block([]), node.lineno, "called", ())
        methods = [
            self._function(m, f"self.{m.name}") for m in node.body if isinstance(m, ast.FunctionDef)
        ]
        statements = self.block([s for s in node.body if not isinstance(s, ast.FunctionDef)])
        for name in list(Block(statements).writers):
            statements.append(
                Assignment(f"self.{name}", Node("name", scope.line, name), scope.line)
            )
        for method in sorted(methods, key=lambda method: "init__" not in method.name):
            if "init__" in method.name:
                scope.parameters += method.parameters
                scope.defaults |= method.defaults
                statements += method.body.statements
                continue
            statements.append(method)
            for name in (name for name in method.body.writers if name.startswith("self.")):
                statements.append(_unknown(name, f"this method changes {name}", method.line))
        scope.body = Block(statements)
        return scope

    def _assigned(self, target: ast.expr, value: ast.expr) -> list[Statement]:
        line = target.lineno
        if isinstance(target, ast.Tuple | ast.List):
            # All of the right side is computed before any name changes.
            whole = ast.copy_location(ast.Name(f"({ast.unparse(target)})"), target)
            found = self._assigned(whole, value)
            if any(isinstance(item, ast.Starred) for item in target.elts):
                return [_unknown(_root(t), "* is not read in a target", line) for t in target.elts]
            for k, item in enumerate(target.elts):
                position = ast.copy_location(ast.Constant(k), target)
                found += self._assigned(
                    item, ast.copy_location(ast.Subscript(whole, position), target)
                )
            return found
        if isinstance(target, ast.Subscript) or (name := _dotted(target)) is None:
            return self._changed(target, self.value(value))
        sources = self._sources(value)
        sources |= {other for source in sources for other in self.sharing.get(source, ())}
        for other in self.sharing.pop(name, set()):
            self.sharing.get(other, set()).discard(name)
        self._share(name, sources)
        if isinstance(value, ast.Lambda):
            parameters, defaults = self._parameters(value.args)
            function = function_of(name, parameters, self.value(value.body), line, "called")
            function.defaults = defaults
            return [function]
        return [Assignment(name, self.value(value), line)]

    def _changed(self, target: ast.expr, value: Node) -> list[Statement]:
        """The target is changed in place."""
        name, line, indices = _root(target), target.lineno, list[Node]()
        while isinstance(target, ast.Subscript):
            # X[0][1] is X[0, 1], unless the first index keeps its axis.
            own = self._subscripts(target.slice)
            if indices and any(n.kind in ("slice", "colon", "list") for n in own):
                break
            indices, target = own + indices, target.value
        if _dotted(target) != name:
            return self._lost(name, "this way to change an array is not read", line)
        place = Node("call", line, "[", (Node("name", line, name), *indices)) if indices else None
        cause = f"it shares its memory with {quoted(name)}, which changes here; use a copy"
        others = [
            _unknown(other, f"{other}: {cause}", line) for other in self.sharing.get(name, ())
        ]
        return [Assignment(name, value, line, place), *others]

    def _effects(self, value: ast.expr) -> list[Statement]:
        """What the calls in an expression may change."""
        found: list[Statement] = []
        for call in (node for node in ast.walk(value) if isinstance(node, ast.Call)):
            word, changed = (
                _last_name(call.func),
                [k.value for k in call.keywords if k.arg == "out"],
            )
            if word in _IN_PLACE or re.fullmatch(r"[a-z]+_", word):
                owner = getattr(call.func, "value", None)
                is_method = owner and _root(owner).partition(".")[0] not in self.modules
                changed += [owner] if owner and is_method else call.args[:1]
            names = {_root(node) for node in changed}
            if outer := self.changes.get(word):
                arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
                given = {name for argument in arguments for name in self._sources(argument)}
                names |= (outer - {""}) | (given if "" in outer else set())
            for name in sorted(names):
                found += self._lost(name, f"{word} changes {name} in place", call.lineno)
        return found

    def _lost(self, name: str, cause: str, line: int) -> list[Statement]:
        return [_unknown(own, cause, line) for own in (name, *self.sharing.get(name, ()))]

    def _share(self, name: str, others: set[str]) -> None:
        for other in others - {name}:
            self.sharing.setdefault(name, set()).add(other)
            self.sharing.setdefault(other, set()).add(name)

    def _sources(self, node: ast.expr) -> set[str]:
        """The names whose memory the value may share."""
        match node:
            case ast.Name() | ast.Attribute() | ast.Subscript() | ast.Starred() if _root(node):
                is_module = _root(node).partition(".")[0] in self.modules
                return set() if is_module else {_root(node)}
            case ast.Call(function, arguments) if _last_name(function) not in _COPIES:
                parts = [
                    *arguments,
                    *([function.value] if isinstance(function, ast.Attribute) else []),
                ]
            case ast.List(parts) | ast.Tuple(parts):
                pass
            case ast.IfExp(_, first, second):
                parts = [first, second]
            case ast.Attribute(inner) | ast.Subscript(inner) | ast.ListComp(inner):
                parts = [inner]
            case ast.BinOp(ast.List() as first, _, second) | ast.BinOp(
                second, _, ast.List() as first
            ):
                parts = [first, second]
            case _:
                return set()
        return {name for part in parts for name in self._sources(part)}

    def value(self, node: ast.expr, depth: int = 0) -> Node:
        line = node.lineno
        if depth > 2 * MAXIMUM_NESTING:
            return unread(f"brackets nest deeper than the limit of {MAXIMUM_NESTING}", line)

        def values(*nodes: ast.expr) -> tuple[Node, ...]:
            return tuple(self.value(inner, depth + 1) for inner in nodes)

        match node:
            case ast.Constant(constant):
                return self._constant(node, constant)
            case ast.Attribute(owner, word) if word in _ATTRIBUTES and not self._is_scope(owner):
                return applied(_ATTRIBUTES[word], *values(owner))
            case ast.Name() | ast.Attribute() if name := _dotted(node):
                first, dot, rest = name.partition(".")
                return Node("name", line, self.imported.get(first, first) + dot + rest)
            case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                steps = []
                while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
                    steps.append((_OPERATORS[type(node.op)], *values(node.right)))
                    node = node.left
                (total,) = values(node)
                for sign, right in reversed(steps):
                    total = Node(sign, right.line, "", (total, right))
                return total
            case ast.UnaryOp(ast.USub() | ast.UAdd() | ast.Not() as sign, operand):
                word = {ast.USub: "negative", ast.UAdd: "same", ast.Not: "not"}[type(sign)]
                return applied(word, *values(operand))
            case ast.Compare(left, [sign], [right]) if type(sign) in _COMPARISONS:
                return Node(_COMPARISONS[type(sign)], line, "", values(left, right))
            case ast.IfExp(test, first, second):
                return Node("if", line, "", values(test, first, second))
            case ast.List(items) | ast.Tuple(items):
                return Node("list", line, "", values(*items))
            case ast.ListComp(item, loops) | ast.GeneratorExp(item, loops) if all(
                isinstance(loop.target, ast.Name) and not loop.ifs for loop in loops
            ):
                (found,) = values(item)
                for k, loop in enumerate(reversed(loops)):
                    found = Node("each", line, _root(loop.target), (found, *values(loop.iter)))
                    found = applied("chained", found) if k else found
                return found
            case ast.Subscript(owner, index):
                return Node(
                    "call", line, "[", (*values(owner), *self._subscripts(index, depth + 1))
                )
            case ast.Starred(inner):
                return Node("starred", line, "", values(inner))
            case ast.Call(ast.Name("__unread__"), [ast.Constant(cause)]):
                return unread(str(cause), line)
            case ast.Call(function, arguments, keywords):
                named = [Node("keyword", line, k.arg or "**", values(k.value)) for k in keywords]
                if isinstance(function, ast.Attribute) and not self._is_scope(function.value):
                    parts = (*values(function.value, *arguments), *named)
                    return Node("method", line, function.attr, parts)
                return Node("call", line, "(", (*values(function, *arguments), *named))
        names = [inner.id for inner in ast.walk(node) if isinstance(inner, ast.Name)]
        cause = f"{quoted(self._source(node))} is not read"
        is_xor = isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor)
        return unread(f"{cause}; a power is written ** in Python" if is_xor else cause, line, names)

    def _is_scope(self, node: ast.expr) -> bool:
        """A module, a generator of random numbers or `self`, whose attributes are no methods."""
        name = _dotted(node) or ""
        first = name.partition(".")[0]
        return name in ("self", "cls") or first in self.modules or first in self.imported

    def _subscripts(self, index: ast.expr, depth: int = 0) -> list[Node]:
        found = []
        for item in index.elts if isinstance(index, ast.Tuple) else [index]:
            if not isinstance(item, ast.Slice):
                found.append(self.value(item, depth))
            elif any(bounds := (item.lower, item.upper, item.step)):
                none = Node("name", item.lineno, "None")
                parts = tuple(self.value(bound, depth) if bound else none for bound in bounds)
                found.append(Node("slice", item.lineno, "", parts))
            else:
                found.append(Node("colon", item.lineno))
        return found

    def _constant(self, node: ast.expr, constant: object) -> Node:
        if constant is Ellipsis:
            return Node("colon", node.lineno, "...")
        if constant is None or isinstance(constant, bool):
            return Node("name", node.lineno, str(constant))
        if isinstance(constant, int):
            return Node("number", node.lineno, str(constant) if constant < 10**400 else "1e999")
        if isinstance(constant, float | complex):
            return Node("number", node.lineno, self._source(node).replace("_", "").lower())
        return Node("string", node.lineno, str(constant))

    def _source(self, node: ast.expr) -> str:
        end = node.end_col_offset if node.end_lineno == node.lineno else None
        return self.lines[node.lineno - 1][node.col_offset : end].decode(errors="replace")


def _unknown(name: str, cause: str, line: int) -> Statement:
    return Assignment(name, unread(cause, line, [name]), line)


def _dotted(node: ast.expr) -> str | None:
    if isinstance(node, ast.Attribute) and node.attr not in (*_ATTRIBUTES, "flat"):
        owner = _dotted(node.value)
        return owner and f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _root(node: ast.expr) -> str:
    """The variable that an expression such as X.T[0] is a part of."""
    while not _dotted(node) and isinstance(node, ast.Attribute | ast.Subscript | ast.Starred):
        node = node.value
    return _dotted(node) or ""


def _last_name(node: ast.expr) -> str:
    return node.attr if isinstance(node, ast.Attribute) else getattr(node, "id", "")


def _changed_by(function: ast.FunctionDef) -> set[str]:
    """The outer names that it changes; "" stands for its arguments."""
    nodes = list(ast.walk(function))
    own = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    parameters = {node.arg for node in nodes if isinstance(node, ast.arg)}
    changed = {
        _root(n) for n in nodes if isinstance(n, ast.Subscript) and isinstance(n.ctx, ast.Store)
    }
    changed |= {_root(node.target) for node in nodes if isinstance(node, ast.AugAssign)}
    for call in (node.func for node in nodes if isinstance(node, ast.Call)):
        if isinstance(call, ast.Attribute) and call.attr in (*_IN_PLACE, "append", "extend"):
            changed.add(_root(call.value))
    declared = {name for n in nodes if isinstance(n, ast.Global | ast.Nonlocal) for name in n.names}
    return declared | {"" if name in parameters else name for name in changed - (own - parameters)}
