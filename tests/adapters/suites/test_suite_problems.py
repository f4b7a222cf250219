import pickle

import numpy as np
import pytest
from pymoo.problems import get_problem

from asktell import AskTellError, PassFail, adapters
from asktell.adapters.suites._catalogue import CATALOGUE


def designs(simulator, count, seed=0):
    """Random designs, after the two corners of the box."""
    U = np.random.default_rng(seed).random((count, len(simulator.problem.variables)))
    U[0], U[1] = 0, 1
    return simulator.problem._designs.from_unit(U)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CATALOGUE)
def test_a_result_depends_on_its_design_alone(name):
    simulator = adapters.load(name)
    problem, X = simulator.problem, designs(simulator, 37)
    X.flags.writeable = False
    F, G = simulator.evaluate(X)
    assert (F.shape, G.shape) == ((37, len(problem.objectives)), (37, len(problem.constraints)))
    assert np.isfinite(F).all() and np.isfinite(G).all()
    copy = pickle.loads(pickle.dumps(simulator))
    for x, f, g in zip(X, F, G, strict=True):
        outcome = copy(dict(zip(problem.variables, x, strict=True)))
        assert (f.tolist(), g.tolist()) == (outcome.F, outcome.G)
    assert [len(part) for part in simulator.evaluate(X[:0])] == [0, 0]


@pytest.mark.parametrize("number", range(1, 10))
@pytest.mark.parametrize(("m", "k", "n"), [(2, 4, 10), (3, 10, 30), (8, 14, 20)])
def test_das_cmaop_has_the_objectives_of_wfg_at_other_sizes(number, m, k, n):
    simulator = adapters.load(f"DAS-CMaOP{number}", m=m, k=k, n=n)
    X = designs(simulator, 22)[2:]
    assert simulator.evaluate(X)[0] == pytest.approx(get_problem(f"wfg{number}", n_var=n, n_obj=m, k=k).evaluate(X))


@pytest.mark.parametrize("m", [2, 4, 8, 15])
@pytest.mark.parametrize("name", ["C1-DTLZ3", "C2-DTLZ2", "C3-DTLZ4", "DC3-DTLZ1", "MW4", "MW8", "MW14"])
def test_other_numbers_of_objectives_agree_with_pymoo(name, m):
    simulator = adapters.load(name, m=m)
    X = designs(simulator, 20)
    F, G = get_problem(name.replace("-", ""), n_var=X.shape[1], n_obj=m).evaluate(X)
    assert np.hstack(simulator.evaluate(X)) == pytest.approx(np.hstack([F, G]), rel=1e-9, abs=1e-7)


def test_das_cmop_at_the_hardest_triplet_agrees_with_pymoo():
    simulator = adapters.load("DAS-CMOP7", triplet=np.ones(3))
    X = designs(simulator, 20)
    assert simulator.evaluate(X)[1] == pytest.approx(get_problem("dascmop7", (1.0, 1.0, 1.0)).evaluate(X)[1])


def dtlz1_design(first, distance):
    """A design of three objectives at this distance, which must be small or the square of a whole number."""
    z = np.sqrt(distance) / 10 if distance >= 1 else np.sqrt(distance / (100 + 50 * (20 * np.pi) ** 2))
    return [first, 0.5, 0.5 + z, 0.5, 0.5, 0.5, 0.5]


FAR = [0.2, 0.5, 0.45, 0.5, 0.5, 0.5, 0.5]  # the objectives sum to 100.6
BAND = [0.2, 0.5, 0.9, 0.9, 0.8, 0.5, 0.5]  # and here to 21


@pytest.mark.parametrize(
    ("name", "x", "checks"),
    [
        ("UC1-C1-DTLZ1", dtlz1_design(0.1, 0.1), [True]),
        ("UC1-C1-DTLZ1", dtlz1_design(0.9, 0.1), [False]),
        ("UC1-C2-DTLZ1", dtlz1_design(0.9, 0.19), [True]),
        ("UC1-C2-DTLZ1", dtlz1_design(0.9, 0.21), [False]),
        ("UC1-C3-DTLZ1", dtlz1_design(1 / 3, 1), [False, True]),
        ("UC1-C3-DTLZ1", dtlz1_design(0.36, 0), [True, False]),
        ("UC1-C2-DTLZ3", dtlz1_design(0.5, 0.09) + [0.5] * 5, [True]),
        ("UC1-C2-DTLZ3", dtlz1_design(0.5, 0.11) + [0.5] * 5, [False]),
        ("UC1-C3-DTLZ2", [0.06, 0] + [0.5] * 10, [True]),
        ("UC1-C3-DTLZ3", [0.07, 0] + [0.5] * 10, [False]),
        ("UC1-C3-DTLZ1", FAR, [False, False]),
        ("UC2-C3-DTLZ1", FAR, [True, True]),
        ("UC2-C1-DTLZ1", FAR, [True]),
        ("UC2-C2-DTLZ1", BAND, [False]),
        ("decoy-bands", BAND, [True]),
        ("decoy-bands", dtlz1_design(0.5, 16), [False]),
        ("decoy-bands", dtlz1_design(0.5, 0), [True]),
        ("false-front", dtlz1_design(0.5, 0.24), [False]),
        ("false-front", FAR, [True]),
        ("false-front-strip", dtlz1_design(0.5, 0.24), [False]),
        ("false-front-strip", dtlz1_design(0.5, 0.26), [True]),
        ("false-front-strip", dtlz1_design(0.5, 1), [False]),
    ],
)
def test_pass_fail_checks(name, x, checks):
    assert adapters.load(name, copies=0).evaluate([x])[1].tolist() == [checks]


def test_noise_hides_half_of_the_failures_but_never_feasibility():
    simulator = adapters.load("UC1-C3-DTLZ1")
    assert list(simulator.problem.constraints.values()) == [PassFail()] * 12
    X = designs(simulator, 4000)
    X[::2, 2:] = 0.5
    G = simulator.evaluate(X)[1]
    checks, copies = G[:, :2], G[:, 2:].reshape(-1, 5, 2).transpose(0, 2, 1)
    assert G.dtype == bool and checks.all(axis=1).any()
    assert copies[checks].all()
    assert copies[~checks].mean(axis=0) == pytest.approx(0.5, abs=0.03)
    assert np.corrcoef(G[~checks.any(axis=1), 2:].T) == pytest.approx(np.eye(10), abs=0.1)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("LIR-CMOP1", {"m": 3}, "always has 2 objectives"),
        ("LIR-CMOP13", {"n": 2}, "n of LIR-CMOP13 must be between 5 and"),
        ("MW1", {"n": 15.5}, "whole number"),
        ("MW4", {"m": 1}, "between 2 and 50"),
        ("MW4", {"m": 5, "n": 5}, "between 6 and"),
        ("MW4", {"r": 1}, "no option 'r'"),
        ("MW4", {"number": 2}, "no option 'number'"),
        ("C1-DTLZ3", {"r": 3}, "above 4"),
        ("C2-DTLZ2", {"r": "wide"}, "must be a number"),
        ("C2-DTLZ2", {"m": True}, "whole number"),
        ("DAS-CMOP1", {"triplet": 5}, "three numbers from 0 to 1"),
        ("DAS-CMOP1", {"triplet": [0, 2, 0]}, "three numbers from 0 to 1"),
        ("DAS-CMOP1", {"triplet": [0, float("nan"), 0]}, "three numbers from 0 to 1"),
        ("DAS-CMaOP1", {"m": 15, "k": 10}, "k of DAS-CMaOP1 with 15 objectives must be between 14"),
        ("DAS-CMaOP2", {"n": 31}, "must be even"),
        ("UC1-C2-DTLZ1", {"copies": -1}, "between 0 and 30"),
    ],
)
def test_bad_options_are_explained(name, options, message):
    with pytest.raises(AskTellError, match=message):
        adapters.load(name, **options)
