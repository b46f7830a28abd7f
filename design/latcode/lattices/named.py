"""The classical lattices, in the scale of the thesis's table and otherwise of their roots."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat
from numpy.typing import ArrayLike

from latcode.lattices.enumeration.triangles import Integers
from latcode.lattices.exact import Whole, compact, integers_of
from latcode.lattices.lattice import Lattice
from latcode.lattices.matrices import MAXIMUM_DIMENSION, checked_matrix, whole_array
from latcode.lattices.theta import closed_forms as forms
from latcode.lattices.theta.closed_forms import ClosedForm, Formula
from latcode.runtime.errors import InputError, whole_number

NAMES = "Zn, An, Dn, E6, E7, E8, K12, BW16 and Leech"
_NAME = re.compile(r"(z|a|d|e|k|bw)(\d{1,9})|leech(?:24)?|(?:lambda|λ)(16|24)", re.ASCII)
_GOLAY = [1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1]


def named_lattice(text: str) -> Lattice | None:
    """None if the text is no such name. A2 has minimum 1, and the other root lattices 2.

    >>> named_lattice("D_4*").minimum, named_lattice("Z^3").volume
    (1.0, 1.0)
    """
    plain = re.sub(r"[\s_^{}-]", "", text.lower())
    stem = re.sub(r"(\*|#|dual)$", "", plain)
    if not (match := _NAME.fullmatch("z1" if stem == "z" else stem)):
        return None
    family = match[1] or ("bw" if match[3] == "16" else "leech")
    size = whole_number("the dimension", match[2] or match[3] or 24, 1, MAXIMUM_DIMENSION)
    lattice = _built(family, size)
    return lattice if stem == plain else lattice.dual()


def construction_a(generator: ArrayLike, modulus: int) -> Lattice:
    """The integer vectors that are congruent to a word of the code which these rows generate.

    - `generator`: the rows of integers that generate the code.
    - `modulus`: the number modulo which words are taken.

    >>> construction_a([[1, 1, 1]], 2).volume
    4.0
    """
    modulus, rows = (
        whole_number("the modulus", modulus, 2, 2**31),
        checked_matrix(generator, "the code"),
    )
    if (rows != np.rint(rows)).any() or rows.shape[1] > MAXIMUM_DIMENSION:
        raise InputError(f"the code's rows must be up to {MAXIMUM_DIMENSION} whole numbers")
    residues = whole_array(generator, "the code's rows") % modulus
    words = np.vstack([residues, modulus * np.eye(rows.shape[1], dtype=np.int64)])
    return Lattice(span_of(words), f"construction A mod {modulus}")


def span_of(rows: Whole) -> Whole:
    """The Hermite basis of the lattice that the rows generate."""
    hermite = integers_of(fmpz_mat(rows.tolist()).hnf())
    return compact(hermite[hermite.any(axis=1).astype(np.bool_)])


def _built(family: str, size: int) -> Lattice:
    name = "Leech" if family == "leech" else f"{family.upper()}{size}"
    identity = np.eye(size, dtype=np.int64)
    if family == "z":
        return _with_forms(Lattice(identity, name), forms.cubic(size), 1)
    if name == "A2":
        return _with_forms(_eisenstein(identity, name), forms.hexagonal, Fraction(4, 3))
    if family == "a":
        return Lattice(np.eye(size, size + 1) - np.eye(size, size + 1, 1), name)
    if family == "d" and size > 1:
        lattice = Lattice(_checkerboard(size), name)
        lattice._forms = (
            ClosedForm(forms.checkerboard(size)),
            ClosedForm(forms.checkerboard_dual(size)),
        )
        return lattice
    if name in ("E6", "E7", "E8"):
        # Bourbaki's simple roots, of which the first six and seven span E6 and E7.
        steps = np.eye(6, 8, 1) - np.eye(6, 8)
        roots = np.vstack([np.array([1, *[-1] * 6, 1]) / 2, [1, 1, *[0] * 6], steps])
        lattice = Lattice(roots[:size], name)
        return _with_forms(lattice, forms.gosset, 1) if size == 8 else lattice
    if name == "K12":
        return _with_forms(_coxeter_todd(), forms.coxeter_todd, Fraction(1, 3))
    if name == "BW16":
        reed_muller = np.vstack([np.ones(16, np.int64), np.arange(16) >> np.arange(4)[:, None] & 1])
        lattice = _over_root([reed_muller, 2 * _checkerboard(16)], 2, name)
        return _with_forms(lattice, forms.barnes_wall, Fraction(1, 2))
    if name == "Leech":
        golay = np.array([[0] * k + _GOLAY + [0] * (11 - k) + [1] for k in range(12)])
        odd = np.array([[-3, *[1] * 23]])
        return _with_forms(
            _over_root([2 * golay, 4 * _checkerboard(24), odd], 8, name), forms.leech, 1
        )
    raise InputError(f"there is no lattice {name}; the names are {NAMES}, with n ≥ 2 for Dn")


def _with_forms(lattice: Lattice, formula: Formula, dual_scale: Fraction | int) -> Lattice:
    """For a lattice that is similar to its dual."""
    lattice._forms = ClosedForm(formula), ClosedForm(formula, Fraction(dual_scale))
    return lattice


def _checkerboard(size: int) -> Integers:
    rows = np.eye(size, dtype=np.int64) - np.eye(size, k=1, dtype=np.int64)
    rows[-1, -2] = 1
    return rows


def _over_root(generators: Sequence[Integers], square: int, name: str) -> Lattice:
    rows = fmpz_mat(span_of(np.vstack(generators)).tolist())
    gram = fmpq_mat(rows * rows.transpose()) / square
    return Lattice(integers_of(rows).astype(np.float64) / square**0.5, name, 0.0, gram)


def _eisenstein(rows: Integers, name: str) -> Lattice:
    """Each pair of coordinates (a, b) stands for a + b·ω."""
    blocks, change = np.eye(len(rows) // 2, dtype=np.int64), fmpq_mat(rows.tolist())
    form = fmpq_mat(np.kron(blocks, [[2, -1], [-1, 2]]).tolist()) * fmpq(1, 2)
    basis = rows @ np.kron(blocks, [[1, 0], [-0.5, 0.75**0.5]])
    return Lattice(basis, name, 0.0, change * form * change.transpose())


def _coxeter_todd() -> Lattice:
    """The vectors of Z[ω]^6 that reduce to the hexacode modulo 2."""
    one, omega = np.eye(2, dtype=np.int64), np.array([[0, 1], [-1, -1]])
    diagonal = np.eye(3, dtype=np.int64)
    code = np.hstack(
        [np.kron(diagonal, one), np.kron(diagonal, one) + np.kron(1 - diagonal, omega)]
    )
    return _eisenstein(span_of(np.vstack([code, 2 * np.eye(12, dtype=np.int64)])), "K12")
