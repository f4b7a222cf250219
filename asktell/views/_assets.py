"""The files that the page and the report are made of."""

from importlib.resources import files
from pathlib import PurePath

from asktell._errors import import_extra
from asktell.ledger._ledger import DEFAULT_NAME, Ledger


def asset(name: str) -> str:
    return files("asktell.views").joinpath("assets", name).read_text(encoding="utf-8")


def page_files() -> list[str]:
    """The names of the page's own scripts and style sheets."""
    folder = files("asktell.views").joinpath("assets", "page")
    return [it.name for it in folder.iterdir() if it.name.endswith((".js", ".css"))]


def plotly_script() -> str:
    """From the installed package, so that nothing is loaded from the internet."""
    return files(import_extra("plotly", "plot")).joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")


def title_of(ledger: Ledger) -> str:
    """The database's name without its folder or server, which are no business of a report's readers."""
    location = ledger.location
    place = PurePath(location.partition("?")[0] if "://" in location else location).stem
    return place if ledger.name == DEFAULT_NAME else f"{place}: {ledger.name}"
