"""How a front came about, and which of its designs deserve a look. Objectives are minimised."""

import numpy as np

from asktell._arrays import Floats, Ints

_DIRECTIONS = 512
_ROWS_AT_ONCE = 1024
_MARGIN = 0.1
_BULGE = 0.01


def unit_scaled(F: Floats, front: Floats) -> Floats:
    """`F` on a scale where `front` runs from 0 to 1 in each objective that varies along it."""
    low, high = front.min(axis=0) / 2, front.max(axis=0) / 2  # halved, so that no difference overflows
    with np.errstate(over="ignore"):
        scaled: Floats = (F / 2 - low) / np.where(high > low, high - low, np.where(low == 0, 1.0, np.abs(low)))
    return scaled


def hypervolume_shares(F: Floats, front: Floats, counts: Ints) -> Floats:
    """For each of the rising `counts`, the hypervolume of that many first rows as a share of that of all rows.

    The volume is an average, over directions from the reference point, of how far the set reaches. With the same
    directions throughout, one pass estimates the whole curve for any number of objectives, and it never falls.
    """
    m, scaled = F.shape[1], unit_scaled(F, front)
    # Far enough out for half of the designs to count, or else the curve would be flat until shortly before its end.
    reference = np.clip(np.median(scaled, axis=0), 1.0, 1e6) + _MARGIN
    gains = np.maximum(1 - scaled / reference, 0.0).astype(np.float32)
    inverse = _inverse_directions(m)
    reach, volumes, start = np.zeros(_DIRECTIONS), [], 0
    for stop in counts.tolist():
        for first in range(start, stop, _ROWS_AT_ONCE):
            block = gains[first : min(first + _ROWS_AT_ONCE, stop)]
            lengths = block[:, :1] * inverse[0]
            for column in range(1, m):
                np.minimum(lengths, block[:, column, None] * inverse[column], out=lengths)
            np.maximum(reach, lengths.max(axis=0), out=reach)
        volumes.append(float((reach**m).sum()))
        start = stop
    return np.array([volume / volumes[-1] for volume in volumes])


def _inverse_directions(m: int) -> Floats:
    if m == 2:
        angles = (np.arange(_DIRECTIONS) + 0.5) * (np.pi / 2 / _DIRECTIONS)
        directions = np.array([np.cos(angles), np.sin(angles)])
    else:
        from scipy.stats import halfnorm, qmc  # on use, because it is slow to import

        directions = halfnorm.ppf(qmc.Sobol(m, seed=0).random(_DIRECTIONS).T)  # evener than random ones
    inverse: Floats = (np.linalg.norm(directions, axis=0) / directions).astype(np.float32)
    return inverse


def worth_a_look(front: Floats, names: list[str]) -> dict[int, list[str]]:
    """By row, why it stands out: as the best in an objective, or as the knee."""
    reasons: dict[int, list[str]] = {}
    for row, name in zip(_ends(unit_scaled(front, front)), names, strict=True):
        reasons.setdefault(row, []).append(f"Best {name}")
    row, bulges = knee(front)
    if bulges:
        reasons[row] = ["Knee"]
    else:
        reasons.setdefault(row, ["Most balanced"])
    return reasons


def knee(front: Floats) -> tuple[int, bool]:
    """The row where the front bulges most, and True; or, if it is straight or hollow, its middle and False."""
    scaled = unit_scaled(front, front)
    total, middle = scaled.sum(axis=1), int(scaled.max(axis=1).argmin())
    return (int(total.argmin()), True) if total[middle] < total[_ends(scaled)].min() - _BULGE else (middle, False)


def _ends(scaled: Floats) -> list[int]:
    total = scaled.sum(axis=1)
    return [int(np.where(column == column.min(), total, np.inf).argmin()) for column in scaled.T]
