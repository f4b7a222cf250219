"""Learns the directions in which an objective curves, so that a narrow valley askew to the variables looks round.

A length scale for each variable cannot express such a valley. The Hessian of a quadratic that is fitted to nearby
results shows it. A Gaussian process's own would not do: it sees no curvature where it has been told to expect none.
"""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.surrogates._kernel import inverse_root

_MOST_VARIABLES = 32
_MOST_OBJECTIVES = 4
_RATE = 0.5
_CONDITION = 1e8
_LEAST_SURPLUS, _SURPLUS = 1.2, 2.0  # results for each coefficient
_DOUBT = 3.0  # standard errors, below which a curvature is not believed to be smaller still


class Metric(NamedTuple):
    bases: Floats
    """For each objective, a symmetric matrix that multiplies its designs. It leaves choices alone."""

    @classmethod
    def plain(cls, unordered: Bools, n_objectives: int) -> "Metric":
        """It is empty if the variables are too many for a fit to tell directions apart, or there is only one."""
        if not 2 <= (~unordered).sum() <= len(unordered) <= _MOST_VARIABLES or n_objectives > _MOST_OBJECTIVES:
            return cls(np.empty((0, 0, 0)))
        return cls(np.tile(np.eye(len(unordered)), (n_objectives, 1, 1)))

    def shared(self, unordered: Bools) -> tuple[Floats, Floats]:
        """One basis for all objectives, and its inverse, which shapes steps. Its longest axis has length 1."""
        basis, block = np.eye(len(unordered)), np.ix_(~unordered, ~unordered)
        inverse = basis.copy()
        variances, axes = np.linalg.eigh((self.bases @ self.bases).mean(axis=0)[block])
        lengths = np.sqrt(np.maximum(variances / variances[-1], 1 / _CONDITION))
        basis[block], inverse[block] = (axes * lengths) @ axes.T, (axes * lengths[0] / lengths) @ axes.T
        return basis, inverse

    def after(self, U: Floats, F: Floats, unordered: Bools) -> "Metric":
        """Moved towards the curvature of the objectives `F` at the designs `U`, if those are enough to show it."""
        d = int((~unordered).sum())
        if len(U) < _LEAST_SURPLUS * _terms(d):
            return self
        block, X = np.ix_(~unordered, ~unordered), U[:, ~unordered] - U[:, ~unordered].mean(axis=0)
        # In these coordinates the designs are a round cloud, so the fit is as sure in one direction as in another.
        covariance = X.T @ X / len(X)
        covariance += (1e-8 * np.trace(covariance) + 1e-30) * np.eye(d)
        whitening = _power(covariance, -0.5)
        Z, (first, second) = X @ whitening, np.triu_indices(d)
        terms = np.hstack([np.ones((len(Z), 1)), Z, Z[:, first] * Z[:, second]])
        bases = self.bases.copy()
        for basis, y in zip(bases, F.T, strict=True):
            if (fitted := _quadratic(terms, y)) is None:
                continue
            upper = np.zeros((d, d))
            upper[first, second] = fitted[0][d + 1 :]
            curvatures, axes = np.linalg.eigh(upper + upper.T)
            axes = whitening @ axes
            wanted = (axes * np.hypot(curvatures, _DOUBT * fitted[1] * d**0.5)) @ axes.T
            inverse = np.linalg.inv(basis[block])
            step = _power(inverse @ wanted @ inverse, _RATE)
            root = _power(basis[block] @ step @ basis[block], 0.5, _CONDITION)
            basis[block] = root / np.linalg.norm(root, 2)
        return Metric(bases)


def rows_wanted(unordered: Bools) -> int:
    return int(_SURPLUS * _terms(int((~unordered).sum())))


def _terms(d: int) -> int:
    return (d + 1) * (d + 2) // 2


def _quadratic(terms: Floats, y: Floats) -> tuple[Floats, float] | None:
    """The coefficients and their error, on whichever scale `y` is most nearly quadratic. Low values count most."""
    excess = y - y.min()
    if not (usual := np.median(excess)) > 0:
        return None
    excess = np.minimum(excess / usual, 1e6)
    weights = 1 / (0.5 + np.argsort(np.argsort(excess)) / len(y)) / np.maximum(excess / 3, 1.0)
    scales = np.column_stack([excess, np.log1p(2 * excess), excess * (1 + excess), np.expm1(np.minimum(excess, 3.0))])
    A, B = terms * weights[:, None], scales * weights[:, None]
    root = inverse_root(A.T @ A + 1e-4 * np.eye(A.shape[1]))
    coefficients = root.T @ (root @ (A.T @ B))
    errors = np.sqrt(np.square(A @ coefficients - B).sum(axis=0) / (len(A) - A.shape[1]))
    best = int((errors / B.std(axis=0)).argmin())
    return coefficients[:, best], max(float(errors[best]), 1e-7) / float(np.linalg.norm(weights))


def _power(matrix: Floats, exponent: float, condition: float = 1e14) -> Floats:
    values, axes = np.linalg.eigh(matrix)
    power: Floats = (axes * np.maximum(values, values[-1] / condition) ** exponent) @ axes.T
    return power
