"""Existing pipes, groups, materials, loadings and pump energy, each against a file that says the same in full."""

import pickle
import tomllib

import numpy as np
import pytest

import asktell as at
from asktell import adapters
from tests.support.needs import ROOT, shared
from tests.support.water import own_wrapper, random_designs, village, village_text

MATERIALS = {"PVC": [[100, 40, 145], [150, 70, 145]], "iron": [[150, 90, 120], [300, 240, 120]]}
DAY = "[PATTERNS]\n 1 0.4 0.4 1.0 1.5 0.8 0.6\n[TIMES]\n Pattern Timestep 4:00\n Duration 24:00\n[OPTIONS]"
PUMPED = """
[JUNCTIONS]
 A 0 0
 B 20 10
[RESERVOIRS]
 R 0
[PIPES]
 P A B 2000 150 130
[PUMPS]
 U R A HEAD c
[CURVES]
 c 10 60
[PATTERNS]
 tariff 1 3
[ENERGY]
 Global Efficiency 80
 Global Price 0.1
 Global Pattern tariff
[TIMES]
 Duration 24:00
 Pattern Timestep 12:00
[OPTIONS]
 Units LPS
"""


def saved(folder, text, name="network.inp"):
    (folder / name).write_text(text)
    return folder / name


def solved(path):
    """Pressures by junction and velocities by pipe at the first step, from EPANET's own wrapper."""
    toolkit = own_wrapper()
    project = toolkit.createproject()
    toolkit.open(project, str(path), str(path.with_suffix(".rpt")), "")
    toolkit.openH(project)
    toolkit.initH(project, 0)
    toolkit.runH(project)
    junctions = range(1, toolkit.getcount(project, toolkit.NODECOUNT))
    links = range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1)
    pressure = {toolkit.getnodeid(project, i): toolkit.getnodevalue(project, i, toolkit.PRESSURE) for i in junctions}
    velocity = {toolkit.getlinkid(project, i): toolkit.getlinkvalue(project, i, toolkit.VELOCITY) for i in links}
    toolkit.closeH(project)
    toolkit.deleteproject(project)
    return pressure, velocity


def outputs(simulator, params):
    outcome, problem = simulator(params), simulator.problem
    return dict(zip([*problem.objectives, *problem.constraints], [*outcome.F, *outcome.G], strict=True))


def test_an_existing_pipe_is_kept_replaced_or_duplicated_in_order_of_capacity():
    simulator = village(prices={100: 53, 200: 127}, replace=["P2", "P3"], duplicate=["P3", "P4"], pipes=["P18"])
    assert {name: variable.values for name, variable in simulator.problem.variables.items()} == {
        "pipe_P2": ("replace 100", "keep", "replace 200"),
        "pipe_P3": ("replace 100", "keep", "duplicate 100", "replace 200", "duplicate 200"),
        "pipe_P4": ("keep", "duplicate 100", "duplicate 200"),
        "pipe_P18": (100, 200),
    }
    design = {"pipe_P2": "replace 200", "pipe_P3": "duplicate 100", "pipe_P4": "keep", "pipe_P18": 100}
    assert simulator(design).F[0] == pytest.approx(405 * 127 + 455 * 53 + 470 * 53)


@pytest.mark.parametrize("prices", [{100: 53, 150: 86, 200: 127}, MATERIALS])
def test_every_design_is_judged_as_the_file_that_it_is_written_to(prices, tmp_path):
    limits = {"min_velocity": 0.2, "max_velocity": 1}
    simulator = village(prices=prices, replace="all", duplicate="all", **limits)
    for x in random_designs(simulator, 8):
        written = village(network=simulator.write_inp(x, tmp_path / "design.inp"), replace=["P1"], **limits)
        (F, G), outcome = simulator.evaluate(x), written({"pipe_P1": "keep"})
        assert [F[0, 1], *G[0]] == pytest.approx([outcome.F[1], *outcome.G], rel=1e-3, abs=2e-3)


def test_a_duplicate_is_one_more_line_in_the_users_file(tmp_path):
    data = village_text().replace("\n", "\r\n").replace("P18 ", "P2_duplicate ").encode()
    (tmp_path / "network.inp").write_bytes(data)
    simulator = village(network=tmp_path / "network.inp", duplicate=["P2", "P3"])
    written = simulator.write_inp({"pipe_P2": "duplicate 80", "pipe_P3": "keep"}, tmp_path / "design.inp")
    assert written.read_bytes().replace(b" duplicate_1\tGate\tChurch\t405\t80\t130\t2.5\r\n", b"") == data
    assert solved(written)[1]["duplicate_1"] > 0


def test_a_duplicate_never_bypasses_a_valve_or_a_control(tmp_path, caplog):
    text = village_text().replace("Open  ;the", "CV ;the").replace("[END]", "[CONTROLS]\n LINK P3 CLOSED AT TIME 2")
    network = saved(tmp_path, text + "[STATUS]\n P4 Closed")
    assert len(village(network=network, duplicate="all").problem.variables) == 15
    assert "['P1', 'P3', 'P4']" in caplog.text
    with pytest.raises(at.AskTellError, match="would bypass"):
        village(network=network, duplicate=["P1"])


@pytest.mark.parametrize("groups", [{"north": ["P2", "P3"]}, "tags"])
def test_a_group_gets_one_decision(groups, tmp_path):
    network = saved(tmp_path, village_text().replace("[END]", "[TAGS]\n LINK P2 north\n LINK P3 north\n NODE Farm x"))
    grouped, single = village(network=network, groups=groups, pipes=["P1", "north"]), village(pipes=["P1", "P2", "P3"])
    assert grouped({"pipe_P1": 250, "group_north": 200}) == single({"pipe_P1": 250, "pipe_P2": 200, "pipe_P3": 200})
    assert len(village(network=network, groups=groups).problem.variables) == 17


def test_each_material_has_its_price_and_roughness(tmp_path):
    text = "Material,Diameter,Price,Roughness\nPVC,100,40,145\n,150,70,145\niron,150,90,120"
    text += "\nIron,300,240,120\nTotal,700,440,530"
    for prices in (MATERIALS, saved(tmp_path, text, "prices.csv")):
        simulator = village(prices=prices, pipes=["P1", "P2"], materials={"P1": "iron"})
        assert [it.values for it in simulator.problem.variables.values()] == [
            (150, 300),
            ("PVC 100", "PVC 150", "iron 150", "iron 300"),
        ]
        plain = village(prices=[[150, 70, 145], [300, 240, 120]], pipes=["P1", "P2"])
        assert simulator({"pipe_P1": 300, "pipe_P2": "PVC 150"}) == plain({"pipe_P1": 300, "pipe_P2": 150})


def test_a_fire_is_added_to_the_busiest_hour_and_is_not_scaled(tmp_path):
    day = village_text().replace("[OPTIONS]", DAY + "\n Demand Multiplier 0.5")
    fire = {"demand_factor": 1.2, "fire_flow": {"Farm": 12, "Gate": 30}, "min_pressure": 14, "max_velocity": 3}
    loadings = {"fire": fire, "both": fire | {"together": True}, "night": fire | {"start_hour": 1}}
    simulator = village(network=saved(tmp_path, day), replace=["P1"], loadings=loadings)
    found = outputs(simulator, {"pipe_P1": "keep"})

    def by_hand(factor, farm=0, gate=0):
        text = village_text().replace("[OPTIONS]", f"[OPTIONS]\n Demand Multiplier {factor}")
        text = text.replace("41         2.5", f"41 {2.5 + farm / factor}").replace(
            "52         0", f"52 {gate / factor}"
        )
        pressure, velocity = solved(saved(tmp_path, text, "by_hand.inp"))
        return np.array([14 - min(pressure.values()), max(velocity.values()) - 3])

    expected = {
        "fire": np.maximum(by_hand(0.9, farm=12), by_hand(0.9, gate=30)),
        "both": by_hand(0.9, 12, 30),
        "night": np.maximum(by_hand(0.24, farm=12), by_hand(0.24, gate=30)),
    }
    for name, margins in expected.items():
        assert [found[f"{name}_pressure_deficit"], found[f"{name}_velocity_excess"]] == pytest.approx(margins, abs=2e-3)
    alone = outputs(village(network=tmp_path / "network.inp", replace=["P1"]), {"pipe_P1": "keep"})
    assert {name: found[name] for name in alone} == alone


def test_a_note_names_the_loading_and_the_fire(tmp_path):
    network = saved(tmp_path, village_text().replace("[OPTIONS]", DAY))
    loadings = {"fire": {"fire_flow": 40, "min_pressure": 14}}
    simulator = village(network=network, loadings=loadings, max_pressure=None, max_velocity=None, pass_fail=True)
    design = dict.fromkeys(simulator.problem.variables, 200) | {"pipe_P1": 300, "pipe_P18": 100}
    assert list(outputs(simulator, design).items())[2:] == [("pressure_ok", True), ("fire_pressure_ok", False)]
    assert simulator(design).note.startswith("under 'fire', junction 'Farm' has -")
    assert "at hour 12:00 with a fire at 'Farm' against min_pressure 14" in simulator(design).note


def test_a_long_fire_may_draw_on_a_tank_as_far_as_it_is_allowed():
    fire = {"fire_flow": {"B": 40}, "hours": 2}
    simulator = village(
        network=ROOT / "tests" / "adapters" / "water" / "cases" / "tank_drains.inp",
        hours=0,
        loadings={"free": fire, "held": fire | {"max_tank_drop": 0.5}},
    )
    found = outputs(simulator, {"pipe_P1": 50, "pipe_P2": 300, "pipe_P3": 300})
    assert "free_tank_deficit" not in found
    assert found["held_tank_deficit"] + 0.5 == pytest.approx(0.0492 * 7200 / (np.pi * 8**2), abs=0.02)


def test_a_fire_finds_tanks_and_controls_as_the_day_has_left_them(tmp_path):
    text = (ROOT / "tests" / "adapters" / "water" / "cases" / "tank_drains.inp").read_text()
    network = saved(tmp_path, text.replace("[END]", "[CONTROLS]\n LINK P1 CLOSED AT TIME 0\n LINK P1 OPEN AT TIME 20"))
    fire = {"fire_flow": {"B": 40}, "min_pressure": {"B": 20}}
    simulator = village(network=network, loadings={f"at{hour}": fire | {"start_hour": hour} for hour in (0, 10)})
    design = {"pipe_P1": 300, "pipe_P2": 300, "pipe_P3": 300}
    found = outputs(simulator, design)
    drop = 0.010 * 10 * 3600 / (np.pi * 8**2)
    assert found["at10_pressure_deficit"] - found["at0_pressure_deficit"] == pytest.approx(drop, abs=1e-3)
    assert outputs(simulator, design) == found


def test_results_depend_neither_on_the_order_nor_on_the_process():
    loadings = {"fire": {"fire_flow": 10, "demand_factor": 0}}
    simulator = village(prices=MATERIALS, replace="all", duplicate="all", loadings=loadings)
    X = random_designs(simulator, 15)
    for forward, backward in zip(
        simulator.evaluate(X), pickle.loads(pickle.dumps(simulator)).evaluate(X[::-1]), strict=True
    ):
        np.testing.assert_array_equal(forward, backward[::-1])


@pytest.mark.parametrize("hours", [None, 0])
@pytest.mark.parametrize(
    ("energy", "price", "years"),
    [({"price": 0.15, "years": 10}, 0.15, 10), ({"years": 20, "discount_rate": 0.12}, 0.2, 7.469444)],
)
def test_pumping_is_priced_over_the_years(energy, price, years, hours, tmp_path):
    options = {"network": saved(tmp_path, PUMPED), "max_pressure": None, "hours": hours}
    found = outputs(village(**options, energy=energy, objectives=["energy", "cost"]), {"pipe_P": 150})
    kilowatts = 9.81 * 0.010 * 60 / 0.8
    assert found["energy"] == pytest.approx(24 * kilowatts, rel=2e-3)
    assert found["cost"] - 2000 * 86 == pytest.approx(kilowatts * 8760 * price * years, rel=2e-3)


def test_limits_may_have_a_unit_and_a_default_of_their_own():
    design = [300] + [150] * 17
    in_bar = village(pressure_unit="bar", min_pressure={"default": 2, "Farm": 3.9}, max_pressure=None)
    metres_per_bar = 10.2025
    in_metres = village(min_pressure={"default": 2 * metres_per_bar, "Farm": 3.9 * metres_per_bar}, max_pressure=None)
    assert in_bar.evaluate(design)[1][0, 0] * metres_per_bar == pytest.approx(
        in_metres.evaluate(design)[1][0, 0], abs=0.01
    )
    assert (
        village(min_pressure={"default": 25, "Farm": 0}).evaluate(design)[1][0, 0]
        == village().evaluate(design)[1][0, 0]
    )


def test_the_baseline_is_the_network_as_it_is():
    assert village(pipes=["P1"], duplicate=["P2"]).baseline() == {"pipe_P1": 300, "pipe_P2": "keep"}
    assert village(prices={100: 53, 200: 127}).baseline() is None
    assert village(prices=MATERIALS).baseline() is None  # the file's roughness is not on the list
    assert adapters.load("ibeam", pass_fail=True).baseline() is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"replace": "P2"}, 'replace, unless it is "all", must be a list'),
        ({"pipes": ["P2"], "duplicate": ["P2"]}, "under pipes, which are new, and under duplicate"),
        ({"groups": ["P2"]}, "groups must be"),
        ({"groups": "tags"}, "no pipe has a tag"),
        ({"groups": {"a": ["P2"], "b": ["P2"]}}, "in the groups 'a' and 'b'"),
        ({"groups": {"a": ["P2", "P3"]}, "replace": ["P2"]}, "listed differently"),
        ({"materials": "PVC"}, "a column material"),
        ({"materials": "pvc", "prices": MATERIALS}, "no material 'pvc'.*'PVC'"),
        ({"materials": {"P99": "PVC"}, "prices": MATERIALS}, "no pipe or group 'P99'"),
        ({"loadings": {"demand_factor": 2}}, "tables by name"),
        ({"loadings": {"fire": {"fireflow": 2}}}, "In the loading 'fire'.*'fire_flow'"),
        ({"loadings": {"fire": {"fire_flow": {"Works": 2}}}}, "no junction 'Works'"),
        ({"loadings": {"fire": {"fire_flow": -2}}}, "above 0 L/s"),
        ({"loadings": {"peak": {"demand_factor": -1}}}, "0 or more"),
        ({"loadings": {"peak": {"min_pressure": "limits.csv"}}}, "values themselves"),
        ({"energy": 0.15}, "energy must be a table"),
        ({"energy": {"years": 20, "discount_rate": 5}}, "0.05 is 5%"),
        ({"energy": {"years": 20}}, "no pump"),
        ({"objectives": ["price"]}, "objectives must list"),
        ({"objectives": ["energy"]}, "no pump"),
        ({"pressure_unit": "atm"}, "pressure_unit must be one of"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(at.AskTellError, match=words):
        village(**options)


def test_the_new_york_example_gives_the_best_known_design_its_published_cost_and_heads(tmp_path):
    options = tomllib.loads((ROOT / "examples" / "new_york_tunnels.toml").read_text())["simulator"]
    simulator = adapters.load(**options | {"network": shared("water/public/nytun.inp")})
    best = {7: 144, 16: 96, 17: 96, 18: 84, 19: 72, 21: 72}
    design = simulator.baseline() | {f"pipe_{tunnel}": f"duplicate {size}" for tunnel, size in best.items()}
    assert outputs(simulator, design) == pytest.approx({"cost": 38_637_600, "pressure_deficit": -0.054}, abs=1e-3)
    assert simulator(design | {"pipe_7": "duplicate 132"}).G[0] > 0
    heads = solved(simulator.write_inp(design, tmp_path / "best.inp"))[0]
    assert [heads[node] / 0.4333 for node in ("16", "17", "19")] == pytest.approx([260.078, 272.868, 255.054], abs=1e-3)
