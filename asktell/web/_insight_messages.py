"""The bodies of the routes that lead from results to a decision. Like those in `_messages`, their names are public."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, Field

from asktell import _limits
from asktell.web._messages import BATCH_ROWS, Body, Id, Params, Result, Warnings, listed

Finite = Annotated[float, Field(allow_inf_nan=False)]
Label = Annotated[str, Field(min_length=1, max_length=_limits.NAME_CHARACTERS)]
Number = float | Literal["Infinity", "-Infinity"] | None
ByOutput = Annotated[dict[str, Number], Field(description="By name; null where it is not known.")]
Qualities = Annotated[
    dict[str, float],
    Field(description="By output, from 0 to 1: the cross-validated share of variance explained, or a check's skill."),
]


class Design(Body):
    """Give one of `params`, `id` and `mark`."""

    params: Params | None = None
    id: Id | None = Field(default=None, description="A trial, as it was really built.")
    mark: Label | None = Field(default=None, description='The label of a marked result, such as "chosen".')


Designs = Annotated[
    list[Design],
    Field(min_length=1, max_length=BATCH_ROWS),
    BeforeValidator(listed, json_schema_input_type=Design | list[Design]),
]


class Tolerances(Design):
    tolerances: dict[str, Finite] = Field(description="By variable, the standard deviation of manufacture.")


class Limit(Body):
    at_least: Finite | None = None
    at_most: Finite | None = None


class Recommend(Body):
    weights: dict[str, Finite] | None = Field(default=None, description="By objective. Default: the knee.")
    limits: dict[str, Limit] = Field(default={}, description="By output or numeric variable.")
    estimated: bool = Field(default=False, description="Go by the models' estimates, and not by the measurements.")


class Mark(Body):
    id: Id | None = Field(description="The trial, or null to take the label away.")
    label: Label = Field(description='"baseline" and "chosen" lead the report.')


class Prediction(BaseModel):
    params: Params
    F: ByOutput
    F_std: ByOutput = Field(description="The spread of the true value, without measurement noise.")
    G: ByOutput = Field(description="For a pass/fail check, the chance of passing.")
    G_std: ByOutput
    chance: float = Field(description="The probability of being feasible.")
    low: ByOutput = Field(description="With `high`, a 95% interval for each output.")
    high: ByOutput


class Predictions(BaseModel):
    predictions: list[Prediction]
    warnings: Warnings


class ModelQuality(BaseModel):
    model_quality: Qualities
    warnings: Warnings


class Importance(ModelQuality):
    importance: dict[str, dict[str, float]] = Field(
        description="By output and variable, the total-effect share of the output's variance."
    )


class Recommendation(Result):
    warnings: Warnings


class Robustness(BaseModel):
    nominal: ByOutput = Field(description="Predicted for the design itself.")
    mean: ByOutput
    std: ByOutput = Field(description="From part to part.")
    low: ByOutput = Field(description="95% of the parts lie between `low` and `high`.")
    high: ByOutput
    passing: ByOutput = Field(description="For each limit and check, the share of parts that would pass it.")
    chance: float = Field(description="The share of parts that would pass everything.")
    warnings: Warnings


class Marks(BaseModel):
    marks: dict[str, int] = Field(description="The trial that each label names.")


class Improvement(BaseModel):
    improving: bool | None = Field(description="Whether the front still improves; null while it is too early to say.")
    since_improvement: int = Field(description="The results that have come in since it last did.")
