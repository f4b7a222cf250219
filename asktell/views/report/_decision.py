"""The report's opening: the chosen design, or else the recommended one, against the baseline."""

import math

import numpy as np

from asktell.insight._assessment import Assessment, Reading, assess
from asktell.insight._prediction import Prediction
from asktell.ledger._overview import why_no_front
from asktell.problem._objectives import Target
from asktell.problem._problem import Problem
from asktell.tables._text import counted
from asktell.views._findings import Findings
from asktell.views._numbers import ABSENT, number, percent, stated, with_unit
from asktell.views.report import _safety, _tables
from asktell.views.report._markup import Html, in_a_row, joined, quiet, tag

_TILES = 12


def decision(findings: Findings) -> Html:
    if findings.lead is None:
        return _nothing_yet(findings)
    overview, problem = findings.overview, findings.problem
    against = None if findings.baseline in (None, findings.lead) else findings.marks["baseline"]
    design = assess(overview, findings.id_of(findings.lead), against)
    baseline = None if against is None else assess(overview, against, None)
    X = design.repeats.X[:1]
    prediction = None if isinstance(findings.model, str) else findings.model.predict(X)
    noisy = _noisy(findings, design)
    tiles = [
        _tile(problem, name, design.outputs[name], baseline, prediction if name in noisy else None)
        for name in list(problem.objectives)[:_TILES]
    ]
    opening = tag(
        "section",
        tag("p", "Chosen design" if findings.is_chosen else "Recommended design", style="kicker"),
        tag("h2", f"Design {findings.marks['chosen'] if findings.is_chosen else design.id}"),
        tag("p", f"{_gains(findings, design, baseline)} {_safety.verdict(findings, design)}", style="lead"),
        tag("div", *tiles, style="tiles"),
        *(tag("p", it, style="warning") for it in _cautions(findings, design, noisy)),
        quiet(_how_picked(findings, design)),
        style="opening",
    )
    settings = tag("section", tag("h2", "Its settings"), _tables.settings(design, baseline), _remarks(problem, design))
    return joined(opening, _safety.safety(findings, design, baseline, prediction), settings)


def _nothing_yet(findings: Findings) -> Html:
    overview, reason = findings.overview, why_no_front(findings.overview)
    nearest = ""
    if len(overview.nearest):
        design = assess(overview, findings.id_of(int(overview.nearest[0])), None)
        nearest = f"Design {design.id} comes closest. {_safety.verdict(findings, design)}"
    return tag(
        "section",
        tag("h2", "No design to recommend yet"),
        tag("p", f"{reason[0].upper()}{reason[1:]}. {nearest}".strip(), style="lead"),
        *(tag("p", it, style="warning") for it in _marks_without_result(findings)),
        style="opening",
    )


def _gains(findings: Findings, design: Assessment, baseline: Assessment | None) -> str:
    problem = findings.problem
    if baseline is None:
        if findings.baseline == findings.lead:
            return "It is the baseline itself."
        values = {name: design.outputs[name].value for name in problem.objectives}
        known = [f"{name} {with_unit(problem, name, number(it))}" for name, it in values.items() if math.isfinite(it)]
        return f"It has {in_a_row(known)}." if known else "None of its objectives is known."
    changes: dict[bool | None, list[str]] = {True: [], False: [], None: []}
    for name in problem.objectives:
        if change := _change(problem, name, design.outputs[name]):
            changes[design.outputs[name].better].append(f"{name} is {change}")
    if not any(changes.values()):
        return f"It cannot be compared with the baseline (design {baseline.id}), since values are lacking."
    gains, losses = in_a_row(changes[True] + changes[None]), in_a_row(changes[False])
    return f"Against the baseline (design {baseline.id}), {', but '.join(filter(None, [gains, losses]))}."


def _change(problem: Problem, name: str, reading: Reading) -> str:
    if not math.isfinite(reading.change):
        return ""
    if not reading.change:
        return "the same"
    if isinstance(aim := problem._outputs.aims[name], Target):
        nearer = abs(reading.value - reading.change - aim.value) - abs(reading.value - aim.value)
        way = {True: "nearer to", False: "further from", None: "as far from"}[reading.better]
        return f"{with_unit(problem, name, number(abs(nearer), digits=3)) if nearer else 'just'} {way} its target"
    # A percentage misleads where the value changes sign.
    relative = reading.value * (reading.value - reading.change) > 0 and math.isfinite(reading.change_percent)
    size = percent(reading.change_percent) if relative else with_unit(problem, name, number(abs(reading.change)))
    return f"{size} {'higher' if reading.change > 0 else 'lower'}"


def _tile(problem: Problem, name: str, reading: Reading, baseline: Assessment | None, model: Prediction | None) -> Html:
    aim, before = problem._outputs.aims[name], math.nan if baseline is None else baseline.outputs[name].value
    value = number(reading.value, before, reading.limit)
    remarks = [f"Target {with_unit(problem, name, stated(aim.value))}"] if isinstance(aim, Target) else []
    if baseline is not None:
        remarks.append(f"Baseline {with_unit(problem, name, number(before, reading.value))}")
    if reading.std > 0:
        remarks.append(f"Mean of {reading.count}, scatter ±{number(reading.std, digits=2)}")
    if model is not None:
        estimate = model.outputs[name][0]
        low, high = (number(float(it), float(estimate.value), digits=3) for it in (estimate.low, estimate.high))
        remarks.append(f"Without noise, probably {low} to {high}")
    change, tone = _change(problem, name, reading), {True: "better", False: "worse", None: ""}[reading.better]
    arrow = "" if isinstance(aim, Target) or not reading.change else "▲ " if reading.change > 0 else "▼ "
    return tag(
        "div",
        tag("h3", name),
        tag("p", value, tag("small", "" if value == ABSENT else problem._units.get(name)), style="value"),
        tag("p", change and f"{arrow}{change}".replace(" its target", " target"), style=f"change {tone}"),
        *map(quiet, remarks),
    )


def _noisy(findings: Findings, design: Assessment) -> list[str]:
    """The objectives that are noisy, and that have a model good enough to see through it."""
    if isinstance(model := findings.model, str):
        return []
    Y = np.array([[reading.value for reading in design.outputs.values()]])
    differs = (np.abs(model.denoised(design.repeats.X[:1], Y) - Y) > 0.002 * np.abs(Y))[0]
    pairs = zip(findings.problem.objectives, differs, strict=False)
    return [name for name, noisy in pairs if noisy and name not in model.warnings]


def _cautions(findings: Findings, design: Assessment, noisy: list[str]) -> list[str]:
    cautions = _marks_without_result(findings)
    cautions += [f"Check this value. {it}" for it in findings.insight.surprises_in(design.repeats)]
    if design.feasible and not design.on_front and (better := _beaten_by(findings)) is not None:
        every = "better" if len(findings.problem.objectives) == 1 else "at least as good in every objective"
        cautions.append(f"Design {better} is feasible too, and {every}.")
    if (
        noisy
        and not findings.is_chosen
        and design.id not in (front := findings.insight.estimated_front(fresh=False)).ids
    ):
        instead = f", and favour design {findings.insight.recommend(estimated=True).ids[0]}" if len(front) else ""
        cautions.append(f"The results are noisy. The models suggest that this design was lucky{instead}.")
    return cautions


def _beaten_by(findings: Findings) -> int | None:
    F, best = findings.overview.minimised, findings.overview.best
    better = best[(F[best] <= F[findings.lead]).all(axis=1)]
    return findings.id_of(int(better[len(better) // 2])) if len(better) else None


def _marks_without_result(findings: Findings) -> list[str]:
    return [
        f"Design {findings.marks[label]} is marked as {label}, but has no complete result yet."
        for label in ("chosen", "baseline")
        if label in findings.marks and label not in findings.marked
    ]


def _how_picked(findings: Findings, design: Assessment) -> str:
    size, no_baseline = len(findings.overview.best), "" if "baseline" in findings.marks else "No baseline is marked."
    if findings.is_chosen:
        among = f"It is one of the {size:,} best trade-offs that were found." if design.on_front and size > 1 else ""
        return f"{among} {no_baseline}".strip()
    if len(findings.problem.objectives) == 1 or size == 1:
        why = "No feasible design is better."
    elif findings.at_knee:
        why = f"It is the knee of the {size:,} best trade-offs: a further gain in one objective costs much in another."
    else:
        why = f"Of the {size:,} best trade-offs it is the most balanced."
    return f"No design has been chosen yet, so this is asktell's recommendation. {why} {no_baseline}".strip()


def _remarks(problem: Problem, design: Assessment) -> Html:
    remarks = []
    if names := list(design.on_bound):
        verb = "sits at the end of its" if len(names) == 1 else "sit at the end of their"
        remarks.append(quiet(f"{in_a_row(names)} {verb} range, so a wider range might give a better design."))
    if absent := [
        name
        for name, on in zip(problem.variables, problem._designs.active(design.repeats.X[:1])[0], strict=True)
        if not on
    ]:
        remarks.append(quiet(f"This design does without {in_a_row(absent)}."))
    if len(design.repeats) > 1:
        heading = tag("h3", f"Its {counted(len(design.repeats), 'result')}")
        return joined(*remarks, heading, _tables.designs(design.repeats[: _tables.ROWS], variables=False))
    return joined(*remarks, tag("p", design.repeats.notes[0] and f"Note: {design.repeats.notes[0]}", style="note"))
