"""Which results a model learns from, and how they are split to test it."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints

_REPEATS_KEPT = 12
_POOL = 5000
_LEAP = 1e3
_ENOUGH_HELD_OUT = 200


class Sizes(NamedTuple):
    """The most results in a model, and in the search for its hyperparameters."""

    training: int
    tuning: int

    @classmethod
    def affordable(cls, n_variables: int, n_outputs: int) -> "Sizes":
        """Such that a fit takes seconds, and curves of every output along every variable a tenth of one."""
        training = np.clip(4500 / np.sqrt(min(n_variables, 30) * n_outputs), 200, 600)
        return cls(int(training), int(np.clip(training / 2.5, 100, 240)))


def training_rows(inputs: Floats, design: Ints, size: int) -> Ints:
    """Up to `size` rows, in an order of which any start is a fair sample. `design` numbers the distinct designs.

    Half spread over all that was tried, and half are drawn at random, so they lie where the search went. None is chosen
    for its values: the best of noisy results are the lucky ones.
    """
    rng = np.random.default_rng(0)
    _, first, group, counts = np.unique(design, return_index=True, return_inverse=True, return_counts=True)
    order = rng.permutation(len(first))
    if np.minimum(counts, _REPEATS_KEPT).sum() > size:
        pool = np.union1d(order[:_POOL], np.argsort(first)[: _POOL // 10])  # a search starts by filling the space
        spread = pool[_farthest_first(inputs[first[pool]], size // 2)]
        repeated = order[counts[order] > 1][: size // 50]  # only repeats tell noise from ruggedness
        chosen = np.concatenate([repeated, rng.permutation(np.concatenate([spread, order[: size // 2]])), order[:size]])
        order = chosen[np.sort(np.unique(chosen, return_index=True)[1])]
    members, starts = np.argsort(group, kind="stable"), np.cumsum(counts) - counts
    kept = max(min(_REPEATS_KEPT, size // min(len(first), size // 3)), size // len(first))
    return np.concatenate([members[starts[it] : starts[it] + min(counts[it], kept)] for it in order])[:size]


def _farthest_first(points: Floats, count: int) -> Ints:
    norms, gaps, chosen = np.square(points).sum(axis=1), np.full(len(points), np.inf), [0]
    for _ in range(min(count, len(points)) - 1):
        np.minimum(gaps, norms + norms[chosen[-1]] - 2 * points @ points[chosen[-1]], out=gaps)
        chosen.append(int(gaps.argmax()))
    return np.array(chosen)


def folds(design: Ints) -> list[Bools]:
    """The rows held out in each round of cross-validation. Repeats go together, or each would give the other away."""
    _, first, group = np.unique(design, return_index=True, return_inverse=True)
    count = min(len(first), 10 if len(first) <= 30 else 5)
    fold = np.argsort(np.argsort(first))[group] % count
    rounds = min(count, -(-_ENOUGH_HELD_OUT * count // len(first)))
    return [fold == index for index in range(rounds)]


def genuine(y: Floats, feasible: Bools, broken: Bools) -> Bools:
    """Whether each value is a measurement, and not what a simulator returns in place of one for a `broken` design."""
    usable: Bools = np.abs(y) < 1e150  # so that squares stay finite
    values, counts = np.unique(y[usable & broken], return_counts=True)
    sound = y[usable & ~broken]
    if len(values) and len(sound) and counts.max() >= max(2, counts.sum() / 2):
        placeholder = values[counts.argmax()]
        if not sound.min() <= placeholder <= sound.max():
            usable &= y != placeholder
    return usable & ~_penalties(y, usable, feasible)


def _penalties(y: Floats, usable: Bools, feasible: Bools) -> Bools:
    """Values such as 1e30, beyond a thousandfold leap from the rest."""
    distinct = np.unique(y[usable & feasible] if (usable & feasible).sum() >= 3 else y[usable])
    if not len(distinct):
        return usable
    sizes = np.abs(np.where(usable, y, 0.0) - distinct[(len(distinct) - 1) // 2])
    steps = np.unique(sizes[usable & (sizes > 0)])
    position = np.arange(len(steps) - 1)
    # Feasible designs may truly differ that much, so among them only the largest value can be a penalty.
    suspect = (steps[:-1] >= sizes[usable & feasible].max(initial=0.0)) | (position == len(steps) - 2)
    leaps = steps[:-1][(steps[1:] > _LEAP * steps[:-1]) & suspect & (position >= max(2, len(steps) // 2 - 1))]
    penalties: Bools = sizes > leaps.min(initial=np.inf)
    return penalties
