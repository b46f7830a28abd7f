"""Exact maximum likelihood over q-PAM: the choice of a plan, and of a way to the soft output."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from latcode.codebooks.codebook import Symbols
from latcode.decoding.detector import Batch, Detector
from latcode.decoding.detectors.sphere.hard import sphere_decode
from latcode.decoding.detectors.sphere.soft_search import searched_gaps
from latcode.decoding.detectors.sphere.soft_table import tabulated_gaps
from latcode.decoding.trees.metric_map import MetricMap, metric_map
from latcode.decoding.trees.plan import Plan, plan_for, plan_without_groups
from latcode.properties.decodability.bit_graph import BitGraph, members
from latcode.properties.decodability.hurwitz_radon import numerical_adjacency
from latcode.properties.decodability.vertex_integrity import vertex_integrity
from latcode.runtime.arrays import Floats, Integers

GRAPH_STEPS = 100_000
# Up to this many bits a table of all words' costs is quicker than the searches.
TABULATED_BITS = 12


class SphereDecoder(Detector):
    def decide(self, batch: Batch) -> tuple[Symbols, Integers]:
        """A word that costs more in the free order than conditioning can, changes over to that."""
        plan, conditioning = self._plans
        limits, patience = batch.limits, self._patience
        if conditioning is None or 2 * patience >= limits.nodes:
            return sphere_decode(self._code, plan, batch)
        first_try = replace(batch, limits=limits._replace(nodes=patience))
        symbols, nodes = sphere_decode(self._code, plan, first_try)
        hard = np.flatnonzero(nodes > patience)
        if len(hard):
            rest = replace(batch[hard], limits=limits._replace(nodes=limits.nodes - patience - 1))
            symbols[hard], more_nodes = sphere_decode(self._code, conditioning, rest)
            nodes[hard] += more_nodes
        return symbols, nodes

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        if self.codebook.bits <= TABULATED_BITS:
            return tabulated_gaps(self._code, batch, priors)
        return searched_gaps(self._code, self._plans[0], batch, priors, caps)

    @cached_property
    def _patience(self) -> int:
        """The nodes that conditioning costs at worst."""
        plan = self._plans[1] or self._plans[0]
        conditioned, largest_group = int(plan.ends[0]), int(np.diff(plan.ends).max())
        return int(self.codebook.pam ** (conditioned + largest_group) * self.codebook.rank)

    @cached_property
    def _code(self) -> MetricMap:
        return metric_map(self.basis)

    @cached_property
    def _plans(self) -> tuple[Plan, Plan | None]:
        """The plan to start with, and perhaps one with conditioned symbols to fall back on.

        Symbols count as orthogonal only if the floats are, so a rounded file is decoded exactly.
        """
        pam = self.codebook.pam
        if self.tuning.groups == "never":
            return plan_without_groups(self.codebook.rank, pam), None
        graph = BitGraph(numerical_adjacency(self.basis, 0.0), GRAPH_STEPS)
        conditioned = vertex_integrity(graph)[0]
        groups = graph.groups(graph.everything ^ conditioned)
        conditioning = plan_for(groups, tuple(members(conditioned)), pam)
        if self.tuning.groups == "always" or not conditioned:
            return conditioning, None
        return plan_for(graph.groups(graph.everything), (), pam), conditioning
