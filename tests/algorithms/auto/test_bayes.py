"""What `auto` does with a small budget. The rules that hold for every algorithm are in tests/scenarios."""

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import asktell as at
from asktell import adapters
from asktell.algorithms.auto import _filling

pytestmark = pytest.mark.filterwarnings("error")
PLANE = {"a": at.Real(0, 1), "b": at.Real(0, 1), "c": at.Real(0, 1)}
TWO = {"f": "min", "g": "min"}


def run(problem, evaluate, budget, seed=1):
    study = at.Study(problem, budget=budget, seed=seed)
    while trial := study.ask():
        outcome = evaluate(**trial.params)
        study.tell(trial, outcome.F, outcome.G, feasible=outcome.feasible)
    return study


def wedge(a, b, c):
    """Objectives and a margin. The front is the line f + g = 1, which lies on the constraint."""
    return [a + (c - 0.4) ** 2, b + (c - 0.4) ** 2], 1 - a - b


def wedge_score(X):
    F = [objectives for objectives, margin in (wedge(*x) for x in X) if margin <= 0]
    return moocore.hypervolume(F, ref=[1.1, 1.1]) / 0.71


MEASURED, CHECKED = {"limit": at.AtMost(0)}, {"limit": at.PassFail()}
REPORTS = {
    "margins": (MEASURED, lambda F, g: at.Outcome(F, [g]), 0.95),
    "a check": (CHECKED, lambda F, g: at.Outcome(F, [g <= 0]), 0.88),
    "a violation cut off at zero": (MEASURED, lambda F, g: at.Outcome(F, [max(g, 0)]), 0.88),
    "nothing for a failure": ({}, lambda F, g: at.Outcome(F) if g <= 0 else at.Outcome(feasible=False), 0.88),
    "zeros for a failure": (CHECKED, lambda F, g: at.Outcome(F if g <= 0 else [0, 0], [g <= 0]), 0.88),
    "huge values for a failure": (
        MEASURED,
        lambda F, g: at.Outcome(*((F, [g]) if g <= 0 else ([1e300] * 2, [np.inf]))),
        0.88,
    ),
    "a penalty and no constraint": ({}, lambda F, g: at.Outcome(F if g <= 0 else [1e10, 1e10]), 0.88),
}


@pytest.mark.parametrize("report", REPORTS)
def test_a_front_on_a_constraint_is_found_however_failures_are_reported(report):
    constraints, outcome, least = REPORTS[report]
    study = run(at.Problem(PLANE, TWO, constraints), lambda **x: outcome(*wedge(**x)), 70)
    assert wedge_score(study.results().X) > least > wedge_score(np.random.default_rng(0).random((140, 3)))


def test_noise_does_not_stop_the_search():
    rng = np.random.default_rng(0)

    def noisy(**x):
        F, margin = wedge(**x)
        return at.Outcome(F + rng.normal(0, 0.03, 2), [margin + rng.normal(0, 0.01)])

    assert wedge_score(run(at.Problem(PLANE, TWO, MEASURED), noisy, 60).results().X) > 0.88


def measured_wedge(**x):
    F, margin = wedge(**x)
    return at.Outcome(F, [margin])


def extended(seed):
    study = run(at.Problem(PLANE, TWO, MEASURED), measured_wedge, 24, seed)
    study.extend(100)
    return study


def test_a_batch_gains_nearly_as_much_as_designs_that_are_tried_in_turn():
    together = in_turn = 0
    for seed in range(4):
        study = extended(seed)
        before = study.results().X
        batch = extended(seed).ask(12).X
        for _ in range(12):
            trial = study.ask()
            outcome = measured_wedge(**trial.params)
            study.tell(trial, outcome.F, outcome.G)
        together += wedge_score([*before, *batch]) - wedge_score(before)
        in_turn += wedge_score(study.results().X) - wedge_score(before)
    assert together > 0.85 * in_turn


def test_a_batch_equals_single_asks():
    one_by_one = extended(1)
    assert np.array_equal(extended(1).ask(8).X, [one_by_one.ask().x for _ in range(8)])


def test_a_region_where_the_simulator_crashes_does_not_swallow_the_budget():
    study = at.Study(at.Problem(PLANE, TWO, MEASURED), budget=60, seed=1, retries=0)
    while trial := study.ask():
        if trial.params["a"] < 0.3:
            study.fail(trial, "the mesher crashed")
        else:
            outcome = measured_wedge(**trial.params)
            study.tell(trial, outcome.F, outcome.G)
    assert study.status().failed < 30


def test_one_objective_over_every_kind_of_variable():
    variables = {
        "rate": at.Real(1e-6, 1, log=True),
        "bolts": at.Integer(2, 30),
        "pipe": at.Ordinal([100, 125, 150, 200]),
        "alloy": at.Choice(list("pqrst")),
        "fixed": at.Real(3, 3),
    }

    def cost(rate, bolts, pipe, alloy, fixed):
        return at.Outcome([(np.log10(rate) + 4) ** 2 + (bolts - 11) ** 2 / 20 + abs(pipe - 150) / 50 + (alloy != "r")])

    best = run(at.Problem(variables, {"cost": "min"}), cost, 70).front().params[0]
    assert (best["bolts"], best["pipe"], best["alloy"]) == (11, 150, "r")
    assert best["rate"] == pytest.approx(1e-4, rel=0.3)


def test_a_feasible_region_of_half_a_percent_is_found_from_margins_at_once():
    simulator = adapters.load("speed-reducer")
    assert run(simulator.problem, lambda **x: simulator(x), 30).results().feasible[16:].mean() > 0.4


def test_good_objectives_lead_to_a_check_that_has_never_passed():
    def evaluate(**x):
        distance = float(np.linalg.norm(np.array(list(x.values())) - 0.4))
        return at.Outcome([distance**2], [distance < 0.05])

    assert run(at.Problem(PLANE, {"f": "min"}, CHECKED), evaluate, 70).status().feasible > 0


def study_with_only_failures(n_variables, results, seed):
    """Its objective is pure noise, which no model can follow."""
    rng = np.random.default_rng(seed)
    problem = at.Problem({f"x{i}": at.Real(0, 1) for i in range(n_variables)}, {"f": "min"}, CHECKED)
    study = at.Study(problem, budget=results + 40, seed=seed)
    X, F = rng.random((results, n_variables)), rng.normal(size=(results, 1))
    study.tell(X, F, np.zeros((results, 1), dtype=bool))
    return study, X[np.argsort(F[:, 0])]


def test_while_a_check_has_never_passed_some_asks_follow_the_objectives_and_others_fill_the_space():
    problem = at.Problem({f"x{i}": at.Real(0, 1) for i in range(6)}, {"f": "min"}, CHECKED)
    study, X = at.Study(problem, budget=130, seed=1), np.random.default_rng(1).random((90, 6))
    study.tell(X, np.square(X - 0.3).sum(axis=1, keepdims=True), np.zeros((90, 1), dtype=bool))
    for _ in range(20):
        trial = study.ask()
        study.tell(trial, [np.square(trial.x - 0.3).sum()], [False])
    assert 2 <= (study.results().F[90:] < 0.3**2).sum() <= 12  # that ball is 0.4% of the box


def test_while_nothing_passes_the_objective_with_an_outstanding_result_is_followed():
    rng = np.random.default_rng(1)
    F = rng.random((60, 2))
    F[7, 1] = -2.0
    assert np.mean([_filling._promising_objective(F, rng) for _ in range(200)]) > 0.9


def test_until_a_check_has_passed_no_design_of_a_batch_copies_another():
    batches = [study_with_only_failures(6, 14, seed)[0].ask(8).X for seed in range(10)]
    assert min(pdist(batch).min() for batch in batches) > 0.3


@pytest.mark.parametrize("batch", [1, 8])
def test_a_front_on_a_curved_equality_is_followed(batch):
    study = at.Study(at.Problem(PLANE, TWO, {"sum": at.EqualTo(1)}), budget=64, seed=1)
    while trials := study.ask(batch):
        a, b, c = trials.X.T
        study.tell(trials, np.column_stack([a + (c - 0.4) ** 2, b]), (a**2 + b + 0.3 * c)[:, None])
    assert study.status().feasible > 15
    assert moocore.hypervolume(study.front().F, ref=[1.1, 1.1]) > 0.62  # the whole front has 0.70


def test_two_equalities_are_met_at_once_beside_a_region_that_returns_infinity():
    def evaluate(a, b, c):
        return at.Outcome([a], [a**2 + b**2 + c**2, a + b + c if c < 0.9 else np.inf])

    problem = at.Problem(PLANE, {"f": "max"}, {"sphere": at.EqualTo(0.6, tol=1e-3), "plane": at.EqualTo(1.2, tol=1e-3)})
    assert run(problem, evaluate, 50).front().F[0, 0] == pytest.approx(0.4 + np.sqrt(0.08), abs=0.01)


def test_repeats_of_one_design_do_not_end_the_start():
    problem = at.Problem(PLANE, TWO)
    repeated, varied = (at.Study(problem, budget=40, seed=1) for _ in range(2))
    for repeat in range(12):
        repeated.tell([0.5, 0.5, 0.5], [1 + repeat / 100, 1])
        varied.tell([0.5, 0.5, repeat / 12], [1 + repeat / 100, 1])
    start = at.Study(problem, budget=40, seed=1).ask(20).X[12:]
    assert np.array_equal(repeated.ask(8).X, start)
    assert not np.array_equal(varied.ask(8).X, start)


def test_ten_objectives_and_a_hundred_constraints():
    problem = at.Problem.box([0] * 4, [1] * 4, n_objectives=10, n_constraints=100)
    rng = np.random.default_rng(0)
    centres, normals = rng.random((10, 4)), rng.normal(size=(100, 4))

    def evaluate(**params):
        x = np.array(list(params.values()))
        return at.Outcome(np.square(x - centres).sum(axis=1), normals @ (x - 0.5) - 0.8)

    feasible = run(problem, evaluate, 30).results().feasible
    assert feasible[10:].mean() > feasible[:10].mean()
