"""Reading text as people save it, and writing files so that a failure loses nothing."""

import codecs
import json
import os
import secrets
import stat
import tempfile
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

from latcode.runtime.errors import InputError, StorageError

Source: TypeAlias = str | os.PathLike[str]

MAXIMUM_BYTES = 64 << 20
PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".eps")
RESULT_SUFFIXES = (".json", ".csv", ".mat", ".dat")
TABLE_SUFFIXES = (".tex", ".csv", ".md", ".gp")

_ENCODERS = [json.JSONEncoder(ensure_ascii=only, allow_nan=False) for only in (False, True)]
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path, limit: int = MAXIMUM_BYTES) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit >> 10} KiB")
    return data


def read_text(path: Path, limit: int = MAXIMUM_BYTES) -> str:
    return decode_text(read_bytes(path, limit), path)


def decode_text(data: bytes, path: Path) -> str:
    """The text with Unix line ends, from UTF-8, -16 or -32, or else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_json(path: Path) -> Any:
    return parse_json(read_text(path), path)


def parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise InputError(f"{path} nests too deeply to be read") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file in one step: a reader, a kill or a full disk sees old or new, whole.

    A symbolic link is followed, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        old = target.stat() if os.path.lexists(target) else None
        if old and not (stat.S_ISREG(old.st_mode) or stat.S_ISDIR(old.st_mode)):
            raise StorageError(f"cannot write {path}: it is no ordinary file")
        with temporary.open("xb") as stream:
            if old:
                _copy_permissions(old, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except OSError as error:
        raise StorageError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _copy_permissions(old: os.stat_result, path: Path) -> None:
    """As far as the user may, and the file system knows of them."""
    for owner in (old.st_uid, -1):
        with suppress(OSError):
            os.chown(path, owner, old.st_gid)
            break
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))


def identity(name: Source) -> object:
    """The same for every way to spell a file's name."""
    path = os.path.realpath(os.path.expanduser(name))
    try:
        return (status := os.stat(path)).st_dev, status.st_ino
    except OSError:
        return path


def check_destination(path: Path | None, suffixes: tuple[str, ...]) -> None:
    """Called before the work too, so that a long run does not end in this error."""
    if path is not None and path.suffix.lower() not in suffixes:
        raise InputError(f"the name {path} must end in one of {', '.join(suffixes)}")
    if path is not None and not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def check_writable(path: Path) -> None:
    """Try now, without a trace, what a long job will need later. Missing folders can be made."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; name a file in it")
    if os.path.exists(path) and not (os.path.isfile(path) and os.access(path, os.W_OK)):
        raise StorageError(f"cannot write {path}: it is read-only, or no ordinary file")
    # It is the target of a link that will be replaced.
    target = Path(os.path.realpath(path)) if os.path.islink(path) else path.absolute()
    folder = next(parent for parent in target.parents if os.path.lexists(parent))
    try:
        with suppress(FileNotFoundError):
            path.stat()
        with tempfile.TemporaryFile(dir=folder, buffering=0) as stream:
            stream.write(b"0")
    except OSError as error:
        raise StorageError(f"cannot write {path}: {error.strerror}") from None


def remove_file(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise StorageError(f"cannot remove {path}: {error.strerror}") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"cannot create the folder {path}: {error.strerror}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        repeated = next(a for a, b in pairwise(keys) if a == b)
        raise ValueError(f"the key {repeated!r} stands twice")
    return found


def json_text(value: Any, indent: str = "", ascii_only: bool = False) -> str:
    """JSON with one key or nested list a line, and lists of plain values kept on one."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        items = [
            f"{json_text(key)}: {json_text(item, inner, ascii_only)}" for key, item in value.items()
        ]
    elif isinstance(value, list | tuple) and any(isinstance(v, dict | list | tuple) for v in value):
        items = [json_text(item, inner, ascii_only) for item in value]
    else:
        return _ENCODERS[ascii_only].encode(value)
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{closing}"
