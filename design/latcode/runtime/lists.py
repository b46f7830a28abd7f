"""Settings that take several values: lists, text with commas, and ranges such as 2:8."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from latcode.runtime.errors import InputError, listed, quoted, whole_number

LONGEST_LIST = 10_000
LONGEST_TEXT = 10_000


def items_of(given: Any) -> list[Any]:
    """Each text is cut at the commas that stand outside brackets.

    >>> items_of(["Q, Q(i)", "Q(i, 5)"])
    ['Q', 'Q(i)', 'Q(i, 5)']
    """
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    items: list[Any] = []
    for value in listed(islice(given, LONGEST_LIST + 1) if is_many else [given]):
        items += _cut_at_commas(value) if isinstance(value, str) else [value]
        if len(items) > LONGEST_LIST:
            raise InputError(f"a list is longer than the limit of {LONGEST_LIST} values")
    return items


def whole_numbers(what: str, given: Any, greatest: int, also: Sequence[str] = ()) -> list[Any]:
    """Numbers from 1 up, and the words in `also`. A range is first:last or first:step:last.

    >>> whole_numbers("tx", "2:4, 8:4:16", 32)
    [2, 3, 4, 8, 12, 16]
    """
    numbers: list[Any] = []
    for item in items_of(given):
        if not isinstance(item, str):
            numbers.append(whole_number(what, item, 1, greatest))
        elif item.lower() in also:
            numbers.append(item.lower())
        else:
            numbers += islice(_range(what, item, greatest), LONGEST_LIST + 1)
        if len(numbers) > LONGEST_LIST:
            raise InputError(f"{what} has more values than the limit of {LONGEST_LIST}")
    return numbers


def _range(what: str, text: str, greatest: int) -> range:
    parts = re.split(r":|\.\.|(?<=\d)\s*[-–](?=\s*\d)", text)
    if len(parts) > 3 or not all(re.match(r"\s*-?\d", part) for part in parts):
        raise InputError(f"{quoted(text)} is no whole number, and no range as in --{what} 2:8")
    numbers = [whole_number(what, part, 1, greatest) for part in parts]
    first, last = numbers[0], numbers[-1]
    if last < first:
        raise InputError(f"the range {what} = {quoted(text)} is empty; write it as {last}:{first}")
    step = numbers[1] if len(numbers) == 3 else 1
    if len(numbers) == 3 and first + step > last:
        raise InputError(f"the range {what} = {quoted(text)} has one value; write first:step:last")
    return range(first, last + 1, step)


def _cut_at_commas(text: str) -> list[str]:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{quoted(text)} is longer than the limit of {LONGEST_TEXT} characters")
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    # A comma at the end is a slip that changes nothing.
    return [part.strip() for part in parts if part.strip()] or [text]
