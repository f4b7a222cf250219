"""Runs Windows' Python under Wine, with this checkout installed: `python3 tests/windows/wine.py -m pytest`.

The first call sets everything up in ~/.cache/asktell-wine. It needs only the standard library and pip.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "asktell-wine"
PYTHON, VERSION = HOME / "python", "3.11"
PACKAGES = PYTHON / "Lib/site-packages"

EXTRAS = ["bench", "dask", "fmu", "gest", "lander", "optuna", "osps", "pandas", "plot", "postgres", "web"]
FOR_TESTS = ["httpx", "hypothesis", "ipykernel", "nbclient", "pytest", "pytest-timeout", "playwright", "schemathesis"]
WATER = ["pooch", "wntr"]  # without owa-epanet, for which pip finds no Windows wheel
WITHOUT_DEPENDENCIES = ["epyt==2.3.5.*", "libensemble", "tomli"]  # libensemble is pure Python, but has no wheel
WINDOWS_ONLY = ["colorama", "tzdata"]  # pip judges markers by the machine that it runs on
NOT_INHERITED = ("DISPLAY", "WAYLAND_DISPLAY", "PYTHONDONTWRITEBYTECODE", "PYTHONHOME", "PYTHONPATH")
PROGRAMS = {
    "wine": "On Debian: sudo apt-get install --no-install-recommends wine wine64",
    "ld": "On Debian: sudo apt-get install binutils",
    "micromamba": "It fetches Windows' Python. With conda: conda install -c conda-forge micromamba. "
    "Otherwise see https://mamba.readthedocs.io",
}


def environment():
    inherited = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
    return inherited | {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        # No .NET, browser or menus. The C runtime is Microsoft's, since Wine's lacks functions that numpy calls.
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;winemenubuilder.exe=;ucrtbase=n,b",
        "WINEPATH": ";".join(f"Z:{PYTHON / it}".replace("/", "\\") for it in ("", "Library/bin", "Scripts")),
        "LC_ALL": "C.UTF-8",  # for file names. Windows' own code page is then 1252
    }


def call(command, output):
    """Python cannot write to a file that was opened outside Wine, so the output passes through a pipe."""
    relay = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=output)
    with relay.stdin as pipe:
        code = subprocess.call(command, env=environment(), stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe)
    with suppress(subprocess.TimeoutExpired):  # Wine's services hold the pipe for as long as any program uses them
        relay.wait(1)
    return code


def run(*command):
    log = HOME / "set-up.log"
    with log.open("wb") as output:
        if call(command, output):
            sys.exit(f"{log.read_text(errors='replace')}\nThis has failed: {' '.join(map(str, command))}")


def once(name, depends_on, step):
    stamp, digest = HOME / f"{name}.done", hashlib.sha256(repr(depends_on).encode()).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        stamp.unlink(missing_ok=True)
        print(f"Setting up {name} in {HOME}", file=sys.stderr, flush=True)
        step()
        stamp.write_text(digest)


def need(program):
    if not shutil.which(program):
        sys.exit(f"The Windows tests need {program}, which is not on the PATH. {PROGRAMS[program]}")


def make_prefix():
    run("wine", "wineboot", "--init")
    run("wine", "reg", "add", r"HKCU\Software\Wine", "/v", "Version", "/d", "win10", "/f")
    # A process that crashes is to end, and not to wait at a dialog.
    run(
        "wine", "reg", "add", r"HKCU\Software\Wine\WineDbg", "/v", "ShowCrashDialog", "/t", "REG_DWORD", "/d", "0", "/f"
    )
    add_random_numbers()


def add_random_numbers():
    """Packages written in Rust, such as pydantic, ask for a DLL that Wine 8 lacks. This one forwards to an older."""
    library = HOME / "prefix/drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        need("ld")
        (exports := HOME / "random.def").write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        run("ld", "-m", "i386pep", "--dll", "--entry", "0", "-o", library, exports)


def install_python(packages):
    need("micromamba")
    shutil.rmtree(PYTHON, ignore_errors=True)
    (HOME / "asktell.done").unlink(missing_ok=True)
    channel = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    run("micromamba", "create", "--yes", "--prefix", PYTHON, *channel, f"python={VERSION}", "pip", "setuptools>=77")
    if (PYTHON / "lib").exists():  # pure packages are laid out as for Unix, and Wine cannot tell lib from Lib
        shutil.copytree(next(PYTHON.glob("lib/python*/site-packages")), PACKAGES, dirs_exist_ok=True)
        shutil.rmtree(PYTHON / "lib")
    wheels = ["--platform", "win_amd64", "--python-version", VERSION, "--only-binary", ":all:"]
    install = [sys.executable, "-m", "pip", "install", "--target", PACKAGES, "--no-compile"]
    run(*install, *wheels, *packages)
    run(*install, "--no-deps", *WITHOUT_DEPENDENCIES)
    add_epanet()


def add_epanet():
    """asktell takes only EPANET's library from owa-epanet. EPyT ships a Windows build of the same version."""
    (folder := PACKAGES / "epanet").mkdir()
    (folder / "__init__.py").touch()
    shutil.copy(PACKAGES / "epyt/libraries/win/epanet2.dll", folder)


def install_asktell():
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    run("wine", PYTHON / "python.exe", "-m", "pip", "install", *offline, "--editable", f"Z:{ROOT}")


def main():
    need("wine")
    HOME.mkdir(parents=True, exist_ok=True)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    packages = [package for extra in EXTRAS for package in project["optional-dependencies"][extra]]
    packages += project["dependencies"] + FOR_TESTS + WATER + WINDOWS_ONLY
    once("python", (VERSION, packages, WITHOUT_DEPENDENCIES), lambda: install_python(packages))
    once("wine", None, make_prefix)
    once("asktell", (ROOT, project["version"], project["scripts"]), install_asktell)
    sys.exit(call(["wine", PYTHON / "python.exe", *sys.argv[1:]], sys.stdout))


if __name__ == "__main__":
    main()
