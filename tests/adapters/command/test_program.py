import json
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

import asktell as at
from asktell._processes import is_running
from tests.support.system import OWN_TERMINAL, WINDOWS, stop

posix = pytest.mark.skipif(WINDOWS, reason="uses POSIX signals or scripts")

AWKWARD = "a b; $(touch hacked) 'é' \"{x}\" *\nsecond line"
PROBLEM = at.Problem({"x": at.Real(0, 10), "tag": at.Choice(["plain", AWKWARD, "model.py", True])}, {"f": "min"})
DESIGN = {"x": 2.5, "tag": "plain"}
# Starts a child that ignores SIGTERM, in a process group of its own, and notes both process ids.
FAMILY = """
import os, signal, subprocess, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN if sys.argv[2] == "stubborn" else signal.SIG_DFL)
group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP} if os.name == "nt" else {"process_group": 0}
child = subprocess.Popen([sys.executable, "-Sc", "import time; time.sleep(120)"], **group)
with open("pids", "w") as file:
    print(os.getpid(), child.pid, file=file)
os.rename("pids", sys.argv[1] + "/pids")
print("f=1", flush=True)
time.sleep(0 if sys.argv[2] == "quick" else 120)
"""


@pytest.fixture
def make(script):
    return partial(script, problem=PROBLEM)


def trial_folders(tmp_path):
    return list((tmp_path / "trials").iterdir())


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def survivors(tmp_path):
    alive = []
    for pid in (tmp_path / "pids").read_text().split():
        with suppress(psutil.NoSuchProcess):
            alive += [pid] * is_running(psutil.Process(int(pid)))
    return alive


def test_json_in_and_out_and_no_folder_is_left(make, tmp_path):
    code = "json.dump({'f': json.load(open(sys.argv[1]))['x'] * 2}, open(sys.argv[2], 'w'))"
    simulator = pickle.loads(pickle.dumps(make(code, "{input}", "{output}")))
    assert simulator(DESIGN) == at.Outcome([5], [])
    assert simulator.evaluate([[1, 0], [0.1, 1]])[0].tolist() == [[2], [0.2]]
    assert trial_folders(tmp_path) == []


@pytest.mark.parametrize(("tag", "text"), [(AWKWARD, AWKWARD), ("model.py", "model.py"), (True, "true")])
def test_a_value_stays_one_argument(make, tag, text):
    simulator = make(
        "print(json.dumps({'f': 0, 'note': json.dumps(sys.argv[1:])}))", "{tag}", "-x={x:.2f}", 4, "n" * 999
    )
    assert json.loads(simulator({"x": 2.5, "tag": tag}).note) == [text, "-x=2.50", "4", "n" * 999]


def test_standard_input_files_environment_and_kept_folders(make, tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh" / "size").write_text("10")
    code = """
print("f =", json.load(sys.stdin)["x"] + int(open(sys.argv[1]).read()) + int(os.environ["THREADS"]))
open(sys.argv[1], "w").write("spoilt")
"""
    simulator = make(code, "mesh/size", stdin=True, files=["mesh"], env={"THREADS": 100}, keep="all")
    outcome = simulator(DESIGN)
    assert outcome == at.Outcome([112.5], [], note=f"folder: {trial_folders(tmp_path)[0]}")
    assert (tmp_path / "mesh" / "size").read_text() == "10"


def test_old_results_beside_the_study_are_neither_read_nor_overwritten(make, tmp_path):
    (tmp_path / "out.txt").write_text("f=9")
    assert make("open(sys.argv[1], 'w').write('f=1')", "out.txt", output="out.txt")(DESIGN).F == [1]
    assert (tmp_path / "out.txt").read_text() == "f=9"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_template_changes_in_its_placeholders_alone(make, tmp_path, encoding):
    deck = 'µ {print} ${x} {{x}} {"a":{x}}\r\nX={x:10.3E} {{other}} {tag:>6}\r\n'
    (tmp_path / "deck.inp.template").write_bytes(deck.encode(encoding))
    make("print('f=0')", template="deck.inp.template", keep="all")(DESIGN)
    filled = 'µ {print} ${x} {x} {"a":2.5}\r\nX= 2.500E+00 {{other}}  plain\r\n'
    assert (trial_folders(tmp_path)[0] / "deck.inp").read_bytes() == filled.encode(encoding)


@pytest.mark.parametrize("x", [7.845650376716642e-05, -1.2345678901234567e-100, 1.2345678901234567e22, 0.1 + 0.2])
def test_a_number_keeps_its_exponent_in_a_program_that_reads_20_characters(make, x):
    problem = at.Problem({"x": at.Real(-1, 1e30)}, {"f": "min", "g": "min"})
    simulator = make("print('f =', sys.argv[1][:20], 'g =', sys.argv[2][:20])", "{x}", "{x:>20}", problem=problem)
    values = simulator({"x": x}).F
    assert values == pytest.approx([x, x], rel=0 if len(repr(x)) <= 20 else 1e-12, abs=0)


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        ("{x}\n", r"uses \['tag'\]"),
        ("{x} {tag}\n{tags}", r"line 2, has \{tags\}. Did you mean \{tag\}"),
        ("{ x } {tag}", r"Did you mean \{x\}"),
        ("{x:d} {tag}", "cannot write 0.0"),
        ("{x:99999999999} {tag}", "wide at most"),
    ],
)
def test_faults_in_a_template_are_found_before_any_run(make, tmp_path, deck, message):
    (tmp_path / "deck").write_text(deck)
    with pytest.raises(at.AskTellError, match=message):
        make("", template="deck")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"command": "./solve in out"}, "must be a list"),
        ({"command": []}, "names no program"),
        ({"command": ["./solve -v"]}, "was not found at .*an item of its own"),
        ({"command": ["cat", "{ouput}"]}, r"Did you mean \{output\}"),
        ({"command": ["cat", "a\0b"]}, "NUL"),
        ({"command": ["cat", "{input}"], "problem": at.Problem({"input": at.Real(0, 1)}, {"f": "min"})}, "Rename"),
        ({"template": "absent"}, "does not exist"),
        ({"files": "mesh"}, "must be a list"),
        ({"output": "../out"}, "a name alone"),
        ({"output": "input.json"}, "two files"),
        ({"timeout": 0}, "above 0"),
        ({"keep": "al"}, "Did you mean 'all'"),
        ({"env": {"A=1": ""}}, "cannot hold"),
    ],
)
def test_bad_options(make, options, message):
    with pytest.raises(at.AskTellError, match=message):
        make("", **options)


@posix
def test_a_program_is_found_beside_the_study_file(make, tmp_path):
    (tmp_path / "solve").write_text("#!/bin/sh\necho f=$1\n")
    with pytest.raises(at.AskTellError, match="chmod"):
        make("", command=["./solve"])
    (tmp_path / "solve").chmod(0o755)
    for name in ("./solve", "solve", Path("solve")):
        assert make("", command=[name, "{x}"])(DESIGN).F == [2.5]
    with pytest.raises(at.AskTellError, match="or on the PATH"):
        make("", command=["no-such-solver"])(DESIGN)
    assert trial_folders(tmp_path) == []
    (tmp_path / "solve").write_bytes(b"#!/bin/sh\r\n")
    with pytest.raises(at.AskTellError, match="Windows line end"):
        make("", command=["solve"])(DESIGN)


@pytest.mark.parametrize(
    ("code", "arguments", "message"),
    [
        ("print('feasible=false'); sys.exit(3)", [], "exited with code 3"),
        pytest.param("os.kill(os.getpid(), 9)", [], "signal SIGKILL", marks=posix),
        ("print('f=1')", ["{output}"], "without writing its results to output.json"),
        ("print('g=1')", [], r"no value for \['f'\]"),
    ],
)
def test_a_failure_keeps_the_folder_and_the_end_of_the_error_output(make, tmp_path, code, arguments, message):
    noise = "sys.stderr.buffer.write(b'early\\n' + b'noise\\n' * 9999 + b'\\xff\\0 no licence'); sys.stderr.flush()\n"
    with pytest.raises(at.AskTellError, match=message) as failure:
        make(noise + code, *arguments)(DESIGN)
    (folder,) = trial_folders(tmp_path)
    text = str(failure.value)
    assert str(folder) in text and text.endswith("no licence") and "early" not in text and "\0" not in text
    assert json.loads((folder / "input.json").read_text()) == DESIGN


def test_the_time_limit_ends_every_process_even_one_that_resists(make, tmp_path, monkeypatch):
    wait = subprocess.Popen.wait

    def wait_once_started(process, timeout=None):  # so that a busy machine cannot make the limit come first
        wait_until((tmp_path / "pids").exists)
        return wait(process, timeout)

    monkeypatch.setattr(subprocess.Popen, "wait", wait_once_started)
    with pytest.raises(at.AskTellError, match=r"time limit of 0\.1 s"):
        make(FAMILY, "{base}", "stubborn", timeout=0.1)(DESIGN)
    assert survivors(tmp_path) == []
    assert len(trial_folders(tmp_path)) == 1


def test_what_a_finished_program_left_running_is_ended(make, tmp_path):
    assert make(FAMILY, "{base}", "quick")(DESIGN).F == [1]
    assert survivors(tmp_path) == []


@pytest.mark.parametrize("name", ["SIGINT", pytest.param("SIGTERM", marks=posix), "SIGKILL"])
def test_the_program_ends_with_the_process_that_started_it(make, tmp_path, name):
    code = (
        "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"pickle.load(sys.stdin.buffer)({DESIGN})"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, **OWN_TERMINAL) as run:
        run.stdin.write(pickle.dumps(make(FAMILY, "{base}", "slow")))
        run.stdin.close()
        wait_until((tmp_path / "pids").exists)
        assert len(survivors(tmp_path)) == 2
        stop(run, name)
        run.wait(60)
    wait_until(lambda: not survivors(tmp_path))
