"""How good a set of points is. Rows with NaN or infinity stand for rejected designs, and count for nothing."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell._errors import AskTellError, show
from asktell.analysis import _inputs

HYPERVOLUME_OBJECTIVES = 31  # moocore's limit
# By the number of objectives, the most points whose exact hypervolume takes well under a second.
_EXACT_POINTS = {5: 4000, 6: 500, 7: 170, 8: 90, 9: 50, 10: 35}
_EXACT_POINTS_BEYOND = 15


def igd(F: ArrayLike, front: ArrayLike) -> float:
    """The mean distance from a point of the reference `front` to the nearest row of `F`; infinite for an empty `F`.

    >>> igd([[0, 4]], [[0, 1], [4, 1]])
    4.0
    """
    import moocore

    found, reference = _with_front(F, front)
    return float(moocore.igd(found, reference)) if len(found) else math.inf


def igd_plus(F: ArrayLike, front: ArrayLike, *, maximize: bool | Sequence[bool] | Bools = False) -> float:
    """IGD that counts only the objectives in which a row of `F` is worse, so a dominating set never scores worse.

    >>> igd_plus([[0, 4]], [[0, 1], [4, 1]])
    3.0
    """
    import moocore

    found, reference = _with_front(F, front)
    signs = _inputs.signs(maximize, reference.shape[1])
    return float(moocore.igd_plus(found * signs, reference * signs)) if len(found) else math.inf


def hypervolume(
    F: ArrayLike, reference: ArrayLike, *, maximize: bool | Sequence[bool] | Bools = False, exact: bool | None = None
) -> float:
    """The volume that `F` dominates, up to the `reference` point; 0 for an empty `F`.

    `reference` has one value for each objective, or one for all, in the units and signs of `F`. The exact volume
    can take years with many objectives, so large sets with more than four get a repeatable estimate instead.
    `exact=True` or `False` makes the choice yourself.

    >>> hypervolume([[1, 30], [2, 40]], [3, 10], maximize=[False, True])
    50.0

    It takes up to 31 objectives. From 5 to 10 of them it is exact up to 4,000, 500, 170, 90, 50 and 35 non-dominated
    points, and beyond that up to 15. The estimate is moocore's, from 262,144 directions.
    """
    import moocore

    corner = _inputs.numbers(reference, "The reference point")
    if corner.ndim > 1 or corner.size == 0 or not np.isfinite(corner).all():
        raise AskTellError(f"The reference point must be one finite number for each objective, not {show(reference)}.")
    exact = None if exact is None else _checks.flag(exact, "exact")
    found = _inputs.points(F, "F", len(corner) if corner.ndim else None)
    if not len(found):
        return 0.0
    m = found.shape[1]
    if m > HYPERVOLUME_OBJECTIVES:
        raise AskTellError(f"The hypervolume takes up to {HYPERVOLUME_OBJECTIVES} objectives, not {m}. Use igd_plus.")
    gains = (corner - found) * _inputs.signs(maximize, m)
    gains = gains[(gains > 0).all(axis=1)]
    if not len(gains):
        return 0.0
    if m > 4:
        gains = gains[moocore.is_nondominated(-gains)]
    if exact is None:
        exact = m <= 4 or len(gains) <= _EXACT_POINTS.get(m, _EXACT_POINTS_BEYOND)
    if exact or m == 1:
        return float(moocore.hypervolume(-gains, ref=0.0))
    extent = gains.max(axis=0)  # the estimate samples directions, so it needs objectives of like size
    return float(moocore.hv_approx(-gains / extent, ref=0.0) * extent.prod())


def _with_front(F: ArrayLike, front: ArrayLike) -> tuple[Floats, Floats]:
    reference = _inputs.points(front, "The reference front")
    if not len(reference):
        raise AskTellError("The reference front has no finite point. Give at least one.")
    return _inputs.points(F, "F", reference.shape[1]), reference
