"""The user's own names for curves, in a legend or in a file."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from latcode.runtime.errors import InputError

# In the order of the curves, or by their codes.
Labels: TypeAlias = Sequence[str] | Mapping[str, str] | None


def relabelled(names: list[str], codes: list[str], short: list[str], labels: Labels) -> list[str]:
    """Each name starts with its code, which `short` replaces unless a label does. A mapping may
    name a code by the start of its label."""
    starts = list(short)
    for key, label in sorted(labels.items()) if isinstance(labels, Mapping) else ():
        if not (places := [k for k, code in enumerate(codes) if f"{code}-".startswith(f"{key}-")]):
            raise InputError(f"no curve is called {key}; they are {', '.join(codes)}")
        for k in [k for k in places if codes[k] == key] or places:
            starts[k] = str(label)
    names = [a + name.removeprefix(b) for a, b, name in zip(starts, codes, names, strict=True)]
    if isinstance(labels, Mapping):
        return names
    given = [labels] if isinstance(labels, str) else list(map(str, labels or ()))
    if len(given) > len(names):
        raise InputError(f"there are {len(given)} labels for {len(names)} curve(s)")
    return given + names[len(given) :]
