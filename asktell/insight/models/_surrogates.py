"""The model of one measured output and of one check, each tested on results that it has not seen."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.insight.models._calibration import Calibration
from asktell.insight.models._distributions import Posterior
from asktell.insight.models._inputs import Inputs
from asktell.insight.models._training import Sizes, folds
from asktell.surrogates._classifier import Classifier
from asktell.surrogates._regression import Regression

_RETUNED = 120  # up to so many results, hyperparameters can overfit, so each fold finds its own
_NEGLIGIBLE_NOISE = 0.003  # of the spread of all results
_RARE_VERDICTS = 20
_CHECK_TRAINING, _CHECK_TUNING = 400, 150


class Data(NamedTuple):
    X: Floats
    design: Ints
    """For each row, the digest of its design."""
    y: Floats
    """NaN where there is nothing to learn from."""
    training: Ints


class Measured:
    def __init__(self, data: Data, scales: list[Inputs], sizes: Sizes) -> None:
        rows = data.training
        X, y = data.X[rows], data.y[rows]
        self._inputs, hyperparameters = min(
            (_tuned(inputs, X[: sizes.tuning], y[: sizes.tuning]) for inputs in scales), key=lambda it: it[0]
        )[1:]
        self.held_out = np.full(len(data.y), np.nan)
        """For the rows that were tested, the value predicted without their design."""
        self._calibration = self._cross_validate(data, hyperparameters)

        # With the extremes among its results, the model's warp is defined at all the others.
        rows = np.union1d(rows, [np.nanargmin(data.y), np.nanargmax(data.y)])
        self._model = Regression(self._inputs(data.X[rows]), data.y[rows], hyperparameters, self._inputs.unordered)
        unused = np.setdiff1d(np.flatnonzero(~np.isnan(data.y)), rows)
        self._unused, group, self._counts = np.unique(data.design[unused], return_inverse=True, return_counts=True)
        self._means = np.bincount(group, self._model.warp(data.y[unused]), len(self._unused)) / self._counts
        self.noise = float(self._model.noise * np.median(self._model.warp.stretch(self._model.warp(y))))
        """The standard deviation of one measurement of a typical design."""
        self.is_noisy = self._model.noise > _NEGLIGIBLE_NOISE * self._model.warp(y).std()

    def _cross_validate(self, data: Data, hyperparameters: Floats) -> Calibration:
        rows, unordered = data.training, self._inputs.unordered
        inputs, y, tested = self._inputs(data.X[rows]), data.y[rows], []
        for out in folds(data.design[rows]):
            own = Regression.fit(inputs[~out], y[~out], unordered) if len(rows) <= _RETUNED else hyperparameters
            model = Regression(inputs[~out], y[~out], own, unordered)
            mean, spread = model.predict(inputs[out])
            self.held_out[rows[out]] = model.warp.undo(mean)
            with np.errstate(all="ignore"):  # a value beyond the warp's pole gives NaN, which counts as a gross error
                errors = model.warp(y[out]) - mean
            tested.append([errors, spread, np.full(len(mean), model.noise), spread / model.amplitude])
        return Calibration(*np.hstack(tested))

    def median(self, X: Floats) -> Floats:
        return self._model.median(self._inputs(X))

    def posterior(self, X: Floats, design: Ints) -> Posterior:
        model = self._model
        mean, spread = model.predict(self._inputs(X))
        spread = spread * self._calibration(spread / model.amplitude)
        if len(self._unused):  # results for which the model had no room still count for their own designs
            place = np.minimum(np.searchsorted(self._unused, design), len(self._unused) - 1)
            counts = np.where(self._unused[place] == design, self._counts[place], 0)
            trust = 1 / (1 + counts * np.square(spread / model.noise))
            mean, spread = trust * mean + (1 - trust) * self._means[place], spread * np.sqrt(trust)
        return Posterior(mean, spread, model.warp)


def _tuned(inputs: Inputs, X: Floats, y: Floats) -> tuple[float, Inputs, Floats]:
    """The hyperparameters on this scale, led by a leave-one-out error in which no single result counts for much."""
    hyperparameters = Regression.fit(inputs(X), y, inputs.unordered)
    errors = Regression(inputs(X), y, hyperparameters, inputs.unordered).left_out() - y
    return float(np.sqrt(np.abs(errors)).mean()), inputs, hyperparameters


class Check:
    def __init__(self, data: Data, inputs: Inputs, sizes: Sizes) -> None:
        self._inputs, unordered = inputs, inputs.unordered
        rows = data.training[:_CHECK_TRAINING]
        for verdict in (0, 1):  # a sample of a long study may miss the few designs that passed
            if (data.y[rows] == verdict).sum() < _RARE_VERDICTS:
                rare = np.setdiff1d(np.flatnonzero(data.y == verdict)[:_RARE_VERDICTS], rows)
                rows = np.concatenate([rare, rows])
        known, passed, tuning = inputs(data.X[rows]), data.y[rows] == 1, min(sizes.tuning, _CHECK_TUNING)
        hyperparameters = Classifier.fit(known[:tuning], passed[:tuning], unordered, fickle=True)
        self._model = Classifier(known, passed, hyperparameters, unordered)
        self.held_out = np.full(len(data.y), np.nan)
        retuned = len(rows) <= _RETUNED
        for out in folds(data.design[rows]) if np.ptp(data.y[rows]) else []:
            own = Classifier.fit(known[~out], passed[~out], unordered, fickle=True) if retuned else hyperparameters
            model = Classifier(known[~out], passed[~out], own, unordered)
            self.held_out[rows[out]] = np.exp(model.log_chance(known[out]))

    def median(self, X: Floats) -> Floats:
        """The chance of passing."""
        return np.exp(self._model.log_chance(self._inputs(X)))
