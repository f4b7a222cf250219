import csv
import math

import numpy as np
import pytest

import asktell as at
from tests.support.studies import BOX, MIXED, run


def _counts(study):
    status = study.status()
    return status.asked, status.told, status.pending, status.failed, status.done


def test_settings_are_stored_with_their_defaults_resolved(tmp_path):
    with at.CTAEA(BOX, tmp_path / "a.db", budget=500) as study:
        seed = study.seed
    with at.Study(BOX, tmp_path / "a.db", budget=5000) as study:
        assert (study.algorithm, study.seed, study.lease, study.retries) == ("ctaea", seed, math.inf, 2)
        assert (study.budget, study.options["population"], study.options["crossover_eta"]) == (5000, 20, 30)
    with at.CTAEA(BOX, tmp_path / "a.db", budget=10, population=20, lease=60, retries=0) as study:
        assert (study.budget, study.lease, study.retries) == (5000, 60, 0)
    assert at.Study(BOX, budget=5).algorithm == "auto"
    with pytest.raises(at.AskTellError, match="closed"):
        study.status()


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"seed": 2}, "its seed is 1, not 2"),
        ({"algorithm": "ctaea"}, "its algorithm is 'nsga2', not 'ctaea'"),
        ({"options": {"population": 9}}, "'population' is 8, not 9"),
        ({"options": {"populatoin": 8}}, "Did you mean 'population'"),
        ({"problem": at.Problem.box([0] * 4, [1, 1, 2, 1], n_constraints=1)}, "'x2' has high = 1, not high = 2"),
        ({"problem": at.Problem.box([0] * 4, [1] * 4)}, "constraints include 'g0'"),
        ({"problem": at.Problem(BOX.variables, {"f1": "min", "f0": "min"}, BOX.constraints)}, "order"),
    ],
)
def test_resuming_with_other_settings_names_the_difference(tmp_path, change, difference):
    at.Study(BOX, tmp_path / "a.db", budget=50, algorithm="nsga2", seed=1, options={"population": 8}).close()
    with pytest.raises(at.AskTellError, match=difference):
        at.Study(**{"problem": BOX, "storage": tmp_path / "a.db", "budget": 99} | change)
    with at.Study.load(tmp_path / "a.db") as study:
        assert study.budget == 50


def test_a_script_that_switches_can_be_run_again(tmp_path):
    for _ in range(2):
        with at.Study(BOX, tmp_path / "a.db", budget=50, algorithm="NSGA-II", options={"population": 8}) as study:
            study.switch("C-TAEA", {"population": 6})
            assert (study.algorithm, [event.kind for event in study.history()]) == ("ctaea", ["switched"])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"budget": 0}, "budget must be between 1"),
        ({"budget": 2.5}, "whole number"),
        ({"budget": True}, "whole number"),
        ({"seed": -1}, "seed must be between 0"),
        ({"lease": 0}, "lease must be above 0"),
        ({"retries": -1}, "retries"),
        ({"name": ""}, "empty"),
        ({"algorithm": "ctea"}, "Did you mean 'ctaea'"),
        ({"options": {"population": 10**6}}, "at most 10,000"),
        ({"options": {"normalize": "no"}}, "True or False"),
        ({"options": [("population", 9)]}, "must be a dict"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(at.AskTellError, match=cause):
        at.Study(BOX, **{"budget": 10} | settings)


def test_batches_behave_like_arrays():
    study = at.Study(MIXED, budget=5, algorithm="nsga2")
    batch = study.ask(9)
    assert (len(batch), batch[-1].id, batch[1:3].ids.tolist(), batch[batch.ids % 2 == 0].X.shape) == (
        5,
        4,
        [1, 2],
        (3, 7),
    )
    assert list(batch) == list(study.pending())
    assert batch[0]  # also the trial with id 0
    assert not study.ask(3)
    for size, cause in ((-1, "between 0"), (10**7, "over the limit")):
        with pytest.raises(at.AskTellError, match=cause):
            study.ask(size)


def test_a_broken_evaluation_is_retried_a_bounded_number_of_times(caplog):
    study = at.Study(BOX, budget=1, algorithm="nsga2")
    offers = []
    while trial := study.ask():
        offers.append(trial)
        study.fail(trial, "no licence")
    assert offers == [offers[0]] * 3
    assert _counts(study) == (1, 0, 0, 1, True)
    assert study.failed().ids.tolist() == [0]
    assert study.history()[-1].detail == {"reason": "no licence", "retry": False}
    assert "reclaim(failed=True)" in caplog.text
    assert (study.reclaim(), study.reclaim(failed=True)) == (0, 1)
    study.fail(study.ask(), retry=False)
    assert study.ask() is None
    assert study.tell(offers[0].x, [1, 2], [0]) == 0
    assert _counts(study) == (1, 1, 0, 0, True)
    with pytest.raises(at.ConflictError, match="retract"):
        study.fail(0)


def test_pending_trials_come_back_only_when_reclaimed(caplog):
    study = at.Study(BOX, budget=3, algorithm="nsga2")
    batch = study.ask(3)
    study.tell(batch[1], [1, 2], [0])
    assert [study.ask(), study.ask()] == [None, None]
    assert caplog.text.count("study.reclaim()") == 1
    assert study.reclaim() == 2
    assert list(study.ask(5)) == list(batch[[0, 2]])
    assert _counts(study) == (3, 1, 2, 0, False)


def test_a_retracted_outside_result_is_never_asked_and_frees_its_design():
    study = at.Study(at.Problem({"n": at.Integer(1, 2)}, {"f": "min"}), budget=9, algorithm="nsga2")
    wrong = study.tell([1], 5)
    study.tell(study.ask(9), [7])
    assert study.status().done
    study.retract(wrong)
    with pytest.raises(at.ConflictError, match="no result to retract"):
        study.retract(wrong)
    assert not study.pending()
    trial = study.ask()
    assert (trial.id, trial.params) == (2, {"n": 1})


def test_the_budget_cannot_be_lowered():
    with pytest.raises(at.AskTellError, match="already 10"):
        at.Study(BOX, budget=10).extend(5)


def test_an_interrupted_update_leaves_no_half_changed_state(monkeypatch):
    unbroken, study = (at.Study(BOX, budget=99, algorithm="nsga2", seed=1) for _ in range(2))
    for each in (unbroken, study):
        run(each, count=30)
    algorithm = study._ledger.search.algorithm
    observe = algorithm.observe

    def interrupted(state, results):
        observe(state, results)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(algorithm, "observe", interrupted)
        study.ask()
    np.testing.assert_array_equal(run(study), run(unbroken))


def _told(F, senses):
    study = at.Study(at.Problem({"row": at.Integer(0, len(F))}, {f"f{j}": s for j, s in enumerate(senses)}), budget=1)
    study.tell(np.arange(len(F))[:, None], np.array(F, float))
    return study


def test_the_front_is_in_the_users_signs_and_keeps_ties():
    front = _told([[3, 9], [1, 2], [2, 1], [3, 9], [4, 9]], ["min", "max"]).front()
    assert (front.ids.tolist(), front.F.tolist()) == ([1, 0, 3], [[1, 2], [3, 9], [3, 9]])


def test_a_design_built_for_several_suggestions_is_on_the_front_once():
    study = at.Study(BOX, budget=3, algorithm="nsga2")
    study.tell(study.ask(3), [[1, 2]] * 3, [0] * 3, actual=[[0.5] * 4, [0.25] * 4, [0.5] * 4])
    assert sorted(study.front().ids) == [0, 1]


def test_a_thinned_front_keeps_its_ends_and_ignores_how_dense_it_was():
    t = np.linspace(0, 1, 5000) ** 3
    study = _told(np.column_stack([t, 1e9 * (1 - t)]), ["min", "min"])
    chosen = study.front(size=21).F[:, 0]
    assert (len(chosen), chosen[0], chosen[-1]) == (21, 0, 1)
    assert 0.025 < np.diff(chosen).min() <= np.diff(chosen).max() < 0.075
    assert [len(study.front(size=size)) for size in (1, 2, 9999)] == [1, 2, 5000]


def test_a_thinned_front_wastes_no_places_on_far_outliers():
    sphere = np.abs(np.random.default_rng(0).normal(size=(2000, 3))) + 1e-3
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    outliers = [[1e-9 * k, 1e-9 * (30 - k), 10.0 * k] for k in range(1, 30)]
    front = _told(np.vstack([sphere, outliers]), ["min"] * 3).front(size=30)
    assert np.count_nonzero(front.F[:, 2] > 2) == 2  # the best in the first objective, and in the second


def test_tables_keep_text_as_text(tmp_path):
    study = at.Study(
        at.Problem({"id": at.Choice(["=1+1", 2.5, 1])}, {"f": "min"}, {"feasible": at.PassFail()}), budget=1
    )
    study.tell([[0], [2]], [-1.5, None], [True, False], note=["@x", None])
    results = study.results()
    assert results.to_pandas()["id"].tolist() == ["=1+1", 1]
    results.to_csv(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [
            ["id_", "id", "f", "feasible", "feasible_", "note"],
            ["0", "'=1+1", "-1.5", "True", "True", "'@x"],
            ["1", "1", "", "False", "False", ""],
        ]
    assert "=1+1" in repr(results)
    assert results[results.feasible].ids.tolist() == [0]
