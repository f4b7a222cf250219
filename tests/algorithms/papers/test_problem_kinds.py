"""Every method takes any number of objectives, any population size, and every kind of variable and constraint."""

import numpy as np
import pytest

import asktell as at
from asktell import adapters
from tests.support.studies import BOX, MIXED, box, mixed, run

FORMS = ["ctaea", "moead-acdp", "pps-m2m", "cic-moead", "eadmm-nsga2", "eadmm-ibea", "eadmm-moead"]
BY_DIRECTION = ["ctaea", "moead-acdp", "pps-m2m", "cic-moead", "eadmm-moead", "nsga3"]


def _budget(algorithm, usual):
    return 5 * usual if algorithm == "pps-m2m" else usual  # it may ignore the constraints for four fifths of a run


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", BY_DIRECTION)
@pytest.mark.parametrize(("m", "population"), [(2, 5), (3, 17), (5, 23), (8, 7), (10, 37), (15, 11), (15, 40)])
def test_any_number_of_objectives_with_any_population(algorithm, m, population):
    simulator = adapters.load("C2-DTLZ2", m=m, r=0.9)
    budget, options = _budget(algorithm, 1500), {"population": population}
    study = at.Study(simulator.problem, algorithm=algorithm, budget=budget, seed=1, options=options)
    run(study, simulator.evaluate, size=population)
    returned = study.population()
    assert 1 <= len(returned) <= population
    assert returned.feasible.all()
    excess = [np.median(np.linalg.norm(F, axis=1)) - 1 for F in (study.results().F[:population], returned.F)]
    assert excess[1] < excess[0]  # the front is the unit sphere


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", FORMS)
def test_mixed_variables_with_both_kinds_of_constraint(algorithm):
    study = at.Study(MIXED, algorithm=algorithm, budget=_budget(algorithm, 1500), seed=1, options={"population": 20})
    run(study, mixed, size=20)
    returned = study.population()
    assert returned.feasible.all()
    assert returned.F[:, 0].min() < 11  # the least is 8.5, and 1 in 1,000 uniform designs is feasible and under 11
    assert returned.F[:, 1].max() > 79  # the most is 82


@pytest.mark.parametrize("algorithm", FORMS)
def test_a_narrow_region_is_found_with_nothing_but_verdicts(algorithm):
    problem = at.Problem(BOX.variables, BOX.objectives, {"near": at.PassFail()})
    study = at.Study(problem, algorithm=algorithm, budget=2400, seed=1, options={"population": 30})
    run(study, lambda X: (box(X)[0], np.abs(X[:, 1:] - 0.3).max(axis=1, keepdims=True) < 0.03), size=30)
    assert not study.results().feasible[:30].any()
    assert study.population().feasible.sum() >= 15


@pytest.mark.parametrize("algorithm", ["m2m", "pps-m2m"])
def test_too_many_subregions_are_refused_before_anything_is_stored(algorithm, tmp_path):
    with pytest.raises(at.AskTellError, match=r"at most 5 subregions.*'nsga2'"):
        at.Study(BOX, tmp_path / "a.db", algorithm=algorithm, budget=99, options={"population": 10, "subregions": 6})
    assert not list(tmp_path.iterdir())
