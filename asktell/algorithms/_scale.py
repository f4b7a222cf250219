"""The scale of the objectives for methods that steer by direction, so that units do not change what they find."""

import math

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms._settings import Settings
from asktell.operators._scaling import span_of

NO_SPAN: Floats = np.empty(0)

_MEMORY = 0.9  # the share of its error that the scale keeps from one generation to the next,
_MOST_ERROR = math.log(100)  # up to this much


def follow_span(settings: Settings, span: Floats, F: Floats, ideal: Floats) -> Floats:
    """The next scale of the objectives: the extent of the front of `F`, whose proportions change only gradually.

    `F` should hold the generation's results as well as the population. A scale taken from survivors alone can lock
    itself in: once they lie on an edge of the front, every weight vector points at that edge.
    """
    if not settings.normalize:
        return np.ones(len(ideal))
    extent = span_of(F, ideal)
    if not len(span):
        return extent
    error = np.log(span) - np.log(extent)
    followed: Floats = extent * np.exp(np.clip(_MEMORY * (error - error.mean()), -_MOST_ERROR, _MOST_ERROR))
    return followed
