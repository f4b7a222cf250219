"""The README's install lines work with the pip that Python ships, and asktell then works away from its clone."""

import os
import shutil
import site
import subprocess
from pathlib import Path

import pytest

from tests.docs.follow import Reader
from tests.support.manual import blocks
from tests.support.needs import ROOT, missing

FROM_A_CLONE, _, BY_ADDRESS = blocks("README.md", "sh")


@pytest.fixture
def clone():
    """The files that git would commit, in a repository of their own."""
    if not os.environ.get("CI"):
        missing("pip fetches its build tools from the network: set CI=true to run this")
    listed = subprocess.check_output(["git", "ls-files", "--", ":!tests", ":!docs"], cwd=ROOT, text=True)
    for name in listed.splitlines():
        Path("clone", name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, Path("clone", name))
    commit = "git init -q && git add . && git -c user.name=Test -c user.email=test@example.org commit -qm Test"
    subprocess.run(commit, shell=True, cwd="clone", check=True)
    return Path("clone").absolute()


def test_both_install_lines_work(clone):
    # Fetching the dependencies again would take minutes, so the new environment borrows those of this one.
    borrowed = os.pathsep.join({str(Path(pytest.__file__).parents[1]), *site.getsitepackages()})
    with Reader() as reader:
        reader.shell(f"""
            export PIP_NO_DEPS=1
            cd clone
            {FROM_A_CLONE}
            test -x .venv/bin/asktell
            pip uninstall --yes asktell
            mkdir ../elsewhere && cd ../elsewhere
            {BY_ADDRESS.replace("/path/to/clone", str(clone))}
            echo '{borrowed}' | tr : '\\n' > "$(python -c 'import site; print(site.getsitepackages()[0])')/borrowed.pth"
            python -c 'import asktell, sys; assert asktell.__file__.startswith(sys.prefix), asktell.__file__'
            asktell init --example ibeam
            asktell run ibeam.toml --budget 5
            asktell report ibeam.db --out ibeam.html
        """)
    assert "deflection" in Path("elsewhere/ibeam.html").read_text(encoding="utf-8")
