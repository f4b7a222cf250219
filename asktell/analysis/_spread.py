"""Thins a dense front to many points, where `representatives` would be too slow."""

import numpy as np

from asktell._arrays import Floats, Ints


def spread(F: Floats, size: int) -> Ints:
    """Up to `size` rows: the extremes, then each time the row farthest from those taken."""
    if len(F) <= size:
        return np.arange(len(F))
    points = np.ascontiguousarray(F.T)
    lengths = np.square(F).sum(axis=1)
    extremes = list(dict.fromkeys([*F.argmax(axis=0), *F.argmin(axis=0)]))
    gaps = np.full(len(F), np.inf)
    taken = []
    for turn in range(size):
        row = extremes[turn] if turn < len(extremes) else gaps.argmax()
        taken.append(row)
        np.minimum(gaps, lengths + lengths[row] - (2 * F[row]) @ points, out=gaps)
        gaps[row] = -np.inf
    return np.array(taken, dtype=np.int64)
