"""Inverting WIDTH symmetric matrices at a time, each packed by the rows of its lower triangle."""

from latcode.decoding.trees.work_space import Trees, triangle
from latcode.runtime.kernels import inner, routine
from latcode.runtime.lanes import Lanes, Vectors


@inner
def down_column(entry: Vectors, row: int, column: int) -> Vectors:
    """From entry (row, column) to the one below. Above the diagonal it is stored as a row."""
    return entry + (1 if row < column else row + 1)


@routine
def invert(trees: Trees) -> None:
    """Turn G into -G⁻¹ and z into G⁻¹z, by the sweep operator.

    Sweeping on a pivot p with column u takes u·uᵀ/u_p from the matrix, and then puts u/u_p in that
    column and -1/u_p on its diagonal. Memory sets the pace, so a pass takes two pivots, p and q.
    An odd one at the end is paired with itself, at no weight.
    """
    rank, matrix, right = trees.rank, trees.matrix, trees.centres
    u, v = trees.scratch, trees.more_scratch
    for pair in range((rank + 1) >> 1):
        p = 2 * pair
        q, has_two = (p + 1, 1.0) if p + 1 < rank else (p, 0.0)
        # 1. u is column p, and v is column q as the sweep on p would leave it.
        at_p, at_q = matrix + triangle(p), matrix + triangle(q)
        inverse_p = 1.0 / at_p[p]
        share = at_q[p] * inverse_p * has_two
        for i in range(rank):
            u[i], v[i] = at_p[0], at_q[0] - share * at_p[0]
            at_p, at_q = down_column(at_p, i, p), down_column(at_q, i, q)
        inverse_q = has_two / v[q]
        # 2. Eliminate both from z and from the matrix.
        solved_p = right[p] * inverse_p
        solved_q = (right[q] - share * right[p]) * inverse_q
        for i in range(rank):
            right[i] = right[i] - u[i] * solved_p - v[i] * solved_q
        _subtract_squares(matrix, rank, u, inverse_p, v, inverse_q)
        # 3. Write the two columns, and then the entries in which they cross.
        at_p, at_q = matrix + triangle(p), matrix + triangle(q)
        for i in range(rank):
            scaled = v[i] * inverse_q
            at_q[0] = scaled
            at_p[0] = u[i] * inverse_p - share * scaled
            at_p, at_q = down_column(at_p, i, p), down_column(at_q, i, q)
        matrix[triangle(q) + q] = 0.0 - inverse_q
        matrix[triangle(q) + p] = share * inverse_q
        matrix[triangle(p) + p] = 0.0 - inverse_p - share * share * inverse_q
        right[q] = solved_q
        right[p] = solved_p - share * solved_q


@inner
def _subtract_squares(
    matrix: Vectors, rank: int, u: Vectors, u_factor: Lanes, v: Vectors, v_factor: Lanes
) -> None:
    """Take multiples of u·uᵀ and v·vᵀ from the matrix, in two rows at a time."""
    row, odd = matrix, rank & 1
    if odd:
        row[0] = row[0] - u[0] * u_factor * u[0] - v[0] * v_factor * v[0]
        row += 1
    for pair in range(rank >> 1):
        i = 2 * pair + odd
        below = row + (i + 1)
        u_row, v_row = u[i] * u_factor, v[i] * v_factor
        u_below, v_below = u[i + 1] * u_factor, v[i + 1] * v_factor
        for j in range(i + 1):
            u_j, v_j, upper, lower = u[j], v[j], row[j], below[j]
            row[j] = upper - u_row * u_j - v_row * v_j
            below[j] = lower - u_below * u_j - v_below * v_j
        below[i + 1] = below[i + 1] - u_below * u[i + 1] - v_below * v[i + 1]
        row = below + (i + 2)
