import os
import shutil
import socket
import subprocess

import httpx
import pytest

import asktell as at
from asktell.cli import main
from tests.support.needs import ROOT, missing
from tests.support.serving import serve_command, serving
from tests.support.system import stop
from tests.support.web import GOOD, TOKEN, beam_study

EXAMPLE = ROOT / "examples" / "curl"


def test_keys_and_results_survive_a_killed_server_and_ctrl_c_ends_it_cleanly(tmp_path):
    with beam_study(tmp_path / "beam.db") as study, httpx.Client(trust_env=False, timeout=300) as client:
        replies = []
        for ending in ("SIGKILL", "SIGINT"):
            with serve_command(tmp_path / "beam.db", ASKTELL_TOKEN=TOKEN) as server:
                url = server.stdout.readline().strip()
                assert url.startswith("http://127.0.0.1:")
                assert client.get(f"{url}/api/status").status_code == 401
                token = {"Authorization": f"Bearer {TOKEN}"}
                replies.append(client.post(f"{url}/api/ask", json={"n": 2, "key": "a"}, headers=token).json())
                client.post(f"{url}/api/tell", json={"id": len(replies) - 1, "values": GOOD}, headers=token)
                stop(server, ending)
                code = server.wait()
        assert code == 0
        assert replies[0] == replies[1]
        assert (study.status().asked, study.status().told) == (2, 2)


def test_a_port_in_use_is_a_users_error(tmp_path, capsys):
    beam_study(tmp_path / "beam.db").close()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", str(tmp_path / "beam.db"), "--port", str(taken.getsockname()[1])]) == 2
    assert "is in use" in capsys.readouterr().err


@pytest.fixture
def bracket(tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        missing("curl and jq are not installed")
    assert main(["create", str(EXAMPLE / "bracket.toml"), "--db", str(tmp_path / "bracket.db")]) == 0
    with at.Study.load(tmp_path / "bracket.db") as study, serving(study, TOKEN) as url:
        yield study, url


def curl_worker(url, token, script=EXAMPLE / "worker.sh"):
    environment = os.environ | {"ASKTELL_TOKEN": token, "no_proxy": "127.0.0.1"}
    return subprocess.run(["sh", script, url], env=environment, capture_output=True, text=True)


def test_the_curl_worker_finishes_its_study(bracket):
    study, url = bracket
    refused = curl_worker(url, "wrong")
    assert refused.returncode == 1 and "token is missing or wrong" in refused.stderr
    worker = curl_worker(url, TOKEN)
    assert worker.returncode == 0, worker.stderr
    results = study.results()
    assert study.status().done and len(results) == 12 and len(study.front())
    assert results.F[:, 0] == pytest.approx(0.0039 * results.X.prod(axis=1))


def test_the_curl_worker_gives_up_on_a_broken_simulator(bracket, tmp_path):
    study, url = bracket
    broken = tmp_path / "worker.sh"
    broken.write_text((EXAMPLE / "worker.sh").read_text().replace("simulate() {", "simulate() { return 7"))
    worker = curl_worker(url, TOKEN, broken)
    assert worker.returncode == 1 and "9 times in a row" in worker.stderr
    assert (study.status().asked, study.status().failed) == (3, 3)
    assert study.history()[-1].detail["reason"] == "The simulator ended with code 7."
