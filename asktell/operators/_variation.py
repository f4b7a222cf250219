"""Makes new designs in the unit box, in the way that suits each kind of variable.

`levels` and `unordered` are those of `Space`. Real, integer and ordinal variables move by distance, and the discrete
ones are then put on their nearest level; a choice has no distance, so it is inherited or drawn afresh.
"""

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.operators._jit import kernel
from asktell.operators._random import Stream, below, first_uniforms, for_trial, uniform
from asktell.operators._sparing import sparing_kernel


@kernel
def snap(value: float, levels: int) -> float:
    """`value` inside the box, and on the middle of its level if the variable is discrete."""
    value = min(max(value, 0.0), 1.0)
    return (min(int(value * levels), levels - 1) + 0.5) / levels if levels else value


@kernel
def sample(rng: Stream, levels: Ints, child: Floats) -> None:
    for j in range(len(child)):
        child[j] = snap(uniform(rng), levels[j])


def _plain_designs(seed: int, trials: Ints, attempt: int, levels: Ints) -> Floats:
    U = first_uniforms(seed, trials, attempt, len(levels))
    return np.where(levels > 0, (np.minimum(np.floor(U * levels), levels - 1) + 0.5) / levels, U)


@sparing_kernel(_plain_designs)
def sample_designs(seed: int, trials: Ints, attempt: int, levels: Ints) -> Floats:
    """One uniform design for each trial."""
    U = np.empty((len(trials), len(levels)))
    for row in range(len(trials)):
        sample(for_trial(seed, trials[row], attempt), levels, U[row])
    return U


@kernel
def sbx(rng: Stream, first: Floats, second: Floats, levels: Ints, unordered: Bools, eta: float, child: Floats) -> None:
    """One child of Deb's bounded simulated binary crossover; half of the variables stay those of `first`."""
    for j in range(len(child)):
        child[j] = first[j]
        draw = uniform(rng)  # its halves decide whether to cross, and their halves on which side
        if draw >= 0.5:
            continue
        low, high = min(first[j], second[j]), max(first[j], second[j])
        if unordered[j] or high - low < 1e-14:
            child[j] = second[j]
            continue
        side = -1.0 if draw < 0.25 else 1.0
        room = low if side < 0 else 1.0 - high
        reach = 1.0 + 2.0 * room / (high - low)
        # Far from the bound the power is below rounding, and skipping it halves the cost.
        alpha = 2.0 if eta >= 15.0 and reach > 12.0 else 2.0 - reach ** -(eta + 1.0)
        u = uniform(rng) * alpha
        spread = (u if u <= 1.0 else 1.0 / (2.0 - u)) ** (1.0 / (eta + 1.0))
        child[j] = snap(0.5 * (low + high + side * spread * (high - low)), levels[j])


@kernel
def mutate_variable(rng: Stream, value: float, levels: int, unordered: bool, eta: float) -> float:
    """Deb's bounded polynomial mutation. A discrete variable always changes its level."""
    if levels == 1:
        return value
    if unordered:
        return ((int(value * levels) + 1 + below(rng, levels - 1)) % levels + 0.5) / levels
    u = uniform(rng)
    side = -1.0 if u < 0.5 else 1.0
    u, far_side = (u, 1.0 - value) if side < 0 else (1.0 - u, value)
    step = 1.0 - (2.0 * u + (1.0 - 2.0 * u) * far_side ** (eta + 1.0)) ** (1.0 / (eta + 1.0))
    moved = snap(value + side * step, levels)
    if levels and abs(moved - value) < 0.5 / levels:
        neighbour = value + side / levels
        return snap(neighbour if 0.0 < neighbour < 1.0 else value - side / levels, levels)
    return moved


@kernel
def mutate(rng: Stream, child: Floats, levels: Ints, unordered: Bools, eta: float) -> None:
    """Mutate each of the n variables with probability 1/n."""
    rate = 1.0 / len(child)
    for j in range(len(child)):
        if uniform(rng) < rate:
            child[j] = mutate_variable(rng, child[j], levels[j], unordered[j], eta)


@kernel
def differ(rng: Stream, child: Floats, parent: Floats, levels: Ints, unordered: Bools, eta: float) -> None:
    """Mutate one variable if `child` is a copy of `parent`, which the study would only send back."""
    for j in range(len(child)):
        if child[j] != parent[j]:
            return
    j = below(rng, len(child))
    child[j] = mutate_variable(rng, child[j], levels[j], unordered[j], eta)


@kernel
def breed(
    rng: Stream,
    first: Floats,
    second: Floats,
    levels: Ints,
    unordered: Bools,
    crossover_rate: float,
    crossover_eta: float,
    mutation_eta: float,
    child: Floats,
) -> None:
    """The usual genetic step: SBX with probability `crossover_rate`, then polynomial mutation."""
    sbx(rng, first, second if uniform(rng) < crossover_rate else first, levels, unordered, crossover_eta, child)
    mutate(rng, child, levels, unordered, mutation_eta)
    differ(rng, child, first, levels, unordered, mutation_eta)


@kernel
def differential(
    rng: Stream,
    base: Floats,
    plus: Floats,
    minus: Floats,
    levels: Ints,
    unordered: Bools,
    weight: float,
    crossover_rate: float,
    child: Floats,
) -> None:
    """Differential evolution: `base + weight * (plus - minus)`, clipped, with binomial crossover against `base`."""
    always = below(rng, len(child))
    for j in range(len(child)):
        child[j] = base[j]
        if plus[j] == minus[j] or (crossover_rate < 1.0 and j != always and uniform(rng) >= crossover_rate):
            continue
        if unordered[j]:
            child[j] = plus[j] if uniform(rng) < weight else base[j]
            continue
        # Rounding at random lets a step of less than one level count in proportion to its size.
        dither = (uniform(rng) - 0.5) / levels[j] if levels[j] else 0.0
        child[j] = snap(base[j] + weight * (plus[j] - minus[j]) + dither, levels[j])
