"""Tests on the scores of repeated runs. They use ranks alone, so a run that found nothing may score infinity."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.analysis import _inputs


class RankSum(NamedTuple):
    p_value: float
    """Two-sided: the chance of a difference this clear if both samples came from one distribution."""
    better: float
    """The share of pairs in which the first sample's score is the better one, with ties counting half."""


def rank_sum(a: ArrayLike, b: ArrayLike, *, maximize: bool = False) -> RankSum:
    """Wilcoxon's rank-sum test (the Mann-Whitney U test) on two independent samples of scores.

    >>> test = rank_sum([1, 2, 3, 4], [5, 6, 7, 8])
    >>> round(test.p_value, 4), test.better
    (0.0286, 1.0)
    """
    from scipy import stats

    first, second = _losses(a, "a", 1, maximize), _losses(b, "b", 1, maximize)
    ranks = stats.rankdata(np.concatenate([first, second]))
    if (ranks == ranks[0]).all():
        return RankSum(1.0, 0.5)
    test = stats.mannwhitneyu(ranks[len(first) :], ranks[: len(first)], alternative="two-sided")
    return RankSum(float(test.pvalue), float(test.statistic) / (len(first) * len(second)))


def friedman_ranks(scores: ArrayLike, *, maximize: bool = False) -> Floats:
    """Each algorithm's mean rank, 1 being best, from a row for each problem and a column for each algorithm.

    >>> friedman_ranks([[0.1, 0.3, 0.2], [5, 7, 7]]).tolist()
    [1.0, 2.75, 2.25]
    """
    means: Floats = _ranks(scores, maximize).mean(axis=0)
    return means


def friedman_test(scores: ArrayLike) -> float:
    """The p-value of Friedman's test that all algorithms (columns) do equally well over the problems (rows).

    It is the chi-squared approximation, corrected for ties, which is rough with fewer than about ten problems.
    """
    from scipy import stats

    # scipy's own function refuses two algorithms.
    ranks = _ranks(scores, False)
    centred = ranks - ranks.mean()
    if not centred.any():
        return 1.0
    freedom = ranks.shape[1] - 1
    return float(stats.chi2.sf(freedom * np.square(centred.sum(axis=0)).sum() / np.square(centred).sum(), freedom))


def _ranks(scores: ArrayLike, maximize: bool) -> Floats:
    from scipy import stats

    ranks: Floats = stats.rankdata(_losses(scores, "scores", 2, maximize), axis=1)
    return ranks


def _losses(values: Any, what: str, dimensions: int, maximize: bool) -> Floats:
    scores = _inputs.numbers(values, what)
    if scores.ndim != dimensions or scores.size == 0:
        layout = (
            "one score for each run" if dimensions == 1 else "a row for each problem and a column for each algorithm"
        )
        raise AskTellError(f"{what} has the shape {scores.shape}. Give {layout}.")
    if np.isnan(scores).any():
        raise AskTellError(f"{what} holds NaN, which has no rank. Give a failed run the worst score, such as infinity.")
    return -scores if _checks.flag(maximize, "maximize") else scores
