"""Exact max-log soft output by searches: one for the likeliest word, and one more for each bit,
which finds the best word with that bit the other way."""

from typing import NamedTuple

import numpy as np

from latcode.codebooks.compiled_gray import gray_label, label_bit
from latcode.decoding.detector import Batch, Limits, Signals
from latcode.decoding.detectors.sphere.priors import NO_BIT, bit_cost, label_cost
from latcode.decoding.trees.building import build_pam_trees
from latcode.decoding.trees.metric import level_cost
from latcode.decoding.trees.metric_map import MetricMap
from latcode.decoding.trees.plan import Plan
from latcode.decoding.trees.search import load_tree, node_of, search
from latcode.decoding.trees.work_space import Tree, new_work_space, tree_at, trees_at
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import inner, lean_kernel, routine
from latcode.runtime.lanes import WIDTH, Pointer, floats, integer, minimum, pointer, vectors


class SoftJob(NamedTuple):
    # For all words, as `Detector.gaps` describes them.
    priors: Floats
    caps: Floats
    gaps: Floats
    # The bits of a symbol.
    width: int
    # For the present word: what each value of each symbol costs beside the metric, and each
    # symbol's label in the likeliest word.
    prices: Floats
    labels: Integers


def searched_gaps(
    code: MetricMap, plan: Plan, batch: Batch, priors: Floats, caps: Floats
) -> Floats:
    width = priors.shape[1] // code.rank
    prices, labels = np.empty((code.rank, 1 << width)), np.empty(code.rank, np.int64)
    job = SoftJob(priors, caps, np.empty_like(priors), width, prices, labels)
    work = new_work_space(code, batch.signals)
    _search_words(work, code, plan, batch.signals, batch.limits, np.arange(len(batch)), job)
    return job.gaps


@lean_kernel
def _search_words(
    work: Floats,
    code: MetricMap,
    plan: Plan,
    signals: Signals,
    limits: Limits,
    queue: Integers,
    job: SoftJob,
) -> None:
    rank, width, count = code.rank, job.width, len(queue)
    trees = trees_at(vectors(work), code, signals)
    tree = tree_at(trees.end, rank, 0)
    prices, labels = pointer(job.prices), pointer(job.labels)
    for word in range(count):
        lane = word & (WIDTH - 1)
        if lane == 0:
            build_pam_trees(trees, code, plan, signals, pointer(queue) + word, count - word)
        load_tree(trees, lane, tree)
        priors = pointer(job.priors) + word * rank * width
        gaps = pointer(job.gaps) + word * rank * width
        # 1. Find the likeliest word, with all priors.
        for symbol in range(rank):
            _set_prices(job, priors, symbol, NO_BIT, NO_BIT)
        least = search(tree, plan, limits, _greedy_cost(tree, plan, prices), prices)
        _read_labels(tree, plan, labels)
        # 2. Bar each bit's value in turn, and search again. Neither cost has the bit's own prior.
        for symbol in range(rank):
            is_seen = floats(trees.is_seen + symbol)[lane]
            for bit in range(width):
                value, place = label_bit(labels[symbol], bit, width), symbol * width + bit
                own_cost = least - bit_cost(priors[place], value)
                _set_prices(job, priors, symbol, bit, value)
                capped = own_cost + pointer(job.caps)[word]
                bound = minimum(_greedy_cost(tree, plan, prices), capped)
                rival_cost = search(tree, plan, limits, bound, prices)
                gaps[place] = (rival_cost - own_cost) * (1 - 2 * value) * is_seen
            _set_prices(job, priors, symbol, NO_BIT, NO_BIT)


@inner
def _read_labels(tree: Tree, plan: Plan, labels: Pointer) -> None:
    for level in range(tree.rank):
        node = node_of(tree, level)
        labels[node.symbol] = gray_label(integer(node.best + plan.largest) >> 1)


@routine
def _set_prices(job: SoftJob, priors: Pointer, symbol: int, bit: int, barred: int) -> None:
    """Price a symbol's values by its priors. One bit may have a barred value, and then no prior."""
    width = job.width
    prices = pointer(job.prices) + (symbol << width)
    for digit in range(1 << width):
        label = gray_label(digit)
        if bit != NO_BIT and label_bit(label, bit, width) == barred:
            prices[digit] = np.inf
        else:
            prices[digit] = label_cost(priors + symbol * width, width, label, bit)


@routine
def _greedy_cost(tree: Tree, plan: Plan, prices: Pointer) -> float:
    """The cost of taking the cheapest value at each level. That path becomes the best so far."""
    row, largest, pam = tree.row, plan.largest, integer(plan.largest + 1)
    total = 0.0
    for level in range(tree.rank):
        node, centres = node_of(tree, level), tree.centres + level * row
        centre, least = floats(centres)[node.symbol], np.inf
        for digit in range(pam):
            value = 2 * digit - largest
            cost = level_cost(value, centre, node.weight, node.penalty, largest)
            cost += prices[node.symbol * pam + digit]
            if cost < least:
                least, node.best = cost, value
        total += least
        if level + 1 < tree.rank:
            pull = (node.best - centre) * node.weight
            for k in range(row):
                centres[row + k] = centres[k] - pull * tree.columns[level * row + k]
    return total
