"""Brings objectives to a common scale, so that their units do not change what is found."""

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._jit import kernel
from asktell.operators._sorting import argsort, ranks, take_rows, where

FAR = 1e12
"""The scaled value of an objective that is missing or wild; finite, so that distances and angles stay numbers."""

WIDE = 30.0
"""The ratio of one quartile to the next, beyond which values count as spread over many decades."""

_TRADE_OFF = 0.01  # a gain of less than this share of the loss elsewhere does not make a design an end of the front


@kernel
def measured(F: Floats) -> Ints:
    """The rows that have objectives."""
    mask = np.empty(len(F), np.bool_)
    for row in range(len(F)):
        mask[row] = F[row, 0] < np.inf
    return where(mask)


@kernel
def ideal_of(F: Floats) -> Floats:
    """The least value of each objective; infinite if no row has objectives."""
    ideal = np.empty(F.shape[1])
    for j in range(F.shape[1]):
        ideal[j] = np.inf
        for row in range(len(F)):
            ideal[j] = min(ideal[j], F[row, j])
    return ideal


@kernel
def rescale(F: Floats, ideal: Floats, span: Floats) -> Floats:
    """`(F - ideal) / span`, and FAR for rows without objectives."""
    scaled = np.empty(F.shape)
    for row in range(len(F)):
        for j in range(F.shape[1]):
            scaled[row, j] = min((F[row, j] - ideal[j]) / span[j], FAR) if F[row, j] < np.inf else FAR
    return scaled


@kernel
def _typical_span(F: Floats, ideal: Floats) -> Floats:
    """From the ideal to the median of the values above it, which a few wild ones do not move; 1 if there are none.

    Values that are spread over many decades, as in DTLZ4, have no typical size, and the largest is taken.
    """
    span, excess = np.empty(F.shape[1]), np.empty(len(F))
    for j in range(F.shape[1]):
        count = 0
        for row in range(0, len(F), 1 + len(F) // 32):  # a sample is enough
            excess[count] = F[row, j] - ideal[j]
            count += 0.0 < excess[count] < np.inf
        span[j] = 1.0
        if count:
            order = argsort(excess[:count])
            low, span[j], high = excess[order[count // 4]], excess[order[count // 2]], excess[order[3 * count // 4]]
            if WIDE * low < span[j] < high / WIDE:
                for row in range(len(F)):
                    span[j] = max(span[j], F[row, j] - ideal[j])
    return span


@kernel
def span_of(F: Floats, ideal: Floats) -> Floats:
    """The extent of the front of `F` from `ideal`, always above 0.

    A design that is best in one objective by a hair and far off in another is non-dominated, but would stretch the
    scale without bound. Mixing a little of every objective into each one makes such designs dominated.
    """
    F = take_rows(F, measured(F))
    typical = _typical_span(F, ideal)
    mixed = rescale(F, ideal, typical)
    for row in range(len(F)):
        total = 0.0
        for j in range(F.shape[1]):
            total += mixed[row, j]
        for j in range(F.shape[1]):
            mixed[row, j] += _TRADE_OFF * total
    rank, span = ranks(mixed), np.empty(F.shape[1])
    for j in range(F.shape[1]):
        span[j] = 0.0
        for row in range(len(F)):
            if rank[row] == 0:
                span[j] = max(span[j], F[row, j] - ideal[j])
        if not 1e-3 * typical[j] < span[j] < np.inf:  # the front is a point in this objective
            span[j] = typical[j]
    return span
