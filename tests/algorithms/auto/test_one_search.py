"""How the methods of `auto` share a study, whatever its budget."""

import numpy as np
import pytest

import asktell as at
from asktell.algorithms import _registry, _snapshot
from asktell.algorithms._base import Members, Observations
from asktell.algorithms.auto import _allotment, _archive
from asktell.algorithms.auto._archive import Archive, Columns
from asktell.algorithms.auto._credit import Credit
from asktell.algorithms.auto._methods import CMA, EVOLUTION, LOCAL, N_METHODS, RESTART, WIDE
from asktell.algorithms.auto._settings import EFFORTS
from asktell.running._batching import batching_for
from tests.support.studies import BOX, box, box_score, run

pytestmark = pytest.mark.filterwarnings("error")


def distance(X):
    """From the front of `box`, for a typical design. It is about 0.3 for uniform ones."""
    return np.median(((X[:, 1:] - 0.3) ** 2).sum(axis=1))


def test_the_start_of_a_large_budget_is_that_of_a_small_one():
    small, large = (run(at.Study(BOX, budget=budget, seed=1), size=1, count=30) for budget in (40, 1_000_000))
    np.testing.assert_array_equal(small, large)


def test_batches_of_a_cheap_simulator_grow_with_the_results_and_not_with_the_budget():
    batching = batching_for(at.Study(BOX, budget=100_000)._ledger)
    assert [batching.size(finished) for finished in range(64)] == [1] * 64
    assert batching.in_flight(50) == 1
    assert max(map(batching.size, range(20_000, 20_400))) > 10


def test_models_are_fitted_a_number_of_times_that_grows_with_the_logarithm_of_the_results():
    def fits(effort, end):
        position = count = 0
        while position < end:
            step = EFFORTS[effort].step_at(position)
            assert step.start == position < step.end
            position, count = step.end, count + (step.cycle > 0)
        return count

    assert fits("normal", 20_000) - fits("normal", 2000) == pytest.approx(32 * np.log(10), rel=0.1)
    assert fits("high", 2000) > 2 * fits("normal", 2000)


def test_effort_is_an_option_that_status_shows():
    assert "compete" in at.Study(BOX, budget=10).status().strategy
    assert "without models" in at.Study(BOX, budget=10, options={"effort": "low"}).status().strategy
    assert distance(run(at.Study(BOX, budget=24, seed=1, options={"effort": "high"}), size=2)[-8:]) < 0.02
    with pytest.raises(at.AskTellError, match="effort"):
        at.Study(BOX, budget=10, options={"effort": "extreme"})


def test_an_extended_study_keeps_what_it_has_learnt(tmp_path):
    with at.Study(BOX, tmp_path / "a.db", budget=40, seed=1) as study:
        run(study, size=4, count=36)
    with at.Study.load(tmp_path / "a.db") as study:
        late, before = study.ask(4), box_score(study.front())
        study.extend(2500)
        study.tell(late, *box(late.X))
        assert distance(run(study, size=4, count=24)) < 0.1
        assert len(study.population()) == 20
        assert box_score(study.front()) > before


def test_a_population_that_the_user_set_stays_when_the_study_is_extended():
    study, X = at.Study(BOX, budget=2000, seed=1, options={"population": 25}), np.random.default_rng(0).random((200, 4))
    study.tell(X, *box(X))
    study.extend(100_000)
    assert len(study.population()) == 25


def test_a_study_stored_under_an_earlier_auto_goes_on_from_its_results(tmp_path, monkeypatch, caplog):
    with monkeypatch.context() as earlier_release:
        earlier_release.setitem(_registry.CATALOGUE, "auto", _registry.CATALOGUE["nsga2"])
        with at.Study(BOX, tmp_path / "a.db", budget=2000, seed=1) as study:
            run(study, size=100, count=1200)  # enough for a snapshot
            late = study.ask(5)
    with at.Study.load(tmp_path / "a.db") as study:
        study.tell(late, *box(late.X))
        assert distance(study.ask(50).X) < 0.02
    assert "damaged" not in caplog.text


def test_the_state_stops_growing():
    study, sizes = at.Study(BOX, budget=100, seed=1), []
    for X in np.random.default_rng(0).random((3, 4000, 4)):
        study.tell(X, *box(X))
        study.population()  # catches up
        sizes.append(len(_snapshot.dump(study._ledger.search.state)))
    assert max(sizes) < 1.5 * min(sizes) < 500_000


def observations(U, F, margins, first=0):
    count = len(U)
    members = Members(np.arange(first, first + count), U, F, np.zeros(count))
    return Observations(members, margins, np.ones(count, bool), np.full((count, 3), -1), np.zeros(count), first)


def test_the_archive_keeps_the_ends_of_the_front_and_something_of_every_age():
    space = at.Problem.box([0] * 3, [1] * 3)._space
    archive, U = Archive.empty(space, Columns(space)), np.random.default_rng(0).random((8000, 3))
    for first in range(0, 8000, 100):
        part = U[first : first + 100]
        results = observations(part, np.column_stack([part[:, 0], 1 - part[:, 0]]), part[:, :0], first)
        archive = archive.after(Archive.of(results, Columns(space)))
    assert archive.size < 1700
    assert {U[:, 0].argmin(), U[:, 0].argmax()} <= set(archive.ids[archive.leading])
    assert np.diff(np.sort(archive.F[archive.leading, 0])).max() < 0.015
    assert np.histogram(archive.ids[~archive.leading], [0, 70, 700, 7000])[0].min() > 10


def test_constraints_that_share_a_column_report_their_worst(monkeypatch):
    monkeypatch.setattr(_archive, "_MOST_COLUMNS", 16)
    margins = np.full((1, 32), -1.0)
    margins[0, :6] = [-3, -2, np.nan, 4, np.nan, -1]
    values = Columns(at.Problem.box([0], [1], 1, 32)._space).values(margins, None)
    assert np.array_equal(values[0, :4], [-2, 4, np.nan, -1], equal_nan=True)


def shares_after(gains, position):
    credit, methods = Credit(several=True), np.array([EVOLUTION, WIDE, LOCAL, CMA])
    for _ in range(position // 4):
        credit.note(methods, np.array(gains), position)
    return credit.shares(
        _allotment.least_shares(position, 2, np.ones(N_METHODS, dtype=bool)), _allotment.patience_at(position)
    )


def test_the_method_that_gains_gets_most_trials_and_none_is_dropped():
    shares = shares_after([0, 0, 1e-3, 0], 200)
    assert shares[LOCAL] > 0.5
    assert shares[[EVOLUTION, WIDE, CMA]].min() > 0.01


def test_restarts_take_over_from_gains_that_would_never_add_up():
    assert shares_after([1e-3] * 4, 2000)[RESTART] < 0.02 < 0.25 < shares_after([1e-9] * 4, 2000)[RESTART]


def test_on_a_front_cma_es_keeps_its_share_of_a_long_study_only_by_earning_it():
    idle, earning = shares_after([1e-4, 0, 0, 0], 80_000), shares_after([1e-4, 0, 0, 1e-3], 80_000)
    assert 0 < idle[CMA] < 0.03 < 0.15 < earning[CMA]
    assert idle.sum() == pytest.approx(1)


def test_every_run_of_trials_is_shared_out_as_allotted():
    shares = np.array([0.5, 0.3, 0, 0, 0, 0.2, 0, 0, 0])
    for first in (0, 1234, 10**9):
        counts = np.bincount(_allotment.methods_of(np.arange(first, first + 30), shares, 7), minlength=N_METHODS)
        assert np.abs(counts - 30 * shares).max() <= 2
