"""`optimize` in a real Jupyter kernel."""

import os

import pytest

from tests.support.needs import ROOT
from tests.support.running import is_gone, signed_in, until

CELL = """
from tests.support.running import *

def evaluate(params):
    if not any(is_first(f"quick{number}") for number in range(4)):
        sign_in(".")
        time.sleep(600)
    return plane(params)

study = new_study()
study.optimize(evaluate, workers=2)
"""


def test_a_notebook_runs_workers_shows_a_bar_and_resumes_after_an_interrupt(tmp_path):
    manager = pytest.importorskip("jupyter_client").KernelManager(connection_file=str(tmp_path / "kernel.json"))
    manager.start_kernel(cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(tmp_path)})
    client, shown = manager.client(), []
    try:
        client.start_channels()
        client.wait_for_ready(240)
        client.execute(CELL, stop_on_error=False)
        until(lambda: len(signed_in(tmp_path)) == 2)
        manager.interrupt_kernel()
        assert until(lambda: client.get_shell_msg(timeout=240)["content"].get("ename")) == "KeyboardInterrupt"
        assert all(map(is_gone, signed_in(tmp_path)))
        resume = "assert study.status().told == 4; study.optimize(plane)"
        assert client.execute_interactive(resume, output_hook=shown.append, timeout=240)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    bars = [message["content"]["data"] for message in shown if message["msg_type"] == "update_display_data"]
    assert bars[-1]["text/html"].startswith('<progress value="12" max="12"></progress> 12/12 trials')
    assert not [message for message in shown if message["msg_type"] == "stream"]
