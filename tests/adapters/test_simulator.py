import pickle

import numpy as np
import pytest

import asktell as at
from asktell.adapters import Simulator, load
from asktell.adapters._simulator import PassFailSimulator

BEAM = {"height": 80, "width": 50, "web": 5, "flange": 5}


class Rig(Simulator):
    """Gives the outcome that the chosen case names."""

    OUTCOMES = {  # noqa: RUF012
        "good": at.Outcome([1, 2], [3, 5, True], note="fine"),
        "weak": at.Outcome({"gain": 2, "cost": 1}, {"strength": 1, "gap": 5, "quiet": True}),
        "loud": at.Outcome([1, 2], [3, 6, False]),
        "rejected": at.Outcome([1, 2], [3, 5, True], feasible=False),
        "burnt": at.Outcome(feasible=False),
    }
    problem = at.Problem(
        {"case": at.Choice(list(OUTCOMES))},
        {"cost": "min", "gain": "max"},
        {"strength": at.AtLeast(2), "gap": at.EqualTo(5), "quiet": at.PassFail()},
    )
    closed = 0

    def __call__(self, params):
        return self.OUTCOMES[params["case"]]

    def close(self):
        self.closed += 1


CASES = np.arange(5.0)[:, None]


def test_evaluate_calls_each_design_and_keeps_the_kinds_of_constraints():
    F, G = Rig().evaluate(CASES)
    assert F[:3].tolist() == [[1, 2]] * 3
    assert G[:3].tolist() == [[3, 5, True], [1, 5, True], [3, 6, False]]
    assert [type(value) for value in G[0]] == [float, float, bool]
    assert np.isnan(F[3:]).all()


@pytest.mark.parametrize("simulator", [Rig(), PassFailSimulator(Rig())], ids=["measured", "pass/fail"])
def test_both_ways_to_evaluate_give_tell_the_same_verdicts(simulator):
    by_matrix, by_call = (at.Study(simulator.problem, budget=5, algorithm="nsga2") for _ in range(2))
    by_matrix.tell(CASES, *simulator.evaluate(CASES))
    for case in Rig.OUTCOMES:
        outcome = simulator({"case": case})
        by_call.tell({"case": case}, outcome.F, outcome.G, feasible=outcome.feasible)
    assert by_matrix.results().feasible.tolist() == by_call.results().feasible.tolist() == [True] + [False] * 4


def test_pass_fail_applies_each_kind_of_limit():
    simulator = PassFailSimulator(Rig())
    checks = [[True, True, True], [False, True, True], [True, False, False]]
    assert set(simulator.problem.constraints.values()) == {at.PassFail()}
    assert simulator.evaluate(CASES[:3])[1].tolist() == checks
    assert [simulator({"case": case}).G for case in ("good", "weak", "loud")] == checks
    assert simulator({"case": "good"}).note == "fine"


def test_pass_fail_keeps_what_the_simulator_offers():
    rig = Rig()
    with PassFailSimulator(rig) as simulator:
        assert simulator.OUTCOMES is rig.OUTCOMES and not simulator.vectorized
        assert not hasattr(simulator, "true_front")
    assert rig.closed == 1
    beam = pickle.loads(pickle.dumps(load("ibeam", pass_fail=True)))
    assert beam.vectorized
    assert beam.evaluate([[80, 50, 5, 5], [10, 10, 0.9, 0.9]])[1].tolist() == [[True], [False]]


def test_a_vectorized_simulator_takes_params_a_vector_or_a_matrix():
    beam = load("ibeam")
    outcome = beam(dict(reversed(BEAM.items())))
    assert pytest.approx([850, 0.005903], rel=1e-3) == outcome.F
    for X in (list(BEAM.values()), np.array([list(BEAM.values())])):
        assert [part.tolist() for part in beam.evaluate(X)] == [[outcome.F], [outcome.G]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda beam: beam.evaluate([[1, 2, 3]]), r"shape \(1, 3\).*4 values"),
        (lambda beam: beam.evaluate(np.ones((2, 2, 4))), "shape"),
        (lambda beam: beam.evaluate([["tall", 2, 3, 4]]), "matrix of numbers"),
        (lambda beam: beam.evaluate([[np.nan, 2, 3, 4]]), "'height' cannot be nan"),
        (lambda beam: beam({"height": 50}), "no value for"),
        (lambda beam: beam({**BEAM, "hight": 50}), "Did you mean 'height'"),
        (lambda _: Rig().evaluate([[0.5]]), "'case' cannot be 0.5"),
    ],
)
def test_bad_designs_are_explained(call, message):
    with pytest.raises(at.AskTellError, match=message):
        call(load("ibeam"))
