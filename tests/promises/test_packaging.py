import tomllib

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
