import itertools
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pysat.formula import CNF

from asktell import AskTellError, AtMost, Outcome, adapters
from asktell.adapters.product_lines._feature_model import FeatureModel
from tests.support.needs import shared

# The root is in every product and "old" in none; "web" needs "net", and "net" excludes "tiny".
MODEL = "c 1 root\nc 2 net\nc 3$ web\nc 4 tiny\nc 5 old\np cnf 5 4\n1 0\n-3 2 0\n-2 -4 0\n-5 -1 0\n"
TABLE = "feature,cost,used_before,defects\nroot,1,yes,2\nnet,10.5,yes,3\nweb,100,no,7\ntiny,1000,no,0\n"
DESIGN = {"net": True, "web": True, "tiny": False}


@pytest.fixture
def make(tmp_path):
    def make(model=MODEL, table=TABLE, encoding="utf-8", **options):
        (tmp_path / "model.dimacs").write_bytes(model.encode(encoding))
        (tmp_path / "table.csv").write_bytes(table.encode(encoding))
        return adapters.load(
            "osps", model=tmp_path / "model.dimacs", **{"attributes": tmp_path / "table.csv"} | options
        )

    return make


def test_measures_and_limits(make):
    simulator = make(max_cost=50, max_defects=4)
    assert list(simulator.problem.variables) == ["net", "web", "tiny"]
    assert list(simulator.problem.objectives) == ["left_out", "untried", "defects", "cost"]
    assert simulator.problem.constraints == {"total_defects": AtMost(4), "total_cost": AtMost(50)}
    assert simulator(DESIGN) == Outcome([2, 1, 5, 111.5], [5, 111.5], actual=DESIGN)
    assert simulator.product(DESIGN) == ["root", "net", "web"]
    assert make(objectives=["cost", "left_out"])(DESIGN).F == [111.5, 2]


def test_an_invalid_design_is_judged_as_its_repair(make):
    simulator = make(max_cost=50, pass_fail=True)
    wish = dict.fromkeys(DESIGN, True)
    outcome = simulator(wish)
    assert outcome.actual != wish
    assert simulator(outcome.actual) == outcome


@given(st.lists(st.lists(st.integers(-6, 6).filter(bool), min_size=1, max_size=3), max_size=10))
def test_repair_against_a_list_of_all_products(clauses):
    selections = itertools.product([False, True], repeat=6)
    products = [p for p in selections if all(any(p[abs(n) - 1] == (n > 0) for n in clause) for clause in clauses)]
    assume(len(products) > 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model"
        path.write_text(f"p cnf 6 {len(clauses)}\n" + "".join(" ".join(map(str, c)) + " 0\n" for c in clauses))
        model = FeatureModel(path)
    assert model.free == [n for n in range(1, 7) if len({p[n - 1] for p in products}) == 2]
    valid = np.array(products)[:, np.array(model.free) - 1]
    for wishes in itertools.product([False, True], repeat=len(model.free)):
        repaired = np.array(model.repair(wishes))
        changed = repaired != wishes
        # Of all products, it alone keeps every wish that it keeps: none of its changes could be spared.
        assert valid[~((valid != wishes) & ~changed).any(axis=1)].tolist() == [repaired.tolist()]


@pytest.mark.parametrize(("name", "always", "never"), [("toybox", 4, 365), ("axTLS", 3, 381)])
def test_real_models_give_valid_products_in_any_order(name, always, never):
    path = shared(f"problems/feature-models/{name}.dimacs")
    simulator, formula, model = adapters.load("osps", model=path), CNF(from_file=str(path)), FeatureModel(path)
    assert len(simulator.problem.variables) == formula.nv - always - never
    X = np.random.default_rng(0).random((20, len(model.free))) < np.linspace(0, 1, 20)[:, None]
    for wishes in X.tolist():
        chosen = set(simulator.product(dict(zip(simulator.problem.variables, wishes, strict=True))))
        assert all(any((model.names[abs(n) - 1] in chosen) == (n > 0) for n in clause) for clause in formula.clauses)
    F, _ = simulator.evaluate(X)
    assert np.array_equal(pickle.loads(pickle.dumps(simulator)).evaluate(X[::-1])[0][::-1], F)


def test_drawn_attributes_follow_the_seed_and_the_stated_ranges(make):
    simulators = [make("p cnf 2000 0\n", attributes=None, seed=seed) for seed in (1, 1, 2)]
    first, again, other = (simulator.evaluate(np.ones(2000))[0][0].tolist() for simulator in simulators)
    assert first == again != other
    assert first == pytest.approx([0, 1000, 5000, 20_000], rel=0.1)


def test_names_that_are_taken_or_absent(make):
    simulator = make("c 1 cost\nc 2 a\nc 3 a\np cnf 4 0\n", attributes=None)
    assert list(simulator.problem.variables) == ["cost_1", "a", "a_3", "feature_4"]


def test_attributes_from_a_dict(make):
    attributes = dict.fromkeys(["root", *DESIGN], {"cost": 2, "used_before": True, "defects": 1})  # noqa: RUF024
    assert make(attributes=attributes)(DESIGN).F == [2, 0, 3, 6]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_and_spreadsheets_save_them(make, encoding):
    model = MODEL.replace("-3 2 0\n", "-3\n\t2 0 ").replace("\n", "\r\n") + "%\r\n0\r\n"
    table = "Café\r\n\r\n" + TABLE.replace("used_before", "Used Before").replace(",", "; ").replace("\n", ";\r\n\r\n")
    assert make(model, table.replace(".", ","), encoding)(DESIGN).F == [2, 1, 5, 111.5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "<featureModel>"}, "line 1: expected 'p cnf"),
        ({"model": ""}, "has no line 'p cnf"),
        ({"model": "p cnf 999999999 0"}, "at most"),
        ({"model": MODEL.replace("-3 2", "-3 9")}, "line 8: '9' is not"),
        ({"model": MODEL[:-2]}, "does not end with 0"),
        ({"model": MODEL.replace("-2 -4 0\n", "")}, "announces 4 clauses but holds 3"),
        ({"model": MODEL + "0"}, "a clause is empty"),
        ({"model": "p cnf 1 2\n1 0\n-1 0"}, "contradict"),
        ({"model": "p cnf 1 1\n1 0"}, "nothing to choose"),
        ({"table": TABLE.replace("tiny", "tinny")}, "row 5, for 'tinny'.*Did you mean 'tiny'"),
        ({"table": TABLE + "net,1,no,0"}, "listed twice"),
        ({"table": TABLE.replace("web,100,no,7\n", "")}, r"lack \['web'\]"),
        ({"table": TABLE.replace("10.5", "10,5")}, "row 3 has more values"),
        ({"table": TABLE.replace("10.5", '"1,500"')}, "could mean 1.5 or 1500"),
        ({"table": TABLE.replace(",", ";").replace("10.5", "1.500")}, "could mean 1.5 or 1500"),
        ({"table": TABLE.replace("no,7", "maybe,7")}, "true or false"),
        ({"table": TABLE.replace("defects", "bugs")}, "needs a column 'defects'"),
        ({"attributes": "absent.csv"}, "absent.csv"),
        ({"attributes": {"net": 3}}, "by name"),
        ({"objectives": ["costs"]}, "Did you mean 'cost'"),
        ({"objectives": []}, "at least one objective"),
        ({"max_cost": "9"}, "max_cost must be a number"),
    ],
)
def test_bad_input(make, options, message):
    with pytest.raises(AskTellError, match=message):
        make(**options)
