"""Liu and Li's crossover and mutation, whose heavy-tailed steps shrink as the budget is spent. M2M uses them."""

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.operators._jit import kernel
from asktell.operators._random import Stream, below, for_trial, uniform
from asktell.operators._variation import differ, mutate_variable, snap

_ETA = 20.0  # of polynomial mutation, which stands in for discrete variables: shrinking steps would freeze them


@kernel
def _step(rng: Stream, heat: float) -> float:
    return (2.0 * uniform(rng) - 1.0) * (1.0 - float(uniform(rng) ** -heat))


@kernel
def annealed_children(
    parents: Floats,
    group: Ints,
    bounds: Ints,
    locality: float,
    progress: float,
    seed: int,
    trials: Ints,
    attempt: int,
    levels: Ints,
    unordered: Bools,
) -> Floats:
    """The parents take turns. With probability `locality` the mate is of the parent's own `group` k, which is the rows
    from `bounds[k]` to `bounds[k + 1]`."""
    U, heat = np.empty((len(trials), len(levels))), max(1.0 - progress, 1e-3) ** 0.7
    for row in range(len(trials)):
        rng, own = for_trial(seed, trials[row], attempt), trials[row] % len(parents)
        start, stop = (bounds[group[own]], bounds[group[own] + 1]) if uniform(rng) < locality else (0, len(parents))
        x, y, step = parents[own], parents[start + below(rng, stop - start)], _step(rng, heat)
        for j in range(len(levels)):
            value = x[j] + step * (x[j] - y[j])
            if unordered[j]:
                value = y[j] if uniform(rng) < min(abs(step), 0.5) else x[j]
            elif levels[j]:  # rounding at random lets a step of less than one level count
                value += (uniform(rng) - 0.5) / levels[j]
            if uniform(rng) * len(levels) < 1.0:
                if levels[j]:
                    value = mutate_variable(rng, snap(value, levels[j]), levels[j], unordered[j], _ETA)
                else:
                    value += 0.25 * _step(rng, heat)
            if value < 0.0:
                value = 0.5 * uniform(rng) * x[j]
            elif value > 1.0:
                value = 1.0 - 0.5 * uniform(rng) * (1.0 - x[j])
            U[row, j] = snap(value, levels[j])
        differ(rng, U[row], x, levels, unordered, _ETA)
    return U
