"""What a simulator reports about one design, and the other forms that stand for it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError
from asktell.problem._problem import Problem


@dataclass(frozen=True)
class Outcome:
    """One design's result. The fields are the arguments of `Study.tell`."""

    F: Any = None
    G: Any = None
    _: KW_ONLY
    feasible: bool | None = None
    actual: Any = None
    note: str | None = None


def as_outcome(problem: Problem, returned: Any) -> Outcome:
    """Any of the forms that an evaluation may return."""
    if isinstance(returned, Outcome):
        return returned
    if returned is None:
        raise AskTellError("It is None. Return a dict of the outputs by name, (F, G), or an Outcome.")
    if isinstance(named := _checks.by_name(returned, problem.objectives), Mapping):
        F, G = ({name: named.get(name) for name in part} for part in (problem.objectives, problem.constraints))
        return Outcome(F, G, feasible=named.get(problem._column("feasible")))
    if isinstance(returned, tuple | list) and len(returned) == 2:
        F, G = returned
        if problem.constraints or G is None or _checks.is_bool(G) or _checks.is_sequence(G) or isinstance(G, Mapping):
            return Outcome(F, G)
    return Outcome(returned)


def unpacked(problem: Problem, F: Any) -> Outcome | None:
    """If `F` holds more than objectives, all that it holds. A list of outcomes gives one whose fields are lists."""
    if isinstance(F, Outcome):
        return F
    if isinstance(F, list | tuple) and F and all(isinstance(item, Outcome) for item in F):
        fields: dict[str, Any] = {field: [getattr(item, field) for item in F] for field in vars(F[0])}
        return Outcome(**fields)
    named = _checks.by_name(F, problem.objectives)
    if isinstance(named, Mapping) and named.keys() & problem.constraints.keys():
        G = {name: value for name, value in named.items() if name in problem.constraints}
        return Outcome({name: value for name, value in named.items() if name not in G}, G)
    return None
