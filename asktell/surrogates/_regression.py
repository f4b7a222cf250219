"""Gaussian processes for measured outputs, each on the scale that explains it best."""

import numpy as np
from scipy.linalg import blas, lapack

from asktell._arrays import Bools, Floats
from asktell.surrogates._hyperparameters import COLD_STEPS, Prior
from asktell.surrogates._kernel import Kernel, inverse_root
from asktell.surrogates._posterior import Posterior
from asktell.surrogates._warp import Warp, warps

PRIOR = Prior(length=0.6, linear=0.1, quadratic=0.03, products=0.01, noise=1e-5, least_noise=1e-10, most_noise=10.0)

_ROUNDING = 1e-14


class GaussianProcess(Posterior):
    """Ordinary kriging of the columns of `Y` at `X`, each with the level, amplitude and warp of greatest likelihood.

    NaN is a value that is not known. Designs in `pending` lower the spread and leave the mean.
    """

    def __init__(
        self,
        X: Floats,
        Y: Floats,
        hyperparameters: Floats,
        unordered: Bools,
        *,
        limit: float | None = None,
        pending: Floats | None = None,
        basis: Floats | None = None,
        scales: tuple[Warp, Floats, Floats] | None = None,
    ) -> None:
        """`scales` are the `warps` of `Y`, if they are at hand."""
        kernel, n = Kernel(hyperparameters, X, unordered, basis=basis), len(X)
        points = kernel.points(X if pending is None else np.vstack([X, pending]))
        K, self._rates, self._roots = kernel.parts(points, points)
        K.flat[:: len(K) + 1] += kernel.noise + _ROUNDING * K.diagonal()
        whole_root = inverse_root(K)
        root = np.asfortranarray(whole_root[:n, :n])

        choices, Z, credits = scales or warps(_filled(Y, root), limit)
        ones = root.sum(axis=1)
        whitened = blas.dtrmm(1.0, root, Z.reshape(-1, n).T, lower=True).T.reshape(Z.shape)
        levels = whitened @ ones / (ones @ ones)
        whitened -= levels[:, :, None] * ones
        variances = np.maximum(np.einsum("ijk,ijk->ij", whitened, whitened) / n, 1e-40)
        varies = np.ptp(Z[0], axis=1) > 0
        best = (credits - n / 2 * np.log(variances)).argmax(axis=0) * varies, np.arange(Y.shape[1])
        self.warp, self._Z, variance = choices[best], Z[best].T, variances[best]
        if limit is not None:  # equal values show no amplitude, and must not rule out passing
            variance = np.where(
                varies, variance, np.maximum(variance, (self.warp(np.array(limit)) - levels[best]) ** 2)
            )
        super().__init__(kernel, points, whole_root, (whitened[best] @ root).T, levels[best], np.sqrt(variance))

    @classmethod
    def climb(
        cls, X: Floats, Y: Floats, unordered: Bools, search: Floats, steps: int, *, limit: float | None = None
    ) -> Floats:
        """The `search` for the hyperparameters after further `steps`."""
        if len(X) < 3 or not (np.nanmax(Y, axis=0) > np.nanmin(Y, axis=0)).any():
            return search
        scales = None if np.isnan(Y).any() else warps(Y, limit)
        return PRIOR.climb(lambda at: cls(X, Y, at, unordered, limit=limit, scales=scales).gradient(), search, steps)

    def gradient(self) -> Floats:
        """Of the log likelihood in the hyperparameters. Outputs that share a kernel are seldom independent."""
        count, scaled = len(self.amplitude), self._weights / self.amplitude
        sensitivity = scaled @ scaled.T / count - _precision(self._root)
        return self.kernel.likelihood_gradient(self._points, self._rates, self._roots, sensitivity * count**0.5)

    def smoothed(self) -> Floats:
        """`Y` without the part that the model takes for noise."""
        return self.warp.undo(self._Z - self.kernel.noise * self._weights)

    def left_out(self) -> Floats:
        """Each row of `Y` as predicted from all the others."""
        return self.warp.undo(self._Z - self._weights / np.square(self._root).sum(axis=0)[:, None])


class Regression:
    """A `GaussianProcess` for one output, which takes and gives vectors."""

    def __init__(
        self, X: Floats, y: Floats, hyperparameters: Floats, unordered: Bools, *, limit: float | None = None
    ) -> None:
        self._process = GaussianProcess(X, y[:, None], hyperparameters, unordered, limit=limit)
        self.warp = self._process.warp[0]
        self.amplitude, self.noise = float(self._process.amplitude[0]), float(self._process.noise[0])
        """The standard deviations of the signal and of the noise, on the scale of `warp`."""

    @staticmethod
    def fit(X: Floats, y: Floats, unordered: Bools, *, limit: float | None = None) -> Floats:
        """The most probable hyperparameters."""
        search = GaussianProcess.climb(X, y[:, None], unordered, PRIOR.start(X.shape[1]), 2 * COLD_STEPS, limit=limit)
        hyperparameters: Floats = search[0]
        return hyperparameters

    def predict(self, X: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation, without noise, on the scale of `warp`."""
        mean, std = self._process.predict(X)
        return mean[:, 0], std[:, 0]

    def median(self, X: Floats) -> Floats:
        """The prediction in the units of `y`, without the cost of its spread."""
        return self.warp.undo(self._process.mean(X)[:, 0])

    def smoothed(self) -> Floats:
        return self._process.smoothed()[:, 0]

    def left_out(self) -> Floats:
        return self._process.left_out()[:, 0]


def _precision(root: Floats) -> Floats:
    lower = lapack.dlauum(root, lower=True)[0]
    precision: Floats = lower + lower.T
    precision.flat[:: len(root) + 1] /= 2
    return precision


def _filled(Y: Floats, root: Floats) -> Floats:
    """`Y` with each unknown value at its prediction from the known ones, which leaves all other predictions alone."""
    unknown = np.isnan(Y)
    if not unknown.any():
        return Y
    precision, level = _precision(root), np.nanmean(Y, axis=0)
    Y = np.where(unknown, 0.0, Y - level)
    for column in np.flatnonzero(unknown.any(axis=0)):
        rows = unknown[:, column]
        part = inverse_root(precision[np.ix_(rows, rows)])
        Y[rows, column] = -(part @ (precision[rows] @ Y[:, column])) @ part
    filled: Floats = Y + level
    return filled
