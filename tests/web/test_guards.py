"""Each guard refuses. Every request goes to a loopback server of the test's own; only its headers differ."""

import httpx
import pytest

import asktell as at
from asktell.web._access import Access
from asktell.web._guard import BODY_BYTES
from asktell.web._page import FILES
from tests.support.serving import serving
from tests.support.web import TOKEN

JSON = {"Content-Type": "application/json"}
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def cause(reply):
    return reply.status_code, reply.json().get("error")


@pytest.fixture
def locked(study):
    with serving(study, TOKEN, ["rig.example"]) as url, httpx.Client(base_url=url, trust_env=False) as client:
        yield client


def test_a_foreign_host_name_is_refused(client, study):
    for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example", "a@localhost", "192.0.2.1", ""):
        assert cause(client.post("/api/ask", headers={"Host": host})) == (403, "bad_host")
        assert cause(client.get("/", headers={"Host": host})) == (403, "bad_host")
    assert study.status().asked == 0
    for host in ("localhost", "LOCALHOST:9000", "[::1]:8642"):
        assert client.get("/api/status", headers={"Host": host}).status_code == 200


def test_a_foreign_page_is_refused(client, study, url):
    for origin in ("https://other.example", "null", "http://127.0.0.1:1", f"{url}.other.example", ""):
        assert cause(client.post("/api/ask", headers={"Origin": origin})) == (403, "bad_origin")
        assert cause(client.options("/api/ask", headers={"Origin": origin})) == (403, "bad_origin")
    assert study.status().asked == 0
    assert client.post("/api/ask", headers={"Origin": url}).status_code == 200


def test_what_an_html_form_could_send_is_refused(client):
    for kind in ("text/plain", "application/x-www-form-urlencoded", "multipart/form-data"):
        assert cause(client.post("/api/ask", content="{}", headers={"Content-Type": kind})) == (415, "bad_content_type")
    assert client.post("/api/ask", content="{}", headers={"Content-Type": "application/json; charset=utf-8"}).is_success


def test_a_body_over_the_limit_is_refused_with_or_without_a_stated_length(client, study):
    fits = b"{}".ljust(BODY_BYTES)
    for body in (fits + b" ", iter([fits, b" "])):
        assert cause(client.post("/api/ask", content=body, headers=JSON)) == (413, "too_large")
    assert study.status().asked == 0
    assert client.post("/api/ask", content=fits, headers=JSON).status_code == 200


def test_only_the_pages_own_files_need_no_token(locked, study):
    for wrong in (b"", b"Bearer", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", f"Basic {TOKEN}", b"Bearer \xe9"):
        assert cause(locked.post("/api/ask", headers={"Authorization": wrong})) == (401, "bad_token")
    for path in ("/api/status", "/openapi.json", "/page/work", "/page/problem", "/nothing"):
        assert cause(locked.get(path)) == (401, "bad_token")
    assert study.status().asked == 0
    assert all(locked.get(path).status_code == 200 for path in FILES)
    assert locked.post("/api/ask", headers=BEARER).status_code == 200


def test_with_a_token_addresses_and_allowed_names_are_answered(locked):
    for headers in ({"Host": "192.0.2.1:8642"}, {"Host": "rig.example"}, {"Origin": "https://rig.example"}):
        assert locked.get("/api/status", headers=BEARER | headers).status_code == 200
    assert cause(locked.get("/api/status", headers=BEARER | {"Host": "other.example"})) == (403, "bad_host")
    assert cause(locked.get("/api/status", headers=BEARER | {"Origin": "http://192.0.2.1"})) == (403, "bad_origin")


def test_the_page_may_neither_be_framed_nor_load_from_elsewhere(client):
    policy = client.get("/").headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in policy and "default-src 'self';" in policy


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["0.0.0.0"], "needs a token"),
        (["::"], "needs a token"),
        ([""], "needs a token"),
        (["rig.example"], "needs a token"),
        (["127.0.0.1", None, ["rig.example"]], "needs a token"),
        (["0.0.0.0", ""], "at least 16"),
        (["0.0.0.0", "short"], "at least 16"),
        (["0.0.0.0", TOKEN, ["https://rig.example/"]], "not a host name"),
    ],
)
def test_open_settings_are_refused_before_anything_listens(settings, words):
    with pytest.raises(at.AskTellError, match=words):
        Access(*settings)
