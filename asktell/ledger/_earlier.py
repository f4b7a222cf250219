"""Lets a stored study go on after its simulator has gained constraints.

The study keeps the problem that it was stored with, and the further constraints decide each new result's verdict. They
are the problem's last, and each is `AtMost(0)` or `PassFail`.
"""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from asktell import _checks
from asktell._errors import show
from asktell.problem._outputs import Outputs
from asktell.problem._problem import Problem

_log = logging.getLogger("asktell")


class WithFurther(list[Any]):
    """A `G` that knows how many of its values are further ones, for a study that was opened without the simulator."""

    def __init__(self, values: Iterable[Any], further: int) -> None:
        super().__init__(values)
        self.further = further


def mark_further(problem: Problem, count: int) -> None:
    problem._outputs.further = count


def as_stored(problem: Problem, declaration: Mapping[str, Any], location: str) -> Problem:
    """The stored problem if all that it lacks are the further constraints, and otherwise the given one."""
    if not (count := problem._outputs.further):
        return problem
    names, stored = list(problem.constraints), Problem._from_stored(declaration)
    earlier = {name: problem.constraints[name] for name in names[:-count]}
    if stored != Problem(problem.variables, problem.objectives, earlier):
        return problem
    _log.warning(
        "The study in %s began before its simulator checked %s. New results must meet that too, but the first ones "
        "were not checked: confirm a chosen design, or start a new study.",
        *(location, show(names[-count:])),
    )
    stored._outputs.unstored = count
    return stored


def folded(outputs: Outputs, G: Any, verdict: Any) -> tuple[Any, Any]:
    """`G` without the values that the study has no place for, and the verdict with them."""
    count, width = getattr(G, "further", outputs.unstored), len(outputs.constraint_names)
    if not count or not _checks.is_sequence(G) or len(G) != width + count:
        return G, verdict
    values = G.tolist() if hasattr(G, "tolist") else list(G)
    met = all(value if _checks.is_bool(value) else value is None or value <= 0 for value in values[width:])
    return values[:width], verdict if met else False
