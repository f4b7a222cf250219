"""Plotly figures as plain data, which the page, the report and notebooks all draw. Plotly itself is not imported."""

import html
import math
import textwrap
from collections.abc import Mapping
from typing import Any

from asktell._arrays import Floats, Ints

Figure = dict[str, Any]

# The colours stay apart for people who confuse red and green.
BLUE, ORANGE, GREY, INK, GRID = "#1f62c4", "#d9730d", "#a7afba", "#1c2530", "#e8ebef"
MAGENTA = "#b5177a"
_TOP_LEFT = {"xref": "container", "yref": "container", "x": 0, "y": 1, "yanchor": "top"}
_BARS = 12
_LABEL_CHARACTERS = 40


def label(text: str, most: int = _LABEL_CHARACTERS) -> str:
    """The user's text, cut to length, in a form that Plotly takes for neither markup, a template nor a formula."""
    short = text if len(text) <= most else f"{text[: most - 1]}…"
    return _inert(short)


def _inert(text: str) -> str:
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def range_ends(low: float, high: float) -> list[str]:
    """To about a thousandth of their distance: 1e-9 beside 1 is 0, and 1000000.1 beside 1000000.2 keeps its digits."""
    distance = abs(high / 2 - low / 2) or abs(low) or 1.0
    places = 3 - math.floor(math.log10(distance))
    digits = max(places + math.floor(math.log10(max(abs(low), abs(high), distance))) + 1, 6)
    return [f"{round(end, max(places, -300)) + 0.0:.{digits}g}" for end in (low, high)]


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 13}},
        "tickfont": {"size": 12},
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "power",  # "k" and "µ" would read as part of the unit
        "minexponent": 5,
        "separatethousands": True,
    } | settings


def log_scale(low: float, high: float) -> dict[str, Any]:
    """With ticks that are written out, since Plotly's own 2 and 5 between two powers of ten are easily misread."""
    first, last = math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1
    if high < 10 * low:
        return {"type": "log"}
    steps = (1, 2, 5) if high < 150 * low else (1,)
    ticks = [float(f"{step}e{power}") for power in range(first, last, (last - first) // 8 + 1) for step in steps]
    return {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:,g}" for tick in ticks]}


def figure(traces: list[dict[str, Any]], **layout: Any) -> Figure:
    common = {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 16, "r": 16, "t": 36, "b": 16},
        "legend": {"orientation": "h", "font": {"size": 12}, **_TOP_LEFT},
        "hovermode": "closest",
        "height": 280,
        "uirevision": "kept",  # a live update leaves the reader's zoom alone
    }
    return {"data": traces, "layout": common | layout}


def notice(text: str) -> Figure:
    """In place of a figure that has nothing to show."""
    lines = "<br>".join(map(_inert, textwrap.wrap(text, 70)))
    words = {"text": lines, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure([], xaxis={"visible": False}, yaxis={"visible": False}, annotations=[words], height=120)


def _steps(name: str, counts: Ints, values: Floats, colour: str, hover: str) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines" if len(counts) > 1 else "markers",
        "name": name,
        "x": counts.tolist(),
        "y": values.tolist(),
        "line": {"color": colour, "shape": "hv"},
        "hovertemplate": f"{hover} after %{{x:,}} results<extra></extra>",
    }


def count_axis(title: str, most: int) -> dict[str, Any]:
    return axis(title, rangemode="tozero", tickformat=",d", **({"dtick": 1} if most < 8 else {}))


def moment(text: str, count: int, total: int, colour: str) -> dict[str, Any]:
    """An upright line at one result, with its label on the side that has room."""
    side = {"xanchor": "right" if count > total / 2 else "left", "yanchor": "middle", "textangle": 0, "padding": 6}
    words = {"text": text, "textposition": "middle", "font": {"size": 12, "color": colour}} | side
    place = {"x0": count, "x1": count, "yref": "y domain", "y0": 0, "y1": 1}
    return {"type": "line", "line": {"color": colour, "width": 1, "dash": "dot"}, "label": words} | place


def best_so_far_figure(title: str, counts: Ints, best: Floats) -> Figure:
    trace = _steps("Best so far", counts, best, BLUE, "%{y:.6g}")
    return figure([trace], xaxis=count_axis("Results", counts[-1]), yaxis=axis(f"Best {title} so far"))


def shares_figure(counts: Ints, hypervolume: Floats, feasible: Floats) -> Figure:
    traces = [_steps("Quality of the front (latest = 100%)", counts, hypervolume, BLUE, "%{y:.1%}")]
    if (feasible < 1).any():
        traces.append(_steps("Share of results that are feasible", counts, feasible, GREY, "%{y:.1%}"))
    percent = axis("", tickformat=".0%", range=[-0.03, 1.03])
    return figure(traces, xaxis=count_axis("Results", counts[-1]), yaxis=percent, showlegend=True)


def rejections_figure(rejected: Mapping[str, int], total: int) -> Figure:
    names = sorted(filter(rejected.get, rejected), key=lambda name: -rejected[name])[:_BARS]
    if not names:
        return notice("No design has been rejected.")
    counts, places = [rejected[name] for name in names], list(range(len(names)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": counts,
        "y": places,
        "width": 0.6,
        "text": [f"{count:,} ({count / total:.0%})" for count in counts],
        "textposition": "auto",
        "hoverinfo": "skip",
        "marker": {"color": ORANGE},
    }
    listed = axis("", tickvals=places, ticktext=[f"{label(name)} " for name in names], autorange="reversed")
    return figure(
        [bars],
        xaxis=count_axis("Results rejected", counts[0]),
        yaxis=listed | {"showgrid": False},
        height=70 + 32 * len(names),
        margin={"l": 16, "r": 16, "t": 8, "b": 16},
    )
