"""Writing the site. An entry's folder is written again only when what it shows has changed."""

import hashlib
import json
import shutil
from collections.abc import Callable, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from latcode.algebra.fields.base_field import BaseField
from latcode.catalog.entry import Entry
from latcode.catalog.literature.papers import paper_of
from latcode.catalog.query import least_rx
from latcode.catalog.recipe_labels import entry_behind
from latcode.catalog.store import Catalog
from latcode.codes.code import Code
from latcode.constructions.rebuilding import build
from latcode.formats.writers.bundle import Bundle
from latcode.formats.writers.writing import FORMATS, rendered
from latcode.report.choices import answers, choice_row
from latcode.report.introductions import citation, introduction
from latcode.report.rankings import stored_coded, stored_rankings
from latcode.report.site import completeness, typesetting
from latcode.report.site.codeword import codeword_of
from latcode.report.site.contests import Contest, contests_of, peers_of, picture_of
from latcode.report.terminal import certificates, curves, entries
from latcode.report.terminal.recommendations import coded_advice
from latcode.report.terminal.tables import factored, number
from latcode.runtime.errors import InputError, LatcodeError, StorageError
from latcode.runtime.files import Source, make_folder, write_atomically
from latcode.version import __version__

MARKER, STAMP = ".latcode-site", ".stamp"
# Past these sizes a format's file is left to `latcode export`: LaTeX is slow, and text is large.
LARGEST_LATEX_RANK = 16
LARGEST_TEXT_NUMBERS = 2500
ALWAYS = ("npz", "mat", "gp")
LARGEST_SHOWN_BASIS = 256


def write_site(
    folder: Source,
    catalog: Source | None = None,
    downloads: bool = True,
    progress: Callable[[str, float], None] | None = None,
) -> list[str]:
    """Write the catalog as pages that work from file://, and return what had to be left out.

    - `folder`: an empty folder for the pages.
    - `catalog`: the folder of your own entries; by default `LATCODE_CATALOG`, or else the
      platform's data folder.
    - `downloads`: whether to write each entry in the export formats too.
    - `progress`: a function that is called with each entry's label and the share that is done.
    """
    root, store = Path(folder).expanduser(), Catalog(catalog)
    listing = store.listing()
    if root.is_file() or (root.is_dir() and any(root.iterdir()) and not (root / MARKER).exists()):
        raise InputError(
            f"{root} holds other files; name an empty folder, or one with an earlier site"
        )
    make_folder(root / "entries")
    write_atomically(root / MARKER, b"")
    peers, rankings = peers_of(listing.entries), stored_rankings(listing.entries, store)
    shown, problems = [], list(listing.damaged.values())
    for k, entry in enumerate(listing.entries):
        if progress:
            progress(entry.label, k / len(listing.entries))
        try:
            opening, contests = introduction(entry, rankings), contests_of(entry, peers)
            _write_entry(root / "entries" / entry.label, entry, opening, contests, downloads)
            shown.append(entry)
        except StorageError:
            raise
        except LatcodeError as error:
            problems.append(f"{entry.label}: {error}")
    labels = {entry.label for entry in shown}
    for stamp in list(root.glob(f"entries/*/{STAMP}")):
        if stamp.parent.name not in labels:
            shutil.rmtree(stamp.parent)
    for source in (files(__package__) / "static").iterdir():
        write_atomically(root / source.name, source.read_bytes())
    data = json.dumps([_row(entry) for entry in shown], separators=(",", ":"))
    write_atomically(root / "data.js", f"const ENTRIES = {data};\n".encode())
    advice = {
        request: coded_advice(ranking[0], stored_coded(request, store))
        for request, ranking in rankings.items()
    }
    index = _page("index", root="", entries=shown, rankings=rankings, advice=advice)
    write_atomically(root / "index.html", index)
    write_atomically(
        root / "completeness.html",
        _page(
            "completeness",
            root="",
            entries=shown,
            atlas=completeness.atlas(shown),
            problems=problems,
            grid=completeness,
        ),
    )
    return problems


def _write_entry(
    folder: Path, entry: Entry, opening: str, contests: list[Contest], downloads: bool
) -> None:
    text, paper = entry.to_json(), paper_of(entry.label)
    stamp = (
        hashlib.sha256(repr((_design(), text, paper, opening, contests, downloads)).encode())
        .hexdigest()
        .encode()
    )
    if (
        (folder / STAMP).is_file()
        and (folder / STAMP).read_bytes() == stamp
        and (folder / "index.html").is_file()
    ):
        return
    code = build(entry.label, entry.construction)
    exports = _exports(code) if downloads else {}
    content = {path.name: data for written in exports.values() for path, data in written.items()}
    content |= {f"{entry.label}.json": text.encode()}
    content |= {f"curves-{k}.svg": picture_of(c) for k, c in enumerate(contests)}
    content["index.html"] = _page(
        "entry",
        root="../../",
        entry=entry,
        code=code,
        paper=paper,
        opening=opening,
        word=codeword_of(code.basis),
        graph=typesetting.graph_of(code.basis, code.uncertainty, entry.figures),
        exports=exports,
        contests=contests,
        shows_basis=code.basis.size <= LARGEST_SHOWN_BASIS,
    )
    make_folder(folder)
    try:
        (folder / STAMP).write_bytes(b"")
        for name, data in {**content, STAMP: stamp}.items():
            (folder / name).write_bytes(data)
    except OSError as error:
        raise StorageError(f"cannot write to {folder}: {error.strerror}") from None


def _exports(code: Code) -> dict[str, dict[Path, bytes]]:
    found = {}
    for name, (suffix, _) in FORMATS.items():
        small = (
            code.rank <= LARGEST_LATEX_RANK
            if name == "latex" or name.endswith("codeword")
            else code.basis.size <= LARGEST_TEXT_NUMBERS
        )
        try:
            if small or name in ALWAYS:
                found[name] = rendered(Bundle(code), Path(f"{code.label}_{name}{suffix}"), name)
        except InputError:
            # Not every code has every format.
            continue
    return found


def _row(entry: Entry) -> dict[str, Any]:
    summary = entry.summary()
    keys = "label", "base", "tx", "rx", "rank", "optimal", "notes"
    return {key: summary[key] for key in keys} | {
        "kind": summary["order"] or summary["kind"],
        "receive": least_rx(summary),
        "slots": summary["time_slots"],
        "delta": summary["normalized_min_det"],
        "exponent": summary["decoding_exponent"],
        "cells": entries.comparison_column(entry),
    }


def _page(name: str, **context: Any) -> bytes:
    return _environment().get_template(f"{name}.html").render(context).encode(errors="replace")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    helpers: Sequence[Callable[..., Any]] = [
        answers,
        choice_row,
        citation,
        entry_behind,
        curves.caveat,
        curves.curve_title,
        curves.describe_channel,
        curves.describe_setup,
        entries.centre_letter,
        curves.point_row,
        curves.snr_needed,
        certificates.certificate_statement,
        entries.entry_facts,
        entries.reproduction,
        certificates.verdict_row,
        factored,
        number,
        typesetting.short_number,
        typesetting.terms_of,
    ]
    environment.globals |= {helper.__name__: helper for helper in helpers}
    environment.globals |= {"version": __version__, "CURVE_HEADINGS": curves.HEADINGS}
    environment.globals["base_name"] = lambda base: BaseField.parse(base).name
    return environment


@cache
def _design() -> tuple[str, bytes]:
    templates = sorted((files(__package__) / "templates").iterdir(), key=lambda file: file.name)
    return __version__, hashlib.sha256(b"".join(file.read_bytes() for file in templates)).digest()
