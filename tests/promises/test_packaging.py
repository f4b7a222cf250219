import os
import shlex
import subprocess
import sys
import tomllib

from asktell._errors import how_to_install
from tests.support.needs import ROOT


def test_the_wheel_gets_every_folder_of_source():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([package, *source.parent.relative_to(ROOT / folder).parts])
        for package, folder in settings["package-dir"].items()
        for source in (ROOT / folder).rglob("*.py")
    }
    # The examples' folders are data, which is taken whole.
    assert {name for name in found if not name.startswith("asktell.examples.")} == set(settings["packages"])
    assert settings["package-data"]["asktell.examples"] == ["**/*"]


def test_the_wheel_gets_every_file_of_the_page_and_the_report():
    patterns = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-data"]["*"]
    views = ROOT / "asktell" / "views"
    shipped = {path for pattern in patterns for path in views.glob(pattern)}
    assert {path for path in (views / "assets").rglob("*") if path.is_file()} <= shipped


def test_a_missing_extra_is_installed_by_its_own_packages_and_never_from_an_index_by_our_name():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    for extra in ("plot", "postgres", "web"):
        assert shlex.split(how_to_install(extra).partition("pip install")[2]) == extras[extra]


def test_a_script_in_the_root_of_a_clone_finds_all_of_the_package(tmp_path):
    script = (
        "import sys, asktell as at, asktell.examples\n"
        "at.Study(at.adapters.load('ibeam').problem, sys.argv[1], budget=1).close()\n"
        "import asktell.migrations"
    )
    # -S leaves out the import hook of an editable install, which a plain install does not have.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    subprocess.run([sys.executable, "-S", "-c", script, tmp_path / "beam.db"], cwd=ROOT, env=environment, check=True)
