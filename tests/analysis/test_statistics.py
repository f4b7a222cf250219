import math

import numpy as np
import pytest
from scipy import stats

from asktell import AskTellError
from asktell.analysis import friedman_ranks, friedman_test, rank_sum


def test_rank_sum_is_exact_for_small_samples():
    # Two of the 252 ways to split ten ranks are this one-sided.
    assert rank_sum(range(5), range(5, 10)) == pytest.approx((2 / 252, 1.0))
    assert rank_sum(range(5), range(5, 10), maximize=True) == pytest.approx((2 / 252, 0.0))


def test_rank_sum_counts_pairs():
    assert rank_sum([1, 3], [2, 3, 4]).better == 4.5 / 6


def test_runs_that_found_nothing_rank_last():
    test = rank_sum([1, 2, 3, 4, 1e300], [math.inf] * 5)
    assert test.better == 1 and test.p_value < 0.01
    assert rank_sum([math.inf] * 5, [math.inf] * 5) == (1, 0.5)
    assert friedman_ranks([[math.inf, 1, math.inf]]).tolist() == [2.5, 1, 2.5]


def test_friedman_ranks_follow_the_direction():
    assert friedman_ranks([[1, 2, 3], [10, 30, 20]], maximize=True).tolist() == [3, 1.5, 1.5]


def test_friedman_test_agrees_with_scipy_where_there_are_ties():
    scores = np.random.default_rng(0).integers(0, 4, (14, 4)) + np.array([0, 0, 1, 1])
    assert friedman_test(scores) == pytest.approx(stats.friedmanchisquare(*scores.T).pvalue)


def test_friedman_test_takes_two_algorithms_and_all_ties():
    assert friedman_test([[1, 2]] * 9) == pytest.approx(stats.chi2.sf(9, 1))
    assert friedman_test([[1, 1, 1], [2, 2, 2]]) == friedman_test([[1], [2]]) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rank_sum([], [1]), "one score for each run"),
        (lambda: rank_sum([1], [math.nan]), "b holds NaN"),
        (lambda: rank_sum(["good"], [1]), "array of numbers"),
        (lambda: rank_sum([1], [2], maximize="max"), "True or False"),
        (lambda: friedman_ranks([1, 2]), "a row for each problem"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(AskTellError, match=message):
        call()
