"""Judge fronts and compare algorithms: plain functions on arrays, with one row for each point.

>>> from asktell import analysis
>>> analysis.hypervolume([[1, 3], [2, 2]], [4, 4])
5.0
"""

from asktell.analysis._indicators import hypervolume, igd, igd_plus
from asktell.analysis._statistics import RankSum, friedman_ranks, friedman_test, rank_sum

__all__ = ["RankSum", "friedman_ranks", "friedman_test", "hypervolume", "igd", "igd_plus", "rank_sum"]
