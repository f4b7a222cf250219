"""How `Coevolution` makes a design: from which population, by which move, and whether a model screens it.

Crossover suits variables that act independently, and differential steps those that must change together. A step in few
variables suits many local optima. Scaling all variables towards a bound suits sizing problems, and the guided move, in
a few variables that the screening models pick, suits problems with many.
"""

import math
from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto.coevolution._credit import advance
from asktell.operators._decomposition import squared_distance
from asktell.operators._jit import kernel
from asktell.operators._random import Stream, below, for_trial, normal, uniform
from asktell.operators._variation import differ, differential, mutate, mutate_variable, sbx, snap
from asktell.surrogates._additive import Additive, add_change

CROSS_NEAR, CROSS_ANY, STEP_NEAR, STEP_TOWARDS, STEP_FEW, MUTATE, SCALE, GUIDED = range(8)
N_MOVES = 8

_ETA = 20.0
_CANDIDATES = 12
_FROM_THE_ENDS, _END_DRAWS = 0.25, 100  # only its ends can extend a front, and they are few among the members
_REDRAWN = 0.2  # the share of mutations that draw a value afresh, and so leave even a wide basin


class Parents(NamedTuple):
    """The populations one after another, all of one size, the feasible one first."""

    U: Floats
    scaled: Floats
    size: int
    levels: Ints
    unordered: Bools


@kernel
def _pick(rng: Stream, shares: Floats) -> int:
    left = uniform(rng)
    for option in range(len(shares) - 1):
        left -= shares[option]
        if left < 0:
            return option
    return len(shares) - 1


@kernel
def _base(rng: Stream, parents: Parents, start: int) -> int:
    """A member of the population at `start`: any one, or one of the best in a random objective."""
    base = start + below(rng, parents.size)
    if uniform(rng) < _FROM_THE_ENDS:
        k = below(rng, parents.scaled.shape[1])
        for _ in range(_END_DRAWS):
            other = start + below(rng, parents.size)
            if parents.scaled[other, k] < parents.scaled[base, k]:
                base = other
    return base


@kernel
def _neighbour(rng: Stream, parents: Parents, base: int, start: int, unlike: int) -> int:
    """The nearest in objectives of a few members of the population at `start`."""
    best, least = start + below(rng, parents.size), np.inf
    for _ in range(10):
        other = start + below(rng, parents.size)
        distance = squared_distance(parents.scaled, base, other)
        if 0 < distance < least and other != unlike:
            best, least = other, distance
    return best


@kernel
def _guided(rng: Stream, parents: Parents, model: Additive, child: Floats) -> None:
    """Change a few variables, each time the one of a few tries that the model likes best for a random trade-off."""
    n, m = len(child), parents.scaled.shape[1]
    taste, change = np.empty(m + 1), np.empty(m + 1)
    for k in range(m):
        taste[k] = -math.log(uniform(rng))
    taste[m] = -0.1 * uniform(rng) ** 3
    eta = _ETA * 8.0 ** (2 * uniform(rng) - 1)
    for _ in range(int((1 + n / 3) ** uniform(rng))):
        best, best_value, least = 0, child[0], np.inf
        for _ in range(_CANDIDATES):
            j = below(rng, n)
            value = mutate_variable(rng, child[j], parents.levels[j], parents.unordered[j], eta)
            for k in range(m + 1):
                change[k] = 0.0
            add_change(model, j, child[j], value, change)
            loss = 0.0
            for k in range(m + 1):
                loss += taste[k] * change[k]
            if loss < least:
                best, best_value, least = j, value, loss
        child[best] = best_value


@kernel
def _step(rng: Stream, parents: Parents, base: int, move: int, child: Floats) -> None:
    """The three moves of differential evolution."""
    U, size = parents.U, parents.size
    start, weight, rate = base - base % size, 0.3 + 0.6 * uniform(rng), 1.0
    if move == STEP_NEAR:
        plus = _neighbour(rng, parents, base, start, base)
        minus = _neighbour(rng, parents, base, start, plus)
    elif move == STEP_TOWARDS:  # to, beyond or away from a neighbour in any of the populations
        plus, minus = _neighbour(rng, parents, base, size * below(rng, len(U) // size), base), base
        weight = normal(rng)
    else:
        plus, minus, rate, weight = start + below(rng, size), start + below(rng, size), 0.1, min(1.0, 2 * weight)
    differential(rng, U[base], U[plus], U[minus], parents.levels, parents.unordered, weight, rate, child)


@kernel
def _scale(rng: Stream, levels: Ints, unordered: Bools, child: Floats) -> None:
    """Move all variables the same share of the way to their lower, or upper, bounds: lighter or sturdier throughout."""
    share, bound = 0.5 * uniform(rng), 1.0 if uniform(rng) < 0.5 else 0.0
    for j in range(len(child)):
        if not unordered[j]:
            dither = (uniform(rng) - 0.5) / levels[j] if levels[j] else 0.0
            child[j] = snap(child[j] + share * (bound - child[j]) + dither, levels[j])


@kernel
def _vary(rng: Stream, parents: Parents, model: Additive, base: int, move: int, child: Floats) -> None:
    U, levels, unordered = parents.U, parents.levels, parents.unordered
    eta = _ETA * 10.0 ** (2 * uniform(rng) - 1)
    for j in range(len(child)):
        child[j] = U[base, j]
    if move == CROSS_NEAR:
        mate = _neighbour(rng, parents, base, base - base % parents.size, base)
        sbx(rng, U[base], U[mate], levels, unordered, _ETA, child)
    elif move == CROSS_ANY:
        sbx(rng, U[base], U[below(rng, len(U))], levels, unordered, _ETA, child)
    elif move == SCALE:
        _scale(rng, levels, unordered, child)
    elif move == GUIDED:
        _guided(rng, parents, model, child)
    elif move != MUTATE:
        _step(rng, parents, base, move, child)
    elif uniform(rng) < _REDRAWN:
        j = below(rng, len(child))
        child[j] = snap(uniform(rng), levels[j])
    if move not in (MUTATE, GUIDED) and uniform(rng) < 0.5:
        mutate(rng, child, levels, unordered, eta)
    differ(rng, child, U[base], levels, unordered, eta)  # which is all there is to most draws of MUTATE


@kernel
def _promise(parents: Parents, model: Additive, base: int, child: Floats, outputs: Floats) -> float:
    """The expected advance on the parent's population, discounted by the risk of leaving the feasible region."""
    m, start = len(outputs) - 1, base - base % parents.size
    for k in range(m):
        outputs[k] = parents.scaled[base, k]
    outputs[m] = 1.0
    for j in range(len(child)):
        if child[j] != parents.U[base, j]:
            add_change(model, j, parents.U[base, j], child[j], outputs)
    gain = advance(outputs[:m], parents.scaled[start : start + parents.size])
    chance = 1.0 / (1.0 + math.exp(-outputs[m])) if start != parents.size else 1.0
    return gain * chance if gain > 0 else gain / max(chance, 1e-9)


@kernel
def offspring(
    parents: Parents, model: Additive, shares: Floats, seed: int, trials: Ints, attempt: int
) -> tuple[Floats, Ints]:
    """Designs, and as their tickets the population, the move and whether it was screened, drawn by `shares`."""
    n = parents.U.shape[1]
    U, tickets = np.empty((len(trials), n)), np.empty((len(trials), 3), np.int64)
    candidate, outputs = np.empty(n), np.empty(parents.scaled.shape[1] + 1)
    for row in range(len(trials)):
        rng = for_trial(seed, trials[row], attempt)
        for choice in range(3):
            tickets[row, choice] = _pick(rng, shares[choice])
        source, move, screened = tickets[row, 0], tickets[row, 1], tickets[row, 2]
        base, most = _base(rng, parents, source * parents.size), -np.inf
        for tried in range(_CANDIDATES if screened else 1):
            _vary(rng, parents, model, base, move, candidate)
            promise = _promise(parents, model, base, candidate, outputs) if screened else 0.0
            if tried == 0 or promise > most:
                most = promise
                for j in range(n):
                    U[row, j] = candidate[j]
    return U, tickets


@kernel
def first_designs(seed: int, trials: Ints, attempt: int, levels: Ints, unordered: Bools) -> Floats:
    """Uniform designs, of which every other one leans to low or to high values throughout.

    With many variables, uniform designs are all middling on average, and none is light, or sturdy, as a whole.
    """
    U = np.empty((len(trials), len(levels)))
    for row in range(len(trials)):
        rng = for_trial(seed, trials[row], attempt)
        power, flip = 1.0 + 4.0 * uniform(rng) * (trials[row] % 2), uniform(rng) < 0.5
        for j in range(len(levels)):
            value = uniform(rng) ** (1.0 if unordered[j] else power)
            U[row, j] = snap(1.0 - value if flip else value, levels[j])
    return U
