"""What a name before brackets is: a function of the text, a built-in one, a draw, or an array."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from math import prod

import numpy as np

from latcode.formats.readers.evaluation.arithmetic import Value, real, whole
from latcode.formats.readers.evaluation.arrays import Span, UnfitError
from latcode.formats.readers.evaluation.draws import ROUNDINGS, drawn_by
from latcode.formats.readers.evaluation.forms import Form, symbols_in
from latcode.formats.readers.evaluation.state import MISSING, Closure, Place, given
from latcode.formats.readers.evaluation.subscripts import Patched, Subscripts
from latcode.formats.readers.parsing.tree import (
    MAXIMUM_NESTING,
    Assignment,
    Node,
    ReadError,
    last_word,
    plain_name,
)
from latcode.properties.limits import MAXIMUM_SIDE
from latcode.runtime.errors import InputError, quoted

# Sage and Magma name the ring before the entries; these keywords change no number.
RINGS = {"ZZ", "QQ", "RR", "RDF", "CC", "CDF", "SR", "Integers", "Rationals", "IntegerRing"}
_IDLE_KEYWORDS = {"dtype", "device", "requires_grad", "grad_fn", "copy"}
# These move the entries of an array, and so need its size.
_MOVING = {"diag", "kron", "sum", "fliplr", "flipud", "repmat", "blkdiag"}

Nodes = tuple[Node, ...]


class Calls(Subscripts):
    def call(self, node: Node, place: Place) -> Value:
        callee, arguments = node.parts[0], node.parts[1:]
        name = callee.text if callee.kind == "name" else ""
        target = self.lookup(name, place) if name else self.value(callee, place)
        if isinstance(target, Closure):
            try:
                return self.own_call(target, arguments, place)
            except ReadError:
                if (drawn := self._drawn(name, node, arguments, place, is_own=True)) is None:
                    raise
                return drawn
        if target is MISSING:
            return self._undefined(name, node, place)
        if isinstance(target, np.ndarray | list | Form | Patched | Span):
            return self.part(target, node, place)
        # Typed text has α(a + b) for a product, which binds less tightly than a call.
        (argument,) = arguments
        if argument.kind == "colon" or argument.text == "1":
            return target
        if self.program.binds_tightly(node):
            raise UnfitError(f"write * after {name}, as it is a number")
        return self.value(Node("*", node.line, "", (callee, argument)), place)

    def own_call(self, closure: Closure, arguments: Nodes, place: Place, result: int = 0) -> Value:
        """An argument is computed only if the result needs it."""
        function = closure.function
        required = [name for name in function.parameters if name not in function.defaults]
        in_order: list[Callable[[], Value]] = []
        named: dict[str, Callable[[], Value]] = {}
        for node in arguments:
            if node.kind == "keyword":
                named[node.text] = cache(partial(self.value, node.parts[0], place))
            elif node.kind == "starred":
                entries = self.as_vector(self.value(node.parts[0], place), len(required))
                in_order += map(given, entries)
            else:
                in_order.append(cache(partial(self.value, node, place)))
        named |= dict(zip(function.parameters, in_order, strict=False))
        is_lacking = arguments and function.sees != "never" and not named.keys() >= {*required}
        if is_lacking or len(in_order) > len(function.parameters):
            raise UnfitError(f"{quoted(function.name)} takes {len(function.parameters)} arguments")
        if self.call_depth > MAXIMUM_NESTING:
            raise InputError(f"functions nest deeper than the limit of {MAXIMUM_NESTING}")
        self.call_depth += 1
        try:
            value = self.lookup(function.results[result], self.called(closure, named, place).end)
        finally:
            self.call_depth -= 1
        if value is MISSING:
            raise UnfitError(f"{quoted(function.name)} returns nothing")
        return value

    def one_result(self, call: Node, which: int, place: Place) -> Value:
        """Of MATLAB's [a, b] = f(…)."""
        name, arguments = (call.parts[0].text, call.parts[1:]) if call.kind == "call" else ("", ())
        if isinstance(function := self.lookup(name, place), Closure):
            return self.own_call(function, arguments, place, which)
        if name == "deal":
            return self.value(arguments[which % len(arguments)], place)
        if name in ("meshgrid", "ndgrid"):
            axes = [np.ravel(self.numeric(node, place)) for node in (arguments * 2)[:2]]
            self.count(axes[0].size * axes[1].size)
            return np.meshgrid(*axes, indexing="xy" if name == "meshgrid" else "ij")[which]
        value = self.value(call, place)
        if name != "size":
            raise UnfitError("several results of this function are not read")
        return value[which]

    def foreign_call(self, name: str, node: Node, arguments: Nodes, place: Place) -> Value:
        """MISSING if the name is no function that we know."""
        word, language = last_word(name), self.program.language
        builtin = self.functions.named(word)
        if language == "latex" or (word == "n" and language != "mathematica"):
            builtin = None
        if not builtin or word in ROUNDINGS:
            drawn = self._drawn(name, node, arguments, place, is_own=False)
            if drawn is not None or not builtin:
                return MISSING if drawn is None else drawn
        if word == "sum" and language == "python" and (name != word or node.kind == "method"):
            arguments = (Node("apply", node.line, "ravel", arguments),)
        self.types.check_call(name, builtin, node, arguments, partial(self.tried, place=place))
        return self.builtin(builtin, arguments, place)

    def builtin(self, name: str, arguments: Nodes, place: Place) -> Value:
        keywords = {
            node.text.replace("dim", "axis"): self.value(node.parts[0], place)
            for node in arguments
            if node.kind == "keyword" and node.text not in _IDLE_KEYWORDS
        }
        nodes = self._numbers_among(arguments)
        if name == "reshape" and isinstance(stream := self.value(nodes[0], place), Form | Patched):
            return self._reshaped(stream, self._sides(nodes[1:], place), keywords)
        values = self.values(nodes, place)
        if name in ("matmul", "dot") and len(values) == 2 and self.arrays.is_python:
            return self.operated(Node("@", nodes[0].line), *values)
        if self.task.takes_symbols and values:
            if isinstance(values[0], Form) and name in ("ravel", "squeeze", "list"):
                return values[0]
            moves = name in _MOVING and any(isinstance(value, Form) for value in values)
            moves |= name in ("stack", "concatenate") and real(keywords.get("axis", 0)) > 0
            if moves and self.symbols.is_array(values):
                raise UnfitError(f"the size of {symbols_in(values)[0]} is not known")
            if name == "reshape" or (name == "diag" and len(values) == 1):
                self.check_not_scaled(values[0])
        return self.functions.call(name, values, keywords)

    def blank(self, statement: Assignment, place: Place) -> Value:
        """An array that is made to be filled starts empty along the axes of unknown length.

        MISSING if the statement makes no such array.
        """
        call = statement.value
        word = last_word(call.parts[0].text) if call.kind == "call" else ""
        if word not in ("zeros", "empty", "cell") or statement.name not in self.program.filled:
            return MISSING
        if word == "cell":
            return []
        sides = self._sides(self._numbers_among(call.parts[1:]), place)
        self.has_open_arrays |= None in sides
        return self.functions.call("zeros", [self.arrays.one * (side or 0) for side in sides], {})

    def _undefined(self, name: str, node: Node, place: Place) -> Value:
        arguments = node.parts[1:]
        if len(arguments) == 1 and (images := self._images_under(name, node.line)):
            return self._mapped(name, arguments[0], images)
        is_python_call = self.arrays.is_python and node.text == "("
        if is_python_call or not self.arrays.is_python:
            value = self.foreign_call(name, node, arguments, place)
            if value is not MISSING:
                return value
        unknown = ReadError(f"the function {quoted(name)} is unknown", node.line)
        if is_python_call or not arguments or any(own.kind == "string" for own in arguments):
            raise unknown
        stream = self.free(name, node.line)
        try:
            return self.part(stream, node, place)
        except (TypeError, ValueError, UnfitError) as error:
            is_call = node.text == "(" and not re.search("size|length|entries", str(error))
            raise (unknown if is_call else error) from None

    def _images_under(self, name: str, line: int) -> dict[str, Value]:
        """The constants θ for which a paper gives σ(θ), each with its image."""
        images = {}
        for defined, definitions in self.program.definitions.items():
            if defined.startswith(f"{name}("):
                calls = (node.kind == "call" for own in definitions for node in own.value.walk())
                if not any(calls):
                    image = self.value(Node("name", line, defined), self.top.end)
                    images[plain_name(defined[len(name) + 1 : -1])] = image
        return {constant: image for constant, image in images.items() if not symbols_in(image)}

    def _mapped(self, name: str, argument: Node, images: dict[str, Value]) -> Value:
        """σ(a + bθ) is a + b·σ(θ): it fixes i, fractions and the symbols, and nothing else."""
        task = replace(self.task, settings={**self.task.settings, **images})
        inner = type(self)(self.program, task)
        inner.symbols, inner.decimals = self.symbols, self.decimals
        value = inner.value(argument, inner.top.end)
        self.spend(inner.steps)
        self.used |= inner.used
        values = [argument, *(own.value for own in inner.used if isinstance(own, Assignment))]
        nodes = [node for own in values for node in own.walk()]
        is_rational = all(n.text in ("same", "negative") for n in nodes if n.kind == "apply")
        is_rational &= all(n.parts[1].text.isdecimal() for n in nodes if n.kind == "^")
        if not (is_rational and inner.used_settings & images.keys()):
            raise UnfitError(f"it is not known what {name} does to this value; write the image out")
        return value

    def _drawn(
        self, name: str, node: Node, arguments: Nodes, place: Place, is_own: bool
    ) -> Form | None:
        if not self.task.takes_symbols:
            return None
        # The owner of a method such as choice is only the generator.
        skipped = node.kind == "method" and name == "choice"
        nodes = [own.parts[0] if own.kind == "keyword" else own for own in arguments[skipped:]]
        values = [self.tried(own, place) for own in nodes]
        # MATLAB's step(object, bits) does what the object was made for.
        if name == "step" and nodes and (made := self.program.definitions.get(nodes[0].text)):
            name = next((own.text for own in made[-1].value.walk() if own.kind == "name"), name)
            values = values[1:]
        origin = drawn_by(last_word(name), node, values, self.symbols, self.arrays, is_own)
        return self.symbols.drawn(origin) if origin else None

    def _numbers_among(self, arguments: Nodes) -> Nodes:
        """Without keywords, a ring before them, or a type after them."""
        nodes = tuple(node for node in arguments if node.kind != "keyword")
        if len(nodes) > 1 and nodes[0].names() and nodes[0].names() <= RINGS:
            nodes = nodes[1:]
        return nodes[:-1] if len(nodes) > 1 and self.types.is_type(nodes[-1]) else nodes

    def _sides(self, nodes: Nodes, place: Place) -> list[int | None]:
        """None where a side is not known, or is too long for a codeword."""
        sides: list[int] = []
        for node in (own for n in nodes for own in (n.parts if n.kind == "list" else [n])):
            value = self.tried(node, place)
            if isinstance(value, str):
                break
            is_known = value is not MISSING and not symbols_in(value) and np.size(value)
            sides += map(whole, np.ravel(self.arrays.numeric(value))) if is_known else [-1]
        longest = MAXIMUM_SIDE if self.task.takes_symbols else np.inf
        return [side if 0 <= side <= longest else None for side in sides]

    def _reshaped(
        self, stream: Form | Patched, sides: list[int | None], keywords: dict[str, Value]
    ) -> Value:
        """With an unknown side it is a stream still, whose entries have other indices."""
        if (known := [side for side in sides if side]) == sides:
            vector = self.as_vector(stream, prod(known))
            arguments = [vector, *(self.arrays.one * side for side in known)]
            return self.functions.call("reshape", arguments, keywords)
        if isinstance(stream, Patched):
            raise UnfitError("the sides of this array are not known")
        for name in stream.names:
            self.symbols.origins[name] = replace(self.symbols.origins[name], is_array=True)
        return Form(stream.coefficients, sides[1:] == [1] if 1 in sides else None)
