"""The models of one problem: what they predict for its objectives, and the chance that a design passes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from asktell._arrays import Bools, Floats
from asktell.algorithms.auto.bayes._equalities import Equality
from asktell.algorithms.auto.bayes._targets import Targets
from asktell.surrogates._classifier import Classifier
from asktell.surrogates._regression import Regression

_NEAR_MISS = 0.05


@dataclass
class Tuning:
    """What is too slow to work out at every ask: a row of kernel settings for each model."""

    objectives: Floats
    constraints: Floats
    misleading: Bools
    """For each objective, whether its values at infeasible designs are better left out."""

    @classmethod
    def default(cls, n_variables: int, n_objectives: int, pass_fail: Bools) -> "Tuning":
        measured, check = Regression.default_settings(n_variables), Classifier.default_settings(n_variables)
        constraints = np.where(pass_fail[:, None], check, measured)
        return cls(np.tile(measured, (n_objectives, 1)), constraints, np.zeros(n_objectives, dtype=bool))


def tune(U: Floats, targets: Targets, unordered: Bools) -> Tuning:
    tuning = Tuning.default(U.shape[1], targets.F.shape[1], targets.pass_fail)
    for column, y in enumerate(targets.F.T):
        known = ~np.isnan(y)
        settings, misleading = _tune_objective(U[known], y[known], targets.feasible[known], unordered)
        tuning.objectives[column], tuning.misleading[column] = settings, misleading
    for column, known, margins in _violated(targets):
        if targets.pass_fail[column]:
            tuning.constraints[column] = Classifier.fit(U[known], margins <= 0, unordered)
        else:
            tuning.constraints[column] = Regression.fit(U[known], margins, unordered, limit=0.0)
    return tuning


def _tune_objective(U: Floats, y: Floats, feasible: Bools, unordered: Bools) -> tuple[Floats, bool]:
    """Many simulators return zeros or noise for a design that fails. Those spoil the predictions for the others."""
    settings = Regression.fit(U, y, unordered)
    if feasible.all() or feasible.sum() < 5:
        return settings, False
    clean = Regression.fit(U[feasible], y[feasible], unordered)
    error = np.abs(Regression(U, y, settings, unordered).left_out() - y)[feasible]
    clean_error = np.abs(Regression(U[feasible], y[feasible], clean, unordered).left_out() - y[feasible])
    return (clean, True) if np.median(clean_error) < np.median(error) / 2 else (settings, False)


def _violated(targets: Targets) -> Iterator[tuple[int, Bools, Floats]]:
    """Each constraint that some design broke, with the rows where it is known and the values to fit there."""
    for column in np.flatnonzero((targets.margins > 0).any(axis=0)):
        known = ~np.isnan(targets.margins[:, column])
        values = targets.margins if np.isnan(targets.tolerances[column]) else targets.deviations
        yield int(column), known, values[known, column]


class Objectives:
    """A regression for each objective. It needs at least one feasible result."""

    def __init__(self, U: Floats, targets: Targets, tuning: Tuning, unordered: Bools, pending: Floats) -> None:
        self._models = []
        self.smoothed = targets.F.copy()
        """The objectives of the results without their noise, so that a lucky measurement does not set the bar."""
        for y, settings, misleading in zip(self.smoothed.T, tuning.objectives, tuning.misleading, strict=True):
            rows = targets.feasible if misleading else ~np.isnan(y)
            self._models.append(Regression(U[rows], y[rows], settings, unordered, pending=pending))
            y[rows] = self._models[-1].smoothed()

    def draw(self, U: Floats, deviates: Floats) -> tuple[Floats, Floats]:
        """`outcomes[design, objective, draw]` at standard normal `deviates`, and the doubt about each design."""
        outcomes, doubt = np.empty((len(U), *deviates.shape)), np.zeros(len(U))
        for column, model in enumerate(self._models):
            mean, spread = model.predict(U)
            outcomes[:, column] = model.warp.undo(mean[:, None] + spread[:, None] * deviates[column])
            doubt += spread / model.amplitude
        return outcomes, doubt


class Feasibility:
    """A regression for each measured constraint and a classifier for each check, taken to be independent.

    Each check gives a pending design an outcome drawn with its chance. Assuming that all pass would hide the safe
    designs behind every long shot, and ignoring them would send the whole batch after the same one. Until a check has
    passed they all fail it, since one more try is needed only if they do.
    """

    def __init__(
        self, U: Floats, targets: Targets, tuning: Tuning, unordered: Bools, pending: Floats, rng: np.random.Generator
    ) -> None:
        self._measured: list[Regression] = []
        self._checks: list[Classifier] = []
        self.equalities: list[Equality] = []
        self.pending_passes = np.ones(len(pending), dtype=bool)
        for column, known, margins in _violated(targets):
            settings = tuning.constraints[column]
            if targets.pass_fail[column]:
                check = Classifier(U[known], margins <= 0, settings, unordered)
                if len(pending):
                    passes = np.log1p(-rng.random(len(pending))) < check.log_chance(pending)
                    passes &= (margins <= 0).any()
                    self.pending_passes &= passes
                    check = Classifier(
                        np.vstack([U[known], pending]), np.append(margins <= 0, passes), settings, unordered
                    )
                self._checks.append(check)
                continue
            model = Regression(U[known], margins, settings, unordered, limit=0.0, pending=pending)
            if not np.isnan(targets.tolerances[column]):  # pending designs were aimed at it, and count as passing
                self.equalities.append(Equality(model, targets.tolerances[column]))
                continue
            if len(pending):
                # One that just misses in the model may well pass, and its twin would be a waste.
                excess = model.predict(pending)[0] - model.warp(np.zeros(1))
                self.pending_passes &= excess <= _NEAR_MISS * model.warp(margins).std()
            self._measured.append(model)

    def log_chance(self, U: Floats) -> Floats:
        total = np.zeros(len(U))
        for model in self._measured:
            total += _log_chance(model, U)
        others: list[Classifier | Equality] = [*self._checks, *self.equalities]
        for other in others:
            total += other.log_chance(U)
        return total


def _log_chance(model: Regression, U: Floats) -> Floats:
    mean, spread = model.predict(U)
    log_chance: Floats = log_ndtr((model.warp(np.zeros(1)) - mean) / np.hypot(spread, model.noise))
    return log_chance
