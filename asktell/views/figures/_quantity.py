"""Anything that can go on an axis: a variable, an output, a record or the id."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, show, suggest
from asktell.insight._outputs import Limits, outputs_of
from asktell.ledger._judging import records_of
from asktell.ledger._overview import Overview
from asktell.problem._objectives import Target
from asktell.problem._variables import is_indexed
from asktell.storage._contract import ResultRows
from asktell.views._numbers import number, stated
from asktell.views._plotly import INK, ORANGE, axis, label, log_scale

_AIMS = {"min": "lower is better", "max": "higher is better"}
_TICKS, _TICK_CHARACTERS = 30, 16
_REACH = 0.5  # a limit further from the points than this share of their range would only squeeze them


@dataclass(frozen=True)
class Quantity:
    name: str
    values: Floats
    """For each row of the overview, its design's value. NaN where it has none."""
    told: Floats
    """The same before repeats are pooled."""
    unit: str = ""
    words: dict[float, str] = field(default_factory=dict)
    """What the values stand for, if it is no number."""
    log: bool = False
    whole: bool = False
    sense: str = ""
    target: float | None = None
    limits: Limits = field(default_factory=Limits)

    @property
    def aim(self) -> str:
        return _AIMS.get(self.sense, "") if self.target is None else f"target {stated(self.target)}"

    def title(self, *, aim: bool = True) -> str:
        remarks = ", ".join(filter(None, [label(self.unit), self.aim if aim else ""]))
        return f"{label(self.name)} ({remarks})" if remarks else label(self.name)

    def text(self, value: float) -> str:
        if self.words:
            return label(self.words.get(value, number(value)))
        return f"{number(value, digits=6)} {label(self.unit) if math.isfinite(value) else ''}".rstrip()

    def ticks(self) -> dict[str, Any]:
        if self.words:
            listed = list(self.words)[:: math.ceil(len(self.words) / _TICKS)]
            texts = [label(self.words[value], _TICK_CHARACTERS) for value in listed]
            return {"tickvals": listed, "ticktext": texts, "ticklabeloverflow": "allow"}
        return (
            {"dtick": 1} if self.whole and not self.log and np.ptp(self.known() if len(self.known()) else 0) < 6 else {}
        )

    def known(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    def axis(self, title: str | None = None) -> dict[str, Any]:
        ends = {"range": [min(self.words) - 0.5, max(self.words) + 0.5]} if self.words else {}
        scale = log_scale(self.known().min(), self.known().max()) if self.log else {}
        return axis(self.title() if title is None else title, **self.ticks(), **ends, **scale)

    def guides(self, along: str, across: str, low: float, high: float) -> list[dict[str, Any]]:
        """Lines for its limits and its target, on the axis named `along`, whose points run from `low` to `high`."""
        lines = [(end, "limit", ORANGE) for end in self.limits if math.isfinite(end)]
        lines += [] if self.target is None else [(self.target, "target", INK)]
        reach, own, other = _REACH * (high - low or abs(high)), along[0], across[0]
        upright = {"textangle": 0, "xanchor": "left", "yanchor": "top"} if own == "x" else {}
        return [
            {
                "type": "line",
                f"{own}ref": along,
                f"{other}ref": f"{across} domain",
                f"{own}0": value,
                f"{own}1": value,
                f"{other}0": 0,
                f"{other}1": 1,
                "line": {"color": colour, "width": 1, "dash": "dash"},
                "label": {"text": what, "textposition": "end", "font": {"size": 11, "color": colour}} | upright,
            }
            for value, what, colour in lines
            if low - reach <= value <= high + reach
        ]

    def repeats(self, overview: Overview, rows: Ints) -> dict[str, Any]:
        """Error bars from the lowest to the highest repeat of each of these designs."""
        first = overview.pooled.first
        members = np.flatnonzero(overview.pooled.repeated() & np.isfinite(self.told))
        low, high = self.values.copy(), self.values.copy()
        np.fmin.at(low, first[members], self.told[members])
        np.fmax.at(high, first[members], self.told[members])
        with np.errstate(over="ignore"):
            below, above = np.nan_to_num(self.values[rows] - low[rows]), np.nan_to_num(high[rows] - self.values[rows])
        if self.words or not (below.any() or above.any()):
            return {"visible": False}
        return {"array": above.tolist(), "arrayminus": below.tolist(), "thickness": 1, "width": 0}


def quantity(overview: Overview, name: object) -> Quantity:
    problem, pooled, told = overview.problem, overview.pooled.rows, overview.rows
    outputs = {output.name: (column, output) for column, output in enumerate(outputs_of(problem))}
    names = [*problem.variables, *outputs, *problem.records, problem._column("id")]
    if not isinstance(name, str) or name not in names:
        raise AskTellError(f"There is no variable, output or record {show(name)} to plot. {suggest(name, names)}")
    unit = problem._units.get(name, "")
    if name in problem.variables:
        return _variable(overview, name, unit)
    if name in problem.records:
        return _record(overview, name, unit)
    if name not in outputs:
        return design_ids(overview)
    (column, output), aim = outputs[name], problem._outputs.aims.get(name)
    return Quantity(
        name,
        _output(pooled, column),
        _output(told, column),
        unit,
        words={0.0: "fail", 1.0: "pass"} if output.is_check else {},
        sense=problem._outputs.senses.get(name, ""),
        target=aim.value if isinstance(aim, Target) else None,
        limits=output.limits,
    )


def design_ids(overview: Overview) -> Quantity:
    ids = overview.rows.ids
    return Quantity("Design", ids[overview.pooled.first].astype(float), np.full(len(ids), np.nan), whole=True)


def _output(rows: ResultRows, column: int) -> Floats:
    objectives = rows.F.shape[1]
    return rows.F[:, column] if column < objectives else rows.G[:, column - objectives]


def _variable(overview: Overview, name: str, unit: str) -> Quantity:
    designs, variable, X = overview.problem._designs, overview.problem.variables[name], overview.pooled.rows.X
    column = designs.names.index(name)
    values = np.where(designs.active(X)[:, column], X[:, column], np.nan)
    places = np.union1d(range(designs.levels[column]), X[:, column]).tolist() if is_indexed(variable) else []
    words = {float(place): str(designs.value(column, place)) for place in places}
    log = bool(designs.log[column] and (values > 0).any() and not (values <= 0).any())
    return Quantity(name, values, values, unit, words, log, whole=bool((X[:, column] % 1 == 0).all()))


def _record(overview: Overview, name: str, unit: str) -> Quantity:
    """Records are not pooled, so a design has that of its first result."""
    cells = [row.get(name) for row in records_of(overview.rows.details)]
    if not any(isinstance(cell, str | bool) for cell in cells):
        values = np.array(cells, float)
        return Quantity(name, values, values, unit)
    texts = sorted({str(cell) for cell in cells if cell is not None})
    places = {text: float(place) for place, text in enumerate(texts)}
    values = np.array([math.nan if cell is None else places[str(cell)] for cell in cells])
    return Quantity(name, values, values, unit, {place: text for text, place in places.items()})
