"""Designs as points, with any two quantities on the axes and a third as the colour.

Everything is SVG, because remote desktops often lack WebGL.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from asktell._arrays import Ints
from asktell.ledger._overview import Overview
from asktell.views._plotly import BLUE, GREY, Figure, figure, label, notice
from asktell.views.figures._kinds import BEATEN, FAR, FRONT, MARKERS, STARRED
from asktell.views.figures._quantity import Quantity

HEIGHT = 420


def scatter(
    overview: Overview,
    groups: Mapping[str, Ints],
    x: Quantity,
    y: Quantity,
    colour: Quantity | None = None,
    coloured: Sequence[str] = (FRONT,),
) -> Figure:
    """Each point carries its trial's id as `customdata`. The colour goes to the `coloured` kinds."""
    known = np.isfinite(x.values) & np.isfinite(y.values)
    drawn = {kind: rows for kind in MARKERS if kind in groups and len(rows := groups[kind][known[groups[kind]]])}
    if not drawn:
        return notice("There is no design with values to show yet.")
    traces: list[dict[str, Any]] = []
    quantities = [x, y, *([colour] if colour else [])]
    for kind, rows in drawn.items():
        trace = points(overview, kind, rows, quantities)
        if kind not in STARRED:
            bars = {"color": BLUE if kind == FRONT else GREY}
            trace |= {"error_x": x.repeats(overview, rows) | bars, "error_y": y.repeats(overview, rows) | bars}
        traces.append(trace | {"visible": "legendonly" if kind == FAR else True, "showlegend": kind not in STARRED})
    seen = np.concatenate([rows for kind, rows in drawn.items() if kind != FAR] or list(drawn.values()))
    layout = {
        "xaxis": x.axis(),
        "yaxis": y.axis(),
        "shapes": [*x.guides("x", "y", *_ends(x, seen)), *y.guides("y", "x", *_ends(y, seen))],
        "annotations": _tags(drawn, x, y, seen),
    }
    made = figure(traces, **layout, showlegend=True, height=HEIGHT)
    made["layout"]["legend"]["traceorder"] = "reversed"
    if colour:
        shaded = [trace for trace in traces if trace["name"] in coloured]
        _colour_in(shaded, [drawn[trace["name"]] for trace in shaded], colour)
    return made


def points(overview: Overview, kind: str, rows: Ints, quantities: Sequence[Quantity]) -> dict[str, Any]:
    """The first two quantities are on the axes, and all show under the pointer."""
    ids, remark = overview.rows.ids[rows].tolist(), "" if kind in (BEATEN, FAR) else f": {kind.lower()}"
    lines = [[f"{label(it.name)}: {it.text(value)}" for value in it.values[rows].tolist()] for it in quantities]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": kind,
        "x": quantities[0].values[rows].tolist(),
        "y": quantities[1].values[rows].tolist(),
        "customdata": ids,
        "text": ["<br>".join([f"Design {trial}{remark}", *values]) for trial, *values in zip(ids, *lines, strict=True)],
        "hoverinfo": "text",
        "marker": MARKERS[kind],
    }


def finite(values: Any) -> list[float | None]:
    """None leaves a gap."""
    return [value if math.isfinite(value) else None for value in np.asarray(values, float).tolist()]


def pointer(text: str, row: int, x: Quantity, y: Quantity, right: int, up: int, colour: str) -> dict[str, Any]:
    """A label for a point, which lies to the `right` of it (1) or to the left (-1), and likewise `up` or down."""
    place = {key: math.log10(it.values[row]) if it.log else float(it.values[row]) for key, it in (("x", x), ("y", y))}
    arrow = {"ax": 6 * right, "ay": -32 * up, "arrowcolor": colour, "arrowwidth": 1, "arrowhead": 0, "standoff": 7}
    words = {"text": text, "font": {"color": colour, "size": 12}, "bgcolor": "rgba(255,255,255,0.8)", "borderpad": 1}
    return place | arrow | words | {"xanchor": "left" if right > 0 else "right"}


def towards_middle(quantity: Quantity, row: int, seen: Ints) -> int:
    low, high, value = *_ends(quantity, seen), quantity.values[row]
    return 1 if value <= (math.sqrt(low) * math.sqrt(high) if quantity.log else low / 2 + high / 2) else -1


def _tags(drawn: Mapping[str, Ints], x: Quantity, y: Quantity, seen: Ints) -> list[dict[str, Any]]:
    """Two labels part ways, so that they cannot cover each other: the higher design's goes up."""
    starred = sorted((y.values[drawn[kind][0]], kind, int(drawn[kind][0])) for kind in STARRED if kind in drawn)
    ups = [-1, 1] if len(starred) > 1 else [-1 if y.sense == "min" else 1] * len(starred)
    return [
        pointer(f"<b>{kind}</b>", row, x, y, towards_middle(x, row, seen), up, MARKERS[kind]["color"])
        for (_, kind, row), up in zip(starred, ups, strict=True)
    ]


def _ends(quantity: Quantity, rows: Ints) -> tuple[float, float]:
    return float(quantity.values[rows].min()), float(quantity.values[rows].max())


def _colour_in(traces: list[dict[str, Any]], groups: list[Ints], colour: Quantity) -> None:
    """On one scale, on which dark is good. The last trace shows the bar."""
    values = np.concatenate([colour.values[rows] for rows in groups] or [np.empty(0)])
    if not len(values := values[np.isfinite(values)]):
        return
    scale = {"colorscale": "Viridis", "reversescale": colour.sense == "max"}
    ends = {"cmin": float(values.min()), "cmax": float(values.max())}
    for trace, rows in zip(traces, groups, strict=True):
        shades = [GREY if value is None else value for value in finite(colour.values[rows])]
        trace["marker"] = trace["marker"] | scale | ends | {"color": shades}
    title = {"text": colour.title(), "side": "right", "font": {"size": 13}}
    bar = {"title": title, "thickness": 10, "outlinewidth": 0, "xpad": 4, "tickfont": {"size": 12}, **colour.ticks()}
    traces[-1]["marker"]["colorbar"] = bar
