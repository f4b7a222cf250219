import math

import numpy as np
import optuna
import pytest
from optuna import visualization
from optuna.distributions import FloatDistribution
from optuna.trial import create_trial

import asktell as at
from asktell.adapters.bridges import from_optuna, problem_from_optuna, to_optuna

pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


def objective(trial):
    x = trial.suggest_float("x", 0.1, 10, log=True)
    count = trial.suggest_int("count", 2, 8, step=2)
    gap = trial.suggest_float("gap", 0, 1, step=0.25) + trial.suggest_int("ribs", 1, 3)
    alloy = trial.suggest_categorical("alloy", ["007", None, True])
    if trial.number == 3:
        raise optuna.TrialPruned
    if trial.number == 4:
        return math.nan, 0
    trial.set_constraint("sag", 4 - x * count)
    return x + gap + (alloy is None), x * count


def one_trial(**fields):
    source = optuna.create_study()
    source.add_trial(create_trial(value=1, params={"x": 0.5}, distributions={"x": FloatDistribution(0, 1)}, **fields))
    return source


def study_of(constraints=None, sense="min", **variables):
    return at.Study(at.Problem({"x": at.Real(0, 1), **variables}, {"f": sense}, constraints), budget=1)


def test_finished_trials_come_in_once_and_give_optunas_front():
    source = optuna.create_study(directions=["minimize", "maximize"], sampler=optuna.samplers.RandomSampler(1))
    source.optimize(objective, n_trials=40)
    problem = problem_from_optuna(source)
    assert problem == at.Problem(
        {
            "x": at.Real(0.1, 10, log=True),
            "count": at.Ordinal([2, 4, 6, 8]),
            "gap": at.Real(0, 1, step=0.25),
            "ribs": at.Integer(1, 3),
            "alloy": at.Choice(["007", None, True]),
        },
        {"f0": "min", "f1": "max"},
        {"sag": at.AtMost(0)},
    )
    study = at.Study(problem, budget=5)
    ids = from_optuna(source, study)
    assert from_optuna(source, study) == ids
    assert (len(study.results()), study.status().asked) == (38, 0)
    assert 0 < study.status().feasible < 38
    assert study.results().params[0] == source.trials[0].params
    assert sorted(study.front().F.tolist()) == sorted(trial.values for trial in source.best_trials)


@pytest.mark.parametrize(
    ("kind", "fields", "G", "feasible"),
    [
        (at.PassFail(), {"constraints": {"g": 0.0}}, 1, True),
        (at.PassFail(), {"constraints": {"g": 1.0}}, 0, False),
        (at.AtLeast(0), {"constraints": {"g": -2.0}}, 2, True),
        (at.AtMost(0), {"system_attrs": {"constraints": [3.0]}}, 3, False),
        (at.AtMost(16), {"constraints": {"g": 0.5}}, math.nan, False),
        (at.AtMost(16), {"constraints": {"other": -1.0}}, math.nan, True),
        (at.AtMost(16), {"constraints": {"g": 0.5}, "user_attrs": {"g": 15}}, 15, True),
        (at.AtMost(16), {"constraints": {"other": 0.5}, "user_attrs": {"g": 15}}, 15, False),
    ],
)
def test_the_sense_of_constraints(kind, fields, G, feasible):
    study = study_of({"g": kind})
    from_optuna(one_trial(**fields), study)
    np.testing.assert_equal(float(study.results().G[0, 0]), G)
    assert study.results().feasible.tolist() == [feasible]


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"constraints": {"g": at.AtMost(1)}}, "trial 0 has no constraints"),
        ({"sense": "max"}, "directions"),
        ({"y": at.Integer(0, 3)}, "defaults="),
    ],
)
def test_a_study_that_does_not_fit_is_refused(declared, message):
    study = study_of(**declared)
    with pytest.raises(at.AskTellError, match=message):
        from_optuna(one_trial(), study)
    assert len(study.results()) == 0


def test_defaults_fill_in_what_a_trial_lacks():
    study = study_of(y=at.Integer(0, 3))
    from_optuna(one_trial(), study, defaults={"y": 2, "x": 0.9})
    assert study.results().params == [{"x": 0.5, "y": 2}]


def test_results_go_out_to_optunas_plots_and_come_back_alike():
    problem = at.Problem(
        {"x": at.Real(1, 9, log=True), "n": at.Integer(1, 5), "t": at.Real(0, 1, step=0.1), "c": at.Choice(["a", "b"])},
        {"mass": "min", "reach": "max"},
        {"stiff": at.AtLeast(3), "stable": at.PassFail()},
    )
    study = at.Study(problem, algorithm="nsga2", budget=40, seed=1)
    *trials, rejected, vetoed = study.ask(40)
    for trial in trials:
        x, n, t, c = trial.params.values()
        study.tell(trial, [x + n, x + t], [x * n, c == "a"])
    study.tell(rejected, feasible=False)
    study.tell(vetoed, [0, 99], [9, True], feasible=False)
    study.tell({"x": 20, "n": 7, "t": 0.3, "c": "a"}, [99, 0], [9, True])  # beyond the bounds

    copy = to_optuna(study, study_name="arm")
    assert (copy.study_name, copy.metric_names, len(copy.trials)) == ("arm", ["mass", "reach"], 41)
    assert sorted(trial.user_attrs["asktell_id"] for trial in copy.best_trials) == sorted(study.front().ids)
    infeasible, _, best = visualization.plot_pareto_front(copy).data
    assert (len(infeasible.x), len(best.x)) == ((~study.results().feasible).sum() - 1, len(study.front()))
    for plot in (visualization.plot_slice, visualization.plot_parallel_coordinate, visualization.plot_edf):
        assert plot(copy, target=lambda trial: trial.values[0], target_name="mass").data

    back = at.Study(problem, budget=1)
    from_optuna(copy, back)
    for column in ("X", "F", "G", "feasible"):
        np.testing.assert_equal(*(np.array(getattr(each.results(), column), float) for each in (back, study)))


def imported(source, problem=None):
    study = at.Study(problem or problem_from_optuna(source), budget=1)
    from_optuna(source, study)
    return study.results()


def test_a_measurement_kept_under_the_name_of_its_constraint_is_not_its_margin():
    def stressed(trial):
        stress = trial.suggest_float("a", 0, 30)
        trial.set_user_attr("stress", stress)
        trial.set_constraint("stress" if trial.number else "other", stress - 16)
        return -stress

    source = optuna.create_study(sampler=optuna.samplers.RandomSampler(1))
    source.optimize(stressed, 12)
    assert imported(source).feasible.tolist() == [trial.params["a"] <= 16 for trial in source.trials]


def test_a_flag_for_failure_does_not_turn_a_check_around():
    source = one_trial(constraints={"cracked": 0.0}, user_attrs={"cracked": False})
    assert imported(source, study_of({"cracked": at.PassFail()}).problem).feasible.tolist() == [True]


def test_limits_of_ones_own_that_change_a_verdict_are_named(caplog):
    source = one_trial(constraints={"g": -1.0}, user_attrs={"g": 15})
    assert imported(source, study_of({"g": at.AtMost(10)}).problem).feasible.tolist() == [False]
    assert "trials [0] are judged otherwise" in caplog.text


@pytest.mark.parametrize("declared", [True, False])
def test_every_kind_of_result_survives_a_round_trip(declared):
    limits = {"stress": at.AtMost(16), "life": at.AtLeast(3), "gap": at.EqualTo(1, 0.1), "rejected": at.PassFail()}
    study = at.Study(at.Problem({"a": at.Real(0, 1)}, {"f": "max", "m": "min"}, limits), budget=1)
    study.tell([[0.1]] * 2, [[1, 2]] * 2, [[3, 4, 1, True]] * 2, note="twice")
    study.tell([0.2], [1, 2], [20, 4, 1, True])
    study.tell([0.3], [1, 2], [20, 4, 1, True], feasible=False)
    study.tell([0.4], [1, 2], [3, 4, 1, True], feasible=False)
    study.tell([0.5], [1, 2], feasible=True)
    study.tell([0.6], {"f": 1}, feasible=False)
    before, after = study.results(), imported(to_optuna(study), study.problem if declared else None)
    assert list(after.problem.constraints) == list(limits)
    assert (after.feasible.tolist(), after.notes[0]) == (before.feasible.tolist(), "twice")
    np.testing.assert_equal(after.F, before.F)
    assert after.to_pandas()["infeasible_by"].tolist() == before.to_pandas()["infeasible_by"].tolist()


@pytest.mark.parametrize(
    ("metrics", "F"),
    [
        (["Cost", "Mass"], [2, 1]),
        (["mass", "price"], [1, 2]),
        (["mass_kg", "cost_eur"], [1, 2]),
        (["weight", "price"], [1, 2]),
        (["price", "mass"], None),
        (["cost_eur", "mass_kg"], None),
        (["costs", "weight"], None),
    ],
)
def test_objectives_are_never_swapped(metrics, F):
    source = optuna.create_study(directions=["minimize"] * 2)
    source.set_metric_names(metrics)
    source.add_trial(create_trial(values=[1, 2], params={"x": 0.5}, distributions={"x": FloatDistribution(0, 1)}))
    problem = at.Problem({"x": at.Real(0, 1)}, {"mass": "min", "cost": "min"})
    if F is None:
        with pytest.raises(at.AskTellError, match="only in part"):
            imported(source, problem)
    else:
        assert imported(source, problem).F.tolist() == [F]


def test_numbered_constraints_keep_their_numbers_in_any_declared_order():
    problem = study_of({"g1": at.AtMost(0), "g0": at.AtMost(0)}).problem
    assert imported(one_trial(system_attrs={"constraints": [-1.0, -2.0]}), problem).G.tolist() == [[-2, -1]]
