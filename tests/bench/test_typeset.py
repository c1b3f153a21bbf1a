from dataclasses import replace

import numpy as np
import pytest
from PIL import ImageFont

from host_tools.bench.typeset import LIGHT, WORN, Layout, Wear, specimens, typeset, wear
from host_tools.errors import HanboardError
from host_tools.training.fonts import FACES, Face

CARD = Layout(dpi=150, size=(70, 50), margin=6)
TEXT = "the board peels each glyph and counts what comes off " * 30


@pytest.fixture(scope="module")
def face(tmp_path_factory):
    """The Latin face that Pillow carries."""
    path = tmp_path_factory.mktemp("font") / "latin.ttf"
    path.write_bytes(ImageFont.load_default(10).font_bytes)
    return Face("latin", str(path))


def bands(inked):
    """(start, end) of each run of ink."""
    return np.flatnonzero(np.diff(inked, prepend=False, append=False)).reshape(-1, 2)


def test_the_truth_is_the_text_that_was_used_and_each_line_is_printed(face):
    sheet = typeset(TEXT, face, CARD)
    assert sheet.grey.shape == (295, 413)
    assert 0 < sheet.used < len(TEXT)
    assert sheet.text.split() == TEXT[: sheet.used].split()
    assert len(bands((sheet.grey < 128).any(axis=1))) == len(sheet.lines)


def test_justified_lines_end_together_and_ragged_ones_do_not(face):
    def spread_of_ends(justify):
        ink = typeset(TEXT, face, replace(CARD, justify=justify)).grey < 128
        return np.ptp([bands(ink[top:end].any(axis=0))[-1, 1] for top, end in bands(ink.any(axis=1))])

    assert spread_of_ends(True) <= 3 < spread_of_ends(False)


def test_two_columns_keep_their_gutter_clear(face):
    ink = typeset(TEXT, face, replace(CARD, columns=2, justify=True)).grey < 128
    assert not ink[:, 184:229].any()
    assert ink[:, :184].any()
    assert ink[:, 229:].any()


def test_vertical_writing_starts_at_the_right(face):
    sheet = typeset("HHHHHH\nHH", face, replace(CARD, vertical=True))
    ink = sheet.grey < 128
    assert [len(bands(ink[:, left:right].any(axis=1))) for left, right in bands(ink.any(axis=0))] == [2, 6]
    assert not ink[:, :300].any()


def test_what_cannot_be_printed_is_not_in_the_truth(face):
    assert typeset("a 한 b글c", face, CARD).lines == ("a bc",)


def test_a_page_with_no_room_is_refused(face):
    with pytest.raises(HanboardError, match="no room"):
        typeset(TEXT, face, replace(CARD, margin=30))


def test_vertical_korean_has_its_own_marks_and_borrows_hanja_from_the_family():
    if not FACES["NanumGothic"].installed():
        pytest.skip("needs fonts-nanum")
    sheet = typeset('"國" 1.5, 끝.', FACES["NanumMyeongjo"], replace(CARD, size=(40, 80), vertical=True))
    assert sheet.lines == ("『國』 1.5、 끝。",)
    ink = sheet.grey < 128
    top, end = bands(ink.any(axis=1))[-1]
    assert np.flatnonzero(ink[top:end].any(axis=0)).min() >= np.flatnonzero(ink.any(axis=0)).mean()


def test_wear_is_seeded_and_none_changes_nothing(face):
    sheet = typeset(TEXT, face, CARD)
    assert np.array_equal(wear(sheet, Wear()).grey, sheet.grey)
    assert np.array_equal(wear(sheet, WORN, 1).grey, wear(sheet, WORN, 1).grey)
    assert not np.array_equal(wear(sheet, WORN, 1).grey, wear(sheet, WORN, 2).grey)
    assert set(np.unique(wear(sheet, replace(WORN, bilevel=True)).grey)) == {0, 255}


def test_ink_spreads_and_thins(face):
    sheet = typeset(TEXT, face, CARD)
    thin, plain, fat = ((wear(sheet, Wear(spread=s)).grey < 128).sum() for s in (-0.15, 0, 0.15))
    assert thin < plain < fat


def test_positive_skew_lifts_the_right_end(face):
    rows, columns = np.nonzero(wear(typeset("m" * 16, face, CARD), Wear(skew=3)).grey < 128)
    assert np.degrees(np.arctan(np.polyfit(columns, rows, 1)[0])) == pytest.approx(-3, abs=0.3)


def test_specimens_are_whole_cropped_glyphs_of_what_the_face_has(face):
    glyphs = specimens(face, "H한abcdefghijklmnopqrstuvwxyzI", 50, LIGHT)
    assert "한" not in glyphs
    assert [glyphs[char].shape[0] for char in "HI"] == pytest.approx([35, 35], abs=2)
    assert glyphs["I"].shape[1] < 10 < 20 < glyphs["H"].shape[1]
