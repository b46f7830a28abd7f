"""The codes that the labels of `recipe_labels.py` name."""

from collections.abc import Callable
from math import gcd

import numpy as np

from latcode.catalog.recipe_labels import Recipe
from latcode.codes.code import Code, ExactCode
from latcode.constructions.derived import derived_code
from latcode.properties.limits import MAXIMUM_RANK
from latcode.properties.numeric_basis import Basis
from latcode.runtime.errors import InputError, whole_number
from latcode.search.design.spaces import layers_of

MOST_ANTENNAS = 16


def code_from(recipe: Recipe, load: Callable[[str], Code]) -> Code:
    if recipe.kind == "streams":
        return Code(stream_basis(recipe.number), recipe.label, uncertainty=0.0)
    parent = load(recipe.parent)
    label = recipe._replace(parent=parent.label).label
    if recipe.kind != "layers":
        basis = turning_basis(parent.basis, recipe.number, is_mixed=recipe.kind == "mixed")
        return Code(basis, label, parent.uncertainty)
    layers = layers_of(parent.basis)
    count = whole_number(f"the layers of {parent.label}", recipe.number, 1, int(layers.max()) + 1)
    if not isinstance(parent, ExactCode):
        return Code(parent.basis[layers < count], label, parent.uncertainty)
    code = derived_code(label, parent, np.eye(parent.rank, dtype=np.int64)[layers < count])
    code.label = label
    return code


def stream_basis(streams: int) -> Basis:
    antennas = np.eye(whole_number("the number of streams", streams, 1, MOST_ANTENNAS))
    return np.asarray(np.kron(antennas, [[1], [1j]])[:, :, None], dtype=np.complex128)


def turning_basis(basis: Basis, tx: int, is_mixed: bool) -> Basis:
    """Words side by side, until all of `tx` antennas have been used equally.

    Each word moves on to the next free antennas. Mixed, it moves on by one beam, and the beams are
    the columns of the Fourier matrix, so that no antenna is ever silent.
    """
    rank, rows, slots = basis.shape
    whole_number("the antennas that take turns", tx, rows + 1, MOST_ANTENNAS)
    step = 1 if is_mixed else rows
    turns = tx // gcd(step, tx)
    if turns * rank > MAXIMUM_RANK:
        raise InputError(f"{turns} turns of {rank} symbols are past the rank of {MAXIMUM_RANK}")
    beams = np.fft.fft(np.eye(tx), norm="ortho") if is_mixed else np.eye(tx)
    turning = np.zeros((turns, rank, tx, turns, slots), dtype=np.complex128)
    for turn in range(turns):
        turning[turn, :, :, turn] = beams[:, (turn * step + np.arange(rows)) % tx] @ basis
    return turning.reshape(turns * rank, tx, turns * slots)
