"""CMA-ES with restarts: the move that learns how variables must change together.

It follows Hansen's tutorial (arXiv:1604.00772), with active updates. One run goes on at a time, after one trade-off of
the objectives. Runs from the front alternate with runs from anywhere, whose populations grow.
"""

import math
from dataclasses import dataclass

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Members
from asktell.algorithms.auto._archive import Archive
from asktell.algorithms.auto._trade_off import TradeOff
from asktell.problem._space import Space

_MOST_VARIABLES = 128  # a run varies so many at most, since its cost grows with their cube
_MOST_DOUBLINGS = 5
_HOPELESS = 0.02  # a run ends when its samples differ by this share of what they lag behind the front


@dataclass
class Run:
    number: int
    base: Floats
    """Gives the variables that the run does not vary."""
    variables: Ints
    trade_off: TradeOff
    size: int
    mean: Floats
    sigma: float
    covariance: Floats
    root: Floats
    inverse_root: Floats
    path: Floats
    sigma_path: Floats
    samples: Members
    """Its results since the last update."""
    from_the_front: bool = False
    polished: int = -1
    """The result from which the latest run from the front could get no further."""
    far_runs: int = 0
    updates: int = 0
    best_cv: float = math.inf
    best_value: float = math.inf
    improved: int = 0
    """The update at which those last fell."""

    @classmethod
    def none(cls, space: Space) -> "Run":
        row, square = np.empty(0), np.empty((0, 0))
        return cls(
            -1,
            row,
            np.empty(0, np.int64),
            TradeOff.none(),
            0,
            row,
            0.0,
            square,
            square,
            square,
            row,
            row,
            Members.empty(space),
        )

    def sample(self, space: Space, rng: np.random.Generator) -> Floats:
        design = self.base.copy()
        design[self.variables] = self.mean + self.sigma * self.root @ rng.standard_normal(len(self.mean))
        # Steps shorter than a level would never change a discrete variable, and choices take no steps at all.
        if (levels := space.levels[j := rng.integers(len(design))]) > 1 and rng.random() < 0.3:
            design[j] = rng.random() if space.unordered[j] else design[j] + rng.choice([-1, 1]) / levels
        return design


def advanced(run: Run, own: Members, archive: Archive, space: Space, rng: np.random.Generator) -> Run:
    """`run` after its `own` new results, or the next one if it has stalled."""
    if run.number < 0:
        return _restarted(run, archive, space, rng)
    run.samples = run.samples.join(own)
    if run.samples.size < run.size:
        return run
    samples, run.samples = run.samples, Members.empty(space)
    leader = run.trade_off.leader(archive)
    lead = (float(leader.cv[0]), float(run.trade_off(leader.F)[0]))
    values = run.trade_off(samples.F)
    order = np.lexsort((values, samples.cv))
    best, middle = order[0], order[len(order) // 2]
    found = (float(samples.cv[best]), float(values[best]))
    U, precision = samples.U[order], 1e-9 if space.n_objectives == 1 else 1e-4
    if run.from_the_front and lead < min(found, (run.best_cv, run.best_value)):  # another method has got ahead
        U, found = np.vstack([leader.U, U]), lead
    if found < (run.best_cv, run.best_value):
        if found < (run.best_cv, run.best_value - precision):
            run.improved = run.updates
        (run.best_cv, run.best_value), run.base = found, U[0].copy()
    _update(run, U[:, run.variables])

    level = samples.cv[best] == samples.cv[middle] and values[middle] < np.inf
    settled = level and values[middle] - values[best] <= max(precision, _HOPELESS * (run.best_value - lead[1]))
    stalled = run.updates - run.improved > 10 + 30 * len(run.mean) / run.size
    collapsed = not 1e-10 < run.sigma * np.abs(run.root).max() < 10
    return _restarted(run, archive, space, rng) if (settled and run.updates > 5) or stalled or collapsed else run


def _restarted(last: Run, archive: Archive, space: Space, rng: np.random.Generator) -> Run:
    ordered = np.flatnonzero(~space.unordered & (space.levels != 1))
    if not len(ordered) or not (archive.F[archive.leading, 0] < np.inf).any():
        return Run.none(space)
    variables = np.sort(rng.permutation(ordered)[:_MOST_VARIABLES])
    d, m, number = len(variables), space.n_objectives, last.number + 1
    identity, zeros = np.eye(d), np.zeros(d)
    run = Run(
        number, zeros, variables, TradeOff.drawn(archive, rng), 4 + int(3 * math.log(d)),
        zeros, 0.25, identity, identity, identity, zeros, zeros, Members.empty(space),
    )  # fmt: skip
    leader = run.trade_off.leader(archive)
    run.base, run.polished = leader.U[0], int(leader.ids[0]) if last.from_the_front else last.polished
    run.from_the_front = not last.from_the_front and int(leader.ids[0]) != run.polished
    run.far_runs = last.far_runs + (not run.from_the_front)
    if run.from_the_front:
        run.mean, run.sigma = run.base[variables], 0.1 * 10 ** -rng.random()
        if np.array_equal(variables, last.variables):  # how variables go together seldom changes from basin to basin
            _set_covariance(run, last.covariance / np.trace(last.covariance) * d + 1e-4 * identity)
    else:
        run.mean = rng.uniform(0.2, 0.8, d)
        run.size <<= min(run.far_runs, _MOST_DOUBLINGS if m == 1 else 2)
    return run


def _update(run: Run, ranked: Floats) -> None:
    """Equations 41 to 58 of the tutorial, for however many designs there are, best first."""
    count, d = ranked.shape
    raw = math.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
    good, bad = np.maximum(raw, 0.0), np.minimum(raw, 0.0)
    good, bad = good / good.sum(), bad / -bad.sum()
    mu, mu_bad = 1 / np.square(good).sum(), 1 / np.square(bad).sum()
    c_sigma, c_path = (mu + 2) / (d + mu + 5), (4 + mu / d) / (d + 4 + 2 * mu / d)
    damping = 1 + 2 * max(0.0, math.sqrt((mu - 1) / (d + 1)) - 1) + c_sigma
    c_one = 2 / ((d + 1.3) ** 2 + mu)
    c_mu = min(1 - c_one, 2 * (0.25 + mu - 2 + 1 / mu) / ((d + 2) ** 2 + mu))
    bad *= min(1 + c_one / c_mu, 1 + 2 * mu_bad / (mu + 2), (1 - c_one - c_mu) / (d * c_mu))

    # Designs were clipped, rounded, drawn long ago or by another method, so no step counts as longer than a likely one.
    steps = (ranked - run.mean) / run.sigma
    lengths = np.maximum(np.linalg.norm(steps @ run.inverse_root, axis=1), 1e-12)
    shortened = np.minimum(lengths, math.sqrt(d) + 2 * d / (d + 2))
    steps *= (shortened / lengths)[:, None]
    shift = good @ steps
    run.mean, run.updates = run.mean + run.sigma * shift, run.updates + 1

    run.sigma_path = (1 - c_sigma) * run.sigma_path + math.sqrt(c_sigma * (2 - c_sigma) * mu) * shift @ run.inverse_root
    excess = float(np.linalg.norm(run.sigma_path)) / (math.sqrt(d) * (1 - 1 / (4 * d) + 1 / (21 * d * d)))
    steady = excess / math.sqrt(1 - (1 - c_sigma) ** (2 * run.updates)) < 1.4 + 2 / (d + 1)
    run.path = (1 - c_path) * run.path + steady * math.sqrt(c_path * (2 - c_path) * mu) * shift
    kept = 1 + c_one * (not steady) * c_path * (2 - c_path) - c_one - c_mu * (1 + bad.sum())
    learnt = (steps.T * (good + bad * d / shortened**2)) @ steps
    _set_covariance(run, kept * run.covariance + c_one * np.outer(run.path, run.path) + c_mu * learnt)
    run.sigma *= math.exp(min(c_sigma / damping * (excess - 1), 1.0))


def _set_covariance(run: Run, covariance: Floats) -> None:
    variances, axes = np.linalg.eigh(covariance)
    lengths = np.sqrt(np.maximum(variances, 1e-14 * variances[-1]))
    run.covariance, run.root, run.inverse_root = covariance, (axes * lengths) @ axes.T, (axes / lengths) @ axes.T
