"""Sequential quadratic programming for many small problems at once, with a fixed number of steps.

SciPy's solvers take one start at a time, and a call to a model costs little more for thirty designs than for one.
"""

import inspect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell.operators._sparing import sparing_kernel

_SWEEPS = 25


class Program(NamedTuple):
    """Minimise `costs` times the outputs, which must lie from `low` to `high`. Arrays have a row for each start."""

    evaluate: Callable[[Floats], tuple[Floats, Floats]]
    """The outputs, and their gradients as `[start, output, variable]`."""
    costs: Floats
    """They weigh outputs whose gradients have been scaled to the same length."""
    low: Floats
    high: Floats
    limits: Floats
    """For each output, its largest multiplier. So limits that cannot all be met give way, the weakest first."""
    lower: Floats
    upper: Floats
    """The bounds of the variables."""


def descend(program: Program, x: Floats, steps: int, form: Floats | None = None) -> Floats:
    """Where each row of `x` has got to. The curvature of the Lagrangian is learnt by BFGS."""
    values, slopes = program.evaluate(x)
    widths = program.upper - program.lower
    lengths = np.hypot.reduce(np.abs(slopes) * (widths > 0)[:, None, :], axis=2)
    units = np.where(lengths > 1e-100, lengths, 1.0)
    values, slopes, low, high = values / units, slopes / units[:, :, None], program.low / units, program.high / units
    count, d = x.shape
    metric = np.zeros((count, d, d))
    metric[:, np.arange(d), np.arange(d)] = widths / 2
    if form is not None:
        metric = form * np.sqrt(widths[:, :, None] * widths[:, None, :]) / 2
    reach, fresh = np.ones((count, 1)), np.ones(count, dtype=bool)
    for step in range(steps):
        pulls = slopes @ metric
        move = -np.einsum("ij,ijk->ik", program.costs, pulls)
        bounds = program.lower - x, program.upper - x
        multipliers = np.zeros((count, slopes.shape[1] + d))
        _solve(metric, slopes, pulls, low - values, high - values, program.limits, *bounds, move, multipliers)
        weights = program.costs + multipliers[:, :-d]
        new: Floats = np.clip(x + reach * move, program.lower, program.upper)
        if step == steps - 1 and not program.costs.any():
            return new
        new_values, new_slopes = program.evaluate(new)
        new_values, new_slopes = new_values / units, new_slopes / units[:, :, None]
        better = (np.einsum("ij,ij->i", weights, new_values - values) <= 0)[:, None]
        if program.costs.any():
            _learn(metric, new - x, np.einsum("ij,ijk->ik", weights, new_slopes - slopes) * (widths > 0), fresh)
        x, values = np.where(better, new, x), np.where(better, new_values, values)
        slopes, reach = np.where(better[:, :, None], new_slopes, slopes), np.where(better, 1.0, 0.4 * reach)
    return x


def _learn(metric: Floats, moved: Floats, turned: Floats, fresh: np.ndarray) -> None:
    """The BFGS update of the inverse Hessians, in place. Where there is no curvature, steps grow longer."""
    pulled = (metric @ turned[:, :, None])[:, :, 0]
    along, across = np.einsum("ij,ij->i", moved, turned), np.einsum("ij,ij->i", turned, pulled)
    curved = (along > 1e-4 * np.linalg.norm(moved, axis=1) * np.linalg.norm(turned, axis=1)) & (along > 1e-30)
    factor = np.where(curved, np.where(fresh, np.clip(along / np.maximum(across, 1e-300), 1e-6, 1e4), 1.0), 1.5)
    fresh &= ~curved
    metric *= factor[:, None, None]
    rate = curved / np.maximum(along, 1e-30)
    partner = (rate * (1 + rate * factor * across) / 2)[:, None] * moved - (rate * factor)[:, None] * pulled
    metric += np.stack([moved, partner], axis=2) @ np.stack([partner, moved], axis=1)


def _solve_on_lists(*arrays: Floats) -> None:
    """Python reads a list several times as fast as an array."""
    lists = [array.tolist() for array in arrays]
    inspect.unwrap(_solve)(*lists)
    for array, changed in zip(arrays[-2:], lists[-2:], strict=True):
        array[:] = np.reshape(changed, array.shape)


@sparing_kernel(_solve_on_lists)
def _solve(
    metric: Floats,
    slopes: Floats,
    pulls: Floats,
    low: Floats,
    high: Floats,
    limits: Floats,
    lower: Floats,
    upper: Floats,
    moves: Floats,
    multipliers: Floats,
) -> None:
    """Hildreth's method: bends the unconstrained `moves` to one limit after another, and fills in `multipliers`."""
    for start in range(len(moves)):
        move, held, rows = moves[start], multipliers[start], slopes[start]
        k, d = len(rows), len(move)
        own = [0.0] * (k + d)
        for i in range(k):
            for j in range(d):
                own[i] += rows[i][j] * pulls[start][i][j]
        for j in range(d):
            own[k + j] = metric[start][j][j]
        for _ in range(_SWEEPS):
            moved = False
            for i in range(k + d):
                if own[i] <= 1e-100:
                    continue
                value = held[i] * own[i]
                if i < k:
                    least, most, limit, row = low[start][i], high[start][i], limits[i], rows[i]
                    for j in range(d):
                        value += row[j] * move[j]
                else:
                    least, most, limit = lower[start][i - k], upper[start][i - k], np.inf
                    value += move[i - k]
                allowed = least if value < least else value
                wanted = (value - (most if allowed > most else allowed)) / own[i]
                wanted = limit if wanted > limit else -limit if wanted < -limit else wanted
                if wanted != held[i]:
                    change, pull = wanted - held[i], pulls[start][i] if i < k else metric[start][i - k]
                    held[i], moved = wanted, moved or abs(change) * own[i] >= 1e-9
                    for j in range(d):
                        move[j] -= change * pull[j]
            if not moved:
                break
