import csv
import io
import re
import shlex
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest

import asktell as at
from asktell.cli._app import _COMMANDS
from asktell.study_file.starting._examples import examples
from asktell.study_file.starting._ranges import range_of
from tests.support.cli import asktell, refused, stored

LAB = """\
Run;Date;Shift;prep;Cure temp (°C);Gap (mm);Layers;Cost (EUR);Strength (MPa);Porosity (%);Peel;Comment
101;1.03.2025;early;Wipe;100;0,2;2;1,54;13,5;;OK;
102;2.03.2025;late;plasma;80;0,2;3;1,84;7,3;1,1;NOK;
103;3.03.2025;early;plasma;100;0,1;2;2,04;17,0;1,3;NOK;
104;4.03.2025;late;plasma;140;0,1;4;3,91;31,9;2,4;OK;
105;5.03.2025;early;wipe;100;0,5;2;2,09;16,7;0,9;OK;"oven; door open"
106;6.03.2025;late;wipe;80;0,1;3;1,87;11,7;1,2;NOK;
107;7.03.2025;early;sanded;112,5;0,5;4;1,88;13,6;1,31;NOK;
108;8.03.2025;late;plasma;170;0,5;2;4,73;21,6;3,97;OK;
109;9.03.2025;early;plasma;140;0,1;3;2,31;29,5;2,29;OK;
110;10.03.2025;late;sanded;100;0,2;2;2,3;13,8;0,59;OK;
"""
VARIABLES = {
    "prep": at.Choice(["wipe", "plasma", "sanded"]),
    "cure_temp": at.Real(80, 170, step=1, unit="°C"),
    "gap": at.Real(0.1, 0.5, step=0.1, unit="mm"),
    "layers": at.Integer(2, 4),
}


def follow(reply):
    """Types the commands that a reply ends with."""
    return [asktell(line) for line in re.findall(r"^    asktell (.*)", reply.out, re.MULTILINE)]


def from_table(text, options, file="lab.csv"):
    Path(file).write_bytes(text.encode("cp1252"))
    reply = asktell(f"init --from {shlex.quote(file)} {options} --out lab.toml")
    follow(reply)
    return reply, at.load_study_file("lab.toml").problem, list(stored("lab.db").values())


def test_old_results_become_a_study_with_the_commands_that_it_prints():
    reply, problem, rows = from_table(LAB, "--maximize strength", "old lab.csv")
    assert (
        reply.out.splitlines()[-1].replace('"', "'")
        == "    asktell tell lab.db --file 'old lab.csv' --column Comment=note"
    )
    assert problem.variables == VARIABLES
    assert (list(problem.objectives), problem.constraints) == (["strength"], {"peel": at.PassFail()})
    assert problem.records == ("run", "date", "shift", "cost", "porosity")
    assert re.search(r"Cost \(EUR\) +record +guessed: .*looks measured", reply.out)
    assert re.search(r"Strength \(MPa\) +objective\n", reply.out)
    assert [row["F"]["strength"] for row in rows[:3]] == [13.5, 7.3, 17]
    assert (len(rows), rows[6]["params"]["cure_temp"], rows[4]["note"]) == (10, 112.5, "oven; door open")
    assert asktell("ask lab.db --json").json[0]["params"].keys() == VARIABLES.keys()


def test_a_row_of_units_or_a_footnote_is_no_design():
    rows = "".join(f"{prep},{heat},{heat / 7:.1f}\n" for prep, heat in [("wipe", 80), ("sand", 95), ("wipe", 120)])
    _, problem, stored_rows = from_table(f"prep,heat,load\nmethod,°C,N\n{rows}Checked twice,,\n", "--maximize load")
    assert problem.variables == {"prep": at.Choice(["wipe", "sand"]), "heat": at.Integer(80, 120)}
    assert len(stored_rows) == 3


def test_results_may_stand_before_the_settings():
    turned = "".join(
        ";".join(row[::-1]) + "\n" for row in csv.reader(LAB.replace("oven;", "").splitlines(), delimiter=";")
    )
    assert from_table(turned, "--maximize strength")[1].variables == VARIABLES


def test_options_overrule_every_guess():
    options = "--maximize 'Strength (MPa)' --at-least strength=10 --minimize cost --at-most porosity=2 --vary shift"
    reply, problem, rows = from_table(LAB, f"{options} --record layers --ignore peel --ignore run --budget 7")
    assert list(problem.variables) == ["shift", "prep", "cure_temp", "gap"]
    assert problem.objectives == {"cost": at.Minimize(unit="EUR"), "strength": at.Maximize(at_least=10, unit="MPa")}
    assert (problem.constraints, problem.records) == ({"porosity": at.AtMost(2, unit="%")}, ("date", "layers"))
    assert "--partial" in reply.out.splitlines()[-1]
    assert (len(rows), asktell("status lab.db --json").json["budget"]) == (10, 7)


def test_bad_rows_are_named_and_ids_are_not_taken_for_trials():
    text = "Strength\n\nid,T,share,strength\n0,20,5%,1\n1,30,10%,2\n2,?,5%,3\n3,40,5%,4\n4,25,10%,5\n5,25,5%,6\n"
    reply, problem, rows = from_table(text, "--maximize strength")
    assert "Row 6, column B (T)" in reply.out
    assert problem.variables == {"T": at.Integer(20, 40), "share": at.Real(5, 10, step=1, unit="%")}
    assert [(row["params"]["share"], row["F"]["strength"]) for row in rows] == [
        (5, 1),
        (10, 2),
        (5, 4),
        (10, 5),
        (5, 6),
    ]


def test_odd_headings_and_values_stay_text():
    text = io.StringIO()
    headings = ["y", 'a "b" = #c', "Temp (C)", "Temp (F)", "two\nlines"]
    csv.writer(text).writerows([headings, [1, 'x"\\', 1, 2, "p"], [2, "[study]", 2, 3, "q"]])
    _, problem, rows = from_table(text.getvalue(), "--minimize y")
    assert list(problem.variables) == ['a_"b"_=_#c', "Temp (C)", "Temp (F)", "two_lines"]
    assert list(rows[0]["params"].values()) == ['x"\\', 1, 2, "p"]


def test_a_workbook_with_other_sheets():
    book = openpyxl.Workbook()
    book.active.append(["Read", "me", "first"])
    sheet = book.create_sheet("Data")
    for row in (["Tests of 2025"], ["speed (rpm)", "wear"], [500, 0.3], [3000, 0.7], [1200, 0.4]):
        sheet.append(row)
    book.save("rig.xlsx")
    follow(asktell("init --from rig.xlsx --minimize wear"))
    assert at.load_study_file("rig.toml").problem.variables == {"speed": at.Real(500, 3000, step=100, unit="rpm")}
    assert len(stored("rig.db")) == 3


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        (LAB, "", "are: run, date, shift, prep, cure_temp"),
        (LAB, "--maximize strenght", "Did you mean 'strength'"),
        (LAB, "--maximize strength --minimize strength", "do not go together"),
        (LAB, "--maximize strength --vary strength", "cannot be both"),
        (LAB, "--maximize peel", "--pass-fail"),
        (LAB, "--maximize strength --at-most cost", "NAME=VALUE"),
        ("x;y\n1,200;3\n1.500;4\n", "--maximize y", "--decimal"),
        ("x,y,ok\n1,3,1\n2,4,0\n", "--maximize y --pass-fail ok", "--pass-value"),
        ("run,x,y\n1,1,3\n2,2,4\nTotal,3,7\n", "--maximize y", "Row 4"),
        ("t,y\n60 min,3\n20 min,4\n", "--maximize y", "(min) in the heading"),
        ("x,x,y\n1,2,3\n", "--maximize y", "Two columns"),
        ("x,y\n1,3\n1,4\n", "--maximize y", "--vary"),
        ("x,y\n", "--maximize y", "no rows"),
        ("", "--maximize y", "no row of headings"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_guessed_is_refused(text, options, advice):
    Path("lab.csv").write_text(text, encoding="utf-8")
    assert advice in refused(f"init --from lab.csv {options}")
    assert not Path("lab.toml").exists()


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ([0.1, 0.2], {"low": 0.1, "high": 0.2, "step": 0.01}),
        ([-1.25, 0.3, 2.55], {"low": -1.25, "high": 2.55, "step": 0.01}),
        ([131.76533015, 60.1234567, 159.87654], {"low": 60.1, "high": 159.9, "step": 0.1}),
        ([1e-7, 1e-5, 1e-3], {"low": 1e-7, "high": 1e-3, "log": True}),
    ],
)
def test_a_range_holds_what_was_tried_in_steps_that_can_be_set(numbers, expected):
    assert range_of(numbers, may_count=True) == {"type": "real", **expected}


@pytest.mark.parametrize("name", examples())
def test_an_example_comes_with_all_that_it_names(name):
    files = asktell(f"init --example {name} --json").json["files"]
    text = Path(f"{name}.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text) == tomllib.loads(examples()[name].path.read_text(encoding="utf-8"))
    assert "examples/" not in text
    named = re.findall(r'^[^#\n]*?"([\w/.]+\.(?:py|template|csv|inp|dimacs))[":]', text, re.MULTILINE)
    assert set(named) - {"nytun.inp"} <= {Path(file).as_posix() for file in files}


def test_an_example_runs_under_another_name_in_another_folder():
    reply = asktell("init --example heat_sink --out 'my work/cooler.toml'")
    assert "asktell run 'my work/cooler.toml'" in reply.out
    assert asktell("check 'my work/cooler.toml' --json").json


def test_nothing_is_overwritten():
    Path("spring").mkdir()
    Path("spring/solver.py").write_text("mine")
    Path("study.toml").write_text("mine")
    Path("lab.csv").write_text(LAB, encoding="utf-8")
    for options in ("--example command", "", "--from lab.csv --maximize strength --out study.toml"):
        assert "nothing is overwritten" in refused(f"init {options}")
    assert {path.as_posix() for path in Path().rglob("*.*")} == {"lab.csv", "spring/solver.py", "study.toml"}
    assert Path("spring/solver.py").read_text() == Path("study.toml").read_text() == "mine"
    asktell("init --example village")
    asktell("init --example upgrade")  # it shares the network


def test_help_names_only_examples_that_init_gives():
    helps = "".join(asktell(f"{command} --help").out for command in ("", *_COMMANDS))
    assert "examples/" not in helps
    assert set(re.findall(r"--example ([a-z_]+)", helps)) <= asktell("init --list --json").json.keys()
    assert "Did you mean 'ibeam'" in refused("init --example ibaem")


def answer(monkeypatch, lines):
    monkeypatch.setattr(sys, "stdin", io.StringIO(lines.replace("|", "\n") + "\n"))


def test_questions_give_a_study_and_ask_again_after_a_slip(monkeypatch):
    variables = (
        "|oven (°C)|160 to 60|hot|60-160|bolts|2 to 12 whole|bolts|wood|oak, pine|gap|0,5; 0,2|x|-1,5 to 2 step 0,5|"
    )
    answer(monkeypatch, f"{variables}|mass (kg)|least|min|gloss|60||pH|6 to 8|warp|<= 0.5|fits|pass/fail|||0|12")
    reply = asktell("init")
    assert "Swap them" in reply.err
    assert at.load_study_file("study.toml").problem == at.Problem(
        {
            "oven": at.Real(60, 160, step=1, unit="°C"),
            "bolts": at.Integer(2, 12),
            "wood": at.Choice(["oak", "pine"]),
            "gap": at.Ordinal([0.2, 0.5]),
            "x": at.Real(-1.5, 2, step=0.5),
        },
        {"mass": at.Minimize(unit="kg"), "gloss": at.Target(60)},
        {"pH": at.Between(6, 8), "warp": at.AtMost(0.5), "fits": at.PassFail()},
    )
    assert asktell("create study.toml --json").json["budget"] == 12


def test_questions_for_a_function(monkeypatch):
    Path("model.py").write_text("def evaluate(params):\n    return {'y': params['x'] ** 2}\n")
    answer(monkeypatch, "x|-1 to 1||y|min|||model.py|3")
    follow(asktell("init --out square.toml"))
    assert len(stored("square.db")) == 3


def test_answers_that_end_early_write_nothing(monkeypatch):
    answer(monkeypatch, "x|0 to 1")
    assert "--example" in refused("init")
    assert not list(Path().iterdir())
