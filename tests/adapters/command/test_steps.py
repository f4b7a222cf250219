"""Several steps and templates, the trial's id, and files to keep."""

import os
from pathlib import Path

import pytest

import asktell as at

DESIGN = {"x": 2.5}


def python(code, *arguments):
    return ["{python}", "-Sc", "import sys; " + code, *arguments]


def test_steps_pass_files_on_and_templates_land_in_folders(script, tmp_path):
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "scale").write_text("10")
    (tmp_path / "a.tpl").write_text("{x}")
    (tmp_path / "b.tpl").write_text("{trial:03d}")
    steps = [
        {"command": python("print(float(input()) * int(open('case/scale').read()))"), "stdin": "a", "stdout": "mesh"},
        python("print('f =', open(sys.argv[1]).read())", "mesh"),
        python("print('note =', open('case/system/id').read())"),
    ]
    simulator = script("", command=steps, files=["case"], template={"a": "a.tpl", "case/system/id": "b.tpl"})
    assert simulator(DESIGN, trial=7) == at.Outcome([25], [], note="007")
    with pytest.raises(at.AskTellError, match=r"trial=trial\.id"):
        simulator(DESIGN)


def test_a_step_that_goes_wrong_ends_the_trial(script, tmp_path):
    steps = [python("print('f=1')"), python("sys.exit(3)"), python("open(sys.argv[1], 'w')", "{base}/ran")]
    with pytest.raises(at.AskTellError, match=r"\(step 2\) exited with code 3"):
        script("", command=steps)(DESIGN)
    assert script("", command=steps, infeasible_if={"exit_code": [3]})(DESIGN).feasible is False
    with pytest.raises(at.AskTellError, match="no-such-solver"):
        script("", command=[steps[2], ["no-such-solver"]])(DESIGN)
    assert not (tmp_path / "ran").exists()


def test_trials_do_not_pass_their_meshes_through_one_file_beside_the_study(script, tmp_path):
    (tmp_path / "mesh").write_text("left over")
    os.utime(tmp_path / "mesh", (0, 0))
    steps = [python("open(sys.argv[1], 'w').write('f=1')", "mesh"), python("print(open(sys.argv[1]).read())", "mesh")]
    with pytest.raises(at.AskTellError, match="all trials share it"):
        script("", command=steps)(DESIGN)


@pytest.mark.skipif(os.name != "posix", reason="uses a shell script")
def test_a_filled_script_can_be_run(script, tmp_path):
    (tmp_path / "job.sh.template").write_text("#!/bin/sh\necho f={x}\n")
    assert script("", command=["{folder}/job.sh"], template=["job.sh.template"])(DESIGN).F == [2.5]


@pytest.mark.parametrize("workers", [1, 2])
def test_optimize_gives_each_trial_its_id(script, workers):
    simulator = script("print('f =', sys.argv[1])", "{trial}")
    study = at.Study(simulator.problem, budget=4, algorithm="random")
    study.optimize(simulator, workers=workers)
    assert study.results().F[:, 0].tolist() == [0, 1, 2, 3]


def test_a_variable_called_trial_keeps_its_placeholder(script):
    problem = at.Problem({"trial": at.Real(0, 9)}, {"f": "min"})
    assert script("print('f =', sys.argv[1])", "{trial}", problem=problem)({"trial": 2.5}).F == [2.5]


def test_only_the_files_to_keep_stay_and_the_note_names_their_folder(script, tmp_path):
    code = "os.makedirs('post/0'); [open(name, 'w') for name in ('a.frd', 'a.tmp', 'post/0/p', 'post/q')]; print('f=1')"
    outcome = script(code, keep_files=["*.frd", "post/0"], folder=None)(DESIGN, trial=4)
    folder = Path(outcome.note.removeprefix("folder: "))
    assert folder.parent == tmp_path / "trials"
    assert "-trial-4-" in folder.name
    assert {path.relative_to(folder).as_posix() for path in folder.rglob("*")} == {
        "a.frd",
        "post",
        "post/0",
        "post/0/p",
    }


@pytest.mark.parametrize(("program", "package"), [("ccx", "calculix-ccx"), ("ngspice", "ngspice")])
def test_a_missing_solver_gives_the_line_that_installs_it(script, monkeypatch, tmp_path, program, package):
    monkeypatch.setenv("PATH", str(tmp_path))
    advice = "add its folder to the PATH" if os.name == "nt" else f"sudo apt-get install {package}`"
    with pytest.raises(at.AskTellError, match=advice):
        script("", command=[program])(DESIGN)
    with pytest.raises(at.AskTellError, match=advice):
        script("sys.exit(127)", program)(DESIGN)


def test_a_variable_that_does_not_apply_is_null_in_json_and_its_lowest_value_elsewhere(script):
    variables = {"fan": at.Choice(["none", "axial"]), "rpm": at.Real(500, 3000, when="fan == 'axial'")}
    code = "print('f =', sys.argv[1]); print('note =', json.load(open('input.json'))['rpm'])"
    simulator = script(code, "{rpm:.1f}", problem=at.Problem(variables, {"f": "min"}))
    assert simulator({"fan": "none", "rpm": None}) == at.Outcome([500], [], note="None")
