"""What a simulator reports about one design, and the other forms that stand for it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError
from asktell._usage import called_like
from asktell.problem._problem import Problem


@called_like('at.Outcome({"mass": 2.0}, {"stress": 12.0}, note="text")')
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
        outputs = problem._outputs
        parts = [*outputs.told_objectives, *problem.records], outputs.told_constraints
        F, G = ({name: named.get(name) for name in part} for part in parts)
        return Outcome(F, G, feasible=named.get(problem._column("feasible")))
    if isinstance(returned, tuple | list) and len(returned) == 2:
        F, G = returned
        if (
            problem._outputs.told_constraints
            or G is None
            or _checks.is_bool(G)
            or _checks.is_sequence(G)
            or isinstance(G, Mapping)
        ):
            return Outcome(F, G)
    return Outcome(returned)


def dropped(problem: Problem, returned: Any) -> list[str]:
    """The names among an evaluation's outputs that the study has no place for."""
    if not isinstance(named := _checks.by_name(returned, problem.objectives), Mapping):
        return []
    outputs = problem._outputs
    kept = {*outputs.told_objectives, *outputs.told_constraints, *problem.records, *problem.variables}
    return [str(name) for name in named if name not in kept and name != problem._column("feasible")]


def unpacked(problem: Problem, F: Any) -> Outcome | None:
    """If `F` holds more than objectives, all that it holds. Several rows give an outcome whose fields are lists."""
    if isinstance(F, Outcome):
        return F
    named, verdict = _checks.by_name(F, problem.objectives), problem._column("feasible")
    if isinstance(named, Mapping):
        if named.keys().isdisjoint([*problem.constraints, verdict]):
            return None
        G = {name: value for name, value in named.items() if name in problem.constraints}
        rest = {name: value for name, value in named.items() if name not in G and name != verdict}
        return Outcome(rest or None, G or None, feasible=named.get(verdict))
    rows = F.to_dict("records") if _checks.is_frame(F) else F
    if not isinstance(rows, list | tuple) or not all(isinstance(row, Outcome | Mapping) for row in rows):
        return None
    outcomes = [unpacked(problem, row) or Outcome(row) for row in rows]
    fields: dict[str, Any] = {field: [getattr(each, field) for each in outcomes] for field in vars(Outcome())}
    return Outcome(**fields) if outcomes else None
