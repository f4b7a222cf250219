"""A Gaussian process for a check that only passes or fails.

It is fitted by expectation propagation (Rasmussen and Williams, Gaussian Processes for Machine Learning, section 3.6).
A simulator's verdicts are close to exact, and the usual Laplace approximation blurs an exact boundary badly.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from asktell._arrays import Bools, Floats
from asktell.operators._sparing import in_kernels_for, sparing_kernel
from asktell.surrogates._hyperparameters import COLD_STEPS, Prior
from asktell.surrogates._kernel import Kernel, inverse_root
from asktell.surrogates._posterior import Posterior

# With any more noise, a lone pass among failures is explained away as a fluke.
PRIOR = Prior(length=0.35, linear=0.1, quadratic=0.01, products=0.001, noise=1e-4, least_noise=1e-6, most_noise=0.01)

_LEVEL_VARIANCE = 0.3
_SWEEPS = 4


def _narrow(posterior: Floats, mean: Floats, column: Floats, pull: float, change: float, own: float) -> None:
    mean += pull * column
    posterior -= (column * change / (1 + change * own))[:, None] * column


@in_kernels_for(_narrow)
def _narrow_in_loops(posterior: Floats, mean: Floats, column: Floats, pull: float, change: float, own: float) -> None:
    for j in range(len(column)):
        mean[j] += pull * column[j]
        factor, row = column[j] * change / (1 + change * own), posterior[j]
        for k in range(len(column)):
            row[k] -= factor * column[k]


@sparing_kernel()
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
        _narrow(posterior, mean, column, pull, change, own)
    return precisions, shifts


class Classifier(Posterior):
    """A design passes where a smooth hidden margin, plus noise, is below 0."""

    def __init__(self, X: Floats, passed: Bools, hyperparameters: Floats, unordered: Bools) -> None:
        kernel = Kernel(hyperparameters, X, unordered, _LEVEL_VARIANCE)
        points = kernel.points(X)
        K = kernel(points, points)
        K.flat[:: len(K) + 1] += kernel.noise
        precisions, shifts = _propagate(K, np.where(passed, -1.0, 1.0), _SWEEPS)
        telling = precisions > 0  # a verdict that the others already imply adds nothing but cost
        root = inverse_root(K[np.ix_(telling, telling)] + np.diag(1 / precisions[telling]))
        weights = root @ (shifts[telling] / precisions[telling]) @ root
        super().__init__(kernel, points.take(telling), root, weights[:, None], np.zeros(1), np.ones(1))

    @classmethod
    def climb(
        cls, X: Floats, passed: Bools, unordered: Bools, search: Floats, steps: int, prior: Prior = PRIOR
    ) -> Floats:
        """The `search` for the hyperparameters after further `steps`."""
        if passed.all() or not passed.any():
            return search
        return prior.climb(lambda values: cls(X, passed, values, unordered).gradient(), search, steps)

    @classmethod
    def fit(cls, X: Floats, passed: Bools, unordered: Bools, *, fickle: bool = False) -> Floats:
        """The most probable hyperparameters. With `fickle`, one design may well pass once and fail the next time."""
        prior = PRIOR._replace(most_noise=10.0) if fickle else PRIOR
        hyperparameters: Floats = cls.climb(X, passed, unordered, prior.start(X.shape[1]), COLD_STEPS, prior)[0]
        return hyperparameters

    def gradient(self) -> Floats:
        """Of the approximate log likelihood in the hyperparameters."""
        _, rates, roots = self.kernel.parts(self._points, self._points)
        sensitivity = self._weights @ self._weights.T - self._root.T @ self._root
        return self.kernel.likelihood_gradient(self._points, rates, roots, sensitivity)

    def log_chance(self, X: Floats) -> Floats:
        """The logarithm of the probability that each design passes."""
        mean, std = self.predict(X)
        log_chance: Floats = log_ndtr(-mean / np.hypot(std, self.noise))[:, 0]
        return log_chance
