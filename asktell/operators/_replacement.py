"""MOEA/D's update under the Tchebycheff function. Its constrained variants differ only in their `Rule`."""

import math
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._jit import kernel
from asktell.operators._random import for_result, uniform
from asktell.operators._subproblems import Grid, replace, rivals


class Rule(NamedTuple):
    """When a child replaces a member. The defaults are Deb's constrained dominance, with ties decided by objectives."""

    epsilon: float = 0.0
    """Violations up to this count as none. Infinity ignores the constraints."""
    leniency: float = 0.0
    """How often the objectives decide although the violations differ (stochastic ranking)."""
    angle: float = math.pi / 2
    """Violations are compared only between designs within this angle of each other (ACDP's theta)."""
    feasible_share: float = 0.0
    """How often the objectives decide beyond that angle; otherwise the member stays (ACDP's p_f)."""
    ideal_within: float = math.inf
    """Only results with at most this violation move the ideal point."""


@kernel
def compete(
    population: tuple[Ints, Floats, Floats, Floats],
    ideal: Floats,
    span: Floats,
    grid: Grid,
    rule: Rule,
    newcomers: tuple[Ints, Floats, Floats, Floats],
    tickets: Ints,
    seed: int,
    first: int,
) -> None:
    """Let each newcomer in turn lower `ideal` and replace members of `population`, both in place."""
    F, cv, new_F, new_cv, inverse_weights = population[2], population[3], newcomers[2], newcomers[3], grid[1]
    child, beaten, shrink = np.empty(len(ideal)), np.empty(len(cv), np.int64), np.empty(len(ideal))
    by_angle, least_cosine = rule.angle < math.pi / 2, math.cos(rule.angle)
    for j in range(len(ideal)):
        shrink[j] = 1.0 / span[j]
    for row in range(len(new_cv)):
        rng, violation, measured = for_result(seed, first + row), new_cv[row], new_F[row, 0] < np.inf
        length = 0.0
        for j in range(len(ideal)):
            if violation <= rule.ideal_within or ideal[j] == np.inf:
                ideal[j] = min(ideal[j], new_F[row, j])
            child[j] = (new_F[row, j] - ideal[j]) * shrink[j] if measured else uniform(rng)
            length += child[j] ** 2
        count = 0
        for k in rivals(rng, grid, tickets[row, 0], tickets[row, 1], child):
            alike = violation == cv[k] or max(violation, cv[k]) <= rule.epsilon
            if not measured or F[k, 0] == np.inf:
                wins = (measured or (F[k, 0] == np.inf and violation <= cv[k])) if alike else violation < cv[k]
            else:
                new = old = along = other_length = 0.0
                for j in range(len(ideal)):
                    member = (F[k, j] - ideal[j]) * shrink[j]
                    new = max(new, child[j] * inverse_weights[k, j])
                    old = max(old, member * inverse_weights[k, j])
                    along += member * child[j]
                    other_length += member**2
                if alike or (rule.leniency > 0.0 and uniform(rng) < rule.leniency):
                    wins = new <= old
                elif by_angle and along < least_cosine * math.sqrt(length * other_length):
                    wins = new <= old and uniform(rng) < rule.feasible_share
                else:
                    wins = violation < cv[k]
            beaten[count] = k
            count += wins
        if count:
            replace(rng, population, beaten[:count], grid.replacements, newcomers, row)
