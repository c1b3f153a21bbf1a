"""The README's and the manual's Python runs, and their links lead somewhere."""

import importlib
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.reading.type_case import set_page, sorts

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def scripts(page):
    return re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


# The board's pages have tests of their own.
@pytest.mark.parametrize(
    "page", [p for p in PAGES if scripts(p) and p.parent.name != "board"], ids=lambda p: p.name
)
def test_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("scans").mkdir()
    for name in ("scan.png", "scans/1.png"):
        Image.fromarray(set_page(["한글 사전"]).grey).save(name)
    Image.fromarray(~np.pad(sorts()["람"], 5)).save("glyph.png")
    for script in scripts(page):
        exec(script, {"__name__": "__main__"})
        assert set(re.findall(r"# prints: (.*)", script)) <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize("package", ["host_tools", "host_tools.formats", "board_model", "firmware.board"])
def test_every_public_name_exists(package):
    module = importlib.import_module(package)
    assert all(hasattr(module, name) for name in module.__all__)
