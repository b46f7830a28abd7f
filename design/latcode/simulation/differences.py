"""The differences of a codebook's words that are most easily mistaken, found without sampling.

A difference is a row z of integers. It leads from the symbols s to s + 2z, and stands for -z too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from latcode.codebooks.codebook import Codebook
from latcode.codebooks.shaped import ShapedCodebook
from latcode.properties.decodability.bit_graph import BitGraph
from latcode.properties.decodability.hurwitz_radon import numerical_adjacency
from latcode.properties.determinants.word_search import box_size, matrices_at, whole_box
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import kernel

# All differences are examined if their matrices have at most so many entries together.
MOST_ENTRIES = 12_000_000
# Otherwise the short ones are, as far as so many symbols hold them. Shaped words are slower to
# decode, so for them a longer search pays.
SYMBOLS_IN_BOX, SYMBOLS_IN_BALL = 1 << 20, 1 << 21
BRANCHES = 5
# A shaped codebook of up to so many bits has all pairs of its words examined.
MOST_BITS = 9
# Terms whose logarithms are this close count as equal, since machines round differently.
TIE = 1e-6
KEPT_AT_EACH_SNR = 8192


class Differences(NamedTuple):
    """`shares` has the share of the words from which each row leads to another word.

    `is_complete` says whether all differences that can matter were examined.
    """

    rows: Integers
    shares: Floats
    is_complete: bool


def weakest_differences(words: Codebook, basis: Basis, rx: int, gains: Floats) -> Differences:
    """Those with the largest terms in the union bound. For a gain c and the matrix Z, a term is
    about the share over det(I + c·Z·Z†)^rx."""
    rows, shares = np.zeros((0, len(basis)), np.int64), np.zeros(0)
    scores, is_complete = np.zeros((0, len(gains))), True
    if isinstance(words, ShapedCodebook):
        batches = iter([_of_all_words(words) if words.bits <= MOST_BITS else _in_ball(words)])
    else:
        batches = _in_box(basis, words.pam)
    for batch in batches:
        is_complete &= batch.is_complete
        logs = _log_determinants(matrices_at(basis, batch.rows), gains)
        new_scores = np.log(batch.shares)[:, None] - rx * logs
        bar = np.full(len(gains), -np.inf)
        if len(rows) >= KEPT_AT_EACH_SNR:
            bar = np.partition(scores, -KEPT_AT_EACH_SNR, axis=0)[-KEPT_AT_EACH_SNR]
        if not len(hopeful := np.unique(np.nonzero(new_scores > bar + TIE)[0])):
            continue
        scores = np.vstack([scores, new_scores[hopeful]])
        order = np.argsort(-np.rint(scores / TIE), axis=0, kind="stable")
        best = np.unique(order[:KEPT_AT_EACH_SNR])
        rows = np.vstack([rows, batch.rows[hopeful]])[best]
        shares, scores = np.concatenate([shares, batch.shares[hopeful]])[best], scores[best]
    return Differences(rows, shares, is_complete)


def names_of(rows: Integers) -> NDArray[np.void]:
    """Each row as one value, so that rows can be sorted and looked up."""
    packed = np.ascontiguousarray(rows, dtype=np.int32)
    return packed.view(np.dtype((np.void, packed.itemsize * packed.shape[1]))).ravel()


def _in_box(basis: Basis, pam: int) -> Iterator[Differences]:
    """Orthogonal groups of symbols are decided apart, so the nearest rival differs in only one."""
    graph, vectors = BitGraph(numerical_adjacency(basis, 0.0), 0), real_rows(basis)
    groups = [list(group) for group in graph.groups(graph.everything)]
    for group in groups:
        entries = box_size(len(group), pam - 1) * max(basis[0].size, 4) * len(groups)
        if is_complete := entries <= MOST_ENTRIES:
            batches = whole_box(len(group), pam - 1)
        else:
            gram = vectors[group] @ vectors[group].T
            batches = iter(
                [_short_vectors(gram, np.inf, pam - 1, SYMBOLS_IN_BOX // len(groups))[0]]
            )
        for batch in batches:
            rows = np.zeros((len(batch), len(basis)), dtype=np.int64)
            rows[:, group] = batch
            yield Differences(rows, (1 - np.abs(batch) / pam).prod(axis=1), is_complete)


def _of_all_words(words: ShapedCodebook) -> Differences:
    symbols = np.vstack([words.symbols_at(points) for _, points in words.in_parts()])
    # In lexical order, each later word minus an earlier one is the positive one of z and -z.
    symbols = symbols[np.lexsort(symbols.T)].astype(np.int64)
    earlier, later = np.triu_indices(len(symbols), 1)
    rows = (symbols[later] - symbols[earlier]) // 2
    _, firsts, counts = np.unique(names_of(rows), return_index=True, return_counts=True)
    return Differences(rows[firsts], counts / len(symbols), True)


def _in_ball(words: ShapedCodebook) -> Differences:
    """A share is only estimated, as the overlap of a ball with its shifted self."""
    from scipy.special import betainc

    points, is_complete = _short_vectors(
        words.ball.energy, words.ball.radius, np.inf, SYMBOLS_IN_BALL
    )
    rows, vectors = points @ words.transform, real_rows(words.basis / np.abs(words.basis).max())
    gram, rank = vectors @ vectors.T, words.rank
    squared_radius = (gram * words.moments).sum() * (rank + 2) / rank
    lengths = ((rows @ gram) * rows).sum(axis=1)
    overlap = betainc((rank + 1) / 2, 0.5, np.maximum(1 - lengths / squared_radius, 0))
    return Differences(rows, np.maximum(overlap, 0.5**words.bits), is_complete)


def _short_vectors(
    gram: Floats, radius: float, reach: float, symbols: int
) -> tuple[Integers, bool]:
    """Short z ≠ 0 with z·gram·z ≤ `radius` and entries up to `reach`, and whether they are all.

    The entries are chosen from the last to the first, and the shortest beginnings go on.
    """
    rank, most = len(gram), symbols // len(gram)
    ridge = 1e-13 * np.diag(np.diag(gram))
    triangle, is_complete = np.linalg.cholesky(gram + ridge).T, True
    rows, norms, unit = np.zeros((1, rank)), np.zeros(1), float(np.diag(gram).min())
    for level in reversed(range(rank)):
        height = triangle[level, level]
        centres = -rows @ triangle[level] / height
        needed = min(np.sqrt(radius) / height + 0.5, 2 * reach)
        allowed = max(BRANCHES * most // len(rows), BRANCHES) // 2
        # While there is room to spare, the first levels would fill it with long vectors.
        allowed = min(allowed, max(int(most ** (1 / rank)), BRANCHES))
        is_complete &= needed < allowed + 1
        steps = np.arange(-(width := int(min(needed, allowed))), width + 1)
        values = np.clip(np.rint(centres), -reach, reach)[:, None] + steps
        longer = norms[:, None] + (height * (values - centres[:, None])) ** 2
        is_wanted = (longer <= radius * (1 + 1e-9)) & (np.abs(values) <= reach)
        # The first row is zero so far. Of z and -z, the one whose last entry is positive is kept.
        is_wanted[0] &= values[0] >= 0
        parents, branches = np.nonzero(is_wanted)
        is_complete &= len(parents) <= most
        best = np.argsort((longer[is_wanted] / unit).round(6), kind="stable")[:most]
        parents, branches = parents[best], branches[best]
        rows, norms = rows[parents], longer[parents, branches]
        rows[:, level] = values[parents, branches]
    return rows[1:].astype(np.int64), bool(is_complete)


@kernel
def _log_determinants(matrices: Basis, gains: Floats) -> Floats:
    """log det(I + c·Z·Z†) for each matrix Z and each gain c, by Gaussian elimination."""
    count, side, slots = matrices.shape
    logs = np.empty((count, len(gains)))
    gram, work = np.empty((side, side), np.complex128), np.empty((side, side), np.complex128)
    for n in range(count):
        for i in range(side):
            for j in range(i + 1):
                product = 0j
                for t in range(slots):
                    product += matrices[n, i, t] * np.conj(matrices[n, j, t])
                gram[i, j] = product
        for k in range(len(gains)):
            for i in range(side):
                for j in range(i + 1):
                    work[i, j] = gains[k] * gram[i, j]
            determinant, logarithm = 1.0, 0.0
            for p in range(side):
                pivot = 1 + max(work[p, p].real, 0.0)
                determinant *= pivot
                if determinant > 1e200:
                    determinant, logarithm = 1.0, logarithm + np.log(determinant)
                for i in range(p + 1, side):
                    factor = work[i, p] * (1 / pivot)
                    for j in range(p + 1, i + 1):
                        work[i, j] -= factor * np.conj(work[j, p])
            logs[n, k] = logarithm + np.log(determinant)
    return logs
