"""PPS-M2M's Algorithms 1 to 4."""

import math

import numpy as np
import pytest

import asktell as at
from asktell.algorithms.baselines._push_pull import PULL, PUSH, STRICT, PushPull, PushPullSettings
from tests.support.steps import INF, SPACE, algorithm, members, request, stream

EVEN = np.array([[6, 0], [4, 2], [2, 4], [0, 6.0]])


def test_the_push_ends_when_it_stalls_and_epsilon_then_follows_equation_9():
    schedule, settings = PushPull.start(SPACE), PushPullSettings(population=4, patience=2)

    def advance(worst, cv, progress):
        schedule.advance(settings, members([[0, worst], [worst, 0]], cv), np.zeros(2), progress)
        return schedule.stage, schedule.epsilon

    assert [advance(worst, [3, 8], 0.1) for worst in (9, 5, 4, 4)] == [(PUSH, math.inf)] * 4
    assert advance(4, [3, 8], 0.1) == (PULL, 8)
    assert advance(4, [0, 1], 0.2) == (PULL, pytest.approx(7.2))
    assert advance(4, [0, 0], 0.4) == (PULL, pytest.approx(2))
    assert advance(4, [0, 0], 0.8) == advance(4, [0, 0], 0.1) == (STRICT, 0)


def test_each_subregion_keeps_its_own_designs_although_another_dominates_them():
    m2m = algorithm("m2m", population=4, subregions=2)
    state = m2m.start()
    state.ideal, state.span = np.zeros(2), np.ones(2)
    F = np.array([[1, 0.4], [2, 0.3], [3, 0.2], [4, 0.1], [5, 9], [6, 8], [7, 9.0]])
    assert sorted(m2m.allocate(state, F, np.zeros(7), np.ones(1, np.uint64))) == [0, 3, 4, 5]


def test_epsilon_dominance_puts_one_design_of_each_best_box_first():
    pps = algorithm("pps-m2m", population=4, box_size=0.1)
    state = pps.start()
    state.ideal, state.span = np.zeros(2), np.full(2, 10.0)
    F = np.array([[0.1, 2.9], [0.2, 2.1], [0.05, 7.5], [2.5, 0.5], [3, 3], [0, 0.0]])
    assert pps._epsilon_ranks(state, F, np.array([0, 0, 0, 0, 0, 1.0])).tolist() == [1, 0, 1, 0, 2, 3]


def selected(epsilon, second, progress=0.1, **options):
    """The population after one more generation, in a stage with this epsilon."""
    pps = algorithm("pps-m2m", **{"population": 4, "subregions": 2, "normalize": False} | options)
    state = pps.start()
    pps.select(state, members(EVEN), stream())
    state.generation, state.progress = 1, progress
    state.schedule.stage = PUSH if epsilon == math.inf else PULL
    state.schedule.epsilon = epsilon
    state.schedule.first_epsilon = epsilon / (1 - progress / 0.8) ** 2 if progress < 0.8 else 0.0
    pps.select(state, second, stream())
    return pps, state


@pytest.mark.parametrize(("epsilon", "kept"), [(math.inf, [4, 5, 6, 7]), (2.5, [2, 3, 4, 5]), (0.5, [0, 1, 2, 3])])
def test_a_violation_within_epsilon_counts_as_none(epsilon, kept):
    _, state = selected(epsilon, members(EVEN / 2, [1, 2, 3, 4], first_id=4))
    assert sorted(state.members.ids) == kept


def test_a_design_without_objectives_is_never_excused():
    _, state = selected(math.inf, members([[INF, INF]] * 4, [1] * 4, first_id=4))
    assert sorted(state.members.ids) == [0, 1, 2, 3]


def test_a_subregion_with_too_few_designs_is_filled_up_from_the_others():
    m2m = algorithm("m2m", population=4, subregions=2)
    state = m2m.start()
    state.ideal, state.span = np.zeros(2), np.ones(2)
    F = np.array([[1, 0.4], [2, 0.3], [3, 0.2], [1, 9]])
    for seed in range(8):
        rows = m2m.allocate(state, F, np.zeros(4), stream(seed))
        assert len(rows) == 4
        assert {0, 2} in (set(rows[:2]), set(rows[2:]))
        assert 3 in rows


@pytest.mark.parametrize(("progress", "merged", "kept"), [(0.9, False, [2, 3, 4, 5]), (0.91, True, [3, 4, 5, 6])])
def test_the_subpopulations_merge_for_the_last_tenth(progress, merged, kept):
    one_side = members([[3, 0], [1, 0.5], [2, 0.2], [9, 9]], first_id=4)
    _, state = selected(0.0, one_side, progress)
    assert (state.merged, sorted(state.members.ids)) == (merged, kept)
    assert state.bounds.tolist() == ([0, 4] if merged else [0, 2, 4])


def test_the_push_does_not_end_while_the_ideal_point_moves():
    schedule, settings = PushPull.start(SPACE), PushPullSettings(population=4, patience=2)
    for ideal in (0, -1, -2, -3, -4):
        schedule.advance(settings, members([[0, 4], [4, 0]], [3, 8]), np.full(2, float(ideal)), 0.1)
    assert schedule.stage == PUSH


@pytest.mark.parametrize(("locality", "mixes"), [(1, False), (0, True)])
def test_with_the_papers_mating_parents_come_from_one_subpopulation(locality, mixes):
    pps = algorithm("pps-m2m", population=4, subregions=2, locality=locality)
    state = pps.start()
    state.members = members(EVEN, U=[[0.3, 0.3]] * 2 + [[0.7, 0.7]] * 2)
    U = pps.offspring(state, request(200))
    moved = (~np.isclose(U, 0.3) & ~np.isclose(U, 0.7)).all(axis=1)  # mutation alone seldom moves both variables
    assert (moved.mean() > 0.35) == mixes


def test_only_feasible_non_dominated_members_are_returned():
    pps = algorithm("pps-m2m", population=4, subregions=2)
    state = pps.start()
    state.members = members([[1, 2], [2, 1], [3, 3], [0, 0]], [0, 0, 0, 1])
    assert sorted(pps.survivors(state)) == [0, 1]


def test_a_design_competes_in_the_subregion_of_its_direction():
    m2m = algorithm("m2m", population=4, subregions=2)
    state = m2m.start()
    state.ideal, state.span = np.zeros(2), np.ones(2)
    rows = m2m.allocate(state, EVEN, np.zeros(4), stream())
    assert (EVEN[rows].argmax(axis=1) == m2m.directions.argmax(axis=1).repeat(2)).all()


def test_with_many_objectives_the_last_level_is_thinned_by_angle():
    m2m = algorithm("m2m", at.Problem.box([0], [1], 4)._space, population=4)
    state = m2m.start()
    state.ideal, state.span = np.zeros(4), np.ones(4)
    F = np.array([[9, 9, 9, 9], [1, 1, 0, 0], [5, 5.1, 0.4, 0.4], [1, 0.6, 0, 0.3], [0, 0, 1, 1], [0, 0, 0, 0.0]])
    assert sorted(m2m.best(state, F, np.array([0, 1, 1, 1, 1, 2]), 4)) == [0, 1, 3, 4]


@pytest.mark.parametrize(
    ("normalize", "change", "stage"), [(False, 0.1, PULL), (False, 0.2, PUSH), (True, 0.003, PULL), (True, 0.1, PUSH)]
)
def test_a_change_is_measured_against_the_values_or_their_extent(normalize, change, stage):
    schedule, settings = PushPull.start(SPACE), PushPullSettings(population=4, patience=1, normalize=normalize)
    for worst in (104, 104 - change):
        schedule.advance(settings, members([[100, worst], [worst, 100]]), np.full(2, 100.0), 0.1)
    assert schedule.stage == stage


def test_a_subregion_is_filled_up_only_with_designs_that_have_objectives():
    m2m = algorithm("m2m", population=6, subregions=3)
    state = m2m.start()
    state.ideal, state.span = np.zeros(2), np.ones(2)
    F = np.array([[1, 1], [2, 1.9], [3, 3.1], *[[INF, INF]] * 5])
    assert max(m2m.allocate(state, F, np.zeros(8), stream(seed)).max() for seed in range(8)) == 2


def test_a_design_at_the_ideal_point_has_the_direction_of_the_diagonal():
    m2m = algorithm("m2m", at.Problem.box([0], [1], 4)._space, population=4)
    state = m2m.start()
    state.ideal, state.span = np.zeros(4), np.ones(4)
    F = np.array([[0, 0, 0, 0], [1, 1, 1, 1], [1, 0.5, 0, 0], [1, 0, 0, 0.0]])
    assert sorted(m2m.best(state, F, np.zeros(4, np.int64), 3)) == [0, 2, 3]
