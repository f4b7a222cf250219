"""Chooses what the figures of a study show, so that their size does not grow with the study."""

from typing import Any

import numpy as np

from asktell._arrays import Bools, Ints
from asktell._errors import import_extra
from asktell.analysis._convergence import hypervolume_shares, unit_scaled, worth_a_look
from asktell.analysis._pareto import spread
from asktell.ledger._overview import Overview
from asktell.views import _front_figure, _plotly
from asktell.views._plotly import Figure

_POINTS = 600
_LINES = 120
_STEPS = 200
_CANDIDATES = 5000
_SURROUNDINGS = 1.0  # in widths of the front; results beyond would squeeze it into a line


class Figures(dict[str, Any]):
    """Plotly figures by name: "front", "progress" and "constraints". A notebook displays them all."""

    def show(self) -> None:
        for figure in self.values():
            figure.show()

    _ipython_display_ = show


def plot(overview: Overview) -> Figures:
    plotly = import_extra("plotly.graph_objects", "plot")
    return Figures({name: plotly.Figure(figure) for name, figure in figures(overview).items()})


def figures(overview: Overview, chosen: Ints | None = None) -> dict[str, Figure]:
    """`chosen` are the rows of the front that pass the reader's filters."""
    return {
        "front": _front(overview, overview.best if chosen is None else chosen),
        "progress": _progress(overview),
        "constraints": _plotly.rejections_figure(rejections(overview), len(overview.rows.ids)),
    }


def highlights(overview: Overview, rows: Ints) -> dict[int, str]:
    """Those of these rows of the front that are worth a look, each with the reason."""
    if not len(rows):
        return {}
    reasons = worth_a_look(overview.minimised[rows], list(overview.problem.objectives))
    return {int(rows[row]): ", ".join(why) for row, why in reasons.items()}


def listed(overview: Overview, rows: Ints, size: int) -> Ints:
    """`size` of these rows of the front, for a table."""
    return overview.thinned(_sample(overview, rows, _CANDIDATES), size)


def rejections(overview: Overview) -> dict[str, int]:
    """How many designs each constraint rejected. A design can count for several."""
    problem, rows = overview.problem, overview.rows
    broken = problem._outputs.margins(rows.G) > 0
    counts = dict(zip(problem.constraints, broken.sum(axis=0).tolist(), strict=True))
    return counts | {problem._column("(no constraint named)"): int((~rows.feasible & ~broken.any(axis=1)).sum())}


def _front(overview: Overview, chosen: Ints) -> Figure:
    rows, F = overview.pooled.rows, overview.minimised
    scatter = F.shape[1] <= _front_figure.SCATTER_OBJECTIVES
    most, measured = _POINTS if scatter else _LINES, np.isfinite(F[:, 0])
    groups = {_front_figure.CLOSEST: overview.nearest[measured[overview.nearest]]}
    for kind, part in ((_front_figure.FRONT, chosen), (_front_figure.FILTERED, np.setdiff1d(overview.best, chosen))):
        groups[kind] = _covering(overview, part, most)
    if scatter:
        others, far = measured & (overview.pooled.first == np.arange(len(F))), _far_from_the_front(overview)
        others[overview.best] = others[overview.nearest] = False
        groups[_front_figure.BEATEN] = _every_nth(np.flatnonzero(others & ~far & rows.feasible), most)
        groups[_front_figure.INFEASIBLE] = _every_nth(np.flatnonzero(others & ~far & ~rows.feasible), most)
        groups[_front_figure.FAR] = _every_nth(np.flatnonzero(others & far), most)
    points = {kind: _front_figure.Points(rows.ids[part], rows.F[part]) for kind, part in groups.items()}
    named = {why: rows.F[row] for row, why in highlights(overview, chosen).items()}
    return _front_figure.front_figure(overview.problem._outputs.senses, points, named)


def _far_from_the_front(overview: Overview) -> Bools:
    F, front = overview.minimised, overview.minimised[overview.best]
    if len(np.unique(front[:, 0])) < 3:  # it has no shape yet
        return np.zeros(len(F), bool)
    return np.asarray((np.abs(unit_scaled(F, front) - 0.5) > 0.5 + _SURROUNDINGS).any(axis=1))


def _every_nth(rows: Ints, most: int) -> Ints:
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(np.int64)]


def _covering(overview: Overview, rows: Ints, most: int) -> Ints:
    if len(rows) <= most:
        return rows
    pool = _sample(overview, rows, 10 * most)
    F = overview.minimised[pool]
    return pool[spread(unit_scaled(F, F), most)]


def _sample(overview: Overview, rows: Ints, most: int) -> Ints:
    """About `most` of these rows, with their extremes, to choose from where all of them would take too long."""
    if len(rows) <= most:
        return rows
    F = overview.minimised[rows]
    return rows[np.union1d(_every_nth(np.arange(len(rows)), most), [*F.argmin(axis=0), *F.argmax(axis=0)])]


def _progress(overview: Overview) -> Figure:
    problem, rows = overview.problem, overview.pooled.rows
    if not len(overview.best):
        return _plotly.notice("Progress shows from the first feasible design on.")
    counts = _every_nth(np.arange(1, len(rows.ids) + 1), _STEPS)
    eligible = np.flatnonzero(rows.feasible & (problem._outside(rows.X) == 0))
    F, among_first = overview.minimised[eligible], np.searchsorted(eligible, counts)
    if F.shape[1] == 1:
        best = np.minimum.accumulate(F[:, 0])[among_first[among_first > 0] - 1] * problem._outputs.signs[0]
        return _plotly.best_so_far_figure(next(iter(problem.objectives)), counts[among_first > 0], best)
    shares = hypervolume_shares(F, overview.minimised[overview.best], among_first)
    return _plotly.shares_figure(counts, shares, overview.rows.feasible.cumsum()[counts - 1] / counts)
