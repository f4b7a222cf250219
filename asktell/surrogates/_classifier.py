"""A Gaussian process for a check that only passes or fails.

It is fitted by expectation propagation (Rasmussen and Williams, Gaussian Processes for Machine Learning, section 3.6).
A simulator's verdicts are close to exact, and the usual Laplace approximation blurs an exact boundary badly.
"""

import math

import numpy as np
from scipy.linalg import blas
from scipy.special import log_ndtr

from asktell._arrays import Bools, Floats
from asktell.operators._jit import kernel
from asktell.surrogates._kernel import climb, covariance, default_settings, inverse_root, likelihood_slope

_NOISE = (1e-6, 0.01)  # any more, and a lone pass among failures is explained away as a fluke
_FICKLE_NOISE = (1e-6, 10.0)
_LEVEL_VARIANCE = 0.3
_STEPS = 10
_SWEEPS = 4


@kernel
def _propagate(K: Floats, signs: Floats, sweeps: int) -> tuple[Floats, Floats]:
    """The precision, and the precision times the mean, of the Gaussian that stands in for each verdict."""
    n = len(K)
    posterior, mean = K.copy(), np.zeros(n)
    precisions, shifts, column = np.zeros(n), np.zeros(n), np.zeros(n)
    for step in range(sweeps * n):
        i = n - 1 - step % n  # the newest results lie closest to the boundary, and make many older ones redundant
        own = posterior[i, i]
        if own <= 0 or 1 / own <= precisions[i]:
            continue
        variance = 1 / (1 / own - precisions[i])
        centre = variance * (mean[i] / own - shifts[i])
        z = max(signs[i] * centre / math.sqrt(variance), -25.0)
        ratio = math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(-z / math.sqrt(2))
        narrowed = variance * (1 - ratio * (z + ratio))
        precision = max(1 / narrowed - 1 / variance, 0.0)
        shift = (centre + signs[i] * ratio * math.sqrt(variance)) / narrowed - centre / variance
        change = precision - precisions[i]
        pull = (shift - shifts[i] - change * mean[i]) / (1 + change * own)
        if abs(change) * own + abs(pull) * math.sqrt(own) < 0.01:
            continue
        precisions[i], shifts[i] = precision, shift
        for j in range(n):
            column[j] = posterior[i, j]
        for j in range(n):
            mean[j] += pull * column[j]
            factor, row = column[j] * change / (1 + change * own), posterior[j]
            for k in range(n):
                row[k] -= factor * column[k]
    return precisions, shifts


class Classifier:
    """A design passes where a smooth hidden function, plus noise, is above 0."""

    def __init__(self, X: Floats, passed: Bools, settings: Floats, unordered: Bools) -> None:
        self._settings, self._unordered = settings, unordered
        K = covariance(X, X, settings, unordered) + _LEVEL_VARIANCE
        K.flat[:: len(K) + 1] += np.exp(settings[-1])
        precisions, shifts = _propagate(K, np.where(passed, 1.0, -1.0), _SWEEPS)
        telling = precisions > 0  # a verdict that the others already imply adds nothing but cost
        self._X = X[telling]
        self._root = inverse_root(K[np.ix_(telling, telling)] + np.diag(1 / precisions[telling]))
        self._weights = self._root @ (shifts[telling] / precisions[telling]) @ self._root

    @staticmethod
    def default_settings(n_inputs: int) -> Floats:
        return default_settings(n_inputs, length=0.35, noise=1e-4)

    @classmethod
    def fit(cls, X: Floats, passed: Bools, unordered: Bools, *, fickle: bool = False) -> Floats:
        """The most probable settings. With `fickle`, one design may well pass once and fail the next time."""
        start = cls.default_settings(X.shape[1])
        if passed.all() or not passed.any():
            return start
        noise = _FICKLE_NOISE if fickle else _NOISE
        return climb(lambda settings: cls(X, passed, settings, unordered).slope(), start, noise, _STEPS)

    def slope(self) -> Floats:
        """The gradient of the approximate log likelihood in the settings."""
        sensitivity = np.outer(self._weights, self._weights) - self._root.T @ self._root
        return likelihood_slope(self._X, self._settings, self._unordered, sensitivity)

    def log_chance(self, X: Floats) -> Floats:
        """The logarithm of the probability that each design passes."""
        k = covariance(X, self._X, self._settings, self._unordered)
        k += _LEVEL_VARIANCE
        mean = k @ self._weights
        explained = blas.dtrmm(1.0, self._root, k.T, lower=True, overwrite_b=True)
        variance = np.maximum(1 + _LEVEL_VARIANCE - np.einsum("ij,ij->j", explained, explained), 0.0)
        log_chance: Floats = log_ndtr(mean / np.sqrt(variance + np.exp(self._settings[-1])))
        return log_chance
