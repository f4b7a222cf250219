"""Sorts designs into the kinds that a figure tells apart, and thins them, so that no figure grows with the study."""

from typing import Any

import numpy as np

from asktell._arrays import Bools, Ints
from asktell.analysis._convergence import unit_scaled
from asktell.analysis._pareto import spread
from asktell.ledger._overview import Overview
from asktell.ledger._pooling import unfinished
from asktell.views._findings import BASELINE, CHOSEN, RECOMMENDED
from asktell.views._plotly import BLUE, GREY, INK, MAGENTA, ORANGE

FRONT, BEATEN, INFEASIBLE = "Front", "Other feasible", "Infeasible"
CLOSEST, FAR, PARTIAL, OUTSIDE = "Closest (infeasible)", "Far from the front", "Partial", "Outside bounds or rules"
_RIM = {"color": "white", "width": 1}
MARKERS: dict[str, dict[str, Any]] = {
    FAR: {"color": GREY, "size": 6, "symbol": "circle-open"},
    INFEASIBLE: {"color": ORANGE, "size": 6, "symbol": "x", "opacity": 0.45},
    PARTIAL: {"color": GREY, "size": 8, "symbol": "triangle-up-open"},
    OUTSIDE: {"color": GREY, "size": 7, "symbol": "square-open"},
    BEATEN: {"color": GREY, "size": 6, "opacity": 0.8},
    CLOSEST: {"color": ORANGE, "size": 11, "symbol": "x"},
    FRONT: {"color": BLUE, "size": 9, "line": _RIM},
    BASELINE: {"color": INK, "size": 13, "symbol": "diamond", "line": _RIM},
    CHOSEN: {"color": MAGENTA, "size": 18, "symbol": "star", "line": _RIM},
    RECOMMENDED: {"color": MAGENTA, "size": 18, "symbol": "star", "line": _RIM},
}
"""In the order of drawing."""
STARRED = (BASELINE, CHOSEN, RECOMMENDED)
SURROUNDINGS = 1.0  # in widths of the front; results beyond would squeeze it into a line


def kinds(overview: Overview, most: int, *, hide_far: bool = False) -> dict[str, Ints]:
    """Up to `most` rows of each kind, with one row for each design."""
    rows, first = overview.pooled
    others = first == np.arange(len(first))
    others[overview.best] = others[overview.nearest] = False
    far = others & _far_from_the_front(overview) if hide_far else np.zeros(len(first), bool)
    near, partial = others & ~far, unfinished(overview.problem, rows)
    outside = overview.problem._outside(rows.X) > 0
    masks = {
        FAR: far,
        INFEASIBLE: near & ~rows.feasible & ~partial,
        PARTIAL: near & partial,
        OUTSIDE: near & rows.feasible & outside,
        BEATEN: near & rows.feasible & ~outside,
    }
    thinned = {kind: every_nth(np.flatnonzero(mask), most) for kind, mask in masks.items()}
    return thinned | {CLOSEST: overview.nearest, FRONT: covering(overview, overview.best, most)}


def _far_from_the_front(overview: Overview) -> Bools:
    F, front = overview.minimised, overview.minimised[overview.best]
    if len(np.unique(front[:, 0])) < 3:  # it has no shape yet
        return np.zeros(len(F), bool)
    return np.isfinite(F[:, 0]) & (np.abs(unit_scaled(F, front) - 0.5) > 0.5 + SURROUNDINGS).any(axis=1)


def every_nth(rows: Ints, most: int) -> Ints:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(np.int64)]


def covering(overview: Overview, rows: Ints, most: int) -> Ints:
    if len(rows) <= most:
        return rows
    pool = sample(overview, rows, 10 * most)
    F = overview.minimised[pool]
    return pool[spread(unit_scaled(F, F), most)]


def sample(overview: Overview, rows: Ints, most: int) -> Ints:
    """About `most` of these rows, with their extremes, to choose from where all of them would take too long."""
    if len(rows) <= most:
        return rows
    F = overview.minimised[rows]
    return rows[np.union1d(every_nth(np.arange(len(rows)), most), [*F.argmin(axis=0), *F.argmax(axis=0)])]
