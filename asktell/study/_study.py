"""The study: the one object that a user's loop talks to."""

import logging
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, NoReturn, Self, overload

import numpy as np

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell.algorithms import _registry
from asktell.ledger import _asking, _earlier, _front, _open_trials, _settings, _telling
from asktell.ledger._history import Event, event_of
from asktell.ledger._overview import Follower, Overview
from asktell.ledger._replay import Search
from asktell.ledger._results import Results
from asktell.ledger._status import Status, status_of
from asktell.ledger._trials import Batch, Trial
from asktell.ledger.forms._arguments import read_report
from asktell.ledger.forms._frames import check_verdicts, warn_of_trials_left_open
from asktell.ledger.forms._targets import check_batch_size, read_trials
from asktell.problem._problem import Problem
from asktell.storage._contract import Answer, Header, ResultRows, Store
from asktell.storage._database import repeated_if_cut_off
from asktell.storage._open import Storage, create_store, find_store, load_store

_log = logging.getLogger("asktell")


class Study:
    """A search for the trade-offs of `problem`: created, or resumed if `storage` already holds one of that name.

    >>> import asktell as at
    >>> study = at.Study(at.Problem.box([0], [1]), budget=40, algorithm="nsga2", seed=1)
    >>> while trial := study.ask():
    ...     _ = study.tell(trial, [trial.x[0], 1 - trial.x[0]])
    >>> len(study.front(size=5))
    5

    `storage` is a path, an SQLAlchemy URL, or None for memory. A new study needs a `budget` of trials. Its algorithm
    is "auto", its seed is drawn, a trial is never offered again for being late (`lease`, in seconds), and one whose
    evaluation broke is offered twice more (`retries`). On resuming, None means the stored value, a larger budget
    extends the study, and another problem, algorithm, option or seed is an error.
    """

    def __init__(
        self,
        problem: Problem,
        storage: Storage = None,
        *,
        budget: int | None = None,
        algorithm: str | None = None,
        seed: int | None = None,
        options: Mapping[str, Any] | None = None,
        name: str = "default",
        lease: float | None = None,
        retries: int | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            advice = (
                "Study.load() opens a stored study"
                if isinstance(problem, str | PathLike)
                else "A simulator has `.problem`"
            )
            raise AskTellError(f"problem must be an asktell.Problem, not {show(problem)}. {advice}.")
        name = _checks.name(name, "The study's name")
        given = _settings.Given(budget, algorithm, seed, options, lease, retries)
        store = find_store(storage, name)
        if store is None:
            store = create_store(storage, name, problem.to_dict(), _settings.new_header(problem, given))
        try:
            if store.durable:  # also when new, for another process may have created it a moment earlier
                problem = _earlier.as_stored(problem, store.problem, store.location)
                _settings.resume(store, problem, given)
        except BaseException:
            store.close()
            raise
        self._attach(problem, store, name)

    @classmethod
    def load(cls, storage: Storage, name: str = "default") -> Self:
        """Open an existing study with no problem at hand. Never creates a file."""
        store = load_store(storage, _checks.name(name, "The study's name"))
        study = cls.__new__(cls)
        study._attach(Problem.from_dict(store.problem), store, name)
        return study

    def _attach(self, problem: Problem, store: Store, name: str) -> None:
        self._problem, self._open_store, self._name = problem, store, name
        self._search = Search(problem, store)
        self._follower = Follower(problem, store)
        self._closed = False
        self._last_explanation: str | None = None

    @property
    def _store(self) -> Store:
        if self._closed:
            raise AskTellError(f"The study in {self._open_store.location} is closed. Open it again with Study.load().")
        return self._open_store

    def __reduce__(self) -> NoReturn:
        raise AskTellError(
            "A Study cannot be copied or sent to another process. Store it in a file, and open that in each process "
            "with Study.load(path)."
        )

    @repeated_if_cut_off
    def _header(self) -> Header:
        with self._store.transaction(write=False) as header:
            return Header(**vars(header))

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def name(self) -> str:
        return self._name

    @property
    def budget(self) -> int:
        return self._header().budget

    @property
    def seed(self) -> int:
        return self._header().seed

    @property
    def algorithm(self) -> str:
        return _settings.current_algorithm(self._header())[0]

    @property
    def options(self) -> dict[str, Any]:
        """The algorithm's options, with their defaults resolved."""
        return _settings.current_algorithm(self._header())[1]

    @property
    def lease(self) -> float:
        return self._header().lease

    @property
    def retries(self) -> int:
        return self._header().retries

    @overload
    def ask(self, n: None = None, *, key: str | None = None) -> Trial | None: ...
    @overload
    def ask(self, n: int, *, key: str | None = None) -> Batch: ...
    def ask(self, n: int | None = None, *, key: str | None = None) -> Trial | Batch | None:
        """One trial, or None if there is nothing to hand out; with `n`, a batch of up to that many. Never waits.

        Asking again with the same `key` gives the same trials, in any process, so a lost reply leaks none.
        """
        count = 1 if n is None else _checks.whole(n, "n", 0)
        batch = self._ask(count, key=None if key is None else _checks.name(key, "The key"))
        if count and not len(batch):
            self._explain_empty()
        return batch if n is not None else batch[0] if len(batch) else None

    @repeated_if_cut_off
    def _ask(self, count: int, holder: str | None = None, lease: float | None = None, key: str | None = None) -> Batch:
        check_batch_size(self._problem, count)
        store = self._store
        if self._search.state is None and store.durable:
            with store.transaction(write=False) as header:  # replaying and compiling must not keep others from telling
                if header.asked < header.budget:
                    self._search.catch_up(header)
        with store.transaction(write=True) as header:
            if key is not None and (repeated := _asking.answered(self._problem, store, key, count)) is not None:
                return repeated
            batch = _asking.ask(self._problem, store, self._search, header, count, holder, lease or header.lease)
            if key is not None and len(batch):  # an empty reply leaks nothing, so its key stays free
                store.add_answer(key, Answer(count, tuple(batch.ids.tolist())))
            return batch

    def _explain_empty(self) -> None:
        explanation = _asking.explain_empty(self._header())
        # A loop that is collecting its last results asks in vain many times, and one line is enough.
        kind = explanation and "".join(filter(str.isalpha, explanation))
        if explanation and kind != self._last_explanation:
            _log.warning("%s", explanation)
        self._last_explanation = kind

    @repeated_if_cut_off
    def tell(
        self,
        x: Any = None,
        F: Any = None,
        G: Any = None,
        *,
        ids: Any = None,
        feasible: Any = None,
        actual: Any = None,
        note: Any = None,
    ) -> Any:
        """Store one result or a batch of them, whole or not at all. Returns the id, or a list of ids, once durable.

        `x` is a trial, its id, a vector or a dict of params; or a batch, a list of those or a matrix, with one row of
        `F` each; or another study's `Results`, or a DataFrame like theirs. Several ids go in `ids`. A design that is
        not a pending trial's is an outside result: it informs the search and costs no budget.

        `F` and `G` are sequences in declaration order or dicts by name. `G` holds measured values, and True (passed)
        or False for pass/fail constraints. One bool in place of `G`, or `feasible`, is a verdict on the whole design.
        `actual` is the design really built, or a dict of the values that differ from those suggested. An `Outcome`
        (for a batch, a list of them) or one dict of all outputs may stand in for `F` and the rest.
        """
        report = read_report(self._problem, x, F, G, ids, feasible, actual, note)
        with self._store.transaction(write=True) as header:
            known = header.trials
            told = _telling.record(self._problem, self._store, header, report).tolist()
            if ids is None and _checks.is_frame(x):
                if F is G is feasible is None:
                    check_verdicts(self._problem, x, [trial >= known for trial in told])
                warn_of_trials_left_open(self._problem, self._store, x, told)
        return told[0] if report.targets.single else told

    @repeated_if_cut_off
    def fail(self, trial: Any, reason: str = "", *, retry: bool = True) -> None:
        """Report that an evaluation broke, which says nothing about the design. Takes one trial or id, or several.

        With `retry`, the trial is offered again, `retries` times at most. A failed trial can still be told.
        """
        targets, retry = read_trials(self._problem, trial), _checks.flag(retry, "retry")
        text = _checks.storable(str(reason))[-_limits.TEXT_CHARACTERS :]
        with self._store.transaction(write=True) as header:
            _open_trials.fail(
                self._store, header, _open_trials.open_holds(self._problem, self._store, header, targets), text, retry
            )

    @repeated_if_cut_off
    def renew(self, trial: Any, lease: float | None = None) -> None:
        """Report that work goes on, so that a trial is not offered again for another `lease` seconds from now.

        Takes one trial or id, or several. The default is the study's lease.
        """
        targets = read_trials(self._problem, trial)
        seconds = None if lease is None else _settings.checked_lease(lease)
        with self._store.transaction(write=True) as header:
            holds = _open_trials.open_holds(self._problem, self._store, header, targets)
            _open_trials.renew(self._store, holds, seconds or header.lease)

    @repeated_if_cut_off
    def reclaim(self, *, failed: bool = False) -> int:
        """Offer every pending trial again under its id, and with `failed` the failed ones too. Returns how many."""
        failed = _checks.flag(failed, "failed")
        with self._store.transaction(write=True) as header:
            holds = {trial: hold for trial, hold in self._store.holds().items() if failed or not hold.failed}
            _open_trials.offer_again(self._store, header, holds)
        return len(holds)

    @repeated_if_cut_off
    def retract(self, trial: Any) -> None:
        """Withdraw a wrong result, or several. An asked trial is pending again, and the history keeps both entries."""
        targets = read_trials(self._problem, trial)
        with self._store.transaction(write=True) as header:
            _telling.retract(self._problem, self._store, header, targets)

    @repeated_if_cut_off
    def extend(self, budget: int) -> None:
        """Raise the total budget."""
        budget = _settings.checked_budget(budget)
        with self._store.transaction(write=True) as header:
            _settings.extend(self._store, header, budget)

    def switch(self, algorithm: str, options: Mapping[str, Any] | None = None) -> None:
        """Go on with another algorithm or other options, starting from all results so far."""
        name = _registry.canonical(algorithm)
        resolved = _registry.resolve(name, options, self._problem._space, self.budget)
        with self._store.transaction(write=True) as header:
            _settings.switch(self._store, header, name, resolved)

    @repeated_if_cut_off
    def _standing(self) -> ResultRows:
        with self._store.transaction(write=False):
            return self._store.results()

    def results(self) -> Results:
        """Everything told and not retracted, by id."""
        rows = self._standing()
        return Results(self._problem, rows, np.argsort(rows.ids))

    def front(self, size: int | None = None) -> Results:
        """Every feasible non-dominated design, or `size` of them that keep the extremes and cover the front evenly."""
        size, rows = None if size is None else _checks.whole(size, "size", 1), self._standing()
        return Results(self._problem, rows, _front.front_rows(self._problem, rows, size))

    def closest(self, size: int = 5) -> Results:
        """The infeasible designs that come nearest to meeting the constraints, for when the front is still empty."""
        size, rows = _checks.whole(size, "size", 1), self._standing()
        return Results(self._problem, rows, _front.closest_rows(self._problem, rows, size))

    @repeated_if_cut_off
    def population(self) -> Results:
        """The set that the algorithm's paper returns, by id. It may hold infeasible designs."""
        with self._store.transaction(write=False) as header:
            self._search.catch_up(header)
            ids = np.unique(self._search.algorithm.population(self._search.state))
            return Results(self._problem, self._store.results_of(ids))

    def pending(self) -> Batch:
        """The trials that were handed out and have neither a result nor failed for good."""
        return self._open(failed=False)

    def failed(self) -> Batch:
        """The trials that are no longer offered because their evaluation broke. `history()` has the reasons."""
        return self._open(failed=True)

    @repeated_if_cut_off
    def _open(self, *, failed: bool) -> Batch:
        with self._store.transaction(write=False):
            ids = np.array([trial for trial, hold in self._store.holds().items() if hold.failed == failed], np.int64)
            return Batch(self._problem, ids, self._store.trials(ids).X)

    def status(self) -> Status:
        return status_of(self._header(), self._problem._space)

    def plot(self) -> dict[str, Any]:
        """The report's Plotly figures by name: "front", "progress" and "constraints". A notebook displays them all."""
        from asktell.views._figures import plot

        return plot(self._overview())

    def _overview(self) -> Overview:
        self._store  # noqa: B018  (refuses a closed study)
        return self._follower.look()

    @repeated_if_cut_off
    def history(self, *, after: int = 0, limit: int | None = None) -> list[Event]:
        """The log, retracted results included: up to `limit` events after the one numbered `after`."""
        after, limit = _checks.whole(after, "after", 0), None if limit is None else _checks.whole(limit, "limit", 1)
        with self._store.transaction(write=False):
            return [event_of(self._problem, row) for row in self._store.events(after, limit)]

    def optimize(
        self,
        evaluate: Callable[..., Any],
        *,
        workers: int = 1,
        executor: Any = None,
        timeout: float | None = None,
        progress: Any = None,
    ) -> None:
        """Run the loop to the budget. Run again after a kill, it takes back the trials that were left open.

        `evaluate` is a simulator, or a function from `params` to a dict of named outputs, to `(F, G)`, to `F` alone
        if there are no constraints, or to an `Outcome`. An exception fails that trial alone, but a simulator that
        fails again and again stops the run with its error, at no cost in budget.

        `workers` evaluations run at once, each in a process of its own, or else on `executor`: a
        `concurrent.futures.Executor` or a Dask client, which is kept full unless `workers` is above 1. `timeout` is
        the seconds that one evaluation may take before its process is ended and the attempt fails.

        `progress` is True or False for a bar on standard error, by default shown in a terminal or notebook, or a
        function that is given the `Status` whenever results have been stored.
        """
        from asktell.running._optimize import optimize

        optimize(self, evaluate, workers=workers, executor=executor, timeout=timeout, progress=progress)

    def close(self) -> None:
        """Release the file or connection. Nothing is lost without it, and a study in memory stays usable."""
        self._open_store.close()
        self._closed = self._open_store.durable

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_html_(self) -> str | None:
        from asktell.views._summary import study_html

        return None if self._closed else study_html(repr(self)[1:-1], self._problem, self.status())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._name!r} in {self._open_store.location}>"
