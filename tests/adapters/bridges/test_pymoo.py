import pickle

import numpy as np
import pytest
from pymoo.core import variable
from pymoo.core.individual import calc_cv
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.problems import get_problem

import asktell as at
from asktell.adapters.bridges import from_pymoo


class Mixed(ElementwiseProblem):
    def __init__(self):
        variables = {
            "on": variable.Binary(),
            "mode": variable.Choice(options=["add", "007"]),
            "shape": variable.Choice(options=[(1, 2), (3, 4)]),
            "count": variable.Integer(bounds=(0, 3)),
            "size": variable.Real(bounds=(0, 5)),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1, n_eq_constr=1)

    def _evaluate(self, x, out):
        assert [type(value) for value in x.values()] == [bool, str, tuple, int, float]
        out["F"] = [x["size"] + x["on"] + (x["mode"] == "add"), x["shape"][1] - x["size"]]
        out["G"] = [1 - x["size"]]
        out["H"] = [x["count"] - 2]


class Counting(Problem):
    def _evaluate(self, X, out):
        assert X.dtype == self.vtype
        out["F"] = X.sum(axis=1)
        X[:] = 0


@pytest.mark.parametrize("name", ["bnh", "zdt1", "welded_beam", "g3", "g5", "sphere", "c2dtlz2"])
def test_values_and_feasibility_are_pymoos(name):
    source = get_problem(name)
    X = np.random.default_rng(0).uniform(source.xl, source.xu, (30, source.n_var))
    if name.startswith("g"):  # with equalities, which random points never meet
        X[0] = source.pareto_set()[0]
    expected = source.evaluate(X, return_as_dictionary=True)
    simulator = pickle.loads(pickle.dumps(from_pymoo(source)))
    study = at.Study(simulator.problem, budget=1)
    study.tell(X, *simulator.evaluate(X))
    assert np.array_equal(study.results().F, expected["F"])
    rows = [{key: expected[key][row] for key in expected.keys() - {"F"}} for row in range(len(X))]
    assert study.results().feasible.tolist() == [calc_cv(**row) <= 0 for row in rows]


def test_mixed_variables_and_an_equality():
    simulator = from_pymoo(Mixed())
    assert not simulator.vectorized
    assert simulator({"on": True, "mode": "007", "shape": 1, "count": 3, "size": 0.5}) == at.Outcome(
        [1.5, 3.5], [0.5, 1]
    )
    study = at.Study(simulator.problem, budget=600, algorithm="nsga2", seed=1, options={"population": 20})
    study.optimize(simulator)
    front = study.front()
    assert len(front) > 10 and all(params["count"] == 2 and params["size"] >= 1 for params in front.params)
    assert np.median(front.F.sum(axis=1)) == pytest.approx(2)


@pytest.mark.parametrize(("vtype", "declared"), [(int, at.Integer(0, 1)), (bool, at.Choice([False, True]))])
def test_whole_and_binary_variables_arrive_with_their_type(vtype, declared):
    simulator = from_pymoo(Counting(n_var=3, xl=0, xu=1, vtype=vtype))
    assert simulator.problem.variables["x2"] == declared
    assert simulator.evaluate([[1, 0, 1]])[0].tolist() == [[2]]


@pytest.mark.parametrize(
    ("source", "message"),
    [("bnh", "an instance"), (Mixed, "an instance"), (Counting(n_var=2), "finite"), (Counting(), "n_var"),
     (Counting(n_var=2, xl=0, xu=np.inf), "finite")],
)  # fmt: skip
def test_what_cannot_be_searched_is_refused(source, message):
    with pytest.raises(at.AskTellError, match=message):
        from_pymoo(source)
