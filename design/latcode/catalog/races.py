"""What recommendations have measured, kept in the folder `races` of a catalog.

A file holds the heats and last measurements of the codes for one number of antennas on each side.
All of it can be measured again, so a file that is lost or damaged costs only time.
"""

from pathlib import Path
from typing import Literal

from latcode.catalog.store import SHIPPED, Catalog
from latcode.runtime.errors import InputError, NewerFormatError, StorageError
from latcode.runtime.files import make_folder, read_json, write_atomically
from latcode.runtime.notes import note
from latcode.runtime.stored import Record, check_format_version, validated
from latcode.search.design.entrants import Coded, Heat
from latcode.simulation.curves import Curve

FOLDER = "races"


class Measured(Record):
    """Of two records of the same thing, the later counts."""

    format_version: Literal[1] = 1
    heats: tuple[Heat, ...] = ()
    curves: tuple[Curve, ...] = ()
    coded: tuple[Coded, ...] = ()

    def __add__(self, later: "Measured") -> "Measured":
        heats = {(heat.request, heat.is_shaped): heat for heat in self.heats + later.heats}
        curves = {(curve.code, curve.setup): curve for curve in self.curves + later.curves}
        coded = {(c.label, c.pam, c.net_rate, c.target): c for c in self.coded + later.coded}
        return Measured(
            heats=tuple(heats.values()), curves=tuple(curves.values()), coded=tuple(coded.values())
        )


class Races:
    """The shipped measurements and the user's. Unless it `keeps` them, new ones last only as long
    as this object."""

    def __init__(self, store: Catalog, keeps: bool = True) -> None:
        self.store, self.keeps = store, keeps
        self._folders = list(dict.fromkeys([SHIPPED / FOLDER, store.folder.resolve() / FOLDER]))
        self._known: dict[tuple[int, int], Measured] = {}

    def sizes(self) -> list[tuple[int, int]]:
        """The transmit and receive antennas of all files."""
        paths = (path for folder in self._folders for path in folder.glob("[1-8]x[1-8].json"))
        return sorted({(int(path.stem[0]), int(path.stem[2])) for path in paths})

    def of(self, tx: int, rx: int) -> Measured:
        if (tx, rx) not in self._known:
            self._known[tx, rx] = Measured()
            for folder in self._folders:
                try:
                    self._known[tx, rx] += _read(folder / f"{tx}x{rx}.json")
                except InputError as error:
                    note(f"Skipped stored measurements: {error}")
        return self._known[tx, rx]

    def add(self, tx: int, rx: int, new: Measured) -> None:
        self._known[tx, rx] = self.of(tx, rx) + new
        if not self.keeps:
            return
        try:
            _extend(self.store.folder / FOLDER / f"{tx}x{rx}.json", new)
        except (StorageError, NewerFormatError) as error:
            self.keeps = False
            note(f"The measurements are not kept: {error}")


def _read(path: Path) -> Measured:
    if not path.exists():
        return Measured()
    data = read_json(path)
    check_format_version(data, 1, str(path))
    return validated(Measured, data, str(path))


def _extend(path: Path, new: Measured) -> None:
    try:
        older = _read(path)
    except NewerFormatError:
        raise
    except InputError:
        older = Measured()
    make_folder(path.parent)
    write_atomically(path, (older + new).model_dump_json().encode() + b"\n")
