"""Little goes to the board that is not needed. Effort is counted in glyphs, and not timed."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from host_tools import Scan
from host_tools.page import Track
from host_tools.reading.attempts import Attempt
from host_tools.results import Box, Char, Line
from tests.page.pictures import LINES, block, plainly, scan_of, words

FIGURES = ["2024 1908 6690 881", "10500 966 3200 47", "1000 8800 9060 15"]


def read_counting(reader, scan):
    sent = [0]
    return reader.read(scan, lambda _, total: sent.append(total)), max(sent)


def figures():
    picture = Image.new("L", (520, 240), 255)
    ImageDraw.Draw(picture).text((30, 30), "\n".join(FIGURES), 0, ImageFont.load_default(40), spacing=24)
    return Scan(np.asarray(picture))


def test_plain_print_takes_about_one_glyph_for_each_character(reader):
    page, sent = read_counting(reader, scan_of(block()))
    assert page.text.splitlines() == list(LINES)
    assert sent < 2 * sum(len(line.chars) for line in page.lines)


def test_figures_are_not_tried_in_pairs(reader, monkeypatch):
    page, sent = read_counting(reader, figures())
    assert page.text.splitlines() == FIGURES
    monkeypatch.setattr("host_tools.reading.cutting._on_one_baseline", lambda *_: False)
    assert sent < 0.8 * read_counting(reader, figures())[1]


@pytest.mark.parametrize("quarters", range(4))
def test_figures_that_look_well_upside_down_still_show_the_turn(reader, quarters):
    scan = figures()
    page = reader.read(replace(scan, grey=np.ascontiguousarray(np.rot90(scan.grey, -quarters))))
    assert (words(page), page.turn) == (plainly(FIGURES), 90 * quarters)


def test_looks_that_show_rubbish_get_only_a_glance(reader, monkeypatch):
    scan = scan_of(block("navy", "wheat"))
    monkeypatch.setattr("host_tools.reading.judging.Judge._suited", lambda _, attempts, way: iter(attempts))
    page, sent = read_counting(reader, scan)
    monkeypatch.setattr("host_tools.reading.judging.Judge._promising", lambda _, trials: trials)
    thorough, more = read_counting(reader, scan)
    assert page.text.splitlines() == thorough.text.splitlines() == list(LINES)
    assert 2 * sent < more


def test_a_worse_reading_lends_only_its_surer_characters_in_the_same_places():
    def line(*chars):
        boxes = [Box(left, 0, left + width, 30) for _, left, width, _ in chars]
        return Line(
            tuple(Char(c[0], box, c[3]) for c, box in zip(chars, boxes, strict=True)), Box.around(boxes)
        )

    attempt = Attempt(Track(False, np.array([0.0, 90]), np.array([15.0, 15]), 30, False, 0.9, 1))
    attempt.take(line(("붐", 0, 30, 700), ("기", 32, 30, 700), ("전", 64, 30, 990)))
    attempt.amend(line(("불", 1, 30, 980), ("7", 32, 15, 990), ("절", 64, 30, 900)))
    assert attempt.line.text == "불기전"
