"""The trivial problem on which optimizers are timed, and the record of one timed run."""

import time
from typing import NamedTuple

import numpy as np

import asktell as at

VARIABLES, POPULATION, EVALUATIONS = 15, 100, 20_000
clock = time.perf_counter


def problem(n_objectives):
    return at.Problem.box([0] * VARIABLES, [1] * VARIABLES, n_objectives=n_objectives, n_constraints=1)


class Sphere:
    """DTLZ2, whose front is the unit sphere, with the constraint x0 >= 0.1. It counts its own time."""

    def __init__(self, n_objectives):
        self.n_objectives = n_objectives
        self.seconds = 0.0

    def __call__(self, X):
        started = clock()
        angles = X[:, : self.n_objectives - 1] * (np.pi / 2)
        radius = 1 + np.square(X[:, self.n_objectives - 1 :] - 0.5).sum(axis=1, keepdims=True)
        ones = np.ones((len(X), 1))
        F = radius * np.cumprod(np.hstack([ones, np.cos(angles)]), axis=1) * np.hstack([np.sin(angles), ones])
        G = 0.1 - X[:, :1]
        self.seconds += clock() - started
        return F, G


class Run(NamedTuple):
    seconds: float
    """The optimizer's own time for each evaluation."""
    gap: float
    """The median distance of the last population from the front. Random designs are about 1 away."""


def gap(F):
    return float(np.median(np.linalg.norm(F, axis=1)) - 1)
