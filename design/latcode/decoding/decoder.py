"""The batched detectors behind one call."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latcode.codebooks.choosing import codebook_on
from latcode.codebooks.codebook import Codebook, PamCodebook, Symbols
from latcode.decoding import baselines
from latcode.decoding.k_best import k_best, k_best_gaps
from latcode.decoding.metric import Floats, Integers, scale_words
from latcode.decoding.model import complex_array, faded_rows, model_of
from latcode.decoding.sphere import sphere_decode
from latcode.decoding.tree import Plan, plan_for
from latcode.decoding.tree_search import Limits
from latcode.properties.decodability.bit_graph import BitGraph, members
from latcode.properties.decodability.hurwitz_radon import numerical_adjacency
from latcode.properties.decodability.vertex_integrity import vertex_integrity
from latcode.properties.numeric_basis import Basis, real_rows
from latcode.runtime.errors import InputError, chosen_word, whole_number

if TYPE_CHECKING:
    from latcode.decoding.shaped_decoder import ShapedDecoder

METHODS = ["sphere", "exhaustive", "zf", "mmse", "k-best"]
GROUP_USES = ["auto", "always", "never"]
NO_LIMIT = 1 << 62
MAXIMUM_SURVIVORS = 1 << 14
GRAPH_STEPS = 100_000
BATCH_ENTRIES = 1 << 20
# A larger prior would round the channel's share away.
LARGEST_PRIOR = 1e8


@dataclass(frozen=True)
class Decisions:
    """For each word its symbols, the nodes visited, and whether the budget cut it short."""

    symbols: Symbols
    nodes: Integers
    cut_short: NDArray[np.bool_]


class BasisDecoder:
    """The detectors for one basis. `latcode.Decoder` adds the lookup of codes, and the manual."""

    def __init__(
        self,
        basis: Basis,
        pam: int | None = None,
        *,
        bits: int | None = None,
        method: str = "sphere",
        max_nodes: int | None = None,
        survivors: int = 16,
        groups: str = "auto",
        shaping: str = "even",
    ) -> None:
        self.method, self.groups = (
            chosen_word("decoder", method, METHODS),
            chosen_word("use of groups", groups, GROUP_USES),
        )
        self.survivors = whole_number("survivors", survivors, 1, MAXIMUM_SURVIVORS)
        self.max_nodes = (
            NO_LIMIT
            if max_nodes is None
            else whole_number("max_nodes", max_nodes, len(basis), NO_LIMIT)
        )
        if bits is not None and self.method not in ("sphere", "exhaustive"):
            raise InputError(
                f"{self.method} cannot keep to a spherical codebook; use sphere or exhaustive"
            )
        self.codebook: Codebook = codebook_on(basis, pam, bits, shaping)
        if self.method == "exhaustive" and self.codebook.bits > baselines.MAXIMUM_EXHAUSTIVE_BITS:
            raise InputError(
                f"2^{self.codebook.bits:.0f} words are past the limit of "
                f"2^{baselines.MAXIMUM_EXHAUSTIVE_BITS} "
                "for exhaustive search; the sphere decoder gives the same decisions"
            )
        self.scale = float(np.abs(basis).max())
        self.unit_basis: Basis = basis / self.scale
        self._model = model_of(self.unit_basis)

    def decode(
        self, received: ArrayLike, channels: ArrayLike, noise_variance: ArrayLike | None = None
    ) -> Decisions:
        """Decide on Y = H·X + N for arrays (…, rx, T) and (…, rx, tx); one H may serve all words.

        Only "mmse" uses `noise_variance`, that of a complex entry of N.
        """
        if self.method == "mmse" and noise_variance is None:
            raise InputError("mmse needs noise_variance")
        batch, words, gains, variances = self._normalized(
            received, channels, 1.0 if noise_variance is None else noise_variance
        )
        found = self.decode_scaled(words, gains, variances, np.zeros(1, dtype=np.int64))
        return Decisions(
            found.symbols.reshape(*batch, self.codebook.rank),
            found.nodes.reshape(batch),
            found.cut_short.reshape(batch),
        )

    def soft(
        self,
        received: ArrayLike,
        channels: ArrayLike,
        noise_variance: ArrayLike,
        clip: float | None = None,
        *,
        priors: ArrayLike | None = None,
    ) -> Floats:
        """This detector's max-log values of log P(0)/P(1), in the order of `codebook.to_bits`.

        They are exact for "sphere" and "exhaustive", where a `clip` on their size saves time.
        "zf" and "mmse" judge each symbol by its own estimate, and "k-best" by its survivors.
        `priors` are such values from elsewhere, with ±inf for a known bit. The result is then
        extrinsic: it uses the priors of the other bits, and adding a bit's own gives its posterior.
        """
        if not self.codebook.has_labels:
            raise InputError("soft output needs bit labels, so a PAM size that is a power of two")
        if clip is not None and not clip > 0:
            raise InputError(f"clip = {clip} must be positive")
        batch, words, gains, variances = self._normalized(received, channels, noise_variance)
        shape, most = (*batch, int(self.codebook.bits)), clip or np.inf
        costs = _prior_array(priors, shape).reshape(len(words), shape[-1]) * variances[:, None]
        ratios = self._gaps(words, gains, variances, costs, most) if len(words) else costs
        ratios = ratios.reshape(costs.shape) / variances[:, None]
        return np.asarray(ratios.clip(-most, most) if clip else ratios).reshape(shape)

    def _gaps(
        self, received: Basis, channels: Basis, variances: Floats, priors: Floats, clip: float
    ) -> Floats:
        """The soft output times the noise's variance, and `priors` likewise."""
        limits, words = Limits(NO_LIMIT, np.zeros(1, np.int64)), self.codebook
        parts, caps = (channels.view(np.float64), received.view(np.float64)), variances * clip
        if not isinstance(words, PamCodebook):
            return self._shaped.metric_gaps(received, channels, priors, caps, limits)
        if self.method in ("sphere", "exhaustive"):
            from latcode.decoding.soft import metric_gaps

            return metric_gaps(self._model, self._plans[0], limits, priors, caps, *parts)
        real = faded_rows(channels, self.unit_basis).swapaxes(1, 2), real_rows(received)
        priors = priors.reshape(len(priors), words.rank, -1)
        if self.method == "k-best":
            search = self._model, self._plans[0], self.survivors
            return k_best_gaps(*search, priors, variances, parts, real)
        found = baselines.linear_estimates(self.method, words.pam, *real, variances, priors)
        return baselines.symbol_gaps(*found, priors)

    def decode_scaled(
        self, received: Basis, channels: Basis, variances: Floats, halt: Integers
    ) -> Decisions:
        """For contiguous, checked batches whose channels are meant for `unit_basis`."""
        limits, words = Limits(self.max_nodes, halt), self.codebook
        nodes = np.zeros(len(channels), dtype=np.int64)
        if self.method == "sphere" and not isinstance(words, PamCodebook):
            points, nodes = self._shaped.decode(received, channels, limits)
            symbols = self._shaped.words.symbols_at(points)
        elif self.method == "sphere":
            symbols, nodes = self._sphere(
                channels.view(np.float64), received.view(np.float64), limits
            )
        elif self.method == "k-best":
            parts = channels.view(np.float64), received.view(np.float64)
            symbols = k_best(self._model, self._plans[0], self.survivors, *parts)
        else:
            symbols = np.empty((len(channels), words.rank), dtype=np.int16)
            step = BATCH_ENTRIES // (words.rank * max(received[:1].size, words.rank)) + 1
            for part in (slice(k, k + step) for k in range(0, len(channels), step)):
                real = faded_rows(channels[part], self.unit_basis).swapaxes(1, 2)
                symbols[part] = self._on_real_channel(
                    real, real_rows(received[part]), variances[part]
                )
        return Decisions(symbols, np.minimum(nodes, self.max_nodes), nodes > self.max_nodes)

    def _sphere(
        self, channels: Floats, received: Floats, limits: Limits
    ) -> tuple[Symbols, Integers]:
        first, *fallback = self._plans
        # What conditioning costs at worst; a word that costs more in the free order changes over.
        worst = (
            self.codebook.pam ** int(np.diff(fallback[0].ends).max() + fallback[0].ends[0])
            * self.codebook.rank
            if fallback
            else NO_LIMIT
        )
        if 2 * worst >= limits.nodes:
            return sphere_decode(self._model, first, limits, channels, received)
        symbols, nodes = sphere_decode(
            self._model, first, limits._replace(nodes=worst), channels, received
        )
        if len(hard := np.flatnonzero(nodes > worst)):
            rest = limits._replace(nodes=limits.nodes - worst - 1)
            symbols[hard], more = sphere_decode(
                self._model, fallback[0], rest, channels[hard], received[hard]
            )
            nodes[hard] += more
        return symbols, nodes

    def _on_real_channel(self, real: Floats, received: Floats, variances: Floats) -> Symbols:
        if self.method == "exhaustive":
            return baselines.exhaustive(self.codebook, real, received)
        if self.method == "zf":
            return baselines.sliced(baselines.shortest_solutions(real, received), self.codebook.pam)
        estimates, _ = baselines.linear_estimates(
            self.method, self.codebook.pam, real, received, variances
        )
        return baselines.sliced(estimates, self.codebook.pam)

    @cached_property
    def _shaped(self) -> "ShapedDecoder":
        from latcode.codebooks.shaped import ShapedCodebook
        from latcode.decoding.shaped_decoder import ShapedDecoder

        assert isinstance(self.codebook, ShapedCodebook)
        return ShapedDecoder(self.codebook, self.unit_basis)

    @cached_property
    def _plans(self) -> list[Plan]:
        """The plan to start with, and perhaps one to fall back on.

        Symbols count as orthogonal only if the floats are, so a rounded file is decoded exactly.
        """
        graph, pam = (
            BitGraph(numerical_adjacency(self.unit_basis, 0.0), GRAPH_STEPS),
            self.codebook.pam,
        )
        if self.groups == "never" or self.method == "k-best":
            return [plan_for((tuple(members(graph.everything)),), (), pam)]
        best = vertex_integrity(graph)[0]
        choices = [best] if self.groups == "always" or not best else [0, best]
        return [
            plan_for(graph.groups(graph.everything ^ mask), tuple(members(mask)), pam)
            for mask in choices
        ]

    def _normalized(
        self, received: ArrayLike, channels: ArrayLike, noise_variance: ArrayLike
    ) -> tuple[tuple[int, ...], Basis, Basis, Floats]:
        """Flat batches in which each channel's largest part is 1, whatever the caller's units."""
        words, gains = complex_array(received, "received"), complex_array(channels, "channels")
        _, tx, slots = self.unit_basis.shape
        if words.ndim < 2 or words.shape[-1] != slots or not words.shape[-2]:
            raise InputError(f"received has the shape {words.shape}, but needs (…, rx, {slots})")
        batch, rx = words.shape[:-2], words.shape[-2]
        variances = complex_array(noise_variance, "noise_variance")
        if not ((variances.real > 0) & (variances.imag == 0)).all():
            raise InputError("noise_variance must be positive")
        if gains.shape[-2:] != (rx, tx) or not _broadcasts(gains.shape[:-2], batch):
            raise InputError(
                f"channels has the shape {gains.shape}, but needs {(*batch, rx, tx)} or {(rx, tx)}"
            )
        if not _broadcasts(variances.shape, batch):
            raise InputError(
                f"noise_variance has the shape {variances.shape}, but needs one number or {batch}"
            )
        gains = np.array(np.broadcast_to(gains, (*batch, rx, tx)), order="C").reshape(-1, rx, tx)
        words = np.array(words, order="C").reshape(-1, rx, slots)
        scaled = np.broadcast_to(variances.real, batch).flatten()
        scale_words(gains.view(np.float64), words.view(np.float64), scaled, self.scale)
        return batch, words, gains, scaled


def _prior_array(priors: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    if priors is None:
        return np.zeros(shape)
    try:
        array = np.asarray(priors)
    except ValueError:
        raise InputError("priors must be an array, with rows of one length") from None
    if array.dtype.kind not in "iuf" or np.isnan(array).any():
        raise InputError("priors must be real numbers, log P(0)/P(1), with no NaN")
    if array.shape[-1:] != shape[-1:] or not _broadcasts(array.shape, shape):
        raise InputError(f"priors has the shape {array.shape}, but needs {shape}")
    certain = np.clip(array.astype(np.float64), -LARGEST_PRIOR, LARGEST_PRIOR)
    return np.ascontiguousarray(np.broadcast_to(certain, shape))


def _broadcasts(shape: tuple[int, ...], batch: tuple[int, ...]) -> bool:
    return len(shape) <= len(batch) and all(
        a in (1, b) for a, b in zip(shape[::-1], batch[::-1], strict=False)
    )
