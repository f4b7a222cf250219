"""What `ask` hands out."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, show
from asktell.problem._problem import Problem


class Trial:
    """One design to evaluate: its `id`, its values as the float array `x`, and as `params` by name.

    `params` holds your own values with their types. `x` is in declared order, and a `Choice` or a non-numeric `Ordinal`
    is its position in the list.
    """

    def __init__(self, problem: Problem, id: int, x: Floats) -> None:
        self._problem = problem
        self.id = id
        self.x = x

    @cached_property
    def params(self) -> dict[str, Any]:
        return self._problem._designs.to_params(self.x)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Trial) and self.id == other.id and np.array_equal(self.x, other.x)

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"Trial(id={self.id}, params={self.params})"


class Batch:
    """Several trials: their `ids`, and their designs as the rows of `X`. It indexes like an array."""

    def __init__(self, problem: Problem, ids: Ints, X: Floats) -> None:
        self._problem = problem
        self.ids = ids
        self.X = X

    @property
    def params(self) -> list[dict[str, Any]]:
        return [trial.params for trial in self]

    def __len__(self) -> int:
        return len(self.ids)

    def __iter__(self) -> Iterator[Trial]:
        return (Trial(self._problem, id, x) for id, x in zip(self.ids.tolist(), self.X, strict=True))

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Trial: ...
    @overload
    def __getitem__(self, index: slice | list[int] | NDArray[Any]) -> "Batch": ...
    def __getitem__(self, index: Any) -> "Trial | Batch":
        if isinstance(index, str | tuple):
            raise AskTellError(f"A batch is indexed by row, not by {show(index)}. For columns use X or params.")
        ids = self.ids[index]
        if ids.ndim == 0:
            return Trial(self._problem, int(ids), self.X[index])
        return Batch(self._problem, ids, self.X[index])

    def __repr__(self) -> str:
        return f"Batch(ids={np.array2string(self.ids, separator=', ', threshold=20)})"
