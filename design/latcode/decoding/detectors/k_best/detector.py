"""K-best: breadth first through the sphere decoder's tree, keeping the cheapest paths."""

import numpy as np

from latcode.codebooks.codebook import Codebook, Symbols
from latcode.codebooks.gray import bit_table
from latcode.decoding.detector import Batch, Detector, Tuning
from latcode.decoding.detectors.k_best.beam import new_beam
from latcode.decoding.detectors.k_best.hard import decide_words
from latcode.decoding.detectors.k_best.soft import Survey, survey_words
from latcode.decoding.detectors.linear import Mmse
from latcode.decoding.symbols import prior_costs
from latcode.decoding.trees.metric import UNSEEN
from latcode.decoding.trees.metric_map import metric_map
from latcode.decoding.trees.plan import plan_without_groups
from latcode.decoding.trees.work_space import new_work_space
from latcode.properties.numeric_basis import Basis
from latcode.runtime.arrays import Floats, Integers

# A decision that is doubted keeps its sign.
LEAST_RATIO = 1e-6


class KBest(Detector):
    def __init__(self, basis: Basis, codebook: Codebook, tuning: Tuning) -> None:
        super().__init__(basis, codebook, tuning)
        self._code = metric_map(basis)
        self._plan = plan_without_groups(codebook.rank, codebook.pam)
        self._mmse = Mmse(basis, codebook, tuning)

    def decide(self, batch: Batch) -> tuple[Symbols, Integers]:
        symbols = np.empty((len(batch), self.codebook.rank), np.int16)
        work = new_work_space(self._code, batch.signals)
        beam = new_beam(self.tuning.survivors, self.codebook.pam, self.codebook.rank)
        queue = np.arange(len(batch))
        decide_words(work, beam, self._code, self._plan, batch.signals, queue, symbols)
        return symbols, np.zeros(len(batch), dtype=np.int64)

    def gaps(self, batch: Batch, priors: Floats, caps: Floats) -> Floats:
        """A margin is a gap in favour of the decision. All arrays are (words, rank, bits)."""
        known = priors.reshape(len(batch), self.codebook.rank, -1)
        survey = self._survey(batch, known)
        width = known.shape[2]
        digits = (survey.symbols.astype(np.int64) + self.codebook.pam - 1) >> 1
        signs = np.where(bit_table(width).T[digits], -1, 1)
        # 1. A bit's rival is the best survivor that has it the other way. Where all survivors
        #    agree, the first path dropped at the last level stands in.
        stand_in = survey.first_dropped[:, None, None]
        margins = np.where(survey.rivals < np.inf, survey.rivals - signs * known, stand_in)
        # 2. The decision with just that bit changed is a rival too. The change reflects the digit
        #    within a block, and a step d in symbol i costs d·(d·‖A_i‖² - 2·A_iᵀ(y - A·s)).
        block_sizes = 2 << np.arange(width)[::-1]
        steps = 2 * ((digits[..., None] ^ (block_sizes - 1)) - digits[..., None])
        matrices, vectors = batch.real_system(self.basis)
        powers = (matrices**2).sum(axis=1)[..., None]
        residual = vectors[..., None] - matrices @ survey.symbols[..., None].astype(np.float64)
        changed = steps * (steps * powers - 2 * matrices.swapaxes(1, 2) @ residual)
        margins = np.where(changed + signs * known > 0, np.minimum(margins, changed), margins)
        # 3. The search may have dropped the word that was sent, and then its margins mean nothing.
        #    So with the chance of that, a bit is judged as MMSE judges it.
        linear = self._mmse.gaps(batch, priors, caps).reshape(known.shape) * signs
        noise, odds = batch.variances[:, None, None], survey.odds_of_loss[:, None, None]
        margins = noise * _doubted(margins / noise, linear / noise, odds)
        return np.asarray(margins * signs * (powers >= UNSEEN)).reshape(priors.shape)

    def _survey(self, batch: Batch, priors: Floats) -> Survey:
        count, rank = len(batch), self.codebook.rank
        survey = Survey(
            prices=prior_costs(priors),
            variances=batch.variances,
            symbols=np.empty((count, rank), np.int16),
            rivals=np.full(priors.shape, np.inf),
            first_dropped=np.empty(count),
            odds_of_loss=np.empty(count),
        )
        work = new_work_space(self._code, batch.signals)
        beam = new_beam(self.tuning.survivors, self.codebook.pam, rank)
        survey_words(work, beam, self._code, self._plan, batch.signals, np.arange(count), survey)
        return survey


def _doubted(own: Floats, other: Floats, odds: Floats) -> Floats:
    """The ratios in favour of the decisions, if `other` holds in place of `own` with these
    logarithmic odds. That can only make them smaller, and does not change their signs."""
    right = np.logaddexp(-np.logaddexp(0, -own), odds - np.logaddexp(0, -other))
    wrong = np.logaddexp(-np.logaddexp(0, own), odds - np.logaddexp(0, other))
    return np.asarray(np.minimum(own, np.maximum(right - wrong, LEAST_RATIO)))
