"""Models that are a sum of one curve for each variable: cheap enough to fit in every generation, at any dimension.

They are fitted to the differences between neighbouring designs. That cancels what changes along the front, and leaves
what a small move does.
"""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.operators._jit import kernel
from asktell.surrogates._threads import one_thread

_RIDGE = 0.3
_WILD = 4.0  # times the upper quartile of the slopes, beyond which one is cut back
_ODDS_PER_CHANCE = 4.0  # the slope of the log-odds at an even chance


class Additive(NamedTuple):
    """For each variable and output, a parabola about `centre`. The last output is the log-odds of being feasible."""

    centre: Floats
    slope: Floats
    curvature: Floats

    @classmethod
    def flat(cls, n_variables: int, n_objectives: int) -> "Additive":
        """The model that expects no change from any move."""
        return cls(np.zeros(n_variables), *np.zeros((2, n_variables, n_objectives + 1)))


@one_thread()
def fit(U: Floats, Y: Floats, usable: Bools, feasible: Bools, unordered: Bools, count: int) -> Additive:
    """Ridge regressions for `Y` on its `usable` rows, and for `feasible`.

    They learn from the first `count` rows. The others serve only as neighbours.
    """
    centre = U[:count].mean(axis=0)
    offsets = (U - centre) * ~unordered  # a choice has no order to fit a curve along
    weights = np.zeros((2 * U.shape[1], Y.shape[1] + 1))

    rows, neighbours, moves, lengths = _steps(U - centre, offsets, np.flatnonzero(usable[:count]), usable)
    if len(rows):
        slopes = (Y[rows] - Y[neighbours]) / lengths[:, None]
        reach = _WILD * np.quantile(np.abs(slopes), 0.75, axis=0)
        weights[:, :-1] = _ridge(moves, np.clip(slopes, -reach, reach))

    rows, _, moves, lengths = _steps(U - centre, offsets, np.arange(count), feasible)
    if not feasible[rows].all():
        weights[:, -1] = _ridge(moves, np.where(feasible[rows], 0.0, -1.0)) * _ODDS_PER_CHANCE / np.median(lengths)
    return Additive(centre, *np.split(weights, 2))


def _steps(U: Floats, offsets: Floats, rows: Ints, eligible: Bools) -> tuple[Ints, Ints, Floats, Floats]:
    """Those of `rows` that differ from their nearest `eligible` neighbour, and those neighbours.

    With them, the direction and the length of each difference in the model's features.
    """
    others = np.flatnonzero(eligible)
    if len(others) < 2:
        return rows[:0], rows[:0], np.empty((0, 2 * U.shape[1])), np.empty(0)
    distances = (U[others] ** 2).sum(axis=1) - 2 * U[rows] @ U[others].T
    distances[rows[:, None] == others] = np.inf
    neighbours = others[distances.argmin(axis=1)]
    here, there = offsets[rows], offsets[neighbours]
    moves = np.hstack([here - there, here**2 - there**2])
    lengths = np.linalg.norm(moves, axis=1)
    moved = lengths > 0
    return rows[moved], neighbours[moved], moves[moved] / lengths[moved, None], lengths[moved]


def _ridge(X: Floats, Y: Floats) -> Floats:
    """In whichever of the two equivalent forms has the smaller matrix."""
    if X.shape[1] <= len(X):
        return np.asarray(np.linalg.solve(X.T @ X + _RIDGE * np.eye(X.shape[1]), X.T @ Y), np.float64)
    return X.T @ np.linalg.solve(X @ X.T + _RIDGE * np.eye(len(X)), Y)


@kernel
def add_change(model: Additive, j: int, old: float, new: float, outputs: Floats) -> None:
    """Add to `outputs` what moving variable `j` from `old` to `new` is expected to change."""
    along, bend = new - old, (new - model.centre[j]) ** 2 - (old - model.centre[j]) ** 2
    for k in range(len(outputs)):
        outputs[k] += model.slope[j, k] * along + model.curvature[j, k] * bend
