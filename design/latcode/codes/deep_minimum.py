"""A longer search for a small determinant, where the minimum is not proved."""

from dataclasses import replace
from math import inf

from latcode.codes.code import Code
from latcode.properties.determinants.decay import LARGEST_RANK, TRUSTED, Step, decay_of


def deepen_minimum(code: Code) -> tuple[Step, ...]:
    """The least determinants found as the coefficients grow.

    A word that is singular, or smaller than the code's witness, becomes its witness.
    """
    known = code.minimum
    is_flat = min(code.tx, code.time_slots) == 1
    if known.status == "proved" or not 0 < known.value < inf or is_flat or code.rank > LARGEST_RANK:
        return ()
    steps = decay_of(code.unskewed.basis, code.unskewed.uncertainty, known.value)
    steps = tuple(replace(step, witness=code.unskewed.to_own(step.witness)) for step in steps)
    if steps and steps[-1].value < known.value * (1 - 3 * TRUSTED):
        code.minimum = min(known, code.minimum_at(steps[-1].witness), key=lambda m: m.value)
    return steps
