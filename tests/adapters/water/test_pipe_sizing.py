import csv
import multiprocessing
import pickle
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from importlib.metadata import version

import numpy as np
import pytest

import asktell as at
from asktell import adapters
from asktell.adapters.water._library import wntr_folder
from tests.support.needs import shared
from tests.support.water import VILLAGE, by_wntr, random_designs, village, village_text

FOOT, INCH, PSI_PER_METRE = 0.3048, 0.0254, 0.4333 / 0.3048
US_PRICES = {6: 10, 10: 20, 14: 35, 18: 50, 24: 80}


def published(name):
    folder = shared(f"water/{name}")
    if name == "pescara":
        return adapters.load("pescara", network=folder / "original" / "PES.inp")
    limits = {
        "hanoi": {"min_pressure": 30},
        "fossolo": {"min_pressure": 40, "max_pressure": folder / "max_pressure.csv", "max_velocity": 1},
        "modena": {"min_pressure": 20, "max_pressure": folder / "max_pressure.csv", "max_velocity": 2},
    }[name]
    return adapters.load("pipe-sizing", network=next(folder.glob("*.inp")), prices=folder / "diameters.csv", **limits)


def pumped(name="Net1", **options):
    """A network of WNTR's with pumps, tanks and controls, in US units, simulated over a day."""
    network = wntr_folder() / "library" / "networks" / f"{name}.inp"
    if tuple(map(int, version("wntr").split(".")[:2])) < (1, 4):
        pytest.skip("WNTR ships its example networks from release 1.4")
    return adapters.load("pipe-sizing", network=network, prices=US_PRICES, **({"min_pressure": 30} | options))


@pytest.mark.parametrize("name", ["pescara", "hanoi", "fossolo", "modena"])
def test_every_check_design_is_reproduced(name):
    simulator = published(name)
    sizes = np.array(next(iter(simulator.problem.variables.values())).values)
    rows = list(csv.DictReader(shared(f"water/{name}/check_designs.csv").read_text().splitlines()))
    F, G = simulator.evaluate([sizes[[int(option) for option in row["options"].split()]] for row in rows])
    for row, (cost, resilience), g in zip(rows, F, G, strict=True):
        assert cost / (1 if name == "pescara" else 1e6) == pytest.approx(float(row["cost_million"]), abs=1e-6)
        assert resilience == pytest.approx(float(row["resilience"]), abs=1e-6)
        expected = [float(row[key]) for key in ("pressure_deficit_m", "pressure_excess_m", "velocity_excess_m_per_s")]
        assert np.maximum(g, 0) == pytest.approx(expected[: len(g)], rel=1e-7, abs=1e-6)
        assert (g <= 0).all() == (row["feasible"] == "1")


def _violation(beyond):
    return beyond[beyond > 0].sum() if beyond.max() > 0 else beyond.max()


def test_written_pescara_designs_agree_with_wntr(tmp_path):
    simulator = published("pescara")
    for x in random_designs(simulator, 6):
        (_, resilience), (deficit, _, speed) = (part[0] for part in simulator.evaluate(x))
        model, results = by_wntr(simulator.write_inp(x, tmp_path / "design.inp"))
        assert [pipe.diameter * 1000 for _, pipe in model.pipes()] == pytest.approx(x)
        head, demand, pressure = (results.node[key].iloc[0].astype(float) for key in ("head", "demand", "pressure"))
        surplus = needed = 0
        for name, junction in model.junctions():
            meeting = [model.get_link(link).diameter for link in model.get_links_for_node(name)]
            surplus += np.mean(meeting) / max(meeting) * demand[name] * (pressure[name] - 20)
            needed += demand[name] * (junction.elevation + 20)
        supplied = -(demand * head)[model.reservoir_name_list].sum()
        assert resilience == pytest.approx(surplus / (supplied - needed), rel=1e-4, abs=1e-5)
        assert deficit == pytest.approx(_violation(20 - pressure[model.junction_name_list]), rel=1e-4, abs=1e-3)
        assert speed == pytest.approx(_violation(results.link["velocity"].iloc[0] - 2), rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("units", ["CFS", "GPM", "MGD", "IMGD", "AFD", "LPM", "MLD", "CMH", "CMD"])
def test_the_same_network_in_other_units_gives_the_same_result(units, tmp_path):
    import wntr

    metric = village()
    x = np.array([300] * 6 + [125] * 6 + [80] * 6)
    model = wntr.network.WaterNetworkModel(str(VILLAGE / "village.inp"))
    wntr.network.write_inpfile(model, str(tmp_path / "other.inp"), units=units)
    us = units in ("CFS", "GPM", "MGD", "IMGD", "AFD")
    size, length, pressure = (0.001 / INCH, 1 / FOOT, PSI_PER_METRE) if us else (1, 1, 1)
    other = village(
        network=tmp_path / "other.inp",
        prices={300 * size: 236 / length, 125 * size: 68 / length, 80 * size: 42 / length},
        min_pressure=25 * pressure,
        max_pressure=62 * pressure,
        max_velocity=1.5 * length,
    )
    (F, G), (other_F, other_G) = metric.evaluate(x), other.evaluate(x * size)
    assert other_F == pytest.approx(F, rel=1e-3)
    assert other_G / [pressure, pressure, length] == pytest.approx(G, abs=0.01)


def test_pressures_in_kilopascals_follow_the_specific_gravity(tmp_path):
    path = tmp_path / "kpa.inp"
    path.write_text(village_text().replace("[OPTIONS]", "[OPTIONS]\n Pressure kPa\n Specific Gravity 1.1"))
    per_metre = 9.8018 * 1.1
    (F, G), (other_F, other_G) = (
        simulator.evaluate([300] * 18)
        for simulator in (village(), village(network=path, min_pressure=25 * per_metre, max_pressure=62 * per_metre))
    )
    assert other_F == pytest.approx(F, rel=1e-4)
    assert other_G / [per_metre, per_metre, 1] == pytest.approx(G, abs=1e-3)


def test_limits_hold_over_the_whole_simulation(tmp_path):
    day, start = pumped(), pumped(hours=0)
    x = [14] * len(day.problem.variables)
    model, results = by_wntr(day.write_inp(x, tmp_path / "day.inp"))
    pressure = results.node["pressure"][model.junction_name_list] * PSI_PER_METRE
    (F, G), (start_F, start_G) = day.evaluate(x), start.evaluate(x)
    assert start_G[0, 0] == pytest.approx(30 - pressure.iloc[0].min(), abs=0.01)
    assert G[0, 0] == pytest.approx(30 - pressure.min().min(), abs=0.3)  # WNTR reports whole hours only
    assert G[0, 0] > start_G[0, 0] + 1
    assert 0 < F[0, 1] <= start_F[0, 1] < 1


@pytest.mark.parametrize("make", [village, pumped, lambda: pumped("Net3", hours=8)], ids=["losses", "pump", "controls"])
def test_a_result_never_depends_on_the_order(make):
    simulator = make()
    X = random_designs(simulator, 25)
    forward, backward = simulator.evaluate(X), simulator.evaluate(X[::-1])
    simulator.close()
    for first, second, alone in zip(forward, backward, simulator.evaluate(X[-1]), strict=True):
        np.testing.assert_array_equal(first, second[::-1])
        np.testing.assert_array_equal(first[-1:], alone)


def test_threads_and_spawned_processes_give_the_same_results():
    simulator = village()
    designs = [simulator.problem._designs.to_params(x) for x in random_designs(simulator, 200)]
    expected = list(map(simulator, designs))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(simulator, designs)) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert list(processes.map(simulator, designs, chunksize=100)) == expected


def test_a_pickled_simulator_needs_no_files(tmp_path):
    path = tmp_path / "gone.inp"
    path.write_text(village_text())
    copy = pickle.dumps(village(network=path))
    path.unlink()
    np.testing.assert_array_equal(pickle.loads(copy).evaluate([200] * 18)[0], village().evaluate([200] * 18)[0])


def test_no_file_is_left_behind(tmp_path, monkeypatch):
    path = tmp_path / "saves.inp"
    path.write_text(village_text().replace("[OPTIONS]", "[REPORT]\nFile a.rpt\n[OPTIONS]\nHydraulics Save a.hyd"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    simulator = village(network=path)
    simulator.evaluate(random_designs(simulator, 5))
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("user", ["José Müller", "Δήμητρα"])  # within Windows' western code page, and outside it
def test_the_temporary_folder_may_have_any_name(tmp_path, monkeypatch, user):
    expected = village().evaluate([300] * 18)[0]
    (tmp_path / user).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / user))
    np.testing.assert_array_equal(village().evaluate([300] * 18)[0], expected)


def test_only_the_listed_pipes_are_sized_and_priced():
    simulator = village(pipes=["P3", "P2"])
    assert list(simulator.problem.variables) == ["pipe_P2", "pipe_P3"]
    some, everything = simulator({"pipe_P2": 200, "pipe_P3": 100}), village().evaluate([300, 200, 100] + [150] * 15)
    np.testing.assert_allclose(some.F, [405 * 127 + 455 * 53, everything[0][0, 1]])
    np.testing.assert_allclose(some.G, everything[1][0])


def test_limits_apply_where_they_are_given():
    def margin(**options):
        return village(**options).evaluate([300] * 18)[1][0, 0]

    assert margin() == margin(min_pressure={"Gate": 25}) == margin(junctions=["Gate", "Ford"])
    assert margin(junctions="demand") == margin(min_pressure={"Orchard": 25}) < margin()  # Gate draws no water


def test_a_least_velocity_rejects_oversized_pipes():
    simulator = village(min_velocity={"P18": 0.3})
    # The last pipe carries the farm's 2.5 L/s alone.
    _, G = simulator.evaluate([[300] * 17 + [100], [300] * 17 + [125]])
    assert G[:, 3] == pytest.approx(0.3 - 0.0025 / (np.pi / 4 * np.array([0.1, 0.125]) ** 2), abs=1e-4)


def test_a_roughness_in_the_price_list_is_simulated_and_written(tmp_path):
    simulator = village(prices=[[150, 86, 90], [300, 236, 140]])
    x = [300] + [150] * 17
    model, results = by_wntr(simulator.write_inp(x, tmp_path / "rough.inp"))
    assert [pipe.roughness for _, pipe in model.pipes()] == [140] + [90] * 17
    pressure = results.node["pressure"].iloc[0][model.junction_name_list]
    assert simulator.evaluate(x)[1][0, 0] == pytest.approx(_violation(25 - pressure), abs=1e-3)


def test_the_two_flags_pass_exactly_where_the_margins_do():
    measured, flags = village(max_pressure=58), village(max_pressure=58, pass_fail=True)
    assert flags.problem.constraints == {"pressure_ok": at.PassFail(), "velocity_ok": at.PassFail()}
    X = np.maximum(random_designs(measured, 300), 100)
    (F, G), (flag_F, passed) = measured.evaluate(X), flags.evaluate(X)
    np.testing.assert_array_equal(flag_F, F)
    np.testing.assert_array_equal(passed, np.column_stack([(G[:, :2] <= 0).all(axis=1), G[:, 2] <= 0]))
    assert (G <= 0).any(axis=0).all()
    assert (G > 0).any(axis=0).all()


def test_a_solve_that_does_not_converge_is_infeasible(tmp_path):
    path = tmp_path / "hasty.inp"
    path.write_text(village_text().replace("[OPTIONS]", "[OPTIONS]\n Trials 1\n Unbalanced Stop"))
    simulator = village(network=path)
    outcome = simulator(dict.fromkeys(simulator.problem.variables, 300))
    assert outcome.feasible is False
    assert "unbalanced" in outcome.note


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"network": "absent.inp"}, "absent.inp cannot be read"),
        ({"network": 3}, "network must be the path of a file, not 3"),
        ({"pipes": ["P2", "P99"]}, "no pipe 'P99'"),
        ({"pipes": "P2"}, "list of pipe ids"),
        ({"junctions": "some"}, '"all" or "demand"'),
        ({"min_pressure": {"Works": 1}}, "no junction 'Works'"),
        ({"min_pressure": float("nan")}, "min_pressure must be a finite number"),
        ({"min_pressure": 70}, r"min_pressure \(70\) is above max_pressure \(62\)"),
        ({"prices": {100: 5}}, "at least two diameters"),
        ({"prices": {100: 5, "100.0": 6}}, "100 is listed twice"),
        ({"prices": {100: 5, 0: 6}}, "must be above 0"),
        ({"prices": {100: 5, 150: "ask"}}, "price must be a number, not 'ask'"),
        ({"prices": [100, 150]}, "give a diameter and a price"),
        ({"prices": 7}, "prices must be a file or a dict"),
        ({"hours": -1}, "hours must be between"),
        ({"encoding": "klingon"}, "no encoding 'klingon'"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(at.AskTellError, match=words):
        village(**options)


def test_a_diameter_outside_the_price_list_is_refused():
    with pytest.raises(at.AskTellError, match="'pipe_P2' cannot be 90"):
        village(pipes=["P2"])({"pipe_P2": 90})
