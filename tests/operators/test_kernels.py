import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from scipy import stats
from scipy.spatial.distance import pdist

from asktell.operators import _decomposition, _random, _scaling, _sorting, _variation
from asktell.operators._weights import weight_vectors

tied_objectives = arrays(
    float, st.tuples(st.integers(0, 25), st.integers(1, 4)), elements=st.sampled_from([0, 1, 2, 3, np.inf])
)
REAL, ORDERED = np.zeros(1, np.int64), np.zeros(1, bool)


def _stream(trial=0):
    return _random.for_trial(1, trial, 0)


@given(tied_objectives)
def test_ranks_are_the_levels_of_the_definition(F):
    beats = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    rank = _sorting.ranks(F)
    for row in range(len(F)):
        assert rank[row] == max(rank[beats[:, row]], default=-1) + 1
    assert _sorting.lexsort(F).tolist() == np.lexsort(F.T[::-1]).tolist()


def test_infeasible_designs_rank_by_violation_alone():
    F = np.array([[0.0, 0], [5, 5], [6, 6], [9, 9], [1, 1]])
    assert _sorting.constrained_ranks(F, np.array([2.0, 0, 0, 1, 1])).tolist() == [3, 0, 1, 2, 2]
    assert _sorting.constrained_ranks(F, np.ones(5)).tolist() == [0] * 5


def test_crowding_agrees_with_pymoo_in_each_level():
    F = np.random.default_rng(0).random((80, 3))
    rank = _sorting.ranks(F)
    distance = _sorting.crowding(F, rank)
    for level in range(3):
        np.testing.assert_allclose(distance[rank == level] / 3, calc_crowding_distance(F[rank == level]))


def test_streams_are_uniform_and_unrelated():
    firsts = [[_random.uniform(_random.for_trial(1, trial, attempt)) for trial in range(2000)] for attempt in (0, 1)]
    firsts.append([_random.uniform(_random.for_result(1, ordinal)) for ordinal in range(2000)])
    assert min(stats.kstest(values, "uniform").pvalue for values in firsts) > 0.01
    assert np.abs(np.corrcoef(firsts) - np.eye(3)).max() < 0.08


def test_sbx_spreads_by_its_published_law():
    rng, child, children = _stream(), np.empty(1), []
    for _ in range(8000):
        _variation.sbx(rng, np.array([0.49]), np.array([0.51]), REAL, ORDERED, 5.0, child)
        children.append(child[0])
    crossed = np.array([value for value in children if value != 0.49])
    assert len(crossed) == pytest.approx(4000, rel=0.05)
    assert np.mean(crossed > 0.5) == pytest.approx(0.5, abs=0.03)
    law = stats.kstest(np.abs(crossed - 0.5) / 0.01, lambda beta: np.where(beta < 1, beta**6 / 2, 1 - beta**-6 / 2))
    assert law.pvalue > 0.01


def test_polynomial_mutation_steps_by_its_published_law():
    rng = _stream()
    steps = np.array([_variation.mutate_variable(rng, 0.5, 0, False, 20.0) - 0.5 for _ in range(4000)])
    assert stats.kstest(steps, lambda d: np.where(d < 0, (1 + d) ** 21 / 2, 1 - (1 - d) ** 21 / 2)).pvalue > 0.01


def test_a_mutated_ordinal_moves_to_a_neighbour_and_a_choice_to_any_other():
    rng = _stream()

    def levels_after(level, unordered):
        return np.bincount(
            [int(5 * _variation.mutate_variable(rng, (level + 0.5) / 5, 5, unordered, 20.0)) for _ in range(2000)],
            minlength=5,
        )

    ordinal, choice = levels_after(0, False), levels_after(0, True)
    assert ordinal[0] == choice[0] == 0
    assert ordinal[1] > 1900
    assert choice[1:].min() > 420


def test_variation_gives_valid_mixed_designs_and_leaves_the_parents_alone():
    levels, unordered = np.array([0, 1, 2, 7, 4]), np.array([False] * 4 + [True])
    parents = _variation.sample_designs(1, np.arange(300), 0, levels)
    before, children = parents.copy(), np.empty((2, 298, 5))
    for row in range(298):
        a, b, c = parents[row : row + 3]
        _variation.breed(_stream(row), a, b, levels, unordered, 0.9, 20.0, 20.0, children[0, row])
        _variation.differential(_stream(row), a, b, c, levels, unordered, 0.5, 1.0, children[1, row])
        assert children[1, row, 0] == np.clip(a[0] + 0.5 * (b[0] - c[0]), 0, 1)
        assert children[1, row, 4] in (a[4], b[4])
    assert ((children >= 0) & (children <= 1)).all()
    np.testing.assert_allclose(children[..., 1:] * levels[1:] % 1, 0.5)
    np.testing.assert_array_equal(parents, before)


@pytest.mark.parametrize(
    ("m", "count"),
    [(1, 4), (2, 4), (2, 100), (3, 91), (3, 100), (5, 4), (5, 210), (8, 156), (10, 275), (15, 135), (15, 17)],
)
def test_weight_vectors_lie_apart_on_the_simplex(m, count):
    weights = weight_vectors(m, count)
    assert weights.shape == (count, m)
    assert (weights >= 0).all()
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    assert m == 1 or pdist(weights).min() > 0.2 * count ** (-1 / (m - 1))


def test_the_papers_population_sizes_get_the_papers_lattices():
    np.testing.assert_allclose(weight_vectors(3, 91) * 12, (weight_vectors(3, 91) * 12).round(), atol=1e-9)
    assert (weight_vectors(8, 156).min(axis=1) > 0).sum() == math.comb(9, 7)


def test_association_picks_the_smallest_angle():
    F, weights = np.random.default_rng(0).random((200, 3)), weight_vectors(3, 15)
    assert (
        _decomposition.associate(F, weights).tolist()
        == (F @ weights.T / np.linalg.norm(weights, axis=1)).argmax(axis=1).tolist()
    )


def test_the_span_is_the_fronts_despite_wild_and_missing_values():
    t = np.linspace(0, 1, 50)
    F = np.vstack([np.column_stack([t, 1e9 * (1 - t), 0 * t]), [[-1e-9, 1e15, 0], [50, 5e10, 0], [np.inf] * 3]])
    np.testing.assert_allclose(_scaling.span_of(F, _scaling.ideal_of(F)), [1, 1e9, 1], rtol=1e-6)
