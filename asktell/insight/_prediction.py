"""What the models say about some designs, and about the parts made to one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell._arrays import Floats
from asktell._errors import import_extra
from asktell.insight._outputs import outputs_of
from asktell.problem._problem import Problem
from asktell.tables._text import aligned

if TYPE_CHECKING:
    import pandas

_ROWS_SHOWN = 20


@dataclass(frozen=True)
class Estimate:
    """One output at some designs. For a check, `value` is the chance of passing. NaN where there is no model."""

    value: Floats
    std: Floats
    """Of the true value, without measurement noise. `value` ± 1.96 `std` is a 95% interval."""
    low: Floats
    high: Floats
    """A 95% interval that follows the output's skew, so that a band for a mass does not reach below 0."""
    margin: Floats
    """From `value` to the nearer limit, in the output's units; below 0 where it is broken, NaN with no limit."""
    chance: Floats
    """That the true value meets the output's limits."""

    def __getitem__(self, rows: Any) -> "Estimate":
        return Estimate(*(column[rows] for column in vars(self).values()))


class Prediction:
    """One row for each design, in the user's units and signs. For a pass/fail check, `G` is the chance of passing.

    `F_std` and `G_std` are the spread of the true value, without measurement noise. `chance` is the probability of
    being feasible. `outputs` has the same by name, with bands and margins, and `warnings` says where a model is poor.
    """

    def __init__(
        self, problem: Problem, X: Floats, outputs: dict[str, Estimate], chance: Floats, warnings: list[str]
    ) -> None:
        self.problem = problem
        self.X = X
        self.outputs = outputs
        self.chance = chance
        self.warnings = warnings
        split = [len(problem.objectives)]
        self.F, self.G = np.hsplit(np.column_stack([it.value for it in outputs.values()]), split)
        self.F_std, self.G_std = np.hsplit(np.column_stack([it.std for it in outputs.values()]), split)

    @property
    def params(self) -> list[dict[str, Any]]:
        return [self.problem._designs.to_params(x) for x in self.X]

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, index: Any) -> "Prediction":
        rows = np.atleast_1d(np.arange(len(self))[index])
        outputs = {name: estimate[rows] for name, estimate in self.outputs.items()}
        return Prediction(self.problem, self.X[rows], outputs, self.chance[rows], self.warnings)

    def _columns(self) -> dict[str, list[Any]]:
        params = self.params
        columns = {name: [design[name] for design in params] for name in self.problem.variables}
        for output in outputs_of(self.problem):
            columns[output.name] = self.outputs[output.name].value.tolist()
            if not output.is_check:
                columns[self.problem._column(f"{output.name}_std")] = self.outputs[output.name].std.tolist()
        return columns | {self.problem._column("chance"): self.chance.tolist()}

    def to_pandas(self) -> "pandas.DataFrame":
        """A column for each variable, each output and its `_std`, and `chance`."""
        frame: pandas.DataFrame = import_extra("pandas", "pandas").DataFrame(self._columns())
        return frame

    def __repr__(self) -> str:
        more = [f"... and {len(self) - _ROWS_SHOWN:,} more"] if len(self) > _ROWS_SHOWN else []
        return "\n".join([*aligned(self[:_ROWS_SHOWN]._columns()), *more, *self.warnings])


@dataclass(frozen=True, kw_only=True)
class Robustness:
    """How the parts made to one design would turn out. Each dict is by output; a check's value is its chance."""

    nominal: dict[str, float]
    """Predicted for the design itself."""
    mean: dict[str, float]
    std: dict[str, float]
    """From part to part. The models' own uncertainty is not in it."""
    low: dict[str, float]
    high: dict[str, float]
    """95% of the parts lie between these."""
    passing: dict[str, float]
    """For each output with a limit and each check, the share of parts that would pass it."""
    chance: float
    """The share of parts that would pass everything. Like `passing`, it allows for the models' uncertainty."""
    warnings: list[str]
