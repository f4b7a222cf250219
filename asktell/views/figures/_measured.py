"""The figures of a study that need no model: its front, its progress and what rejected designs."""

from collections.abc import Mapping

import numpy as np

from asktell._arrays import Ints
from asktell.analysis._convergence import hypervolume_shares, worth_a_look
from asktell.insight._outputs import outputs_of
from asktell.ledger._improvement import Improvement
from asktell.ledger._overview import Overview
from asktell.ledger._pooling import unfinished
from asktell.tables._text import counted
from asktell.views import _plotly, _summary
from asktell.views._findings import BASELINE, Findings
from asktell.views._numbers import percent
from asktell.views._plotly import Figure
from asktell.views.figures._front import front_figure
from asktell.views.figures._kinds import MARKERS, every_nth, sample
from asktell.views.figures._quantity import quantity

_STEPS = 200
_CANDIDATES = 5000
_SLOW = 0.01


def front(findings: Findings) -> Figure:
    return front_figure(findings.overview, findings.starred, highlights(findings.overview, findings.overview.best))


def highlights(overview: Overview, rows: Ints) -> dict[int, str]:
    """Those of these rows of the front that are worth a look, each with the reason."""
    if not len(rows):
        return {}
    reasons = worth_a_look(overview.minimised[rows], list(overview.problem.objectives))
    return {int(rows[row]): ", ".join(why) for row, why in reasons.items()}


def listed(overview: Overview, rows: Ints, size: int) -> Ints:
    """`size` of these rows of the front, for a table."""
    return overview.thinned(sample(overview, rows, _CANDIDATES), size)


def constraints(overview: Overview) -> Figure:
    return _plotly.rejections_figure(rejections(overview), len(overview.rows.ids))


def rejections(overview: Overview) -> dict[str, int]:
    """How many results each limit and check rejected. A result can count for several."""
    problem, rows = overview.problem, overview.rows
    broken = dict(zip(problem.constraints, (problem._outputs.margins(rows.G) > 0).T, strict=True))
    for output, values in zip(outputs_of(problem), rows.F.T, strict=False):
        broken[output.name] = (values < output.limits.low) | (values > output.limits.high)
    unexplained = ~rows.feasible & ~np.any(list(broken.values()), axis=0) & ~unfinished(problem, rows)
    return {
        name: int(it.sum()) for name, it in (broken | {problem._column("(no constraint named)"): unexplained}).items()
    }


def progress(overview: Overview, starred: Mapping[str, int] | None = None) -> Figure:
    problem, rows = overview.problem, overview.pooled.rows
    if not len(overview.best):
        return _plotly.notice("Progress shows from the first feasible design on.")
    counts = every_nth(np.arange(1, len(rows.ids) + 1), _STEPS)
    eligible = np.flatnonzero(rows.feasible & (problem._outside(rows.X) == 0))
    F, among_first = overview.minimised[eligible], np.searchsorted(eligible, counts)
    if F.shape[1] == 1:
        objective = quantity(overview, next(iter(problem.objectives)))
        leaders = np.maximum.accumulate(np.where(F[:, 0] == np.minimum.accumulate(F[:, 0]), eligible, 0))
        best = objective.values[leaders[among_first[among_first > 0] - 1]]
        made = _plotly.best_so_far_figure(objective.title(aim=False), counts[among_first > 0], best)
        made["layout"]["shapes"] = objective.guides("y", "x", float(best.min()), float(best.max()))
    else:
        shares = hypervolume_shares(F, overview.minimised[overview.best], among_first)
        made = _plotly.shares_figure(counts, shares, overview.rows.feasible.cumsum()[counts - 1] / counts)
    for kind, row in (starred or {}).items():
        if kind != BASELINE:
            found = _plotly.moment(f"{kind} design", row + 1, len(rows.ids), MARKERS[kind]["color"])
            made["layout"].setdefault("shapes", []).append(found)
    return made


def outlook(overview: Overview, trend: Improvement, curve: Figure) -> str | None:
    """Whether more budget would help, given the figure of `progress`. None while it is too early to say."""
    single = len(overview.problem.objectives) == 1
    if trend.improving and not single and (slowly := _slowly(curve["data"][0]["x"], curve["data"][0]["y"])):
        return slowly
    return _summary.improvement_in_words(trend, "The best result" if single else "The front")


def _slowly(counts: list[int], quality: list[float]) -> str | None:
    """A continuous front gains designs for ever, which is no reason to pay for them."""
    start = int(0.8 * (len(counts) - 1))
    if (gain := 1 - quality[start]) >= _SLOW:
        return None
    latest = counted(counts[-1] - counts[start], "result")
    added = f"added {percent(100 * gain) if gain else 'nothing'} to its quality"
    return f"The front still improves, but slowly: the last {latest} {added}, so expect little from more budget."
