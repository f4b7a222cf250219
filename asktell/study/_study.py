"""The study: the one object that a user's loop talks to."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias, overload

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell.ledger import _asking, _settings
from asktell.ledger._history import Event
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger._revising import same_layout
from asktell.ledger._status import Status
from asktell.ledger._trials import Batch, Trial
from asktell.ledger.forms._arguments import read_report
from asktell.ledger.forms._outcome import Outcome
from asktell.ledger.forms._requests import read_queued
from asktell.ledger.forms._targets import read_trials
from asktell.problem._problem import Problem
from asktell.storage._open import Storage
from asktell.study import _usage

if TYPE_CHECKING:
    from asktell.insight._insight import Insight
    from asktell.insight._prediction import Prediction, Robustness
    from asktell.insight._surprises import Surprise

_log = logging.getLogger("asktell")

_Given: TypeAlias = Mapping[str, Any] | None
_Same: TypeAlias = Sequence[str] | None


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _log.warning("%s", warning)


@_usage.with_right_calls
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

    The budget counts trials over all processes and restarts. A seed is a whole number from 0. One file can hold several
    studies, each under its own `name`. A study is a context manager.
    """

    _last_explanation: str | None = None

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
                else f"Write {_usage.NEW_STUDY}. A simulator has `.problem`"
            )
            raise AskTellError(f"problem must be an asktell.Problem, not {show(problem)}. {advice}.")
        if _checks.is_number(storage):
            raise AskTellError(
                f"storage must be a path or a URL, not {storage}. Write at.Study(problem, budget={storage})."
            )
        name = _checks.name(name, "The study's name")
        given = _settings.Given(budget, algorithm, seed, options, lease, retries)
        self._ledger = Ledger.open(problem, storage, name, given)
        self._problem = self._ledger.problem

    @classmethod
    def load(cls, storage: Storage, name: str = "default") -> Self:
        """Open an existing study with no problem at hand. Never creates a file."""
        study = cls.__new__(cls)
        study._ledger = Ledger.load(storage, _checks.name(name, "The study's name"))
        study._problem = study._ledger.problem
        return study

    if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

        def __getattr__(self, name: str) -> NoReturn:
            raise _usage.no_attribute(self, name)

    def __reduce__(self) -> NoReturn:
        raise AskTellError(
            "A Study cannot be copied or sent to another process. Store it in a file, and open that in each process "
            "with Study.load(path)."
        )

    @property
    def problem(self) -> Problem:
        # A revision by another program is followed only if this one's vectors and sequences keep their meaning.
        if (current := self._ledger.problem) is not self._problem and same_layout(self._problem, current):
            self._problem = current
        return self._problem

    @property
    def name(self) -> str:
        return self._ledger.name

    @property
    def budget(self) -> int:
        return self._ledger.header().budget

    @property
    def seed(self) -> int:
        return self._ledger.header().seed

    @property
    def algorithm(self) -> str:
        return _settings.current_algorithm(self._ledger.header())[0]

    @property
    def options(self) -> dict[str, Any]:
        """The algorithm's options, with their defaults resolved."""
        return _settings.current_algorithm(self._ledger.header())[1]

    @property
    def lease(self) -> float:
        return self._ledger.header().lease

    @property
    def retries(self) -> int:
        return self._ledger.header().retries

    @overload
    def ask(
        self, n: None = None, *, key: str | None = None, given: _Given = None, same: _Same = None
    ) -> Trial | None: ...
    @overload
    def ask(self, n: int, *, key: str | None = None, given: _Given = None, same: _Same = None) -> Batch: ...
    def ask(
        self, n: int | None = None, *, key: str | None = None, given: _Given = None, same: _Same = None
    ) -> Trial | Batch | None:
        """One trial, or None if there is nothing to hand out; with `n`, a batch of up to that many. Never waits.

        Asking again with the same `key` gives the same trials, in any process, so a lost reply leaks none.
        `given` fixes some variables for this ask. `same` names those that the batch shares, at values that the search
        picks.

        An empty `Batch` is false. No design is handed out under two ids unless you enqueue it, so a finite space can
        end a study before its budget does. Trials that are due to be offered again go first, then the queue, then new
        designs. With `given` or `same`, the first two go out only if they have those values.
        """
        count = 1 if n is None else _checks.whole(n, "n", 0)
        key = None if key is None else _checks.name(key, "The key")
        batch = self._ledger.ask(count, key=key, given=given, same=same, known_as=self.problem)
        if count and not len(batch):
            self._explain_empty(given is not None)
        return batch if n is not None else batch[0] if len(batch) else None

    def _explain_empty(self, given: bool) -> None:
        explanation = _asking.explain_empty(self._ledger.header(), given)
        # A loop that is collecting its last results asks in vain many times, and one line is enough.
        kind = explanation and "".join(filter(str.isalpha, explanation))
        if explanation and kind != self._last_explanation:
            _log.warning("%s", explanation)
        self._last_explanation = kind

    def enqueue(self, design: Any, times: int = 1) -> None:
        """Have designs handed out next, each so many `times`, as trials that count towards the budget.

        `design` is one or several in any form that `tell` takes. The id of a result asks for a repeat of it.
        """
        problem = self.problem
        self._ledger.enqueue(problem, read_queued(problem, design), _checks.whole(times, "times", 1))

    def queued(self) -> list[dict[str, Any]]:
        """The params of the designs that wait to be handed out, the next one first."""
        return self._ledger.queued()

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
        partial: bool = False,
    ) -> Any:
        """Store one result or a batch of them, whole or not at all. Returns the id, or a list of ids, once durable.

        `x` is a trial, its id, a vector or a dict of params; or a batch, a list of those or a matrix, with one row of
        `F` each; or another study's `Results`, or a DataFrame like theirs. Several ids go in `ids`. A design that is
        not a pending trial's is an outside result: it informs the search and costs no budget.

        `F` and `G` are sequences in declaration order or dicts by name. `G` holds measured values, and True (passed)
        or False for pass/fail constraints. One bool in place of `G`, or `feasible`, is a verdict on the whole design.
        `actual` is the design really built, or a dict of the values that differ from those suggested. An `Outcome`
        (for a batch, a list of them) or one dict of all outputs may stand in for `F` and the rest. Records are told by
        name, and outputs that have a formula not at all.

        With `partial`, values may be left out. A later `tell` for the same id gives the rest.

        For a batch, `F` and `G` may also be dicts of columns or DataFrames, and a matrix `G` is float, bool, or object
        where the kinds are mixed. `feasible` and `note` are one for all or one each, and `actual` is one each or None.
        A design that matches a pending trial's to single precision completes that trial. So if you round a design,
        tell the trial and give the rounded values as `actual`.
        """
        problem = self.problem
        try:
            report = read_report(
                problem, x, F, G, ids, feasible, actual, note, partial=_checks.flag(partial, "partial")
            )
        except AskTellError as error:
            if isinstance(F, Trial) or (isinstance(x, Trial | Mapping) and not isinstance(F, Outcome)):
                error.args = (f"{error}\nA whole result is told like this: {_usage.right_tell(problem)}",)
            raise
        frame = x if ids is None and _checks.is_frame(x) else None
        told = self._ledger.tell(problem, report, frame, has_verdicts=F is G is feasible is None)
        return told[0] if report.targets.single else told

    def fail(self, trial: Any, reason: str = "", *, retry: bool = True) -> None:
        """Report that an evaluation broke, which says nothing about the design. Takes one trial or id, or several.

        With `retry`, the trial is offered again, `retries` times at most. A failed trial can still be told.
        """
        self._ledger.fail(read_trials(self.problem, trial), str(reason), retry=_checks.flag(retry, "retry"))

    def renew(self, trial: Any, lease: float | None = None) -> None:
        """Report that work goes on, so that a trial is not offered again for another `lease` seconds from now.

        Takes one trial or id, or several. The default is the study's lease.
        """
        targets = read_trials(self.problem, trial)
        self._ledger.renew(targets, None if lease is None else _settings.checked_lease(lease))

    def reclaim(self, *, failed: bool = False) -> int:
        """Offer every pending trial again under its id, and with `failed` the failed ones too. Returns how many."""
        return self._ledger.reclaim(failed=_checks.flag(failed, "failed"))

    def retract(self, trial: Any) -> None:
        """Withdraw a wrong result, or several. An asked trial is pending again, and the history keeps both entries."""
        self._ledger.retract(read_trials(self.problem, trial))

    def extend(self, budget: int) -> None:
        """Raise the total budget."""
        self._ledger.extend(_settings.checked_budget(budget))

    def switch(self, algorithm: str, options: Mapping[str, Any] | None = None) -> None:
        """Go on with another algorithm or other options, starting from all results so far."""
        self._ledger.switch(algorithm, options)

    def revise(self, problem: Problem, fill: Mapping[str, Any] | None = None) -> None:
        """Go on with changed bounds, limits, rules, variables or outputs. Every result is kept, and judged anew.

        Parts are matched by name. `fill` gives each new variable's value in the designs so far.
        """
        if not isinstance(problem, Problem):
            raise AskTellError(f"problem must be an asktell.Problem, not {show(problem)}.")
        self._ledger.revise(problem, fill)
        self._problem = self._ledger.problem

    def results(self) -> Results:
        """Everything told and not retracted, by id."""
        return self._ledger.results()

    def front(self, size: int | None = None, *, estimated: bool = False) -> Results:
        """Every feasible non-dominated design, or `size` of them that keep the extremes and cover the front evenly.

        Repeats of a design count as one: their mean, which must meet the limits, and no failed check among them. With
        `estimated`, the models' estimates stand in for the measured values, so that a lucky measurement does not win.

        A front holds only designs within the bounds and rules, and starts with the best in the first objective.
        """
        size = None if size is None else _checks.whole(size, "size", 1)
        if not _checks.flag(estimated, "estimated"):
            return self._ledger.front(size)
        front = self._insight.estimated_front(size)
        _warn(self._insight.model(fresh=False).warnings.values() if len(front) else ())
        return front

    def closest(self, size: int = 5) -> Results:
        """The infeasible designs that come nearest to meeting the constraints, for when the front is still empty."""
        return self._ledger.closest(_checks.whole(size, "size", 1))

    def population(self) -> Results:
        """The set that the algorithm's paper returns, by id. It may hold infeasible designs."""
        return self._ledger.population()

    def pending(self) -> Batch:
        """The trials that were handed out and have neither a result nor failed for good."""
        return self._ledger.open_trials(failed=False)

    def failed(self) -> Batch:
        """The trials that are no longer offered because their evaluation broke. `history()` has the reasons."""
        return self._ledger.open_trials(failed=True)

    def status(self) -> Status:
        """Where the study stands: its counts, and whether the front still improves."""
        return self._ledger.status()

    @cached_property
    def _insight(self) -> "Insight":
        from asktell.insight._insight import Insight

        return Insight(self._ledger)

    def predict(self, designs: Any) -> "Prediction":
        """The outputs to expect of designs in any form that `tell` takes, and their chance of being feasible.

        For a check, `G` is the chance of passing. `chance` is that of meeting every limit, passing every check, and
        neither crashing nor being rejected. It takes the outputs' errors as independent, and is 0 if a rule is broken.
        """
        prediction = self._insight.predict(designs)
        _warn(prediction.warnings)
        return prediction

    def importance(self) -> dict[str, dict[str, float]]:
        """By output and variable, the total-effect share of the output's variance. Those of an output sum to 1.

        The variance is taken evenly over all that the bounds and rules allow. Where an equality ties variables
        together, the others give way when one is changed, so each gets some share. An output that never varied, or
        has too few values, gets a warning and shares of 0.
        """
        shares, warnings = self._insight.importance()
        _warn(warnings)
        return {output: dict(by_variable) for output, by_variable in shares.items()}

    def model_quality(self) -> dict[str, float]:
        """By output, from 0 to 1: the cross-validated share of variance explained, or a check's skill over guessing."""
        model = self._insight.model()
        _warn(model.warnings.values())
        return dict(model.quality)

    def recommend(
        self,
        weights: Mapping[str, float] | None = None,
        limits: Mapping[str, Any] | None = None,
        *,
        estimated: bool = False,
    ) -> Results:
        """One design: the knee of the front, or the best by `weights`, within `limits` such as {"mass": AtMost(3)}.

        A straight or hollow front has no knee, and gives its most balanced design. With `weights`, it is the least
        weighted sum, where each objective runs from 0 at its best to 1 at its worst along the front. An objective that
        is left out only breaks ties. On a hollow front that is always an end, so use `limits` for its middle.

        `limits` takes AtMost, AtLeast, Between or EqualTo on any measured output or numeric variable. The answer may
        then be a design that is not on the front. `estimated` is as in `front`.
        """
        best = self._insight.recommend(weights, limits, estimated=_checks.flag(estimated, "estimated"))
        _warn(self._insight.model(fresh=False).warnings.values() if estimated else ())
        return best

    def robustness(self, design: Any, tolerances: Mapping[str, float]) -> "Robustness":
        """How parts would scatter and how many would pass, with `tolerances` as the variables' standard deviations.

        The scatter is normal, and parts are not held to steps, bounds or rules.
        """
        robustness = self._insight.robustness(design, tolerances)
        _warn(robustness.warnings)
        return robustness

    def mark(self, id: Any, label: str) -> None:
        """Name a result, given by its id or as one row of `Results`. "baseline" and "chosen" lead the report.

        A label names one result, so giving it again moves it. None in place of the id takes it away.
        """
        ids = None if id is None else read_trials(self.problem, id.ids if isinstance(id, Results) else id).ids
        if ids is not None and len(ids) != 1:
            raise AskTellError(f"A mark names one result, not {len(ids):,}.")
        self._ledger.mark(None if ids is None else int(ids[0]), _checks.name(label, "The label"))

    def marks(self) -> dict[str, int]:
        """The id that each label names."""
        return self._ledger.marks()

    def surprises(self) -> list["Surprise"]:
        """The values among the latest 500 results that are far from what the others suggest, as after a typing slip.

        Each has an `id`, an `output`, a `value` and an `expected` value.

        With at least 8 other results, a coarse model predicts each value from its neighbours among the last 2,000
        events. A value is listed at 8 standard errors, or at 5 if it is also four times too large or too small.
        """
        overview = self._ledger.overview()
        return self._insight.surprises_in(Results(overview.problem, overview.rows))

    def plot(self, x: str | None = None, y: str | None = None, *, color: str | None = None) -> Any:
        """The report's Plotly figures by name: "front", "progress", "constraints", "importance" and "effects".

        A notebook displays them all. With `x` and `y` it gives one figure, with those variables, outputs or records
        on its axes, or "id".

        "front" is a scatter plot with a third objective as the colour, and parallel coordinates for more. "progress"
        is the best value so far, or an estimate of the hypervolume as a share of the latest. "constraints" counts the
        results that each limit and check rejected. "effects" has the predictions and their 95% bands as one variable
        of the chosen design changes. A figure draws about 600 points of each kind, or 120 lines, and keeps the front's
        extremes. Results more than the front's own width away from it are hidden until their legend entry is clicked.
        """
        from asktell.views._findings import Findings
        from asktell.views.figures._plot import plot_all, plot_one

        findings = Findings(self._ledger, self._insight)
        return plot_all(findings) if x is None and y is None and color is None else plot_one(findings, x, y, color)

    def report(self, path: str | PathLike[str]) -> None:
        """Write one HTML file that opens with the chosen design, or else the recommended one, and needs no network."""
        from asktell.views._report import write_report

        write_report(self._ledger, self._insight, path)

    def history(self, *, after: int = 0, limit: int | None = None) -> list[Event]:
        """The log, retracted results included: up to `limit` events after the one numbered `after`."""
        after, limit = _checks.whole(after, "after", 0), None if limit is None else _checks.whole(limit, "limit", 1)
        return self._ledger.history(after, limit)

    def optimize(
        self,
        evaluate: Callable[..., Any],
        *,
        workers: int = 1,
        executor: Any = None,
        timeout: float | None = None,
        progress: Any = None,
        time_limit: float | None = None,
        patience: int | None = None,
    ) -> None:
        """Run the loop to the budget. Run again after a kill, it takes back the trials that were left open.

        `evaluate` is a simulator, or a function from `params` to a dict of named outputs, to `(F, G)`, to `F` alone
        if there are no constraints, or to an `Outcome`. In place of `params` it may take each variable by its name, as
        in `def evaluate(width, height)`. An exception fails that trial alone, but a simulator that fails again and
        again stops the run with its error, at no cost in budget.

        `workers` evaluations run at once, each in a process of its own, or else on `executor`: a
        `concurrent.futures.Executor` or a Dask client, which is kept full unless `workers` is above 1. `timeout` is
        the seconds that one evaluation may take before its process is ended and the attempt fails.

        `progress` is True or False for a bar on standard error, by default shown in a terminal or notebook, or a
        function that is given the `Status` whenever results have been stored.

        The run also stops after `time_limit` seconds, or `patience` results that did not improve the front.
        Evaluations that are under way then finish, and are stored.
        """
        from asktell.running._optimize import optimize

        optimize(
            self._ledger,
            self.problem,
            evaluate,
            workers=workers,
            executor=executor,
            timeout=timeout,
            progress=progress,
            time_limit=time_limit,
            patience=patience,
        )

    def close(self) -> None:
        """Release the file or connection. Nothing is lost without it, and a study in memory stays usable."""
        self._ledger.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_html_(self) -> str | None:
        from asktell.views._summary import study_html

        return None if self._ledger.closed else study_html(repr(self)[1:-1], self.problem, self.status())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} in {self._ledger.location}>"
