"""Evaluates one design of a study file, and stores nothing."""

import json
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.adapters._simulator import Simulator
from asktell.adapters._trace import Trace
from asktell.ledger._results import Results
from asktell.ledger.forms._outcome import Outcome, as_outcome
from asktell.problem._problem import Problem
from asktell.running._evaluator import Attempt, Evaluator, Failure, failure_of
from asktell.running._worker import Worker, pack
from asktell.study._study import Study
from asktell.study_file._reading import StudyFile


@dataclass(frozen=True)
class Check:
    params: dict[str, Any]
    trace: Trace
    seconds: float
    result: Results | Failure

    @property
    def read_nothing(self) -> bool:
        """A program ran and gave no value. A broken input looks just like that, so the design may be blameless."""
        if not isinstance(self.result, Results) or self.result.feasible[0] or not self.trace.commands:
            return False
        outputs, values = self.result.problem._outputs, np.hstack([self.result.F, self.result._rows.G])[0]
        names = [*self.result.problem.objectives, *self.result.problem.constraints]
        told = [names.index(name) for name in (*outputs.told_objectives, *outputs.told_constraints)]
        return bool(told) and bool(np.isnan(values[told]).all())


def check(file: StudyFile, given: Mapping[str, Any]) -> Check:
    """The variables that are not `given` take the middle of their range, or the nearest that the rules allow."""
    simulator, problem = file.simulator, file.problem
    if simulator is None:
        raise AskTellError(f"{file.path} has no [simulator], so there is nothing to run. Add one.")
    settings = {key: value for key, value in file._settings.items() if key != "timeout"}
    study = Study(problem, **{"budget": 1, **settings})  # in memory. It judges the result as the real one would
    params = _design(problem, given)
    try:
        if file.timeout is None:
            trace = Trace()
            result, seconds = _evaluate(problem, simulator, params, trace)
        else:
            result, seconds, trace = _evaluate_within(file.timeout, problem, simulator, params)
    finally:
        getattr(simulator, "close", lambda: None)()
    if isinstance(result, Failure):
        return Check(params, trace, seconds, result)
    try:
        study.tell(params, result)
    except AskTellError as error:
        return Check(params, trace, seconds, failure_of(error))
    return Check(params, trace, seconds, study.results())


def _evaluate(
    problem: Problem, simulator: Any, params: dict[str, Any], trace: Trace
) -> tuple[Outcome | Failure, float]:
    started = time.perf_counter()
    try:
        returned = simulator._traced(params, trace) if isinstance(simulator, Simulator) else simulator(dict(params))
        return as_outcome(problem, returned), time.perf_counter() - started
    except (Exception, SystemExit) as error:
        return failure_of(error), time.perf_counter() - started


def _evaluate_within(
    timeout: float, problem: Problem, simulator: Any, params: dict[str, Any]
) -> tuple[Outcome | Failure, float, Trace]:
    """In a worker process, as in a run, since only a process can be stopped."""
    with tempfile.TemporaryDirectory(prefix="asktell-check-") as folder:
        path, started, trace = Path(folder, "trace.json"), time.perf_counter(), Trace()
        with Worker(pack(_Tracer(problem, simulator, params, path)), timeout) as worker:
            attempt = worker(np.zeros(1, np.int64), np.empty((1, 0)))
        with suppress(OSError, ValueError):  # a worker that was killed leaves none
            saved = json.loads(path.read_text("utf-8"))
            inputs = {name: {int(at): line for at, line in lines.items()} for name, lines in saved["inputs"].items()}
            trace = Trace(**saved | {"folder": saved["folder"] and Path(saved["folder"]), "inputs": inputs})
    if isinstance(attempt, _Traced):
        return attempt.result, attempt.seconds, trace
    return attempt.failures[0], time.perf_counter() - started, trace


@dataclass(kw_only=True)
class _Traced(Attempt):
    result: Outcome | Failure


class _Tracer(Evaluator):
    """Leaves its trace in a file, so that an evaluation that is stopped still shows how far it came."""

    def __init__(self, problem: Problem, simulator: Any, params: dict[str, Any], path: Path) -> None:
        super().__init__(problem, simulator)
        self._params, self._path = params, path

    def __call__(self, ids: Ints, X: Floats) -> Attempt:
        trace = Trace()
        try:
            result, seconds = _evaluate(self._problem, self._evaluate, self._params, trace)
            return _Traced(result=result, seconds=seconds)
        finally:
            self._path.write_text(json.dumps(asdict(trace), default=str), "utf-8")


def _design(problem: Problem, given: Mapping[str, Any]) -> dict[str, Any]:
    designs, fixed = problem._designs, problem._designs.read_given(given) if given else None
    middle = np.full((1, len(problem.variables)), 0.5)
    U, found = problem._region.nearest(middle, np.random.default_rng(0), fixed)
    if not found[0]:
        problem._region.check(fixed)
    return designs.to_params(designs.from_unit(U, fixed)[0])
