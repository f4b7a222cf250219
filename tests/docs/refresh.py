"""Rewrite the outputs, the notebook and the pictures of the README and the tutorials from a real run.

python -m tests.docs.refresh [PAGE ...]
"""

import contextlib
import re
import sys
import tempfile
from pathlib import Path

import nbformat
from PIL import Image

from tests.docs.follow import BLOCK, Reader
from tests.support.browser import chromium
from tests.support.manual import text_of
from tests.support.needs import ROOT

NOTEBOOK_PAGE = "docs/tutorials/python.md"
NOTEBOOK = (ROOT / NOTEBOOK_PAGE).with_suffix(".ipynb")
PAGES = ["README.md", NOTEBOOK_PAGE, "docs/tutorials/solver.md", "docs/tutorials/lab.md"]


def notebook_of(text):
    """The page's prose and Python as cells. The figures take the place of the picture."""
    text = re.sub(r"^!\[.*", "```python\nstudy.plot()\n```", text, flags=re.MULTILINE)
    text = re.sub(r"Add each block of Python.*?\.ipynb\)\.", "Run the cells in order.", text, flags=re.DOTALL)
    cells, start = [], 0
    for block in BLOCK.finditer(text):
        cells.append(nbformat.v4.new_markdown_cell(text[start : block.start()].strip()))
        if block["language"] == "python":
            cells.append(nbformat.v4.new_code_cell(block["code"].strip()))
        start = block.end()
    cells.append(nbformat.v4.new_markdown_cell(text[start:].strip()))
    cells = [cell for cell in cells if cell.source]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def photograph(report, picture):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 900, "height": 900})
        page.set_default_timeout(300_000)
        page.goto(report.absolute().as_uri())
        page.locator(".js-plotly-plot").first.screenshot(path=picture)
    Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(picture, optimize=True)


def follow(page):
    with Reader() as reader:
        reader.languages["sh"] = str  # the README's, which install asktell
        return reader.follow(text_of(page))


def refresh(page):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        text = re.sub(
            r"asktell-\d{8}-\d{6}-(trial-\d+)-\w+", r"asktell-\1", follow(page)
        )  # a folder named by the clock
        if found := re.findall(
            r"^To lead the report with it: (.*)", text, re.MULTILINE
        ):  # also where no output is shown
            text = re.sub(r"^asktell mark \S+ \d+ chosen$", found[-1], text, flags=re.MULTILINE)
        (ROOT / page).write_text(text, encoding="utf-8")
        for report in Path().glob("*.html"):
            if (name := f"tutorial-{report.stem}.png") in text:
                photograph(report, ROOT / "docs" / "images" / name)
    if page == NOTEBOOK_PAGE:
        nbformat.write(notebook_of(text), NOTEBOOK)


if __name__ == "__main__":
    for page in sys.argv[1:] or PAGES:
        refresh(page)
