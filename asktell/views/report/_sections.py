"""What follows the decision: the trade-off, what matters, whether more budget would help, and the background."""

from typing import NamedTuple

import numpy as np

from asktell.ledger._improvement import improvement
from asktell.ledger._status import Status
from asktell.tables._text import counted
from asktell.views._findings import RECOMMENDED, Findings
from asktell.views._numbers import number, with_unit
from asktell.views._plotly import Figure
from asktell.views.figures import _measured
from asktell.views.figures._effects import OUTPUTS, PANELS, effects_figure, importance_figure
from asktell.views.figures._front import SCATTER_OBJECTIVES
from asktell.views.report import _tables
from asktell.views.report._markup import Html, in_a_row, joined, place_for, quiet, tag

_WARNINGS = 12


class Section(NamedTuple):
    markup: Html
    figures: dict[str, Figure]
    """By the id of the element that shows it."""


def _section(heading: str, *content: str | None, **figures: Figure) -> Section:
    return Section(tag("section", tag("h2", heading), *content), figures)


def trade_off(findings: Findings) -> Section:
    overview, front = findings.overview, _measured.front(findings)
    objectives = len(findings.problem.objectives)
    reasons = {row: [why] for row, why in _measured.highlights(overview, overview.best).items()}
    for label, row in findings.marked.items():
        reasons.setdefault(row, []).insert(0, label.capitalize() if label in ("chosen", "baseline") else label)
    if findings.lead is not None and not findings.is_chosen:
        reasons.setdefault(findings.lead, []).insert(0, RECOMMENDED)
    rows = sorted(reasons, key=lambda row: (row != findings.lead, row != findings.baseline))[: _tables.ROWS]
    table = _tables.designs(overview.results(np.array(rows, np.int64)), [", ".join(reasons[row]) for row in rows])
    how = "Each line is a design." if objectives > SCATTER_OBJECTIVES else "Each point is a design."
    if objectives <= SCATTER_OBJECTIVES and overview.pooled.repeated().any():
        how += " One that was repeated shows its mean, with bars from its lowest to its highest result."
    if any(trace.get("visible") == "legendonly" for trace in front["data"]):
        how += " Those far from the front appear with a click on the legend."
    return _section(
        "The trade-off" if objectives > 1 and len(overview.best) else "The results",
        tag("p", _front_in_words(findings)),
        joined(place_for("front"), quiet(how)) if front["data"] else quiet("No result has the values for a figure."),
        joined(tag("h3", "Designs worth a look"), table) if len(rows) > 1 else None,
        **({"front": front} if front["data"] else {}),
    )


def _front_in_words(findings: Findings) -> str:
    overview, problem = findings.overview, findings.problem
    rows, first = overview.pooled
    designs, feasible = len(np.unique(first)), len(np.unique(first[rows.feasible]))
    tried = f"{counted(designs, 'design')} {'was' if designs == 1 else 'were'} evaluated"
    tried += f", and {feasible:,} proved feasible." if feasible else ", and none proved feasible."
    if not len(overview.best) or len(problem.objectives) == 1:
        return tried
    if len(overview.best) == 1:
        return f"{tried} One of them is best in every objective, so there is nothing to trade yet."
    F = rows.F[overview.best]
    spans = [
        f"{name} from {number(low, high)} to {with_unit(problem, name, number(high, low))}"
        for name, low, high in zip(problem.objectives, F.min(axis=0).tolist(), F.max(axis=0).tolist(), strict=True)
        if low < high
    ]
    front = f"The best {len(F):,} form the front, on which a gain in one objective costs something in another."
    return (
        f"{tried} {front} They offer {in_a_row(spans)}." if spans else f"{tried} The best {len(F):,} are equally good."
    )


def what_matters(findings: Findings) -> Section:
    if isinstance(model := findings.model, str):
        return _section("What matters", tag("p", f"It is too early to say. {model}"))
    warnings = findings.insight.importance(fresh=False).warnings
    more = [f"The like holds for {len(warnings) - _WARNINGS:,} more outputs."] if len(warnings) > _WARNINGS else []
    doubts = tag("div", *(tag("p", it) for it in [*warnings[:_WARNINGS], *more]), style="warning")
    if not (outputs := list(findings.shares)[:OUTPUTS]):
        return _section("What matters", tag("p", "The results do not show this yet, so no curve is drawn."), doubts)
    figures, blocks = {"importance": importance_figure(findings)}, []
    for place, output in enumerate(outputs):
        figures[f"effects-{place}"] = effects_figure(findings, [output], legend=not place)
        words = tag("p", _drivers_in_words(findings, output), tag("span", _trust(findings, output), style="quiet"))
        blocks.append(tag("div", tag("h3", output), words, place_for(f"effects-{place}"), style="effect"))
    within = ", as far as the rules allow, and with others giving way where they must" * bool(findings.problem.rules)
    some = f" These are the first {OUTPUTS} of {len(findings.shares):,} outputs." * (len(findings.shares) > OUTPUTS)
    return _section(
        "What matters",
        tag("p", f"How much of each output's variation comes from each variable, by models of the results.{some}"),
        place_for("importance"),
        doubts,
        tag(
            "p",
            f"Below, each curve predicts what happens if one variable of design {findings.id_of(findings.centre)} is "
            f"changed{within}. The grey dots are results, in which the other variables differ as well.",
        ),
        *blocks,
        **figures,
    )


def _drivers_in_words(findings: Findings, output: str) -> str:
    drivers = [f"{name} ({findings.shares[output][name]:.0%})" for name in findings.drivers(output, PANELS)]
    return f"It depends most on {in_a_row(drivers)}. "


def _trust(findings: Findings, output: str) -> str:
    model, formulas = findings.model, findings.problem._formulas
    assert not isinstance(model, str)
    if output in formulas.names and not formulas.needs[output]:
        return "It is computed from its formula, so the curves are exact."
    score = "over 99%" if model.quality[output] > 0.99 else f"{model.quality[output]:.0%}"
    is_check = next(it.is_check for it in model.outputs if it.name == output)
    how = f"beats guessing by {score}" if is_check else f"explains {score} of the variation"
    return f"On results that it has not seen, the model {how}."


def more_budget(findings: Findings, status: Status) -> Section:
    overview, trend = findings.overview, improvement(findings.overview)
    used = f"So far {status.asked:,} of the {counted(status.budget, 'trial')} in the budget have been used."
    heading, single = "Would more budget help?", len(findings.problem.objectives) == 1
    if not len(overview.best):
        nearer = f"The closest design has stood for {counted(trend.results_since, 'result')}." * (
            trend.results_since > 0
        )
        return _section(heading, tag("p", f"With no feasible design yet, it is too early to say. {nearer} {used}"))
    figure = _measured.progress(overview, findings.starred)
    answer = _measured.outlook(overview, trend, figure) or "There are too few results of the search to say."
    quality = "" if single else "The quality of the front is its hypervolume: how much ground its designs cover. "
    return _section(
        heading,
        tag("p", f"{answer} {used}"),
        place_for("progress"),
        quiet(f"{quality}A curve that has gone flat means that the search finds little more."),
        progress=figure,
    )


def rejected(findings: Findings) -> Section:
    if not any(_measured.rejections(findings.overview).values()):
        return Section(Html(), {})
    figure = _measured.constraints(findings.overview)
    return _section("What rejected most", place_for("constraints"), constraints=figure)


def front_table(findings: Findings) -> Section:
    overview, total = findings.overview, len(findings.overview.best)
    if len(overview.nearest):
        return _section("The closest designs, all infeasible", _tables.designs(overview.closest()))
    if total <= 1:
        return Section(Html(), {})
    rows = _measured.listed(overview, overview.best, _tables.ROWS)
    labels = {row: kind for kind, row in findings.starred.items()}
    return _section(
        "Designs on the front",
        quiet(f"{_tables.ROWS} of {total:,}, evenly spread." if total > _tables.ROWS else ""),
        _tables.designs(overview.results(rows), [labels.get(row, "") for row in rows.tolist()]),
    )


def the_problem(findings: Findings, status: Status, seed: int) -> Section:
    search = f"Algorithm {status.algorithm}, seed {seed}: {status.strategy}"
    return _section("The problem", _tables.declaration(findings.problem), quiet(search))
