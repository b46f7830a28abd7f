"""The file in which a long job of any kind keeps its progress."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from pydantic import create_model

from latcode.runtime.errors import InputError, StorageError
from latcode.runtime.files import Source, check_writable, make_folder, read_json, write_atomically
from latcode.runtime.notes import note
from latcode.runtime.stored import Record, check_format_version, digest, validated

FORMAT_VERSION = 1
SECONDS_BETWEEN_SAVES = 1.0

Part = TypeVar("Part", bound=Record)

_finished: ContextVar[list[Path] | None] = ContextVar("finished", default=None)


class Checkpoint(Generic[Part]):
    """The `parts` of a job that are done, by name. They are saved every second, and on leaving the
    `with` block. Without a path they last for this run only.

    `question` is what the job was asked, and `heading` is the parts' key in the file.
    """

    def __init__(
        self,
        path: Path | None,
        job: str,
        question: Record,
        kind: type[Part],
        heading: str = "parts",
    ) -> None:
        self.path, self._question, self._heading = path, question, heading
        self._layout = _layout(type(question), kind, heading)
        self._saved_at, self._changed, self._failed = time.monotonic(), False, False
        self.parts: dict[str, Part] = {}
        if path is not None:
            check_writable(path)
            try:
                self.parts = self._read(path, job) if path.exists() else {}
            except InputError as error:
                raise InputError(
                    f"cannot resume: {error}; move it away or name another checkpoint"
                ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._save()

    def __setitem__(self, name: str, part: Part) -> None:
        self.parts[name], self._changed = part, True
        if time.monotonic() - self._saved_at >= SECONDS_BETWEEN_SAVES:
            self._save()

    def discard(self) -> None:
        """For when the job is complete; see `keeping_checkpoints`."""
        with keeping_checkpoints() as finished:
            finished.extend(filter(None, [self.path]))

    def _read(self, path: Path, job: str) -> dict[str, Part]:
        check_format_version(data := read_json(path), FORMAT_VERSION, str(path))
        saved = validated(self._layout, data, str(path))
        if saved.digest != digest(saved.model_copy(update={"digest": ""})):
            raise InputError(f"{path} was changed after it was written")
        if saved.question != self._question:
            raise InputError(f"{path} belongs to another {job}")
        return dict(getattr(saved, self._heading))

    def _save(self) -> None:
        if self.path is not None and self._changed:
            content = self._layout(question=self._question, **{self._heading: self.parts})
            signed = content.model_copy(update={"digest": digest(content)})
            try:
                make_folder(self.path.parent)
                write_atomically(self.path, signed.model_dump_json().encode())
                self._changed = self._failed = False
            except StorageError as error:
                # A disk that is full for a while is no reason to give up the work.
                if not self._failed:
                    note(f"Progress is not being kept: {error}")
                self._failed = True
        self._saved_at = time.monotonic()


def names_a_folder(place: Source) -> bool:
    """A search takes any name for a file's, unless it is a folder's or ends in a slash."""
    return os.path.isdir(place) or str(place).endswith(os.sep)


def checkpoint_file(place: Source | None, name: str, question: Record) -> Path | None:
    """In a folder, or a place without a suffix, the file is named after the question."""
    if place is None:
        return None
    path = Path(place)
    is_folder = os.path.isdir(path) or not (path.suffix or os.path.isfile(path))
    return path / f"{name}-{digest(question)}.json" if is_folder else path


@contextmanager
def keeping_checkpoints() -> Iterator[list[Path]]:
    """Checkpoints that are discarded in this block stay until it has ended well. So whoever saves
    the results does that in here, and a failure to save them loses nothing."""
    if (finished := _finished.get()) is not None:
        yield finished
        return
    token = _finished.set(finished := [])
    try:
        yield finished
    finally:
        _finished.reset(token)
    for path in finished:
        with suppress(OSError):
            path.unlink()


@cache
def _layout(question: type[Record], kind: Any, heading: str) -> Any:
    """The digest tells whether the file was edited."""
    fields: dict[str, Any] = {
        "question": (question, ...),
        "digest": (str, ""),
        "format_version": (int, FORMAT_VERSION),
        heading: (dict[str, kind], ...),
    }
    return create_model("Checkpoint", __base__=Record, **fields)
