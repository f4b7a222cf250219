"""The manual builds, and its reference pages keep up with the code."""

import inspect
import re
import subprocess
import sys
import tomllib

import pytest

import asktell as at
from asktell import _limits, adapters, analysis
from asktell.storage import _schema
from tests.support.manual import text_of
from tests.support.needs import ROOT

PROJECT = tomllib.loads(text_of("pyproject.toml"))["project"]


def words_in_code(text):
    prose = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`]+)`", prose))))


def test_the_site_builds_and_its_python_reference_has_everything_public(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr

    page = (tmp_path / "python.html").read_text(encoding="utf-8")
    entries = set(re.findall(r'<h\d id="(?:asktell\.)?([\w.]+)"', page))
    classes = (at.Study, at.Problem, at.Results, at.Batch, at.Trial, at.Status, at.Event)
    members = {f"{cls.__name__}.{name}" for cls in classes for name in (*vars(cls), *cls.__annotations__)}
    members |= {f"adapters.{name}" for name in adapters.__all__} | {f"analysis.{name}" for name in analysis.__all__}
    assert {name for name in members if "._" not in name} <= entries
    assert set(at.__all__) <= entries | words_in_code(text_of("docs/python.md"))

    assert (
        re.findall(r'<h\d id="[\w.]+\._\w+"', page + (tmp_path / "simulators.html").read_text(encoding="utf-8")) == []
    )
    assert "--skip-bad-rows" in (tmp_path / "commands.html").read_text(encoding="utf-8")
    assert "POST /api/recommend" in (tmp_path / "routes.html").read_text(encoding="utf-8")

    searchable = (tmp_path / "search" / "search_index.json").read_text(encoding="utf-8")
    assert "python.html#asktell.Study.recommend" in searchable


def test_every_method_of_a_study_has_a_docstring():
    methods = inspect.getmembers(at.Study, inspect.isroutine)
    assert [name for name, method in methods if not name.startswith("_") and not method.__doc__] == []


def test_the_links_of_the_readme_lead_to_files():
    targets = re.findall(r"\]\(([^)#]+)", text_of("README.md"))
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_the_first_page_names_every_extra():
    assert PROJECT["optional-dependencies"].keys() - words_in_code(text_of("docs/index.md")) == {"dev"}


def test_the_citation_is_of_this_version():
    assert f"\nversion: {PROJECT['version']}\n" in text_of("CITATION.cff")


def test_the_stated_limits_are_the_real_ones():
    table = text_of("docs/python.md").partition("\n## Limits\n")[2]
    stated = [
        int(number.replace(",", "")) * (2**20 if unit else 1)
        for number, unit in re.findall(r"\| ([\d,]+)( MB)? \|", table)
    ]
    assert stated == [value for name, value in vars(_limits).items() if name.isupper() and name != "EXACT_INTEGER"]


@pytest.mark.parametrize("table", _schema.metadata.tables.values(), ids=str)
def test_every_table_and_column_is_described(table):
    described = words_in_code(text_of("docs/storage.md") + _schema.__doc__)
    assert {table.name, *table.columns.keys(), _schema.REVISION} <= described
