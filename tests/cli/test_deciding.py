"""From results to a decision on the command line."""

import re
from pathlib import Path

import pytest

import asktell as at
from tests.support.cli import BEAM, asktell, refused, stored


def outputs(height, bolts, alloy):
    return {"mass": 20 + height + bolts / 4, "load": 10 * height, "stress": 40 / height, "stable": bolts > 3}


@pytest.fixture
def results():
    with at.Study(BEAM, "beam.db", budget=40, algorithm="random", seed=1) as study:
        for trial in study.ask(25):
            study.tell(trial, outputs(**trial.params))
        return study.ask().params


def test_predict_takes_typed_designs_marks_and_files(results):
    reply = asktell("predict beam.db height=5 bolts=8 alloy=Stähl --json").json
    assert reply["predictions"][0]["F"] == pytest.approx({"mass": 27, "load": 50}, rel=0.01)
    asktell("mark beam.db 3 chosen")
    assert "Chance of being feasible" in asktell("predict beam.db chosen height=5").out
    Path("d.csv").write_text("alloy;height (mm);bolts;remark\n6061;2,5;8;thin\n6061;6;8;\n")
    rows = asktell("predict beam.db --file d.csv --json").json["predictions"]
    assert [row["F"]["load"] for row in rows] == pytest.approx([25, 60], rel=0.02)
    Path("d.csv").write_text("alloy,height,bolts\n6061,2.125,8\n6061,,8\n")
    assert "row 3" in refused("predict beam.db --file d.csv")
    assert "Did you mean 'chosen'" in refused("predict beam.db choosen")


def test_importance_and_robustness(results):
    reply = asktell("importance beam.db --json").json
    assert min(reply["importance"]["load"]["height"], reply["model_quality"]["load"]) > 0.98
    assert "height  100%  ####" in asktell("importance beam.db").out
    line = "robustness beam.db height=2.5 bolts=9 alloy=6061 -t height=0.1"
    assert asktell(f"{line} --json").json["passing"]["stress"] == pytest.approx(0.5, abs=0.15)
    assert "Parts that would pass" in asktell(line).out


def test_recommend_mark_and_show(results):
    best = asktell("recommend beam.db -w load=1 --at-most mass=27 --json").json
    allowed = [row for row in stored().values() if row["feasible"] and row["F"]["mass"] <= 27]
    assert best["F"]["load"] == max(row["F"]["load"] for row in allowed)
    assert asktell("mark beam.db 0 baseline --json").json == {"baseline": 0}
    assert "against design 0" in asktell("recommend beam.db --estimated").out
    shown = asktell(f"show beam.db {best['id']} --json").json
    assert shown["outputs"]["load"]["change"] == pytest.approx(best["F"]["load"] - stored()[0]["F"]["load"])
    assert "label=baseline" in asktell("history beam.db --kind marked").out
    assert asktell("mark beam.db --remove baseline --json").json == {}
    assert asktell("front beam.db --estimated --json").json[0]["id"] == asktell("front beam.db --json").json[0]["id"]
    assert "improve" in asktell("status beam.db").out
    assert asktell("status beam.db --json").json["improving"] in (True, False)


def test_a_slip_is_stored_with_a_warning(results):
    right = outputs(**results)
    rest = f"load={right['load']} stress={right['stress']} stable=pass"
    assert "Warning" not in asktell(f"tell beam.db 25 mass={right['mass']} {rest} --dry-run").err
    assert "The mass of trial 25 is 263, but" in asktell(f"tell beam.db 25 mass=263 {rest} --dry-run").err
    Path("s.csv").write_text(f"id,mass,load,stress,stable\n25,263,{right['load']},{right['stress']},pass\n")
    assert asktell("tell beam.db --file s.csv --json").json["surprises"][0]["value"] == stored()[25]["F"]["mass"] == 263


@pytest.mark.parametrize(
    "command", ["importance {}", "predict {} 0", "robustness {} 0 -t height=1", "front {} --estimated"]
)
def test_three_results_get_a_sentence(command):
    with at.Study(BEAM, "few.db", budget=9) as study:
        for height in (4, 5, 6):
            study.tell({"height": height, "bolts": 5, "alloy": "6061"}, outputs(height, 5, "6061"))
    assert "at least 5 different designs" in refused(command.format("few.db"))


def test_run_stops_early():
    Path("flat.py").write_text("def flat(params):\n    return [1.0]\n")
    Path("flat.toml").write_text(
        '[study]\nbudget = 50\nalgorithm = "random"\n[variables]\nx = { type = "real", low = 0, high = 1 }\n'
        '[objectives]\ny = "min"\n[simulator]\npython = "flat.py:flat"\n'
    )
    assert asktell("run flat.toml --time-limit 0 --json").json["asked"] == 0
    reply = asktell("run flat.toml --patience 12")
    assert "It has not improved in the last 12 results" in reply.out
    assert "raise the patience" in reply.err


@pytest.fixture
def three():
    """Design 0 is on the front, 1 is beaten by it, and 2 is infeasible."""
    with at.Study(BEAM, "beam.db", budget=3, algorithm="random", seed=1) as study:
        for height, mass, stress in ((4, 20, 10), (5, 25, 10), (6, 30, 17)):
            study.tell({"height": height, "bolts": 5, "alloy": "6061"}, [mass, 50], [stress, True])


def test_mark_shows_the_design_and_doubts_a_poor_choice(three):
    good, beaten, broken = (asktell(f"mark beam.db {trial} chosen") for trial in range(3))
    assert good.out.strip() == "chosen: id 0"
    assert "height=4" in good.err and "mass=20" in good.err and "Warning" not in good.err
    assert "Warning: the chosen design is off the front" in beaten.err
    assert "Warning: the chosen design is infeasible" in broken.err
    assert "Warning" not in asktell("mark beam.db 2 baseline").err
    asktell("ask beam.db")
    assert "no result yet" in asktell("mark beam.db 3 chosen").err


def test_enqueue_takes_a_mark_shows_the_design_and_can_be_undone(three):
    def heights():
        return [row["height"] for row in asktell("enqueue beam.db --json").json["queued"]]

    asktell("mark beam.db 0 chosen")
    wrong = asktell("enqueue beam.db 1 --times 2").err
    assert "off the front" in wrong and "height=5" in wrong and "asktell enqueue beam.db 1 --remove" in wrong
    right = asktell("enqueue beam.db chosen --times 2").err
    assert "2 designs queued earlier" in right and "asktell extend beam.db 4" in right
    assert "height=7" in asktell("enqueue beam.db chosen height=7").err
    assert "Took 2 designs off" in asktell("enqueue beam.db 1 --remove").out
    assert heights() == [4, 4, 7]
    asktell("enqueue beam.db chosen --remove --times 1")
    assert heights() == [4, 7]
    assert "not in the queue" in refused("enqueue beam.db 1 --remove")
    assert "Did you mean 'chosen'" in refused("enqueue beam.db choosen")
    assert "--clear" in refused("enqueue beam.db --remove") and "--remove" in refused("enqueue beam.db 0 --clear")
    assert asktell("ask beam.db --json").json[0]["params"]["height"] == 4
    asktell("enqueue beam.db --clear")
    assert heights() == []
    assert asktell("history beam.db --kind dequeued").out.count("height=") == 4


def test_the_margins_of_a_recommendation_go_by_the_limits_that_were_typed(three):
    shown = asktell("recommend beam.db --at-most stress=12.5 --at-most mass=25 --at-least height=2").out
    assert re.search(r"stress +10 +<= 12.5 +20.0%", shown) and re.search(r"mass +20 +<= 25 +20.0%", shown)
    assert "height >= 2" in shown
    assert "<= 16" in asktell("recommend beam.db --at-most stress=99").out


def test_a_change_is_put_in_words_and_not_in_signs(three):
    assert "20.0% lower, better" in asktell("show beam.db 0 --against 1").out
    shown = asktell("show beam.db 2 --against 0").out
    assert all(words in shown for words in ("50.0% higher, worse", "70.0% higher", "the same"))
