import pytest

import asktell as at
from asktell.adapters import Simulator
from tests.support.cli import asktell
from tests.support.water import VILLAGE


class Plate(Simulator):
    problem = at.Problem({"thickness": at.Real(1, 9)}, {"mass": "min"})

    def __init__(self, today=4.5, stops=False):
        self.today, self.stops = today, stops

    def baseline(self):
        return {"thickness": self.today}

    def __call__(self, params):
        if self.stops:
            raise KeyboardInterrupt
        return at.Outcome([2 * params["thickness"]])


def new_study(path=None):
    return at.Study(Plate.problem, path, budget=5, algorithm="random", seed=1)


def thicknesses(study):
    return study.results().X[:, 0].tolist()


def test_a_new_run_evaluates_the_baseline_once_and_marks_it(tmp_path):
    with new_study(tmp_path / "plate.db") as study, pytest.raises(KeyboardInterrupt):
        study.optimize(Plate(stops=True))
    with new_study(tmp_path / "plate.db") as study:
        study.optimize(Plate())
        assert (study.marks(), thicknesses(study)[0], len(thicknesses(study))) == ({"baseline": 0}, 4.5, 5)
        study.mark(3, "baseline")
        study.extend(8)
        study.optimize(Plate())
        assert (study.marks(), thicknesses(study).count(4.5)) == ({"baseline": 3}, 1)


@pytest.mark.parametrize("is_told", [False, True])
def test_a_baseline_that_is_already_told_or_queued_is_not_repeated(is_told):
    study = new_study()
    if is_told:
        study.tell([[2.0], [4.5]], [[4.0], [9.0]])
    else:
        study.enqueue([[2.0], [4.5]])
    study.optimize(Plate())
    assert (study.marks(), thicknesses(study).count(4.5)) == ({"baseline": 1}, 1)


def test_a_study_under_way_goes_on_as_it_was():
    study = new_study()
    study.tell(study.ask(), [1.0])
    study.optimize(Plate())
    assert (study.marks(), thicknesses(study).count(4.5)) == ({}, 0)


def test_a_baseline_outside_the_problem_is_named_and_stops_nothing(caplog):
    study = new_study()
    study.optimize(Plate(today=12))
    assert (study.marks(), study.status().told) == ({}, 5)
    assert "baseline is left out" in caplog.text


@pytest.mark.parametrize("other", [3.5, lambda: 3.5, lambda load: load])
def test_a_simulator_may_use_the_name_for_something_else(other):
    plate, study = Plate(), new_study()
    plate.baseline = other
    study.optimize(plate)
    assert (study.marks(), study.status().told) == ({}, 5)


def test_todays_network_is_the_baseline_of_an_upgrade(tmp_path):
    db = (tmp_path / "upgrade.db").as_posix()
    asktell(f"run '{VILLAGE / 'upgrade.toml'}' --db '{db}' --budget 20 -q")
    with at.Study.load(db) as study:
        assert study.marks() == {"baseline": 0}
        today = study.results()[:1]
        assert (set(today.params[0].values()), today.F[0, 0], today.feasible[0]) == ({"keep"}, 0, False)
        assert "with a fire at 'Farm'" in today.notes[0]
        assert study.status().feasible
