"""What some tests need from the machine. Where it is missing they skip, except in CI, where they fail."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(reason):
    if os.environ.get("CI") and os.name != "nt":  # CI installs its programs for Linux alone
        pytest.fail(reason)
    pytest.skip(reason)


def program(name, packages):
    if not shutil.which(name):
        missing(f"{name} is not installed. On Debian: sudo apt-get install {packages}")


def unix_shell():
    if os.name == "nt":
        missing("needs a Unix shell")


def symbolic_link(link, target):
    with suppress(OSError):
        link.symlink_to(target)
    if not link.is_symlink():
        missing("symbolic links cannot be made: Windows needs a privilege for them, and Wine has none")


def shared(relative):
    """A file of third-party data from the folder `shared` beside the checkout."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        missing(f"../shared/{relative} is absent: it belongs to others and is not part of the repository")
    return path
