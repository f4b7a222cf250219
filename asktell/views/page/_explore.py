"""One look at the results: the points of a scatter plot, the lines of parallel coordinates and a page of the table."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.tables._text import counted
from asktell.views import _summary
from asktell.views._numbers import number
from asktell.views._plotly import range_ends
from asktell.views.figures._kinds import SURROUNDINGS, every_nth
from asktell.views.page._columns import FRONT, Column, Columns, Filter
from asktell.views.page._wording import numbers

TABLE_ROWS = 15
_TABLE_COLUMNS = 60
_POINTS, _LINES = 400, 80  # of each kind: on the front, beaten, and filtered out
_CELLS = 48
_MOST_LABELS = 40


@dataclass(frozen=True)
class Look:
    x: str
    y: str
    colour: str | None = None
    logarithmic: list[str] = field(default_factory=list)
    near_front: bool = True
    axes: list[str] = field(default_factory=list)
    """Of the parallel coordinates."""
    filters: list[Filter] = field(default_factory=list)
    picked: list[int] = field(default_factory=list)
    sort: str | None = None
    descending: bool = False
    page: int = 0


def explore_view(columns: Columns, look: Look, marks: dict[str, int]) -> dict[str, Any]:
    kept, picked = columns.kept(look.filters), columns.places(look.picked)
    marked = {label: places[0] for label, trial in marks.items() if len(places := columns.places([trial]))}
    named = np.array([*picked, *marked.values()], np.int64)
    used = [look.x, look.y, look.colour, *look.axes, *(it.column for it in look.filters)]
    used = [name for name in dict.fromkeys(used) if name in columns.names]
    listed = list(dict.fromkeys([*columns.names[:_TABLE_COLUMNS], *used, columns.names[-1]]))
    return {
        "summary": _summary.front_in_words(columns.overview),
        "names": columns.names,
        "total": len(columns.ids),
        "columns": {name: _described(columns[name]) for name in used if name is not None},
        "picked": columns.ids[picked].tolist(),
        "marks": {label: int(columns.ids[row]) for label, row in marked.items()},
        "scatter": _scatter(columns, look, kept, named),
        "parallel": _parallel(columns, look, kept, named),
        "table": _table(columns, [name for name in listed if name is not None], look, kept, picked),
    }


def _described(column: Column) -> dict[str, Any]:
    values = column.values[np.isfinite(column.values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    few = column.labels is not None and len(column.labels) <= _MOST_LABELS
    return {
        "kind": "number" if column.labels is None else "words" if few else "text",
        "labels": column.labels if few else None,
        "range": [low, high] if column.labels is None else [0, len(column.labels) - 1],
        "ends": range_ends(low, high) if len(values) and column.labels is None else ["", ""],
        "whole": column.whole,
        "positive": column.labels is None and high > 0,
    }


def _scatter(columns: Columns, look: Look, kept: Bools, named: Ints) -> dict[str, Any]:
    names = [name if name in columns.names else columns.id for name in (look.x, look.y)]
    x, y = (_scaled(columns[name], name in look.logarithmic) for name in names)
    drawable, on_front = np.isfinite(x) & np.isfinite(y), columns[columns.status].values == FRONT
    far = np.zeros(len(x), bool)
    for name, values in zip(names, (x, y), strict=True):
        if name in columns.overview.problem.objectives:
            far |= _far_from(values[on_front & drawable], values)
    far[named] = False
    far &= kept & drawable
    hidden = far if look.near_front and (kept & drawable & ~far).any() else np.zeros(len(x), bool)
    framed = kept & drawable & ~hidden if (kept & drawable).any() else drawable
    window = [_window(values[framed]) for values in (x, y)]
    inside = drawable & ~hidden
    for values, (low, high) in zip((x, y), window, strict=True):
        inside &= (values >= low) & (values <= high)
    kinds = [np.flatnonzero(inside & kind) for kind in (kept & on_front, kept & ~on_front, ~kept)]
    rows = np.unique(np.concatenate([*(_covering(it, x, y) for it in kinds), named[inside[named]]]))
    drawn = [*names, *([look.colour] if look.colour in columns.names and look.colour else [])]
    return _sample(columns, drawn, rows, kept) | {
        "texts": [[columns[name].text(row) for name in drawn] for row in rows.tolist()],
        "window": window,
        "far": int(far.sum()),
        "caption": _scatter_caption(
            int(kept[rows].sum()), int((inside & kept).sum()), int((kept & ~drawable).sum()), look
        ),
    }


def _scaled(column: Column, logarithmic: bool) -> Floats:
    with np.errstate(all="ignore"):
        return np.log10(column.values) if logarithmic and column.labels is None else column.values


def _far_from(front: Floats, values: Floats) -> Bools:
    if len(np.unique(front[:100])) < 3:  # it has no shape yet
        return np.zeros(len(values), bool)
    low, high = front.min() / 2, front.max() / 2
    with np.errstate(over="ignore"):
        return np.asarray(np.abs(values / 2 - (low / 2 + high / 2)) > (0.5 + SURROUNDINGS) * (high - low))


def _window(values: Floats) -> list[float]:
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = 0.07 * high - 0.07 * low or 0.1 * abs(low) or 1.0
    return [max(low - margin, -1.7e308), min(high + margin, 1.7e308)]


def _covering(rows: Ints, x: Floats, y: Floats) -> Ints:
    """The extremes, one row from each cell of a grid so that no stray one is lost, and a sample for the density."""
    if len(rows) <= _POINTS:
        return rows
    x, y = x[rows] / 2, y[rows] / 2
    across, up = (((it - it.min()) / (np.ptp(it) or 1.0) * (_CELLS - 1)).astype(np.int64) for it in (x, y))
    for coarser in (1, 2, 3):
        cells = np.full(_CELLS**2, -1)
        cells[across // coarser * _CELLS + up // coarser] = rows
        if len(occupied := cells[cells >= 0]) <= 0.7 * _POINTS:
            break
    extremes = rows[[x.argmin(), x.argmax(), y.argmin(), y.argmax()]]
    return np.concatenate([extremes, occupied, every_nth(rows, _POINTS - len(occupied))])


def _scatter_caption(drawn: int, inside: int, undrawable: int, look: Look) -> str:
    sample = f"{drawn:,} of {inside:,} designs are drawn; filter to see more. " if drawn < inside else ""
    why = "no positive value" if {look.x, look.y} & set(look.logarithmic) else "no value"
    return sample + (f"Not drawn: {counted(undrawable, 'design')} with {why} here." if undrawable else "")


def _parallel(columns: Columns, look: Look, kept: Bools, named: Ints) -> dict[str, Any]:
    axes, on_front = [name for name in look.axes if name in columns.names], columns[columns.status].values == FRONT
    front, *others = (np.flatnonzero(kind) for kind in (kept & on_front, kept & ~on_front, ~kept))
    F = columns.overview.minimised[columns.rows[front]]
    extremes = front[F.argmin(axis=0)] if len(front) else front
    rows = np.unique(np.concatenate([named, extremes, *(every_nth(it, _LINES) for it in (front, *others))]))
    drawn, total = int(kept[rows].sum()), int(kept.sum())
    scales = [_scale(columns, name, look, on_front, named) for name in axes]
    caption = f"{drawn:,} of {total:,} designs are drawn." if drawn < total else ""
    return _sample(columns, axes, rows, kept) | {"axes": axes, "scales": scales, "caption": caption}


def _scale(columns: Columns, name: str, look: Look, on_front: Bools, named: Ints) -> dict[str, Any]:
    """Values far from the front lie on the end of their axis, whose label then says so."""
    column = columns[name]
    if column.labels is not None or not (known := np.isfinite(column.values)).any():
        return {"range": _described(column)["range"], "ends": ["", ""], "log": False}
    least, most = float(column.values[known].min()), float(column.values[known].max())
    log = name in look.logarithmic and least > 0
    if look.near_front and name in columns.overview.problem.objectives:
        values = _scaled(column, log)
        far = _far_from(values[on_front], values)
        far[named] = False
        known &= ~far
    low, high = float(column.values[known].min()), float(column.values[known].max())
    ends = [number(low), number(high)] if log else range_ends(low, high)
    return {"range": [low, high], "ends": ["≤ " * (least < low) + ends[0], "≥ " * (most > high) + ends[1]], "log": log}


def _sample(columns: Columns, names: list[str], rows: Ints, kept: Bools) -> dict[str, Any]:
    return {
        "ids": columns.ids[rows].tolist(),
        "states": [columns[columns.status].text(row) for row in rows.tolist()],
        "kept": kept[rows].tolist(),
        "values": [numbers(columns[name].values[rows]) for name in names],
    }


def in_order(columns: Columns, look: Look, kept: Bools) -> Ints:
    """Unless the reader has chosen a column, the front comes first, from the best in the first objective."""
    rows = np.flatnonzero(kept)
    if look.sort is None or look.sort not in columns.names:
        return rows[
            np.lexsort((columns.overview.minimised[columns.rows[rows], 0], columns[columns.status].values[rows]))
        ]
    values = columns[look.sort].values[rows]
    return rows[np.argsort(-values if look.descending else values, kind="stable")]


def _table(columns: Columns, names: list[str], look: Look, kept: Bools, picked: Ints) -> dict[str, Any]:
    rows, results = in_order(columns, look, kept), len(columns.overview.rows.ids)
    pages = max(-(-len(rows) // TABLE_ROWS), 1)
    page = min(max(look.page, 0), pages - 1)
    shown = rows[page * TABLE_ROWS : (page + 1) * TABLE_ROWS]
    elsewhere = picked[~np.isin(picked, shown)]
    shown = np.concatenate([elsewhere, shown])
    caption = counted(len(columns.ids), "design")
    caption = caption if kept.all() else f"{len(rows):,} of {caption} within the filters"
    return {
        "names": names,
        "words": [columns[name].labels is not None for name in names],
        "ids": columns.ids[shown].tolist(),
        "pinned": len(elsewhere),
        "rows": list(zip(*(columns[name].texts(shown) for name in names), strict=True)),
        "page": page,
        "pages": pages,
        "caption": caption + (". Repeats count as one, with their mean." if results > len(columns.ids) else ""),
    }
