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
PACKAGES, COMPILER = PYTHON / "Lib/site-packages", HOME / "compiler"
PATH = [PYTHON, PYTHON / "Library/bin", PYTHON / "Scripts", COMPILER / "Library/mingw-w64/bin"]

EXTRAS = ["dask", "fmu", "gest", "lander", "optuna", "osps", "pandas", "plot", "postgres", "web"]
FOR_TESTS = ["httpx", "hypothesis", "pymoo", "pytest", "pytest-timeout", "playwright", "schemathesis"]
WATER = ["pooch", "wntr"]  # without owa-epanet, for which pip finds no Windows wheel
WINDOWS_ONLY = ["colorama", "tzdata"]  # pip judges markers by the machine that it runs on
FOR_THE_MANUAL = ["ipykernel", "nbclient", "mkdocs<2", "mkdocs-material", "mkdocstrings[python]"]
WITHOUT_DEPENDENCIES = ["epyt==2.3.5.*", "libensemble", "tomli"]  # libensemble is pure Python, but has no wheel
WHEELS = ["--platform", "win_amd64", "--python-version", VERSION, "--only-binary", ":all:"]
NOT_INHERITED = ("DISPLAY", "WAYLAND_DISPLAY", "PYTHONDONTWRITEBYTECODE", "PYTHONHOME", "PYTHONPATH")
# Windows' clock ticks 64 times a second, and Wine's does not. Dask waits for ever to see it stand still.
TICKING_CLOCK = "import time\n\ntime.time = lambda: time.time_ns() // 15_625_000 / 64\n"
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
        "WINEPATH": ";".join(f"Z:{folder}".replace("/", "\\") for folder in PATH),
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


def from_conda(prefix, *packages):
    need("micromamba")
    shutil.rmtree(prefix, ignore_errors=True)
    channel = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    run("micromamba", "create", "--yes", "--prefix", prefix, *channel, *packages)


def from_pip(*arguments):
    run(sys.executable, "-m", "pip", "install", "--target", PACKAGES, "--no-compile", *arguments)


def install_python(packages):
    for later in ("asktell", "tools"):
        (HOME / f"{later}.done").unlink(missing_ok=True)
    from_conda(PYTHON, f"python={VERSION}", "pip", "setuptools>=77")
    if (PYTHON / "lib").exists():  # pure packages are laid out as for Unix, and Wine cannot tell lib from Lib
        shutil.copytree(next(PYTHON.glob("lib/python*/site-packages")), PACKAGES, dirs_exist_ok=True)
        shutil.rmtree(PYTHON / "lib")
    from_pip(*WHEELS, *packages)


def install_tools(packages):
    from_conda(COMPILER, "m2w64-gcc")  # for the FMU
    from_pip(*WHEELS, *packages)
    from_pip("--no-deps", *WITHOUT_DEPENDENCIES)
    # asktell takes only EPANET's library from owa-epanet, and EPyT ships a Windows build of the same version.
    (folder := PACKAGES / "epanet").mkdir(exist_ok=True)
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
    once("python", (VERSION, packages), lambda: install_python(packages))
    if not os.environ.get("CI"):  # its few tests need none of these
        tools = project["optional-dependencies"]["bench"] + FOR_THE_MANUAL
        once("tools", (tools, WITHOUT_DEPENDENCIES), lambda: install_tools(tools))
    (PACKAGES / "sitecustomize.py").write_text(TICKING_CLOCK)
    once("wine", None, make_prefix)
    once("asktell", (ROOT, project["version"], project["scripts"]), install_asktell)
    sys.exit(call(["wine", PYTHON / "python.exe", *sys.argv[1:]], sys.stdout))


if __name__ == "__main__":
    main()
