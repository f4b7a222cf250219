"""The rules as a mixed-integer linear program, for designs that local steps cannot mend.

Comparisons that are not piecewise linear are left out. So a solution is only a good start for them, but a program
without a solution proves that the rules cannot be met.
"""

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from asktell._arrays import Bools, Floats
from asktell.problem.expressions._conditions import Among, Comparison, Condition, Quorum, Switch
from asktell.problem.expressions._terms import Lookup, Sum, Term
from asktell.problem.rules._domain import Domain

Affine: TypeAlias = dict[int, float]
"""A weight for each unknown. Unknown 0 is the constant 1."""

_ONE = 0
_CLEAR = 2e-6  # of its range, and just over the solver's tolerance: how far a strict comparison is passed
_NODES = 2000  # a limit on time would make the outcome depend on the machine
_INFEASIBLE = 2


def _added(*parts: tuple[float, Affine]) -> Affine:
    total: Counter[int] = Counter()
    for factor, affine in parts:
        total.update({unknown: factor * weight for unknown, weight in affine.items()})
    return dict(total)


class Program:
    """Seeks the design nearest to `target`, by summed distances, in which the `fixed` variables stay as they are."""

    def __init__(self, conditions: Sequence[Condition], domain: Domain, target: Floats, fixed: Bools) -> None:
        self._domain, self._target = domain, target
        self._unknowns: list[tuple[float, float, bool, float]] = [(1.0, 1.0, False, 0.0)]
        self._rows: list[Affine] = []  # each at most 0
        self._picks: dict[int, dict[int, float]] = {}  # for a listed variable, the value that each unknown picks
        columns = sorted(set().union(*(condition.reads for condition in conditions)))
        self._values = {column: self._variable(column, fixed[column]) for column in columns}
        for condition in conditions:
            self._require(condition, _ONE)

    def solve(self) -> tuple[Floats | None, bool]:
        """A design if one was found, and whether there is certainly none."""
        low, high, whole, costs = map(np.array, zip(*self._unknowns, strict=True))
        cells = [(row, *cell) for row, affine in enumerate([*self._rows, {_ONE: 0.0}]) for cell in affine.items()]
        rows, unknowns, weights = zip(*cells, strict=True)
        matrix = coo_array((weights, np.array([rows, unknowns], np.int32)), shape=(len(self._rows) + 1, len(costs)))
        result = milp(
            costs,
            integrality=whole,
            bounds=Bounds(low, high),
            constraints=LinearConstraint(matrix, ub=0.0),
            options={"node_limit": _NODES, "mip_rel_gap": 0.2},
        )
        if result.x is None:
            return None, result.status == _INFEASIBLE and "infeasible" in result.message
        found, V = np.where(whole, np.rint(result.x), result.x), self._target.copy()
        for column, affine in self._values.items():
            V[column] = sum(weight * found[unknown] for unknown, weight in affine.items())
        return V, False

    def _unknown(self, low: float = 0.0, high: float = 1.0, whole: bool = True, cost: float = 0.0) -> int:
        self._unknowns.append((low, high, whole, cost))
        return len(self._unknowns) - 1

    def _variable(self, column: int, fixed: bool) -> Affine:
        domain, wanted = self._domain, float(self._target[column])
        low, width, step = domain.low[column], domain.widths[column], domain.step[column]
        if fixed or not width:
            self._picks[column] = {_ONE: wanted}
            return {_ONE: wanted}
        if column in domain.tables or column in domain.scope.labels:
            values = domain.tables.get(column, np.arange(domain.designs.levels[column], dtype=float))
            costs = values != wanted if domain.designs.unordered[column] else np.abs(values - wanted) / width
            picks = {self._unknown(cost=float(cost)): value for value, cost in zip(values.tolist(), costs, strict=True)}
            self._equate(dict.fromkeys(picks, 1.0) | {_ONE: -1.0}, _ONE)
            self._picks[column] = picks
            return picks
        value = {_ONE: low, self._unknown(0.0, round(width / step) if step else 1.0, bool(step)): step or width}
        distance = {self._unknown(0.0, np.inf, False, 1.0): 1.0}
        for sign in (1 / width, -1 / width):
            self._rows.append(_added((sign, value), (-sign, {_ONE: wanted}), (-1.0, distance)))
        return value

    def _range(self, affine: Affine) -> tuple[float, float]:
        ends = np.sort([[weight * end for end in self._unknowns[unknown][:2]] for unknown, weight in affine.items()])
        return (float(ends[:, 0].sum()), float(ends[:, 1].sum())) if affine else (0.0, 0.0)

    def _limit(self, affine: Affine, switch: int, strict: bool = False) -> None:
        """`affine <= 0` where the unknown `switch` is 1."""
        least, most = self._range(affine)
        weights = [abs(weight) for unknown, weight in affine.items() if unknown != _ONE and weight]
        scale = max(weights, default=1.0)
        margin = strict * _CLEAR * (scale if switch == _ONE else max(scale, most - least)) * 5
        reach = max(most + margin, 0.0)
        self._rows.append(
            _added((1 / scale, affine), ((margin - reach) / scale, {_ONE: 1.0}), (reach / scale, {switch: 1.0}))
        )

    def _equate(self, affine: Affine, switch: int) -> None:
        self._limit(affine, switch)
        self._limit(_added((-1.0, affine)), switch)

    def _require(self, condition: Condition, switch: int) -> None:
        """`condition` holds where the unknown `switch` is 1."""
        if isinstance(condition, Quorum):
            every = condition.needed == len(condition.parts)
            switches = [switch if every else self._unknown() for _ in condition.parts]
            for part, own in zip(condition.parts, switches, strict=True):
                self._require(part, own)
            if not every:
                self._rows.append(dict.fromkeys(switches, -1.0) | {switch: float(condition.needed)})
        elif isinstance(condition, Among):
            picks = {pick: 1.0 for pick, at in self._picks[condition.column].items() if condition.allowed[int(at)]}
            self._rows.append(_added((1.0, {switch: 1.0}), (-1.0, picks)))
        elif isinstance(condition, Comparison) and (excess := self._affine(condition.excess)) is not None:
            if condition.operator == "==":
                self._equate(excess, switch)
            else:
                self._limit(excess, switch, condition.operator == "<")

    def _affine(self, term: Term) -> Affine | None:
        if isinstance(term, Sum):
            parts = [(term.constant, {_ONE: 1.0}), *((weight, self._values[c]) for c, weight in term.linear.items())]
            for weight, other in term.others:
                if (affine := self._affine(other)) is None:
                    return None
                parts.append((weight, affine))
            return _added(*parts)
        if isinstance(term, Lookup) and not np.isnan(term.numbers).any():
            return {pick: float(term.numbers[int(at)]) for pick, at in self._picks[term.column].items()}
        if not isinstance(term, Switch):
            return None
        then, otherwise = self._affine(term.then), self._affine(term.otherwise)
        if then is None or otherwise is None:
            return None
        ends = [*self._range(then), *self._range(otherwise)]
        value = {_ONE: min(ends), self._unknown(whole=False): max(ends) - min(ends)}
        yes, no = self._unknown(), self._unknown()
        self._equate({yes: 1.0, no: 1.0, _ONE: -1.0}, _ONE)
        for switch, test, branch in ((yes, term.test, then), (no, term.test.negated(), otherwise)):
            self._require(test, switch)
            self._equate(_added((1.0, value), (-1.0, branch)), switch)
        return value
