"""The K cheapest paths through one word's tree, carried from level to level.

Each survivor offers each value of the level's symbol, and the K cheapest offers survive. They are
selected but never sorted, since their order does not matter.
"""

from typing import NamedTuple

import numpy as np

from latcode.decoding.trees.metric import level_cost
from latcode.decoding.trees.search import load_tree, node_of
from latcode.decoding.trees.work_space import Tree, Trees, vectors_for
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.kernels import inner, routine
from latcode.runtime.lanes import (
    WIDTH,
    Pointer,
    Vectors,
    aligned_vectors,
    floats,
    integer,
    pointer,
    spread,
    vectors,
)

# An offer's origin holds its parent's number above so many bits, and its digit in them.
DIGIT_BITS = 16


class Beam(NamedTuple):
    survivors: int
    pam: int
    # A path is a row of centres, in which the symbols already fixed hold their values. There are
    # two sets of paths, which even and odd levels read in turn.
    paths: Floats
    costs: Floats
    # The cost of each offer, and where it comes from.
    offers: Floats
    origins: Integers


def new_beam(survivors: int, pam: int, rank: int) -> Beam:
    paths = aligned_vectors(2 * survivors * vectors_for(rank))
    offers, origins = np.empty(survivors * pam), np.empty(survivors * pam, np.int64)
    return Beam(survivors, pam, paths, np.empty(survivors), offers, origins)


@inner
def path_of(beam: Beam, tree: Tree, level: int, number: int) -> Vectors:
    """A survivor on entering a level. At level `rank` it is a whole word."""
    return vectors(beam.paths) + ((level & 1) * beam.survivors + number) * tree.row


@inner
def load_for_beam(trees: Trees, lane: int, tree: Tree) -> None:
    """The columns are 0 at the symbols already fixed, so that those keep their values."""
    for k in range(tree.rank * tree.row):
        tree.columns[k] = spread(0.0)
    load_tree(trees, lane, tree)


@inner
def begin_beam(beam: Beam, tree: Tree) -> int:
    """There is one survivor at first, with nothing fixed."""
    for k in range(tree.row):
        vectors(beam.paths)[k] = tree.centres[k]
    pointer(beam.costs)[0] = 0.0
    return 1


@inner
def make_offers(
    beam: Beam, tree: Tree, level: int, alive: int, bound: float, prices: Pointer | None
) -> int:
    """List the offers that are within the bound, and return their number. `prices` has for each
    symbol a row of further costs for its values."""
    node, largest = node_of(tree, level), beam.pam - 1.0
    symbol, weight, penalty = node.symbol, node.weight, node.penalty
    offers, origins = pointer(beam.offers), pointer(beam.origins)
    centres = floats(path_of(beam, tree, level, integer(0))) + symbol
    count = 0
    for parent in range(alive):
        centre, cost_above = centres[parent * tree.row * WIDTH], pointer(beam.costs)[parent]
        for digit in range(beam.pam):
            cost = cost_above + level_cost(2 * digit - largest, centre, weight, penalty, largest)
            if prices is not None:
                cost += prices[symbol * beam.pam + digit]
            # Without a branch: the next offer overwrites one that is past the bound.
            offers[count], origins[count] = cost, (parent << DIGIT_BITS) + digit
            count += not cost > bound
    return count


@routine
def select_offers(beam: Beam, count: int) -> int:
    """Move the K cheapest offers to the front by quickselect, and return how many those are."""
    keep = beam.survivors
    # Offers before `low` are among the cheapest, and those from `high` on are not.
    low, high = integer(0), count
    while low < keep < high:
        pivot = pointer(beam.offers)[keep]
        split = _partition(beam, low, high, pivot)
        if split == low:
            # The pivot is the least. It and its equals come next, in any order.
            split = _partition(beam, low, high, np.nextafter(pivot, np.inf))
            if split == low or split >= keep:
                break
        if split <= keep:
            low = split
        else:
            high = split
    return keep if keep < count else count


@inner
def _partition(beam: Beam, low: int, high: int, pivot: float) -> int:
    """Move the offers below the pivot to the front of a range, and return where they end. Every
    offer is swapped, since a branch would be guessed wrongly half of the time."""
    offers, origins = pointer(beam.offers), pointer(beam.origins)
    split = low
    for k in range(low, high):
        cost, origin = offers[k], origins[k]
        offers[k], origins[k] = offers[split], origins[split]
        offers[split], origins[split] = cost, origin
        split += cost < pivot
    return split


@routine
def extend_paths(beam: Beam, tree: Tree, level: int, alive: int) -> None:
    """The first offers become the survivors: each fixes its value, and moves the other centres."""
    node, column = node_of(tree, level), tree.columns + level * tree.row
    symbol, weight = node.symbol, node.weight
    for number in range(alive):
        origin = pointer(beam.origins)[number]
        parent = path_of(beam, tree, level, origin >> DIGIT_BITS)
        child = path_of(beam, tree, level + 1, number)
        digit = origin & ((1 << DIGIT_BITS) - 1)
        value = 2.0 * digit + 1 - beam.pam
        pull = (value - floats(parent)[symbol]) * weight
        for k in range(tree.row):
            child[k] = parent[k] - pull * column[k]
        floats(child)[symbol] = value
        pointer(beam.costs)[number] = pointer(beam.offers)[number]


@inner
def copy_best(beam: Beam, tree: Tree, alive: int, symbols: Pointer) -> float:
    """After the last level, copy the cheapest survivor and return its cost."""
    costs, best = pointer(beam.costs), integer(0)
    for number in range(1, alive):
        if costs[number] < costs[best]:
            best = number
    word = floats(path_of(beam, tree, tree.rank, best))
    for i in range(tree.rank):
        symbols[i] = np.int32(word[i])
    return float(costs[best])
