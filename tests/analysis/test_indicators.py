import doctest
import math
import subprocess
import sys

import numpy as np
import pytest

from asktell import AskTellError, analysis
from asktell.analysis import _indicators, _statistics, hypervolume, igd, igd_plus


def on_sphere(count, m, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("module", [analysis, _indicators, _statistics])
def test_the_examples_in_the_docstrings_hold(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_importing_is_light():
    code = (
        "import sys, asktell.analysis; print({'scipy', 'matplotlib', 'plotly', 'numba', 'moocore'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("m", [1, 2, 3, 10])
def test_igd_follows_its_definition(m):
    rng = np.random.default_rng(m)
    F, front = rng.random((20, m)) + 0.3, rng.random((50, m))
    differences = F[None] - front[:, None]
    assert igd(F, front) == pytest.approx(np.linalg.norm(differences, axis=2).min(axis=1).mean())
    assert igd_plus(F, front) == pytest.approx(np.linalg.norm(differences.clip(0), axis=2).min(axis=1).mean())


def test_hypervolume_of_boxes():
    assert hypervolume([[1, 3], [2, 2], [3, 3], [0, 4], [-9, 5]], [4, 4]) == 5
    assert hypervolume([[0, 0, 1], [1, 1, 0]], 2) == 5
    assert hypervolume([[3], [1]], [4]) == hypervolume([[3], [1]], [4], exact=False) == 3


def test_maximised_objectives_mirror_minimised_ones():
    F, front, signs = on_sphere(30, 3) + 0.1, on_sphere(99, 3, seed=1), np.array([1, -1, -1])
    assert igd_plus(F * signs, front * signs, maximize=signs < 0) == igd_plus(F, front)
    assert hypervolume(F * signs, 1.2 * signs, maximize=[False, True, True]) == hypervolume(F, 1.2)
    assert hypervolume(-F, -1.2, maximize=True) == hypervolume(F, 1.2)


@pytest.mark.parametrize("nothing", [[], np.empty((0, 2)), [[math.nan, 0]], [[-math.inf, 0]]])
def test_nothing_found_scores_worst(nothing):
    assert igd(nothing, [[0, 1]]) == igd_plus(nothing, [[0, 1]]) == math.inf
    assert hypervolume(nothing, [1, 1]) == hypervolume(nothing, 1) == 0


def test_the_estimate_is_close_and_repeatable_in_any_units():
    units = 10.0 ** np.arange(-3, 4)
    F = on_sphere(40, 7) * units
    estimate = hypervolume(F, 1.1 * units, exact=False)
    assert estimate == hypervolume(F, 1.1 * units, exact=False) != hypervolume(F, 1.1 * units)
    assert estimate == pytest.approx(hypervolume(F, 1.1 * units, exact=True), rel=0.005)


def test_many_objectives_get_the_estimate():
    F = on_sphere(135, 15)
    assert hypervolume(F[:10], 1.1) < hypervolume(F, 1.1) == hypervolume(F, 1.1, exact=False) < 1.1**15


def test_inputs_are_left_unchanged():
    F, front, reference = on_sphere(9, 2), on_sphere(9, 2, seed=1), np.zeros(2)
    for array in (F, front, reference):
        array.flags.writeable = False
    assert min(igd(F, front), igd_plus(F, front, maximize=True), hypervolume(F, reference, maximize=True)) > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: igd([[1, 2, 3]], [[1, 2]]), r"shape \(1, 3\).*2 objectives"),
        (lambda: igd([1, 2], [[1, 2]]), "one row"),
        (lambda: igd([[1, 2]], []), "no finite point"),
        (lambda: igd([[1, 2], [1]], [[1, 2]]), "array of numbers"),
        (lambda: igd_plus([[1, 2]], [[1, 2]], maximize=["min", "max"]), "maximize must be"),
        (lambda: hypervolume([[1, 2]], [3, 3], maximize=[True]), "each of 2 objectives"),
        (lambda: hypervolume([[1, 2]], [3, 3, 3]), "3 objectives"),
        (lambda: hypervolume([[1, 2]], [3, math.inf]), "finite number"),
        (lambda: hypervolume([[1, 2]], None), "finite number"),
        (lambda: hypervolume([[1, 2]], 3, exact="yes"), "True or False"),
        (lambda: hypervolume(np.zeros((1, 32)), 1), "Use igd_plus"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(AskTellError, match=message):
        call()
