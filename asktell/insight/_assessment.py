"""One evaluated design as an engineer would defend it: its repeats, its margins and its gains over a baseline."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell._errors import UnknownTrialError
from asktell.insight._outputs import Limits, Output, outputs_of
from asktell.ledger._overview import Overview
from asktell.ledger._results import Results

_BINDING = 0.02
_ON_BOUND = 0.005


class Reading(NamedTuple):
    """One output of a design. NaN stands for what is not known or does not apply."""

    value: float
    """The mean of the repeats. For a check, the share of them that passed."""
    std: float
    """From repeat to repeat; it takes two."""
    count: int  # type: ignore[assignment]  # it hides tuple.count
    """The repeats in which it was measured."""
    limit: float
    """The nearer one, if it has two."""
    margin: float
    """From `value` to `limit`, below 0 if that is broken."""
    margin_percent: float
    binds: bool
    """It is met, but by less than 2% of the limit and of the spread of all results."""
    change: float
    """From the baseline's value."""
    change_percent: float
    better: bool | None
    """Than the baseline. None for a constraint, and where they are equal."""


class Assessment(NamedTuple):
    id: int
    """That of the design's first result."""
    params: dict[str, Any]
    feasible: bool
    on_front: bool
    outputs: dict[str, Reading]
    on_bound: dict[str, Literal["low", "high"]]
    """The variables that sit on a bound, where a wider range might give a better design."""
    repeats: Results
    """Every result of the design, by id."""
    baseline: int | None


def assess(
    overview: Overview, trial: int, baseline: int | None, limits: Mapping[str, Limits] | None = None
) -> Assessment:
    """The margins go by `limits` where those are tighter than the problem's."""
    problem, pooled = overview.problem, overview.pooled
    row, repeats = row_of(overview, trial), _repeats(overview, trial)
    Y, reference = _values(repeats), None if baseline is None else _values(_repeats(overview, baseline))
    sample, readings = np.hstack([overview.rows.F[-2000:], overview.rows.G[-2000:]]), {}
    better: list[bool | None] = [None] * Y.shape[1]
    if baseline is not None:
        ours, theirs = _badness(overview, row), _badness(overview, row_of(overview, baseline))
        better[: len(ours)] = [True if a < b else False if a > b else None for a, b in zip(ours, theirs, strict=True)]
    for column, output in enumerate(outputs_of(problem, limits)):
        before = math.nan if reference is None else _mean(reference[:, column])
        readings[output.name] = _reading(output, Y[:, column], sample[:, column], before, better[column])
    return Assessment(
        int(overview.rows.ids[row]),
        repeats.params[0],
        bool(pooled.rows.feasible[row]),
        row in overview.best,
        readings,
        _on_bound(repeats),
        repeats,
        baseline,
    )


def row_of(overview: Overview, trial: int) -> int:
    """The row that stands for this trial's design."""
    if not len(rows := np.flatnonzero(overview.rows.ids == trial)):
        raise UnknownTrialError(f"Trial {trial} has no result. Check the id.")
    return int(overview.pooled.first[rows[0]])


def _repeats(overview: Overview, trial: int) -> Results:
    rows = np.flatnonzero(overview.pooled.first == row_of(overview, trial))
    return Results(overview.problem, overview.rows, rows[np.argsort(overview.rows.ids[rows])])


def _values(results: Results) -> Floats:
    return np.hstack([results.F, results._rows.G])


def _badness(overview: Overview, row: int) -> list[float]:
    signed = overview.problem._outputs.signed(overview.pooled.rows.F[row : row + 1])[0]
    return list(np.where(overview.problem._space.targets, np.abs(signed), signed))


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.clip((known / len(known)).sum(), known.min(), known.max())) if len(known) else math.nan


@np.errstate(all="ignore")  # a failed design may have infinite values
def _reading(output: Output, values: Floats, everywhere: Floats, before: float, better: bool | None) -> Reading:
    known, value = values[~np.isnan(values)], _mean(values)
    limit = output.limits.nearer(value) if output.limits.any else math.nan
    margin, finite = float(output.limits.margin(value)), everywhere[np.isfinite(everywhere)]
    spread = float(np.ptp(np.quantile(finite, [0.05, 0.95]))) if len(finite) else 0.0
    return Reading(
        value=value,
        std=float((known - known[0]).std(ddof=1)) if len(known) > 1 and not output.is_check else math.nan,
        count=len(known),
        limit=limit,
        margin=margin,
        margin_percent=_percent(margin, limit),
        binds=0 <= margin <= _BINDING * min(filter(None, (abs(limit), spread)), default=0.0),
        change=value - before,
        change_percent=_percent(value - before, before),
        better=better,
    )


def _percent(part: float, whole: float) -> float:
    return 100 * part / abs(whole) if whole else math.nan


def _on_bound(results: Results) -> dict[str, Literal["low", "high"]]:
    designs, x = results.problem._designs, results.X[:1]
    half_step = np.where(designs.levels > 0, 0.5 / np.maximum(designs.levels, 1), 0.0)
    position, reach = designs.locate(x)[0], np.maximum(half_step + 1e-9, _ON_BOUND)
    ranged = designs.active(x)[0] & ~designs.unordered & (designs.high > designs.low)
    at_end = ranged & (np.minimum(position, 1 - position) <= reach)
    lower = np.abs(x[0] - designs.low) < np.abs(designs.high - x[0])
    return {designs.names[column]: "low" if lower[column] else "high" for column in np.flatnonzero(at_end)}
