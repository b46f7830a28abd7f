"""The differences of a codebook's words that are most easily mistaken, found without sampling.

A difference is a row z of integers. It leads from the symbols s to s + 2z, and stands for -z too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from latcode.codebooks.codebook import Codebook
from latcode.codebooks.shaped import ShapedCodebook
from latcode.decoding.metric import Floats, Integers
from latcode.properties.decodability.bit_graph import BitGraph
from latcode.properties.decodability.hurwitz_radon import numerical_adjacency
from latcode.properties.determinants.word_search import box_size, matrices_at, whole_box
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.kernels import kernel

# All differences are examined if their matrices have at most so many entries together.
MOST_ENTRIES = 12_000_000
# Otherwise the short ones are, as far as so many symbols hold them.
MOST_SHORT_SYMBOLS = 1 << 20
BRANCHES = 5
KEPT_AT_EACH_SNR = 8192


class Differences(NamedTuple):
    """`is_complete` says whether all differences that can matter were examined."""

    rows: Integers
    is_complete: bool


def weakest_differences(words: Codebook, basis: Basis, rx: int, gains: Floats) -> Differences:
    """Those with the largest terms in the union bound, which for a gain c and the matrix Z are
    the share of words that have the difference, over det(I + c·Z·Z†)^rx."""
    kept, scores, is_complete = np.zeros((0, len(basis)), np.int64), np.zeros((0, len(gains))), True
    for batch in _candidates(words, basis):
        is_complete &= batch.is_complete
        logs = _log_determinants(matrices_at(basis, batch.rows), gains)
        new_scores = np.log(shares_of(words, batch.rows))[:, None] - rx * logs
        if len(kept) >= KEPT_AT_EACH_SNR:
            bar = np.sort(scores, axis=0)[-KEPT_AT_EACH_SNR]
            hopeful = (new_scores > bar).any(axis=1)
        else:
            hopeful = np.ones(len(logs), dtype=bool)
        kept = np.vstack([kept, batch.rows[hopeful]])
        scores = np.vstack([scores, new_scores[hopeful]])
        # Rounding must not choose among equal terms, since machines round differently.
        order = np.argsort(-scores.round(6), axis=0, kind="stable")
        best = np.unique(order[:KEPT_AT_EACH_SNR])
        kept, scores = kept[best], scores[best]
    return Differences(kept, is_complete)


def shares_of(words: Codebook, rows: Integers) -> Floats:
    """The share of the words from which each difference leads to another word.

    For a shaped codebook it is an estimate: the overlap of a ball with its shifted self.
    """
    if not isinstance(words, ShapedCodebook):
        return np.asarray((1 - np.abs(rows) / words.pam).prod(axis=1))
    from scipy.special import betainc

    vectors = real_rows(words.basis / np.abs(words.basis).max())
    gram, rank = vectors @ vectors.T, words.rank
    squared_radius = (gram * words.moments).sum() * (rank + 2) / rank
    lengths = ((rows @ gram) * rows).sum(axis=1)
    overlap = betainc((rank + 1) / 2, 0.5, np.maximum(1 - lengths / squared_radius, 0))
    return np.asarray(np.maximum(overlap, 0.5**words.bits))


def _candidates(words: Codebook, basis: Basis) -> Iterator[Differences]:
    if isinstance(words, ShapedCodebook):
        found = _short_vectors(words.ball.energy, words.ball.radius, np.inf)
        yield Differences(found.rows @ words.transform, found.is_complete)
        return
    # Orthogonal groups of symbols are decided apart, so the nearest rival differs in only one.
    graph, vectors = BitGraph(numerical_adjacency(basis, 0.0), 0), real_rows(basis)
    groups, reach = [list(group) for group in graph.groups(graph.everything)], words.pam - 1
    for group in groups:
        if box_size(len(group), reach) * max(basis[0].size, 4) * len(groups) <= MOST_ENTRIES:
            batches = (Differences(rows, True) for rows in whole_box(len(group), reach))
        else:
            gram = vectors[group] @ vectors[group].T
            batches = (found for found in [_short_vectors(gram, np.inf, reach)])
        for batch in batches:
            rows = np.zeros((len(batch.rows), len(basis)), dtype=np.int64)
            rows[:, group] = batch.rows
            yield Differences(rows, batch.is_complete)


def _short_vectors(gram: Floats, radius: float, reach: float) -> Differences:
    """The z ≠ 0 with z·gram·z ≤ `radius` and entries up to `reach`, or only short ones of them.

    The entries are chosen from the last to the first, and the shortest beginnings go on.
    """
    rank, most = len(gram), MOST_SHORT_SYMBOLS // len(gram)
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
    return Differences(rows[1:].astype(np.int64), bool(is_complete))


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
