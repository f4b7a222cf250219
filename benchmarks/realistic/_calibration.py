"""Finds a problem's best known front, without asktell, and fixes its ideal and reference points.

This search knows more than any method: the margins behind a verdict, the values without noise, and COCO's optima.
"""

import contextlib
from dataclasses import replace

import moocore
import numpy as np
from scipy.optimize import minimize

from benchmarks.realistic import _peers
from benchmarks.realistic._judge import BudgetSpent, Judge
from benchmarks.realistic._scoring import Scale

_SAMPLE = 10_000
_EVOLUTION = 4000
_DIRECTIONS = 10
_GENERATIONS, _OFFSPRING = 20, 500
_BEYOND_NADIR = 0.1
_SAFETY = 1e-6  # SLSQP ends on a limit, as often beyond it as within


class _Archive:
    """The designs in the unit box that passed, pruned to their front when it is read."""

    def __init__(self, task):
        self.task, self._judge, self._U, self._F = task, Judge(task, 1, 0), [], []

    def evaluate(self, u):
        self._judge.count = 0
        told = self._judge(self.task.from_unit(u))
        if told.passed:
            self._U.append(np.clip(u, 0, 1))
            self._F.append(told.F)
        return told

    def front(self):
        U, F = np.array(self._U), np.array(self._F)
        rows = moocore.is_nondominated(F) if F.shape[1] > 1 else [F.argmin()]
        self._U, self._F = list(U[rows]), list(F[rows])
        return U[rows], F[rows]


def _descend(archive, start, corner, weights, sizes, iterations=60):
    """SLSQP in the real variables, on the greatest of the weighted distances from `corner`."""
    task = archive.task
    free = [position for position in range(len(start)) if position not in task.levels]
    known = {}

    def outputs(z):
        if (key := z[:-1].tobytes()) not in known:
            u = start.copy()
            u[free] = z[:-1]
            told = archive.evaluate(u)
            if told.crashed:
                known[key] = np.full(len(weights), 1e3), np.full(len(sizes) + len(task.tolerances), 1e3)
            else:
                below = (-told.G[task.n_inequalities :] - task.tolerances) / sizes[task.n_inequalities :]
                above = (told.G - np.r_[np.zeros(task.n_inequalities), task.tolerances]) / sizes
                known[key] = weights * (told.F - corner), np.r_[above, below] + _SAFETY
        return known[key]

    def slack(z):
        distances, margins = outputs(z)
        return np.r_[z[-1] - distances - 1e-4 * distances.sum(), -margins]

    z = np.r_[start[free], 0.0]
    z[-1] = outputs(z)[0].max()
    bounds, last = [(0, 1)] * len(free) + [(None, None)], np.eye(len(z))[-1]
    limits, options = {"type": "ineq", "fun": slack}, {"maxiter": iterations, "ftol": 1e-6}
    minimize(lambda z: z[-1], z, jac=lambda z: last, bounds=bounds, constraints=limits, options=options)


def _sweep(archive, sizes, generator):
    """Descends to each end of the front, and then in directions between them."""
    n = archive.task.n_objectives
    for end in [*np.eye(n)] * 2:
        U, F = archive.front()
        spread = np.ptp(F, axis=0) + 0.01 * np.abs(F).mean(axis=0)
        corner = F.min(axis=0) + 1e5 * spread * (1 - end)  # so far off that the other objectives only break ties
        _descend(archive, U[(F @ end).argmin()], corner, (end + 1e-4) / spread, sizes, iterations=300)
    between = np.linspace([0, 1], [1, 0], _DIRECTIONS + 2)[1:-1] if n == 2 else generator.dirichlet([1] * n, 20)
    for direction in between:
        U, F = archive.front()
        corner, weights = F.min(axis=0), direction / np.ptp(F, axis=0)
        _descend(archive, U[((F - corner) * weights).max(axis=1).argmin()], corner, weights, sizes)


def _vary_levels(archive, sizes, generator):
    """Descends from designs of the front with one or two discrete variables drawn afresh."""
    discrete = list(archive.task.levels)
    for _ in range(100 if discrete else 0):
        U, F = archive.front()
        corner, weights = F.min(axis=0), generator.dirichlet([0.7] * F.shape[1]) / np.ptp(F, axis=0)
        start = U[((F - corner) * weights).max(axis=1).argmin()].copy()
        start[generator.choice(discrete, 2)] = generator.random(2)
        _descend(archive, start, corner, weights, sizes)


def _fill(archive, generator):
    """Tries designs between and around neighbours on the front."""
    for _ in range(_GENERATIONS):
        U, F = archive.front()
        points = (F - F.min(axis=0)) / np.ptp(F, axis=0)
        # Parents are chosen by direction, so that crowded parts get no more than their share.
        targets = generator.dirichlet([1] * F.shape[1], (_OFFSPRING, 1))
        _, spaced = np.unique(np.round(points * generator.uniform(10, 300)), axis=0, return_index=True)
        rivals = np.resize(generator.permutation(spaced)[:300], max(min(len(spaced), 300), 2))
        first, second = U[rivals[np.argsort((points[rivals] / targets).max(axis=2))[:, :2].T]]
        children = first + generator.uniform(-0.3, 1.3, (_OFFSPRING, 1)) * (second - first)
        moved = generator.random(children.shape) < generator.uniform(-1, 1, (_OFFSPRING, 1))
        steps = 10 ** generator.uniform(-3.5, -0.3, (_OFFSPRING, 1)) * generator.standard_normal(children.shape)
        for u in children + moved * steps:
            archive.evaluate(u)


def calibrate(task, scale=None):
    """The task's scale. One that it already has keeps its points, and only its best value may rise."""
    task, generator = replace(task, feedback="margins", noise=0.0), np.random.default_rng(0)
    sample, evolution, archive = Judge(task, _SAMPLE, 0), Judge(task, _EVOLUTION, 0), _Archive(task)
    told = [sample(task.from_unit(u)) for u in generator.random((_SAMPLE, len(task.variables)))]
    shares = {"passes": float(sample.passed.mean()), "crashes": float(np.mean([each.crashed for each in told]))}
    if task.n_objectives == 1:
        best = float(task.simulate(task.optima()[0])[0][0])
        reference = best + float(np.nanmedian(np.abs(sample.true_F - best)))
        return scale or Scale([best], [reference], best, "COCO's optimum", **shares)

    with contextlib.suppress(BudgetSpent):
        _peers.pymoo("nsga2", evolution, 0)
    for x in [*task.optima(), *sample.X[sample.front_rows()], *evolution.X[evolution.front_rows()]]:
        archive.evaluate(task.to_unit(x))
    sizes = np.median([np.abs(each.G) for each in told if not each.crashed], axis=0) + 1e-12
    weights = 1 / np.nanstd(sample.true_F, axis=0)
    starts = 80 if task.levels else 1 + 60 // len(task.variables)  # a descent keeps the discrete values of its start
    for u in generator.random((starts, len(task.variables))):
        direction = generator.dirichlet([1] * task.n_objectives)
        _descend(archive, u, np.nanmin(sample.true_F, axis=0), direction * weights, sizes)
    for _ in range(2):
        _sweep(archive, sizes, generator)
        _vary_levels(archive, sizes, generator)
        _fill(archive, generator)

    _, F = archive.front()
    # A design that is best in one objective by a hair may be very bad in another, and would stretch the scale.
    cells = np.round((F - F.min(axis=0)) / np.ptp(F, axis=0), 3)
    ideal, nadir = F.min(axis=0), F[moocore.is_nondominated(cells)].max(axis=0)
    ends = ([float(f"{number:.7g}") for number in point] for point in (ideal, nadir + _BEYOND_NADIR * (nadir - ideal)))
    scale = scale or Scale(*ends, 0.0, "", **shares)
    scale.raise_to(scale.value(F), f"the reference search, {len(F):,} designs")
    return scale
