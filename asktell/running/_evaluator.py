"""Calls the user's function or simulator, wherever that runs, and checks what it returns as `tell` would."""

import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.ledger._revising import same_layout
from asktell.ledger.forms._arguments import Report, read_report
from asktell.ledger.forms._outcome import as_outcome, dropped
from asktell.problem._problem import Problem
from asktell.running._current_trial import current_trial
from asktell.running._named_parameters import right_function, takes_dict_for_vector, taking_params

BATCH_SECONDS = 0.1
"""After this long the rest of a batch is handed back, so that no finished result waits for a slow one."""


class Failure(NamedTuple):
    reason: str
    trace: str = ""


@dataclass
class Attempt:
    """What came of some trials. It is plain data, and so can always travel between processes."""

    reports: list[Report] = field(default_factory=list)
    failures: dict[int, Failure] = field(default_factory=dict)
    untried: list[int] = field(default_factory=list)
    seconds: float = 0.0
    dropped: set[str] = field(default_factory=set)
    """The outputs that the study has no place for."""
    worker: str = ""
    """On a batch system, the job that made it."""


Evaluation: TypeAlias = Callable[[Ints, Floats], Attempt]
"""From the ids and designs of trials to what came of them."""


class Evaluator:
    def __init__(self, problem: Problem, evaluate: Any) -> None:
        self._problem, self._evaluate = problem, evaluate
        self._call = taking_params(evaluate, problem.variables)
        own = getattr(evaluate, "problem", problem)
        # A matrix has no names, so it may go only to a simulator that reads its columns as the study does.
        self.vectorized = (
            getattr(evaluate, "vectorized", False) is True and isinstance(own, Problem) and same_layout(own, problem)
        )

    def __call__(self, ids: Ints, X: Floats) -> Attempt:
        attempt, started = Attempt(), time.perf_counter()
        if self.vectorized and len(ids) > 1:
            with suppress(Exception, SystemExit):  # the designs are then tried singly, to find the one at fault
                F, G = self._evaluate.evaluate(X.copy())
                attempt.reports.append(read_report(self._problem, None, F, G, ids, None, None, None))
        for row, trial in enumerate([] if attempt.reports else ids.tolist()):
            if row and not self.vectorized and time.perf_counter() - started > BATCH_SECONDS:
                attempt.untried = ids[row:].tolist()
                break
            if isinstance(result := self._one(trial, X[row], attempt), Failure):
                attempt.failures[trial] = result
            else:
                attempt.reports.append(result)
        attempt.seconds = time.perf_counter() - started
        return attempt

    def _one(self, trial: int, x: Floats, attempt: Attempt) -> Report | Failure:
        outer = current_trial.set(trial)
        try:
            returned = self._call(self._problem._designs.to_params(x))
        except (Exception, SystemExit) as error:
            reason, trace = failure_of(error)
            if takes_dict_for_vector(error):
                reason += f". The design comes by name. {right_function('evaluate', self._problem.variables)}"
            return Failure(reason, trace)
        finally:
            current_trial.reset(outer)
        try:
            got = as_outcome(self._problem, returned)
            attempt.dropped.update(dropped(self._problem, returned))
            return read_report(self._problem, trial, got.F, got.G, None, got.feasible, got.actual, got.note)
        except Exception as error:
            return Failure(f"What the evaluation returned cannot be told: {error}")

    def close(self) -> None:
        """Let a simulator release its files. Only for a copy that a worker has made."""
        if hasattr(self._evaluate, "problem") and hasattr(self._evaluate, "close"):
            self._evaluate.close()


def failure_of(error: BaseException) -> Failure:
    if isinstance(error, AskTellError):  # a simulator's own account, which needs no traceback
        return Failure(str(error))
    reason = "".join(traceback.format_exception_only(error)).strip()
    if frames := traceback.extract_tb(error.__traceback__):
        reason += f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
    return Failure(reason, "".join(traceback.format_exception(error)))
