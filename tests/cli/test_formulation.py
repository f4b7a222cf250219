"""A mixture with a conditional variable, a cost formula and a target, worked by hand."""

import csv
import io
import shutil
from pathlib import Path

import pytest

import asktell as at
from tests.support.cli import asktell, fill_in, refused, stored
from tests.support.needs import ROOT

DB = "formulation.db"
TODAY = "resin=0.6 filler=0.2 solvent=0.2 cure=100 fan=none"
WHOLE = "strength=15 gloss=58 pH=7 peel=pass"


@pytest.fixture(autouse=True)
def _created(in_an_empty_folder):
    text = (ROOT / "examples" / "formulation.toml").read_text(encoding="utf-8")
    Path("formulation.toml").write_text(text.replace("seed = 1", 'seed = 1\nalgorithm = "nsga2"'), encoding="utf-8")
    asktell("create formulation.toml")


def edit(old, new):
    text = Path("formulation.toml").read_text(encoding="utf-8")
    assert old in text
    Path("formulation.toml").write_text(text.replace(old, new), encoding="utf-8")


def rows_of(path):
    return list(csv.DictReader(io.StringIO(Path(path).read_text(encoding="utf-8-sig"))))


def test_a_round_goes_through_a_sheet_in_two_parts():
    asktell(f"ask {DB} -n 6 --out round.xlsx")
    seen = []

    def first_day(row):
        seen.append(row)
        return {"gloss (GU)": 50 + 20 * row["resin"], "pH": 7, "batch": "007", "viscosity": 1.5}

    fill_in("round.xlsx", first_day)
    assert all(round(row["resin"] + row["filler"] + row["solvent"], 9) == 1 for row in seen)
    assert all((row["rpm (1/min)"] is None) == (row["fan"] == "none") for row in seen)
    assert "--partial" in refused(f"tell {DB} --file round.xlsx")
    assert "Partial, until the rest is told: ids 0 to 5" in asktell(f"tell {DB} --file round.xlsx --partial").out
    assert "Already known: 6 rows" in asktell(f"tell {DB} --file round.xlsx").out
    assert "6 lack values" in asktell(f"status {DB}").out

    asktell(f"ask {DB} --pending --out rest.xlsx")
    fill_in("rest.xlsx", lambda row: {"strength (MPa)": row["pH"] + 10 + 9 * row["resin"], "peel": "pass"})
    assert "Stored 6 results, 6 feasible" in asktell(f"tell {DB} --file rest.xlsx").out
    for again in ("rest.xlsx", "round.xlsx", "round.xlsx --partial"):
        assert "Already known: 6 rows" in asktell(f"tell {DB} --file {again}").out
    for result, row in zip(stored(DB).values(), seen, strict=True):
        assert result["F"]["cost"] == pytest.approx(4 * row["resin"] + row["filler"] + 0.01 * row["cure (°C)"])
        assert result["records"] == {"viscosity": 1.5, "batch": "007"}
    assert "cost (EUR/kg)" in asktell(f"front {DB}").out


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_comes_back_as_it_was(kind):
    asktell(f"tell {DB} {TODAY} {WHOLE} batch=A1")
    asktell(f"tell {DB} {TODAY} rpm=- strength=11 gloss=58 pH=7 peel=pass")
    asktell(f"tell {DB} {TODAY} gloss=61 --partial")
    asktell(f"export {DB} --out all.{kind}")
    assert "Already known: 3 rows" in asktell(f"tell {DB} --file all.{kind}").out
    asktell("create formulation.toml --db other.db")
    asktell(f"tell other.db --file all.{kind} --outside --partial")
    assert stored("other.db") == stored(DB)


def test_what_was_built_may_differ_in_which_variables_exist():
    asktell(f"ask {DB} --given fan=none")
    assert "'rpm' needs a value" in refused(f"tell {DB} 0 fan=axial {WHOLE}")
    asktell(f"tell {DB} 0 fan=axial rpm=1234 {WHOLE}")
    assert stored(DB)[0]["params"]["rpm"] == 1234


def test_a_result_against_a_rule_is_kept_and_named():
    reply = asktell(f"tell {DB} resin=0.6 filler=0.3 solvent=0.2 cure=100 fan=none {WHOLE}")
    assert "resin + filler + solvent == 1" in reply.err
    asktell(f"tell {DB} resin=0.333 filler=0.333 solvent=0.333 cure=100 fan=none {WHOLE}")
    assert [row["id"] for row in asktell(f"front {DB} --json").json] == [1]


def test_a_formula_is_not_typed_and_a_unit_is_not_converted():
    assert "computed by its formula" in refused(f"tell {DB} {TODAY} {WHOLE} cost=3")
    Path("old.csv").write_text(
        "resin,filler,solvent,cure,fan,Strength [psi],gloss,pH,peel\n.6,.2,.2,100,none,9,1,7,ok\n"
    )
    assert "The heading says psi, and the study MPa" in refused(f"tell {DB} --file old.csv --skip-bad-rows")


def test_a_contradicted_partial_result_needs_replace():
    asktell(f"ask {DB}")
    asktell(f"tell {DB} 0 gloss=5.8 --partial")
    assert "gloss = 5.8" in refused(f"tell {DB} 0 {WHOLE}")
    asktell(f"tell {DB} 0 {WHOLE} --replace")
    assert stored(DB)[0]["F"]["gloss"] == 58


def test_a_dialogue_leaves_values_for_later(monkeypatch):
    asktell(f"ask {DB}")
    for typed in ("15\nbatch=B2\nlater\nquit\n", "58\n7\npass\nquit\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        asktell(f"tell {DB} --interactive")
    result = stored(DB)[0]
    assert (result["F"]["strength"], result["F"]["gloss"], result["records"]["batch"]) == (15, 58, "B2")
    assert result["feasible"]


def test_given_shared_and_queued_designs():
    asktell(f"enqueue {DB} {TODAY}")
    Path("plan.csv").write_text("Harz;filler;solvent;cure;fan;rpm\n0,9;0,05;0,05;150;axial;900\n")
    asktell(f"enqueue {DB} --file plan.csv --column Harz=resin --times 2")
    assert [row["resin"] for row in asktell(f"enqueue {DB} --json").json["queued"]] == [0.6, 0.9, 0.9]
    asktell(f"ask {DB} -n 3")
    asktell(f"enqueue {DB} 0 cure=110")
    assert asktell(f"ask {DB} --json").json[0]["params"]["cure"] == 110
    assert "cure <= 120 or solvent < 0.1" in refused(f"enqueue {DB} 0 cure=170")
    asktell(f"ask {DB} -n 4 --given filler=0.1 --same cure --out load.csv")
    assert len({(row["filler"], row["cure (°C)"]) for row in rows_of("load.csv")}) == 1
    assert "resin=0.9" in asktell(f"history {DB} --kind enqueued").out


def test_a_changed_file_points_to_revise_which_shows_what_changes():
    asktell(f"tell {DB} {TODAY} strength=11 gloss=58 pH=7 peel=pass")
    asktell(f"ask {DB} --out early.xlsx")
    edit("at_least = 12", "at_least = 10")
    edit("[variables]", '[variables]\nlayers = { type = "integer", low = 1, high = 4 }')
    assert f"asktell revise {DB} formulation.toml" in refused("create formulation.toml")
    assert "--fill layers=VALUE" in refused(f"revise {DB} formulation.toml")
    shown = asktell(f"revise {DB} formulation.toml --fill layers=1 --dry-run").out
    assert all(words in shown for words in ("'layers' is new", "'strength' changes", "Newly feasible: 1", "unchanged"))
    assert not stored(DB)[0]["feasible"]

    asktell(f"revise {DB} formulation.toml --fill layers=1")
    asktell("create formulation.toml")
    fill_in("early.xlsx", lambda row: {"strength (MPa)": 20, "gloss (GU)": 60, "pH": 7, "peel": "pass"})
    asktell(f"tell {DB} --file early.xlsx")
    assert [(row["feasible"], row["params"]["layers"]) for row in stored(DB).values()] == [(True, 1)] * 2
    assert "strength=11" in asktell(f"history {DB}").out


def test_rules_may_stand_in_any_table_and_apply_to_a_built_in_simulator():
    Path("beam.toml").write_text(
        '[study]\nbudget = 20\nalgorithm = "nsga2"\nrules = ["height <= 2 * width"]\n[simulator]\nname = "ibeam"\n'
    )
    asktell("run beam.toml")
    assert [row["params"]["height"] <= 2 * row["params"]["width"] for row in stored().values()] == [True] * 20


def test_a_labs_old_rows_come_in_and_the_bad_one_is_named():
    for suffix in ("csv", "toml"):
        shutil.copy(Path(__file__).with_name("cases") / f"old_results.{suffix}", ".")
    asktell("create old_results.toml")
    command = "tell old_results.db --file old_results.csv --partial --column Comment=note"
    message = refused(command)
    assert all(words in message for words in ("1 error", "Row 15", "'22,5' is not a whole number", "--skip-bad-rows"))
    assert "Left out: 1 row with an error.\n  Row 15" in asktell(f"{command} --skip-bad-rows").out
    assert "Already known: 39 rows" in asktell(f"{command} --skip-bad-rows").out
    with at.Study.load("old_results.db") as study:
        results = study.results()
    assert (len(results), results.partial.sum()) == (39, 7)
    assert (results.params[11]["gap"], results.params[16]["cure_temp"]) == (0.3, 112.5)
    assert results.notes[19] == "oven door open"
    assert "no heading 'Remark'" in refused("tell old_results.db --file old_results.csv --column Remark=note")
