"""Whole stories of a person with a spreadsheet."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import asktell as at
from tests.support import needs
from tests.support.cli import GOOD, asktell, fill_in, history, new_study, refused, stored


def bracket(row):
    return {
        "mass": round(3 * row["thickness"] + row["walls"], 2),
        "load": round(40 * row["thickness"] + 9 * row["walls"] - 100 * row["layer"]),
        "warp": 0.7 if row["material"] == "ASA" else 0.2,
        "fits": "pass" if row["thickness"] < 7.5 else "fail",
    }


def test_three_rounds_with_one_mistake_end_in_a_report():
    asktell(f"create {needs.ROOT / 'examples/by_hand.toml'}")
    for turn in range(3):
        asktell("ask by_hand.db -n 5 --out sheet.xlsx")
        fill_in("sheet.xlsx", bracket)
        if turn == 1:
            fill_in("sheet.xlsx", lambda row: {"load": 98765, "warp": 0, "fits": "pass"} if row["id"] == 7 else {})
        assert "Stored 5 results" in asktell("tell by_hand.db --file sheet.xlsx").out
        if turn == 1:
            assert "98765" in asktell("front by_hand.db").out
            fill_in("sheet.xlsx", bracket)
            assert "Row 4 (id 7)" in refused("tell by_hand.db --file sheet.xlsx")
            asktell("retract by_hand.db 7")
            assert "Stored 1 result" in asktell("tell by_hand.db --file sheet.xlsx").out
    results = stored("by_hand.db")
    assert list(results) == list(range(15))
    for row in results.values():
        expected = bracket(row["params"])
        assert row["F"] | row["G"] == expected | {"fits": expected["fits"] == "pass"}
        assert row["suggested"] is None
    asktell("report by_hand.db")
    report = Path("by_hand.html").read_text(encoding="utf-8")
    assert all(name in report for name in ("thickness", "mass", "warp"))


def saved_by_libreoffice(path, kind):
    if not (office := shutil.which("soffice")):
        needs.missing("LibreOffice is not installed")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    command = [office, profile, "--headless", "--convert-to", kind, "--outdir", "saved", path]
    subprocess.run(command, check=True, capture_output=True)
    return Path("saved", path).with_suffix("." + kind.partition(":")[0])


def test_a_sheet_passes_through_libreoffice():
    problem = at.Problem(
        {"height": at.Real(1, 8), "rate": at.Real(1e-9, 1e-5, log=True), "code": at.Choice(["007", "=é+1"])},
        {"mass": "min"},
        {"stable": at.PassFail()},
    )
    designs = new_study(problem=problem, asked=8)
    assert len({design["code"] for design in designs}) == 2
    shutil.copy("beam.db", "twin.db")
    asktell("ask beam.db --pending --out sheet.xlsx")
    fill_in("sheet.xlsx", lambda row: {"mass": f"=A{row['id'] + 2}+0.5", "stable": f"=A{row['id'] + 2}<4"})
    assert "no stored value" in refused("tell beam.db --file sheet.xlsx")
    # The second is saved as shown, with semicolons and in Windows-1252.
    for db, kind in (("beam.db", "xlsx"), ("twin.db", "csv:Text - txt - csv (StarCalc):59,34,1")):
        asktell(f"tell {db} --file {saved_by_libreoffice('sheet.xlsx', kind)}")
        found = [(row["params"], row["F"]["mass"], row["feasible"]) for row in stored(db).values()]
        assert found == [(design, trial + 0.5, trial < 4) for trial, design in enumerate(designs)]
    asktell("report beam.db")
    assert "mass" in Path("beam.html").read_text(encoding="utf-8")


def test_while_nothing_is_feasible_the_closest_designs_are_offered(designs):
    assert "no results yet" in asktell("front beam.db").out
    for trial, stress in enumerate((40, 17, 25)):
        asktell(f"tell beam.db {trial} mass=2 load=30 stress={stress} stable=pass")
    empty, marked, header, *rows = asktell("front beam.db").out.splitlines()
    assert "empty" in empty
    assert "infeasible" in marked
    assert [line.split()[:2] for line in (header, *rows)] == [["id", "feasible"], ["1", "no"], ["2", "no"], ["0", "no"]]
    assert asktell("front beam.db --json").json == asktell("export beam.db --front --json").json == []
    assert len(asktell("export beam.db --front").out.splitlines()) == 1
    assert [row["feasible"] for row in asktell("front beam.db --closest --json").json] == [False] * 3
    assert "none feasible yet" in asktell("status beam.db").out


def test_the_search_starts_from_old_results_and_asks_none_again():
    problem = at.Problem({"a": at.Integer(0, 99), "b": at.Integer(0, 99)}, {"cost": "min"})
    new_study(problem=problem, asked=0, budget=30)
    old = [divmod(int(number), 100) for number in np.random.default_rng(1).permutation(10_000)[:200]]
    Path("old.csv").write_text("A;B;Cost\n" + "".join(f"{a};{b};{a + b},5\n" for a, b in old))
    assert len(asktell("tell beam.db --file old.csv --json").json["outside"]) == 200
    assert "Already known: 200 rows" in asktell("tell beam.db --file old.csv").out
    new = [tuple(trial["params"].values()) for trial in asktell("ask beam.db -n 30 --json").json]
    assert len(new) == 30
    assert not set(new) & set(old)
    assert np.median(np.sum(new, axis=1)) < 40  # 99 without the old results


def population():
    with at.Study.load("beam.db") as study:
        return study.population()


@pytest.mark.parametrize("way", ["typed", "sheet"])
def test_the_search_uses_the_design_really_built(way):
    designs = new_study(asked=8)
    if way == "typed":
        said = asktell(f"tell beam.db 0 height=3.1 {GOOD}").out
    else:
        asktell("ask beam.db --pending -n 1 --out sheet.xlsx")
        fill_in("sheet.xlsx", lambda _: {"height": 3.1, "mass": 2, "load": 30, "stress": 10, "stable": "pass"})
        said = asktell("tell beam.db --file sheet.xlsx").out
    assert f"built with height = 3.1 for {designs[0]['height']:.6g}" in said
    assert (stored()[0]["params"], stored()[0]["suggested"]) == (designs[0] | {"height": 3.1}, designs[0])
    assert population().params == [designs[0] | {"height": 3.1}]


def test_a_retracted_result_stays_only_in_the_history(designs):
    asktell(f"tell beam.db 0 {GOOD}")
    asktell("tell beam.db 1 mass=0.25 load=40 stress=10 stable=pass")
    assert [row["id"] for row in asktell("front beam.db --json").json] == [1]
    assert "asktell retract" in refused("tell beam.db 1 mass=25 load=40 stress=10 stable=pass")
    asktell("retract beam.db 1")
    assert [row["id"] for row in asktell("front beam.db --json").json] == population().ids.tolist() == [0]
    asktell("tell beam.db 1 mass=25 load=40 stress=10 stable=pass")
    assert [event["kind"] for event in history() if event["trial"] == 1] == ["asked", "told", "retracted", "told"]
    assert "mass=0.25" in asktell("history beam.db 1").out
