"""K-best's decisions, without the paths that cannot change them.

Costs only grow along a path. So if all offers above some bound are dropped, the survivors below
that bound are just those of the full search, and if one of them reaches the end, the decision is
the same. The bound is the cost of the tree's first path.
"""

import numpy as np

from latcode.codebooks.codebook import Symbols
from latcode.decoding.detector import Signals
from latcode.decoding.detectors.k_best.beam import (
    Beam,
    begin_beam,
    copy_best,
    extend_paths,
    load_for_beam,
    make_offers,
    select_offers,
)
from latcode.decoding.trees.building import build_pam_trees, copy_first_path, has_rivals
from latcode.decoding.trees.metric_map import MetricMap
from latcode.decoding.trees.plan import Plan
from latcode.decoding.trees.work_space import Tree, tree_at, trees_at
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import lean_kernel, routine
from latcode.runtime.lanes import WIDTH, floats, pointer, vectors

# It lets the first path itself through, however its cost is rounded. Only the speed depends on it.
SLACK = 1 + 1e-9


@lean_kernel
def decide_words(
    work: Floats,
    beam: Beam,
    code: MetricMap,
    plan: Plan,
    signals: Signals,
    queue: Integers,
    symbols: Symbols,
) -> None:
    trees, count = trees_at(vectors(work), code, signals), len(queue)
    tree = tree_at(trees.end, code.rank, 0)
    for word in range(count):
        lane, decided = word & (WIDTH - 1), pointer(symbols) + word * code.rank
        if lane == 0:
            build_pam_trees(trees, code, plan, signals, pointer(queue) + word, count - word)
        # 1. A first path without rivals is the cheapest offer at every level.
        if not has_rivals(trees, lane):
            copy_first_path(trees, lane, decided)
            continue
        # 2. Otherwise search within its cost.
        load_for_beam(trees, lane, tree)
        alive = _descend(beam, tree, floats(trees.first_cost)[lane] * SLACK)
        # 3. Rarely, the first path is crowded out by others that all end up worse.
        if alive == 0:
            alive = _descend(beam, tree, np.inf)
        copy_best(beam, tree, alive, decided)


@routine
def _descend(beam: Beam, tree: Tree, bound: float) -> int:
    """The number of survivors after the last level."""
    alive = begin_beam(beam, tree)
    for level in range(tree.rank):
        offered = make_offers(beam, tree, level, alive, bound, None)
        alive = select_offers(beam, offered)
        extend_paths(beam, tree, level, alive)
    return alive
