"""What the models say matters. An output whose model is poor is in none of these figures."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.views._findings import Findings
from asktell.views._plotly import BLUE, GREY, INK, Figure, axis, figure, label, log_scale, notice
from asktell.views.figures._kinds import BEATEN, every_nth
from asktell.views.figures._quantity import Quantity, quantity
from asktell.views.figures._scatter import finite, points

if TYPE_CHECKING:
    from asktell.insight.models._profile import Curve

OUTPUTS, PANELS = 8, 3
_VARIABLES, _DOTS = 12, 200
_PANEL_HEIGHT, _CHARACTER_PIXELS = 220, 7
_LOG_FROM = 50  # the ratio of its ends beyond which a linear axis would hide the small values
_BAND = "rgba(31,98,196,0.16)"


def importance_figure(findings: Findings) -> Figure:
    if not (shares := dict(list(findings.shares.items())[:OUTPUTS])):
        return _no_model(findings)
    ranked = sorted(findings.problem.variables, key=lambda name: -max(it[name] for it in shares.values()))
    names, rest = ranked[:_VARIABLES], ranked[_VARIABLES:]
    table = [[it[name] for it in shares.values()] for name in names]
    table += [[sum(it[name] for name in rest) for it in shares.values()]] if rest else []
    rows = [*names, *([f"{len(rest):,} more"] if rest else [])]
    cells = {
        "type": "heatmap",
        "z": table,
        "text": [[f"{share:.0%}" if share >= 0.005 else "" for share in row] for row in table],
        "texttemplate": "%{text}",
        "textfont": {"size": 13, "color": INK},
        "colorscale": [[0, "#f3f5f8"], [1, "#6ea3ee"]],
        "zmin": 0,
        "zmax": 1,
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
        "hoverinfo": "skip",
    }
    wide, narrow = (_headings(list(shares), rows, *room) for room in ((760, 30), (340, 16)))
    return figure([cells], **wide, margin={"l": 8, "r": 0, "t": 8, "b": 0}, meta={"narrow": narrow})


def _headings(columns: list[str], rows: list[str], pixels: int, characters: int) -> dict[str, Any]:
    """The columns' names take up to three lines, and stand upright where even those would not fit side by side."""

    def listing(lines: list[list[str]], **settings: Any) -> dict[str, Any]:
        texts = ["<br>".join(label(line, characters) for line in name) for name in lines]
        ticks = {"tickvals": list(range(len(lines))), "ticktext": texts}
        return axis("", showgrid=False, fixedrange=True, ticklabeloverflow="allow", **ticks, **settings)

    across, down = (_CHARACTER_PIXELS * min(max(map(len, names)), characters) for names in (columns, rows))
    room = int((pixels - down) / len(columns) / _CHARACTER_PIXELS)
    wrapped = [textwrap.wrap(name, max(room, 1), break_long_words=False) or [name] for name in columns]
    upright = any(len(lines) > 3 or min(max(map(len, lines)), characters) > room for lines in wrapped)
    heading = across + 24 if upright else 20 + 16 * max(map(len, wrapped))
    return {
        "xaxis": listing(
            [[name] for name in columns] if upright else wrapped, side="top", tickangle=-90 * upright, ticks=""
        ),
        "yaxis": listing([[name] for name in rows], autorange="reversed", ticks="outside", tickcolor="white"),
        "height": heading + 32 * len(rows) + 40 * (len(rows) < 3),
    }


def effects_figure(findings: Findings, outputs: Sequence[str], *, legend: bool = True) -> Figure:
    """A row for each output, with a panel for each of the variables that matter most to it."""
    if not outputs:
        return _no_model(findings)
    overview, drivers = findings.overview, {output: findings.drivers(output, PANELS) for output in outputs}
    variables = list(dict.fromkeys(name for names in drivers.values() for name in names))
    curves = findings.insight.profile(findings.id_of(findings.centre), variables).curves
    dots = every_nth(np.unique(overview.pooled.first), _DOTS)
    traces, layout, cells, shapes = [], dict[str, Any](), list[list[str]](), []
    titled: dict[str, Any] = {}  # for panels that stand alone
    for output, names in drivers.items():
        y = quantity(overview, output)
        ends = _range(findings, y, [curves[name] for name in names if name in curves], dots)
        up = _up(y, ends)
        cells.append([])
        for name in names:
            count = sum(map(len, cells)) + 1
            x, suffix = quantity(overview, name), "" if count == 1 else str(count)
            on = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
            traces += [trace | on for trace in _panel(findings, x, y, curves.get(name), dots)]
            layout[f"xaxis{suffix}"] = x.axis()
            layout[f"yaxis{suffix}"] = up | {"title": {"text": ""}} if cells[-1] else up
            titled[f"yaxis{suffix}"] = up
            shapes += y.guides(on["yaxis"], on["xaxis"], *ends) if ends else []
            cells[-1].append(f"x{suffix}y{suffix}")
    listed = {trace["name"]: trace for trace in reversed(traces)}
    traces = [trace | {"legendgroup": trace["name"], "showlegend": trace is listed[trace["name"]]} for trace in traces]
    stacked = _grid([[cell] for row in cells for cell in row], 1, legend) | titled
    side_by_side = _grid(cells, max(2, *map(len, cells)), legend)
    return figure(traces, **layout, **side_by_side, shapes=shapes, showlegend=legend, meta={"narrow": stacked})


def _grid(cells: list[list[str]], columns: int, legend: bool) -> dict[str, Any]:
    filled = [row + [""] * (columns - len(row)) for row in cells]
    top = 44 if legend else 8
    return {
        "grid": {"subplots": filled, "rows": len(cells), "columns": columns, "xgap": 0.17, "ygap": 0.32},
        "height": top + _PANEL_HEIGHT * len(cells),
        "margin": {"l": 64, "r": 8, "t": top, "b": 48},
    }


def _panel(findings: Findings, x: Quantity, y: Quantity, curve: "Curve | None", dots: Ints) -> list[dict[str, Any]]:
    known = np.isfinite(x.values) & np.isfinite(y.values)
    look = {"name": "Results", "marker": {"color": GREY, "size": 5, "opacity": 0.6}}
    traces = [points(findings.overview, BEATEN, dots[known[dots]], [x, y]) | look]
    if curve is not None:
        traces += _prediction(curve, findings.problem._designs.names.index(x.name), x, y)
    starred = {kind: row for kind, row in findings.starred.items() if known[row]}
    return traces + [points(findings.overview, kind, np.array([row]), [x, y]) for kind, row in starred.items()]


def _prediction(curve: "Curve", column: int, x: Quantity, y: Quantity) -> list[dict[str, Any]]:
    """It has gaps where a rule forbids the design."""
    estimate, across = curve.prediction.outputs[y.name], curve.prediction.X[:, column]
    drawn = curve.allowed & np.isfinite([estimate.value, estimate.low, estimate.high]).all(axis=0)
    value, low, high = (np.where(drawn, it, np.nan) for it in (estimate.value, estimate.low, estimate.high))
    hover = {"hovertemplate": f"Predicted: %{{y:{'.0%' if y.words else '.4g'}}}<extra></extra>"}
    line = {"type": "scatter", "name": "Prediction", "x": across.tolist(), "y": finite(value), **hover}
    if x.words:
        bars = {"array": finite(high - value), "arrayminus": finite(value - low), "color": BLUE, "thickness": 1.5}
        dash = {"symbol": "line-ew", "size": 26, "line": {"color": BLUE, "width": 2.5}}
        return [line | {"mode": "markers", "marker": dash, "error_y": bars | {"visible": not y.words}}]
    line |= {"mode": "lines", "line": {"color": BLUE, "width": 2}}
    runs = [run for run in np.split(np.arange(len(drawn)), np.flatnonzero(np.diff(drawn)) + 1) if drawn[run].all()]
    band = {
        "type": "scatter",
        "name": "95% band",
        "mode": "none",
        "x": [it for run in runs for it in (*across[run].tolist(), *across[run[::-1]].tolist(), None)],
        "y": [it for run in runs for it in (*high[run].tolist(), *low[run[::-1]].tolist(), None)],
        "fill": "toself",
        "fillcolor": _BAND,
        "hoverinfo": "skip",
    }
    return [line] if y.words else [band, line]


def _range(findings: Findings, y: Quantity, curves: Sequence["Curve"], dots: Ints) -> tuple[float, float] | None:
    """The starred designs and most of the results and of the curves, which a few wild values would flatten."""
    lines = [curve.prediction.outputs[y.name].value[curve.allowed] for curve in curves]
    parts = [_bulk(it) for it in (y.values[dots], *lines, y.values[list(findings.starred.values())])]
    if not len(values := np.concatenate(parts)):
        return None
    low, high = float(values.min()), float(values.max())
    for line in (*y.limits, *([] if y.target is None else [y.target])):
        if values.min() - (high - low) / 2 <= line <= values.max() + (high - low) / 2:
            low, high = min(low, line), max(high, line)
    return (low, high) if low < high and math.isfinite(2 * (abs(low) + abs(high))) else None


def _bulk(values: Floats) -> Floats:
    """Without those beyond Tukey's outer fences."""
    if not len(values := values[np.abs(values) < 1e300]):
        return values
    lower, upper = np.quantile(values, [0.25, 0.75])
    reach = 3 * float(upper - lower)
    return np.extract((lower - reach <= values) & (values <= upper + reach), values)


def _up(y: Quantity, ends: tuple[float, float] | None) -> dict[str, Any]:
    if y.words:
        return axis(f"Chance to pass<br>{label(y.name)}", range=[-0.1, 1.1], tickvals=[0, 0.5, 1], tickformat=".0%")
    if ends is None:
        return axis(y.title(aim=False))
    low, high = ends
    scale: dict[str, Any] = {"nticks": 6}
    if (y.known() > 0).all() and 0 < _LOG_FROM * low < high:
        scale, low, high = log_scale(low, high), math.log10(low), math.log10(high)
    return axis(y.title(aim=False), range=[low - 0.08 * (high - low), high + 0.08 * (high - low)], **scale)


def _no_model(findings: Findings) -> Figure:
    reason = findings.model if isinstance(findings.model, str) else "No model is good enough to show what matters."
    return notice(reason)
