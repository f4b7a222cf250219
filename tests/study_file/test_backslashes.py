"""Paths as Windows shows them, in TOML's double quotes."""

import pytest

import asktell as at


def load(tmp_path, line):
    (tmp_path / "a.toml").write_text(f"[study]\nbudget = 5\n[simulator]\n{line}\n")
    return at.load_study_file(tmp_path / "a.toml")


@pytest.mark.parametrize(
    "line",
    [
        r'python = "C:\Users\me\model.py:evaluate"',
        r'python = "my models\beam.py:evaluate"',
        r'folder = "D:\trials"',
        r'command = ["C:\tools\run", "{input}"]',
        r'command = [".\run.bat"]',
        r'command = [["{python}", "scripts\run.py"], ["{base}\finish"]]',
        r'outputs.mass = { file = "out\table", pattern = "mass" }',
    ],
)
def test_a_backslash_that_toml_takes_for_an_escape_is_explained(tmp_path, line):
    with pytest.raises(at.AskTellError, match="put the path in single quotes"):
        load(tmp_path, line)


def test_escapes_that_are_meant_stay(tmp_path):
    load(
        tmp_path, r'command = ["{python}", "-c", "import sys\nprint(1)", "\t"]' + "\n" + r'failed_if.pattern = "a\tb.c"'
    )
