import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

from host_tools.cli.commands.demo import SAMPLE
from host_tools.cli.main import main
from host_tools.images import load_page
from host_tools.reading.reader import Reader


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def hanboard(capsys):
    """Run a command line in this process."""

    def run(*argv):
        try:
            status = main([str(arg) for arg in argv])
        except SystemExit as stop:
            status = stop.code
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture
def spawn():
    """Start a command line as a process of its own."""
    started = []

    def start(*argv, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        started.append(subprocess.Popen([sys.executable, "-m", "host_tools", *argv], **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture(scope="session")
def sample():
    with Reader(keep_glyphs=True) as reader:
        return reader.read(load_page(SAMPLE))


@pytest.fixture(scope="session")
def scans(sample, tmp_path_factory):
    """A folder of three short lines of the sample page, and beside it `book.tif` with all three."""
    folder = tmp_path_factory.mktemp("input") / "scans"
    folder.mkdir()
    strips = []
    with Image.open(SAMPLE) as page:
        for name, row in (("p1.png", 0), ("p2.png", 2), ("p10.png", 5)):
            left, top, right, bottom = sample.lines[row].box
            strips.append(page.convert("L").crop((left - 20, top - 12, right + 20, bottom + 12)))
            strips[-1].copy().save(folder / name)
    strips[0].save(folder.parent / "book.tif", save_all=True, append_images=strips[1:])
    return folder


@pytest.fixture(scope="session")
def texts(scans):
    """What each of `scans` reads as, alone."""
    with Reader() as reader:
        found = [reader.read(load_page(scans / name)).text for name in ("p1.png", "p2.png", "p10.png")]
    assert len(set(found)) == 3
    assert all(found)
    return found


@pytest.fixture(scope="session")
def glyph(sample, tmp_path_factory) -> Path:
    """The sample's first character, 글."""
    path = tmp_path_factory.mktemp("glyphs") / "glyph.png"
    Image.fromarray(~np.pad(sample.lines[0].chars[0].glyph, 4)).save(path)
    return path
