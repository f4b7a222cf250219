"""MOEA/D-ACDP's Algorithms 1 and 2, and the rules that its paper compares with."""

import math

import numpy as np
import pytest

from asktell.operators._replacement import Rule, compete
from asktell.operators._subproblems import Variation, _two_of, children, grid_of, rivals, seat
from tests.support.steps import INF, algorithm, members, observed, request, stream

EVEN = np.array([[6, 0], [4, 2], [2, 4], [0, 6.0]])


def _replaced_share(rule, member, child):
    """How often a child replaces the member of the middle subproblem. Each is (scaled objectives, violation)."""
    ideal, span = np.array([-30.0, 0.7]), np.array([20.0, 0.1])
    member, child = ((ideal + span * F, cv) for F, cv in (member, child))
    grid, tickets, wins = grid_of(2, 5, 5, 1.0, 5), np.array([[2, 0, 0]]), 0
    for ordinal in range(200):
        population, newcomer = members([member[0]] * 5, [member[1]] * 5), members([child[0]], [child[1]], first_id=9)
        compete(population, ideal, span, grid, rule, newcomer, tickets, 1, ordinal)
        wins += population.ids[2] == 9
    return wins / 200


ACDP = Rule(angle=0.2, feasible_share=0.3)


@pytest.mark.parametrize(
    ("rule", "member", "child", "share"),
    [
        (ACDP, ([2, 2], 0), ([1, 0.1], 0), 1),  # both feasible: the objectives decide, at any angle
        (ACDP, ([2, 2], 0), ([3, 3], 0), 0),
        (ACDP, ([2, 2], 0), ([1, 1], 1), 0),  # within the angle: the violation decides
        (ACDP, ([2, 2], 2), ([3, 3], 1), 1),
        (ACDP, ([2, 2], 0), ([1, 0.1], 1), 0.3),  # beyond it: the objectives decide, as often as the feasible share
        (ACDP, ([2, 2], 1), ([3, 0.1], 0), 0),
        (Rule(), ([2, 2], 1), ([3, 0.1], 0), 1),
        (Rule(), ([2, 2], 1), ([1, 1], 1), 1),  # equal violations, as under pass/fail
        (Rule(), ([INF, INF], 1), ([3, 3], 1), 1),  # without objectives a design loses, unless it violates less
        (Rule(), ([2, 2], 1), ([INF, INF], 1), 0),
        (Rule(), ([2, 2], 2), ([INF, INF], 1), 1),
        (Rule(), ([INF, INF], 1), ([INF, INF], 1), 1),
        (Rule(epsilon=1.0), ([2, 2], 0), ([1, 1], 1), 1),
        (Rule(epsilon=1.0), ([2, 2], 0), ([1, 1], 1.1), 0),
        (Rule(leniency=0.3), ([2, 2], 0), ([1, 1], 5), 0.3),
    ],
)
def test_the_replacement_rules(rule, member, child, share):
    assert _replaced_share(rule, member, child) == pytest.approx(share, abs=0.1 if 0 < share < 1 else 0)


def test_the_angle_grows_from_that_between_neighbours_to_a_right_one():
    theta = algorithm("moead-acdp", population=300).theta
    assert theta(0) == pytest.approx(math.pi / 600)
    assert theta(0.4) == pytest.approx(0.1371, abs=1e-4)
    assert theta(0.8 - 1e-9) == pytest.approx(theta(1)) == pytest.approx(math.pi / 2)


def test_acdp_follows_the_feasible_share_and_cmoead_the_mean_violation():
    acdp, cmoead = algorithm("moead-acdp", population=4), algorithm("cmoead", population=4)
    state = acdp.start()
    state.members = members([[1, 1]] * 4, [0, 1, 2, 5])
    assert acdp.rule(state).feasible_share == 0.25
    assert cmoead.rule(state).epsilon == 2 * 0.25


def started(cv=(0, 0, 0, 0), U=None, **options):
    acdp = algorithm("moead-acdp", **{"population": 4, "normalize": False} | options)
    state = acdp.start()
    acdp.observe(state, observed(members(EVEN, cv, U)))
    return acdp, state


def test_the_rule_has_the_angle_of_the_moment():
    acdp, state = started()
    state.progress = 0.4
    acdp.select(state, members(EVEN), stream())
    assert state.rule.angle == acdp.theta(0.4) < math.pi / 2


def test_a_child_lowers_the_ideal_point_and_replaces_at_most_two():
    acdp, state = started(locality=0)
    acdp.absorb(state, observed(members([[-1, -2]], first_id=9), [[0, 0, 0]]))
    assert (state.ideal.tolist(), np.count_nonzero(state.members.ids == 9)) == ([-1, -2], 2)


def test_a_child_is_its_subproblems_member_plus_half_a_difference():
    acdp, state = started(U=[[0.3, 0.3], [0.4, 0.4], [0.5, 0.5], [0.6, 0.6]], mutation_eta=1000)
    U, tickets = acdp.mate(state, request(200))
    steps = (U - state.members.U[tickets[:, 0]]) / 0.05
    assert set(np.abs(steps).round().ravel()) - {0} == {1, 2, 3}
    assert np.array_equal(steps[:, 0].round(), steps[:, 1].round())
    assert set(tickets[:, 0]) == {0, 1, 2, 3}


def test_the_archive_keeps_feasible_non_dominated_designs_after_the_population_has_lost_them():
    acdp, state = started(cv=[0, 1, 0, 0])
    state.members = members([[1, 3], [9, 9], [0, 0], [0, 0]], [0, 0, 1, 1], first_id=4)
    acdp.select(state, state.members, stream())
    assert sorted(acdp.survivors(state)) == [0, 3, 4]


def test_until_one_is_feasible_the_least_violating_designs_are_returned():
    acdp, state = started(cv=[3, 1, 2, 1])
    assert sorted(acdp.survivors(state)) == [1, 3]


def test_a_held_angle_stays_at_its_first_value_until_the_rule_turns_strict():
    theta = algorithm("moead-acdp", population=300, hold_angle=True).theta
    assert [theta(0), theta(0.79), theta(0.8)] == pytest.approx([math.pi / 600, math.pi / 600, math.pi / 2])


def test_in_their_own_units_the_end_subproblem_still_seeks_the_smaller_objective():
    """As on the I-beam, where an area of hundreds stands beside a deflection of hundredths."""
    acdp = algorithm("moead-acdp", population=4, normalize=False, locality=0, replacements=4)
    state = acdp.start()
    acdp.observe(state, observed(members([[0, 0.06], [100, 0.02], [200, 0.01], [300, 0.004]])))
    acdp.absorb(state, observed(members([[800, 0]], first_id=9), [[0, 1, 0]]))
    assert state.members.ids[acdp.grid.directions[:, 1].argmin()] == 9


FIVE = grid_of(2, 5, 3, 0.9, 2)
BY_ANGLE = np.argsort(FIVE.directions[:, 1])


def test_a_neighbourhood_holds_the_nearest_weight_vectors():
    place = np.argsort(BY_ANGLE)
    assert np.sort(place[FIVE.neighbours[BY_ANGLE]]).tolist() == [[0, 1, 2], [0, 1, 2], [1, 2, 3], [2, 3, 4], [2, 3, 4]]
    assert FIVE.directions[BY_ANGLE[2]] == pytest.approx([0.5**0.5] * 2)
    assert grid_of(1, 5, 3, 0.9, 2).neighbours[3].tolist() == [3, 2, 4]


def test_the_first_designs_take_the_subproblems_in_their_directions():
    scaled = np.array([[1, 1], [0, 1], [3, 1], [1, 0], [1, 3.0]])
    assert seat(scaled, np.arange(5), FIVE)[BY_ANGLE].tolist() == [3, 2, 0, 4, 1]


@pytest.mark.parametrize("wide", [False, True])
def test_two_different_parents_come_from_the_pool(wide):
    rng, pool = stream(), range(5) if wide else FIVE.neighbours[0].tolist()
    pairs = {_two_of(rng, FIVE.neighbours, 0, wide) for _ in range(300)}
    assert pairs == {(a, b) for a in pool for b in pool if a != b}


def test_nine_children_in_ten_keep_to_their_neighbourhood():
    acdp, state = started()
    assert acdp.mate(state, request(400)).tickets[:, 1].mean() == pytest.approx(0.1, abs=0.05)


@pytest.mark.parametrize("crossover_rate", [0.0, 1.0])
def test_with_ranks_the_worst_member_is_never_a_parent(crossover_rate):
    acdp, parents = started()[0], np.array([[0.1, 0.1], [0.11, 0.11], [0.12, 0.12], [0.9, 0.9]])
    kinds, sbx = (acdp.space.levels, acdp.space.unordered), Variation(0.0, crossover_rate, 1000.0, 1000.0)
    U, _ = children(parents, np.array([0, 0, 0, 1]), acdp.grid, 1, np.arange(100), 0, *kinds, sbx)
    assert U.max() < 0.2


def test_a_child_competes_in_the_pool_that_it_came_from():
    own, elsewhere = BY_ANGLE[0], np.array([0, 1.0])
    assert sorted(rivals(stream(), FIVE, own, 0, elsewhere)) == sorted(BY_ANGLE[:3])
    assert sorted(rivals(stream(), FIVE, own, 1, elsewhere)) == [0, 1, 2, 3, 4]


def test_an_outside_result_mostly_competes_where_it_points():
    rng = stream()
    pools = [rivals(rng, FIVE, -1, -1, np.array([1, 3.0])).tolist() for _ in range(200)]
    assert pools.count(FIVE.neighbours[BY_ANGLE[3]].tolist()) / 200 == pytest.approx(0.9, abs=0.07)
    assert len(rivals(rng, grid_of(1, 5, 3, 1.0, 2), -1, -1, np.ones(1))) == 5


@pytest.mark.parametrize(("before", "after"), [([3, 3], [3, 3]), ([INF, INF], [1, 2])])
def test_a_design_that_violates_too_much_moves_only_an_ideal_point_that_has_no_value_yet(before, after):
    ideal, child = np.array(before, float), members([[1, 2]], [5], first_id=9)
    compete(members([[4, 4]] * 5), ideal, np.ones(2), FIVE, Rule(ideal_within=1.0), child, np.zeros((1, 3), int), 1, 0)
    assert ideal.tolist() == after
