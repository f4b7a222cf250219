"""A Gaussian process for one measured output, on the scale that explains it best."""

import numpy as np
from scipy.linalg import blas

from asktell._arrays import Bools, Floats
from asktell.surrogates._kernel import (
    climb,
    covariance,
    covariance_slope,
    default_settings,
    inverse_root,
    likelihood_slope,
)
from asktell.surrogates._warp import warps

_NOISE = (1e-10, 10.0)
_STEPS = 14


class Regression:
    """Ordinary kriging of `y` at `X`. Its level, amplitude and warp are those of greatest likelihood.

    Designs in `pending` count as measured at their predicted values: they lower the spread and leave the mean.
    """

    def __init__(
        self,
        X: Floats,
        y: Floats,
        settings: Floats,
        unordered: Bools,
        *,
        limit: float | None = None,
        pending: Floats | None = None,
    ) -> None:
        self._X = X if pending is None else np.vstack([X, pending])
        self._settings, self._unordered = settings, unordered
        K = covariance(self._X, self._X, settings, unordered)
        K.flat[:: len(K) + 1] += np.exp(settings[-1])
        self._root = inverse_root(K)

        n = len(X)
        root = self._root[:n, :n]
        choices, Z, credits = warps(y, limit)
        ones, whitened = root.sum(axis=1), Z @ root.T
        levels = whitened @ ones / (ones @ ones)
        whitened -= levels[:, None] * ones
        variances = np.maximum(np.square(whitened).mean(axis=1), 1e-40)
        best = int(np.argmax(credits - n / 2 * np.log(variances))) if np.ptp(y) else 0
        self.warp, self._z = choices[best], Z[best]
        self._level, self._variance = levels[best], variances[best]
        self._weights = whitened[best] @ root
        if limit is not None and not np.ptp(y):  # equal values show no amplitude, and must not rule out passing
            self._variance = max(self._variance, (self.warp(np.array(limit)) - self._level) ** 2)
        self.amplitude = float(np.sqrt(self._variance))
        self.noise = self.amplitude * float(np.exp(settings[-1] / 2))
        """The standard deviations of the signal and of the noise, on the scale of `warp`."""

    @staticmethod
    def default_settings(n_inputs: int) -> Floats:
        return default_settings(n_inputs, length=0.7, noise=1e-5)

    @classmethod
    def fit(cls, X: Floats, y: Floats, unordered: Bools, *, limit: float | None = None) -> Floats:
        """The most probable settings."""
        start = cls.default_settings(X.shape[1])
        if len(y) < 3 or not np.ptp(y):
            return start
        return climb(lambda settings: cls(X, y, settings, unordered, limit=limit).slope(), start, _NOISE, _STEPS)

    def slope(self) -> Floats:
        """The gradient of the log likelihood in the settings."""
        sensitivity = np.outer(self._weights, self._weights / self._variance) - self._root.T @ self._root
        return likelihood_slope(self._X, self._settings, self._unordered, sensitivity)

    def predict(self, X: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation, without noise, on the scale of `warp`."""
        k = covariance(X, self._X, self._settings, self._unordered)
        mean = self._level + k[:, : len(self._weights)] @ self._weights
        explained = blas.dtrmm(1.0, self._root, k.T, lower=True, overwrite_b=True)
        return mean, self.amplitude * np.sqrt(np.maximum(1 - np.einsum("ij,ij->j", explained, explained), 1e-14))

    def median(self, X: Floats) -> Floats:
        """The predicted value of each design in the units of `y`, at far less cost than with its spread."""
        k = covariance(X, self._X[: len(self._weights)], self._settings, self._unordered)
        return self.warp.undo(self._level + k @ self._weights)

    def tangent(self, X: Floats) -> tuple[Floats, Floats]:
        """The predicted value of each design and its gradient, in the units of `y`."""
        measured = self._X[: len(self._weights)]
        mean = self._level + covariance(X, measured, self._settings, self._unordered) @ self._weights
        slope = covariance_slope(X, measured, self._weights, self._settings, self._unordered)
        return self.warp.undo(mean), self.warp.stretch(mean)[:, None] * slope

    def smoothed(self) -> Floats:
        """`y` without the part that the model takes for noise."""
        return self.warp.undo(self._z - np.exp(self._settings[-1]) * self._weights)

    def left_out(self) -> Floats:
        """Each value of `y` as predicted from all the others."""
        return self.warp.undo(self._z - self._weights / np.square(self._root).sum(axis=0))
