from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from host_tools import Reader, Scan, load_pages, read
from host_tools.bench.score import score
from host_tools.cli.commands.demo import SAMPLE
from tests.reading.type_case import TRUTH, set_page, sorts

LINES = [
    "사람이 종이를 읽어 한 권을 고른다",
    "그 기계는 글자를 하나씩 오려 낸다",
    "오늘도 같은 그림이 보인다",
]


@pytest.fixture(scope="module")
def scan():
    return next(load_pages(SAMPLE))


def test_the_sample_page_is_read_without_an_error():
    assert [page.text for page in read(SAMPLE)] == [TRUTH]


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_a_turned_page_reads_the_same_and_its_boxes_lie_on_the_ink(reader, scan, quarters):
    turned = replace(scan, grey=np.ascontiguousarray(np.rot90(scan.grey, quarters)))
    page = reader.read(turned)
    assert (page.text, page.turn) == (TRUTH, 360 - 90 * quarters)
    unclaimed = turned.grey < 100
    for char in (char for line in page.lines for char in line.chars):
        unclaimed[char.box.top : char.box.bottom, char.box.left : char.box.right] = False
    assert unclaimed.sum() < (turned.grey < 100).sum() / 200


def test_every_board_gives_the_same_page(reader):
    scan = set_page(["그 기계"])
    expected = reader.read(scan)
    assert expected.text == "그 기계\n"
    for board in ("fast", "myhdl"):
        with Reader(board) as other:
            assert other.read(scan) == expected


def test_vertical_writing_is_found_and_read_from_right_to_left(reader):
    page = reader.read(set_page(LINES, vertical=True, gap=8, space=24))
    assert page.text.splitlines() == LINES
    assert all(line.vertical for line in page.lines)


def test_touching_characters_are_cut_apart(reader):
    assert reader.read(set_page(LINES, gap=-1)).text.splitlines() == LINES


def test_expanded_type_is_not_cut_at_its_inner_gaps(reader):
    grey = set_page(LINES).grey
    wide = grey[:, np.arange(grey.shape[1] * 8 // 5) * 5 // 8]
    assert reader.read(Scan(wide)).text.splitlines() == LINES


def test_wide_letter_spacing_is_not_word_spacing(reader):
    assert reader.read(set_page(LINES, gap=24, space=16)).text.splitlines() == LINES


def test_a_word_spread_out_as_on_a_form_is_one_word(reader):
    assert reader.read(set_page([*LINES, "컴  퓨  터"])).text.splitlines() == [*LINES, "컴퓨터"]


def test_language_does_not_overrule_clear_ink(reader):
    nonsense = ["닮읽깎 퓨껍씩 낡넣똑", "징숫획 캐듯났 렇벗센"]
    assert reader.read(set_page(nonsense)).text.splitlines() == nonsense


def test_a_blot_is_less_sure_than_print(reader):
    scan = set_page(LINES)
    box = reader.read(scan).lines[1].chars[4].box
    scan.grey[box.top + 6 : box.bottom - 6, box.left + 4 : box.right - 4] = 0
    chars = reader.read(scan).lines[1].chars
    blots = [
        char.confidence for char in chars if box.left <= (char.box.left + char.box.right) // 2 < box.right
    ]
    assert max(blots, default=0) < 600
    assert np.median([char.confidence for char in chars]) > 900


@pytest.mark.parametrize("kind", ["white", "black", "noise", "one pixel"])
def test_a_page_without_text_says_so(reader, kind):
    grey = {
        "white": np.full((400, 600), 255),
        "black": np.zeros((400, 600)),
        "noise": np.random.default_rng(0).integers(0, 2, (100, 150)).repeat(4, 0).repeat(4, 1) * 255,
        "one pixel": np.zeros((1, 1)),
    }[kind]
    page = reader.read(Scan(grey.astype(np.uint8)))
    assert page.text == ""
    assert "no readable text" in page.notes


def test_progress_ends_complete(reader):
    calls = []
    reader.read(set_page(LINES), lambda done, total: calls.append((done, total)))
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1] >= len(set("".join(LINES)) - {" "})


def test_a_pages_job_holds_its_glyphs_in_order(reader):
    job = reader.job(set_page(["한글 사전"]))
    assert job.glyphs.sizes == pytest.approx(np.array([sorts()[char].shape for char in "한글사전"]), abs=1)
    assert job.places[:, 2].tolist() == sorted(job.places[:, 2].tolist())


@pytest.mark.parametrize("options", [{"turn": 45}, {"direction": "up"}, {"board": "isa"}])
def test_wrong_options_are_refused(options):
    with pytest.raises(ValueError, match="must be"):
        Reader(**options)


def test_a_real_scan(shared_data):
    truth = (shared_data / "exam" / "p1-left.model-labelled.txt").read_text(encoding="utf-8")
    assert score(truth, read(shared_data / "exam" / "p1-left.png")[0].text).error <= 0.03


def test_print_that_has_crumbled_is_read_again_softened(reader, monkeypatch):
    scan = set_page(LINES)
    scan.grey[np.random.default_rng(0).random(scan.grey.shape) < 0.5] = 255
    assert score("\n".join(LINES), reader.read(scan).text).errors <= 3
    monkeypatch.setattr("host_tools.reading.judging._SECOND_LOOKS", {})
    assert score("\n".join(LINES), reader.read(scan).text).errors > 3


def test_the_stroke_recogniser_has_a_say_only_when_asked_and_only_on_doubtful_syllables(reader, monkeypatch):
    monkeypatch.setattr("host_tools.reading.strokes.second_opinion", lambda glyph: "똠")
    scan = set_page(["한글 32 사전"])
    with Reader("none", strokes=True) as asking:
        assert asking.read(scan).text == "한글 32 사전\n"
        monkeypatch.setattr("host_tools.reading.lines.DOUBT", 1000)
        assert asking.read(scan).text == "똠똠 32 똠똠\n"
    assert reader.read(scan).text == "한글 32 사전\n"


def test_the_two_strokes_of_a_vertical_two_are_one_character(reader, monkeypatch):
    two = np.zeros((30, 42), bool)
    two[:3, 6:-6] = two[-3:] = True
    monkeypatch.setitem(sorts(), "二", two)
    lines = [*LINES, "大韓民國 二文字"]
    assert (
        reader.read(set_page(lines, vertical=True, gap=10, space=24)).text.splitlines()[-1].count("二") == 1
    )


@pytest.mark.parametrize("text", ["Government Framework", "(Green Tea Leaves)"])
def test_latin_letters_that_touch_are_cut_apart(reader, text):
    font, picture, pen = ImageFont.load_default(44), Image.new("L", (640, 120), 255), 30.0
    for char in text:
        ImageDraw.Draw(picture).text((pen, 30), char, 0, font)
        pen += font.getlength(char) + (8 if char == " " else -3.5)
    assert reader.read(Scan(np.asarray(picture))).text == text + "\n"


def test_hairlines_that_a_scanner_broke_are_read_again_thickened(reader, monkeypatch):
    ink = set_page(LINES).grey == 0
    scan = Scan(np.where(ink & np.roll(ink, 1, 0) & np.roll(ink, 2, 1), 0, 255).astype(np.uint8))
    errors = score("\n".join(LINES), reader.read(scan).text).errors
    monkeypatch.setattr("host_tools.page.tone._STOUT", -1)
    monkeypatch.setattr("host_tools.page.tone.smooth", lambda grey: grey)
    assert errors < score("\n".join(LINES), reader.read(scan).text).errors
