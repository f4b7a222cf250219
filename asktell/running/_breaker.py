"""Tells a broken simulator, which must stop a run before it uses up the budget, from designs that it cannot handle.

A run gives up after 12 failed designs in a row, or 5 if the error is a missing file, a wrong name or the like. Once it
has had a result, it allows 20. Each further worker adds 2. Where many designs fail anyway, it waits for a streak that
chance would not explain, up to 200. It also stops retrying an error that has used up all attempts twice, between good
results, and that no retry has ever cured.
"""

import math
import re
from collections import Counter
from collections.abc import Collection

from asktell._errors import AskTellError
from asktell.running._evaluator import Attempt, Failure

_AT_THE_START = 12
_WRONGLY_SET_UP = 5
_SET_UP_ERROR = re.compile(r"(FileNotFound|Permission|Import|ModuleNotFound|Name|Attribute|Type|Key|Syntax)Error\b")
_LATER = 20  # a simulator that has worked deserves more patience, and a long run has more chances of bad luck
_FOR_EACH_FURTHER_SLOT = 2  # crashes come back sooner than the results that were started beside them
_FALSE_ALARM = 1e-5
_MOST = 200
_PROOFS = 2


class Breaker:
    """Counts the trials that have failed for good since the last result. `told` and `failed` are the study's so far."""

    def __init__(self, first_new_trial: int, told: int, failed: int) -> None:
        self._first_new_trial, self._told, self._failed = first_new_trial, told, failed
        self._has_worked = False
        self.suspects: set[int] = set()
        """The trials that have failed at all since the last result, perhaps through no fault of their designs."""
        self.slots = 1
        self._lost = 0
        self._last = Failure("")
        self._retried: dict[int, str] = {}
        self._streak: set[str] = set()
        self._proofs: Counter[str] = Counter()
        self._cured: set[str] = set()

    def note(self, attempt: Attempt, given_up: Collection[int]) -> None:
        for trial, failure in attempt.failures.items():
            if trial in given_up:
                self._retried.pop(trial, None)
                self._streak.add(_kind(failure))
            else:
                self._retried[trial] = _kind(failure)
        if attempt.reports:
            for report in attempt.reports:
                ids = [] if report.targets.ids is None else report.targets.ids.tolist()
                self._cured.update(self._retried.pop(trial) for trial in ids if trial in self._retried)
                self._told += len(ids)
            self._failed += self._lost + len(given_up)
            self._has_worked, self._lost = True, 0
            self._proofs.update(self._streak)
            self._streak.clear()
            self.suspects.clear()
        elif attempt.failures:
            self.suspects.update(attempt.failures)
            *_, self._last = attempt.failures.values()
            # Older trials do not count, or a few designs that always crash would stop every later run as well.
            self._lost += sum(trial >= self._first_new_trial for trial in given_up)

    def is_worth_retrying(self, failure: Failure) -> bool:
        """Not if designs have failed so on every try, with results for others in between, and none ever recovered."""
        kind = _kind(failure)
        return kind in self._cured or self._proofs[kind] < _PROOFS

    def is_tripped(self) -> bool:
        limit = (
            _LATER if self._has_worked else _WRONGLY_SET_UP if _SET_UP_ERROR.match(self._last.reason) else _AT_THE_START
        )
        if self._failed and self._told:  # where many designs fail, a long streak is nothing special
            limit = max(limit, min(round(math.log(_FALSE_ALARM) / -math.log1p(self._told / self._failed)), _MOST))
        return self._lost >= limit + _FOR_EACH_FURTHER_SLOT * (self.slots - 1)

    def error(self) -> AskTellError:
        error = AskTellError(
            f"The run has stopped, because the evaluation failed for {len(self.suspects):,} designs in a row. "
            f"The last error: {self._last.reason}\n"
            "Mend the simulator and run again. Those trials are offered again, so they have cost no budget."
        )
        if self._last.trace:
            error.add_note(self._last.trace)
        return error


def _kind(failure: Failure) -> str:
    """Its first line, without the numbers and folders that differ from design to design."""
    return re.sub(r"\S*[/\\]\S*|[-+]?\d[\d.]*(e[-+]?\d+)?", "#", failure.reason.partition("\n")[0][:200])
