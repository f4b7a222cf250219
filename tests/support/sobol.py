"""Functions whose total-effect Sobol indices are known in closed form."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import asktell as at


class Known(NamedTuple):
    low: float
    high: float
    evaluate: Callable
    total_effects: np.ndarray

    @property
    def shares(self):
        return self.total_effects / self.total_effects.sum()


def _ishigami(a=7.0, b=0.1):
    first, joint = (1 + b * np.pi**4 / 5) ** 2 / 2, 8 * b**2 * np.pi**8 / 225

    def evaluate(X):
        return np.sin(X[:, 0]) * (1 + b * X[:, 2] ** 4) + a * np.sin(X[:, 1]) ** 2

    return Known(-np.pi, np.pi, evaluate, np.array([first + joint, a**2 / 8, joint]))


def _g_function(*coefficients):
    a = np.array(coefficients)
    partial = 1 / (3 * (1 + a) ** 2)
    return Known(0, 1, lambda X: ((np.abs(4 * X - 2) + a) / (1 + a)).prod(axis=1), partial / (1 + partial))


FUNCTIONS = {"Ishigami": _ishigami(), "g-function": _g_function(0, 1, 4.5, 9, 99, 99, 99, 99)}


def sampled(function, count, noise=0.0, seed=0):
    """A study of random designs. `noise` is a share of the function's standard deviation."""
    rng, width = np.random.default_rng(seed), len(function.shares)
    study = at.Study(at.Problem.box([function.low] * width, [function.high] * width, 1), budget=1)
    X = rng.uniform(function.low, function.high, (count, width))
    y = function.evaluate(X)
    study.tell(X, (y + noise * y.std() * rng.normal(size=count))[:, None])
    return study
