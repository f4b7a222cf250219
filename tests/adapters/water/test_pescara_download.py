import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import asktell as at
from asktell import adapters
from asktell.adapters.water import _pescara
from tests.support.needs import shared
from tests.support.water import VILLAGE


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """An empty cache, and an address on loopback where nothing listens."""
    monkeypatch.setenv("ASKTELL_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(_pescara, "_ADDRESS", f"http://127.0.0.1:{closed.getsockname()[1]}/PES.inp")
        yield


@pytest.fixture
def server(offline, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.requests += 1
            self.send_response(200)
            self.end_headers()
            self.wfile.write(served.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.requests, served.body = 0, b""
        monkeypatch.setattr(_pescara, "_ADDRESS", f"http://127.0.0.1:{served.server_port}/PES.inp")
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        served.shutdown()


def test_the_network_is_downloaded_once_and_again_when_damaged(server, tmp_path):
    server.body = shared("water/pescara/original/PES.inp").read_bytes()
    assert adapters.load("pescara").problem == adapters.load("pescara").problem
    assert server.requests == 1
    (tmp_path / "data" / "PES.inp").write_bytes(server.body[:9000])
    assert len(adapters.load("pescara").problem.variables) == 99
    assert server.requests == 2


def test_a_download_with_another_hash_is_not_kept(server, tmp_path):
    server.body = b"<html>Please sign in to the guest network</html>"
    with pytest.raises(at.AskTellError, match="not the published file"):
        adapters.load("pescara")
    assert not list((tmp_path / "data").iterdir())


def test_without_a_connection_the_error_says_where_to_get_the_file_and_where_to_put_it(tmp_path):
    place = tmp_path / "data" / "PES.inp"
    with pytest.raises(at.AskTellError) as error:
        adapters.load("pescara")
    assert f"Get it from {_pescara._ADDRESS} and save it as {place}" in str(error.value)
    place.write_bytes(shared("water/pescara/original/PES.inp").read_bytes())
    assert len(adapters.load("pescara").problem.variables) == 99


def test_another_network_is_refused():
    with pytest.raises(at.AskTellError, match=r"is not Pescara.*pipe-sizing"):
        adapters.load("pescara", network=VILLAGE / "village.inp")
