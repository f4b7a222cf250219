"""The scale of the objectives for methods that steer by direction, so that units do not change what they find."""

import math

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms._settings import Settings
from asktell.operators._scaling import WIDE, span_of
from asktell.operators._sorting import ranks

NO_SPAN: Floats = np.empty(0)

_MEMORY = 0.9  # the share of its error that the scale keeps from one generation to the next,
_MOST_ERROR = math.log(100)  # up to this much
_DECAY = 0.99  # with many objectives, the most by which one's scale shrinks against the rest in a generation


def follow_span(settings: Settings, span: Floats, F: Floats, ideal: Floats, generations: float = 1) -> Floats:
    """The next scale of the objectives: the extent of the front of `F`, whose proportions change only gradually.

    `F` should hold the generation's results as well as the population. A scale taken from survivors alone can lock
    itself in: once they lie on an edge of the front, every weight vector points at that edge. `generations`
    lengthens the time over which the proportions are averaged.
    """
    if not settings.normalize:
        return np.ones(len(ideal))
    extent, memory = (_extent_of_many(span, F, ideal), 0.0) if len(ideal) > 3 else (_extent(span, F, ideal), _MEMORY)
    if not len(span) or not (memory := max(memory, 1 - 1 / generations)):
        return extent
    error = np.log(span) - np.log(extent)
    kept = memory * (error - error.sum() / len(error))
    followed: Floats = extent * np.exp(np.minimum(np.maximum(kept, -_MOST_ERROR), _MOST_ERROR))  # np.clip is slow
    return followed


def _extent(span: Floats, F: Floats, ideal: Floats) -> Floats:
    extent = span_of(F, ideal)
    for j in (extent < 0.5 * span).nonzero()[0] if len(span) else ():
        if _crowded_on_a_face(F, (F[:, j] - ideal[j]) / span[j]):
            extent[j] = span[j]
    return extent


def _extent_of_many(span: Floats, F: Floats, ideal: Floats) -> Floats:
    """With many objectives few designs are large in each, so a small extent says little: a scale grows at once, and
    shrinks only together with the others. `span_of` alone would also take those few designs for wild."""
    extent, front = span_of(F, ideal), F[(ranks(F) == 0) & (F[:, 0] < np.inf)]
    if len(front):
        large = np.sort(front, axis=0)[-1 - len(front) // (4 * len(ideal))] - ideal
        extent = np.maximum(extent, np.where(large < np.inf, large, 0.0))
    if not len(span):
        return extent
    common = min(np.sort(extent / span)[3 * len(ideal) // 4 - 1], 1.0)
    followed: Floats = np.maximum(extent, np.minimum(_DECAY * common * span, math.exp(_MOST_ERROR) * extent))
    return followed


def _crowded_on_a_face(F: Floats, scaled: Floats) -> bool:
    """Whether most `scaled` values of an objective are next to nothing, although the front is as large as before.

    Then they are spread over many decades, or several non-dominated ones lie far out. A penalty value does neither.
    """
    values = np.sort(scaled[(scaled > 0) & (scaled < 10)])
    if not len(values):
        return False
    low, usual, high = values[np.arange(1, 4) * len(values) // 4]
    if WIDE * low < usual < high / WIDE:
        return True
    return usual < 1e-3 and len(np.unique(scaled[(ranks(F) == 0) & (scaled > 0.01) & (scaled < 10)])) > 1
