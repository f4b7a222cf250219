"""The declaration of a design problem."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from asktell import _checks, _limits
from asktell._arrays import Floats
from asktell._errors import AskTellError, show
from asktell._mistakes import Mistakes
from asktell._usage import called_like
from asktell.problem import _records, _spec
from asktell.problem._constraints import AtMost, Constraint
from asktell.problem._declaration import (
    FROM_PYTHON,
    all_declared,
    declared,
    parts_from_spec,
    quoted,
    rule_texts,
)
from asktell.problem._designs import Designs
from asktell.problem._digest import Digest
from asktell.problem._formulas import Formulas, Known
from asktell.problem._notation import as_toml, contrasted
from asktell.problem._objectives import Objective
from asktell.problem._outputs import Outputs
from asktell.problem._space import Space
from asktell.problem._variables import Real, Variable
from asktell.problem.expressions._reading import read_conditions, read_rule
from asktell.problem.expressions._scope import Scope
from asktell.problem.rules._domain import Domain
from asktell.problem.rules._region import Region
from asktell.problem.rules._rules import Rules


@called_like('at.Problem({"height": at.Real(10, 80)}, {"mass": "min"}, {"stress": at.AtMost(16)})')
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
        objectives: Mapping[str, Objective],
        constraints: Mapping[str, Constraint] | None = None,
        rules: Sequence[str] | Mapping[str, str] | None = None,
        records: Sequence[str] | Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        self._declare(variables, objectives, constraints, rules, records, {})
        if self._rule_texts:
            self._region.check()

    def _declare(
        self, variables: Any, objectives: Any, constraints: Any, rules: Any, records: Any, retired: Mapping[str, Any]
    ) -> None:
        constraints, records = {} if constraints is None else constraints, () if records is None else records
        parts = all_declared([variables, objectives, constraints], FROM_PYTHON)
        self._variables: dict[str, Variable] = parts[0]
        self._objectives: dict[str, Objective] = parts[1]
        self._constraints: dict[str, Constraint] = parts[2]
        self._records = declared(_records.as_table(records), "record", _records.unit_of, 0, _limits.RECORDS)
        self._rule_texts = rule_texts(() if rules is None else rules)
        self._retired = {name: tuple(values) for name, values in retired.items()}
        seen = set()
        for name in (*variables, *objectives, *constraints, *self._records):
            if name in seen:
                raise AskTellError(
                    f"The name {name!r} is used twice. Variables and outputs each get a column, "
                    f"so rename one, for example to {name + '_2'!r}."
                )
            seen.add(name)
        outputs = {**self._objectives, **self._constraints}
        names = [*outputs, *self._records]
        self._scope = scope = Scope(self._variables, self._retired)
        read_conditions(scope, {name: v.when for name, v in self._variables.items() if v.when is not None})
        formulas = {name: text for name, it in outputs.items() if (text := getattr(it, "formula", None)) is not None}
        mistakes = Mistakes()
        with mistakes.noting():
            self._formulas = Formulas(scope.with_outputs(names), formulas, self.records)
        named = {quoted(label, text): text for label, text in self._rule_texts.items()}
        self._conditions = {}
        for name, text in named.items():
            with mistakes.noting():
                self._conditions[name] = read_rule(scope, name, text, names)
        mistakes.raise_any()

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
            declared(bounds, "variable", lambda pair: Real(*pair), 1, _limits.VARIABLES),
            {f"f{i}": "min" for i in range(_checks.whole(n_objectives, "n_objectives", 1, _limits.OBJECTIVES))},
            {f"g{i}": AtMost(0) for i in range(_checks.whole(n_constraints, "n_constraints", 0, _limits.CONSTRAINTS))},
        )

    @property
    def variables(self) -> Mapping[str, Variable]:
        return MappingProxyType(self._variables)

    @property
    def objectives(self) -> Mapping[str, Objective]:
        """For each objective, "min" or "max", or its Minimize, Maximize or Target where that says more."""
        return MappingProxyType(self._objectives)

    @property
    def constraints(self) -> Mapping[str, Constraint]:
        return MappingProxyType(self._constraints)

    @property
    def rules(self) -> tuple[str, ...]:
        return tuple(self._rule_texts.values())

    @property
    def records(self) -> tuple[str, ...]:
        return tuple(self._records)

    def to_dict(self) -> dict[str, Any]:
        """The problem as plain data, laid out like a study file."""
        data: dict[str, Any] = {
            "variables": {name: _spec.variable_to_spec(variable) for name, variable in self._variables.items()},
            "objectives": {name: _spec.objective_to_spec(objective) for name, objective in self._objectives.items()},
            "constraints": {name: _spec.constraint_to_spec(kind) for name, kind in self._constraints.items()},
        }
        if self._rule_texts:
            data["rules"] = list(self.rules) if tuple(self._rule_texts) == self.rules else dict(self._rule_texts)
        if self._records:
            data["records"] = _records.to_spec(self._records)
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`."""
        variables, objectives, constraints, rules, records = parts_from_spec(data)
        if rules is None and records is None:  # a subclass may take only the first three
            return cls(variables, objectives, constraints)
        return cls(variables, objectives, constraints, rules, records)

    def _to_stored(self) -> dict[str, Any]:
        retired = {name: list(values) for name, values in self._retired.items()}
        return self.to_dict() | ({"retired": retired} if retired else {})

    @classmethod
    def _from_stored(cls, data: Mapping[str, Any]) -> Self:
        """Without the search for a design that meets the rules, which was made before the problem was stored."""
        problem = cls.__new__(cls)
        problem._declare(
            *parts_from_spec({key: data[key] for key in data if key != "retired"}), data.get("retired", {})
        )
        return problem

    def _remembering(self, retired: Mapping[str, tuple[Any, ...]]) -> Self:
        """An equal problem, whose designs can also hold these listed values, as ones outside the bounds."""
        return self._from_stored(self.to_dict() | {"retired": retired})

    @cached_property
    def _rules(self) -> Rules:
        return Rules(self._scope, self._conditions)

    @cached_property
    def _designs(self) -> Designs:
        return Designs(self._variables, self._scope, self._rules.thresholds() if self._conditions else ())

    @cached_property
    def _region(self) -> Region:
        return Region(self._rules, Domain(self._designs, self._scope))

    @cached_property
    def _digest(self) -> Digest:
        return Digest(self._designs.rounded, self._designs.canonical)

    @cached_property
    def _outputs(self) -> Outputs:
        return Outputs(self._objectives, self._constraints)

    @cached_property
    def _space(self) -> Space:
        designs, outputs = self._designs, self._outputs
        return Space(
            designs.levels,
            designs.unordered,
            len(self._objectives),
            np.concatenate([outputs.pass_fail, np.zeros(len(outputs.limited), bool)]),
            outputs.tolerances,
            outputs.targets,
            outputs.limited,
            self._region if self._conditions else None,
            Known(designs, outputs, self._formulas) or None,
            designs,
        )

    @cached_property
    def _units(self) -> dict[str, str]:
        parts = {**self._variables, **self._objectives, **self._constraints}
        units = {name: getattr(it, "unit", None) for name, it in parts.items()} | self._records
        return {name: unit for name, unit in units.items() if unit}

    def _outside(self, X: Floats) -> Floats:
        """How far each told design lies beyond the bounds and the rules. Only those with 0 can be on the front."""
        distance = self._designs.overshoot(X)
        if self._conditions and not (met := self._rules.met(X, told=True)).all():
            distance[~met] += self._rules.broken(X[~met], told=True).sum(axis=1)
        return distance

    def _read_records(self, told: Mapping[str, Any]) -> dict[str, Any]:
        return _records.read(told, self._records, self._formulas.records)

    def _column(self, name: str) -> str:
        """The heading for a column of our own, such as "id": `name`, with underscores if the user has taken that."""
        while name in self._variables or name in self._objectives or name in self._constraints or name in self._records:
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
                    return f"its {name!r} has {', not '.join(contrasted(kept[name], value))}"
            if list(given) != list(kept):
                return f"its {part} are in the order {show(list(kept))}, not {show(list(given))}"
        if list(self._records.items()) != list(stored._records.items()):
            theirs, ours = (as_toml(_records.to_spec(problem._records)) for problem in (stored, self))
            return f"its records are {theirs}, not {ours}"
        for rule in stored.rules:
            if rule not in self.rules:
                return f"its rules include {show(rule)}, which the given problem lacks"
        return next((f"its rules do not include {show(rule)}" for rule in self.rules if rule not in stored.rules), None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._difference(other) is None

    def __hash__(self) -> int:
        return hash((*self._variables, *self._objectives, *self._constraints))

    def __reduce__(self) -> tuple[Any, ...]:
        # Worker processes get the declaration alone, and derive the rest again.
        return self._from_stored, (self._to_stored(),)

    def __repr__(self) -> str:
        more = "".join(f", {part}={value!r}" for part, value in self.to_dict().items() if part in _spec.PARTS[3:])
        parts = f"variables={self._variables}, objectives={self._objectives}, constraints={self._constraints}"
        return f"Problem({parts}{more})"
