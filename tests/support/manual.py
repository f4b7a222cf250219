"""The pages of the manual, and the code in them."""

import re
import runpy
import shutil
import textwrap
from pathlib import Path

from tests.support.needs import ROOT

PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, *languages):
    fence = rf"^( *)```(?:{'|'.join(languages)})\n(.*?)^\1```"
    return [textwrap.dedent(code) for _, code in re.findall(fence, text_of(page), re.MULTILINE | re.DOTALL)]


def pages_with(*languages):
    return [page for page in PAGES if blocks(page, *languages)]


def run_python(page):
    """Run the page's Python as one script, in the working folder, beside a copy of the examples."""
    shutil.copytree(ROOT / "examples", "examples", dirs_exist_ok=True)
    script = Path("page.py").absolute()
    script.write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    return runpy.run_path(str(script), run_name="__main__")
