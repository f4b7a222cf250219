import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import cdist

from asktell.operators._thinning import thin


@given(arrays(float, st.tuples(st.integers(2, 12), st.integers(1, 3)), elements=st.integers(0, 10**6), unique=True))
def test_thinning_drops_the_worse_of_the_closest_pair(points):
    points = points + np.random.default_rng(0).random(points.shape)  # no two distances tie
    loss, left = np.arange(len(points), dtype=float), list(range(len(points)))
    while len(left) > len(points) // 2:
        gaps = cdist(points[left], points[left]) + np.diag(np.full(len(left), np.inf))
        left.pop(max(np.unravel_index(gaps.argmin(), gaps.shape)))
    assert thin(points, loss, len(points) // 2).tolist() == left
