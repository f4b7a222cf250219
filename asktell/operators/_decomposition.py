"""Relates scaled objectives, measured from the ideal point, to weight vectors."""

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._jit import kernel

LEAST_WEIGHT = 1e-4  # stands in for a zero weight, which would be divided by
LEAST_RAW_WEIGHT = 1e-6  # the same for objectives in their own units, whose sizes may differ by more than that


@kernel
def tchebycheff(scaled: Floats, weights: Floats) -> float:
    """The form that divides by the weights, so that its optimum lies along the weight vector."""
    worst = 0.0
    for j in range(len(scaled)):
        worst = max(worst, abs(scaled[j]) / max(weights[j], LEAST_WEIGHT))
    return worst


@kernel
def associate(scaled: Floats, weights: Floats) -> Ints:
    """For each row, the weight vector at the smallest angle from it."""
    count, n_objectives = weights.shape
    directions = np.empty((n_objectives, count))  # transposed, so that the inner loop below is vectorised
    for k in range(count):
        length = 0.0
        for j in range(n_objectives):
            length += weights[k, j] ** 2
        for j in range(n_objectives):
            directions[j, k] = weights[k, j] / length**0.5
    region, along = np.empty(len(scaled), np.int64), np.empty(count)
    for row in range(len(scaled)):
        for j in range(n_objectives):
            value = scaled[row, j]
            for k in range(count):
                along[k] = value * directions[j, k] + (along[k] if j else 0.0)
        best, longest = 0, along[0]
        for k in range(1, count):
            if along[k] > longest:
                best, longest = k, along[k]
        region[row] = best
    return region


@kernel
def squared_distance(points: Floats, a: int, b: int) -> float:
    total = 0.0
    for j in range(points.shape[1]):
        total += (points[a, j] - points[b, j]) ** 2
    return total
