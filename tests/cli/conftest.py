import pytest

from tests.support.cli import new_study


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def designs():
    """beam.db, with these three trials pending."""
    return new_study()
