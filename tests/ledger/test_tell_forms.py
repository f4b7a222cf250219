"""Results that come in containers with names of their own."""

import pickle
import subprocess
import sys
from collections import namedtuple

import numpy as np
import pandas as pd
import pytest

import asktell as at

BEAM = at.Problem(
    variables={"height": at.Real(10, 80), "alloy": at.Choice(["6061", "7075"])},
    objectives={"mass": "min", "stiffness": "max"},
    constraints={"stress": at.AtMost(16), "stable": at.PassFail()},
)
MET = {"stress": 3.0, "stable": True}
ROW = {"height": 20.0, "alloy": "7075", "mass": 1.0, "stiffness": 2.0, **MET}


@pytest.fixture
def study():
    return at.Study(BEAM, budget=20, algorithm="nsga2", seed=1)


def test_named_tuples_are_read_by_name(study):
    design = namedtuple("Design", "alloy height")("7075", 20.0)
    study.tell(design, namedtuple("F", "stiffness mass")(2, 1), namedtuple("G", "stable stress")(True, 3))
    results = study.results()
    assert (results.params, results.F.tolist()) == ([{"height": 20.0, "alloy": "7075"}], [[1, 2]])
    assert results.G.tolist() == [[3.0, True]]


def test_an_outcome_stands_for_the_other_arguments(study):
    first, *others = study.ask(3)
    study.tell(first, at.Outcome([1, 2], MET, actual={"height": 33}, note="as built"))
    study.tell(others, [at.Outcome([3, 4], MET), at.Outcome(feasible=False, note="cracked")])
    results = study.results()
    assert results.feasible.tolist() == [True, True, False]
    assert results.notes == ["as built", None, "cracked"]
    assert results.params[0] == first.params | {"height": 33}


def test_one_dict_may_hold_objectives_and_constraints(study):
    study.tell(study.ask(), {"stable": True, "stress": 17, "stiffness": 2, "mass": 1})
    results = study.results()
    assert (results.F.tolist(), results.G.tolist(), results.feasible.tolist()) == ([[1, 2]], [[17, True]], [False])
    with pytest.raises(at.AskTellError, match="Did you mean 'mass'"):
        study.tell(study.ask(), {"mas": 1, "stiffness": 2, **MET})


@pytest.mark.parametrize("table", [list, pd.DataFrame, lambda rows: pd.DataFrame(rows).to_dict("list")])
def test_a_batch_takes_a_table_of_all_outputs(study, table):
    rows = [{"mass": 1, "stiffness": 2, **MET, "feasible": verdict} for verdict in (True, False)]
    study.tell(study.ask(2), table(rows))
    study.tell(study.ask(), {"feasible": False})
    assert study.results().feasible.tolist() == [True, False, False]
    assert study.results().G[:2].tolist() == [[3, True]] * 2


@pytest.mark.parametrize("name", [lambda trial: trial.id, lambda trial: trial.params])
def test_actual_needs_only_the_values_that_differ(study, name):
    trial = study.ask()
    for _ in range(2):
        assert study.tell(name(trial), [1, 2], MET, actual={"height": 33}) == trial.id
    assert study.results().params == [trial.params | {"height": 33}]


def test_one_verdict_serves_a_whole_batch(study):
    study.tell(study.ask(3), None, False)
    assert study.results().feasible.tolist() == [False] * 3


@pytest.mark.parametrize(("name", "typed"), [("stress", "Stress"), ("stress", "stres"), ("feasible", "Feasible ")])
def test_a_misspelt_column_is_refused(study, name, typed):
    with pytest.raises(at.AskTellError, match=f"no column '{name}', but one named '{typed}'"):
        study.tell(pd.DataFrame([ROW | {"feasible": True}]).rename(columns={name: typed}))
    assert study.status().told == 0


def test_a_frame_takes_a_verdict_beside_it(study):
    study.tell(pd.DataFrame([ROW]).drop(columns=list(MET)), feasible=True)
    assert len(study.front()) == 1


@pytest.mark.parametrize(("decimals", "warned"), [(1, True), (15, False)])
def test_rounded_designs_in_a_frame_do_not_leave_trials_open_silently(study, caplog, decimals, warned):
    batch = study.ask(2)
    study.tell(pd.DataFrame(batch.params).round(decimals).assign(id=batch.ids, mass=1, stiffness=2, **MET))
    assert ("names pending trials" in caplog.text) == warned == bool(study.pending())


@pytest.mark.parametrize(("value", "met"), [(1.1, True), (0.9, True), (1.1000001, False), (0.8999999, False)])
def test_the_ends_of_a_tolerance_are_inside_it(value, met):
    problem = at.Problem({"x": at.Real(0, 1)}, {"f": "min"}, {"gap": at.EqualTo(1, tol=0.1)})
    study = at.Study(problem, budget=5, algorithm="nsga2")
    study.tell([0.5], [1], [value])
    assert study.results().feasible.tolist() == [met]


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda study: study.tell(study.ask(), np.array([[1, 2]]), MET), "flat list"),
        (lambda study: study.tell(study.ask(), False), "feasible="),
        (lambda study: study.results()["mass"], "to_pandas"),
        (lambda study: study.ask(2)[:, 0], "use X"),
        (lambda study: study.results().to_csv(sys.stdout), "path of a file"),
        (pickle.dumps, "Study.load"),
        (lambda _: at.Study("beam.db"), "Study.load"),
        (lambda _: at.adapters.load("ibeam")([50, 30, 2, 2]), "trial.params"),
    ],
)
def test_common_slips_get_advice(study, slip, advice):
    with pytest.raises(at.AskTellError, match=advice):
        slip(study)


def test_importing_asktell_alone_reaches_its_subpackages():
    program = "import asktell as at; at.adapters.load('ibeam'); at.analysis.igd; print(at.__version__)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True)[0].isdigit()


def test_a_worker_process_imports_no_database_code():
    program = "import asktell.running._worker, asktell.adapters, sys; print('sqlalchemy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
