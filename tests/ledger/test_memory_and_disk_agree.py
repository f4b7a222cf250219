"""Whatever is done in whatever order, a study on disk and one in memory stay alike, and their counts stay true."""

import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import asktell as at
from asktell.ledger import _replay
from tests.support.studies import assert_same_results

CONSTRAINTS = {"load": at.AtMost(2), "fits": at.PassFail()}
FINITE = at.Problem({"a": at.Integer(0, 5), "b": at.Choice(["x", "y", "z"])}, {"f": "min", "g": "max"}, CONSTRAINTS)
ENDLESS = at.Problem({**FINITE.variables, "a": at.Real(0, 5)}, FINITE.objectives, CONSTRAINTS)

picks = st.integers(0, 99)
designs = st.tuples(st.integers(0, 6), st.integers(0, 2))
values = st.sampled_from([0.0, 1.0, 2.5, 3.0, -1.0, np.nan])
results = st.tuples(st.tuples(values, values), st.booleans() | st.tuples(values, st.booleans()))


class Twins(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name) / "twin.db"
        self.frequent_snapshots = mock.patch.object(_replay, "_SNAPSHOT_RESULTS", 2)
        self.frequent_snapshots.start()
        self.asked = {}
        self.disk = None

    @initialize(problem=st.sampled_from([FINITE, ENDLESS]), algorithm=st.sampled_from(["nsga2", "ctaea"]))
    def create(self, problem, algorithm):
        given = {"budget": 30, "algorithm": algorithm, "seed": 1, "options": {"population": 4}, "retries": 1}
        self.memory, self.disk = at.Study(problem, **given), at.Study(problem, self.path, **given)

    def both(self, action):
        answers = []
        for study in (self.memory, self.disk):
            try:
                answers.append(action(study))
            except at.AskTellError as error:
                answers.append(str(error))
        assert answers[0] == answers[1]
        return answers[0]

    def some_id(self, pick):
        status = self.memory.status()
        return pick % (status.asked + status.outside + 1)

    @rule(count=st.integers(1, 6))
    def ask(self, count):
        for trial in self.both(lambda study: list(study.ask(count))):
            assert self.asked.setdefault(tuple(trial.x), trial.id) == trial.id

    @rule(data=st.data())
    def tell_pending_trials(self, data):
        ids = data.draw(st.permutations(self.memory.pending().ids.tolist()))[:5]
        told = [data.draw(results) for _ in ids]
        self.both(lambda study: study.tell(ids=ids, F=[F for F, _ in told], G=[G for _, G in told]))

    @rule(pick=picks, result=results, actual=st.none() | designs, note=st.none() | st.text("aé'", max_size=2))
    def tell_any_id(self, pick, result, actual, note):
        trial = self.some_id(pick)
        self.both(lambda study: study.tell(trial, *result, actual=actual, note=note))

    @rule(rows=st.lists(st.tuples(designs, results), min_size=1, max_size=3))
    def tell_designs(self, rows):
        X, F, G = zip(*((x, F, G) for x, (F, G) in rows), strict=True)
        self.both(lambda study: study.tell(X, F, G))

    @rule(pick=picks, retry=st.booleans())
    def fail(self, pick, retry):
        trial = self.some_id(pick)
        self.both(lambda study: study.fail(trial, "broke", retry=retry))

    @rule(pick=picks)
    def retract(self, pick):
        ids = [*self.memory.results().ids.tolist(), 0]
        self.both(lambda study: study.retract(ids[pick % len(ids)]))

    @rule(failed=st.booleans())
    def reclaim(self, failed):
        self.both(lambda study: study.reclaim(failed=failed))

    @rule(algorithm=st.sampled_from(["nsga2", "ctaea"]), more=st.integers(0, 3))
    def switch_and_extend(self, algorithm, more):
        self.both(lambda study: (study.switch(algorithm, {"population": 4}), study.extend(study.budget + more)))

    @rule()
    def reopen(self):
        self.disk.close()
        self.disk = at.Study.load(self.path)

    @invariant()
    def alike_and_counted_right(self):
        status, told = self.both(lambda study: study.status()), self.memory.results()
        assert_same_results(told, self.disk.results())
        pending, failed = self.both(lambda study: (list(study.pending()), list(study.failed())))
        self.both(lambda study: (study.front().ids.tolist(), study.population().ids.tolist()))
        self.both(lambda study: repr([(e.number, e.kind, e.trial, e.detail) for e in study.history()]))
        assert (status.told, status.feasible) == (len(told), told.feasible.sum())
        assert (status.pending, status.failed) == (len(pending), len(failed))
        assert status.asked == len(self.asked) <= status.budget
        assert status.outside == len(set(told.ids.tolist()) - set(self.asked.values()))

    def teardown(self):
        self.frequent_snapshots.stop()
        if self.disk is not None:
            self.disk.close()
        self.folder.cleanup()


TestTwins = Twins.TestCase
TestTwins.settings = settings(max_examples=40, stateful_step_count=40)
