"""Evaluates one design of a study file, and stores nothing."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell._errors import AskTellError
from asktell.adapters._simulator import Simulator
from asktell.adapters._trace import Trace
from asktell.ledger._results import Results
from asktell.ledger.forms._outcome import as_outcome
from asktell.problem._problem import Problem
from asktell.running._evaluator import Failure, failure_of
from asktell.study._study import Study
from asktell.study_file._reading import StudyFile


@dataclass(frozen=True)
class Check:
    params: dict[str, Any]
    trace: Trace
    seconds: float
    result: Results | Failure


def check(file: StudyFile, given: Mapping[str, Any]) -> Check:
    """The variables that are not `given` take the middle of their range, or the nearest that the rules allow."""
    simulator, problem = file.simulator, file.problem
    if simulator is None:
        raise AskTellError(f"{file.path} has no [simulator], so there is nothing to run. Add one.")
    settings = {key: value for key, value in file._settings.items() if key != "timeout"}
    study = Study(problem, **{"budget": 1, **settings})  # in memory. It judges the result as the real one would
    params, trace, started = _design(problem, given), Trace(), time.perf_counter()
    try:
        returned = simulator._traced(params, trace) if isinstance(simulator, Simulator) else simulator(dict(params))
        seconds = time.perf_counter() - started
        study.tell(params, as_outcome(problem, returned))
    except (Exception, SystemExit) as error:
        return Check(params, trace, time.perf_counter() - started, failure_of(error))
    finally:
        getattr(simulator, "close", lambda: None)()
    return Check(params, trace, seconds, study.results())


def _design(problem: Problem, given: Mapping[str, Any]) -> dict[str, Any]:
    designs, fixed = problem._designs, problem._designs.read_given(given) if given else None
    middle = np.full((1, len(problem.variables)), 0.5)
    U, found = problem._region.nearest(middle, np.random.default_rng(0), fixed)
    if not found[0]:
        problem._region.check(fixed)
    return designs.to_params(designs.from_unit(U, fixed)[0])
