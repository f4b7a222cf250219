"""Predictions and decisions as plain data, for the command line and HTTP. NaN stands for what is not known."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from asktell.insight._assessment import Assessment
from asktell.insight._prediction import Prediction, Robustness
from asktell.views._terminal import results_as_json

if TYPE_CHECKING:
    from asktell.insight.models._importance import Importance
    from asktell.insight.models._profile import Profile


def prediction_as_json(prediction: Prediction) -> dict[str, Any]:
    problem, chances = prediction.problem, prediction.chance.tolist()

    def by_name(part: str, names: Any, row: int) -> dict[str, float]:
        return {name: float(getattr(prediction.outputs[name], part)[row]) for name in names}

    rows = [
        {
            "params": params,
            "F": by_name("value", problem.objectives, row),
            "F_std": by_name("std", problem.objectives, row),
            "G": by_name("value", problem.constraints, row),
            "G_std": by_name("std", problem.constraints, row),
            "chance": chances[row],
            "low": by_name("low", prediction.outputs, row),
            "high": by_name("high", prediction.outputs, row),
        }
        for row, params in enumerate(prediction.params)
    ]
    return {"predictions": rows, "warnings": prediction.warnings}


def importance_as_json(importance: "Importance", quality: dict[str, float]) -> dict[str, Any]:
    return {"importance": importance.shares, "model_quality": quality, "warnings": importance.warnings}


def robustness_as_json(robustness: Robustness) -> dict[str, Any]:
    return asdict(robustness)


def assessment_as_json(assessment: Assessment) -> dict[str, Any]:
    outputs = {name: reading._asdict() for name, reading in assessment.outputs.items()}
    return assessment._asdict() | {"outputs": outputs, "repeats": results_as_json(assessment.repeats)}


def profile_as_json(profile: "Profile") -> dict[str, Any]:
    """Each estimate is a dict of columns: of one row for the design itself, and of one for each value on a curve."""

    def columns(prediction: Prediction) -> dict[str, Any]:
        outputs = {name: {k: v.tolist() for k, v in vars(it).items()} for name, it in prediction.outputs.items()}
        return {"outputs": outputs, "chance": prediction.chance.tolist()}

    curves = {
        name: {"values": curve.values, "allowed": curve.allowed.tolist(), **columns(curve.prediction)}
        for name, curve in profile.curves.items()
    }
    at = profile.at
    return {"params": at.params[0], **columns(at), "curves": curves, "warnings": at.warnings}
