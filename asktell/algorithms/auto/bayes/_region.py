"""Which results a fit sees: a spread over all that were tried, or the neighbours of one design on the front."""

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto._archive import Archive, elbow_room, extent
from asktell.surrogates._kernel import distances

_AT_AN_END = 0.3
_FRONT_ROOM = 9.0  # in squared distance: the front is sampled three times as densely as the rest


def wide_rows(archive: Archive, count: int, relevance: Floats, rng: np.random.Generator) -> Ints:
    """Close pairs are thinned out unless their verdicts differ, for then they mark a boundary."""
    if archive.size <= count:
        return np.arange(archive.size)
    front, others = np.flatnonzero(archive.leading), np.flatnonzero(~archive.leading)[::-1]
    latest = count // 4
    rows = np.concatenate([rng.permutation(front)[:count], others[:latest], rng.permutation(others[latest:])])
    rows = rows[: 2 * count]
    room = elbow_room(archive.U[rows] * relevance**0.5, archive.rejected[rows])
    room[archive.leading[rows]] *= _FRONT_ROOM
    return np.sort(rows[np.argsort(-room, kind="stable")[:count]])


def local_rows(
    archive: Archive, U: Floats, count: int, relevance: Floats, unordered: Bools, rng: np.random.Generator
) -> Ints:
    """Nearest first, where `U` are the designs of the archive in the basis that counts."""
    front = np.flatnonzero(archive.leading & (archive.F[:, 0] < np.inf))
    if not len(front):
        front = np.flatnonzero(archive.leading)
        anchor = front[0] if len(front) else archive.size - 1
    else:
        F, m = archive.F[front], archive.F.shape[1]
        direction = rng.dirichlet(np.ones(m))
        if rng.random() < _AT_AN_END:
            direction = 1.001 - np.eye(m)[rng.integers(m)]
        anchor = front[((F - F.min(axis=0)) / extent(F) / (direction + 1e-9)).max(axis=1).argmin()]
    gaps = distances(U[anchor, None], U, relevance, unordered)[0]
    return np.argsort(gaps, kind="stable")[:count]
