import io

import pytest

from tests.support.cli import asktell, history, new_study, stored


@pytest.fixture
def typing(monkeypatch):
    def type_in(*lines):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        return asktell("tell beam.db --interactive").err

    return type_in


def pending():
    return [trial["id"] for trial in asktell("ask beam.db --pending --json").json]


def test_values_a_built_design_and_a_note(designs, typing):
    typing("2,5", "height=3.1", "note load=30 is a guess", "30", "10", "ja", "quit")
    assert stored() == {
        0: {
            "params": designs[0] | {"height": 3.1},
            "F": {"mass": 2.5, "load": 30},
            "G": {"stress": 10, "stable": True},
            "feasible": True,
            "suggested": designs[0],
            "note": "load=30 is a guess",
        }
    }


def test_a_bad_answer_is_explained_and_asked_for_again(designs, typing):
    said = typing("heavy", "1,200", "", "bolts=2.5", "2", "30", "10", "1", "fail")
    assert all(cause in said for cause in ("not a number", "1.2 or 1200", "not a whole number", "ambiguous"))
    assert (stored()[0]["F"], stored()[0]["feasible"]) == ({"mass": 2, "load": 30}, False)


def test_stopping_halfway_stores_nothing_and_says_so(designs, typing):
    assert "Trial 0 was not complete" in typing("2", "30", "quit")
    assert pending() == [0, 1, 2]


def test_skip_reject_and_broke(designs, typing):
    typing("skip", "7", "reject", "broke no power")
    assert pending()[0] == 0
    assert [(trial, row["F"]["mass"], row["feasible"]) for trial, row in stored().items()] == [(1, 7, False)]
    assert [(it["trial"], it["detail"]["reason"]) for it in history() if it["kind"] == "failed"] == [(2, "no power")]


def test_undo_goes_back_through_values_and_results(designs, typing):
    assert "nothing to undo" in typing("undo", "99", "undo", "2", "30", "99", "pass", "undo", "undo", "10", "pass")
    assert (stored()[0]["F"]["mass"], stored()[0]["G"]["stress"]) == (2, 10)
    typing("broke", "undo")
    assert pending() == [1, 2]


def test_undo_takes_back_a_skip(designs, typing):
    typing("reject", "skip", "undo", "reject")
    assert list(stored()) == [0, 1]
    assert "retracted" not in [event["kind"] for event in history()]


def test_a_new_design_is_taken_only_when_wanted(typing):
    new_study(asked=0, budget=3)
    typing("reject", "no")
    assert asktell("status beam.db --json").json["asked"] == 1
    said = typing("reject", "", "reject", "undo", "2", "30", "10", "pass", "")
    assert "budget of 3 is used up" in said
    assert [row["feasible"] for row in stored().values()] == [False, False, True]
