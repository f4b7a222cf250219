"""How much a design is worth trying: the expected gain of the front times the chance of passing."""

import moocore
import numpy as np
from scipy.special import ndtri

from asktell._arrays import Bools, Floats
from asktell.algorithms.auto.bayes._models import Feasibility, Objectives, Tuning
from asktell.algorithms.auto.bayes._targets import Targets
from asktell.algorithms.auto.bayes._training_data import Evidence
from asktell.surrogates._gain import Gain

_DRAWS = 24
_STRETCH = 1.5  # draws reach into the tails, where the gain of a mature front lies, and are weighted back
_MARGINS = (0.1, 2.0)
_CLOSEST = 5
_BOLDNESS = (0.1, 1.0)
_CAUTION = 4.0
_RECENT = 10


class Merit:
    """Scores candidates for one ask. Until something is feasible, the chance of passing is all that counts."""

    def __init__(
        self,
        evidence: Evidence,
        targets: Targets,
        tuning: Tuning,
        unordered: Bools,
        pending: Floats,
        rng: np.random.Generator,
    ) -> None:
        U, feasible = evidence.U, targets.feasible
        self._feasibility = Feasibility(U, targets, tuning, unordered, pending, rng)
        self.equalities = self._feasibility.equalities
        self._objectives = Objectives(U, targets, tuning, unordered, pending) if feasible.any() else None
        if self._objectives is None:
            self.parents: Floats = U[np.argsort(-self._feasibility.log_chance(U), kind="stable")[:_CLOSEST]]
            """The designs around which better ones are most likely."""
            return

        # A run of failures shows that the chances are too kind to long shots, so they are raised to a power.
        self._caution = 1 + _CAUTION * (1 - feasible[-_RECENT:].mean()) ** 2
        # An objective that has come down to 0 and never below, such as an error, is not expected to go on.
        lowest = np.nanmin(targets.F, axis=0)
        self._floor = np.where(np.abs(lowest) <= 1e-9 * np.nanmedian(targets.F, axis=0), lowest, -np.inf)[:, None]

        hopeful = pending[self._feasibility.pending_passes]
        m = targets.F.shape[1]
        expected = self._objectives.draw(hopeful, np.zeros((m, 1)))[0][:, :, 0]
        F = np.vstack([self._objectives.smoothed[feasible], evidence.retired.F, expected])
        best = moocore.is_nondominated(F)
        self.parents = np.vstack([U[feasible], evidence.retired.U, hopeful])[best]
        self._reference, self._scale = _frame(F[best], targets.F, rng)
        self._spread = np.maximum(np.nanmean(targets.F - lowest, axis=0), self._scale)
        self._gain = Gain((self._reference - F[best]) / self._scale, rng)

        quantiles = _STRETCH * ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
        self._deviates = np.array([rng.permutation(quantiles) for _ in range(m)])
        weights = np.exp(np.square(self._deviates).sum(axis=0) * (_STRETCH**-2 - 1) / 2)
        self._weights = weights / weights.sum()
        # Some asks explore on the models' full doubt, and others all but take their word.
        self._deviates *= _log_uniform(_BOLDNESS, rng)

    def __call__(self, U: Floats) -> Floats:
        """The logarithm of each design's merit."""
        log_chance = self._feasibility.log_chance(U)
        if self._objectives is None:
            return log_chance
        outcomes, doubt = self._objectives.draw(U, self._deviates)
        outcomes = np.maximum(outcomes, self._floor)
        # The cap keeps a model's wildest hope from outweighing everything else.
        leads = np.clip(self._reference[:, None] - outcomes, 0.0, 2 * self._scale[:, None]) / self._scale[:, None]
        # Where no draw gains anything, the best design is a little known one that does not look bad.
        shortfall = (np.maximum(outcomes.mean(axis=2) - self._reference, 0.0) / self._spread).max(axis=1)
        gain = self._gain.expected(leads, self._weights) + 1e-14 * doubt * np.exp(-np.minimum(shortfall, 50.0))
        merit: Floats = self._caution * log_chance + np.log(gain)
        return merit


def _frame(front: Floats, F: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The reference point of the hypervolume, and its distance from the best value of each objective.

    A near one fills the front in and a far one stretches its ends, so each ask draws its own.
    """
    # A front of one or two designs has no size yet, and borrows that of all results.
    widths = np.maximum(np.ptp(front, axis=0), np.nanmedian(np.abs(F - front.min(axis=0)), axis=0) / len(front) ** 2)
    widths = np.maximum(widths, 1e-12 * np.abs(front).max(axis=0))
    widths[widths == 0] = 1.0
    margin = _log_uniform(_MARGINS, rng)
    return front.max(axis=0) + margin * widths, (1 + margin) * widths


def _log_uniform(bounds: tuple[float, float], rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(bounds))))
