"""The atlas: the shipped optima, in a file for each base with one on each line.

A row has no basis, and only the digest of its certificate, since both can be made again from it.
Like an entry's claims, it is sealed once it has been verified.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from latcode.catalog.seals import SEAL_FILE, Seals
from latcode.runtime.errors import InputError, VerificationError
from latcode.runtime.files import make_folder, parse_json, read_text, write_atomically
from latcode.runtime.stored import validated
from latcode.search.discriminant.optimum import Optimum


class Atlas:
    """The rows in `folder`. Seals are also kept in the user's own folder."""

    def __init__(self, folder: Path, own_folder: Path) -> None:
        self.folder, self._own_folder = folder, own_folder

    def stated_rows(self) -> list[Optimum]:
        """As the files state them, so that nothing is known to hold."""
        return _in_order(_row(line, path) for path, line in self._lines("*"))

    def rows(self) -> list[Optimum]:
        """All of them, by base, size and kind of order."""
        seals = Seals(self.folder, self._own_folder)
        return _in_order(_admitted(line, path, seals) for path, line in self._lines("*"))

    def rows_named(self, name: str) -> list[Optimum]:
        """Those whose label is this one, or starts with these parts."""
        seals, opening = Seals(self.folder, self._own_folder), f'{{"label":"{name}'
        return [
            _admitted(line, path, seals)
            for path, line in self._lines(name.partition("-")[0])
            if line.startswith((f'{opening}"', f"{opening}-"))
        ]

    def _lines(self, slug: str) -> Iterator[tuple[Path, str]]:
        for path in sorted(self.folder.glob(f"{slug}.jsonl")):
            yield from ((path, line) for line in read_text(path).split("\n") if line)


def write_atlas(optima: Iterable[Optimum], folder: Path) -> None:
    """For a search alone: the optima that it has just made and checked are sealed."""
    by_base: dict[str, list[str]] = {}
    for optimum in _in_order(optima):
        content = optimum.model_dump(mode="json", exclude={"certificate"}, exclude_defaults=True)
        line = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
        by_base.setdefault(optimum.question.slug, []).append(line)
    make_folder(folder)
    for slug, lines in by_base.items():
        write_atomically(folder / f"{slug}.jsonl", _text(lines))
    seals = sorted(_seal(line) for lines in by_base.values() for line in lines)
    write_atomically(folder / SEAL_FILE, _text(seals))


def _row(line: str, path: Path) -> Optimum:
    return validated(Optimum, parse_json(line, path), str(path))


def _admitted(line: str, path: Path, seals: Seals) -> Optimum:
    optimum = _row(line, path)
    if not seals.cover([_seal(line)]):
        from latcode.search.discriminant.checking import check_optimum, replayed_certificate

        try:
            check_optimum(optimum)
            replayed_certificate(optimum)
        except VerificationError as error:
            raise InputError(f"{path} was changed: {error}") from None
        seals.add([_seal(line)])
    return optimum


def _in_order(optima: Iterable[Optimum]) -> list[Optimum]:
    def place(optimum: Optimum) -> tuple[int, int, int, bool]:
        question = optimum.question
        size = abs(question.base_field.discriminant)
        return size, question.tx, question.rx, question.order != "natural"

    return sorted(optima, key=place)


def _seal(line: str) -> str:
    return hashlib.sha256(line.encode()).hexdigest()


def _text(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
