"""The loop behind `Study.optimize`."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from asktell._errors import AskTellError
from asktell.problem._problem import Problem
from asktell.study._outcome import Outcome

if TYPE_CHECKING:
    from asktell.study._study import Study


def as_outcome(problem: Problem, returned: Any) -> Outcome:
    if isinstance(returned, Outcome):
        return returned
    if isinstance(returned, Mapping):
        F, G = ({name: returned.get(name) for name in part} for part in (problem.objectives, problem.constraints))
        return Outcome(F, G, feasible=returned.get(problem._column("feasible")))
    F, G = returned
    return Outcome(F, G)


def optimize(
    study: "Study", evaluate: Callable[..., Any], *, workers: int, executor: Any, timeout: float | None, progress: Any
) -> None:
    if workers != 1 or executor is not None or timeout is not None:
        raise AskTellError("This release evaluates one design at a time, without a time limit.")
    study.reclaim()
    if getattr(evaluate, "vectorized", False):
        while batch := study.ask(study.options.get("population") or 100):
            study.tell(batch, *evaluate.evaluate(batch.X))  # type: ignore[attr-defined]
        return
    while trial := study.ask():
        try:
            outcome = as_outcome(study.problem, evaluate(trial.params))
        except Exception as error:
            study.fail(trial, repr(error))
        else:
            study.tell(trial, **vars(outcome))
