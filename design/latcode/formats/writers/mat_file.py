"""MATLAB's .mat files, with texts that Octave reads whole.

SciPy stores a text as UTF-8, with its length in characters, and Octave takes that for the number of
bytes. MATLAB itself stores UTF-16. So a text goes to SciPy as an array of such numbers, whose tags
are then changed to those of a text.
"""

import io
import struct
from typing import Any

import numpy as np

_HEADER_BYTES, _MATRIX, _CHARACTERS = 128, 14, 4
# For the classes uint16 and uint32, which latcode writes for nothing else: UTF-16 and UTF-32.
_ENCODINGS = {11: 17, 13: 18}


def mat_text(text: str) -> Any:
    """What stands for a text among the variables of `mat_file`."""
    if text.isascii():
        return text
    # A file's name that is not UTF-8 leaves halves of characters in a label.
    codes = [ord(letter) for letter in text.encode(errors="replace").decode()]
    return np.array([codes], dtype=np.uint16 if max(codes) < 1 << 16 else np.uint32)


def mat_file(variables: dict[str, Any], oned_as: str = "row") -> bytes:
    from scipy.io import savemat

    stream = io.BytesIO()
    texts = {name: mat_text(value) for name, value in variables.items() if isinstance(value, str)}
    savemat(stream, variables | texts, oned_as=oned_as)
    data = bytearray(stream.getvalue())
    _mark_texts(data, _HEADER_BYTES, len(data))
    return bytes(data)


def _mark_texts(data: bytearray, start: int, end: int) -> None:
    for place, kind, following in _elements(data, start, end):
        if kind != _MATRIX or not (parts := _elements(data, place + 8, following)):
            continue
        flags_at, values_at = parts[0][0] + 8, parts[-1][0]
        [flags], [tag] = (struct.unpack_from("=I", data, at) for at in (flags_at, values_at))
        if encoding := _ENCODINGS.get(flags & 0xFF):
            struct.pack_into("=I", data, flags_at, flags & ~0xFF | _CHARACTERS)
            struct.pack_into("=I", data, values_at, tag & ~0xFFFF | encoding)
        else:
            _mark_texts(data, place + 8, following)


def _elements(data: bytearray, start: int, end: int) -> list[tuple[int, int, int]]:
    """Where each element starts, its type, and where the next one starts."""
    found = []
    while start < end:
        tag, size = struct.unpack_from("=II", data, start)
        # Up to four bytes are packed into the tag.
        following = start + 8 if tag >> 16 else start + 8 + size + -size % 8
        found.append((start, tag & 0xFFFF, following))
        start = following
    return found
