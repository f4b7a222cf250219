"""Random designs for the acquisition function to choose among, which suit any mix of variables."""

import numpy as np

from asktell._arrays import Floats
from asktell.problem._space import Space

_OVERHANG = 0.15  # of the range on each side, then clipped: the best designs often lie on a bound


def anywhere(count: int, space: Space, rng: np.random.Generator) -> Floats:
    U = rng.random((count, space.n_variables))
    return np.where(space.unordered, U, U + _OVERHANG * (2 * U - 1))


def near(
    parents: Floats,
    count: int,
    steps: tuple[float, float],
    space: Space,
    rng: np.random.Generator,
    form: Floats | None = None,
) -> Floats:
    """Copies of `parents` with anything from one variable to all of them moved, by `steps` of every size in a range."""
    shape = (count, space.n_variables)
    moved = rng.random(shape) < (0.5 / shape[1]) ** rng.random((count, 1))
    moved[np.arange(count), rng.integers(shape[1], size=count)] = True
    moves = rng.standard_normal(shape) * np.exp(rng.uniform(np.log(steps[0]), np.log(steps[1]), (count, 1)))
    children = parents[rng.integers(len(parents), size=count)]
    if form is not None:
        moves, moved = (moves * moved) @ form, moved | ~space.unordered
    if space.levels.any():  # a short step would never leave its level
        jumps = moved & (rng.random(shape) < np.maximum(0.1, 1 / moved.sum(axis=1, keepdims=True))) & (space.levels > 0)
        moves = np.copysign(np.maximum(np.abs(moves), jumps / np.maximum(space.levels, 1)), moves)
        children = np.where(jumps & space.unordered, rng.random(shape), children)
    children += moved * ~space.unordered * moves
    return children


def redrawn(parents: Floats, count: int, space: Space, rng: np.random.Generator) -> Floats:
    """Copies of `parents` with a few variables drawn afresh. Discrete ones come first."""
    shape = (count, space.n_variables)
    lots = rng.random(shape) * np.where(space.levels > 1, 0.3, 1.0)
    chosen = lots.argsort(axis=1).argsort(axis=1) <= rng.integers(3, size=(count, 1))
    return np.where(chosen, rng.random(shape), parents[rng.integers(len(parents), size=count)])


def between(parents: Floats, count: int, space: Space, rng: np.random.Generator) -> Floats:
    """Points on the lines through nearby parents, which fill the gaps of a front and extend its ends."""
    first, *others = parents[rng.integers(len(parents), size=(4, count))]
    second = np.array(others)[np.abs(others - first).sum(axis=2).argmin(axis=0), np.arange(count)]
    shares = rng.uniform(-0.5, 1.0, (count, 1))
    result: Floats = np.where(space.unordered, np.where(shares > 0.5, second, first), first + shares * (second - first))
    return result
