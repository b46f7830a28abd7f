"""What every command checks before it starts: that its files can be written, at no loss."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import typer

from latcode.cli.repeats import NoticingRepeats
from latcode.runtime.errors import InputError
from latcode.runtime.files import (
    PICTURE_SUFFIXES,
    RESULT_SUFFIXES,
    TABLE_SUFFIXES,
    check_destination,
    check_writable,
)

# The parameters that name a file to write. Any other may name one to read.
WRITTEN = ("output", "plot", "checkpoint")


def guard(app: typer.Typer) -> None:
    for command in app.registered_commands:
        command.cls = _Guarded
    for group in app.registered_groups:
        assert group.typer_instance is not None
        guard(group.typer_instance)


class _Guarded(NoticingRepeats):
    def invoke(self, ctx: Any) -> Any:
        folders = {parameter.name for parameter in self.params if parameter.metavar == "DIR"}
        given = {name: value for name, value in ctx.params.items() if name not in folders}
        if any(parameter.metavar == "TABLE" for parameter in self.params):
            _check_files(given, TABLE_SUFFIXES)
        else:
            _check_files(given, RESULT_SUFFIXES + PICTURE_SUFFIXES * (self.name == "plot"))
        return super().invoke(ctx)


def _check_files(given: Mapping[str, Any], outputs: tuple[str, ...]) -> None:
    taken = {
        _identity(name): "an input"
        for parameter, value in given.items()
        if parameter not in (*WRITTEN, "notes")
        # A curve may be named in front of its file, as in mine=basis.csv, and a code may have
        # settings after it, as in basis.csv:qam=16.
        for text in _texts(value)
        for name in (text, text.partition("=")[2], text.rpartition(":")[0])
        if os.path.isfile(os.path.expanduser(name))
    }
    for parameter in WRITTEN:
        for text in _texts(value := given.get(parameter)):
            path = Path(os.path.expanduser(text))
            if role := taken.get(_identity(text)) or _entry_at(path):
                raise InputError(f"--{parameter} {text} would replace {role}; name another file")
            taken[_identity(text)] = f"the file of --{parameter}"
            if parameter == "plot" or isinstance(value, list | tuple):
                check_destination(Path(text), PICTURE_SUFFIXES if parameter == "plot" else outputs)
            # A checkpoint may be a folder, and tries its own file.
            if parameter != "checkpoint":
                check_writable(path)


def _texts(value: Any) -> Iterator[str]:
    values = value if isinstance(value, list | tuple) else [value]
    return (str(one) for one in values if isinstance(one, str | Path))


def _identity(name: str) -> object:
    """The same for every way to spell a file's name."""
    path = os.path.realpath(os.path.expanduser(name))
    try:
        return (status := os.stat(path)).st_dev, status.st_ino
    except OSError:
        return path


def _entry_at(path: Path) -> str | None:
    if path.suffix != ".json" or not os.path.isfile(path):
        return None
    from latcode.catalog.entry import read_stored

    try:
        return f"the catalog entry {read_stored(path).label}"
    except InputError:
        return None
