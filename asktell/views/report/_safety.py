"""Whether a design is safe: its margins, the limits that bind, its repeats and its chance of passing."""

import math

import numpy as np

from asktell.insight._assessment import Assessment, Reading
from asktell.insight._outputs import Output, outputs_of
from asktell.insight._prediction import Prediction
from asktell.problem._problem import Problem
from asktell.tables._text import counted
from asktell.views._findings import Findings
from asktell.views._numbers import chance, limit_in_words, number, percent, with_unit
from asktell.views.report._markup import Html, in_a_row, joined, table, tag

_LISTED = 30
_SURE = 0.9


def verdict(findings: Findings, design: Assessment) -> str:
    """One sentence."""
    problem, required = findings.problem, _required(findings.problem)
    if failed := [it.name for it in required if _fails(it, design.outputs[it.name])]:
        return f"It is not feasible: it fails on {in_a_row(failed)}."
    if not design.feasible:
        unknown = [name for name, reading in design.outputs.items() if not reading.count]
        if design.repeats.partial.all():
            return f"It is not known to be feasible, since it still lacks {in_a_row(unknown) or 'a record'}."
        return "It is not feasible: it was rejected as a whole."
    if problem._outside(X := design.repeats.X[:1])[0] > 0:
        broken = problem._rules.broken_by(X[0]) if problem._rules else []
        return (
            f"It passed, but {f'breaks {in_a_row(broken)}' if broken else 'lies outside the ranges of the variables'}."
        )
    if not required:
        return ""
    every = {1: "its one requirement", 2: "both requirements"}.get(len(required), f"all {len(required):,} requirements")
    tight = [it.name for it in required if design.outputs[it.name].binds]
    return f"It meets {every}{f', with little to spare in {in_a_row(tight)}' if tight else ''}."


def safety(findings: Findings, design: Assessment, baseline: Assessment | None, prediction: Prediction | None) -> Html:
    problem, required = findings.problem, _required(findings.problem)
    doubted = (
        [] if isinstance(findings.model, str) else [it.name for it in required if it.name in findings.model.warnings]
    )
    points = {
        "Margins": _margins(problem, design),
        "Repeats": _repeats(design),
        "Chance of passing": _chance(findings, design, prediction, doubted),
    }
    ranked = sorted(required, key=lambda it: _urgency(it, design.outputs[it.name]))
    rows = [
        [
            joined(
                it.name,
                tag("small", "must pass" if it.is_check else with_unit(problem, it.name, limit_in_words(it.limits))),
            ),
            _result(problem, it, design.outputs[it.name]),
            _margin(problem, it, design.outputs[it.name]),
            "" if prediction is None or it.name in doubted else chance(float(prediction.outputs[it.name].chance[0])),
            "" if baseline is None else _result(problem, it, baseline.outputs[it.name]),
        ]
        for it in ranked[:_LISTED]
    ]
    more = f"The {_LISTED} tightest of {len(ranked):,} requirements." if len(ranked) > _LISTED else ""
    return tag(
        "section",
        tag("h2", "How safe it is"),
        tag("dl", *(tag("div", tag("dt", name), tag("dd", it)) for name, it in points.items() if it), style="points"),
        table(["Requirement", "Result", "Margin", "Chance", "Baseline"], rows, "wraps"),
        tag("p", more, style="quiet"),
    )


def _required(problem: Problem) -> list[Output]:
    return [output for output in outputs_of(problem) if output.is_check or output.limits.any]


def _fails(output: Output, reading: Reading) -> bool:
    return reading.value < 1 if output.is_check else reading.margin < 0


def _urgency(output: Output, reading: Reading) -> tuple[bool, bool, float]:
    share = math.inf if math.isnan(reading.margin_percent) else reading.margin_percent
    return not _fails(output, reading), not reading.binds, share


def _room(problem: Problem, name: str, reading: Reading) -> str:
    amount = with_unit(problem, name, number(abs(reading.margin), digits=3))
    return f"{amount} ({percent(reading.margin_percent)})" if math.isfinite(reading.margin_percent) else amount


def _margins(problem: Problem, design: Assessment) -> str:
    if not (required := _required(problem)):
        return "The study sets no limits or checks."
    measured = [it for it in required if not math.isnan(design.outputs[it.name].margin)]
    if not measured:
        only_checks = all(it.is_check for it in required)
        return "A check says only pass or fail, so it shows no margin." if only_checks else "None was measured."
    name = min(measured, key=lambda it: _urgency(it, design.outputs[it.name])).name
    reading, binding = design.outputs[name], [it.name for it in measured if design.outputs[it.name].binds]
    if reading.margin < 0:
        return f"It breaks the limit on {name} by {_room(problem, name, reading)}."
    room = f"{_room(problem, name, reading) if reading.margin else 'nothing'} to spare"
    tightest = f"The tightest limit is on {name}, with {room}." if len(measured) > 1 else f"On {name} it has {room}."
    if not binding:
        checks = in_a_row([it.name for it in required if it.is_check])
        unseen = f" How close it comes to failing {checks} is not known, since a check shows no margin." * bool(checks)
        return f"{tightest} No measured limit is close.{unseen}"
    which = "That limit binds" if binding == [name] else f"The limits on {in_a_row(binding)} bind"
    return f"{tightest} {which}, so a small deviation in manufacture could make it fail."


def _repeats(design: Assessment) -> str:
    count, passed = len(design.repeats), int(design.repeats.feasible.sum())
    if count == 1:
        return "It was evaluated once. If results vary from run to run, repeat it before relying on it."
    partial = int(design.repeats.partial.sum())
    times = "every time" if passed == count else f"in {passed} of them" if passed else "in none of them"
    unfinished = f" ({partial} not complete)" if partial else ""
    varies = any(reading.std > 0 for reading in design.outputs.values())
    values = "The values here are the means." if varies else "Its measured values did not vary."
    return f"It was evaluated {count} times{unfinished}, and passed {times}. {values}"


def _chance(findings: Findings, design: Assessment, prediction: Prediction | None, doubted: list[str]) -> str:
    required, rows = _required(findings.problem), findings.overview.rows
    if not required and rows.feasible.all():
        return ""
    if prediction is None or isinstance(model := findings.model, str):
        return "There are too few results to estimate it."
    if unknown := [name for name in doubted if not model.is_constant(name)]:
        others = [prediction.outputs[it.name].chance[0] for it in required if it.name not in doubted]
        rest = f" For the other requirements it is {chance(math.prod(others))}." if others else ""
        return f"It cannot be estimated for {in_a_row(unknown)}, for lack of a reliable model.{rest}"
    overall = float(prediction.chance[0])
    sentence = f"Going by all {counted(len(rows.ids), 'result')}, the chance that it truly passes is {chance(overall)}."
    if required and overall < _SURE:
        chances = np.nan_to_num([prediction.outputs[it.name].chance[0] for it in required], nan=1.0)
        sentence += f" The main risk is {required[chances.argmin()].name}." if chances.min() < 0.95 else ""
    return f"{sentence} This holds if it is built exactly as listed." if design.feasible else sentence


def _result(problem: Problem, output: Output, reading: Reading) -> Html:
    style = "worse" if _fails(output, reading) else ""
    if not reading.count:
        return tag("span", "not measured")
    if output.is_check:
        word, passed = "fail" if reading.value < 1 else "pass", round(reading.value * reading.count)
        return tag("span", word, tag("small", f"{passed} of {reading.count} passed" * (reading.count > 1)), style=style)
    scatter = f"±{number(reading.std, digits=2)}" if reading.std > 0 else ""
    value = with_unit(problem, output.name, number(reading.value, reading.limit))
    return tag("span", value, tag("small", scatter), style=style)


def _margin(problem: Problem, output: Output, reading: Reading) -> Html:
    if math.isnan(reading.margin):
        return Html()
    amount = with_unit(problem, output.name, number(reading.margin, digits=3))
    share = percent(reading.margin_percent) if math.isfinite(reading.margin_percent) else ""
    state = "broken" if reading.margin < 0 else "binds" if reading.binds else ""
    style = {"broken": "worse", "binds": "tight", "": ""}[state]
    return tag("span", amount, tag("small", ", ".join(filter(None, [share, state]))), style=style)
