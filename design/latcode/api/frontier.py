"""The frontier: for each decoding exponent the densest code, from a search and from the catalog."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latcode.catalog.code_lookup import load
from latcode.catalog.frontier import frontier_points
from latcode.catalog.literature.known import known_names
from latcode.catalog.query import Summary
from latcode.catalog.store import Catalog
from latcode.codes.code import ExactCode
from latcode.report.frontier import (
    EXPLANATION,
    GAIN_HEADINGS,
    HEADINGS,
    gain_rows,
    gains_of,
    point_rows,
    verdict_on,
    with_qam,
)
from latcode.runtime.checkpoints import checkpoint_file, names_a_folder
from latcode.runtime.files import Source
from latcode.runtime.tables import html_table, text_table, wrapped
from latcode.search.discriminant.result import SearchResult
from latcode.search.discriminant.spec import Spec

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from latcode.search.frontier.points import StructuredSearch


@dataclass(frozen=True, repr=False)
class Frontier(SearchResult):
    """`codes` and their figures, `points`, run from the densest to the quickest.

    `published` has the figures of the known codes of this size and rate, and `from_catalog` names
    the points that this search did not make. All figures have `qam_min_det`, the minimum
    determinant with plain QAM at equal energy.
    """

    title: str = ""
    points: tuple[Summary, ...] = ()
    published: tuple[Summary, ...] = ()
    from_catalog: tuple[str, ...] = ()

    def plot(self, path: Source | None = None) -> "Figure":
        from latcode.report.plots.figure_files import kept
        from latcode.report.plots.frontier import frontier_figure

        return kept(frontier_figure(self.title, self.points, self.published), path)

    @property
    def gains(self) -> list[dict[str, Any]]:
        """In dB, what each point gains on the published codes that are no slower to decode."""
        return gains_of(self.points, self.published)

    def as_json(self) -> dict[str, Any]:
        """What a frontier adds to a search's JSON."""
        return {"published": self.published, "gains": self.gains}

    def __repr__(self) -> str:
        rows, gains = point_rows(self.points, self.published), gain_rows(self.gains)
        parts = [self.title]
        if rows:
            parts[0] += "\n" + text_table(HEADINGS, rows, right=range(4), spare=["energy spread"])
        if gains:
            parts.append(text_table(GAIN_HEADINGS, gains))
        return wrapped("\n\n".join([*parts, *([EXPLANATION] if rows else []), self.summary()]))

    def _repr_html_(self) -> str:
        rows = point_rows(self.points, self.published)
        table = html_table(f"{self.title}. {self.summary()}", rows, HEADINGS)
        return table + html_table(EXPLANATION, gain_rows(self.gains), GAIN_HEADINGS)


def structured_search(spec: Spec, checkpoint: Source | None) -> "StructuredSearch":
    """Where a sweep follows, a checkpoint that is a file is the sweep's."""
    # It loads Numba and SciPy, which would double the memory of the other searches.
    from latcode.search.frontier.points import StructuredSearch

    question = spec.question
    search = StructuredSearch(
        question.tx, question.rx, None if spec.any_base else question.base_field
    )
    place = checkpoint if spec.frontier or spec.any_base else beside(checkpoint, "frontier")
    if place is not None and names_a_folder(place):
        place = checkpoint_file(place, f"frontier-{question.tx}x{question.rx}", search.shape)
    return search.run(spec.time_limit, None if place is None else Path(place))


def beside(checkpoint: Source | None, name: str) -> Source | None:
    """The place for the checkpoint of a second job: the same folder, or a file beside the first."""
    if checkpoint is None or names_a_folder(checkpoint):
        return checkpoint
    return Path(checkpoint).with_stem(f"{Path(checkpoint).stem}-{name}")


def frontier_of(
    spec: Spec,
    search: "StructuredSearch",
    rivals: list[Summary],
    more: Iterable[ExactCode],
    catalog: Catalog,
) -> Frontier:
    """Of the search's codes, the rivals with a proved δ, and `more` codes."""
    own = {code.label: code for code in [*search.codes(), *more]}
    points = frontier_points(search, own.values(), rivals, spec.question.max_exponent)
    points = points if spec.frontier else points[:1]
    codes = [own.get(row["label"]) or load(row["label"], catalog=catalog.folder) for row in points]
    over = f" over {search.base}" if search.base else ""
    return Frontier(
        question=spec.question,
        codes=tuple(code for code in codes if isinstance(code, ExactCode)),
        certificates=(),
        ending="time_limit" if search.is_cut else "best_found",
        assumes_grh=False,
        fields_examined=search.centres,
        discriminant_bound=1,
        verdict=verdict_on(search, bool(rivals), bool(points)),
        title=f"{search.tx}×{search.rx}{over}, rank {search.rank}",
        points=tuple(with_qam(row, code) for row, code in zip(points, codes, strict=True)),
        published=tuple(
            with_qam(row, load(row["label"], catalog=catalog.folder))
            for row in rivals
            if row["label"] in known_names()
        ),
        from_catalog=tuple(code.label for code in codes if code.label not in own),
    )
