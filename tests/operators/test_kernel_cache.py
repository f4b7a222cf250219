import os
import shutil
import subprocess
import sys

import pytest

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


def _run(cache, prelude=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache.parent / "home")}
    command = [sys.executable, "-B", "-c", prelude + PROGRAM]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True)


@pytest.fixture(scope="module")
def intact(tmp_path_factory):
    cache = tmp_path_factory.mktemp("intact") / "cache"
    return cache, _run(cache).stdout


def _with_a_hole(content):
    start = content.index(b"ELF") + 64  # in the machine code, where it leaves the file well formed
    return content[:start] + bytes(64) + content[start + 64 :]


@pytest.mark.skipif(sys.platform != "linux", reason="looks for Linux's machine code")
@pytest.mark.parametrize(("files", "damage"), [("*.nbi", lambda content: b""), ("*.nbc", _with_a_hole)])
def test_a_damaged_cache_gets_one_line_and_is_mended(intact, tmp_path, files, damage):
    cache = shutil.copytree(intact[0], tmp_path / "cache")
    for file in cache.rglob(files):
        file.write_bytes(damage(file.read_bytes()))
    first, second = _run(cache), _run(cache)
    assert first.stdout == second.stdout == intact[1]
    (line,) = first.stderr.splitlines()
    assert f"{cache / 'asktell'} is damaged" in line
    assert second.stderr == ""


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX limits")
def test_a_full_cache_gets_one_line(intact, tmp_path):
    full = _run(tmp_path / "cache", "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500));")
    assert full.stdout == intact[1]
    assert full.stderr.count(f"{tmp_path / 'cache' / 'asktell'} cannot be written (File too large)") == 1
    assert "Traceback" not in full.stderr


def test_a_cache_that_cannot_be_made_is_named(intact, tmp_path):
    (tmp_path / "cache").write_text("a file")
    moved = _run(tmp_path / "cache")
    assert moved.stdout == intact[1]
    assert moved.stderr.count(f"{tmp_path / 'cache' / 'asktell'} cannot be written") == 1
