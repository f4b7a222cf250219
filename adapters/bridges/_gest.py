"""A study as a generator of the gest-api standard, which libEnsemble, Optimas and Xopt drive."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, import_extra, show
from asktell.ledger._trials import Trial
from asktell.ledger.forms._arguments import read_report
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.study._study import Study

from ._vocs import GeneratorError, from_vocs, to_vocs

_log = logging.getLogger("asktell")
_Generator: Any = import_extra("gest_api.generator", "gest").Generator
_ID, _NO_ID = "_id", -1  # libEnsemble gives -1 to points from an earlier history


class StudyGenerator(_Generator):  # type: ignore[misc]
    """Creates or resumes a study, described by a VOCS or a `Problem`. `storage` and `settings` go to `Study`.

    The caller decides when to stop: `budget` is the plan that the algorithm's schedule follows, and it is raised when
    more points are wanted. Trials that an earlier run left open are suggested first, unless `reclaim=False`.

    - Give a file or a URL as `storage`: the generator may run in another process, and a study in memory ends with it.
    - A point whose variables differ from those suggested under its `_id` is stored as the design really built.
    - A discrete set of numbers becomes an `Ordinal`, and any other a `Choice`. A continuous variable with `dtype=int`
      is an `Integer`.
    - `BOUNDS` becomes `NAME_low` and `NAME_high`, and a limit on an objective `NAME_limit`. A value exactly at a limit
      meets it.
    - A `Problem` keeps log scales, steps, rules, formulas, targets and checks (1 or True for passed), and `vocs`
      describes it. An inactive variable comes with its lowest value.
    - `EXPLORE` objectives, and array or contextual variables, are refused. Observables are not stored.
    - An error is both a `ValueError` and an `AskTellError`.
    """

    returns_id = True

    def __init__(self, vocs: Any, storage: str | Path | None = None, *, reclaim: bool = True, **settings: Any) -> None:
        self._storage, self._settings = storage, settings
        self._study: Study | None = None
        self._unsent: list[dict[str, Any]] = []
        with _as_value_error():
            super().__init__(vocs)
            if _checks.flag(reclaim, "reclaim"):
                self.study.reclaim()
        self.finalize()  # libEnsemble takes the generator to another process, where a connection cannot follow

    def _validate_vocs(self, vocs: Any) -> None:
        if isinstance(vocs, Problem):
            self.vocs, self._problem, self._outputs = to_vocs(vocs), vocs, vocs._outputs.told_constraints
        else:
            self.vocs, (self._problem, self._outputs) = vocs, from_vocs(vocs)

    @property
    def study(self) -> Study:
        """The study behind the generator."""
        if self._study is None:
            self._study = Study(self._problem, self._storage, **self._settings)
        return self._study

    def suggest(self, num_points: int | None = None) -> list[dict[str, Any]]:
        """Exactly `num_points` designs (by default one), each with the constants and its trial's id as `_id`."""
        with _as_value_error():
            count = 1 if num_points is None else _checks.whole(num_points, "num_points", 0)
            self._ask(count)
            status = self.study.status()
            if not status.exhausted and (needed := status.asked + count - len(self._unsent)) > status.budget:
                _log.info("More points are wanted than the budget of %d, which is raised to %d.", status.budget, needed)
                self.study.extend(needed)
                self._ask(count)
        if len(self._unsent) < count:
            raise GeneratorError(f"{count} points were wanted, but only {len(self._unsent)} designs are left to try.")
        points, self._unsent = self._unsent[:count], self._unsent[count:]
        return points

    def _ask(self, count: int) -> None:
        constants = {name: constant.value for name, constant in self.vocs.constants.items()}
        if (lacking := count - len(self._unsent)) > 0:
            self._unsent += [{**self._point(trial), **constants, _ID: trial.id} for trial in self.study.ask(lacking)]

    def _point(self, trial: Trial) -> dict[str, Any]:
        """The standard has no conditional variables, so one that does not exist has its lowest value."""
        designs = self._problem._designs
        return {name: designs.value(column, trial.x[column]) for column, name in enumerate(designs.names)}

    def ingest(self, results: list[dict[str, Any]]) -> None:
        """Tell the results. A point without `_id` is an outside result."""
        with _as_value_error():
            asked = [point for point in results if point.get(_ID, _NO_ID) != _NO_ID]
            outside = [point for point in results if point.get(_ID, _NO_ID) == _NO_ID]
            designs = [_pick(point, self._problem.variables) for point in outside]
            F, G = self._values(outside)
            if outside:  # checked first, so that a refusal stores neither part
                read_report(self._problem, designs, F, G, None, None, None, None)
            if asked:
                # The caller may have rounded a point, or taken it and its id from another run's history.
                built = [{name: point[name] for name in self._problem.variables if name in point} for point in asked]
                self.study.tell(None, *self._values(asked), ids=[point[_ID] for point in asked], actual=built)
            if outside:
                self.study.tell(designs, F, G)

    def _values(self, points: list[dict[str, Any]]) -> tuple[list[Any], list[Any]]:
        problem = self._problem
        limits = list(zip(self._outputs, map(problem.constraints.get, problem._outputs.told_constraints), strict=True))
        F = [
            _pick(point, [*problem._outputs.told_objectives, *filter(point.__contains__, problem.records)])
            for point in points
        ]
        G = [
            [_check(values[name]) if isinstance(kind, PassFail) else values[name] for name, kind in limits]
            for values in (_pick(point, self._outputs) for point in points)
        ]
        return F, G

    def finalize(self) -> None:
        """Close a stored study. It is opened again on the next use."""
        if self._study is not None and self._storage is not None:
            self._study.close()
            self._study = None

    def __getstate__(self) -> dict[str, Any]:
        if self._storage is None:
            raise GeneratorError(
                "A study in memory cannot go to another process. Give the generator a file as storage."
            )
        return self.__dict__ | {"_study": None}


def _pick(point: Mapping[str, Any], names: Any) -> dict[str, Any]:
    if missing := [name for name in names if name not in point]:
        raise GeneratorError(f"The point {show(point)} has no value for {show(missing)}. Give each, or NaN.")
    return {name: point[name] for name in names}


def _check(value: Any) -> Any:
    """A pass/fail check that went through an array of numbers, where the VOCS declared 1 as passed."""
    return bool(value) if value in (0, 1) else value


@contextmanager
def _as_value_error() -> Iterator[None]:
    try:
        yield
    except GeneratorError:
        raise
    except AskTellError as error:
        raise GeneratorError(str(error)) from error
