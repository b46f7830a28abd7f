"""The base of everything that is stored as JSON, and one-line messages for what does not fit."""

import hashlib
import json
import re
from decimal import Decimal
from math import isfinite
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from latcode.runtime.errors import InputError, NewerFormatError, quoted

Status: TypeAlias = Literal["proved", "assumes_grh", "upper_bound", "lower_bound", "numerical"]
# JSON readers round integers past 2^53, so those travel as text.
BigInteger = Annotated[str, Field(pattern="^(0|[1-9][0-9]*)$", max_length=4000)]
# The discriminants for 32 antennas have more digits than Python's `int` and `str` will convert.
HugeInteger = Annotated[str, Field(pattern="^(0|[1-9][0-9]*)$", max_length=20_000)]
Rational = Annotated[str, Field(pattern="^(0|[1-9][0-9]*)(/[1-9][0-9]*)?$", max_length=4000)]

# The 97.5th percentile of the normal distribution, for 95% intervals.
NORMAL_QUANTILE = 1.959963984540054
DIGEST_LENGTH = 8
MAXIMUM_SECONDS = 10**8
_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Estimate(Record):
    """A sampled figure with its 95% confidence interval.

    It is `rough` if so few samples carry the mean that the truth may lie far outside that.
    """

    value: float
    low: float
    high: float
    samples: int
    rough: bool = False


RecordType = TypeVar("RecordType", bound=Record)


def validated(kind: type[RecordType], data: Any, source: str) -> RecordType:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = quoted(".".join(map(str, first["loc"]))) if first["loc"] else "the content"
        raise InputError(f"{source}: {place} is not valid: {first['msg']}") from None


def check_format_version(data: Any, current: int, source: str) -> None:
    """A program that knows only floats may have written 1 as 1.0; that is mended in `data`."""
    version = data.get("format_version") if isinstance(data, dict) else None
    if version is None:
        raise InputError(f"{source} is not a latcode file: it has no format_version")
    if isinstance(version, float) and version.is_integer():
        version = data["format_version"] = int(version)
    if not isinstance(version, int):
        raise InputError(f"{source}: its format_version {quoted(str(version))} is no whole number")
    if version > current:
        raise NewerFormatError(f"{source} has format version {version}; upgrade latcode to read it")


def digest(record: Record) -> str:
    """Keys at their default are left out, so that a new optional key changes no digest."""
    content = record.model_dump(mode="json", exclude_defaults=True)
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:DIGEST_LENGTH]


def digits_of(number: int) -> str:
    """`str`, for an integer of any size."""
    return f"{Decimal(number):f}"


def from_digits(digits: str) -> int:
    return int(Decimal(digits))


def parse_duration(value: object) -> float:
    """Seconds, from a number or from text with a unit.

    >>> parse_duration("1.5h")
    5400.0
    """
    match = re.fullmatch(r"([\d.]+(?:e[-+]?\d+)?)\s*([a-z]*)", str(value).strip().lower())
    try:
        seconds = float(match[1]) * _SECONDS[match[2]] if match else 0.0
    except (ValueError, KeyError):
        seconds = 0.0
    if not (isfinite(seconds) and 0 < seconds <= MAXIMUM_SECONDS):
        raise InputError(
            f"time_limit = {quoted(str(value))} must be a duration such as 30, 10m or 2h"
        )
    return seconds
