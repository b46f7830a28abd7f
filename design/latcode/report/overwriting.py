"""What no output may replace: the files that it was made from, and the entries of a catalog."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from latcode.runtime.errors import InputError
from latcode.runtime.files import identity

# Deeper lists hold the numbers of a basis.
DEEPEST_LIST = 2


def files_named_in(value: Any, depth: int = 0) -> Iterator[str]:
    """The files that an argument names, or that its codes came from, by their real paths."""
    if isinstance(value, str | os.PathLike):
        text = os.fsdecode(value)
        # A curve may be named in front of its file, as in mine=basis.csv, and a code may have
        # settings after it, as in basis.csv:qam=16.
        for name in map(
            os.path.expanduser, (text, text.partition("=")[2], text.rpartition(":")[0])
        ):
            if os.path.isfile(name):
                yield os.path.realpath(name)
    elif isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from files_named_in(item, depth + 1) if depth < DEEPEST_LIST else ()
    elif isinstance(origin := getattr(getattr(value, "code", value), "origin", None), str):
        yield origin


def check_replaceable(path: Path, inputs: Iterable[str], called: str | None = None) -> None:
    """`called` is how the user named the output."""
    if any(identity(path) == identity(name) for name in inputs):
        role = "an input"
    elif label := _entry_at(path):
        role = f"the catalog entry {label}"
    else:
        return
    raise InputError(f"{called or f'writing {path}'} would replace {role}; name another file")


def _entry_at(path: Path) -> str | None:
    if Path(os.path.realpath(path)).suffix != ".json" or not os.path.isfile(path):
        return None
    from latcode.catalog.entry import read_stored

    try:
        return read_stored(path).label
    except InputError:
        return None
