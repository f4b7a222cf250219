"""When the front last improved."""

import bisect
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell.ledger._overview import Overview

_NEGLIGIBLE = 0.005
_FEWEST_RESULTS = 10
_RECENT = 0.2


class Improvement(NamedTuple):
    results_since: int
    """The results of asked trials that have come in since the last one that improved the front."""
    improving: bool | None
    """Whether that one is among the latest fifth, or latest ten. None with no front, or too few results to say."""


def improvement(overview: Overview) -> Improvement:
    """While nothing is feasible, coming closer to it counts as improving."""
    asked = overview.rows.tickets[:, 0] >= 0
    needed = _results_behind_front(overview) if len(overview.best) else _results_behind_closest(overview)
    since, total = int(asked[needed:].sum()), int(asked.sum())
    if not len(overview.best) or total <= _FEWEST_RESULTS:
        return Improvement(since, None)
    return Improvement(since, since < max(_FEWEST_RESULTS, _RECENT * total))


def _results_behind_front(overview: Overview) -> int:
    """How many of the first results it takes to come within a hair of every design of the front.

    A continuous front gains designs for ever, so without the hair it would never stop improving. Small gains add up,
    since each design is compared with all earlier results and not with the one before.
    """
    front, rows = overview.minimised[overview.best], overview.pooled.rows
    with np.errstate(over="ignore"):
        almost = front + _NEGLIGIBLE * np.minimum(np.ptp(front, axis=0), np.abs(front))
    eligible = np.flatnonzero(rows.feasible & (overview.problem._outside(rows.X) == 0))
    F, places = overview.minimised[eligible], np.searchsorted(eligible, overview.best)

    def suffice(count: int) -> bool:
        return _covers(F[:count], almost[places >= count])

    enough, stride = int(places.max()) + 1, 1
    while enough - stride > 0 and suffice(enough - stride):  # the answer is most often near the end
        enough, stride = enough - stride, 4 * stride
    return int(eligible[bisect.bisect_left(range(enough), True, max(enough - stride, 0) + 1, key=suffice) - 1]) + 1


def _covers(F: Floats, points: Floats) -> bool:
    """Whether each of `points` is equalled or beaten by a row of `F`."""
    if len(points) <= 8 or F.shape[1] == 1:
        return all((point >= F).all(axis=1).any() for point in points[np.argsort(points[:, 0])[:8]])
    import moocore  # on use, to keep `import asktell` quick

    return not moocore.is_nondominated(np.vstack([F, points]), keep_weakly=False)[len(F) :].any()


def _results_behind_closest(overview: Overview) -> int:
    rows, outputs = overview.pooled.rows, overview.problem._outputs
    violation = outputs.violation(overview.minimised, outputs.all_margins(rows.F, rows.G), rows.feasible)
    return int(np.where(rows.feasible, np.inf, violation).argmin()) + 1 if len(violation) else 0
