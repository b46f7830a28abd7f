"""The names of the encoders beside an export, and which of them an earlier export has left.

An encoder's last line has checksums: of the code's basis, of the table of words, and of the
encoder's own text. So latcode can tell whose it is, and that nobody has edited it.
"""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from latcode.formats.writers.bundle import Bundle
from latcode.runtime.errors import InputError

LONGEST_MATLAB_NAME = 63
_OPENING = re.compile(rb"The encoder of (\S+) with \d+ bits in a word, written by latcode")
_SEAL = re.compile(rb"[%#] Checksums: basis (\w+), words (\w+), encoder (\w+)\n\Z")


class SideFiles(NamedTuple):
    matlab: Path
    python: Path
    table: Path


def side_files(path: Path) -> SideFiles:
    # MATLAB calls a function by its file's name, so that must be an identifier.
    stem = re.sub(r"^(?![A-Za-z])", "code_", re.sub(r"\W", "_", path.stem, flags=re.ASCII))
    function = f"{stem[: LONGEST_MATLAB_NAME - 7]}_encode"
    return SideFiles(*map(path.with_name, (f"{function}.m", f"{function}.py", f"{stem}_words.csv")))


def sealed(encoder: bytes, comment: str, bundle: Bundle, table: bytes) -> bytes:
    sums = map(_checksum, (bundle.basis.tobytes(), table, encoder))
    return (
        encoder + "{} Checksums: basis {}, words {}, encoder {}\n".format(comment, *sums).encode()
    )


def outdated_files(
    named: Path, files: dict[Path, bytes], bundle: Bundle, suffixes: Iterable[str]
) -> list[Path]:
    """The side files that do not fit the new export, and that may be replaced or removed.

    It refuses the export if an encoder does not fit and might be missed. `suffixes` are those of
    other exports, which share their encoders with this one.
    """
    own, outdated = side_files(named), []
    for path in (own.matlab, own.python):
        text = path.read_bytes() if path.is_file() and path != named else b""
        if not (opening := _OPENING.search(text[:400])) or text == files.get(path):
            continue
        seal, code = _SEAL.search(text), opening[1].decode(errors="replace")
        is_same = seal[1].decode() == _checksum(bundle.basis.tobytes()) if seal else False
        if path not in files and is_same:
            continue
        others = [other for other in map(named.with_suffix, suffixes) if other != named]
        if owner := next((other for other in others if other.exists()), None):
            reason = f"may belong to {owner}"
        elif not seal or seal[3].decode() != _checksum(text[: seal.start()]):
            reason = "may have been edited"
        else:
            outdated.append(path)
            if own.table.is_file() and seal[2].decode() == _checksum(own.table.read_bytes()):
                outdated.append(own.table)
            continue
        raise InputError(
            f"{path}, an encoder of {code}, does not fit this export and {reason}; "
            "move it away, or export under another name"
        )
    return list(dict.fromkeys(outdated))


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]
