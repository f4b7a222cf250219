"""MOEA/D's steady-state steps: a population with one member for each weight vector, which mates and competes locally.

A ticket is (subproblem, 1 if the mating pool was the whole population and else 0, free for the method's own use).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.operators._decomposition import LEAST_RAW_WEIGHT, LEAST_WEIGHT
from asktell.operators._jit import kernel
from asktell.operators._random import Stream, below, for_trial, uniform
from asktell.operators._variation import breed, differ, differential, mutate
from asktell.operators._weights import weight_vectors


class Grid(NamedTuple):
    """The subproblems, one row each."""

    directions: Floats
    """The weight vectors, at length 1."""
    inverse_weights: Floats
    neighbours: Ints
    """B(i): the nearest subproblems, itself first."""
    turns: Ints
    """The scattered order in which the subproblems get a child."""
    locality: float
    """Delta: how often the pool is the neighbourhood and not the whole population."""
    replacements: int
    """n_r: the most members that one child replaces."""


class Variation(NamedTuple):
    differential_weight: float
    """F of differential evolution, or 0 for SBX."""
    crossover_rate: float
    crossover_eta: float
    mutation_eta: float


@lru_cache(maxsize=16)
def grid_of(
    n_objectives: int, count: int, neighbours: int, locality: float, replacements: int, scaled: bool = True
) -> Grid:
    weights, rows = weight_vectors(n_objectives, count), np.arange(count)
    nearest = np.empty((count, min(neighbours, count)), np.int64)
    for row in rows:
        # One objective makes all weights equal; the neighbourhoods then form a chain.
        gaps = ((weights - weights[row]) ** 2).sum(axis=1).round(12) if n_objectives > 1 else abs(rows - row)
        nearest[row] = np.argsort(gaps, kind="stable")[:neighbours]
    stride = next(step for step in range(round(0.618 * count), count) if math.gcd(step, count) == 1)
    directions = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    inverse = 1.0 / np.maximum(weights, LEAST_WEIGHT if scaled else LEAST_RAW_WEIGHT)
    return Grid(directions, inverse, nearest, rows * stride % count, float(locality), replacements)


def seat(scaled: Floats, best_first: Ints, grid: Grid) -> Ints:
    """A row of `scaled` for each subproblem. Better rows choose first, and too few rows are used more than once."""
    rows = np.full(len(grid.turns), -1)
    for row in np.resize(best_first, len(rows)):
        along = (grid.directions * scaled[row]).sum(axis=1)
        rows[np.argmax(np.where(rows < 0, along, -np.inf))] = row
    return rows


@kernel
def _two_of(rng: Stream, neighbours: Ints, subproblem: int, wide: bool) -> tuple[int, int]:
    """Two different members of the pool."""
    count = len(neighbours) if wide else neighbours.shape[1]
    a, b = below(rng, count), below(rng, count - 1)
    b += b >= a
    return (a, b) if wide else (neighbours[subproblem, a], neighbours[subproblem, b])


@kernel
def children(
    parents: Floats,
    rank: Ints,
    grid: Grid,
    seed: int,
    trials: Ints,
    attempt: int,
    levels: Ints,
    unordered: Bools,
    variation: Variation,
) -> tuple[Floats, Ints]:
    """A design and a ticket for each trial. Unless `rank` is empty, parents win a binary tournament on it."""
    U, tickets = np.empty((len(trials), len(levels))), np.zeros((len(trials), 3), np.int64)
    weight, rate, crossover_eta, mutation_eta = variation
    for row in range(len(trials)):
        rng, child = for_trial(seed, trials[row], attempt), U[row]
        subproblem, wide = grid.turns[trials[row] % len(parents)], uniform(rng) >= grid.locality
        tickets[row, 0], tickets[row, 1] = subproblem, wide
        a, b = _two_of(rng, grid.neighbours, subproblem, wide)
        if len(rank):
            c, d = _two_of(rng, grid.neighbours, subproblem, wide)
            a, b = a if rank[a] <= rank[b] else b, c if rank[c] <= rank[d] else d
        if weight > 0.0:
            differential(rng, parents[subproblem], parents[a], parents[b], levels, unordered, weight, rate, child)
            mutate(rng, child, levels, unordered, mutation_eta)
            differ(rng, child, parents[subproblem], levels, unordered, mutation_eta)
        else:
            breed(rng, parents[a], parents[b], levels, unordered, rate, crossover_eta, mutation_eta, child)
    return U, tickets


@kernel
def rivals(rng: Stream, grid: Grid, subproblem: int, wide: int, scaled: Floats) -> Ints:
    """The pool in which a result competes. One without a ticket goes to the subproblem in its direction."""
    count = len(grid.turns)
    if not 0 <= subproblem < count:
        subproblem, wide, longest = 0, uniform(rng) >= grid.locality, -np.inf
        for k in range(count):
            along = 0.0
            for j in range(len(scaled)):
                along += scaled[j] * grid.directions[k, j]
            if along > longest:
                subproblem, longest = k, along
        wide |= len(scaled) == 1  # one objective gives no direction
    return grid.turns if wide == 1 else grid.neighbours[subproblem]


@kernel
def replace(
    rng: Stream,
    population: tuple[Ints, Floats, Floats, Floats],
    beaten: Ints,
    limit: int,
    newcomers: tuple[Ints, Floats, Floats, Floats],
    row: int,
) -> None:
    """Put a newcomer in the place of up to `limit` of the `beaten`: the same as meeting the pool in random order."""
    ids, U, F, cv = population
    new_ids, new_U, new_F, new_cv = newcomers
    for taken in range(min(limit, len(beaten))):
        pick = taken + below(rng, len(beaten) - taken)
        k, beaten[pick] = beaten[pick], beaten[taken]
        ids[k], cv[k] = new_ids[row], new_cv[row]
        for j in range(U.shape[1]):
            U[k, j] = new_U[row, j]
        for j in range(F.shape[1]):
            F[k, j] = new_F[row, j]
