"""Models that are a sum of one curve for each variable: cheap enough to fit in every generation, at any dimension."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.operators._jit import kernel
from asktell.surrogates._threads import one_thread

_RIDGE = 0.02
_LOGISTIC_RIDGE = 0.2
_NEWTON_STEPS = 4
_WILD = 6.0  # typical deviations from the median, beyond which a value is cut back


class Additive(NamedTuple):
    """For each variable and output, a parabola about `centre`. The last output is the log-odds of being feasible."""

    centre: Floats
    slope: Floats
    curvature: Floats

    @classmethod
    def flat(cls, n_variables: int, n_objectives: int) -> "Additive":
        """The model that expects no change from any move."""
        return cls(np.zeros(n_variables), *np.zeros((2, n_variables, n_objectives + 1)))


@one_thread()
def fit(U: Floats, Y: Floats, usable: Bools, feasible: Bools, unordered: Bools) -> Additive:
    """Ridge regression for the columns of `Y` on its `usable` rows, and logistic regression for `feasible`."""
    centre = U.mean(axis=0)
    offsets = (U - centre) * ~unordered  # a choice has no order to fit a curve along
    features = np.hstack([offsets, offsets**2])
    scale = np.repeat([1.0, 2.0], U.shape[1]) * np.maximum(features.std(axis=0), 1e-12)
    features = (features - features.mean(axis=0)) / scale
    weights = np.zeros((features.shape[1], Y.shape[1] + 1))
    if np.count_nonzero(usable) > 2:
        X = features[usable] - features[usable].mean(axis=0)
        weights[:, :-1] = _solve(X, _tamed(Y[usable]), _RIDGE * len(X))
    if 0 < np.count_nonzero(feasible) < len(feasible):
        weights[:, -1] = _logistic(features, feasible)
    return Additive(centre, *np.split(weights / scale[:, None], 2))


def _tamed(Y: Floats) -> Floats:
    middle = np.median(Y, axis=0)
    reach = _WILD * np.quantile(np.abs(Y - middle), 0.75, axis=0)
    tamed: Floats = np.clip(Y - middle, -reach, reach)
    return tamed


def _solve(X: Floats, Y: Floats, ridge: float) -> Floats:
    """In whichever of the two equivalent forms has the smaller matrix."""
    Y = Y - Y.mean(axis=0)
    if X.shape[1] <= len(X):
        return np.linalg.solve(X.T @ X + ridge * np.eye(X.shape[1]), X.T @ Y)
    return X.T @ np.linalg.solve(X @ X.T + ridge * np.eye(len(X)), Y)


def _logistic(X: Floats, passed: Bools) -> Floats:
    """Steps on Böhning's bound, whose matrix is that of a ridge regression."""
    share = passed.mean()
    weights, intercept = np.zeros(X.shape[1]), np.log(share / (1 - share))
    for _ in range(_NEWTON_STEPS):
        odds = X @ weights + intercept
        target = odds + 4 * (passed - 0.5 - 0.5 * np.tanh(odds / 2))
        weights, intercept = _solve(X, target, _LOGISTIC_RIDGE * len(X)), target.mean()
    return weights


@kernel
def add_change(model: Additive, j: int, old: float, new: float, outputs: Floats) -> None:
    """Add to `outputs` what moving variable `j` from `old` to `new` is expected to change."""
    along, bend = new - old, (new - model.centre[j]) ** 2 - (old - model.centre[j]) ** 2
    for k in range(len(outputs)):
        outputs[k] += model.slope[j, k] * along + model.curvature[j, k] * bend
