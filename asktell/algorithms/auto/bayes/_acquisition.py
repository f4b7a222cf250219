"""How much a design is worth trying: the expected hypervolume improvement times the chance of passing."""

import moocore
import numpy as np
from scipy.special import ndtri

from asktell._arrays import Bools, Floats
from asktell.algorithms.auto._archive import scale_of
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto.bayes._models import Models
from asktell.surrogates._gain import Gain

_DRAWS = 24
_STRETCH = 1.5  # draws reach into the tails, where the gain of a mature front lies, and are weighted back
_MARGINS = (0.1, 2.0)
_FAR_SIGHTED = 0.2
_CAUTION = 4.0
_CLOSEST = 5


class Acquisition:
    """Scores candidates for one fit. Until something is feasible, the chance of passing is all that counts.

    `beyond` is the part of the front that the models have not seen, and `failing` the share of recent results that
    were infeasible. `exploration` multiplies the spread of the objectives.
    """

    def __init__(
        self,
        models: Models,
        domain: Domain,
        beyond: Floats,
        failing: float,
        exploration: float,
        rng: np.random.Generator,
    ) -> None:
        self.models, data = models, models.data
        self.reference: Floats | None = None
        """Of the hypervolume, or None while there is no front."""
        self.ends = data.U[:0]
        """The best design in each objective, once there is a front."""
        U, F = self._known_designs(domain, rng)
        if not len(U):
            U = domain.snapped(data.U)
            self.parents: Floats = U[np.argsort(-models.log_chance(U), kind="stable")[:_CLOSEST]]
            """The designs around which better ones are most likely."""
            return
        self.parents, self.ends = U[_nondominated(F)], U[F.argmin(axis=0)]
        if domain.given is None:
            # Measurements that are on a front are lucky ones.
            F = np.vstack([F, beyond + 2 * models.noise * models.warp.stretch(models.warp(beyond))])
            if len(hopeful := models.pending[models.pending_passes]):
                F = np.vstack([F, models.minimised(models.warp.undo(models.posterior(hopeful)[0]))])
        front, measured = F[_nondominated(F)], models.minimised(data.F)

        # A near reference point fills the front in and a far one stretches its ends, so each fit draws its own.
        margin, widths = _log_uniform(_MARGINS, rng), scale_of(front, measured)
        if rng.random() < _FAR_SIGHTED:  # the front may be only a small piece of the true one
            widths = np.maximum(widths, scale_of(front[:1], measured) * rng.random())
        self.reference, self._scale = front.max(axis=0) + margin * widths, (1 + margin) * widths
        self._gain = Gain((self.reference - front) / self._scale, rng)
        # A run of failures shows that the chances are too kind to long shots, so they are raised to a power.
        self._caution = 1 + _CAUTION * failing**2
        # An objective that has come down to 0 and never below, such as an error, is not expected to go on.
        lowest, highest = np.fmin.reduce(measured, axis=0), np.fmax.reduce(measured, axis=0)
        self._floor = np.where(np.abs(lowest) <= 1e-12 * highest, lowest, -np.inf)
        self._spread = np.fmax((highest - lowest) / 2, self._scale)

        quantiles = _STRETCH * ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
        deviates = np.array([rng.permutation(quantiles) for _ in widths])
        weights = np.exp(np.square(deviates).sum(axis=0) * (_STRETCH**-2 - 1) / 2)
        self._weights = weights / weights.sum()
        self._deviates = deviates.T[:, None, :] * exploration

    def _known_designs(self, domain: Domain, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The feasible designs to beat, and their objectives."""
        models, data = self.models, self.models.data
        rows = data.passed & data.eligible & ~np.isnan(data.F).any(axis=1)
        if not models.predict_all or not data.passed.any():
            return data.U[:0], data.F[:0]
        if domain.given is None and rows.any():
            return data.U[rows], models.minimised(models.smoothed[rows])
        # No result is of a design that this ask may hand out. The nearest ones that it may stand in, on a wary guess.
        U = domain.nearest(data.U[data.passed], rng)
        U = U[models.log_chance(U) > np.log(0.3)]
        mean, std = models.posterior(U)
        return U, np.maximum(*(models.minimised(models.warp.undo(mean + side * std)) for side in (1, -1)))

    def score(self, mean: Floats, std: Floats, log_chance: Floats) -> Floats:
        """The logarithm of each design's worth, from `Models.posterior` and `Models.log_chance`."""
        if self.reference is None:
            return log_chance
        outcomes = self._outcomes(mean + std * self._deviates)
        # The cap keeps a model's wildest hope from outweighing everything else.
        leads = np.clip((self.reference - outcomes) / self._scale, 0.0, 2.0)
        gain = self._gain.expected(np.ascontiguousarray(leads.transpose(1, 2, 0)), self._weights)
        # Where no draw gains anything, the best design is a little known one that does not look bad.
        shortfall = (np.maximum(outcomes.mean(axis=0) - self.reference, 0.0) / self._spread).max(axis=1)
        gain += 1e-20 * (std.sum(axis=1) + 1e-20) * np.exp(-np.minimum(shortfall, 50.0))
        score: Floats = self._caution * log_chance + np.log(gain)
        return score

    def __call__(self, U: Floats) -> Floats:
        log_chance = self.models.log_chance(U)
        return log_chance if self.reference is None else self.score(*self.models.posterior(U), log_chance)

    def expect(self, mean: Floats) -> None:
        """Count a design with this posterior mean as part of the front."""
        if self.reference is not None:
            self._gain.add(np.clip((self.reference - self._outcomes(mean)) / self._scale, 0.0, 2.0))

    def _outcomes(self, warped: Floats) -> Floats:
        return np.maximum(self.models.minimised(self.models.warp.undo(warped)), self._floor)


def _nondominated(F: Floats) -> Bools:
    return np.arange(len(F)) == F.argmin() if F.shape[1] == 1 else np.asarray(moocore.is_nondominated(F))


def _log_uniform(bounds: tuple[float, float], rng: np.random.Generator) -> float:
    return float(np.exp(rng.uniform(*np.log(bounds))))
