"""The routes from results to a decision give what the Python calls of their names give."""

import pytest

import asktell as at
from asktell.web._second_look import SecondLook
from tests.support.web import DESIGN, beam_study, tell


def values(params):
    return 2 + params["height"] / 10, params["height"] ** 0.5 + params["bolts"], 20 - params["height"] / 5


@pytest.fixture
def study():
    study = beam_study(budget=40, algorithm="random")
    for trial in study.ask(25):
        tell(study, trial, *values(trial.params))
    return study


def call(client, route, body=None, status=200):
    reply = client.get(f"/api/{route}") if body is None else client.post(f"/api/{route}", json=body)
    assert reply.status_code == status, reply.text
    return reply.json()


def test_the_routes_agree_with_python(study, client):
    assert call(client, "mark", {"id": 3, "label": "chosen"}) == call(client, "marks") == {"marks": {"chosen": 3}}
    reply = call(client, "predict", [{"params": DESIGN}, {"id": 3}, {"mark": "chosen"}])
    new, by_id, by_mark = reply["predictions"]
    expected = study.predict(DESIGN)
    assert list(new["F"].values()) == pytest.approx(expected.F[0]) and new["F"]["mass"] == pytest.approx(2.3, rel=0.02)
    assert new["chance"] < 0.01 and reply["warnings"] == expected.warnings != []
    assert by_id["params"] == by_mark["params"] == study.results().params[3]

    assert call(client, "importance")["importance"] == study.importance()
    assert call(client, "model_quality")["model_quality"] == study.model_quality()
    assert [it["id"] for it in call(client, "front?estimated=true")["front"]] == list(study.front(estimated=True).ids)
    assert client.post("/api/recommend").json()["id"] == study.recommend().ids[0]
    best = call(client, "recommend", {"weights": {"stiffness": 1}, "limits": {"mass": {"at_most": 6}}})
    assert best["id"] == study.recommend({"stiffness": 1}, {"mass": at.AtMost(6)}).ids[0]
    parts = call(client, "robustness", {"params": DESIGN | {"height": 20}, "tolerances": {"height": 1}})
    assert parts["std"]["mass"] == pytest.approx(0.1, rel=0.1) and parts["chance"] == pytest.approx(0.5, abs=0.1)
    status = study.status()
    assert call(client, "improvement") == {"improving": status.improving, "since_improvement": status.since_improvement}

    report = client.get("/api/report")
    assert "<h2>Design 3</h2>" in report.text and report.headers["content-disposition"].startswith("attachment")
    assert call(client, "mark", {"id": None, "label": "chosen"}) == {"marks": {}}


def test_refusals_name_their_cause(client):
    for route, body, status, words in [
        ("predict", {}, 422, "one of the fields"),
        ("predict", [{"id": 0}, {"id": 99}], 404, "In item 1 of the list"),
        ("predict", {"mark": "chosen"}, 422, "No result is marked"),
        ("recommend", {"limits": {"mass": {}}}, 422, "is empty"),
        ("recommend", {"limits": {"mass": {"at_least": -2, "at_most": -1}}}, 422, "No feasible design meets"),
        ("robustness", {"id": 0, "tolerances": {"hight": 1}}, 422, "Did you mean 'height'"),
        ("mark", {"id": 99, "label": "chosen"}, 404, "99"),
    ]:
        assert words in call(client, route, body, status)["message"]


def test_a_slip_is_stored_with_a_warning(study, client):
    trial = study.ask()
    mass, stiffness, stress = values(trial.params)
    told = {"mass": 10 * mass, "stiffness": stiffness, "stress": stress, "stable": True}
    (warning,) = call(client, "tell", {"id": trial.id, "values": told})["warnings"]
    assert (warning["id"], warning["output"], warning["expected"]) == (trial.id, "mass", pytest.approx(mass, rel=0.05))
    assert study.results().F[-1, 0] == 10 * mass
    assert [it["message"] for it in call(client, "surprises")["warnings"]] == [warning["message"]]


@pytest.mark.parametrize(("pause", "least", "most"), [(0.002, 15, 25), (1.0, 1000, 1000)])
def test_fast_tells_are_seldom_checked_and_slow_ones_always(study, monkeypatch, pause, least, most):
    now, checks = [0.0], []

    def check(results):
        now[0] += 0.02
        checks.append(results)
        return []

    monkeypatch.setattr(study._insight, "surprises_in", check)
    second_look = SecondLook(study._ledger, study._insight, lambda: now[0])
    for _ in range(1000):
        now[0] += pause
        second_look.at([0])
    assert least <= len(checks) <= most
