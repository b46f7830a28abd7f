"""K-best: breadth first through the sphere decoder's tree, keeping the cheapest paths."""

import numpy as np

from latcode.codebooks.codebook import Symbols
from latcode.decoding.baselines import linear_estimates, prior_costs, symbol_gaps
from latcode.decoding.lanes import WIDTH, floats, integers, pointer, spread, vectors
from latcode.decoding.metric import UNSEEN, Floats, form_metric, level_cost, work_space
from latcode.decoding.model import Model
from latcode.decoding.tree import Plan, build_trees, regularize, trees_in
from latcode.decoding.tree_search import FIELDS, PENALTY, SYMBOL, WEIGHT, load_tree, tree_in
from latcode.runtime.kernels import inner, kernel

# A decision that is doubted keeps its sign.
LEAST_RATIO = 1e-6


def k_best(model: Model, plan: Plan, survivors: int, channels: Floats, received: Floats) -> Symbols:
    none, work = np.zeros((0, 0, 0)), work_space(model, channels)
    return _survive(work, model, plan, survivors, 0, none, np.zeros(0), channels, received)[0]


def k_best_gaps(
    model: Model,
    plan: Plan,
    survivors: int,
    priors: Floats,
    variances: Floats,
    parts: tuple[Floats, Floats],
    real: tuple[Floats, Floats],
) -> Floats:
    """A bit's rival is the best survivor that has it the other way, or the decision with just that
    bit changed. Where all survivors agree, the first path dropped at the last level stands in.

    The search may have dropped the word that was sent, and then its margins mean nothing. So with
    the chance of that, a bit is judged as MMSE judges it.

    `parts` are the channels and received words, and `real` the same as real matrices and vectors.
    """
    (count, rank, width), pam, (matrices, received) = priors.shape, 1 << priors.shape[2], real
    work, costs = work_space(model, parts[0]), prior_costs(priors)
    found = _survive(work, model, plan, survivors, width, costs, variances, *parts)
    symbols, rivals, dropped, odds_of_loss = found
    digits, masks = (symbols[..., None] + (pam - 1)) >> 1, 1 << np.arange(width)[::-1]
    signs = np.where((digits ^ digits >> 1) & masks, -1, 1)
    # Changing one bit of a Gray label reflects the digit within its block.
    steps, powers = 2 * ((digits ^ 2 * masks - 1) - digits), (matrices**2).sum(axis=1)[..., None]
    residual = received[..., None] - matrices @ symbols[..., None].astype(np.float64)
    changed = steps * (steps * powers - 2 * matrices.swapaxes(1, 2) @ residual)
    margins = np.where(rivals < np.inf, rivals - signs * priors, dropped.reshape(count, 1, 1))
    margins = np.where(changed + signs * priors > 0, np.minimum(margins, changed), margins)
    linear = symbol_gaps(*linear_estimates("mmse", pam, *real, variances, priors), priors) * signs
    noise = variances[:, None, None]
    margins = noise * _doubted(margins / noise, linear / noise, odds_of_loss[:, None, None])
    return np.asarray(margins * signs * (powers >= UNSEEN)).reshape(count, rank * width)


def _doubted(own: Floats, other: Floats, odds: Floats) -> Floats:
    """The ratios in favour of the decisions, if `other` holds in place of `own` with these
    logarithmic odds. That can only make them smaller, and does not change their signs."""
    right = np.logaddexp(-np.logaddexp(0, -own), odds - np.logaddexp(0, -other))
    wrong = np.logaddexp(-np.logaddexp(0, own), odds - np.logaddexp(0, other))
    return np.asarray(np.minimum(own, np.maximum(right - wrong, LEAST_RATIO)))


@kernel
def _survive(
    work: Floats,
    model: Model,
    plan: Plan,
    survivors: int,
    width: int,
    extra: Floats,
    variances: Floats,
    channels: Floats,
    received: Floats,
) -> tuple[Symbols, Floats, Floats, Floats]:
    """The symbols; over their cost, that of each bit's rival and of the first path dropped; and the
    logarithm of the odds that the sent word was dropped before the last level."""
    rank, largest, count, rx = model.rank, plan.largest, len(channels), channels.shape[1]
    pam, symbols, words = int(largest) + 1, np.empty((count, rank), np.int16), np.arange(count)
    rivals, dropped, trees = (
        np.empty((count, rank, width)),
        np.empty(count),
        trees_in(vectors(work), rank),
    )
    # A path is a row of centres, in which the symbols already fixed hold their values.
    tree, paths = tree_in(trees.rest, rank), np.empty((2, survivors, rank))
    costs, offers = np.empty(survivors), np.empty(survivors * pam)
    odds_of_loss = np.full(count, -np.inf)
    for word in range(count):
        if word % WIDTH == 0:
            gains, signals, listed = pointer(channels), pointer(received), words[word:]
            form_metric(trees.matrix, model, rx, gains, signals, pointer(listed), count - word)
            regularize(trees, largest, plan.ridge)
            build_trees(trees, plan)
        for k in range(rank * tree.row):
            tree.columns[k] = spread(0.0)
        load_tree(trees, word % WIDTH, tree)
        alive, costs[0] = 1, 0.0
        for i in range(rank):
            paths[0, 0, i] = floats(tree.centres)[i]
        for level in range(rank):
            old, new, node = paths[level % 2], paths[1 - level % 2], tree.levels + level * FIELDS
            p, weight, column = (
                integers(node)[SYMBOL],
                node[WEIGHT],
                tree.columns + level * tree.row,
            )
            for k in range(alive * pam):
                offers[k] = costs[k // pam] + level_cost(
                    2 * (k % pam) - largest, old[k // pam, p], weight, node[PENALTY], largest
                )
                if width:
                    offers[k] += extra[word, p, k % pam]
            ranked = np.argsort(offers[: alive * pam])
            dropped[word] = offers[ranked[min(survivors, len(ranked) - 1)]] - offers[ranked[0]]
            alive = min(survivors, len(ranked))
            if width:
                # A path that was dropped earlier would have grown by this level's values. Its
                # centre is as likely anywhere, which leaves their density times a Gaussian's area.
                noise = variances[word]
                spread_out = min(np.sqrt(np.pi * noise / weight) / 2, pam)
                odds_of_loss[word] += np.log(spread_out / pam) + _log_sum(extra[word, p], noise)
                if alive < len(ranked) and level < rank - 1:
                    lost = _log_sum(offers[ranked[alive:]], noise)
                    odds_of_loss[word] = np.logaddexp(odds_of_loss[word], lost)
            for n, k in enumerate(ranked[:alive]):
                costs[n], value = offers[k], 2 * (k % pam) - largest
                step = (value - old[k // pam, p]) * weight
                for i in range(rank):
                    new[n, i] = old[k // pam, i] - step * floats(column)[i]
                new[n, p] = value
        if width:
            odds_of_loss[word] -= _log_sum(costs[:alive], variances[word])
        for i in range(rank):
            symbols[word, i] = np.rint(paths[rank % 2, 0, i])
            for bit in range(width):
                rivals[word, i, bit] = np.inf
                for n in range(alive - 1, 0, -1):
                    digit = int(np.rint(paths[rank % 2, n, i]) + largest) >> 1
                    decided = (symbols[word, i] + pam - 1) >> 1
                    if _label_bit(digit, bit, width) != _label_bit(decided, bit, width):
                        rivals[word, i, bit] = costs[n] - costs[0]
    return symbols, rivals, dropped, odds_of_loss


@inner
def _log_sum(costs: Floats, noise: float) -> float:
    """The logarithm of the sum of exp(-cost/noise)."""
    least, total = np.inf, 0.0
    for cost in costs:
        least = min(least, cost)
    for cost in costs:
        total += np.exp((least - cost) / noise)
    return float(np.log(total) - least / noise)


@inner
def _label_bit(digit: int, bit: int, width: int) -> int:
    gray = digit ^ (digit >> 1)
    return (gray >> (width - 1 - bit)) & 1
