"""The exceptions that latcode raises on purpose, and the checks of single values."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from fractions import Fraction
from functools import wraps
from inspect import signature
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

# If this is set, an unexpected error shows where it arose.
TRACEBACK_VARIABLE = "LATCODE_TRACEBACK"

_DECIMAL = re.compile(r"\s*\d{1,20}(\.\d{0,20})?([eE]\+?\d{1,2})?\s*", re.ASCII)


class LatcodeError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(LatcodeError, ValueError):
    """An argument or a file that cannot be used; the message names the cause."""


class TooLargeError(InputError):
    """A computation that was estimated to take too long, and so was not started."""


class OutOfReachError(TooLargeError):
    """A check that was not made, so that its claim is neither confirmed nor refuted."""


class NewerFormatError(InputError):
    """A file from a later release, which must not be mistaken for a damaged one."""


class StorageError(LatcodeError, OSError):
    """A write that failed and left the earlier state in place."""


class VerificationError(LatcodeError):
    """A claim that did not survive its independent check."""


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise VerificationError(complaint)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most resembles, ignoring case.

    >>> nearest("Tpo", ["top", "base"])
    'top'
    """
    by_lower_case = {choice.lower(): choice for choice in sorted(choices)}
    completions = [key for key in by_lower_case if word and key.startswith(word.lower())]
    matches = completions or get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5)
    return by_lower_case[matches[0]] if matches else None


def unknown_choice(what: str, word: str, choices: Iterable[str]) -> InputError:
    """The error for a word that is not among a few choices."""
    words = list(choices)
    match = nearest(word, words)
    advice = f"did you mean {match!r}?" if match else f"choose from {', '.join(words)}"
    return InputError(f"unknown {what} {quoted(word)}; {advice}")


def suggesting_names(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """A misspelt setting gets an InputError with the nearest name, in place of a TypeError."""
    names = list(signature(function).parameters)

    @wraps(function)
    def checking(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        for name in kwargs.keys() - names:
            raise unknown_choice("setting", name, names)
        return function(*args, **kwargs)

    return checking


def quoted(text: str, limit: int = 60) -> str:
    """Outside text made fit for a one-line message."""
    return repr(text if len(text) <= limit else text[:limit] + "…")


def chosen_word(what: str, word: object, choices: list[str]) -> str:
    """One of a few words, in any case and with - or _ between its parts."""
    plain = re.sub(r"[_\s]", "-", str(word).strip().lower())
    if plain not in choices:
        raise unknown_choice(what, str(word), choices)
    return plain


def whole_number(what: str, value: Any, least: int, greatest: int) -> int:
    """An integer in a range, also where it was typed as 4.0 or 2.5e6."""
    if isinstance(value, str | float) and _DECIMAL.fullmatch(str(value)):
        exact = Fraction(str(value))
        value = exact.numerator if exact.denominator == 1 else value
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{what} must be a whole number, not {quoted(str(value))}")
    if int(value) < least:
        raise InputError(f"{what} = {value} is too small; the least is {least}")
    if int(value) > greatest:
        raise InputError(f"{what} = {value} is past the limit; the largest is {greatest}")
    return int(value)


def real_number(what: str, value: Any, least: float, greatest: float) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not least <= float(value) <= greatest
    ):
        raise InputError(
            f"{what} must be a number from {least:g} to {greatest:g}, not {quoted(str(value))}"
        )
    return float(value)


def listed(values: Any) -> list[Any]:
    """One value or several, or text with commas between them; at least one.

    >>> listed("2, 3"), listed(2)
    (['2', '3'], [2])
    """
    if isinstance(values, str):
        return [part.strip() for part in values.split(",")]
    found = list(values) if isinstance(values, Iterable) else [values]
    if not found:
        raise InputError("an empty list was given where at least one value is needed")
    return found
