"""The declaration of a design problem."""

from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell.problem import _spec
from asktell.problem._constraints import AtMost, Constraint
from asktell.problem._designs import Designs
from asktell.problem._digest import Digest
from asktell.problem._outputs import Outputs
from asktell.problem._space import Space
from asktell.problem._variables import Real, Variable

T = TypeVar("T")


class Problem:
    """What can be varied, what is wanted and what must hold.

    >>> import asktell as at
    >>> problem = at.Problem(
    ...     variables={"height": at.Real(10, 80), "alloy": at.Choice(["6061", "7075"])},
    ...     objectives={"mass": "min", "stiffness": "max"},
    ...     constraints={"stress": at.AtMost(16), "stable": at.PassFail()},
    ... )
    >>> list(problem.objectives)
    ['mass', 'stiffness']
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        objectives: Mapping[str, str],
        constraints: Mapping[str, Constraint] | None = None,
    ) -> None:
        constraints = {} if constraints is None else constraints
        self._variables = _declared(variables, "variable", _variable, 1, _limits.VARIABLES)
        self._objectives = _declared(objectives, "objective", _sense, 1, _limits.OBJECTIVES)
        self._constraints = _declared(constraints, "constraint", _constraint, 0, _limits.CONSTRAINTS)
        seen = set()
        for name in (*variables, *objectives, *constraints):
            if name in seen:
                raise AskTellError(
                    f"The name {name!r} is used twice. Variables, objectives and constraints each get a column, "
                    f"so rename one, for example to {name + '_2'!r}."
                )
            seen.add(name)

    @classmethod
    def box(cls, lower: ArrayLike, upper: ArrayLike, n_objectives: int = 2, n_constraints: int = 0) -> Self:
        """Real variables `x0..`, minimised objectives `f0..` and constraints `g0..` that must be at most 0."""
        try:
            lows, highs = np.broadcast_arrays(np.atleast_1d(np.asarray(lower)), np.asarray(upper))
        except ValueError:
            raise AskTellError(f"The bounds {show(lower)} and {show(upper)} must be lists of one length.") from None
        _checks.whole(len(lows), "The number of variables", 1, _limits.VARIABLES)
        bounds = {f"x{i}": pair for i, pair in enumerate(zip(lows.tolist(), highs.tolist(), strict=True))}
        return cls(
            _declared(bounds, "variable", lambda pair: Real(*pair), 1, _limits.VARIABLES),
            {f"f{i}": "min" for i in range(_checks.whole(n_objectives, "n_objectives", 1, _limits.OBJECTIVES))},
            {f"g{i}": AtMost(0) for i in range(_checks.whole(n_constraints, "n_constraints", 0, _limits.CONSTRAINTS))},
        )

    @property
    def variables(self) -> Mapping[str, Variable]:
        return MappingProxyType(self._variables)

    @property
    def objectives(self) -> Mapping[str, str]:
        """For each objective, "min" or "max"."""
        return MappingProxyType(self._objectives)

    @property
    def constraints(self) -> Mapping[str, Constraint]:
        return MappingProxyType(self._constraints)

    def to_dict(self) -> dict[str, Any]:
        """The problem as plain data, laid out like the three tables of a study file."""
        return {
            "variables": {name: _spec.variable_to_spec(variable) for name, variable in self._variables.items()},
            "objectives": dict(self._objectives),
            "constraints": {name: _spec.constraint_to_spec(kind) for name, kind in self._constraints.items()},
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`."""
        if not isinstance(data, Mapping):
            raise AskTellError(f"A problem is a dict of variables, objectives and constraints, not {show(data)}.")
        _spec.check_keys(data, ("variables", "objectives", "constraints"))
        return cls(
            _declared(data.get("variables", {}), "variable", _spec.variable_from_spec, 1, _limits.VARIABLES),
            data.get("objectives", {}),
            _declared(data.get("constraints", {}), "constraint", _spec.constraint_from_spec, 0, _limits.CONSTRAINTS),
        )

    @cached_property
    def _designs(self) -> Designs:
        return Designs(self._variables)

    @cached_property
    def _digest(self) -> Digest:
        return Digest(self._designs.rounded)

    @cached_property
    def _outputs(self) -> Outputs:
        return Outputs(self._objectives, self._constraints)

    @cached_property
    def _space(self) -> Space:
        designs, outputs = self._designs, self._outputs
        return Space(designs.levels, designs.unordered, len(self._objectives), outputs.pass_fail, outputs.tolerances)

    def _column(self, name: str) -> str:
        """The heading for a column of our own, such as "id": `name`, with underscores if the user has taken that."""
        while name in self._variables or name in self._objectives or name in self._constraints:
            name += "_"
        return name

    def _difference(self, stored: "Problem") -> str | None:
        """The first way in which this problem differs from the `stored` one, in words."""
        for part in ("variables", "objectives", "constraints"):
            given, kept = getattr(self, part), getattr(stored, part)
            for name in kept:
                if name not in given:
                    return f"its {part} include {name!r}, which the given problem lacks"
            for name, value in given.items():
                if name not in kept:
                    return f"its {part} do not include {name!r}"
                if value != kept[name]:
                    return f"its {name!r} is {show(kept[name])}, not {show(value)}"
            if list(given) != list(kept):
                return f"its {part} are in the order {show(list(kept))}, not {show(list(given))}"
        return None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._difference(other) is None

    def __hash__(self) -> int:
        return hash((*self._variables, *self._objectives, *self._constraints))

    def __reduce__(self) -> tuple[Any, ...]:
        # Worker processes get the declaration alone, and derive the rest again.
        return type(self), (self._variables, self._objectives, self._constraints)

    def __repr__(self) -> str:
        return f"Problem(variables={self._variables}, objectives={self._objectives}, constraints={self._constraints})"


def _declared(table: object, what: str, read: Callable[[Any], T], fewest: int, most: int) -> dict[str, T]:
    if not isinstance(table, Mapping):
        raise AskTellError(f"The {what}s must be a dict by name, not {show(table)}.")
    if len(table) < fewest:
        raise AskTellError(f"A problem needs at least one {what}. Declare one.")
    if len(table) > most:
        raise AskTellError(f"The problem has {len(table):,} {what}s; the limit is {most:,}.")
    declared = {}
    for name, value in table.items():
        key = _checks.name(name, f"The name of a{'n' if what == 'objective' else ''} {what}")
        try:
            declared[key] = read(value)
        except AskTellError as error:
            raise AskTellError(f"In the {what} {name!r}: {error}") from None
    return declared


def _variable(value: object) -> Variable:
    if not isinstance(value, Variable):
        raise AskTellError(f"Expected Real(...), Integer(...), Ordinal([...]) or Choice([...]), not {show(value)}.")
    return value


def _sense(value: object) -> str:
    if not isinstance(value, str) or value not in ("min", "max"):
        raise AskTellError(f'Expected "min" or "max", not {show(value)}.')
    return value


def _constraint(value: object) -> Constraint:
    if not isinstance(value, Constraint):
        raise AskTellError(f"Expected AtMost(v), AtLeast(v), EqualTo(v) or PassFail(), not {show(value)}.")
    return value
