"""The field of contenders: all that could be sent from a number of antennas."""

from collections.abc import Callable, Iterable, Sequence

from latcode.catalog.contenders import DESIGNED, parents
from latcode.catalog.query import Summary
from latcode.catalog.recipe_labels import Recipe, recipe_in
from latcode.catalog.recipes import stream_basis, turning_basis
from latcode.codes.code import Code
from latcode.properties.limits import MAXIMUM_RANK
from latcode.search.design.entrants import YARDSTICKS, Contender, Entrant, is_deployed, is_simple
from latcode.search.design.question import Request
from latcode.search.design.spaces import LARGEST_RANK, layers_of

# So many of the best codes for fewer antennas also enter with their antennas taking turns.
MOST_TURNING = 2


def field_of(
    request: Request,
    summaries: Iterable[Summary],
    load: Callable[[str], Code],
    smaller: Sequence[Entrant],
) -> list[Contender]:
    """Those that use all of `request.tx` antennas. With the `smaller` ones, which have raced on
    fewer antennas, they make the whole field."""
    tx, rx = request.tx, request.rx
    own = [summary for summary in summaries if summary["tx"] == tx]
    field = []
    for label in dict.fromkeys(
        [s["label"] for s in own if s["label"] in YARDSTICKS]
        + [s["label"] for s in parents(own, tx, rx)]
        + [s["label"] for s in own if is_simple(s["label"])]
    ):
        basis = load(label).basis
        # Shaping would only repeat Alamouti's, or make a deployed scheme what it is not.
        is_plain = label in YARDSTICKS and label not in ("qam", "alamouti")
        if len(basis) <= LARGEST_RANK:
            field.append(Contender(label, basis, with_shaping=not is_plain))
        layers = layers_of(basis)
        for count in range(1, 1 if label in YARDSTICKS else layers.max() + 1):
            if (layers < count).sum() <= min(LARGEST_RANK, 2 * rx * basis.shape[2]):
                field.append(Contender(Recipe("layers", count, label).label, basis[layers < count]))
    for label in (s["label"] for s in own if s["label"].startswith(DESIGNED)):
        for_qam = label.startswith(f"{DESIGNED}qam-")
        field.append(Contender(label, load(label).basis, for_qam, not for_qam))
    # One and two streams are the entries `qam` and `spatial-multiplexing`.
    if tx > 2:
        field.append(Contender(Recipe("streams", tx).label, stream_basis(tx), with_shaping=False))
    # Turns spread a frame over more fades. A single word meets no more of them, so only an outer
    # code can gain.
    if request.aim == "coded":
        field += _taking_turns(tx, load, smaller)
    return field


def _taking_turns(
    tx: int, load: Callable[[str], Code], smaller: Sequence[Entrant]
) -> list[Contender]:
    by_need = dict.fromkeys(e.label for e in sorted(smaller, key=lambda e: e.needed.value))
    plain = [label for label in by_need if not _takes_turns(label)]
    deployed = [label for label in plain if is_deployed(label)]
    return [
        Contender(Recipe(kind, tx, label).label, turning_basis(basis, tx, kind == "mixed"))
        for label in dict.fromkeys(plain[:MOST_TURNING] + deployed[:MOST_TURNING])
        if len(basis := load(label).basis) * tx <= MAXIMUM_RANK
        for kind in ("cycled", "mixed")
    ]


def _takes_turns(label: str) -> bool:
    recipe = recipe_in(label)
    return recipe is not None and recipe.kind in ("cycled", "mixed")
