"""What every simulator offers, and the two ways to write one."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from asktell._arrays import Floats
from asktell._errors import AskTellError, show
from asktell.ledger.forms._outcome import Outcome
from asktell.ledger.forms._values import read_outcomes
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

from ._trace import Trace


def as_path(value: object, what: str) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise AskTellError(f"{what} must be the path of a file, not {show(value)}.")
    return Path(value).expanduser()


class Simulator(ABC):
    """Judges the designs of its `problem`. A subclass sets `problem` and defines `__call__`.

    A simulator must survive pickling, to reach worker processes: it opens files and handles on first use.
    """

    problem: Problem
    vectorized: bool = False
    """Whether `evaluate` is so cheap that `optimize` should call it on whole batches."""

    @abstractmethod
    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        """Judge one design."""

    def evaluate(self, X: ArrayLike) -> tuple[Floats, NDArray[Any]]:
        """Judge each row of `X`, giving `F` and `G` ready for `tell`. A design with no objectives has NaN in `F`."""
        designs = self.problem._designs
        values = read_outcomes(self.problem, [self(designs.to_params(x)) for x in self._matrix(X)])
        F, G = values.F, values.G
        # F and G must carry a bare verdict too, and tell reads NaN objectives as a rejection.
        outputs = self.problem._outputs
        F[~values.feasible & outputs.within(F, G)] = np.nan
        told_F, told_G = (
            np.isin(outputs.objective_names, outputs.told_objectives),
            np.isin(outputs.constraint_names, outputs.told_constraints),
        )
        return F[:, told_F], outputs.as_told(G)[:, told_G]

    def baseline(self) -> dict[str, Any] | None:
        """The params of the design in use today, if there is one, to compare the others with.

        A new study evaluates it first, and marks it "baseline".
        """
        return None

    def close(self) -> None:  # noqa: B027  (most simulators hold nothing)
        """Release files and handles. They are opened again on the next use."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _traced(self, params: Mapping[str, Any], trace: Trace) -> Outcome:
        """Judge one design, and note in `trace` what was written and read."""
        return self(params)

    def _matrix(self, X: ArrayLike) -> Floats:
        width = len(self.problem.variables)
        try:
            matrix = np.atleast_2d(np.asarray(X, dtype=np.float64))
        except (TypeError, ValueError):
            raise AskTellError(f"X must be a matrix of numbers, not {show(X)}.") from None
        if matrix.shape[1:] != (width,):
            raise AskTellError(f"X has the shape {matrix.shape}. Give one row of {width} values for each design.")
        return self.problem._designs.checked(matrix)


class VectorizedSimulator(Simulator):
    """A simulator that is cheap on a matrix. A subclass sets `problem` and defines `_evaluate`."""

    vectorized = True

    @abstractmethod
    def _evaluate(self, X: Floats) -> tuple[Floats, NDArray[Any]]:
        """`F` and `G` for a checked matrix, which must be left unchanged."""

    def evaluate(self, X: ArrayLike) -> tuple[Floats, NDArray[Any]]:
        return self._evaluate(self._matrix(X))

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        F, G = self.evaluate([self.problem._designs.from_params(params)])
        return Outcome(F[0].tolist(), G[0].tolist())


class PassFailSimulator(Simulator):
    """Another simulator, with each of its constraints reduced to pass or fail."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self.vectorized = simulator.vectorized
        inner = simulator.problem
        if formulas := [name for name in inner.constraints if name in inner._formulas.names]:
            raise AskTellError(f"pass_fail cannot reduce the constraints {show(formulas)}, since they are formulas.")
        checks = dict.fromkeys(inner.constraints, PassFail())
        self.problem = Problem(inner.variables, inner.objectives, checks, inner.rules, inner.records)

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        return self._reduced(self.simulator(params))

    def _traced(self, params: Mapping[str, Any], trace: Trace) -> Outcome:
        return self._reduced(self.simulator._traced(params, trace))

    def _reduced(self, outcome: Outcome) -> Outcome:
        values = read_outcomes(self.simulator.problem, [outcome])
        checks = self._checks(values.G)[0].tolist()
        verdict = bool(values.feasible[0]) if None in checks or all(checks) != values.feasible[0] else outcome.feasible
        return Outcome(outcome.F, checks, feasible=verdict, actual=outcome.actual, note=outcome.note)

    def evaluate(self, X: ArrayLike) -> tuple[Floats, NDArray[Any]]:
        F, G = self.simulator.evaluate(X)
        return F, self.simulator.problem._outputs.margins(G.astype(np.float64)) <= 0

    def _checks(self, G: Floats) -> NDArray[Any]:
        margins = self.simulator.problem._outputs.margins(G)
        return self.problem._outputs.as_told(np.where(np.isnan(margins), np.nan, margins <= 0))

    def baseline(self) -> dict[str, Any] | None:
        return self.simulator.baseline()

    def close(self) -> None:
        self.simulator.close()

    def __getattr__(self, name: str) -> Any:
        # What the simulator offers besides, such as its true front or writing a design to a file, stays at hand.
        if name.startswith("_") or name == "simulator":
            raise AttributeError(name)
        return getattr(self.simulator, name)
