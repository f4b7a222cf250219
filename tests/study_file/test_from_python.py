import pytest

import asktell as at
from tests.support.cli import asktell
from tests.support.needs import ROOT


def test_python_makes_the_same_study_of_a_file_as_the_command_line(tmp_path):
    path = ROOT / "examples" / "heat_sink.toml"
    asktell(f"run {path} --budget 6 --db {tmp_path / 'command.db'}")
    file = at.load_study_file(path)
    with file.open(tmp_path / "python.db", budget=6) as ours, at.Study.load(tmp_path / "command.db") as theirs:
        ours.optimize(file.simulator, timeout=file.timeout)
        assert len(ours.results()) == 6
        assert ours.results().F.tolist() == theirs.results().F.tolist()


def test_a_file_for_work_by_hand_has_a_problem_and_no_simulator():
    file = at.load_study_file(str(ROOT / "examples" / "by_hand.toml"))
    assert "thickness" in file.problem.variables
    assert file.simulator is None


@pytest.mark.parametrize(("path", "cause"), [(None, "takes the path"), ("absent.toml", "Cannot read absent.toml")])
def test_what_is_no_study_file_is_refused(path, cause):
    with pytest.raises(at.AskTellError, match=cause):
        at.load_study_file(path)
