"""A study's settings: checked, stored with their defaults resolved, and compared when it is resumed."""

import json
import math
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from asktell import _checks, _limits
from asktell._errors import AskTellError, ConflictError, show
from asktell.algorithms import _registry
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, Store

_DEFAULT_RETRIES = 2
HOW_TO_REVISE = "open it with Study.load() and call revise(), or use `asktell revise`."


class ChangedProblemError(ConflictError):
    """The stored study has another problem than the one given."""


@dataclass
class Given:
    """The settings as the user gave them. None is the default for a new study, and the stored value for an old one."""

    budget: int | None
    algorithm: str | None
    seed: int | None
    options: Mapping[str, Any] | None
    lease: float | None
    retries: int | None

    def __post_init__(self) -> None:
        if self.budget is not None:
            self.budget = checked_budget(self.budget)
        if self.algorithm is not None:
            self.algorithm = _registry.canonical(self.algorithm)
        if self.seed is not None:
            self.seed = _checks.whole(self.seed, "seed", 0, 2**63 - 1)
        if self.lease is not None:
            self.lease = checked_lease(self.lease)
        if self.retries is not None:
            self.retries = _checks.whole(self.retries, "retries", 0)


def checked_budget(budget: object) -> int:
    return _checks.whole(budget, "budget", 1, _limits.BUDGET)


def checked_lease(lease: object) -> float:
    seconds = _checks.number(lease, "lease")
    if not seconds > 0:
        raise AskTellError(f"lease must be above 0 seconds, or math.inf for none, not {seconds}.")
    return seconds


def current_algorithm(header: Header) -> tuple[str, dict[str, Any]]:
    entry = json.loads(header.algorithms)[-1]
    return entry["name"], entry["options"]


def new_header(problem: Problem, given: Given) -> Header:
    if given.budget is None:
        raise AskTellError("A new study needs a budget: the number of designs to hand out, such as budget=500.")
    name = given.algorithm or _registry.AUTO
    options = _registry.resolve(name, given.options, problem._space, given.budget)
    return Header(
        budget=given.budget,
        seed=secrets.randbelow(2**31) if given.seed is None else given.seed,
        lease=math.inf if given.lease is None else given.lease,
        retries=_DEFAULT_RETRIES if given.retries is None else given.retries,
        algorithms=json.dumps([{"name": name, "options": options}]),
    )


def resume(store: Store, problem: Problem, given: Given) -> None:
    """Refuse what contradicts the stored study, and apply what may change. Writes only if something does."""
    stored = Problem._from_stored(store.problem)
    with store.transaction(write=False) as header:
        if difference := problem._difference(stored):
            raise ChangedProblemError(
                f"The study in {store.location} is a different one: {difference}. To resume it, undo that change. "
                "To start a new study, give another file or name. To change its problem and keep its results, "
                f"{HOW_TO_REVISE}"
            )
        if difference := _difference(header, problem, given):
            raise ConflictError(
                f"The study in {store.location} is a different one: {difference}. "
                "To resume it, undo that change. To start a new study, give another file or name."
            )
        changes = {key: getattr(given, key) for key in ("lease", "retries")}
        changes = {key: value for key, value in changes.items() if value not in (None, getattr(header, key))}
        grows = (given.budget or 0) > header.budget
    if changes or grows:
        with store.transaction(write=True) as header:
            extend(store, header, max(given.budget or 0, header.budget))
            if changes:
                vars(header).update(changes)
                store.add_event("configured", None, {k: None if v == math.inf else v for k, v in changes.items()})


def _difference(header: Header, problem: Problem, given: Given) -> str | None:
    if given.seed not in (None, header.seed):
        return f"its seed is {header.seed}, not {given.seed}"
    history = json.loads(header.algorithms)
    known = [entry for entry in history if given.algorithm in (None, entry["name"])]
    if not known:
        return f"its algorithm is {history[-1]['name']!r}, not {given.algorithm!r} (switch() changes it)"
    if not given.options:
        return None
    asked_for = (
        {key: value for key, value in given.options.items() if value is not None}
        if isinstance(given.options, Mapping)
        else None
    )
    if asked_for is not None and any(
        all(entry["options"].get(k) == v for k, v in asked_for.items()) for entry in known
    ):
        return None
    name, stored = known[-1]["name"], known[-1]["options"]
    wanted = _registry.resolve(name, given.options, problem._space, header.budget)
    # An option that is newer than the study has had its default value all along.
    kept = _registry.resolve(name, None, problem._space, header.budget) | stored
    for key in asked_for or ():
        if wanted[key] != kept[key]:
            return f"its option {key!r} is {show(kept[key])}, not {show(wanted[key])} (switch() changes it)"
    return None


def extend(store: Store, header: Header, budget: int) -> None:
    if budget < header.budget:
        raise AskTellError(
            f"The budget is already {header.budget:,}, and extend({budget:,}) cannot lower it. Give the new total."
        )
    if budget > header.budget:
        header.budget = budget
        store.add_event("extended", None, {"budget": budget})


def switch(store: Store, header: Header, name: str, options: dict[str, Any]) -> None:
    if (name, options) != current_algorithm(header):  # a script that is run again must not start the method anew
        entry = {"name": name, "options": options}
        header.algorithms = json.dumps([*json.loads(header.algorithms), entry])
        header.epoch += 1
        store.add_event("switched", None, entry)
