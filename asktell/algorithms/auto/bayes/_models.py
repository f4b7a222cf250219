"""The models of one fit: what they predict for the objectives, and the chance that a design passes."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto.bayes._training_data import TrainingData
from asktell.algorithms.auto.bayes._tuning import CHECK, OBJECTIVES, Tuning, climbed_check, rows_of, tasks
from asktell.problem._space import Space
from asktell.surrogates._classifier import Classifier
from asktell.surrogates._posterior import Posterior
from asktell.surrogates._regression import GaussianProcess
from asktell.surrogates._warp import Warp

_NEAR_MISS = 0.05
_CRASH_STEPS = 6
_EXACTNESS = (
    0.25  # the power of the true chance of hitting an equality; in full it would pin the search to known designs
)


class Constraint(NamedTuple):
    """Outputs of one posterior that must each lie from `low` to `high`, on the scale on which they are modelled."""

    posterior: Posterior
    low: Floats
    high: Floats

    def log_chance(self, U: Floats, exactness: float) -> Floats:
        mean, std = self.posterior.predict(U)
        std, two_sided = np.hypot(std, self.posterior.noise), self.low > -np.inf
        room = np.minimum(self.high - mean, mean - self.low) / std
        if not two_sided.any():
            return np.asarray(log_ndtr(room).sum(axis=1))
        # A band narrower than the model's error is taken to be that wide.
        width = np.minimum((self.high - self.low) / std / 2, 1.0)
        return np.asarray((log_ndtr(room + 1 - width) + exactness * np.log(width + 1e-12)).sum(axis=1))


class Models:
    """The outputs are taken to be independent. Designs in `pending` count as measured at their predicted values."""

    def __init__(
        self,
        data: TrainingData,
        tuning: Tuning,
        space: Space,
        pending: Floats,
        crashed: Floats,
        rng: np.random.Generator,
    ) -> None:
        self.data, self.space, self.pending = data, space, pending
        self.objectives: list[tuple[Ints, GaussianProcess]] = []
        self.constraints: list[Constraint] = []
        self.smoothed = data.F.copy()
        """The objectives of the results without their noise, so that a lucky measurement does not set the bar."""
        self.pending_passes = np.ones(len(pending), dtype=bool)
        self.known = np.zeros(space.n_objectives, dtype=bool) if space.known is None else space.known.objectives
        """The objectives that a formula gives exactly."""
        # Until a model says otherwise, the scale of an objective is its own.
        size = 1e9 * np.fmax.reduce(np.abs(data.F), axis=0, initial=1e-100)
        self.warp = Warp(np.zeros(len(size)), size, np.ones(len(size)))
        self.noise = np.zeros(len(size))

        for task in tasks(data, space):
            hyperparameters, passed_only = tuning.of(task)
            rows = rows_of(task, data, passed_only)
            U, Y = data.U[rows], task.Y[rows]
            if task.kind == CHECK:
                self._add_check(U, Y[:, 0] <= 0, hyperparameters, rng)
            elif task.kind == OBJECTIVES:
                self._add_objectives(
                    task.columns,
                    rows,
                    GaussianProcess(U, Y, hyperparameters, space.unordered, pending=pending, basis=task.basis),
                )
            else:
                model = GaussianProcess(U, Y, hyperparameters, space.unordered, limit=0.0, pending=pending)
                self._add_measured(model, data.tolerances[task.columns], Y)
        if len(crashed):  # the simulator works in a region of its own, which is learnt as any other check is
            U, works = np.vstack([data.U, crashed]), np.arange(len(data.U) + len(crashed)) < len(data.U)
            self._add_check(U, works, climbed_check(U, works, space.unordered, None, _CRASH_STEPS)[0], rng)

    def _add_objectives(self, columns: Ints, rows: Bools, model: GaussianProcess) -> None:
        self.objectives.append((columns, model))
        self.smoothed[np.ix_(rows, columns)] = model.smoothed()
        self.warp.end[columns], self.warp.gap[columns] = model.warp.end, model.warp.gap
        self.warp.side[columns], self.noise[columns] = model.warp.side, model.noise

    def _add_measured(self, model: GaussianProcess, tolerances: Floats, Y: Floats) -> None:
        one_sided, band = np.isnan(tolerances), np.nan_to_num(tolerances)
        constraint = Constraint(model, np.where(one_sided, -np.inf, model.warp(-band)), model.warp(band))
        self.constraints.append(constraint)
        if len(self.pending):
            # One that just misses in the model may well pass, and its twin would be a waste.
            mean = model.predict(self.pending)[0]
            excess = np.maximum(mean - constraint.high, constraint.low - mean)
            self.pending_passes &= (excess <= _NEAR_MISS * np.nanstd(model.warp(Y), axis=0)).all(axis=1)

    def _add_check(self, U: Floats, passed: Bools, hyperparameters: Floats, rng: np.random.Generator) -> None:
        """Each pending design gets a verdict drawn with its chance.

        Assuming that all pass would hide the safe designs behind every long shot, and ignoring them would send a whole
        batch after the same one.
        """
        check = Classifier(U, passed, hyperparameters, self.space.unordered)
        if len(self.pending):
            passes = (np.log1p(-rng.random(len(self.pending))) < check.log_chance(self.pending)) & passed.any()
            self.pending_passes &= passes
            U, passed = np.vstack([U, self.pending]), np.append(passed, passes)
            check = Classifier(U, passed, hyperparameters, self.space.unordered)
        self.constraints.append(Constraint(check, np.full(1, -np.inf), np.zeros(1)))

    @property
    def predict_all(self) -> bool:
        """Whether every objective has a model or a formula."""
        return bool(sum(len(columns) for columns, _ in self.objectives) + self.known.sum() == len(self.known))

    def posterior(self, U: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of each objective, on the scale of `warp`."""
        mean, std = np.zeros((2, len(U), len(self.known)))
        if self.space.known is not None:
            mean = self.warp(np.nan_to_num(self.space.known(U)[0], nan=1e100, posinf=1e100, neginf=1e100))
        for columns, model in self.objectives:
            mean[:, columns], std[:, columns] = model.predict(U)
        return mean, std

    def minimised(self, signed: Floats) -> Floats:
        """An objective with a target is modelled as the signed distance from it, which is smooth."""
        return np.where(self.space.targets, np.abs(signed), signed) if self.space.targets.any() else signed

    def log_chance(self, U: Floats) -> Floats:
        total, bands = np.zeros(len(U)), sum(int((constraint.low > -np.inf).sum()) for constraint in self.constraints)
        for constraint in self.constraints:
            total += constraint.log_chance(U, _EXACTNESS / max(bands, 1))
        if self.space.known is not None and self.space.known.margins.any():
            excess = np.nan_to_num(self.space.known(U)[1][:, self.space.known.margins], nan=1.0).max(axis=1)
            total -= np.where(excess > 0, 1e3 * (1 + np.log1p(np.abs(excess))), 0.0)
        return total
