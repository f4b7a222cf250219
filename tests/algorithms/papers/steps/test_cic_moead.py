"""CIC-MOEA/D's Algorithms 1 to 4."""

import numpy as np
import pytest

import asktell as at
from asktell.algorithms.papers.cic_moead._kernels import _better, _pbi, cluster_ranking, update_feasible_set
from asktell.operators._subproblems import grid_of
from tests.support.steps import INF, algorithm, members, observed, stream

DIRECTIONS = np.array([[1, 0], [0.5**0.5, 0.5**0.5], [0, 1]])
UNSCALED = np.zeros(2), np.ones(2)
EVEN = np.array([[6, 0], [4, 2], [2, 4], [0, 6.0]])


def started(cv=(0, 0, 0, 0), **options):
    cic = algorithm("cic-moead", **{"population": 4, "normalize": False, "replacements": 4, "locality": 0} | options)
    state = cic.start()
    cic.select(state, members(EVEN, cv), stream())
    state.generation = 1
    return cic, state


def test_pbi_is_the_distance_along_a_direction_plus_a_penalty_for_that_from_it():
    F = np.array([[7, 9], [INF, INF]])
    assert _pbi(F, 0, np.array([1, 1.0]), np.array([2, 2.0]), DIRECTIONS, 0, 5.0) == pytest.approx(3 + 5 * 4)
    assert _pbi(F, 1, *UNSCALED, DIRECTIONS, 0, 5.0) == INF


@pytest.mark.parametrize(
    ("new", "wins"), [([0.1, 1.9], True), ([2, 2], False), ([3, 0.1], True), ([1, 3], False), ([2.1, 2], False)]
)
def test_algorithm_4_goes_by_dominance_and_then_by_pbi(new, wins):
    assert _better(np.array([new], float), 0, np.array([[2, 2.0]]), 0, *UNSCALED, DIRECTIONS, 5.0) == wins


@pytest.mark.parametrize(
    ("new", "old", "wins"), [([0, 2], [2, 2], True), ([2, 2], [0, 2], False), ([0, 3], [2, 2], False)]
)
def test_dominance_decides_even_against_pbi(new, old, wins):
    diagonal = DIRECTIONS[1:]
    assert _better(np.array([new], float), 0, np.array([old], float), 0, *UNSCALED, diagonal, 5.0) == wins


def test_equation_2_scales_to_the_worst_values_and_the_reference_point_lies_beyond_the_ideal():
    cic, state = started()
    cic._normalize(state, np.array([[-1, 3], [11, 2], [INF, INF]]))
    assert (state.ideal.tolist(), state.span.tolist()) == ([-1, 0], [12, 3])
    assert state.origin == pytest.approx([-2.2, -0.3])


def test_a_cluster_of_one_waits_for_the_next_layer():
    F = np.array([[1, 0], [1.2, 0.4], [9, 9], [0, 1], [0, 2], [0, 3.0]])
    rows, rank = cluster_ranking(F, np.zeros(6), F, *UNSCALED, DIRECTIONS, 5.0)
    assert (rows.tolist(), rank.tolist()) == ([0, 1, 3], [0, 1, 0])


def test_in_a_cluster_only_a_tie_goes_by_violation():
    F = np.array([[1, 0], [1, 0], [2, 2], [3, 3], [0, 2], [0, 1.0]])
    rows, _ = cluster_ranking(F, np.array([2, 1, 9, 0, 0, 9.0]), F, *UNSCALED, DIRECTIONS, 5.0)
    assert rows.tolist() == [1, 2, 5]


def test_the_first_stage_ignores_the_constraints_but_remembers_the_best_feasible_designs():
    cic, state = started()
    cic.select(state, members(EVEN * 0.8, [1, 0, 1, 1], first_id=4), stream())
    assert (state.stage, sorted(state.members.ids), sorted(state.kept.ids)) == (1, [4, 5, 6, 7], [0, 2, 3, 5])


def test_the_feasible_set_takes_only_better_feasible_designs_and_counts_those_that_set_no_record():
    kept = members([[1, 1], [5, 5], [5, 5], [5, 5]], [1, 0, 0, 0])
    population = members([[8, 8], [4, 4], [1, 1], [6, 6]], [0, 0, 1, 0])
    pbi = *UNSCALED, grid_of(2, 4, 2, 1.0, 1).directions, 5.0
    wins, misses = update_feasible_set(kept, population, np.full(2, 4.0), 10, *pbi)
    assert (wins.tolist(), misses) == ([0, 1], 12)
    assert update_feasible_set(kept, population, record := np.full(2, 5.0), 10, *pbi)[1] == 0
    assert record.tolist() == [4, 4]


@pytest.mark.parametrize(("misses", "progress", "stage"), [(40, 0.5, 1), (41, 0.1, 2), (0, 0.51, 2)])
def test_the_first_stage_ends_when_it_stalls_for_ten_generations_or_at_half_the_budget(misses, progress, stage):
    cic, state = started()
    state.misses, state.progress = misses, progress
    cic.select(state, members(EVEN * 2, first_id=4), stream())
    assert state.stage == stage


def test_the_second_stage_starts_from_the_best_feasible_designs_of_the_first():
    cic, state = started()
    state.members, state.kept = members([[1, 1]] * 4, [0, 1, 1, 0]), members([[2, 2]] * 4, [0, 0, 1, 1], first_id=10)
    cic._reconstruct(state)
    assert (state.stage, state.members.ids.tolist()) == (2, [0, 11, 2, 3])


@pytest.mark.parametrize(
    ("stage", "F", "cv", "replaced"),
    [
        (1, [0, 0], 0, 0),
        (2, [0, 0], 1, 4),
        (2, [0, 0], 2, 0),
        (2, [9, 9], 0.5, 4),
        (2, [9, 9], 1, 0),
        (2, [3, 1], 1, 1),
    ],
)
def test_the_second_stage_acts_on_each_result_and_puts_the_constraints_first(stage, F, cv, replaced):
    cic, state = started(cv=[1] * 4)
    state.stage = stage
    cic.absorb(state, observed(members([F], [cv], first_id=9), [[0, 0, 0]]))
    assert np.count_nonzero(state.members.ids == 9) == replaced


def test_a_result_beyond_the_reference_point_moves_it():
    cic, state = started()
    state.stage = 2
    cic.absorb(state, observed(members([[-5, 9]], first_id=9)))
    assert state.origin == pytest.approx([-5, -0.6])


@pytest.mark.parametrize(("generation", "archived"), [(19, 0), (20, 4)])
def test_the_archive_is_updated_every_tenth_generation(generation, archived):
    cic, state = started()
    state.stage, state.generation = 2, generation
    cic.select(state, members(EVEN * 2, first_id=4), stream())
    assert state.archive.size == archived


def test_the_archive_drops_the_further_of_the_pair_at_the_smallest_angle_but_no_extreme():
    cic, state = started()
    F = [[0, 6], [0.01, 5.8], [2, 4], [4, 2], [3.95, 2.3], [6, 0], [0, 0], [5, 5]]
    assert sorted(cic._archived(state, members(F, [0] * 6 + [1, 0])).ids) == [0, 2, 3, 5]


def test_the_first_record_is_that_of_the_feasible_designs():
    assert started(cv=[1, 0, 0, 1])[1].feasible_ideal.tolist() == [2, 2]


@pytest.mark.parametrize(("m", "settings"), [(3, (20, 5, 2)), (4, (30, 5, 2)), (5, (30, 10, 1))])
def test_the_defaults_follow_the_number_of_objectives(m, settings):
    chosen = algorithm("cic-moead", at.Problem.box([0], [1], m)._space).settings
    assert (chosen.crossover_eta, chosen.penalty, chosen.replacements) == settings


def test_a_result_without_a_ticket_competes_where_its_objectives_point():
    cic, state = started(cv=[1] * 4, neighbours=2, locality=1)
    state.stage, state.origin, state.span = 2, np.array([-20.0, 0]), np.array([1, 100.0])
    cic.absorb(state, observed(members([[-10, 100]], first_id=9)))
    assert sorted(state.members.ids) == [2, 3, 9, 9]


def test_the_archive_goes_by_angles_and_not_by_distances():
    """2 and 3 lie at the smallest angle from each other, although 4 and 5 are closer."""
    cic, state = started(population=5)
    F = [[0, 10], [10, 0], [1.5, 7], [1.6, 5], [3, 3], [4, 2]]
    assert sorted(cic._archived(state, members(F)).ids) == [0, 1, 3, 4, 5]
