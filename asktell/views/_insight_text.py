"""Predictions and decisions as tables for the terminal."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from asktell.insight._assessment import Assessment, Reading
from asktell.insight._outputs import Limits, Output, outputs_of
from asktell.insight._prediction import Prediction, Robustness
from asktell.problem._problem import Problem
from asktell.tables._text import aligned, counted, printable, shown
from asktell.tables._values import measurement, setting
from asktell.views._terminal import wrapped

_DIGITS = 4
_BAR = 20
_NEGLIGIBLE_SHARE = 0.005


def chance_text(chance: float) -> str:
    """A model is never quite sure, so nothing reads 0% or 100%."""
    if math.isnan(chance):
        return ""
    return "<1%" if chance < 0.005 else ">99%" if chance >= 0.995 else f"{chance:.0%}"


def prediction_text(prediction: Prediction) -> str:
    blocks, problem = [], prediction.problem
    for row, params in enumerate(prediction.params):
        lines = []
        for output in outputs_of(problem):
            it = prediction.outputs[output.name][row]
            value, low, high = _numbers([it.value, it.low, it.high], float(it.high - it.low))
            band = "" if not value else "exact" if output.is_formula and not it.std else f"{low} to {high}"
            chance = chance_text(float(it.chance)) if output.is_check or output.limits.any else ""
            numbers = ["", ""] if output.is_check else [value or "unknown", band]
            lines.append([_titled(problem, output.name), *numbers, _limit(output.limits), chance])
        table = _table(["output", "predicted", "95% interval", "limit", "passes"], lines)
        broken = problem._rules.broken_by(prediction.X[row]) if problem._rules else []
        verdict = f"Chance of being feasible: {chance_text(float(prediction.chance[row]))}"
        blocks.append(
            "\n".join([design_text(problem, params), table, f"It breaks {', '.join(broken)}." if broken else verdict])
        )
    return "\n\n".join(blocks)


def importance_text(shares: Mapping[str, Mapping[str, float]], quality: Mapping[str, float], doubted: set[str]) -> str:
    """A poor model gets its figures, but no bars to lend them weight."""
    blocks = []
    for output, by_variable in shares.items():
        ranked = sorted((it for it in by_variable.items() if it[1] >= _NEGLIGIBLE_SHARE), key=lambda it: -it[1])
        if not ranked:
            blocks.append(f"{printable(output)}: nothing to show")
            continue
        lines = [f"{printable(output)} (model quality {quality[output]:.2f}{', unreliable' * (output in doubted)})"]
        width = max(len(printable(name)) for name, _ in ranked)
        for name, share in ranked:
            bar = "" if output in doubted else "#" * round(_BAR * share)
            lines.append(f"  {printable(name):<{width}}  {share:>4.0%}  {bar}".rstrip())
        if rest := len(by_variable) - len(ranked):
            lines.append(f"  and {counted(rest, 'variable')} below 1%")
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def robustness_text(problem: Problem, robustness: Robustness) -> str:
    lines = []
    for output in outputs_of(problem):
        name = output.name
        values = [robustness.nominal[name], robustness.low[name], robustness.high[name]]
        nominal, low, high = _numbers(values, robustness.std[name])
        spread = [nominal, measurement(robustness.std[name], 2), low and f"{low} to {high}"]
        passing = chance_text(robustness.passing.get(name, math.nan))
        lines.append(
            [_titled(problem, name), *([""] * 3 if output.is_check else spread), _limit(output.limits), passing]
        )
    table = _table(["output", "nominal", "std", "95% of parts", "limit", "pass"], lines)
    return f"{table}\nParts that would pass everything: {chance_text(robustness.chance)}"


def standing(assessment: Assessment) -> str:
    if assessment.feasible:
        return "on the front" if assessment.on_front else "off the front, though feasible"
    return "incomplete, so not known to be feasible" if _is_undecided(assessment) else "infeasible"


def _is_undecided(assessment: Assessment) -> bool:
    readings = ((it, assessment.outputs[it.name]) for it in outputs_of(assessment.repeats.problem))
    fails = any(reading.value < 1 if it.is_check else reading.margin < 0 for it, reading in readings)
    return bool(assessment.repeats.partial.all()) and not fails


def assessment_in_brief(assessment: Assessment, trial: int) -> str:
    """`trial` is the one of its repeats that the user named."""
    problem = assessment.repeats.problem
    values = {name: measurement(assessment.outputs[name].value) for name in problem.objectives}
    gave = "  ".join(printable(f"{name}={value}") for name, value in values.items() if value)
    lines = [f"Design {trial}: {standing(assessment)}", design_text(problem, assessment.params)]
    return "\n".join([*lines, wrapped("It gave ", gave)] if gave else lines)


def assessment_text(assessment: Assessment, labels: Sequence[str], limits: Mapping[str, Limits] | None = None) -> str:
    """`limits` are those that it was assessed under, besides the problem's."""
    problem, repeats, state = assessment.repeats.problem, assessment.repeats, standing(assessment)
    lines = [f"Design {assessment.id}{''.join(f' ({printable(label)})' for label in labels)}: {state}"]
    lines.append(design_text(problem, assessment.params))
    rows = [
        [_titled(problem, it.name), *_reading(it, assessment.outputs[it.name])] for it in outputs_of(problem, limits)
    ]
    lines.append(_table(["output", "value", "std", "limit", "margin", f"against design {assessment.baseline}"], rows))
    if held := [f"{printable(name)} {_limit(it)}" for name, it in (limits or {}).items() if name in problem.variables]:
        lines.append(wrapped("It also meets your limits: ", ", ".join(held)))
    if len(repeats) > 1:
        ids = ", ".join(map(str, repeats.ids.tolist()))
        has_std = any(it.std >= 0 for it in assessment.outputs.values())
        std = " std is their standard deviation." if has_std else ""
        lines.append(wrapped("", f"The values are means of {len(repeats)} repeats: ids {ids}.{std}"))
    if assessment.on_bound:
        ends = ", ".join(f"{printable(name)} ({end})" for name, end in assessment.on_bound.items())
        lines.append(wrapped("On a bound: ", f"{ends}. A wider range might give a better design."))
    return "\n".join(lines)


def _reading(output: Output, reading: Reading) -> list[str]:
    if output.is_check:
        failed = round(reading.count * (1 - reading.value)) if reading.count else 0
        verdict = "pass" if not failed else "fail" if reading.count == 1 else f"failed {failed} of {reading.count}"
        return [verdict if reading.count else "", "", "", "", ""]
    margin = _relative(reading.margin, reading.margin_percent)
    margin += " broken" if reading.margin < 0 else " binds" if reading.binds else ""
    return [measurement(reading.value), measurement(reading.std, 2), _limit(output.limits), margin, _change(reading)]


def _change(reading: Reading) -> str:
    if not abs(reading.change) > 0:
        return "the same" if reading.change == 0 else ""
    size = _relative(abs(reading.change), abs(reading.change_percent))
    verdict = {True: ", better", False: ", worse", None: ""}[reading.better]
    return f"{size} {'higher' if reading.change > 0 else 'lower'}{verdict}"


def _relative(amount: float, percent: float) -> str:
    if math.isnan(amount):
        return ""
    return f"{amount:.3g}" if math.isnan(percent) else f"{percent:.1f}%"


def _numbers(values: Sequence[Any], spread: float) -> list[str]:
    """With digits enough to show `spread`, even beside a large value."""
    size = abs(float(values[0]))
    shared = math.floor(math.log10(size / spread)) if 0 < spread < size < math.inf else 0
    return [measurement(float(value), min(max(_DIGITS, shared + 2), 8)) for value in values]


def design_text(problem: Problem, params: Mapping[str, Any]) -> str:
    variables = problem.variables
    exists = {name: value for name, value in params.items() if value is not None or variables[name].when is None}
    return wrapped("", "  ".join(printable(f"{name}={setting(variables[name], it)}") for name, it in exists.items()))


def _titled(problem: Problem, name: str) -> str:
    return f"{name} ({problem._units[name]})" if name in problem._units else name


def _limit(limits: Limits) -> str:
    if math.isinf(limits.low):
        return f"<= {shown(limits.high)}" if limits.any else ""
    return f">= {shown(limits.low)}" if math.isinf(limits.high) else f"{shown(limits.low)} to {shown(limits.high)}"


def _table(headings: list[str], rows: list[list[str]]) -> str:
    """Without the columns that are empty."""
    columns = {heading: cells for heading, *cells in zip(headings, *rows, strict=True) if any(cells)}
    return "\n".join(line.rstrip() for line in aligned(columns))
