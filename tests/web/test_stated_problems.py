"""Rules, formulas, records, the queue, partial results and revisions over HTTP."""

import pytest

import asktell as at
from tests.support.needs import ROOT

TODAY = {"resin": 0.6, "filler": 0.2, "solvent": 0.2, "cure": 100, "fan": "none", "rpm": None}


@pytest.fixture
def study(tmp_path):
    problem = at.load_study_file(ROOT / "examples" / "formulation.toml").problem
    with at.Study(problem, tmp_path / "a.db", budget=30, algorithm="nsga2", seed=1) as study:
        yield study


def post(client, route, body, status=200):
    reply = client.post(f"/api/{route}", json=body)
    assert reply.status_code == status, reply.text
    return reply.json()


def test_a_queued_design_is_told_in_two_parts(client):
    assert post(client, "enqueue", {"params": TODAY}) == {"queued": [TODAY]}
    assert post(client, "ask", {})["trials"] == [{"id": 0, "params": TODAY}]
    post(client, "tell", {"id": 0, "values": {"gloss": 58, "batch": "NaN"}, "partial": True})
    assert client.get("/api/status").json()["partial"] == 1
    post(client, "tell", {"id": 0, "values": {"strength": 15, "pH": 7, "peel": True}})
    (best,) = client.get("/api/front").json()["front"]
    told = {"strength": 15, "gloss": 58, "pH": 7, "peel": True, "viscosity": None, "batch": "NaN"}
    assert best["values"] == told | {"cost": pytest.approx(3.6)}
    post(client, "enqueue", [{"id": 0, "times": 2}])
    assert client.get("/api/queue").json() == {"queued": [TODAY] * 2}
    assert "solvent == 1" in post(client, "enqueue", {"params": TODAY | {"resin": 0.9}}, 422)["message"]


def test_given_and_shared_values(client):
    trials = post(client, "ask", {"n": 4, "given": {"filler": 0.1}, "same": "cure"})["trials"]
    assert {(it["params"]["filler"], it["params"]["cure"]) for it in trials} == {(0.1, trials[0]["params"]["cure"])}


def test_a_revision_shows_in_every_route(client, tmp_path):
    post(client, "tell", {"params": TODAY, "values": {"strength": 11, "gloss": 58, "pH": 7, "peel": True}})
    problem = client.get("/api/problem").json()
    problem["objectives"]["strength"]["at_least"] = 10
    assert post(client, "revise", {"problem": problem, "dry_run": True})["now_feasible"] == 1
    assert client.get("/api/front").json()["front"] == []
    post(client, "revise", {"problem": problem})
    assert len(client.get("/api/front").json()["front"]) == 1

    problem["constraints"]["odour"] = "pass/fail"
    with at.Study.load(tmp_path / "a.db") as elsewhere:
        elsewhere.revise(at.Problem.from_dict(problem))
    post(client, "tell", {"id": 0, "values": {"odour": True}})
    assert client.get("/api/front").json()["front"][0]["values"]["odour"] is True
    assert "odour" in client.get("/openapi.json").text
