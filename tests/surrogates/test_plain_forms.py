"""A small study runs the models' kernels uncompiled, which must change no design."""

import os
import subprocess
import sys

import numpy as np
import pytest

import asktell as at
from asktell.operators._sparing import _Sparing
from asktell.operators._variation import sample_designs


@pytest.mark.parametrize("n_objectives", [1, 2, 5])
def test_each_plain_form_gives_the_bits_of_its_kernel(monkeypatch, n_objectives):
    compared = set()

    def both(kernel, *arguments):
        copies = [it.copy() if isinstance(it, np.ndarray) else it for it in arguments]
        with np.errstate(all="ignore"):
            plain = kernel.plain(*copies)
        compiled = kernel.compiled(*arguments)
        np.testing.assert_equal([plain, *copies], [compiled, *arguments], err_msg=kernel.__name__)
        compared.add(kernel.__name__)
        return compiled

    monkeypatch.setattr(_Sparing, "__call__", both)
    problem = at.Problem(
        {"a": at.Real(0, 1), "b": at.Real(0, 1), "c": at.Choice([0, 1, 2])},
        {f"f{k}": "min" for k in range(n_objectives)},
        {"g": at.AtMost(1.4), "fits": at.PassFail()},
    )
    study = at.Study(problem, budget=24, seed=1)
    study.optimize(lambda a, b, c: ([(a - k / 4) ** 2 + b + c / 9 for k in range(n_objectives)], [a + b, b > 0.3]))
    assert compared >= {"distances", "_add_terms", "_propagate", "_solve"}
    assert n_objectives == 1 or compared >= {"_front_reach", "_gains"}


@pytest.mark.parametrize("seed", [0, 5, 2**63 - 1])
def test_blind_draws_are_the_same_uncompiled(seed):
    arguments = seed, np.array([0, 1, 7, 10**9]), 3, np.array([0, 1, 2, 7, 0, 10**6])
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(sample_designs.plain(*arguments), sample_designs.compiled(*arguments))


BY_HAND = """
import sys, asktell as at
from asktell.operators import _sparing
_sparing._SECONDS = float(sys.argv[1])
variables = {"a": at.Real(0, 1, step=0.1), "b": at.Integer(0, 9)}
problem = at.Problem(variables, {"f": "min", "h": "max"}, {"fits": at.PassFail()}, rules=["9 * a + b >= 5"])
study = at.Study(problem, budget=20, seed=1)
while batch := study.ask(5):
    study.tell(batch, [[a + b / 9, a * b] for a, b in batch.X], [[bool(a < 0.7)] for a, _ in batch.X])
print(study.results().X.tolist(), "scipy.stats" in sys.modules)
"""


def test_a_small_study_compiles_nothing_and_gets_the_same_designs(tmp_path):
    def run(seconds, environment):
        command = [sys.executable, "-c", BY_HAND, seconds]
        return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)

    plain = run("inf", {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert (plain.stderr, list(tmp_path.rglob("*.nbi"))) == ("", [])
    assert plain.stdout.endswith("False\n")
    assert run("-1", {}).stdout == plain.stdout
