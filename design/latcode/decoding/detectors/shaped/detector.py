"""Exact maximum likelihood over a shaped codebook, by three means in turn.

The vectorised search settles most words, and the search that keeps to the ball takes the rest. The
ball can hold far more points than a small codebook, so a word whose search costs more than going
through the codebook is settled that way.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from latcode.codebooks.codebook import Codebook, Symbols
from latcode.codebooks.listed import MAXIMUM_BITS, ListedCodebook
from latcode.codebooks.shaped import LARGEST_SYMBOL, ShapedCodebook, packed, unpacked
from latcode.decoding.detector import Batch, Detector, Tuning, slices
from latcode.decoding.detectors.shaped.ball_search import ball_decode, new_search
from latcode.decoding.detectors.shaped.quick_search import GIVEN_UP, quick_decode
from latcode.decoding.detectors.shaped.scan import KEPT_BITS, SoftScan, nearest_points
from latcode.decoding.detectors.shaped.soft_search import Decided, least_costs, rival_costs
from latcode.decoding.model import faded_rows
from latcode.decoding.trees.metric import UNSEEN
from latcode.decoding.trees.metric_map import metric_map
from latcode.decoding.trees.plan import plan_without_groups
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.arrays import Floats, Integers
from latcode.runtime.errors import InputError

# Up to this many bits, going through the codebook is quicker than any search. The fewer of
# the ball's points are words, the longer that holds.
SCANNED_BITS = 8
# Up to this many bits, priors without a clip are served by going through the codebook.
LARGEST_SCAN_BITS = 20
# Tuned on decoding times. Any positive value gives the same decisions.
PULL = 0.08


class ShapedDecoder(Detector):
    """It works with points, which are words in the codebook's reduced basis."""

    codebook: ShapedCodebook

    def __init__(self, basis: Basis, codebook: Codebook, tuning: Tuning) -> None:
        super().__init__(basis, codebook, tuning)
        words = self.codebook
        self._reduced = np.tensordot(words.transform, basis, 1)
        self._code = metric_map(self._reduced)
        plan = plan_without_groups(words.rank, 2 * LARGEST_SYMBOL)
        self._plan = plan._replace(ridge=_ridge(words))
        # The nodes that going through the codebook counts for.
        self._scan_nodes = 1 << (int(words.bits) - 1) if words.bits <= MAXIMUM_BITS else 1 << 50
        # Under the rule "first" node counts stay as they were, since a budget makes them matter.
        self._is_plain = isinstance(words, ListedCodebook) and not words.evenly

    def decide(self, batch: Batch) -> tuple[Symbols, Integers]:
        points, nodes = self._points(batch)
        return self.codebook.symbols_at(points), nodes

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        has_caps, bits = bool((caps < np.inf).all()), self.codebook.bits
        if bits <= KEPT_BITS or (priors.any() and not has_caps and bits <= LARGEST_SCAN_BITS):
            return self._soft_scan.gaps(batch, priors)
        if not priors.any():
            return self._gaps_without_priors(batch, caps)
        if not has_caps:
            raise InputError(
                f"priors on a shaped codebook of more than {LARGEST_SCAN_BITS} bits need a clip, "
                "such as 8, or else each word's search would go through most of the codebook"
            )
        return self._gaps_with_priors(batch, priors, caps)

    def _points(self, batch: Batch) -> tuple[Floats, Integers]:
        words = self.codebook
        points, nodes = np.empty((len(batch), words.rank)), np.full(len(batch), GIVEN_UP)
        is_small = words.bits <= SCANNED_BITS + min(np.log2(words.sparsity) / 2, SCANNED_BITS)
        if not self._is_plain and is_small and self._scan_nodes <= batch.limits.nodes:
            for part, grams, matched in self._metrics(batch):
                points[part] = nearest_points(words, grams, matched)
            return points, np.full(len(batch), max(self._scan_nodes, words.rank))
        # The vectorised metric makes up a symbol that does not reach the receiver.
        if not self._is_plain and np.abs(batch.channels.real).min(initial=1) > UNSEEN**0.25:
            points, nodes = quick_decode(self._code, self._plan, words, batch)
        left = np.flatnonzero(nodes == GIVEN_UP)
        if len(left):
            points[left], nodes[left] = self._within_ball(batch[left])
        return points, nodes

    def _within_ball(self, batch: Batch) -> tuple[Floats, Integers]:
        """A search that is cut short before it meets any word leaves the word of label 0."""
        words, limits = self.codebook, batch.limits
        points = np.tile(words.points(np.zeros(1, dtype=np.uint64)), (len(batch), 1))
        nodes = np.full(len(batch), GIVEN_UP)
        if limits.halt[0]:
            # Nobody waits for the decisions, so the kernel need not even be compiled.
            return points, nodes
        patience = limits._replace(nodes=min(limits.nodes, words.rank * (self._scan_nodes + 1)))
        search = new_search(words)
        for part, grams, matched in self._metrics(batch):
            spent = ball_decode(search, grams, matched, patience, not self._is_plain, points[part])
            is_open = spent > patience.nodes
            spent[is_open] += self._scan_nodes
            to_scan = is_open & (spent <= limits.nodes)
            if to_scan.any():
                points[part][to_scan] = nearest_points(words, grams[to_scan], matched[to_scan])
            nodes[part] = spent
        return points, nodes

    @cached_property
    def _soft_scan(self) -> SoftScan:
        return SoftScan(self.codebook, self._reduced)

    def _gaps_with_priors(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        """The nearest word and the priors' favourite give the first bound."""
        words, nearest = self.codebook, self._points(batch)[0]
        signs = 2 * unpacked(words.labels(words.symbols_at(nearest)), priors.shape[1]) - 1
        paid = np.maximum(signs * priors, 0).sum(axis=1)
        both = np.stack([nearest, words.points(packed(priors < 0))])
        search, gaps = new_search(words), np.empty_like(priors)
        for part, grams, matched in self._metrics(batch):
            tried = both[:, part]
            metrics = (((grams @ tried[..., None])[..., 0] - 2 * matched) * tried).sum(axis=2)
            bounds = np.minimum(metrics[0] + paid[part], metrics[1]) + 1e-9 * np.abs(metrics[0])
            least = least_costs(
                search, grams, matched, priors[part], bounds, caps[part], batch.limits
            )
            gaps[part] = least[:, 1] - least[:, 0]
        return gaps - priors

    def _gaps_without_priors(self, batch: Batch, caps: Floats) -> Floats:
        words, points = self.codebook, self._points(batch)[0]
        labels, bits = words.labels(words.symbols_at(points)), int(words.bits)
        patience = batch.limits._replace(nodes=min(batch.limits.nodes, self._scan_nodes))
        search, costs = new_search(words), np.empty((len(batch), bits))
        for part, grams, matched in self._metrics(batch):
            decided = Decided(points[part], labels[part], words.gaps(points[part]), caps[part])
            costs[part] = rival_costs(search, grams, matched, decided, patience)
        left = np.flatnonzero(np.isnan(costs).any(axis=1))
        if len(left):
            costs[left] = np.abs(self._soft_scan.gaps(batch[left], np.zeros((len(left), bits))))
        return np.asarray(np.minimum(costs, caps[:, None]) * (1 - 2 * unpacked(labels, bits)))

    def _metrics(self, batch: Batch) -> Iterator[tuple[slice, Floats, Floats]]:
        """G and z of the metric uᵀGu - 2zᵀu, for some of the words at a time."""
        for part in slices(len(batch), batch.words_at_once(self.codebook.rank)):
            rows = faded_rows(batch.channels[part], self._reduced)
            matched = (rows @ real_rows(batch.received[part])[..., None])[..., 0]
            yield part, rows @ rows.swapaxes(1, 2), np.ascontiguousarray(matched)


def _ridge(words: ShapedCodebook) -> float:
    """The quick search's μ, over the trace of G. It is less for a codebook whose energy is large
    beside the lattice's cell, and for one whose words lie far inside their ball."""
    ball = words.ball
    mean_energy = float((words.inverse.T @ words.moments @ words.inverse * ball.energy).sum())
    cell = np.exp(np.linalg.slogdet(ball.energy)[1] / words.rank)
    by_size = min(words.rank * cell / mean_energy, 1)
    by_room = min(mean_energy / 8 / (ball.radius - mean_energy + 1e-9), 1)
    return float(max(PULL * by_size * by_room, 1e-7) / np.trace(ball.energy))
