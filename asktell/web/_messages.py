"""The bodies of requests and replies. Their field names are public, and so is the OpenAPI description made of them."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from asktell import _limits

BATCH_ROWS = 1000


def listed(given: Any) -> Any:
    """One item stands for a list of one, which is also how MATLAB writes such a list."""
    return given if isinstance(given, list) else [given]


def _whole(given: Any) -> Any:
    """Languages whose numbers are all floats may write 3 as 3.0, and JSON Schema counts that as an integer."""
    return int(given) if isinstance(given, float) and given.is_integer() else given


Id = Annotated[int, Field(ge=0, le=_limits.EXACT_INTEGER), BeforeValidator(_whole)]
Count = Annotated[int, Field(ge=1, le=BATCH_ROWS), BeforeValidator(_whole)]
Ids = Annotated[
    list[Id],
    Field(max_length=BATCH_ROWS, description="A trial's id, or a list of them."),
    BeforeValidator(listed, json_schema_input_type=Id | list[Id]),
]
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Params = Annotated[dict[str, Any], Field(description="A value for each variable, by name.")]
Warnings = Annotated[list[str], Field(description="Sentences that say where a model is poor.")]
Names = Annotated[list[str], BeforeValidator(listed, json_schema_input_type=str | list[str])]
Values = Annotated[
    dict[str, Any],
    Field(
        description="Outputs by name: a number, true (passed) or false for a pass/fail constraint, text for a record, "
        'null for "not measured", or one of the strings "NaN", "Infinity" and "-Infinity".'
    ),
]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class Ask(Body):
    n: Count = Field(default=1, description="How many trials, at most.")
    key: str | None = Field(
        default=None,
        min_length=1,
        max_length=_limits.NAME_CHARACTERS,
        description="An idempotency key. Asking again with the same key gives the same trials.",
    )
    lease: Seconds | None = Field(
        default=None, description="Seconds until they are offered again. Default: the study's."
    )
    given: Params | None = Field(default=None, description="Values that these designs must have.")
    same: Names | None = Field(default=None, description="Variables in which these designs must agree.")


class Enqueue(Body):
    id: Id | None = Field(default=None, description="A trial to repeat. For any other design, give `params` instead.")
    params: Params | None = None
    times: Count = 1


Enqueues = Annotated[
    list[Enqueue], Field(max_length=BATCH_ROWS), BeforeValidator(listed, json_schema_input_type=Enqueue | list[Enqueue])
]


class Revise(Body):
    problem: dict[str, Any] = Field(description="The whole new problem, laid out as /api/problem gives it.")
    fill: dict[str, Any] | None = Field(default=None, description="Each new variable's value in the designs so far.")
    dry_run: bool = Field(default=False, description="Only say what would change.")


class Tell(Body):
    id: Id | None = Field(
        default=None, description="The trial. For a design that was never asked, give `params` instead."
    )
    params: Params | None = Field(
        default=None, description="An outside result, unless it matches a pending trial. Beside `id`, it must match."
    )
    values: Values = {}
    feasible: bool | None = Field(
        default=None, description="A verdict on the whole design. With false, `values` may be left out."
    )
    actual: Params | None = Field(default=None, description="The values really built, where they differ.")
    note: str | None = None
    partial: bool = Field(default=False, description="Values are missing, and a later tell for this id gives them.")


Tells = Annotated[
    list[Tell], Field(max_length=BATCH_ROWS), BeforeValidator(listed, json_schema_input_type=Tell | list[Tell])
]


class Fail(Body):
    id: Ids
    reason: str = ""
    retry: bool = Field(default=True, description="Whether to offer the trial again, as long as it has retries left.")


class Renew(Body):
    id: Ids
    lease: Seconds | None = Field(default=None, description="Seconds from now. Default: the study's lease.")


class Retract(Body):
    id: Ids


class Trial(BaseModel):
    id: int
    params: Params


class Trials(BaseModel):
    trials: list[Trial]


class Asked(Trials):
    done: bool = Field(description="There are no trials, and none is pending either, so a worker can stop.")


class Stored(BaseModel):
    ids: list[int] = Field(description="The trials concerned, in the order given. The change is durable.")


class Surprise(BaseModel):
    """A value that is far from what the other results suggest. It is stored all the same."""

    id: int
    output: str
    value: float
    expected: float
    message: str


class Surprises(BaseModel):
    warnings: list[Surprise]


class Told(Stored):
    warnings: list[Surprise] = Field(default=[], description="Left out if there are none.")


class Result(Trial):
    values: Values
    feasible: bool
    note: str | None


class Queue(BaseModel):
    queued: list[Params] = Field(description="The designs that wait to be handed out, the next one first.")


class Revised(BaseModel):
    changes: list[str] = Field(description="A sentence for each. With none, the problem was the same.")
    results: int = Field(description="How many results there are. All are kept.")
    now_feasible: int
    now_infeasible: int
    now_outside: int = Field(description="Results that lie beyond the new bounds or rules, and did not before.")
    now_partial: int = Field(description="Results that lack a value which the new problem needs.")
    unqueued: int = Field(description="Queued designs that are no longer allowed, and leave the queue.")


class Front(BaseModel):
    front: list[Result] = Field(description="Feasible designs that no other beats in every objective.")
    closest: list[Result] = Field(description="While the front is empty, the infeasible designs that come nearest.")
    warnings: Warnings = Field(default=[], description="Only with `estimated`: where a model is poor.")


class Refusal(BaseModel):
    error: str = Field(description="The kind of cause, for programs.")
    message: str = Field(description="The cause and what to do, for people.")
