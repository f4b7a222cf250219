import os
import shutil
import subprocess
import sys

from tests.support.needs import ROOT

PROGRAM = "import asktell.operators._random as r; print(r.__file__, r.uniform(r.for_trial(1, 2, 0)))"


def test_kernels_are_compiled_once_and_kept_outside_the_install_folder(tmp_path):
    installed = shutil.copytree(ROOT / "asktell", tmp_path / "asktell", ignore=shutil.ignore_patterns("__pycache__"))
    files = set(installed.rglob("*"))
    environment = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "PYTHONPATH")}
    environment |= {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home" / "cache")}

    def run():
        command = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)

    first, second = run(), run()
    assert first.stdout == second.stdout
    assert first.stdout.startswith(str(installed))
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")
    assert set(installed.rglob("*")) == files
