"""Verifying the files of entries, and sealing those of a catalog that pass."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from latcode.catalog.entry import entry_from
from latcode.catalog.seals import Seals, claims_of
from latcode.catalog.verification import Check, Verification, verify_entry
from latcode.runtime.errors import LatcodeError, NewerFormatError, require
from latcode.runtime.files import decode_text, parse_json, read_bytes
from latcode.runtime.workers import Workers


def verify_file(path: Path, seals: Seals | None = None, independent: bool = False) -> Verification:
    """A file that is no entry fails the check; only one that cannot be opened is an error.

    With `seals` it is a file in a catalog, and is sealed if it passes.
    """
    data = read_bytes(path)
    try:
        entry = entry_from(parse_json(decode_text(data, path), path), str(path))
        require(not seals or entry.label == path.stem, f"{path} holds the entry {entry.label}")
    except NewerFormatError:
        raise
    except LatcodeError as error:
        return Verification(path.stem, (Check("format", False, str(error)),))
    report = verify_entry(entry, True, independent)
    if seals and report.ok:
        seals.add(claims_of(entry))
    return report


def verify_files(
    paths: Sequence[Path], seals: Seals, independent: bool, jobs: int
) -> Iterator[Verification]:
    """Files of a catalog, with their reports in order."""
    with Workers(jobs, pari=True) as workers:
        tasks = (workers.submit(verify_file, path, seals, independent) for path in paths)
        yield from (task.result() for task in (tasks if jobs == 1 else list(tasks)))
