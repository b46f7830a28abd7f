"""What K-best's survivors, and the paths that it dropped, say about each bit."""

from typing import NamedTuple

import numpy as np

from latcode.codebooks.codebook import Symbols
from latcode.codebooks.compiled_gray import gray_label, label_bit
from latcode.decoding.detector import Signals
from latcode.decoding.detectors.k_best.beam import (
    Beam,
    begin_beam,
    copy_best,
    extend_paths,
    load_for_beam,
    make_offers,
    path_of,
    select_offers,
)
from latcode.decoding.trees.building import build_pam_trees
from latcode.decoding.trees.metric_map import MetricMap
from latcode.decoding.trees.plan import Plan
from latcode.decoding.trees.search import node_of
from latcode.decoding.trees.work_space import Tree, tree_at, trees_at
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import inner, lean_kernel, routine
from latcode.runtime.lanes import (
    WIDTH,
    Pointer,
    floats,
    integer,
    maximum,
    minimum,
    pointer,
    vectors,
)

# exp(-x) adds nothing to 1 past this.
NEGLIGIBLE_EXPONENT = 40.0


class Survey(NamedTuple):
    """A row for each word. The first two are given, and the kernel fills the others."""

    # What each value of each symbol costs under the priors, and the noise's variance.
    prices: Floats
    variances: Floats
    symbols: Symbols
    # Over the decision's cost: for each bit that of the best survivor with the bit the other way,
    # which starts as infinity; and that of the cheapest path dropped at the last level.
    rivals: Floats
    first_dropped: Floats
    # The logarithm of the odds that the sent word was dropped before the last level.
    odds_of_loss: Floats


@lean_kernel
def survey_words(
    work: Floats,
    beam: Beam,
    code: MetricMap,
    plan: Plan,
    signals: Signals,
    queue: Integers,
    survey: Survey,
) -> None:
    trees, rank, count = trees_at(vectors(work), code, signals), code.rank, len(queue)
    tree = tree_at(trees.end, rank, 0)
    offers = pointer(beam.offers)
    for word in range(count):
        lane, noise = word & (WIDTH - 1), pointer(survey.variances)[word]
        if lane == 0:
            build_pam_trees(trees, code, plan, signals, pointer(queue) + word, count - word)
        load_for_beam(trees, lane, tree)
        prices = pointer(survey.prices) + word * rank * beam.pam
        # 1. Descend, and keep the logarithm of the likelihood of all that is dropped on the way.
        alive = offered = begin_beam(beam, tree)
        lost = -np.inf
        for level in range(rank):
            offered = make_offers(beam, tree, level, alive, np.inf, prices)
            alive = select_offers(beam, offered)
            extend_paths(beam, tree, level, alive)
            lost += _growth_of_lost_paths(beam, tree, level, prices, noise)
            if alive < offered and level < rank - 1:
                lost = np.logaddexp(lost, _log_sum(offers + alive, offered - alive, noise))
        pointer(survey.odds_of_loss)[word] = lost - _log_sum(offers, alive, noise)
        # 2. Compare the decision with the other offers of the last level.
        least = copy_best(beam, tree, alive, pointer(survey.symbols) + word * rank)
        pointer(survey.first_dropped)[word] = _first_dropped(offers, alive, offered) - least
        _find_rivals(beam, tree, alive, least, survey, word)


@inner
def _growth_of_lost_paths(
    beam: Beam, tree: Tree, level: int, prices: Pointer, noise: float
) -> float:
    """A path that was dropped earlier would have grown by this level's values. Its centre is as
    likely anywhere, which leaves their density times a Gaussian's area."""
    node = node_of(tree, level)
    area = minimum(np.sqrt(np.pi * noise / node.weight) / 2, beam.pam)
    own_prices = prices + node.symbol * beam.pam
    return float(np.log(area / beam.pam) + _log_sum(own_prices, beam.pam, noise))


@routine
def _log_sum(costs: Pointer, count: int, noise: float) -> float:
    """The logarithm of the sum of exp(-cost/noise)."""
    least, total = np.inf, 0.0
    for k in range(count):
        least = minimum(least, costs[k])
    for k in range(count):
        if costs[k] - least <= NEGLIGIBLE_EXPONENT * noise:
            total += np.exp((least - costs[k]) / noise)
    return float(np.log(total) - least / noise)


@inner
def _first_dropped(offers: Pointer, alive: int, offered: int) -> float:
    """The cheapest offer that did not survive. If all did, the dearest stands in."""
    cost = offers[offered - 1]
    if alive < offered:
        for k in range(alive, offered):
            cost = minimum(cost, offers[k])
    else:
        for k in range(alive):
            cost = maximum(cost, offers[k])
    return float(cost)


@inner
def _find_rivals(
    beam: Beam, tree: Tree, alive: int, least: float, survey: Survey, word: int
) -> None:
    rank, width = tree.rank, survey.rivals.shape[2]
    decided = pointer(survey.symbols) + word * rank
    rivals = pointer(survey.rivals) + word * rank * width
    for number in range(alive):
        path = floats(path_of(beam, tree, rank, number))
        excess = pointer(beam.costs)[number] - least
        for i in range(rank):
            if path[i] == decided[i]:
                continue
            label = gray_label((integer(path[i]) + beam.pam - 1) >> 1)
            decided_label = gray_label((integer(decided[i]) + beam.pam - 1) >> 1)
            for bit in range(width):
                if label_bit(label, bit, width) != label_bit(decided_label, bit, width):
                    rivals[i * width + bit] = minimum(rivals[i * width + bit], excess)
