"""Size, colour, slope and direction belong to a line, and not to its page."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageOps

from host_tools import Reader, Scan
from host_tools.bench.score import score
from host_tools.page import views
from tests.page.pictures import LINES, block, clouds, plainly, scan_of, stencil, words

TRUTH = plainly(LINES)
colours = st.tuples(*[st.integers(0, 255)] * 3)


def errors(page, lines=LINES):
    """For hard pictures, in which a character may go either way."""
    assert len(page.lines) == len(lines)
    return score("\n".join(lines), page.text).errors


def noise(shape, deviation):
    return np.random.default_rng(1).normal(0, deviation, shape)


@settings(max_examples=settings().max_examples // 2)
@given(colours, colours, colours, st.integers(20, 80), st.tuples(st.integers(0, 300), st.integers(0, 300)))
def test_recolouring_scaling_and_moving_a_block_do_not_change_its_text(
    reader, ink, ground, paper, size, place
):
    assume(abs(np.subtract(ink, ground) @ (0.3, 0.59, 0.11)) > 50)
    panel = block(ink, ground, size=size, margin=size)
    picture = Image.new("RGB", (panel.width + 300, panel.height + 300), paper)
    picture.paste(panel, place)
    assert words(reader.read(scan_of(picture))) == TRUTH
    assert words(reader.read(scan_of(ImageOps.invert(picture)))) == TRUTH


def test_one_page_holds_every_size_polarity_and_direction(reader):
    picture = Image.new("RGB", (1500, 1100), "white")
    picture.paste(block("black", "gold", lines=["한글 사전"], size=170), (40, 20))
    picture.paste(block("white", "teal", lines=LINES[:1], size=30), (40, 320))
    picture.paste(block("#999", lines=LINES[1:2], size=16), (40, 480))
    picture.paste(block("red", lines=LINES[2:], size=36, angle=25), (40, 600))
    picture.paste(block(lines=["기계는 종이를 읽어"], size=40, vertical=True, gap=8), (1250, 320))
    page = reader.read(scan_of(picture))
    assert sorted(words(page)) == sorted(["한글사전", *TRUTH, "기계는종이를읽어"])
    assert [line.text[:3] for line in page.lines if line.vertical] == ["기계는"]
    assert (page.turn, page.unread, page.notes) == (0, (), ())


SPOILERS = {
    "faint": lambda grey: 170 + grey * 0.2,
    "failing light": lambda grey: grey * np.linspace(0.35, 1, grey.shape[1]),
    "hard shadow": lambda grey: grey * np.where(np.arange(grey.shape[1]) < 350, 0.45, 1),
    "noise": lambda grey: 50 + grey * 0.6 + noise(grey.shape, 12),
    "pepper": lambda grey: grey * (noise(grey.shape, 1) < 2.6),
    "black border": lambda grey: np.pad(grey[20:-20, 20:-20], 30),
    "tight crop": lambda grey: grey[40:-40, 40:-40],
}


@pytest.mark.parametrize("name", SPOILERS)
def test_a_spoilt_page_reads_the_same(reader, name):
    assert words(reader.read(scan_of(SPOILERS[name](np.asarray(block().convert("L"), float))))) == TRUTH


def test_dithered_pages_are_read(reader):
    pictures = [block(size=size).convert("L").point(lambda grey: grey * 0.9) for size in (26, 34, 40, 46)]
    assert sum(errors(reader.read(scan_of(picture.convert("1").convert("L")))) for picture in pictures) <= 1


def test_what_shows_through_is_neither_read_nor_reported(reader):
    grey = np.asarray(block().convert("L"), float)
    page = reader.read(scan_of(grey * (0.78 + 0.22 * np.roll(grey[:, ::-1], 30, axis=0) / 255)))
    assert errors(page) <= 1
    assert page.unread == ()


@pytest.mark.parametrize("angle", [-35, -5, 0.4, 1.5, 20, 42])
def test_a_tilt_is_measured_and_is_no_turn(reader, angle):
    page = reader.read(scan_of(block(angle=angle)))
    assert (words(page), page.turn) == (TRUTH, 0)
    assert page.skew == pytest.approx(angle, abs=0.5)


def test_lines_that_curl_into_a_gutter_are_followed(reader):
    grey = np.asarray(block(margin=90).convert("L"))
    drops = (60 * np.linspace(0, 1, grey.shape[1]) ** 4).astype(int)
    curled = np.stack([np.roll(column, drop) for column, drop in zip(grey.T, drops, strict=True)], axis=1)
    assert words(reader.read(scan_of(curled))) == TRUTH


def test_a_sheet_on_a_desk_gives_only_its_text(reader):
    desk = (
        Image.fromarray((70 + noise((90, 12), 25)).clip(0, 255).astype(np.uint8))
        .resize((1300, 900))
        .convert("RGB")
    )
    sheet = block(margin=120).convert("RGBA").rotate(8, Image.Resampling.BICUBIC, expand=True)
    desk.paste(sheet, (120, 150), sheet)
    page = reader.read(scan_of(desk))
    assert (words(page), page.unread) == (TRUTH, ())


def test_outlined_writing_on_a_photograph_is_read(reader):
    mask = ImageOps.expand(stencil(), 50)
    picture = clouds(mask.size, 7)
    picture.paste("black", mask=mask.filter(ImageFilter.MaxFilter(7)))
    picture.paste("white", mask=mask)
    assert errors(reader.read(scan_of(picture))) <= 1


def test_writing_under_a_red_seal_is_read(reader):
    picture = block()
    seal = Image.new("RGB", picture.size, "white")
    for inset in range(0, 70, 18):
        ImageDraw.Draw(seal).ellipse(
            [300 + inset, 40 + inset, 480 - inset, 220 - inset], None, (235, 50, 50), 6
        )
    assert words(reader.read(scan_of(ImageChops.multiply(picture, seal)))) == TRUTH


def test_a_selection_in_the_middle_of_a_line_is_read_with_it(reader):
    grey = np.array(block(lines=LINES[:1]).convert("L"))
    first, last = (line.box for line in reader.read(scan_of(grey)).lines[0].chars[3:6:2])
    selected = np.s_[first.top - 8 : first.bottom + 8, first.left - 8 : last.right + 8]
    grey[selected] = 255 - grey[selected] // 5 * 3
    assert words(reader.read(scan_of(grey))) == TRUTH[:1]


def test_rules_and_underlines_are_not_read(reader):
    picture = block(margin=60)
    pen = ImageDraw.Draw(picture)
    for line in reader.read(scan_of(picture)).lines:
        pen.line([50, line.box.bottom + 1, picture.width - 50, line.box.bottom + 1], "black", 3)
    pen.rectangle([50, 48, picture.width - 50, picture.height - 40], None, "black", 3)
    assert words(reader.read(scan_of(picture))) == TRUTH


@pytest.mark.parametrize("kind", ["grain", "static", "screen", "dust", "clouds", "stripes"])
def test_a_picture_without_writing_gives_no_text(reader, kind):
    y, x = np.indices((700, 600))
    picture = {
        "grain": 200 + noise(x.shape, 8),
        "static": 255 * (noise(x.shape, 1) > 0),
        "screen": 255 * (np.cos(x * 0.8) + np.cos(y * 0.8) < 0.8),
        "dust": 255 * (noise(x.shape, 1) < 3.2),
        "clouds": clouds((600, 700), 25),
        "stripes": 255 * (y % 30 > 12),
    }[kind]
    page = reader.read(scan_of(picture))
    assert (page.text, page.notes[0]) == ("", "no readable text")
    assert kind == "screen" or not page.unread  # whose dots may pass for writing that is too small


def test_writing_that_cannot_be_read_is_reported_once(reader):
    picture = Image.new("RGB", (900, 500), "white")
    picture.paste(block(), (0, 0))
    picture.paste(block(lines=LINES * 4, size=4, margin=0), (600, 350))
    page = reader.read(scan_of(picture))
    assert words(page) == TRUTH
    assert page.unread
    assert all(box.left > 570 and box.top > 320 for box in page.unread)
    assert len(page.notes) == 1
    assert "could not be read" in page.notes[0]


def test_tiers_with_a_worn_rule_between_them_are_read_in_turn(reader):
    upper, lower = (
        ["사람이종이를읽어한권을", "그기계는글자를하나씩오", "오늘도같은그림이보인다"][::step] * 5
        for step in (1, -1)
    )
    first, second = (block(lines=tier, size=24, margin=9, vertical=True, gap=5) for tier in (upper, lower))
    picture = Image.new("RGB", (first.width, first.height + second.height), "white")
    picture.paste(first)
    picture.paste(second, (0, first.height))
    for left in range(0, picture.width, 90):
        ImageDraw.Draw(picture).line([left, first.height, left + 30, first.height], "grey")
    assert errors(reader.read(scan_of(ImageOps.expand(picture, 30, "white"))), upper + lower) <= 3


def test_condensed_type_is_read(reader):
    picture = block(size=26, gap=1)
    assert errors(reader.read(scan_of(picture.resize((picture.width * 11 // 20, picture.height))))) <= 3


def test_a_long_picture_is_read_in_bands_and_no_line_twice(reader, monkeypatch):
    monkeypatch.setattr(views, "_BAND", 0)
    panel = block(size=20, margin=8)
    picture = Image.new("RGB", (panel.width, 30 * panel.height))
    for number in range(30):
        picture.paste(panel, (0, number * panel.height))
    assert len(list(views.views_of(scan_of(picture)))) > 2
    assert words(reader.read(scan_of(picture))) == TRUTH * 30


def test_a_region_is_read_alone_and_its_boxes_are_the_page_s(reader):
    scan = scan_of(block())
    second = reader.read(scan).lines[1]
    with Reader("none", region=(0, second.box.top - 12, 5000, second.box.bottom + 12)) as limited:
        (line,) = limited.read(scan).lines
    assert line.text == second.text
    assert line.box == pytest.approx(second.box, abs=2)


@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=70)))
def test_any_small_picture_is_survived(reader, grey):
    page = reader.read(Scan(grey))
    for box in (*page.unread, *(line.box for line in page.lines)):
        assert 0 <= box.left <= box.right <= page.width
        assert 0 <= box.top <= box.bottom <= page.height
