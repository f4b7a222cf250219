"""A pymoo `Problem` as a simulator."""

import math
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show
from asktell.problem._constraints import AtMost, Constraint, EqualTo
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Real, Variable

from .._simulator import Simulator, VectorizedSimulator


def from_pymoo(problem: Any, *, tol: float = 1e-4, vectorized: bool | None = None) -> Simulator:
    """A simulator with the objectives `f0..`, inequalities `g0..` and equalities `h0..` of a pymoo `Problem`.

    Variables keep the names in its `vars`, or else are `x0..`. An equality holds within `tol`. `optimize` hands whole
    batches to a problem that is not elementwise; with `vectorized=False` it stores each result as it arrives.

    Objectives are minimised and inequalities are at most 0. `xl` and `xu` give `Real` variables, or `Integer` with
    `vtype=int`, or False and True with `vtype=bool`. Options in `vars` that are not text, numbers, bools or None go by
    their positions.
    """
    if isinstance(problem, type) or not hasattr(problem, "n_ieq_constr"):
        raise AskTellError(f"Give an instance of pymoo's Problem, such as get_problem('bnh'), not {show(problem)}.")
    simulator = _PymooSimulator(problem, tol)
    simulator.vectorized = not problem.elementwise if vectorized is None else _checks.flag(vectorized, "vectorized")
    return simulator


class _PymooSimulator(VectorizedSimulator):
    def __init__(self, source: Any, tol: float) -> None:
        self._source = source
        self._named: dict[Any, Any] = getattr(source, "vars", None) or {}
        if self._named:
            variables = {str(name): _named_variable(name, variable) for name, variable in self._named.items()}
        else:
            variables = _box(source)
        constraints: dict[str, Constraint] = {f"g{i}": AtMost(0) for i in range(source.n_ieq_constr)}
        constraints |= {f"h{i}": EqualTo(0, tol) for i in range(source.n_eq_constr)}
        self.problem = Problem(variables, {f"f{i}": "min" for i in range(source.n_obj)}, constraints)

    def _evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        if self._named:
            designs = np.array([self._design(x) for x in X], dtype=object)
        else:
            designs = X.astype(_type_of(self._source))  # a copy, since some problems change their input
        out = self._source.evaluate(designs, return_as_dictionary=True)
        counts = {"G": self._source.n_ieq_constr, "H": self._source.n_eq_constr}
        return out["F"], np.hstack([np.empty((len(X), 0)), *(out[key] for key, count in counts.items() if count)])

    def _design(self, x: Floats) -> dict[Any, Any]:
        return {
            name: variable.options[int(value)] if hasattr(variable, "options") else _type_of(variable)(value)
            for (name, variable), value in zip(self._named.items(), x.tolist(), strict=True)
        }


def _type_of(holder: Any) -> type:
    """bool, int or float, from the `vtype` of a problem or a variable."""
    kind = np.dtype(getattr(holder, "vtype", None)).kind
    return {"b": bool, "i": int, "u": int}.get(kind, float)


def _box(source: Any) -> dict[str, Variable]:
    count = _checks.whole(source.n_var, "The problem's n_var", 1)
    lows, highs = (np.broadcast_to(bounds, count).tolist() for bounds in (source.xl, source.xu))
    return {f"x{i}": _bounded(f"x{i}", _type_of(source), lows[i], highs[i]) for i in range(count)}


def _named_variable(name: object, variable: Any) -> Variable:
    if not hasattr(variable, "options"):
        return _bounded(name, _type_of(variable), *variable.bounds)
    try:
        return Choice(variable.options)
    except AskTellError:  # objects that a study cannot store are known by their positions
        return Choice(range(len(variable.options)))


def _bounded(name: object, kind: type, low: float | None, high: float | None) -> Variable:
    if kind is bool:
        return Choice([False, True])
    if low is None or high is None or not math.isfinite(high - low):
        raise AskTellError(f"The variable {name!r} has the bounds {low} and {high}. Give finite ones (xl and xu).")
    return Integer(math.ceil(low), math.floor(high)) if kind is int else Real(low, high)
