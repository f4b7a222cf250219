import math
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import asktell as at
from tests.support.web import BEAM, DESIGN, GOOD, tell


def post(client, route, body=None, status=200):
    reply = client.post(f"/api/{route}", json=body)
    assert reply.status_code == status, reply.text
    return reply.json()


def asked(client, **body):
    return [trial["id"] for trial in post(client, "ask", body)["trials"]]


def test_clients_side_by_side_take_a_study_to_its_end(client, study):
    def work(_):
        told = []
        while trials := post(client, "ask")["trials"]:
            told += post(client, "tell", trials[0] | {"values": GOOD})["ids"]
        return told

    with ThreadPoolExecutor(4) as pool:
        assert sorted(trial for told in pool.map(work, range(4)) for trial in told) == list(range(20))
    assert post(client, "ask") == {"trials": [], "done": True}
    assert client.get("/api/status").json() == vars(study.status())


def test_an_empty_reply_is_not_the_end_while_trials_are_pending(client, study):
    trials = post(client, "ask", {"n": 50})["trials"]
    assert repr([trial["params"] for trial in trials]) == repr(study.pending().params)
    assert client.get("/api/pending").json() == {"trials": trials}
    assert post(client, "ask") == {"trials": [], "done": False}


def test_equal_results_in_one_list_are_separate_measurements(client):
    (trial,) = post(client, "ask")["trials"]
    results = [*[{"params": trial["params"], "values": GOOD}] * 2, {"id": trial["id"], "values": GOOD}]
    assert post(client, "tell", results)["ids"] == post(client, "tell", results)["ids"] == [1, 2, 0]


def test_a_list_may_mix_trials_and_outside_results_and_be_sent_twice(client, study):
    asked(client, n=3)
    results = [
        {"id": 1, "values": GOOD, "actual": DESIGN, "note": "née"},
        {"params": DESIGN | {"code": True}, "values": GOOD | {"mass": 1.0, "stiffness": 5}},
        {"id": 0, "feasible": False},
        {"id": 2, "values": GOOD | {"mass": "Infinity"}},
    ]
    assert post(client, "tell", results) == post(client, "tell", results) == {"ids": [1, 3, 0, 2]}
    assert study.results().feasible.tolist() == [False, True, False, True]
    assert study.results().F[2, 0] == math.inf
    front = client.get("/api/front").json()
    assert [result["id"] for result in front["front"]] == [3, 1]
    assert front["front"][1] == {"id": 1, "params": DESIGN, "values": GOOD, "feasible": True, "note": "née"}
    assert len(client.get("/api/front?size=1").json()["front"]) == 1


@pytest.mark.parametrize(("bad", "status"), [({"id": 9, "values": GOOD}, 404), ({"id": 1}, 422), ({"id": "1"}, 422)])
def test_a_list_is_stored_whole_or_not_at_all(client, study, bad, status):
    asked(client, n=2)
    message = post(client, "tell", [{"id": 0, "values": GOOD}, bad], status)["message"]
    assert "no trial 9" in message or "In item 1" in message
    assert study.status().told == 0


def test_an_empty_front_comes_with_the_closest_designs(client, study):
    for stress in (30.0, 17.0, math.inf):
        tell(study, study.ask(), 1, 1, stress)
    study.tell(study.ask(), feasible=False)
    reply = client.get("/api/front").json()
    assert reply["front"] == []
    assert [result["values"]["stress"] for result in reply["closest"][:2]] == [17, 30]
    assert {result["values"]["stress"] for result in reply["closest"][2:]} == {"Infinity", None}
    assert not any(result["feasible"] for result in reply["closest"])


def test_a_wrong_result_is_retracted_and_told_again(client):
    asked(client)
    post(client, "tell", {"id": 0, "values": GOOD})
    right = {"id": 0, "values": GOOD | {"mass": 3.0}}
    assert client.get("/api/front").json()["front"][0]["values"]["mass"] == 2
    assert "retract" in post(client, "tell", right, 409)["message"]
    assert post(client, "retract", {"id": 0}) == {"ids": [0]}
    post(client, "tell", right)
    assert [result["values"]["mass"] for result in client.get("/api/front").json()["front"]] == [3]


def test_a_failed_trial_is_offered_again_unless_told_not_to(client, study):
    asked(client, n=2)
    post(client, "fail", {"id": 0, "reason": "no licence"})
    post(client, "fail", {"id": [1], "retry": False})
    assert asked(client, n=2) == [0, 2]
    assert study.failed().ids.tolist() == [1]
    assert study.history()[2].detail["reason"] == "no licence"


def test_only_what_was_built_differently_needs_telling(client, study):
    trial = study.ask()
    post(client, "tell", {"id": 0, "values": GOOD, "actual": {"height": 3.1}})
    assert study.results().params == [trial.params | {"height": 3.1}]


def test_a_whole_number_may_be_written_as_a_float(client):
    assert asked(client, n=2.0) == [0, 1]
    assert post(client, "tell", {"id": 1.0, "values": GOOD}) == {"ids": [1]}
    assert "field 'id' is 0.5" in post(client, "fail", {"id": 0.5}, 422)["message"]


def test_a_lease_that_is_not_renewed_ends(client):
    assert asked(client, n=2, lease=0.01) == [0, 1]
    post(client, "renew", {"id": 0, "lease": 3600})
    time.sleep(0.02)
    assert asked(client, n=2) == [1, 2]


def test_the_problem_and_the_description_carry_the_studys_names(client):
    assert at.Problem.from_dict(client.get("/api/problem").json()) == BEAM
    description = client.get("/openapi.json").json()
    routes = (
        "ask",
        "tell",
        "enqueue",
        "queue",
        "revise",
        "fail",
        "renew",
        "retract",
        "status",
        "front",
        "pending",
        "problem",
        *("predict", "importance", "model_quality", "recommend", "robustness", "mark", "marks"),
        *("improvement", "surprises", "report"),
    )
    assert list(description["paths"]) == [f"/api/{route}" for route in routes]
    assert list(description["components"]["schemas"]["Tell"]["properties"]["values"]["properties"]) == list(GOOD)


def test_refusals_name_their_cause_and_store_nothing(client, study):
    asked(client, key="a")
    before = study.history()
    for route, body, status, error, words in [
        ("ask", {"n": 0}, 422, "invalid", "field 'n' is 0"),
        ("ask", {"n": 1001}, 422, "invalid", "1000"),
        ("ask", {"n": True}, 422, "invalid", "field 'n' is True"),
        ("ask", {"count": 2}, 422, "invalid", "'count' is unknown"),
        ("ask", {"n": 2, "key": "a"}, 409, "conflict", "new key"),
        ("ask", {"key": "\0"}, 422, "invalid", "NUL"),
        ("tell", None, 422, "invalid", "body is missing"),
        ("tell", 3, 422, "invalid", "must be a JSON object"),
        ("tell", [{"id": 0}] * 1001, 422, "invalid", "limit of 1,000"),
        ("tell", {"values": GOOD}, 422, "invalid", "'id'"),
        ("tell", {"id": 10**30, "values": GOOD}, 422, "invalid", "field 'id'"),
        ("tell", {"id": 5, "values": GOOD}, 404, "unknown_trial", "no trial 5"),
        ("tell", {"id": 0, "params": DESIGN, "values": GOOD}, 409, "conflict", "actual"),
        ("tell", {"id": 0, "values": {"mass": 1, "stiffness": 1, "stress": 1}}, 422, "invalid", "'stable'"),
        ("tell", {"id": 0, "values": GOOD | {"stable": 1}}, 422, "invalid", "pass/fail"),
        ("tell", {"id": 0, "values": GOOD | {"mass": "2"}}, 422, "invalid", "must be a number"),
        ("tell", {"id": 0, "values": GOOD | {"mass": [2]}}, 422, "invalid", "must be a number"),
        ("tell", {"id": 0, "values": GOOD | {"mas": 1}}, 422, "invalid", "Did you mean 'mass'"),
        ("tell", {"params": DESIGN | {"bolts": 2.5}, "values": GOOD}, 422, "invalid", "whole number"),
        ("fail", {}, 422, "invalid", "'id' is missing"),
        ("renew", {"id": 0, "lease": -1}, 422, "invalid", "'lease' is -1"),
        ("retract", {"id": 0}, 409, "conflict", "no result"),
        ("status", None, 405, "bad_method", "takes GET"),
        ("nothing", None, 404, "not_found", "/openapi.json"),
    ]:
        refusal = post(client, route, body, status)
        assert refusal["error"] == error and words in refusal["message"], refusal
    assert study.history() == before


def test_bodies_that_are_not_json_are_refused(client):
    for body in (b"{'n': 1}", b'{"key": "\xe9"}', b"[" * 100_000, b'{"n": ' + b"9" * 5000 + b"}"):
        reply = client.post("/api/ask", content=body, headers={"Content-Type": "application/json"})
        assert (reply.status_code, reply.json()["error"]) == (400, "bad_json")
    for body in (rb'{"key": "\ud800"}', rb'{"\ud800": 1}', b'{"lease": NaN}', b'{"lease": 1e999}'):
        reply = client.post("/api/ask", content=body, headers={"Content-Type": "application/json"})
        assert (reply.status_code, reply.json()["error"]) == (422, "invalid")


def test_a_database_that_fails_is_worth_a_retry(client, study, monkeypatch):
    def full(write):
        raise at.StorageError("The disk is full.")

    monkeypatch.setattr(study._ledger.store, "transaction", full)
    assert post(client, "ask", status=503) == {"error": "storage", "message": "The disk is full."}
