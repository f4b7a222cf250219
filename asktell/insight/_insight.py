"""What a study's results say, for every front end. Models are fitted on first use, and kept until those change."""

import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show, suggest
from asktell.insight import _surprises
from asktell.insight._assessment import Assessment, assess
from asktell.insight._outputs import Limits
from asktell.insight._prediction import Prediction, Robustness
from asktell.insight._recommendation import read_limits, read_weights, recommended
from asktell.insight._surprises import Surprise
from asktell.ledger._ledger import Ledger
from asktell.ledger._overview import Overview, front_rows, why_no_front
from asktell.ledger._pooling import rejected
from asktell.ledger._results import Results
from asktell.ledger.forms._targets import read_targets
from asktell.problem._variables import is_indexed

if TYPE_CHECKING:
    from asktell.insight.models._importance import Importance
    from asktell.insight.models._model import Model
    from asktell.insight.models._profile import Profile

_GROWTH = 1.1
_FRESH_UP_TO = 200
_CURVES = 30
_CHECKED, _CHECKED_AGAINST = 500, 2000


class _Fitted(NamedTuple):
    overview: Overview
    open_trials: tuple[bytes, bytes]
    """Which have failed for good, and which partial results there are."""
    model: "Model"


class Insight:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._lock = threading.RLock()
        self._fitted: _Fitted | None = None
        self._importance: tuple[Model, Importance] | None = None

    def model(self, *, fresh: bool = True) -> "Model":
        """Without `fresh`, a long study keeps its model until it has grown by a tenth, so that a page never stalls."""
        from asktell.insight.models._model import Model

        with self._lock:
            overview, crashed = self._ledger.overview(), self._ledger.open_trials(failed=True)
            partial = self._ledger.pending_results()
            open_trials = crashed.ids.tobytes(), partial.seq.tobytes()
            if self._fitted is None or not _serves(self._fitted, overview, open_trials, fresh):
                problem, rows = overview.problem, overview.rows.join(partial)
                Y = np.hstack([rows.F, rows.G])
                model = Model(problem, rows.X, Y, rows.feasible, rejected(problem, rows), crashed.X)
                self._fitted = _Fitted(overview, open_trials, model)
            return self._fitted.model

    def designs(self, given: Any) -> Floats:
        """`X` from any form that `tell` takes, or from a mark. An id stands for what was really built."""
        problem = self._ledger.problem
        if isinstance(given, str):
            marks = self._ledger.marks()
            if given not in marks:
                raise AskTellError(f"No result is marked {show(given)}. {suggest(given, marks)}")
            given = marks[given]
        if isinstance(given, Results | Prediction):
            given = given.X if given.problem == problem else given.params
        elif _checks.is_frame(given):  # its other columns may be results
            given = given[[name for name in given.columns if name in problem.variables]]
        targets = read_targets(problem, given)
        if targets.X is not None:
            return targets.X
        assert targets.ids is not None
        suggested, result = self._ledger.trial(int(targets.ids[0]))
        return suggested[None] if result is None else result.X

    def design(self, given: Any) -> Floats:
        if len(X := self.designs(given)) != 1:
            raise AskTellError(f"This takes one design, not {len(X):,}.")
        return np.asarray(X[0])

    def predict(self, designs: Any, *, fresh: bool = True) -> Prediction:
        X = self.designs(designs)
        return self.model(fresh=fresh).predict(X)

    def importance(self, *, fresh: bool = True) -> "Importance":
        from asktell.insight.models._importance import importance

        model, known = self.model(fresh=fresh), self._importance
        if known is None or known[0] is not model:
            known = self._importance = model, importance(model)
        return known[1]

    def profile(self, design: Any, variables: Sequence[str] | None = None) -> "Profile":
        """By default along every variable or, if there are very many, along the 30 that matter most."""
        from asktell.insight.models._profile import profile

        x, names = self.design(design), list(self._ledger.problem.variables)
        for name in set(variables or ()) - set(names):
            raise AskTellError(f"There is no variable {show(name)}. {suggest(name, names)}")
        if variables is None and len(names) > _CURVES:
            shares = self.importance(fresh=False).shares.values()
            leading = set(sorted(names, key=lambda name: -max(it[name] for it in shares))[:_CURVES])
            variables = [name for name in names if name in leading]
        return profile(self.model(fresh=False), x, names if variables is None else variables)

    def robustness(self, design: Any, tolerances: Any, *, fresh: bool = True) -> Robustness:
        from asktell.insight.models._robustness import robustness

        x, variables = self.design(design), self._ledger.problem.variables
        if not isinstance(tolerances, Mapping):
            raise AskTellError(f"tolerances is a dict by variable, such as {{'width': 0.05}}, not {show(tolerances)}.")
        for name, tolerance in tolerances.items():
            if name not in variables:
                raise AskTellError(f"There is no variable {show(name)}. {suggest(name, variables)}")
            if is_indexed(variables[name]):
                raise AskTellError(f"{name!r} is no number, so it cannot have a tolerance.")
            if _checks.finite(tolerance, f"The tolerance of {name!r}") < 0:
                raise AskTellError(f"The tolerance of {name!r} is a standard deviation, and cannot be {tolerance}.")
        return robustness(self.model(fresh=fresh), x, np.array([float(tolerances.get(name, 0)) for name in variables]))

    def estimated_front(self, size: int | None = None, *, fresh: bool = True) -> Results:
        candidates = self._candidates(estimated=True, fresh=fresh)
        return candidates[front_rows(candidates.problem, candidates._rows, size)]

    def recommend(self, weights: Any = None, limits: Any = None, *, estimated: bool = False) -> Results:
        problem = self._ledger.problem
        read_weights(problem, weights), read_limits(problem, limits)  # before any wait for a model
        if not len(candidates := self._candidates(estimated=estimated, fresh=True)):
            raise AskTellError(f"There is no design to recommend: {why_no_front(self._ledger.overview())}.")
        return recommended(candidates, weights, limits)

    def _candidates(self, *, estimated: bool, fresh: bool) -> Results:
        """Each feasible design once. With estimates in place of its values, those must meet the limits as well."""
        overview = self._ledger.overview()
        problem, (rows, first) = overview.problem, overview.pooled
        designs = overview.results(
            np.flatnonzero((first == np.arange(len(first))) & rows.feasible & (problem._outside(rows.X) == 0))
        )
        if not estimated or not len(designs):
            return designs
        Y = self.model(fresh=fresh).denoised(designs.X, np.hstack([designs.F, designs._rows.G]))
        F, G = np.hsplit(Y, [len(problem.objectives)])
        return Results(problem, designs._rows._replace(F=F, G=G), np.flatnonzero(problem._outputs.within(F, G)))

    def assess(
        self, trial: int, baseline: int | None = None, *, limits: Mapping[str, Limits] | None = None
    ) -> Assessment:
        """By default against the result that is marked "baseline", if there is one."""
        overview = self._ledger.overview()
        if baseline is None and (marked := self._ledger.marks().get("baseline")) is not None:
            baseline = marked if marked in overview.rows.ids else None
        return assess(overview, trial, baseline, limits)

    def surprises(self, X: Floats, Y: Floats, ids: Sequence[int | None]) -> list[Surprise]:
        """The values of these results that look like slips. They may be stored already, under these ids, or not yet."""
        X, Y, ids = X[-_CHECKED:], Y[-_CHECKED:], ids[-_CHECKED:]
        problem, known = self._ledger.problem, self._ledger.latest(_CHECKED_AGAINST)
        known = known[~np.isin(known.ids, [it for it in ids if it is not None]) & ~rejected(problem, known._rows)]
        all_X, all_Y = np.vstack([X, known.X]), np.vstack([Y, np.hstack([known.F, known._rows.G])])
        names = [*problem.objectives, *problem.constraints]
        found = _surprises.surprises(problem, all_X, all_Y, np.arange(len(all_X)) < len(X))
        return [Surprise(ids[row], name, float(Y[row, names.index(name)]), it) for row, name, it in sorted(found)]

    def surprises_in(self, results: Results) -> list[Surprise]:
        """A rejected design is left out, since its values are often placeholders."""
        results = results[~rejected(results.problem, results._rows)]
        return self.surprises(results.X, np.hstack([results.F, results._rows.G]), results.ids.tolist())


def _serves(fitted: _Fitted, overview: Overview, open_trials: tuple[bytes, bytes], fresh: bool) -> bool:
    if fitted.overview is overview and fitted.open_trials == open_trials:
        return True
    then, now = fitted.overview.rows.seq, overview.rows.seq
    only_grown = fitted.overview.problem is overview.problem and np.array_equal(then, now[: len(then)])
    return not fresh and only_grown and _FRESH_UP_TO < len(now) <= _GROWTH * len(then)
