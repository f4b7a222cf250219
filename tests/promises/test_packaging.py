import tomllib

from tests.support.needs import ROOT


def test_the_wheel_gets_every_folder_of_source():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([package, *source.parent.relative_to(ROOT / folder).parts])
        for package, folder in settings["package-dir"].items()
        for source in (ROOT / folder).rglob("*.py")
    }
    assert found == set(settings["packages"])
