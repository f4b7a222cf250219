import numpy as np
import pytest
from scipy.stats import qmc

from asktell.operators import _sobol


@pytest.mark.parametrize("d", [1, 2, 7, 300])
@pytest.mark.parametrize("has_table", [True, False])
def test_the_points_are_those_of_scipy(d, has_table, monkeypatch, tmp_path):
    if not has_table:
        monkeypatch.setattr(_sobol, "_TABLE", tmp_path / "absent")
    expected = qmc.Sobol(d, seed=np.random.default_rng(d)).random(_sobol.N_POINTS)
    for index in (0, 1, 2, 3, 20, 1000, _sobol.N_POINTS - 1):
        np.testing.assert_array_equal(_sobol.sobol_point(index, d, d), expected[index])
