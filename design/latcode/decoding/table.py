"""The detectors by name. The commands, the checks of settings and the titles all read this table.

It imports no detector, so that reading a stored curve does not load Numba.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from latcode.decoding.detector import Detector


class Listed(NamedTuple):
    """`title` names the detector above a curve. `for_pam` and `for_shaped` are its classes for the
    two kinds of codebook, below `detectors/`. It `is_exact` if it always decides as ML does."""

    title: str
    for_pam: str
    for_shaped: str | None = None
    is_exact: bool = False


DETECTORS = {
    "sphere": Listed(
        "ML", "sphere.detector:SphereDecoder", "shaped.detector:ShapedDecoder", is_exact=True
    ),
    "exhaustive": Listed(
        "exhaustive ML", "exhaustive:Exhaustive", "exhaustive:Exhaustive", is_exact=True
    ),
    "zf": Listed("zero forcing", "linear:ZeroForcing"),
    "mmse": Listed("MMSE", "linear:Mmse"),
    "sic": Listed("successive cancellation", "successive_cancellation:SuccessiveCancellation"),
    "k-best": Listed("{survivors}-best", "k_best.detector:KBest"),
}

if TYPE_CHECKING:
    DetectorName: TypeAlias = str
else:
    DetectorName = Literal[*DETECTORS]


def detector_class(place: str) -> "type[Detector]":
    found: type[Detector] = resolve_name(f"latcode.decoding.detectors.{place}")
    return found
