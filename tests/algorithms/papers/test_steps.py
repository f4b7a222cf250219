"""Single steps of each method, on cases small enough to work out from its paper."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import cdist

import asktell as at
from asktell.algorithms import _registry
from asktell.algorithms._base import Members
from asktell.algorithms.baselines._push_pull import PULL, PUSH, STRICT, PushPull, PushPullSettings
from asktell.algorithms.papers import _ctaea
from asktell.algorithms.papers.cic_moead._kernels import cluster_ranking, update_feasible_set
from asktell.algorithms.papers.eadmm import _local_search
from asktell.operators._replacement import Rule, compete
from asktell.operators._subproblems import grid_of
from asktell.operators._thinning import thin

SPACE = at.Problem.box([0, 0], [1, 1], n_constraints=1)._space


def _members(F, cv, U=None, first_id=0):
    U = np.zeros((len(F), 2)) if U is None else np.array(U, float)
    return Members(first_id + np.arange(len(F)), U, np.array(F, float), np.array(cv, float))


def _algorithm(name, **options):
    return _registry.create(name, options, SPACE, 1000, 1)


def _replaced_share(rule, member, child):
    """How often a child replaces the member of the middle subproblem. Each is (objectives, violation)."""
    grid, tickets, wins = grid_of(2, 5, 5, 1.0, 5), np.array([[2, 0, 0]]), 0
    for ordinal in range(200):
        population, newcomer = _members([member[0]] * 5, [member[1]] * 5), _members([child[0]], [child[1]], first_id=9)
        compete(population, np.zeros(2), np.ones(2), grid, rule, newcomer, tickets, 1, ordinal)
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
        (Rule(epsilon=1.0), ([2, 2], 0), ([1, 1], 1), 1),
        (Rule(epsilon=1.0), ([2, 2], 0), ([1, 1], 1.1), 0),
        (Rule(leniency=0.3), ([2, 2], 0), ([1, 1], 5), 0.3),
    ],
)
def test_the_replacement_rules(rule, member, child, share):
    assert _replaced_share(rule, member, child) == pytest.approx(share, abs=0.1 if 0 < share < 1 else 0)


def test_the_angle_grows_from_that_between_neighbours_to_a_right_one():
    theta = _algorithm("moead-acdp", population=300).theta
    assert theta(0) == pytest.approx(math.pi / 600)
    assert theta(0.4) == pytest.approx(0.1371, abs=1e-4)
    assert theta(0.8 - 1e-9) == pytest.approx(theta(1)) == pytest.approx(math.pi / 2)


def test_acdp_follows_the_feasible_share_and_cmoead_the_mean_violation():
    acdp, cmoead = _algorithm("moead-acdp", population=4), _algorithm("cmoead", population=4)
    state = acdp.start()
    state.members = _members([[1, 1]] * 4, [0, 1, 2, 5])
    assert acdp.rule(state).feasible_share == 0.25
    assert cmoead.rule(state).epsilon == 2 * 0.25


def test_the_push_ends_when_it_stalls_and_epsilon_then_follows_equation_9():
    schedule, settings = PushPull.start(SPACE), PushPullSettings(population=4, patience=2)

    def advance(worst, cv, progress):
        schedule.advance(settings, _members([[0, worst], [worst, 0]], cv), np.zeros(2), progress)
        return schedule.stage, schedule.epsilon

    assert [advance(worst, [3, 8], 0.1) for worst in (9, 5, 4, 4)] == [(PUSH, math.inf)] * 4
    assert advance(4, [3, 8], 0.1) == (PULL, 8)
    assert advance(4, [0, 1], 0.2) == (PULL, pytest.approx(7.2))
    assert advance(4, [0, 0], 0.4) == (PULL, pytest.approx(2))
    assert advance(4, [0, 0], 0.8) == advance(4, [0, 0], 0.1) == (STRICT, 0)


def test_each_subregion_keeps_its_own_designs_although_another_dominates_them():
    m2m = _algorithm("m2m", population=4, subregions=2)
    state = m2m.start()
    state.ideal, state.span = np.zeros(2), np.ones(2)
    F = np.array([[1, 0.4], [2, 0.3], [3, 0.2], [4, 0.1], [5, 9], [6, 8], [7, 9.0]])
    assert sorted(m2m.allocate(state, F, np.zeros(7), np.ones(1, np.uint64))) == [0, 3, 4, 5]


def test_epsilon_dominance_puts_one_design_of_each_best_box_first():
    pps = _algorithm("pps-m2m", population=4, box_size=1.0)
    state = pps.start()
    state.ideal, state.span = np.zeros(2), np.ones(2)
    F = np.array([[0.1, 2.9], [0.2, 2.1], [0.05, 7.5], [2.5, 0.5], [3, 3], [0, 0.0]])
    assert pps._epsilon_ranks(state, F, np.array([0, 0, 0, 0, 0, 1.0])).tolist() == [1, 0, 1, 0, 2, 3]


def test_the_diversity_archive_goes_where_the_convergence_archive_is_not():
    weights = np.array([[1, 0], [0.5, 0.5], [0, 1]])
    scaled = np.array([[1, 0], [2, 0], [3, 3], [4, 4], [5, 5], [0, 6.0]])
    chosen = _ctaea._update_da(scaled, np.array([0, 0, 1, 1, 1, 2]), np.array([0, 0, 0]), weights)
    assert sorted(chosen) == [2, 3, 5]


def test_a_cluster_of_one_waits_for_the_next_layer():
    directions = np.array([[1, 0], [0.5**0.5, 0.5**0.5], [0, 1]])
    F = np.array([[1, 0], [1.2, 0.4], [9, 9], [0, 1], [0, 2], [0, 3.0]])
    rows, rank = cluster_ranking(F, np.zeros(6), F, np.zeros(2), np.ones(2), directions, 5.0)
    assert (rows.tolist(), rank.tolist()) == ([0, 1, 3], [0, 1, 0])


def test_the_feasible_set_takes_only_better_feasible_designs_and_counts_those_that_set_no_record():
    kept = _members([[1, 1], [5, 5], [5, 5], [5, 5]], [1, 0, 0, 0])
    members = _members([[8, 8], [4, 4], [1, 1], [6, 6]], [0, 0, 1, 0])
    pbi = np.zeros(2), np.ones(2), grid_of(2, 4, 2, 1.0, 1).directions, 5.0
    wins, misses = update_feasible_set(kept, members, np.full(2, 3.0), 10, *pbi)
    assert (wins.tolist(), misses) == ([0, 1], 12)
    assert update_feasible_set(kept, members, np.full(2, 5.0), 10, *pbi)[1] == 0


def test_the_second_stage_starts_from_the_best_feasible_designs_of_the_first():
    cic = _algorithm("cic-moead", population=4)
    state = cic.start()
    state.members, state.kept = _members([[1, 1]] * 4, [0, 1, 1, 0]), _members([[2, 2]] * 4, [0, 0, 1, 1], first_id=10)
    cic._reconstruct(state)
    assert (state.stage, state.members.ids.tolist()) == (2, [0, 11, 2, 3])


def test_a_search_opens_around_an_infeasible_child_that_beats_both_populations_and_closes_in_on_it():
    searches, ordered, real = _local_search.Searches.none(3, 2), np.zeros(2, bool), np.zeros(2, np.int64)
    constrained = _members([[5, 5]] * 4, [0, 0, 1, 1], [[0.9, 0.9], [0.9, 0.8], [0, 0], [0, 1]])
    children = _members([[4, 4], [1, 1], [1, 1]], [1, 0, 1], [[0.2, 0.2]] * 3, first_id=10)
    _local_search.open_searches(searches, children, constrained, _members([[2, 2]], [1]), 1, ordered)
    assert (searches.centre_ids.tolist(), searches.rho[0]) == ([12, -1, -1], 0.5)
    assert searches.costs[0, 0] == pytest.approx(0.5 * (0.7**2 + 0.6**2))  # equation (13)
    trials = np.arange(100)
    while searches.left[0]:
        U, tickets = _local_search.probes(searches, np.zeros(1, np.int64), 1, trials[:1], 0, real, ordered, 20.0)
        _local_search.take_probes(searches, _members([[1, 1]], U[:, 0] < 0.5, U), tickets, 1, ordered)
        trials = trials[1:]
    assert 0.5 <= searches.designs[0, 0, 0] < 0.65  # the feasible design nearest to the centre has 0.5


@given(arrays(float, st.tuples(st.integers(2, 12), st.integers(1, 3)), elements=st.integers(0, 10**6), unique=True))
def test_thinning_drops_the_worse_of_the_closest_pair(points):
    points = points + np.random.default_rng(0).random(points.shape)  # no two distances tie
    loss, left = np.arange(len(points), dtype=float), list(range(len(points)))
    while len(left) > len(points) // 2:
        gaps = cdist(points[left], points[left]) + np.diag(np.full(len(left), np.inf))
        left.pop(max(np.unravel_index(gaps.argmin(), gaps.shape)))
    assert thin(points, loss, len(points) // 2).tolist() == left
