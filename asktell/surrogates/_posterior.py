"""What a fitted Gaussian process believes about outputs that share one kernel, and so one factorisation."""

import numpy as np
from scipy.linalg import blas

from asktell._arrays import Floats
from asktell.surrogates._kernel import Kernel, Points


class Posterior:
    """Arrays have a row for each design and a column for each output, on the scale on which it is modelled.

    `root` is the `inverse_root` of the covariance of `points`. Those beyond the rows of `weights` are pending designs.
    """

    def __init__(
        self, kernel: Kernel, points: Points, root: Floats, weights: Floats, level: Floats, amplitude: Floats
    ) -> None:
        self.kernel, self._points, self._root, self._weights = kernel, points, root, weights
        self._measured, self._level, self.amplitude = points.take(slice(len(weights))), level, amplitude
        self.noise = amplitude * kernel.noise**0.5
        """Like `amplitude`, a standard deviation for each output."""

    def explain(self, A: Points) -> tuple[Floats, Floats, Floats]:
        """The means, the variance in squared amplitudes, and the V for which `kernel(A, A) - V.T @ V` is the rest."""
        k = self.kernel(A, self._points)
        mean = self._level + k[:, : len(self._weights)] @ self._weights
        explained = blas.dtrmm(1.0, self._root, k.T, lower=True, overwrite_b=True)
        return (
            mean,
            np.maximum(self.kernel.variance(A) - np.einsum("ij,ij->i", explained.T, explained.T), 1e-14),
            explained,
        )

    def predict(self, X: Floats) -> tuple[Floats, Floats]:
        """The means and the standard deviations, without noise."""
        mean, variance, _ = self.explain(self.kernel.points(X))
        return mean, np.sqrt(variance)[:, None] * self.amplitude

    def mean(self, X: Floats) -> Floats:
        return self._level + self.kernel(self.kernel.points(X), self._measured) @ self._weights

    def tangent(self, X: Floats) -> tuple[Floats, Floats]:
        """The means, and their gradients as `[design, output, variable]`."""
        mean, slopes = self.kernel.tangent(self.kernel.points(X), self._measured, self._weights)
        return self._level + mean, slopes
