"""C-TAEA's Algorithms 1 to 5. Four weight vectors lie at 0, 27, 63 and 90 degrees."""

import numpy as np
import pytest

from asktell.algorithms.papers import _ctaea
from asktell.operators._decomposition import associate, tchebycheff
from tests.support.steps import INF, algorithm, members, request, stream

WEIGHTS = np.array([[1, 0], [0.5, 0.5], [0, 1]])
EVEN = [[6, 0], [4, 2], [2, 4], [0, 6]]


def selected(*generations):
    """The method and its state after these generations, in the objectives' own units."""
    ctaea = algorithm("ctaea", population=4, normalize=False)
    state = ctaea.start()
    for newcomers in generations:
        ctaea.select(state, newcomers, stream())
    return ctaea, state


def archives(state):
    return sorted(state.archives.ids[:4].tolist()), sorted(state.archives.ids[4:].tolist())


def test_a_design_belongs_to_the_nearest_weight_vector_and_is_scored_along_it():
    assert associate(np.array([[5, 1], [1, 1.2], [0.1, 0.3]]), WEIGHTS).tolist() == [0, 1, 2]
    assert tchebycheff(np.array([1.0, 3.0]), np.array([0.25, 0.5])) == 6


def test_the_convergence_archive_takes_every_feasible_design_while_they_are_few():
    ctaea, state = selected(members(EVEN, [1, 2, 0, 3]), members([[9, 9]] * 4, [0, 0, 9, 0], first_id=4))
    assert archives(state)[0] == sorted(ctaea.survivors(state)) == [2, 4, 5, 7]


def test_infeasible_designs_fill_it_by_the_levels_of_problem_12():
    """5 has the largest violation but the best objectives, and 4 the reverse. Both dominate 0 to 2 in (12)."""
    first = members([[3, 3], [4, 4], [5, 5], [0, 0]], [2, 3, 4, 0])
    second = members([[2, 2], [1, 1], [6, 6], [7, 7]], [1, 9, 5, 6], first_id=4)
    assert archives(selected(first, second)[1])[0] == [0, 3, 4, 5]


def test_within_a_level_of_12_the_smaller_violation_comes_first():
    scaled = np.array([[1, 1], [3, 3], [2, 2], [4, 4.0]])
    order = _ctaea._infeasible_order(np.array([9, 1, 5, 2.0]), scaled, np.ones(4, np.int64), WEIGHTS)
    assert order.tolist() == [1, 2, 0, 3]


def test_with_enough_feasible_designs_whole_levels_of_dominance_come_first():
    second = members([[7, 1], [5, 3], [3, 5], [1, 7]], first_id=4)
    assert archives(selected(members(EVEN), second)[1])[0] == [0, 1, 2, 3]
    assert archives(selected(second, members(EVEN))[1])[0] == [0, 1, 2, 3]


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_trimming_leaves_one_design_in_each_subregion_the_best_along_its_vector(order):
    crowd = members([[3.7, 2.3], [4.4, 1.6], [2.5, 3.5], [1.5, 4.5]], first_id=4)
    assert archives(selected(*[members(EVEN), crowd][order])[1])[0] == [0, 1, 2, 3]


def test_trimming_drops_the_worse_of_the_closest_pair_in_the_most_crowded_subregion():
    scaled = np.array([[9, 0], [1, 1], [1.1, 0.95], [3, 2.9]])
    for seed in range(5):
        assert _ctaea._trim(scaled, np.array([0, 1, 1, 1]), WEIGHTS, stream(seed)).tolist() == [0, 1, 3]
    twice = np.vstack([scaled, [[1.5, 1.4]]])
    assert _ctaea._trim(twice, np.array([0, 1, 1, 1, 1]), WEIGHTS, stream()).tolist() == [0, 1, 3]


def test_the_diversity_archive_goes_where_the_convergence_archive_is_not():
    scaled = np.array([[1, 0], [2, 0], [3, 3], [4, 4], [5, 5], [0, 6.0]])
    chosen = _ctaea._update_da(scaled, np.array([0, 0, 1, 1, 1, 2]), np.array([0, 0, 0]), WEIGHTS)
    assert sorted(chosen) == [2, 3, 5]


def test_its_last_round_takes_the_best_by_13_and_never_a_design_without_objectives():
    scaled = np.array([[9, 0], [1, 1], [0, 3], [1e300, 1e300], [0, 4]])
    regions = np.array([0, 1, 2, 1, 2])
    assert _ctaea._update_da(scaled[:3], regions[:3], np.array([0]), WEIGHTS).tolist() == [1]
    assert _ctaea._update_da(scaled[[3, 4]], regions[[3, 4]], np.array([2]), WEIGHTS).tolist() == [1]


def test_the_diversity_archive_ignores_the_constraints_and_keeps_its_own_members():
    beyond = members(np.array(EVEN) / 2, [5] * 4, first_id=4)
    worse = members(np.array(EVEN) * 2, first_id=8)
    assert archives(selected(members(EVEN), beyond, worse)[1]) == ([0, 1, 2, 3], [4, 5, 6, 7])


def test_each_archives_share_of_the_non_dominated_designs_is_counted():
    _, state = selected(members(EVEN), members([[3, 0], [2, 1], [1.5, 3], [0.5, 7]], [5] * 4, first_id=4))
    assert archives(state) == ([0, 1, 2, 3], [3, 4, 5, 6])
    assert (state.rho_c, state.rho_d) == (1 / 8, 4 / 8)


@pytest.mark.parametrize(("rho_c", "rho_d", "share"), [(0.5, 0.1, 0.75), (0.2, 0.4, 0.1), (0.0, 0.5, 0)])
def test_one_parent_comes_from_the_better_archive_and_the_other_by_chance(rho_c, rho_d, share):
    """Without crossover a child is one of its parents. The convergence archive lies at 0.1, and the other at 0.9."""
    ctaea = algorithm("ctaea", population=4, crossover_rate=0, mutation_eta=1000)
    state = ctaea.start()
    state.archives, state.rho_c, state.rho_d = members(EVEN * 2, U=[[0.1] * 2] * 4 + [[0.9] * 2] * 4), rho_c, rho_d
    assert (ctaea.offspring(state, request(400))[:, 0] < 0.5).mean() == pytest.approx(share, abs=0.06)


@pytest.mark.parametrize(
    ("F", "cv", "share"),
    [
        ([[1, 1], [2, 2]], [0, 0], 0.75),
        ([[1, 2], [2, 1]], [0, 0], 0.5),
        ([[2, 2], [1, 1]], [0, 1], 0.75),
        ([[1, 1], [2, 2]], [1, 9], 0.5),
        ([[2, 2], [INF, INF]], [9, 1], 0.75),
    ],
)
def test_the_tournament_of_algorithm_5(F, cv, share):
    """The better of two wins unless the other is drawn twice."""
    pair, rng = members(F * 2, cv * 2), stream()
    assert np.mean([_ctaea._tournament(rng, pair, True) == 0 for _ in range(400)]) == pytest.approx(share, abs=0.07)
    assert {_ctaea._tournament(rng, pair, False) for _ in range(40)} == {2, 3}


def test_no_level_is_added_once_the_archive_is_full():
    """The first level fills it although a subregion is empty, and 4 lies in that one."""
    first = members([[6, 0], [5, 0.5], [4, 2], [0, 6]])
    assert archives(selected(first, members([[4.1, 8], [9, 9], [9, 10], [9, 11]], first_id=4))[1])[0] == [0, 1, 2, 3]


def test_a_tie_in_13_goes_to_the_design_that_dominates():
    scaled = np.array([[2, 2], [1, 2.0]])
    assert _ctaea._update_da(scaled, np.array([1, 1]), np.array([0]), WEIGHTS).tolist() == [1]


@pytest.mark.parametrize(("generation", "stretch"), [(1, 3**0.1), (299, 3**0.01)])
def test_late_in_a_run_a_stray_hardly_changes_the_proportions_of_the_scale(generation, stretch):
    ctaea = algorithm("ctaea", population=4)
    state = ctaea.start()
    ctaea.select(state, members(EVEN), stream())
    state.generation = generation
    ctaea.select(state, members([[21, -1], [5, 1], [3, 3], [1, 5]], first_id=4), stream())
    assert state.span[0] / state.span[1] == pytest.approx(stretch)
