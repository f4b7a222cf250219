"""What the models say: which variables matter, and the profiler's curves through one design."""

import math
from typing import Any

from asktell._arrays import Floats
from asktell.insight._assessment import assess
from asktell.insight._insight import Insight
from asktell.insight._outputs import Output, outputs_of
from asktell.insight._prediction import Estimate
from asktell.ledger._overview import Overview
from asktell.ledger.forms._requests import objection
from asktell.problem._variables import Choice, Ordinal
from asktell.views._numbers import chance as chance_text
from asktell.views._numbers import column as aligned
from asktell.views._numbers import number
from asktell.views.page._decide import margin_text
from asktell.views.page._wording import field_text, finite, numbers, settings

_VARIABLES, _OUTPUTS = 15, 24
_NOTABLE = 0.002


def importance_view(insight: Insight) -> dict[str, Any]:
    model, importance = insight.model(fresh=False), insight.importance(fresh=False)
    shares = {name: importance.shares[name] for name in list(importance.shares)[:_OUTPUTS]}
    trusted = [it for name, it in shares.items() if name not in model.warnings] or list(shares.values())
    ranked = sorted(model.problem.variables, key=lambda name: -max(it[name] for it in trusted))
    return {
        "variables": ranked[:_VARIABLES],
        "left_out": len(ranked[_VARIABLES:]),
        "outputs": [
            {
                "name": name,
                "quality": model.quality[name],
                "poor": name in model.warnings,
                "shares": [it[variable] for variable in ranked[:_VARIABLES]] if any(it.values()) else None,
            }
            for name, it in shares.items()
        ],
        "warnings": importance.warnings,
    }


def profile_view(insight: Insight, x: Floats) -> dict[str, Any]:
    model = insight.model(fresh=False)
    problem, designs, profile = model.problem, model.problem._designs, insight.profile(x)
    outputs, params, texts = outputs_of(problem)[:_OUTPUTS], designs.to_params(x), settings(problem, x)
    positions, active, variables = designs.locate(x[None])[0], designs.active(x[None])[0], []
    for column, (name, variable) in enumerate(problem.variables.items()):
        curve = profile.curves.get(name)
        if curve is None and active[column]:  # one of very many, and not among those that matter most
            continue
        variables.append(
            {
                "name": name,
                "text": field_text(variable, params[name])
                if curve and isinstance(variable, Ordinal | Choice)
                else texts[column],
                "position": float(positions[column]),
                "levels": int(designs.levels[column]),
                "unordered": bool(designs.unordered[column]),
                "curve": curve
                and {
                    "positions": numbers(designs.locate(curve.prediction.X)[:, column]),
                    "allowed": curve.allowed.tolist(),
                    "outputs": [_band(curve.prediction.outputs[it.name]) for it in outputs],
                    "chance": {"value": numbers(curve.prediction.chance)},
                },
            }
        )
    return {
        "x": x.tolist(),
        "variables": variables,
        "outputs": [_reading(it, profile.at.outputs[it.name]) | {"poor": it.name in model.warnings} for it in outputs],
        "chance": {"value": finite(profile.at.chance[0]), "text": chance_text(profile.at.chance[0])},
        "doubtful": any(it.name in model.warnings and (it.is_check or it.limits.any) for it in outputs_of(problem)),
        "objection": objection(problem, x) if problem._outside(x[None])[0] > 0 else None,
    }


def luck_of(overview: Overview, insight: Insight, trial: int) -> list[str]:
    """A sentence for each objective in which the design measured better than a sound model can believe."""
    design, model = assess(overview, trial, None), insight.model(fresh=False)
    expected, sentences = model.predict(design.repeats.X[:1]).outputs, []
    for name, sense in overview.problem._outputs.senses.items():
        value, low, high = design.outputs[name].value, float(expected[name].low[0]), float(expected[name].high[0])
        gain = {"min": low - value, "max": value - high}.get(sense, 0.0)
        if model.is_noisy(name) and name not in model.warnings and gain > _NOTABLE * abs(value):
            sentences.append(
                f"Its {name} of {number(value, low, high)} may be luck: without noise, the models expect "
                f"{' to '.join(aligned([low, high]))}. Go by their estimates, or ask for a repeat."
            )
    return sentences


def _band(estimate: Estimate) -> dict[str, Any]:
    return {"value": numbers(estimate.value), "low": numbers(estimate.low), "high": numbers(estimate.high)}


def _reading(output: Output, estimate: Estimate) -> dict[str, Any]:
    value, _, low, high, margin, chance = (float(column[0]) for column in vars(estimate).values())
    reading = {"name": output.name, "value": finite(value), "broken": chance < 0.5}
    if output.is_check:
        return reading | {"text": chance_text(value), "band": "chance of passing"}
    text, ends = number(value, output.limits.nearer(value)), aligned([low, high])
    narrow = ends[0] == ends[1] or high - low < 2e-3 * abs(value)
    band = f"± {number(high / 2 - low / 2, digits=1)}" if narrow else " to ".join(ends)
    return reading | {
        "text": text if math.isfinite(value) else "",
        "band": band if high - low > 1e-4 * abs(value) else None,  # or else it is below the last digit
        "margin": margin_text(margin),
        "chance": f"{chance_text(chance)} to pass" if output.limits.any and high > low else None,
    }
