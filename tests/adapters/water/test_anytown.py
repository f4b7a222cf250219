import json
import math
import pickle

import numpy as np
import pytest

import asktell as at
from asktell import adapters
from tests.support.needs import shared
from tests.support.water import VILLAGE, by_wntr, random_designs

PSI_PER_METRE = 0.4333 / 0.3048


@pytest.fixture(scope="module")
def anytown():
    return adapters.load("anytown")


def tank(number, site="8", riser=12, diameter=50, overflow=240, minimum=215, reserve=10):
    values = dict(locals())
    return {f"tank_{number}_{name}": value for name, value in values.items() if name != "number"}


def plain(simulator, **changes):
    """Every pipe doubled, no new tank, and all pumps on."""
    pipes = {name: 12 if 12 in variable.values else "duplicate 16" for name, variable in _pipes(simulator)}
    return pipes | tank(1, riser=0) | tank(2, riser=0) | {f"pumps_{hour}": 3 for hour in range(24)} | changes


def _pipes(simulator):
    return [(name, variable) for name, variable in simulator.problem.variables.items() if name.startswith("pipe")]


def test_the_problem_has_the_shape_of_the_paper(anytown):
    problem = anytown.problem
    assert (len(problem.variables), len(problem.objectives), len(problem.constraints)) == (77, 4, 2)


def test_the_check_design_is_reproduced():
    check = json.loads(shared("water/anytown/check_design.json").read_text())
    simulator = adapters.load("anytown", step_minutes=1, start_level=0)
    (new,) = check["new_tanks"]
    design = plain(simulator) | {name: "leave" for name, _ in _pipes(simulator)}
    design |= {f"pipe_{pipe}": f"duplicate {size}" for pipe, size in check["duplicate_diameter_in"].items()}
    design |= {f"pipe_{pipe}": size for pipe, size in check["new_pipe_diameter_in"].items()}
    design |= {f"pumps_{hour}": count for hour, count in enumerate(check["pumps_on"])}
    levels = new["overflow_elevation_ft"], new["minimum_elevation_ft"]
    reserve = new["minimum_elevation_ft"] - new["bottom_elevation_ft"]
    design |= tank(1, new["junction"], new["riser_diameter_in"], new["diameter_ft"], *levels, reserve)

    outcome, computed = simulator(design), check["computed"]
    assert outcome.F[0] == pytest.approx(computed["total_cost_usd"], abs=1)
    expected = [computed[key] for key in ("min_resilience", "mean_flow_entropy", "max_age_h_all_steps")]
    assert outcome.F[1:] == pytest.approx(expected, abs=5e-4)
    assert 40 - outcome.G[0] == pytest.approx(computed["min_pressure_psi"], abs=5e-4)
    assert outcome.G[1] < 0


def test_every_price_is_the_published_one(anytown):
    import pandas as pd

    from asktell.adapters.water._anytown_design import build

    def capital(**changes):
        return build(anytown._inp, base | changes, 0.5)[1]

    base = plain(anytown) | {name: "leave" for name, variable in _pipes(anytown) if "leave" in variable.values}
    prices = pd.read_csv(shared("water/anytown/pipe_costs.csv"), index_col=0)
    for pipe, row in pd.read_csv(shared("water/anytown/pipes.csv"), index_col=0).iterrows():
        if row["class"] == "new":
            expected = dict(prices["new_usd_per_ft"] - prices["new_usd_per_ft"][12])
        else:
            expected = {f"duplicate {d}": price for d, price in prices[f"duplicate_{row['class']}_usd_per_ft"].items()}
            expected["clean"] = prices[f"clean_{row['class']}_usd_per_ft"][int(row["diameter_in"])]
        for action, price in expected.items():
            assert capital(**{f"pipe_{pipe}": action}) - capital() == pytest.approx(price * row["length_ft"], abs=1e-3)
    listed = pd.read_csv(shared("water/anytown/tank_costs.csv")).to_numpy().tolist()
    for gallons, dollars in [*listed, (25_000, 100_000), (2_000_000, 950_000)]:  # the end slopes go on
        diameter = math.sqrt(gallons * 231 / 1728 / 35 * 4 / math.pi)
        assert capital(**tank(2, diameter=diameter)) - capital() == pytest.approx(dollars + 101 * 29.2)
    sites = pd.read_csv(shared("water/anytown/nodes.csv")).query("tank_candidate == 1")["junction_id"]
    assert anytown.problem.variables["tank_1_site"].values == tuple(map(str, sites))


@pytest.mark.parametrize(
    "changes", [{}, tank(1) | tank(2, "11", diameter=30) | {"pipe_36": "clean", "pumps_3": 2, "pumps_10": 1}]
)
def test_written_designs_agree_with_wntr(anytown, changes, tmp_path):
    design = plain(anytown, **changes)
    outcome = anytown(design)
    path = anytown.write_inp(design, tmp_path / "design.inp")
    path.write_text(path.read_text().replace("Report Start", "Report Timestep 0:05\n Report Start"))
    model, results = by_wntr(path)
    assert model.num_tanks == (4 if changes else 2)
    consumers = [str(node) for node in range(1, 20)]
    head, demand, pressure, age = (results.node[key] for key in ("head", "demand", "pressure", "quality"))

    lift = results.link["flowrate"][model.pump_name_list].sum(axis=1) * (head["20"] - head["40"])
    supplied = lift - (demand * head)[model.tank_name_list + model.reservoir_name_list].sum(axis=1)
    surplus = (demand * (pressure - 40 / PSI_PER_METRE))[consumers].sum(axis=1)
    index = surplus / (supplied - (demand * head)[consumers].sum(axis=1) + surplus)
    assert outcome.F[1] == pytest.approx(index.loc[np.arange(24) * 3600].min(), abs=1e-3)
    assert outcome.F[3] == pytest.approx(age[consumers].max().max() / 3600, rel=0.01)
    levels = head[model.tank_name_list] / 0.3048
    assert outcome.G[1] == pytest.approx((levels.iloc[0] - levels.iloc[-1]).max(), abs=0.02)
    # WNTR does not report the extra steps at which a tank fills or empties, so it can only see a higher pressure.
    assert -1e-3 < pressure[consumers].min().min() * PSI_PER_METRE - (40 - outcome.G[0]) < 0.5


def test_each_constraint_can_fail_and_longer_outages_are_worse(anytown):
    def off(*hours):
        return anytown(plain(anytown, **{f"pumps_{hour}": 0 for hour in hours}))

    assert max(off().G) < 0
    assert off(23).G[1] > 0
    short, long = off(*range(6)), off(*range(12))
    assert 0 < short.G[0] < long.G[0] < 19 * 40
    assert (long.F, long.feasible, long.note) == (None, False, "A junction runs dry.")


def test_a_repaired_design_is_reported_as_the_actual_one(anytown):
    outcome = anytown(plain(anytown, **tank(1, overflow=210, minimum=235), **tank(2)))
    assert outcome.actual == plain(anytown, **tank(1, overflow=235, minimum=210))
    again = anytown(outcome.actual)
    assert (again.F, again.G, again.actual) == (outcome.F, outcome.G, None)
    assert anytown(plain(anytown, **tank(1, overflow=240, minimum=240))).actual["tank_1_overflow"] == 241


def test_results_are_the_same_in_any_order_and_after_pickling(anytown, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X = random_designs(anytown, 6)
    X[:3, -24:] = 3
    forward, backward = np.hstack(anytown.evaluate(X)), np.hstack(pickle.loads(pickle.dumps(anytown)).evaluate(X[::-1]))
    assert 0 < np.isfinite(forward).all(axis=1).sum() < 6  # some run dry, and some do not
    np.testing.assert_array_equal(forward, backward[::-1])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step_minutes": 0}, "step_minutes must be between"),
        ({"start_level": 50}, "start_level must be from 0"),
        ({"network": VILLAGE / "village.inp"}, "not WNTR's Anytown.inp"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(at.AskTellError, match=words):
        adapters.load("anytown", **options)


def test_a_value_out_of_bounds_is_refused(anytown):
    with pytest.raises(at.AskTellError, match="'pumps_0' must be from 0 to 3, not 4"):
        anytown(plain(anytown, pumps_0=4))
