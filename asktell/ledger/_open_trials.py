"""Open trials: their leases, their failures, and offering them again."""

import time

from asktell._errors import ConflictError
from asktell.ledger.forms._targets import Targets, look_up
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, Hold, Store

AT_ONCE = 0.0


def open_holds(problem: Problem, store: Store, header: Header, targets: Targets) -> dict[int, Hold]:
    """The holds of trials that must all be open."""
    assert targets.ids is not None
    look_up(problem, store, header, targets.ids, targets.X)
    holds = store.holds(targets.ids.tolist())
    for trial in targets.ids.tolist():
        if trial not in holds:
            raise ConflictError(f"Trial {trial} is not open. If it has a result that is wrong, retract({trial}) it.")
    return holds


def fail(store: Store, header: Header, holds: dict[int, Hold], reason: str, retry: bool) -> None:
    for trial, hold in holds.items():
        if hold.failed:
            continue
        again = retry and hold.failures < header.retries
        store.add_event("failed", trial, {"reason": reason, "retry": again})
        store.set_holds([trial], Hold(None, AT_ONCE if again else float("inf"), hold.failures + 1, not again))
        header.pending -= not again
        header.failed += not again


def renew(store: Store, holds: dict[int, Hold], lease: float) -> None:
    lease_end = time.time() + lease
    alike: dict[Hold, list[int]] = {}
    for trial, hold in holds.items():
        if hold.failed:
            raise ConflictError(
                f"Trial {trial} has failed for good, so it has no lease. Tell its result if you have one, "
                "or offer it again with reclaim(failed=True)."
            )
        alike.setdefault(hold._replace(lease_end=lease_end), []).append(trial)
    for hold, trials in alike.items():
        store.set_holds(trials, hold)


def offer_again(store: Store, header: Header, holds: dict[int, Hold]) -> None:
    """Release these trials. A failed one is pending again, with all its retries."""
    for trial, hold in holds.items():
        if hold.failed:
            store.add_event("reclaimed", trial, {})
            header.pending += 1
            header.failed -= 1
        store.set_holds([trial], Hold(None, AT_ONCE, 0 if hold.failed else hold.failures))
