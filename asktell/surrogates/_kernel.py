"""The covariance of two designs: Matérn 5/2 with a length scale for each variable, plus a quadratic trend.

The trend's squares have a variance of their own, apart from its products: twice as many results as variables pin them
down, and that is what a model of many variables can know early. The Matérn part learns the rest. A variable with a long
length scale drops out of both.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from asktell._arrays import Bools, Floats
from asktell.operators._sparing import sparing_kernel
from asktell.surrogates import _plain

LINEAR, NOISE = -4, -1
"""Hyperparameters are logarithms: a length scale for each variable, then the variances, beside the Matérn part's, of
the linear terms, the squares, the products and the noise."""

_UNIFORM_VARIANCE = 1 / 12


@sparing_kernel(_plain.distances)
def distances(A: Floats, B: Floats, weights: Floats, unordered: Bools) -> Floats:
    """Weighted distances from each row of `A` to each of `B`. Two different choices are always 1 apart."""
    columns, result = np.empty((len(weights), len(B))), np.empty((len(A), len(B)))
    for j in range(len(B)):
        for k in range(len(weights)):
            columns[k, j] = B[j, k]
    for i in range(len(A)):
        row = result[i]
        for j in range(len(row)):
            row[j] = 0.0
        for k in range(len(weights)):
            value, weight, column = A[i, k], weights[k], columns[k]
            if unordered[k]:
                for j in range(len(row)):
                    row[j] += weight * (column[j] != value)
            else:
                for j in range(len(row)):
                    row[j] += weight * (column[j] - value) ** 2
        for j in range(len(row)):
            row[j] = np.sqrt(row[j])
    return result


def extent_of(X: Floats, unordered: Bools) -> Floats:
    """For each variable, the width of the box that the rows of `X` would fill. Length scales are shares of it."""
    if unordered.all() or len(X) < 2:
        return np.ones(len(unordered))
    variances = X.var(axis=0)
    usual = variances[~unordered].mean() or _UNIFORM_VARIANCE
    # A variable that has stayed put, on a bound say, is not thereby known to matter over short distances.
    return np.where(unordered, 1.0, np.sqrt((variances + usual) / 2 / _UNIFORM_VARIANCE))


class Points(NamedTuple):
    """Designs, with what the kernel needs of each."""

    X: Floats
    offsets: Floats
    """From the kernel's centre."""
    features: Floats
    """Of the trend: each variable, its square, the sum of the squares (curvatures tend to agree), and a constant."""
    factors: Floats
    """The variables as they enter the products."""

    def take(self, rows: slice | Bools) -> "Points":
        return Points._make(part[rows] for part in self)


class Kernel:
    """It is centred on, and scaled to, the designs `X`, so that hyperparameters carry over between regions.

    With a `basis`, which must leave choices alone, it sees designs times that matrix.
    """

    def __init__(
        self, hyperparameters: Floats, X: Floats, unordered: Bools, constant: float = 0.0, basis: Floats | None = None
    ) -> None:
        self._unordered, self._constant, self._basis = unordered, constant**0.5, basis
        X = X if basis is None else X @ basis
        extent, sharpness = extent_of(X, unordered), np.exp(-2 * hyperparameters[:LINEAR])
        linear, quadratic, products, self.noise = np.exp(hyperparameters[LINEAR:]).tolist()
        self._weights, self._shares = 5 * sharpness / extent**2, sharpness / sharpness.sum()
        self._centre, unit = X.mean(axis=0), ~unordered / (extent * _UNIFORM_VARIANCE**0.5)
        scale = np.sqrt(self._shares) * unit
        self._linear, self._quadratic, self._factor = (
            linear**0.5 * scale,
            quadratic**0.5 * scale * unit,
            products**0.25 * scale,
        )

    def points(self, X: Floats) -> Points:
        X = X if self._basis is None else X @ self._basis
        d, offsets = X.shape[1], X - self._centre
        features, squares = np.empty((len(X), 2 * d + 2)), offsets * offsets
        features[:, :d], features[:, d:-2] = offsets * self._linear, squares * self._quadratic
        features[:, -2], features[:, -1] = squares @ self._quadratic, self._constant
        return Points(X, offsets, features, offsets * self._factor)

    def __call__(self, A: Points, B: Points) -> Floats:
        return self.parts(A, B)[0]

    def variance(self, A: Points) -> Floats:
        variance: Floats = (
            1 + np.einsum("ij,ij->i", A.features, A.features) + np.einsum("ij,ij->i", A.factors, A.factors) ** 2
        )
        return variance

    def parts(self, A: Points, B: Points) -> tuple[Floats, Floats, Floats]:
        """The covariances, the rates at which their Matérn parts fall, and the roots of their products' parts."""
        r = distances(A.X, B.X, self._weights, self._unordered)
        covariance, decay, roots = A.features @ B.features.T, np.negative(r), A.factors @ B.factors.T
        _add_terms(covariance, r, np.exp(decay, out=decay), roots)
        return covariance, decay, roots

    def tangent(self, A: Points, B: Points, weights: Floats) -> tuple[Floats, Floats]:
        """`self(A, B) @ weights`, and its gradient as `[row of A, output, variable]`."""
        (covariance, rates, roots), (count, d), trend = self.parts(A, B), A.X.shape, weights.T @ B.features
        pulls, offsets = rates[:, None, :] * weights.T, A.offsets[:, None, :]
        slopes = (pulls.reshape(-1, len(weights)) @ B.offsets).reshape(count, -1, d)
        slopes -= (rates @ weights)[:, :, None] * offsets
        slopes *= self._weights * ~self._unordered
        slopes += trend[:, :d] * self._linear + 2 * self._quadratic * (trend[:, d:-2] + trend[:, -2:-1]) * offsets
        pulls = (roots[:, None, :] * weights.T).reshape(-1, len(weights))
        slopes += (pulls @ B.factors).reshape(count, -1, d) * (2 * self._factor)
        return covariance @ weights, slopes if self._basis is None else slopes @ self._basis.T

    def likelihood_gradient(self, A: Points, rates: Floats, roots: Floats, sensitivity: Floats) -> Floats:
        """In the hyperparameters, from twice the gradient in the covariance matrix of `A` and its `parts`."""
        pulls, d = rates * sensitivity, A.X.shape[1]
        gaps = pulls.sum(axis=1) @ A.offsets**2 - np.einsum("ij,ij->j", A.offsets, pulls @ A.offsets)
        for j in np.flatnonzero(self._unordered):
            gaps[j] = np.vdot(pulls, A.X[:, j, None] != A.X[:, j]) / 2
        moved = sensitivity @ A.features
        own = np.einsum("ij,ij->j", A.features, moved) / 2
        linear, quadratic = own[:d], own[d:-2] + moved[:, -2] @ A.features[:, d:-2] / 2
        products = np.einsum("ij,ij->j", A.factors, (roots * sensitivity) @ A.factors)
        trend = linear + quadratic + products
        lengths = self._weights * gaps - 2 * (trend - self._shares * trend.sum())
        noise = np.trace(sensitivity) * self.noise / 2
        return np.append(lengths, [linear.sum(), quadratic.sum(), products.sum() / 2, noise])


@sparing_kernel(_plain.add_terms)
def _add_terms(covariance: Floats, r: Floats, decay: Floats, roots: Floats) -> None:
    """Adds the Matérn part and the products. `decay`, exp(-r), becomes minus twice the Matérn part's slope in r²."""
    for i in range(len(r)):
        for j in range(r.shape[1]):
            rate = (1 + r[i, j]) * decay[i, j]
            covariance[i, j] += rate + r[i, j] ** 2 * decay[i, j] * (1 / 3) + roots[i, j] ** 2
            decay[i, j] = rate * (1 / 3)


def inverse_root(K: Floats) -> Floats:
    """The lower triangular R for which R.T @ R is the inverse of `K`."""
    jitter = 1e-9
    factor, failed = lapack.dpotrf(K, lower=True)
    while failed and jitter < 1e9:
        factor, failed = lapack.dpotrf(K + jitter * np.eye(len(K)), lower=True)
        jitter *= 10
    root: Floats = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    return root
