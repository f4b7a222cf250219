"""Picks the front out of minimised objectives, and a few designs that stand for it."""

import math

import numpy as np

from asktell._arrays import Floats, Ints

_TRADE_OFF = 1e-3
_CANDIDATES_EACH = 6
_ROUNDS = 20


def nondominated(F: Floats) -> Ints:
    """The rows that no other dominates. Equal rows all stay."""
    if len(F) == 0 or F.shape[1] == 1:
        return np.flatnonzero(F[:, 0] == F[:, 0].min(initial=np.inf))
    import moocore  # on use, to keep `import asktell` quick

    return np.flatnonzero(moocore.is_nondominated(F, keep_weakly=True))


def representatives(F: Floats, size: int) -> Ints:
    """`size` rows of a front, in rising order: the best in each objective, and others that cover it evenly."""
    if len(F) <= size:
        return np.arange(len(F))
    F = F / np.where(F.any(axis=0), np.abs(F).max(axis=0), 1.0)  # so that no difference overflows
    ends = list(dict.fromkeys(np.argmin(F, axis=0).tolist()))[:size]
    core = _without_outliers(F, size)
    span = np.ptp(F[core], axis=0)
    scaled = (F - F[core].min(axis=0)) / np.where(span > 0, span, 1.0)
    core = _one_per_cell(scaled, core, size)
    pool = np.concatenate([ends, np.setdiff1d(core, ends)]).astype(np.int64)
    # Farthest-point sampling evens out the density of the front; clustering that sample then evens out the gaps.
    sample = pool[_farthest_first(scaled[pool], len(ends), min(len(pool), _CANDIDATES_EACH * size))]
    return np.sort(sample[_medoids(scaled[sample], len(ends), size)])


def _without_outliers(F: Floats, size: int) -> Ints:
    """Leaves out designs that are on the front only by a hair in one objective while far off in another."""
    low, high = np.quantile(F, [0.05, 0.95], axis=0)
    scaled = (F - low) / np.where(high > low, high - low, 1.0)
    core = nondominated(scaled + _TRADE_OFF * scaled.sum(axis=1, keepdims=True))
    return core if len(core) >= size else np.arange(len(F))


def _one_per_cell(scaled: Floats, rows: Ints, size: int) -> Ints:
    """Thins a huge front on a grid far finer than the choice to be made."""
    if len(rows) <= 50 * size:
        return rows
    cells = math.ceil((50 * size) ** (1 / max(scaled.shape[1] - 1, 1)))
    thinned = rows[np.unique((scaled[rows] * cells).astype(np.int64), axis=0, return_index=True)[1]]
    return thinned if len(thinned) >= _CANDIDATES_EACH * size else rows


def _farthest_first(points: Floats, n_fixed: int, count: int) -> Ints:
    chosen, gaps, columns = list(range(n_fixed)), np.full(len(points), np.inf), np.ascontiguousarray(points.T)
    for slot in range(count):
        if slot == len(chosen):
            chosen.append(int(np.argmax(gaps)))
        np.minimum(gaps, ((columns - points[chosen[slot], :, None]) ** 2).sum(axis=0), out=gaps)
        gaps[chosen[slot]] = -1.0
    return np.array(chosen)


def _medoids(points: Floats, n_fixed: int, size: int) -> Ints:
    """Lloyd's iteration from the first `size` points, of which the first `n_fixed` stay."""
    from scipy.spatial import KDTree

    centres = points[:size].copy()
    for _ in range(_ROUNDS):
        cluster = KDTree(centres).query(points)[1]
        counts, sums = np.bincount(cluster, minlength=size), np.zeros_like(centres)
        np.add.at(sums, cluster, points)
        moved = (counts > 0) & (np.arange(size) >= n_fixed)
        centres[moved] = sums[moved] / counts[moved, None]
    chosen = dict.fromkeys([*range(n_fixed), *KDTree(points).query(centres[n_fixed:])[1].tolist(), *range(size)])
    return np.array(list(chosen)[:size])


def spread(F: Floats, size: int) -> Ints:
    """Up to `size` rows: the extremes, then each time the farthest row. For where `representatives` is too slow."""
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
