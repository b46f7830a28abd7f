"""Exact max-log soft output for a small codebook, from a table of all words' costs.

The table is indexed by the words' labels, with those of symbol 0 in the lowest bits. It is made
for WIDTH received words at a time.
"""

from typing import NamedTuple

import numpy as np

from latcode.codebooks.gray import gray_digit
from latcode.decoding.detector import Batch, Signals
from latcode.decoding.detectors.sphere.priors import NO_BIT, label_cost
from latcode.decoding.symbols import pam_values
from latcode.decoding.trees.metric import form_metric
from latcode.decoding.trees.metric_map import MetricMap
from latcode.decoding.trees.work_space import Trees, new_work_space, trees_at, triangle
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import inner, lean_kernel
from latcode.runtime.lanes import WIDTH, aligned_vectors, floats, minimum, pointer, spread, vectors


class Table(NamedTuple):
    # The bits of a symbol, and the symbol's value for each label.
    width: int
    values: Floats
    # Vectors: for each word its cost and a slope, and for each bit its prior and then its gap.
    costs: Floats
    slopes: Floats
    bits: Floats


def tabulated_gaps(code: MetricMap, batch: Batch, priors: Floats) -> Floats:
    bits = priors.shape[1]
    width = bits // code.rank
    values = pam_values(1 << width)[gray_digit(np.arange(1 << width))].astype(np.float64)
    costs, slopes = aligned_vectors(1 << bits), aligned_vectors(1 << (bits - width))
    table = Table(width, values, costs, slopes, aligned_vectors(bits))
    work, gaps = new_work_space(code, batch.signals), np.empty_like(priors)
    _tabulate(work, table, code, batch.signals, np.arange(len(batch)), priors, gaps)
    return gaps


@lean_kernel
def _tabulate(
    work: Floats,
    table: Table,
    code: MetricMap,
    signals: Signals,
    queue: Integers,
    priors: Floats,
    gaps: Floats,
) -> None:
    count, bits = priors.shape
    trees, by_bit = trees_at(vectors(work), code, signals), floats(table.bits)
    for start in range(0, count, WIDTH):
        lanes = WIDTH if start + WIDTH < count else count - start
        form_metric(trees, code, signals, pointer(queue) + start, count - start)
        for lane in range(lanes):
            for bit in range(bits):
                by_bit[bit * WIDTH + lane] = pointer(priors)[(start + lane) * bits + bit]
        _fill(table, trees)
        _fold(table, trees)
        for lane in range(lanes):
            for bit in range(bits):
                pointer(gaps)[(start + lane) * bits + bit] = by_bit[bit * WIDTH + lane]


@inner
def _fill(table: Table, trees: Trees) -> None:
    """The table grows by a symbol at a time, into a block for each of its labels. The block of
    label 0 lies where the shorter table does, so it is written last."""
    width, values = table.width, pointer(table.values)
    costs, slopes = vectors(table.costs), vectors(table.slopes)
    last_label = len(table.values) - 1
    costs[0] = spread(0.0)
    for j in range(trees.rank):
        # 1. For each choice of the symbols before j, the slope is 2·Σ G_ji·s_i - 2·z_j.
        row = trees.matrix + triangle(j)
        slopes[0] = trees.centres[j] * -2.0
        for i in range(j):
            size = 1 << (i * width)
            for label in range(last_label, -1, -1):
                step, block = row[i] * (2 * values[label]), slopes + label * size
                for k in range(size):
                    block[k] = slopes[k] + step
        # 2. A value s of symbol j adds slope·s + G_jj·s², and what its priors ask.
        size, priors = 1 << (j * width), vectors(table.bits) + j * width
        for label in range(last_label, -1, -1):
            value, block = values[label], costs + label * size
            own_cost = row[j] * (value * value) + label_cost(priors, width, label, NO_BIT)
            for k in range(size):
                block[k] = costs[k] + slopes[k] * value + own_cost


@inner
def _fold(table: Table, trees: Trees) -> None:
    """The table's two halves differ in its highest bit, whose gap is the difference of their
    minima. The lesser of each pair of entries is then the table of the other bits."""
    width, costs, by_bit = table.width, vectors(table.costs), vectors(table.bits)
    half = 1 << (trees.rank * width)
    for symbol in range(trees.rank - 1, -1, -1):
        for bit in range(symbol * width, (symbol + 1) * width):
            half >>= 1
            least_zero = least_one = spread(np.inf)
            for k in range(half):
                zero, one = costs[k], costs[half + k]
                least_zero, least_one = minimum(least_zero, zero), minimum(least_one, one)
                costs[k] = minimum(zero, one)
            by_bit[bit] = (least_one - least_zero - by_bit[bit]) * trees.is_seen[symbol]
