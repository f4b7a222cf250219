import pytest

import asktell as at
from asktell import adapters

PROBLEM = at.Problem({"x": at.Real(0, 10)}, {"f": "min"})


@pytest.fixture
def script(tmp_path):
    """A command that runs this Python code."""

    def script(code, *arguments, problem=PROBLEM, **options):
        (tmp_path / "model.py").write_text("import json, os, sys\n" + code)
        options = {"command": ["{python}", "-S", "model.py", *arguments], "folder": "trials"} | options
        return adapters.load("command", problem=problem, base=tmp_path, **options)

    return script
