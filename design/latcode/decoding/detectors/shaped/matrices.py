"""Steps on small symmetric matrices, for kernels that take one word at a time."""

from latcode.runtime.arrays import Floats
from latcode.runtime.kernels import inner


@inner
def multiply(matrix: Floats, vector: Floats, product: Floats) -> float:
    """Write M·v to `product`, and return vᵀMv."""
    form = 0.0
    for i in range(len(matrix)):
        total = 0.0
        for j in range(len(matrix)):
            total += matrix[i, j] * vector[j]
        product[i] = total
        form += total * vector[i]
    return form


@inner
def copy_matrix(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = source[i, j]


@inner
def subtract_square(matrix: Floats, vector: Floats, factor: float) -> None:
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            matrix[i, j] -= factor * vector[i] * vector[j]


@inner
def eliminate(matrix: Floats, pivot: int, column: Floats) -> None:
    """Copy the pivot's column, and leave the Schur complement."""
    for i in range(len(matrix)):
        column[i] = matrix[pivot, i]
    for i in range(len(matrix)):
        factor = column[i] / column[pivot]
        for j in range(len(matrix)):
            matrix[i, j] -= factor * column[j]


@inner
def invert(matrix: Floats, scratch: Floats) -> None:
    """In place. Sweeping on every pivot gives the inverse's negative."""
    for pivot in range(len(matrix)):
        eliminate(matrix, pivot, scratch)
        for i in range(len(matrix)):
            matrix[i, pivot] = matrix[pivot, i] = scratch[i] / scratch[pivot]
        matrix[pivot, pivot] = -1 / scratch[pivot]
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            matrix[i, j] = -matrix[i, j]
