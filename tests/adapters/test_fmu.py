"""The example's FMU, built from its source, against the closed form of a damped oscillator."""

import math
import pickle
import shutil
import subprocess
import sys
import tempfile

import pytest

import asktell as at
from asktell import adapters
from tests.support.cli import asktell
from tests.support.needs import ROOT, program

MASS, SPRING, DAMPER, LOAD = 50, 5000, 300, 100
DESIGN = {"stiffness": SPRING, "damping": DAMPER}
VARIABLES = {"stiffness": at.Real(1000, 20000), "damping": at.Real(20, 1000)}


def travel(stiffness, damping):
    ratio = damping / (2 * math.sqrt(stiffness * MASS))
    return LOAD / stiffness * (1 + math.exp(-math.pi * ratio / math.sqrt(1 - ratio**2)))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    program("cc", "gcc libc6-dev")
    folder = shutil.copytree(ROOT / "examples" / "fmu", tmp_path_factory.mktemp("fmu") / "example")
    subprocess.run([sys.executable, folder / "build.py"], check=True)
    return folder


@pytest.fixture
def mount(example):
    def mount(output=None, variables_of=VARIABLES, constraints=None, **options):
        defaults = {
            "model": example / "mount.fmu",
            "variables": {"stiffness": "spring.c", "damping": "damper.d"},
            "parameters": {"body": {"m": MASS}},
            "outputs": {"y": output or {"variable": "body.s", "take": "max"}},
            "stop_time": 5,
            "output_interval": 0.002,
        }
        return adapters.load("fmu", problem=at.Problem(variables_of, {"y": "min"}, constraints), **defaults | options)

    return mount


@pytest.mark.parametrize("kind", ["co-simulation", "model-exchange"])
@pytest.mark.parametrize(
    ("output", "value"),
    [
        (None, travel(SPRING, DAMPER)),
        ("body.s", LOAD / SPRING),
        ({"variable": "floor.f", "take": "mean"}, LOAD),  # the momentum is 0 at both ends
        ({"variable": "body.v", "take": "integral"}, LOAD / SPRING),
        ({"variable": "body.v", "take": "rms"}, math.sqrt(LOAD**2 / (2 * SPRING) / DAMPER / 5)),  # the energy lost
        ({"variable": "body.s", "take": "min", "after": 4}, LOAD / SPRING),
    ],
)
def test_outputs_agree_with_the_closed_form(mount, kind, output, value):
    with mount(output, kind=kind, tolerance=1e-8) as simulator:
        assert simulator(DESIGN).F[0] == pytest.approx(value, rel=1e-4)


def test_the_example_runs_on_workers_and_agrees_with_the_closed_form(example, tmp_path):
    asktell(f"run {example / 'mount.toml'} --db {tmp_path / 'a.db'} --budget 8 --workers 2")
    with at.Study.load(tmp_path / "a.db") as study:
        results = study.results()
    assert len(results) == 8
    swinging = results[results.X[:, 1] ** 2 < 0.8 * 4 * results.X[:, 0] * MASS]
    assert len(swinging) > 4
    assert swinging.F[:, 0].tolist() == pytest.approx([travel(**params) for params in swinging.params], rel=1e-3)


@pytest.mark.parametrize("kind", ["co-simulation", "model-exchange"])
def test_a_table_drives_an_input(mount, tmp_path, kind):
    (tmp_path / "load.csv").write_text("Time (s);load [N]\n0;0\n0,5;0\n1;250,5\n5;250,5\n")
    simulator = mount("body.s", inputs=tmp_path / "load.csv", kind=kind, tolerance=1e-8)
    assert simulator(DESIGN).F[0] == pytest.approx(250.5 / SPRING, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,lode\n0,1\n5,1", "the column 'lode'"),
        ("time,load\n0,1\n4,1", "from time 0 to 4"),
        ("time,load\n0,1\n6,1\n5,1", "must not fall"),
        ("time,load\n0,1\n5,", "row 3: A cell is empty"),
    ],
)
def test_a_faulty_table_of_inputs_is_refused(mount, tmp_path, text, message):
    (tmp_path / "load.csv").write_text(text)
    with pytest.raises(at.AskTellError, match=message):
        mount(inputs=tmp_path / "load.csv")


def test_a_boolean_is_a_check(mount):
    for take, passed in (("last", True), ("always", False)):
        outputs = {"y": "body.s", "ok": {"variable": "clear", "take": take}}
        simulator = mount(constraints={"ok": at.PassFail()}, outputs=outputs, parameters={"body.m": MASS, "gap": 0.05})
        assert [passed] == simulator(DESIGN).G


@pytest.mark.parametrize("kind", ["co-simulation", "model-exchange"])
def test_a_run_that_stops_early_is_no_result_unless_that_is_asked_for(mount, kind):
    options = {"parameters": {"body.m": MASS, "gap": 0.01}, "kind": kind}
    with pytest.raises(at.AskTellError, match=r"stopped at time 0\.11\d*, before 5"):
        mount(**options)(DESIGN)
    assert mount(**options, on_early_stop="infeasible")(DESIGN).feasible is False
    assert mount("time", **options, on_early_stop="result")(DESIGN).F[0] == pytest.approx(0.117, abs=0.003)


def test_an_error_in_the_model_carries_its_message(mount):
    with pytest.raises(at.AskTellError, match="The body has no mass"):
        mount(parameters={"body.m": 0})(DESIGN)
    outcome = mount(parameters={"body.m": 0}, on_error="infeasible")(DESIGN)
    assert outcome.feasible is False
    assert "The body has no mass" in outcome.note


def test_a_copy_works_after_use_and_nothing_is_left_behind(mount, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with mount() as simulator:
        outcome = simulator(DESIGN)
        copy = pickle.loads(pickle.dumps(simulator))
    with copy:
        assert copy(DESIGN) == outcome
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": {"stiffness": "spring.k", "damping": "damper.d"}}, "Did you mean 'spring.c'"),
        ({"variables": {"stiffness": "floor.f", "damping": "damper.d"}}, "computes it"),
        ({"variables_of": VARIABLES | {"damping": at.Real(-1, 1)}}, "has the min 0"),
        ({"variables_of": VARIABLES | {"damping": at.Choice(["soft"])}}, "cannot be 'soft'"),
        ({"parameters": {"spring.c": 1}}, "set twice"),
        ({"output": "clear"}, "pass/fail"),
        ({"output": {"variable": "body.s", "after": 9}}, "stops at 5"),
        ({"stop_time": 0}, "must be after"),
        ({"model": "absent.fmu"}, "There is no model"),
        ({"model": __file__}, "not an FMU"),
    ],
)
def test_a_study_that_does_not_fit_the_model_is_refused_before_any_run(mount, options, message):
    with pytest.raises(at.AskTellError, match=message):
        mount(**options)


def test_a_missing_extra_gives_the_line_that_installs_it(mount, monkeypatch):
    monkeypatch.setitem(sys.modules, "fmpy", None)
    with pytest.raises(at.AskTellError, match='pip install "fmpy>='):
        mount()
