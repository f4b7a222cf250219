"""Designs that look good on pressure alone, and files whose units mislead."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import asktell as at
from asktell import adapters
from tests.support.cli import asktell, refused
from tests.support.water import own_wrapper

CASES = Path(__file__).with_name("cases")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def case(name, prices="prices_mm.csv", min_pressure=20, **options):
    return adapters.load("pipe-sizing", network=f"{name}.inp", prices=prices, min_pressure=min_pressure, **options)


def edited(name, old, new):
    path = Path(f"{name}.inp")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return name


def judged(simulator, *sizes):
    """The stored result of a design."""
    study = at.Study(simulator.problem, budget=1, algorithm="random")
    params = dict(zip(simulator.problem.variables, sizes, strict=True))
    study.tell(params, simulator(params))
    return study.results()


def test_a_design_that_lives_off_its_tank_is_infeasible():
    result = judged(case("tank_drains"), 50, 80, 100)
    assert not result.feasible[0]
    assert list(result.problem.constraints) == ["pressure_deficit", "tank_deficit"]
    assert result.G[0, 0] < 0 < result.G[0, 1]
    assert "tank 'T' is 3.94 m lower at hour 24:00" in result.notes[0]
    assert judged(case("tank_drains"), 200, 150, 150).feasible[0]


@pytest.mark.parametrize(
    ("options", "feasible"),
    [({"max_tank_drop": 4}, True), ({"max_tank_drop": {"T": 3.9}}, False), ({"hours": 0}, True), ({"hours": 2}, False)],
)
@pytest.mark.parametrize("pass_fail", [False, True])
def test_how_far_a_tank_may_fall_can_be_said(options, feasible, pass_fail):
    assert judged(case("tank_drains", pass_fail=pass_fail, **options), 50, 80, 100).feasible[0] == feasible


def test_a_tank_that_is_the_only_source_may_drain():
    assert judged(case("tank_junction", junctions="demand", hours=6), 150, 150).feasible[0]


def test_undelivered_demand_is_infeasible():
    asktell("run pda_short.toml -q")
    front = at.Study.load("pda_short.db").front()
    assert front.F[:, 0].min() > 186_600
    short = judged(case("pda_short", min_pressure=14), 150, 150, 100)
    assert not short.feasible[0]
    assert short.G[0, 1] == pytest.approx(30 - 26.86, abs=0.01)
    assert "junction 'C' lacks" in short.notes[0]


@pytest.mark.parametrize(
    "where", [{"min_pressure": {"A": 20}}, {"junctions": ["A"]}, {"junctions": ["A"], "pass_fail": True}]
)
def test_negative_pressure_at_a_consumer_without_a_limit_is_infeasible(where):
    simulator = case("negative_pressure", **where)
    dry = judged(simulator, 300, 50, 50)
    assert not dry.feasible[0]
    assert "junction 'C' has -1" in dry.notes[0]
    assert judged(simulator, 300, 150, 150).feasible[0]


def by_toolkit(path, what):
    toolkit = own_wrapper()
    project = toolkit.createproject()
    toolkit.open(project, str(path), "toolkit.rpt", "")
    toolkit.solveH(project)
    value = toolkit.getnodevalue(project, toolkit.getnodeindex(project, "C"), getattr(toolkit, what))
    toolkit.deleteproject(project)
    return value


@pytest.mark.parametrize("pressure", ["PSI", "KPA", "METERS", "BAR", "FEET"])
@pytest.mark.parametrize(
    ("name", "prices", "size", "units"),
    [("v23_cms", "prices_mm.csv", 150, "Units CMS"), ("v23_feet", "prices_in.csv", 6, "Pressure FEET")],
)
def test_pressures_are_in_any_unit_of_epanet_23(name, prices, size, units, pressure):
    edited(name, units, f"{units}\n Pressure {pressure}\n Specific Gravity 1.2")
    result = judged(case(name, prices, {"C": 1}), size, size, size)
    assert 1 - result.G[0, 0] == pytest.approx(by_toolkit(f"{name}.inp", "PRESSURE"), rel=1e-9)


def test_metres_in_a_us_file_are_not_psi(caplog):
    result = judged(case("v23_gpm_meters", "prices_in.csv", 30), 6, 4, 2)
    assert not result.feasible[0]
    assert "EPANET 2.2 and older take them as psi" in caplog.text


def test_a_valve_is_set_in_the_files_pressure_unit():
    assert 20 - judged(case("v23_prv_psi", min_pressure={"C": 20}), 150, 100).G[0, 0] == pytest.approx(29.0, abs=0.05)


@pytest.mark.parametrize("name", ["v23_bar", "v23_feet", "v23_cms"])
def test_files_of_epanet_23_run(name):
    assert asktell(f"run {name}.toml --budget 30 --json").json["feasible"] > 0


@pytest.mark.parametrize(
    "more",
    [
        "[LEAKAGE]\n P2 20 0.1\n[OPTIONS]\n Backflow Allowed No",
        "[JUNCTIONS]\n D 14 0\n[VALVES]\n V C D 50 PCV 20 0.4",
        "[CONTROLS]\n LINK P3 CLOSED AT TIME 0 DISABLED",
    ],
)
def test_what_only_epanet_23_models_is_simulated(more):
    simulator = case(edited("v23_cms", "[END]", more), min_pressure={"C": 20})
    simulator.evaluate([50, 300, 80])
    assert 20 - judged(simulator, 150, 150, 150).G[0, 0] == pytest.approx(by_toolkit("v23_cms.inp", "PRESSURE"))


def test_leaked_water_does_not_count_as_served():
    tight = judged(case("v23_cms"), 300, 300, 300).F[0, 1]
    leaking = judged(case(edited("v23_cms", "[END]", "[LEAKAGE]\n P2 50 0")), 300, 300, 300).F[0, 1]
    assert leaking < 0.8 * tight


@pytest.mark.parametrize(
    ("name", "roughness", "words"),
    [
        ("dw_roughness", 130, "130 looks like a Hazen-Williams value: the network uses Darcy-Weisbach"),
        ("dw_roughness", 0.00026, "out of range: .* 0.001 to 30 mm"),
        ("v23_cms", 0.1, "the network uses Hazen-Williams"),
    ],
)
def test_a_roughness_for_another_formula_is_refused(name, roughness, words):
    with pytest.raises(at.AskTellError, match=words):
        case(name, [[100, 53, roughness], [150, 86, roughness]])


def test_the_files_own_roughness_is_doubted_too(caplog):
    assert "row 2" in refused("run dw_roughness.toml")
    case(edited("dw_roughness", "0.05 0 Open", "130 0 Open"))
    assert "among its pipes, the roughness 130" in caplog.text


@pytest.mark.parametrize(
    ("name", "sizes", "words"),
    [
        ("us_file_mm_list", [100, 150, 200], "look like mm. The network is in in, and its pipes have about 6"),
        ("v23_cms", [4, 6, 24], "look like inches"),
        ("v23_cms", [0.1, 0.15], "look like metres"),
    ],
)
def test_a_price_list_in_other_units_is_named(name, sizes, words):
    with pytest.raises(at.AskTellError, match=words):
        case(name, dict.fromkeys(sizes, 10))


def test_a_heading_with_the_unit_confirms_unusual_sizes(caplog):
    Path("tunnels.csv").write_text("diameter_in,price\n100,53\n150,86")
    assert case("us_file_mm_list", "tunnels.csv").problem.variables["pipe_P1"].values == (100, 150)
    assert "its pipes have about 6" in caplog.text


def test_the_run_names_a_junction_that_no_design_can_satisfy():
    reply = asktell("run tank_junction.toml -q")
    assert "junction 'Foot' cannot meet min_pressure 20" in reply.err
    for text in (reply.out, asktell("status tank_junction.db").out, asktell("front tank_junction.db").out):
        assert "junction 'Foot' has 3.00 m at hour 0:00" in text
        assert "no design can give it more than 3.00 m; it draws no water" in text


def test_a_note_names_the_pipe_and_the_hour():
    edited("hours_export", "[TIMES]", "[PATTERNS]\n 1 1 1 1 1 1 1 1 3 1\n[TIMES]")
    (note,) = judged(case("hours_export", max_velocity=2, min_velocity={"P3": 1}), 150, 150, 150).notes
    assert f"pipe 'P1' has {0.045 / (np.pi / 4 * 0.15**2):.3f} m/s at hour 7:00 against max_velocity 2" in note
    assert "pipe 'P3' reaches only 0.849 m/s" in note
    assert "junction 'C' has -" in note


@pytest.mark.parametrize(("name", "options"), [("hours_export", {"hours": 0}), ("latin1_crlf", {})])
def test_an_export_changes_the_diameters_and_nothing_else(name, options):
    simulator = case(name, **options)
    written = simulator.write_inp([80] * len(simulator.problem.variables), "design.inp")
    assert written.read_bytes() == Path(f"{name}.inp").read_bytes().replace(b" 150 ", b" 80 ")


OLD = "tank_drains-format-0001.db"  # written by release 0.1: 28 results of 30, and one pending


@pytest.mark.parametrize("way", ["command", "optimize", "workers", "loaded", "outcomes", "loaded outcomes", "matrix"])
def test_a_study_from_before_the_tank_check_resumes_and_new_results_meet_it(way, caplog):
    before, simulator = at.Study.load(OLD).results(), case("tank_drains")
    if way == "command":
        assert "began before" in asktell(f"run tank_drains.toml --db {OLD} --budget 100 -q").err
    with at.Study.load(OLD) if "loaded" in way else at.Study(simulator.problem, OLD) as study:
        study.extend(100)
        study.reclaim()
        while "outcomes" in way and (trial := study.ask()):
            study.tell(trial, simulator(trial.params))
        while way == "matrix" and (batch := study.ask(10)):
            study.tell(batch, *simulator.evaluate(batch.X))
        study.optimize(simulator, workers=2 if way == "workers" else 1, progress=False)
        after = study.results()
    assert (len(before), len(after), list(after.problem.constraints)) == (28, 100, ["pressure_deficit"])
    np.testing.assert_array_equal(after.F[:28], before.F)
    np.testing.assert_array_equal(after.feasible[:28], before.feasible)
    G = simulator.evaluate(after.X[28:])[1]
    np.testing.assert_array_equal(after.feasible[28:], (G <= 0).all(axis=1))
    assert ((G[:, 0] <= 0) & (G[:, 1] > 0)).any()


def test_exporting_an_old_design_says_that_it_drains_its_tank():
    old = at.Study.load(OLD).front().ids[0]
    assert "is infeasible: tank 'T'" in asktell(f"network {OLD} {old} --study tank_drains.toml --inp a.inp").err
