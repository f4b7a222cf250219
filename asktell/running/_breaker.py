"""Stops a run whose simulator is broken, before it uses up the budget."""

from collections.abc import Collection

from asktell._errors import AskTellError
from asktell.running._evaluator import Attempt, Failure

_AT_THE_START = 5
_LATER = 20  # a simulator that has worked deserves more patience, and a long run has more chances of bad luck
_FOR_EACH_FURTHER_SLOT = 2  # crashes come back sooner than the results that were started beside them


class Breaker:
    """Counts the trials that have failed for good since the last result."""

    def __init__(self, first_new_trial: int) -> None:
        self._first_new_trial = first_new_trial
        self._limit = _AT_THE_START
        self.suspects: set[int] = set()
        """The trials that have failed at all since the last result, perhaps through no fault of their designs."""
        self.slots = 1
        self._lost = 0
        self._last = Failure("")

    def note(self, attempt: Attempt, given_up: Collection[int]) -> None:
        if attempt.reports:
            self._limit, self._lost = _LATER, 0
            self.suspects.clear()
        elif attempt.failures:
            self.suspects.update(attempt.failures)
            *_, self._last = attempt.failures.values()
            # Older trials do not count, or a few designs that always crash would stop every later run as well.
            self._lost += sum(trial >= self._first_new_trial for trial in given_up)

    def is_tripped(self) -> bool:
        return self._lost >= self._limit + _FOR_EACH_FURTHER_SLOT * (self.slots - 1)

    def error(self) -> AskTellError:
        error = AskTellError(
            f"The run has stopped, because the evaluation failed for {len(self.suspects):,} designs in a row. "
            f"The last error: {self._last.reason}\n"
            "Mend the simulator and run again. Those trials are offered again, so they have cost no budget."
        )
        if self._last.trace:
            error.add_note(self._last.trace)
        return error
