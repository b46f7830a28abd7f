"""A lattice's discriminant from its reduced trace form, in FLINT alone."""

from collections.abc import Iterator
from fractions import Fraction

from flint import fmpq, fmpq_mat

from latcode.algebra.algebras.cyclic_algebra import CyclicAlgebra
from latcode.algebra.orders.algebra_lattice import AlgebraLattice


def trace_matrix(algebra: CyclicAlgebra) -> fmpq_mat:
    """The form (a, b) ↦ Tr_{K/Q} trd(ab) = Tr_{L/Q}(a_0·b_0 + γ·Σ σ^j(a_(m-j))·b_j)."""
    m, size = algebra.degree, algebra.field.degree
    form = fmpq_mat(m * size, m * size)
    for j, block in enumerate(_blocks(algebra)):
        for row in range(size):
            for column in range(size):
                form[-j % m * size + row, j * size + column] = block[row, column]
    return form


def discriminant_norm(lattice: AlgebraLattice) -> Fraction:
    """|N_{F/Q} disc(Γ/O_F)|, which is |disc(Γ/Z)| over |d_F|^(rank of Γ over O_F)."""
    algebra, layers = lattice.algebra, lattice.by_layer
    if layers is None:
        rows = lattice.coordinates
        determinant = abs((rows * trace_matrix(algebra) * rows.transpose()).det())
    else:
        determinant = fmpq(1)
        for j, block in enumerate(_blocks(algebra)):
            determinant *= abs((layers[-j].rows * block * layers[j].rows.transpose()).det())
    base_part = abs(algebra.base.discriminant) ** (algebra.blocks * algebra.degree**2)
    return Fraction(int(determinant.p), int(determinant.q) * base_part)


def _blocks(algebra: CyclicAlgebra) -> Iterator[fmpq_mat]:
    """Block j pairs the layer m - j with the layer j. The form is 0 between all other layers."""
    field = algebra.field
    yield field.trace_form
    sigma = field.automorphism_matrix(algebra.sigma)
    twisted = field.multiplication_matrix(algebra.gamma_in_field) * field.trace_form
    for _ in range(1, algebra.degree):
        twisted = sigma * twisted
        yield twisted
