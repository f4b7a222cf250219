"""The evolution in `auto`, which is all that runs at low effort."""

import numpy as np
import pytest

import asktell as at
from asktell import adapters, analysis
from asktell.algorithms._base import NO_TICKET
from asktell.algorithms.auto.coevolution._algorithm import _aimed
from asktell.algorithms.auto.coevolution._credit import Credit, gains
from asktell.algorithms.auto.coevolution._offspring import Parents, _base
from asktell.algorithms.auto.coevolution._selection import best_for_each_weight, best_in_each_cone, spread_front
from asktell.operators._decomposition import associate
from asktell.operators._random import for_trial
from asktell.operators._weights import weight_vectors
from asktell.surrogates import _additive
from tests.support.studies import BOX, box, run

pytestmark = pytest.mark.filterwarnings("error")
LOW = {"effort": "low"}


@pytest.mark.parametrize("pass_fail", [False, True])
def test_it_crosses_an_infeasible_barrier_that_stops_constrained_dominance(pass_fail):
    simulator = adapters.load("LIR-CMOP6", n=10, pass_fail=pass_fail)

    def distance(algorithm):
        options = LOW if algorithm == "auto" else None
        study = at.Study(simulator.problem, algorithm=algorithm, budget=8000, seed=1, options=options)
        run(study, simulator.evaluate, size=36)
        return analysis.igd(study.front().F, simulator.true_front(100))

    assert distance("auto") < 0.1 < distance("nsga2")


def test_repeated_measurements_and_wild_values_do_not_derail_it():
    study = at.Study(BOX, budget=1200, seed=1, options=LOW)
    for noise in np.linspace(0, 0.1, 40):
        study.tell([0.5] * 4, box([0.5] * 4)[0][0] + noise, [-1])

    def wild(X):
        F, G = box(X)
        return np.where(X[:, 1:2] > 0.6, 1e200, F), G

    designs = run(study, wild, size=16)
    assert np.median(np.abs(designs[-200:, 1:] - 0.3)) < 0.03


def test_designs_that_differ_only_in_choices_are_optimized():
    variables = {f"x{j}": at.Choice(list("abcd")) for j in range(35)}
    study = at.Study(at.Problem(variables, {"wrong": "min"}), budget=1000, seed=1, options=LOW)
    run(study, lambda X: ((X != 2).sum(axis=1, keepdims=True), None), size=16)
    assert study.front().F.min() <= 10  # the best of 1,000 uniform designs has about 18


def test_an_option_that_pays_is_drawn_most_and_none_is_dropped():
    tickets = np.array([[0, 0], [1, 0], [2, 0], [NO_TICKET, NO_TICKET], [99, 99]])
    credit = Credit.none((3, 1)).after(tickets, np.array([0.0, 1.0, 0.0, 5.0, 5.0]), (3, 1))
    np.testing.assert_allclose(credit.shares, [[0.1, 0.8, 0.1], [1, 0, 0]])


def test_a_newcomer_gains_only_by_surviving_beyond_its_rivals():
    scaled = np.array([[0.5, 0.5], [0.0, 0.0], [0.46, 0.6], [0.6, 0.6], [0.1, 0.1]])
    excess = np.array([0.0, 1.0, 0.0, 0.0, 0.0])  # the second member is no rival to a feasible newcomer
    np.testing.assert_allclose(gains(scaled, excess, np.array([0, 1]), np.array([0, 2, 3]), 2), [0.2, 0, 0])


def test_both_ends_of_the_front_breed_far_more_often_than_its_middle():
    along = np.linspace(0, 1, 40)
    parents = Parents(along[:, None], np.column_stack([along, 1 - along]), 40, np.zeros(1, int), np.zeros(1, bool))
    drawn = np.bincount([_base(for_trial(1, trial, 0), parents, 0) for trial in range(2000)], minlength=40)
    assert drawn.min() > 0
    assert min(drawn[0], drawn[-1]) > 4 * np.median(drawn)


def test_each_population_selects_by_its_own_rule():
    scaled = np.array([[0.0, 1.0], [0.5, 0.5], [0.52, 0.49], [1.0, 0.0], [0.1, 0.1], [0.9, 0.9]])
    cv, weights = np.array([0, 0, 0, 0, 1.0, 0]), np.array([[0.5, 0.5], [0.0, 1.0], [1.0, 0.0]])
    assert sorted(spread_front(scaled, cv, 3)) == [0, 1, 3]
    assert sorted(best_in_each_cone(scaled, cv, weights)) == [0, 1, 3]
    assert best_for_each_weight(scaled, weights).tolist() == [4, 0, 3]


def test_late_in_a_run_most_directions_meet_a_front_far_from_the_ideal():
    along = np.linspace(0, 1, 400)
    F = np.column_stack([2 + along, 3 - along])

    def directions_met(progress):
        return len(set(associate(_aimed(F, np.zeros(400), np.zeros(2), progress), weight_vectors(2, 50))))

    assert directions_met(0.5) < 15
    assert 30 < directions_met(0.9) < 50  # the rest look beyond its ends


def test_directions_are_aimed_even_if_no_result_has_objectives():
    nothing = np.full((4, 2), np.inf)
    assert np.isfinite(_aimed(nothing, np.ones(4), nothing[0], 0.9)).all()


@pytest.mark.parametrize("n_results", [5, 50])
def test_both_forms_of_the_ridge_regression_solve_the_same_equations(n_results):
    X, y = np.split(np.random.default_rng(0).normal(size=(n_results, 21)), [20], axis=1)
    weights = _additive._ridge(X, y)
    np.testing.assert_allclose(X.T @ (y - X @ weights), _additive._RIDGE * weights, atol=1e-10)


def test_the_models_learn_which_way_is_better_and_which_is_riskier():
    n_variables = 6
    U = np.random.default_rng(0).random((200, n_variables))
    usable, nowhere = np.arange(200) % 10 > 0, np.zeros(n_variables, bool)
    Y = np.where(usable[:, None], 3 * U[:, :1], 1e12)
    model = _additive.fit(U, Y, usable, U[:, 1] > 0.3, nowhere, 200)
    changes = np.zeros((n_variables, 2))
    for j in range(n_variables):
        _additive.add_change(model, j, 0.4, 0.2, changes[j])
    assert changes.argmin(axis=0).tolist() == [0, 1]
    assert changes[0, 0] == pytest.approx(-0.6, rel=0.1)
