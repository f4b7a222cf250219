"""Judges designs, as rows of `X`, by a problem's rules."""

from collections.abc import Mapping

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem._variables import Real
from asktell.problem.expressions._conditions import Condition
from asktell.problem.expressions._scope import Scope
from asktell.problem.rules._circuit import Circuit

_THREE_DIGITS = 5e-3  # the most, relative to itself, that a number changes when it is rounded to three digits
_LEAST_BROKEN = 1e-9
_CELLS_AT_ONCE = 2_000_000


class Rules:
    def __init__(self, scope: Scope, conditions: Mapping[str, Condition]) -> None:
        self.names, self.conditions = list(conditions), list(conditions.values())
        self._scope = scope
        self._circuit = circuit = Circuit(self.conditions, len(scope.variables))
        self._widths = scope.widths()
        self._weighed = np.array([isinstance(variable, Real) for variable in scope.variables])
        # Rounding cannot carry a value past a bound or past another value, so those comparisons get no allowance.
        counts = circuit.reads[: len(circuit.comparisons)].sum(axis=1)
        is_order = circuit.linear & (counts == 2) & (circuit.weights.sum(axis=1) == 0) & (circuit.constants == 0)
        self._lenient = np.flatnonzero(~circuit.strict & (counts > 1) & ~is_order)

    def __bool__(self) -> bool:
        return bool(self.names)

    def thresholds(self) -> list[tuple[int, float]]:
        """Each column and value that a rule compares directly."""
        circuit = self._circuit
        places, columns = np.nonzero(circuit.weights * circuit.bounding[:, None])
        values = -circuit.constants[places] / circuit.weights[places, columns] + 0.0
        return sorted(set(zip(columns.tolist(), values.tolist(), strict=True)))

    @np.errstate(all="ignore")
    def met(self, X: Floats, told: bool = False) -> Bools:
        """If `told`, real values may have been read to three digits only."""
        return self._circuit.root.holds(self._holds(self._scope.values(X), told))

    @np.errstate(all="ignore")
    def broken(self, X: Floats, told: bool = False) -> Floats:
        """For each design and rule: 0 if it is met, and otherwise roughly how many ranges away it would be."""
        V = self._scope.values(X)
        distances = np.maximum(self._circuit.distances(V, self._widths), _LEAST_BROKEN)
        costs = np.where(self._holds(V, told), 0.0, distances)
        return np.array([gate.cost(costs) for gate in self._circuit.gates]).reshape(len(self.names), len(X)).T

    def broken_by(self, x: Floats, told: bool = True) -> list[str]:
        return [self.names[rule] for rule in np.flatnonzero(self.broken(x[None], told)[0])]

    def _holds(self, V: Floats, told: bool) -> Bools:
        holds = self._circuit.holds(V)
        if told and len(self._lenient):
            doubtful = np.flatnonzero(~holds[:, self._lenient].all(axis=1))
            for rows in np.array_split(doubtful, 1 + len(doubtful) * self._circuit.weights.size // _CELLS_AT_ONCE):
                holds[rows] = self._circuit.holds(V[rows], self._allowance(V[rows]))
        return holds

    def _allowance(self, V: Floats) -> Floats:
        """What each comparison may owe to three digits. An equality gets more, since nothing is built on it."""
        sizes = np.abs(V) * self._weighed
        slopes = np.abs(self._circuit.slopes(V, self._lenient))
        loose, tight = (
            np.einsum("rcv,rv->rc", slopes, _THREE_DIGITS * size) for size in (sizes, 10 ** np.floor(np.log10(sizes)))
        )
        allowance = np.zeros((len(V), len(self._circuit.comparisons)))
        allowance[:, self._lenient] = np.where(self._circuit.equal[self._lenient], loose, tight)
        return allowance
