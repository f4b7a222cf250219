import importlib.util
import json
import re
import subprocess
import sys

import pytest

from asktell.cli._json_help import json_help
from tests.support.cli import asktell
from tests.support.needs import ROOT, missing

NOISY = """
import atexit, ctypes, os, subprocess, sys

c = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
print("on import")
atexit.register(c.puts, b"on leaving")

def evaluate(params):
    print("from Python")
    print("past the redirection", file=sys.__stdout__)
    c.puts(b"from C")
    subprocess.run([sys.executable, "-S", "-c", "print('from a child')"])
    return {"y": params["x"]}
"""
STUDY = """
[study]
budget = 2
algorithm = "random"
[variables]
x = { type = "real", low = 0, high = 1 }
[objectives]
y = "min"
[simulator]
python = "noisy.py:evaluate"
"""


def in_a_process(*words, folder):
    code = "import sys; from asktell.cli import main; sys.exit(main())"
    return subprocess.run([sys.executable, "-c", code, *words], cwd=folder, capture_output=True, text=True, check=True)


@pytest.mark.parametrize("workers", ["1", "2"])
def test_whatever_a_simulator_prints_goes_to_standard_error(workers, tmp_path):
    (tmp_path / "noisy.py").write_text(NOISY)
    (tmp_path / "noisy.toml").write_text(STUDY)
    done = in_a_process("run", "noisy.toml", "--json", "--workers", workers, folder=tmp_path)
    assert json.loads(done.stdout)["told"] == 2
    for words in ("on import", "from Python", "from C", "from a child"):
        assert words in done.stderr


def test_epanet_prints_nothing_into_the_json(tmp_path):
    if not importlib.util.find_spec("epanet"):
        missing("owa-epanet is not installed")
    study = ROOT / "tests" / "adapters" / "water" / "cases" / "age_stdout.toml"
    assert json.loads(in_a_process("run", study, "--json", "--budget", "3", folder=tmp_path).stdout)["told"] == 3
    done = in_a_process("network", "age_stdout.db", "0", "--study", study, "--inp", "a.inp", "--json", folder=tmp_path)
    assert json.loads(done.stdout) == {"inp": "a.inp"}


def test_a_program_that_calls_a_command_gets_its_output_back(capfd):
    assert asktell("list --json").json
    subprocess.run([sys.executable, "-S", "-c", "print('after')"], check=True)
    assert capfd.readouterr().out.strip() == "after"


@pytest.mark.parametrize(
    "line", ["ask beam.db", "status beam.db", "extend beam.db 99", "history beam.db", "tell beam.db 0 --infeasible"]
)
def test_the_help_names_every_field_of_the_json(designs, line):
    printed = asktell(f"{line} --json").json
    fields = printed[0] if isinstance(printed, list) else printed
    assert set(fields) <= set(re.findall(r"\w+", json_help(line.split()[0])))
