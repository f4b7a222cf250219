"""The front as a figure: a scatter plot for up to three objectives, and parallel coordinates for more.

Everything is SVG, because remote desktops often lack WebGL and Plotly's own parallel coordinates cannot be clicked.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.analysis._convergence import unit_scaled
from asktell.views._plotly import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    Figure,
    axis,
    figure,
    label,
    notice,
    range_ends,
)

SCATTER_OBJECTIVES = 3
FRONT, FILTERED, BEATEN, INFEASIBLE = "Front", "Filtered out", "Other feasible", "Infeasible"
CLOSEST, FAR = "Closest (infeasible)", "Far from the front"
_MARKERS: dict[str, dict[str, Any]] = {
    FAR: {"color": GREY, "size": 6, "symbol": "circle-open"},
    INFEASIBLE: {"color": ORANGE, "size": 6, "symbol": "x", "opacity": 0.35},
    BEATEN: {"color": GREY, "size": 6, "opacity": 0.7},
    CLOSEST: {"color": ORANGE, "size": 11, "symbol": "x"},
    FILTERED: {"color": PALE_BLUE, "size": 8},
    FRONT: {"color": BLUE, "size": 9},
}
_HEIGHT = 400


class Points(NamedTuple):
    ids: Ints
    F: Floats
    """Finite, and in the user's units and signs."""


def front_figure(objectives: Mapping[str, str], groups: Mapping[str, Points], named: Mapping[str, Floats]) -> Figure:
    """Each point carries its trial's id as `customdata`. With two objectives, the `named` points get their labels."""
    drawn = {kind: groups[kind] for kind in _MARKERS if kind in groups and len(groups[kind].ids)}
    if not drawn:
        return notice("There is no feasible design to show yet.")
    made = (_scatter if len(objectives) <= SCATTER_OBJECTIVES else _parallel)(objectives, drawn)
    if len(objectives) == 2:
        made["layout"]["annotations"] = [_pointer(objectives, text, *point.tolist()) for text, point in named.items()]
    return made


def _pointer(objectives: Mapping[str, str], text: str, x: float, y: float) -> dict[str, Any]:
    """From the better side of the front, where no feasible design lies."""
    right, up = (1 if sense == "max" else -1 for sense in objectives.values())
    arrow = {"ax": 22 * right, "ay": -22 * up, "arrowcolor": GREY, "arrowwidth": 1, "arrowhead": 0, "standoff": 6}
    return {"x": x, "y": y, "text": label(text), "font": {"color": BLUE, "size": 12}} | arrow


def _hover(objectives: Mapping[str, str], kind: str, points: Points) -> list[str]:
    names, mark = list(map(label, objectives)), " (infeasible)" if kind in (INFEASIBLE, CLOSEST) else ""
    return [
        "<br>".join([f"Design {trial}{mark}", *(f"{name}: {v:.6g}" for name, v in zip(names, row, strict=True))])
        for trial, row in zip(points.ids.tolist(), points.F.tolist(), strict=True)
    ]


def _scatter(objectives: Mapping[str, str], groups: Mapping[str, Points]) -> Figure:
    better = {"min": "lower is better", "max": "higher is better"}
    titles = [f"{label(name)} ({better[sense]})" for name, sense in objectives.items()]
    single, traces = len(titles) == 1, []
    for kind, points in groups.items():
        x, y = (points.ids, points.F[:, 0]) if single else points.F.T[:2]
        marker = _MARKERS[kind]
        if len(titles) == 3 and kind == FRONT:
            bar = {"title": {"text": titles[2], "side": "right"}, "thickness": 12, "outlinewidth": 0}
            marker = marker | {"color": points.F[:, 2].tolist(), "colorscale": "Viridis", "colorbar": bar}
        place = {"x": x.tolist(), "y": y.tolist(), "customdata": points.ids.tolist()}
        hover = {"text": _hover(objectives, kind, points), "hoverinfo": "text"}
        look = {"marker": marker, "visible": "legendonly" if kind == FAR else True}
        traces.append({"type": "scatter", "mode": "markers", "name": kind, **look, **place, **hover})
    across, up = ("Design", titles[0]) if single else titles[:2]
    return figure(traces, xaxis=axis(across), yaxis=axis(up), showlegend=True, height=_HEIGHT)


def _parallel(objectives: Mapping[str, str], groups: Mapping[str, Points]) -> Figure:
    """One line for each design, with the best value of every objective at the top."""
    m, signs = len(objectives), np.array([1.0 if sense == "min" else -1.0 for sense in objectives.values()])
    everything = np.concatenate([points.F for points in groups.values()]) * signs
    traces = []
    for kind, points in groups.items():
        heights = 1 - unit_scaled(points.F * signs, everything)
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": kind,
                "x": [*range(m), None] * len(heights),  # None lifts the pen between two designs
                "y": [height for row in heights.round(4).tolist() for height in (*row, None)],
                "customdata": points.ids.repeat(m + 1).tolist(),
                "hovertemplate": f"Design %{{customdata}}<extra>{kind}</extra>",
                "line": {"color": _MARKERS[kind]["color"], "width": 1.5 if len(heights) <= 30 else 0.6},
                "marker": {"size": 5},
            }
        )
    best, worst = (everything.min(axis=0) * signs).tolist(), (everything.max(axis=0) * signs).tolist()
    ends = [
        {"x": column, "y": height, "yshift": 14 if height else -14, "text": text, "showarrow": False}
        for column in range(m)
        for height, text in zip((1, 0), range_ends(best[column], worst[column]), strict=True)
    ]
    names = {"tickvals": list(range(m)), "ticktext": [f"{label(name)} ({sense})" for name, sense in objectives.items()]}
    rails = [
        {"type": "line", "x0": column, "x1": column, "y0": 0, "y1": 1, "line": {"color": INK, "width": 1}}
        for column in range(m)
    ]
    return figure(
        traces,
        xaxis=axis("", showgrid=False, range=[-0.3, m - 0.7], **names),
        yaxis=axis("Better is higher up", showgrid=False, showticklabels=False, range=[-0.1, 1.1]),
        annotations=ends,
        shapes=rails,
        showlegend=True,
        height=_HEIGHT,
    )
