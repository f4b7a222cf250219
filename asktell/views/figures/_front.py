"""The front as a figure: a scatter plot for up to three objectives, and parallel coordinates for more.

The latter are plain lines, because Plotly's own need WebGL and say nothing under the pointer.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.analysis._convergence import unit_scaled
from asktell.ledger._overview import Overview
from asktell.views._numbers import number
from asktell.views._plotly import BLUE, INK, Figure, axis, figure, label, notice
from asktell.views.figures._kinds import CLOSEST, FAR, FRONT, MARKERS, STARRED, kinds
from asktell.views.figures._quantity import Quantity, design_ids, quantity
from asktell.views.figures._scatter import HEIGHT, pointer, scatter, towards_middle

POINTS, _LINES = 600, 120
SCATTER_OBJECTIVES = 3
_CROWDED = 0.12  # labels of points nearer than this share of the plot would cover each other


def front_figure(overview: Overview, starred: Mapping[str, int], named: Mapping[int, str]) -> Figure:
    """With two objectives, the `named` rows get their labels."""
    axes = [quantity(overview, name) for name in overview.problem.objectives]
    most = POINTS if len(axes) <= SCATTER_OBJECTIVES else _LINES
    groups = kinds(overview, most, hide_far=True) | {kind: np.array([row]) for kind, row in starred.items()}
    if len(axes) > SCATTER_OBJECTIVES:
        return _parallel(overview, groups, axes)
    if len(axes) == 1:
        return scatter(overview, groups, design_ids(overview), axes[0])
    made = scatter(overview, groups, axes[0], axes[1], axes[2] if len(axes) == 3 and len(overview.best) else None)
    if len(axes) == 2 and named:
        seen = np.concatenate([rows for kind, rows in groups.items() if kind != FAR])
        made["layout"]["annotations"] += _names(named, list(starred.values()), axes[0], axes[1], seen)
    return made


def _names(named: Mapping[int, str], taken: list[int], x: Quantity, y: Quantity, seen: Ints) -> list[dict[str, Any]]:
    """On the better side of the front, where no feasible design lies, and clear of the `taken` rows' labels."""
    places = np.column_stack([x.values, y.values])
    seen = seen[np.isfinite(places[seen]).all(axis=1)]
    places, labels = unit_scaled(places, places[seen]), []
    for row, text in named.items():
        if not (np.abs(places[taken] - places[row]) < _CROWDED).all(axis=1).any():
            up = 1 if y.sense == "max" else -1
            highest = y.values[row] * up <= (y.values[list(named)] * up).min() and len(named) > 1
            labels.append(pointer(label(text), row, x, y, towards_middle(x, row, seen), -up if highest else up, BLUE))
            taken = [*taken, row]
    return labels


def _parallel(overview: Overview, groups: Mapping[str, Ints], axes: Sequence[Quantity]) -> Figure:
    """One line for each design, with the best value of every objective at the top."""
    F, m = overview.minimised, len(axes)
    wanted = (groups.get(kind, overview.best[:0]) for kind in (CLOSEST, FRONT, *STARRED))
    drawn = {
        kind: known
        for kind, rows in zip((CLOSEST, FRONT, *STARRED), wanted, strict=True)
        if len(known := rows[np.isfinite(F[rows]).all(axis=1)])
    }
    if not drawn:
        return notice("There is no design with values to show yet.")
    everything = F[np.concatenate(list(drawn.values()))]
    traces = [
        _lines(kind, overview.rows.ids[rows], 1 - unit_scaled(F[rows], everything)) for kind, rows in drawn.items()
    ]
    ends = [
        {"x": place, "y": height, "yshift": 16 if height else -16, "text": text, "showarrow": False}
        for place, objective in enumerate(axes)
        for height, text in zip((1, 0), _ends(objective, everything[:, place]), strict=True)
    ]
    rail = {"type": "line", "layer": "below", "y0": 0, "y1": 1, "line": {"color": INK, "width": 1}}
    names = {"tickvals": list(range(m)), "ticktext": list(map(_tick, axes))}
    up = axis("Better is higher up", showgrid=False, showticklabels=False, range=[-0.1, 1.1])
    return figure(
        traces,
        xaxis=axis("", showgrid=False, range=[-0.4, m - 0.6], ticklabeloverflow="allow", **names),
        yaxis=up,
        annotations=ends,
        shapes=[rail | {"x0": place, "x1": place} for place in range(m)],
        showlegend=True,
        height=HEIGHT,
    )


def _lines(kind: str, ids: Ints, heights: Floats) -> dict[str, Any]:
    m, marker, starred = heights.shape[1], MARKERS[kind], kind in STARRED
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": kind,
        "x": [*range(m), None] * len(heights),  # None lifts the pen between two designs
        "y": [height for row in heights.round(4).tolist() for height in (*row, None)],
        "customdata": ids.repeat(m + 1).tolist(),
        "hovertemplate": f"Design %{{customdata}}<extra>{kind}</extra>",
        "line": {"color": marker["color"], "width": 3 if starred else 1.2 if len(heights) <= 30 else 0.7},
        "marker": marker if starred else {"size": 4},
        "opacity": 1 if starred or len(heights) <= 5 else 0.4,
    }


def _ends(objective: Quantity, minimised: Floats) -> list[str]:
    sign = -1 if objective.sense == "max" else 1
    best, worst = sign * float(minimised.min()), sign * float(minimised.max())
    if objective.target is None:
        return [number(best, worst), number(worst, best)]
    return [f"±{number(end, digits=2)}" for end in (best, worst)]


def _tick(objective: Quantity) -> str:
    unit = objective.unit and f"({label(objective.unit)})"
    return "<br>".join(filter(None, [label(objective.name), unit, "" if objective.target is None else objective.aim]))
