import numpy as np
import pytest

from host_tools.images import load_page
from host_tools.page import lay_out, prepare
from tests.page.drawing import Paper, assert_lines, boxes_of, layout_of


@pytest.mark.parametrize("ruled", [False, True])
def test_columns_are_read_one_after_the_other_between_heading_and_footer(ruled):
    paper = Paper(1800, 900)
    paper.write(600, 40, 9, size=60)
    for x in (50, 620, 1190):
        paper.column(x, 170, 13, 10)
    paper.write(500, 830, 20, size=28)
    if ruled:
        paper.fill(585, 160, 587, 780)
    layout = layout_of(paper.grey())
    assert_lines(layout, paper.lines, 12)
    assert [line.block for line in layout.lines] == [0] + [1] * 10 + [2] * 10 + [3] * 10 + [4]
    assert [layout.lines[number].size for number in (0, 5, -1)] == pytest.approx([60, 36, 28], rel=0.1)


@pytest.mark.parametrize("counts", [(3, 2), (2, 3), (2, 4)])
@pytest.mark.parametrize("headed", [False, True])
def test_stacked_sections_of_different_columns_are_read_in_turn(counts, headed):
    paper = Paper(2300, 2200)
    for y, count in zip((50, 680), counts, strict=True):
        if headed and paper.lines:
            paper.fill(50, 530, 2250, 620)
            paper.write(90, 550, 6, size=50, shade=255)
        for number in range(count):
            paper.column(50 + number * 2260 // count, y, {2: 27, 3: 17, 4: 12}[count], 6)
    assert_lines(layout_of(paper.grey()), paper.lines, 12)


def test_white_that_happens_to_cross_both_columns_does_not_part_them():
    paper = Paper(1200, 1100)
    for x in (50, 620):
        for y in (50, 600):
            paper.column(x, y, 13, 6)
    assert_lines(layout_of(paper.grey()), paper.lines)


def test_a_running_head_is_one_line_above_the_columns():
    paper = Paper(1200, 1200)
    paper.row(40, (50, 5), (1030, 2))
    paper.column(50, 200, 13, 12)
    paper.column(620, 200, 13, 3)
    assert_lines(layout_of(paper.grey()), paper.lines)


def test_a_spread_of_verse_is_read_page_by_page():
    paper = Paper(1400, 900)
    paper.column(120, 100, 7, 9)
    paper.column(850, 100, 7, 9)
    assert_lines(layout_of(paper.grey()), paper.lines)


def table():
    paper = Paper(1100, 500)
    paper.column(120, 40, 22, 2)
    for y in (200, 280, 360):
        paper.row(y, (120, 3), (400, 3))
    return paper


@pytest.mark.parametrize(
    ("mark", "side"),
    [((800, 296, 812, 299), 2), ((70, 294, 78, 302), 0), ((50, 283, 80, 313), 0)],
    ids=["empty cell", "bullet", "filled box"],
)
def test_a_mark_that_stands_apart_joins_the_line_that_it_is_level_with(mark, side):
    paper = table()
    paper.fill(*mark)
    expected = np.array(paper.lines)
    expected[3, side] = mark[side]
    assert_lines(layout_of(paper.grey()), expected)


@pytest.mark.parametrize(
    "mark",
    [(800, 256, 812, 259), (1060, 296, 1072, 299), (800, 294, 808, 302), (75, 297, 78, 300)],
    ids=["between lines", "in the margin", "far dot", "speck"],
)
def test_dirt_that_stands_apart_joins_no_line(mark):
    paper = table()
    paper.fill(*mark)
    assert_lines(layout_of(paper.grey()), paper.lines)


@pytest.mark.parametrize("count", [2, 3])
def test_a_boxed_word_loses_its_box(count):
    plain, boxed = Paper(900, 300), Paper(900, 300)
    for paper in (plain, boxed):
        paper.column(50, 40, 18, 2)
        paper.row(200, (50, 4), (230, count), (400, 6))
    left, top, right, bottom = 223, 193, 234 + 39 * count, 243
    for side in ((left, top, right, top + 2), (left, bottom - 2, right, bottom)):
        boxed.fill(*side)
    for side in ((left, top, left + 2, bottom), (right - 2, top, right, bottom)):
        boxed.fill(*side)
    assert np.array_equal(*(layout_of(paper.grey()).lines[2].ink for paper in (plain, boxed)))


def test_an_upright_label_comes_before_the_rows_beside_it():
    paper = Paper(1100, 700)
    paper.column(50, 40, 24, 3)
    paper.write(60, 290, 4, vertical=True, spaces=False)
    paper.column(200, 280, 18, 3)
    assert_lines(layout_of(paper.grey()), paper.lines)


def test_widely_spaced_answers_stay_in_their_rows():
    paper = Paper(1000, 1000)
    paper.column(50, 50, 22, 3)
    for y in range(250, 600, 62):
        paper.row(y, (50, 5), (380, 4), (700, 5))
    paper.row(700, (200, 1), (450, 1), (700, 1))
    assert_lines(layout_of(paper.grey()), paper.lines)


@pytest.mark.parametrize("skew", [0, 0.4, 2])
def test_a_table_loses_its_rules_and_keeps_the_characters_that_touch_them(skew):
    plain, ruled = Paper(1000, 500), Paper(1000, 500)
    for paper in (plain, ruled):
        for y in range(100, 380, 70):
            paper.row(y, (101, 3), (330, 6), (700, 4))
    for y in range(66, 400, 70):
        ruled.fill(100, y, 900, y + 2)
    for x in (100, 300, 650, 898):
        ruled.fill(x, 66, x + 2, 348)
    with_rules, without = layout_of(ruled.grey(skew)), layout_of(plain.grey(skew))
    assert_lines(with_rules, boxes_of(without), 4)
    for line, same in zip(with_rules.lines, without.lines, strict=True):
        assert line.ink.sum() == pytest.approx(same.ink.sum(), rel=0.1)


@pytest.mark.parametrize(("length", "drop"), [(38, 4), (76, 0), (76, 4), (300, 0), (300, 5)])
def test_an_underline_is_removed(length, drop):
    paper = Paper(800, 200)
    paper.write(50, 80, 17, spaces=False)
    (plain,) = layout_of(paper.grey()).lines
    paper.fill(127, 116 + drop, 127 + length, 118 + drop)
    (line,) = layout_of(paper.grey()).lines
    assert abs(len(line.ink) - len(plain.ink)) <= 1
    assert abs(int(line.ink.sum()) - int(plain.ink.sum())) < 0.6 * length


def test_stops_and_quotes_stay_while_specks_and_leaders_go():
    paper = Paper(1100, 300)
    paper.write(60, 100, 10)
    (bare,) = layout_of(paper.grey()).lines
    paper.fill(48, 100, 52, 109)
    paper.fill(455, 130, 460, 135)
    paper.fill(200, 160, 203, 163)
    paper.fill(900, 30, 904, 34)
    for x in range(520, 900, 14):
        paper.fill(x, 116, x + 4, 120)
    (line,) = layout_of(paper.grey()).lines
    assert line.ink.sum() - bare.ink.sum() == pytest.approx(36 + 25, abs=8)


def test_a_word_of_stacked_syllables_is_one_line():
    paper = Paper(800, 400)
    paper.write(50, 50, 17)
    paper.write(50, 110, 3, kind=3, spaces=False)
    paper.write(50, 200, 3, size=90, kind=3, spaces=False)
    assert_lines(layout_of(paper.grey()), paper.lines)


@pytest.mark.parametrize("body", [0, 3])
def test_a_spaced_title_of_syllables_that_no_stroke_spans_is_one_line(body):
    paper = Paper(800, 400)
    paper.write(250, 30, 2, size=64, kind=2, pitch=2.5, spaces=False)
    paper.column(50, 150, 17, body)
    assert_lines(layout_of(paper.grey()), paper.lines)


def test_a_line_of_low_marks_takes_its_neighbours_size():
    paper = Paper(800, 300)
    paper.column(50, 50, 17, 2)
    for x in (50, 150, 250):
        paper.fill(x, 200, x + 22, 203)
        paper.fill(x + 19, 200, x + 22, 218)
    assert [line.size for line in layout_of(paper.grey()).lines] == pytest.approx([36] * 3, abs=2)


def test_a_reversed_heading_is_read_as_ink():
    paper = Paper(900, 400)
    paper.fill(40, 30, 860, 110)
    paper.write(200, 50, 9, size=40, shade=255)
    paper.column(50, 160, 20, 3)
    layout = layout_of(paper.grey())
    assert_lines(layout, paper.lines)
    assert layout.lines[0].ink.mean() < 0.35


@pytest.mark.parametrize("kind", ["photograph", "halftone"])
def test_a_picture_is_skipped_and_the_text_beside_it_is_not(kind):
    paper = Paper(1100, 800)
    paper.column(50, 40, 25, 3)
    paper.column(560, 240, 12, 8)
    y, x = np.indices((460, 440))
    shade = 0.45 + 0.3 * np.sin(x / 37) * np.cos(y / 23) + 0.15 * np.sin(x * y / 900)
    grey = paper.grey()
    screen = 0.5 + (np.cos((x + y) * 0.7) + np.cos((x - y) * 0.7)) / 4
    grey[250:710, 50:490] = 255 * (shade > screen if kind == "halftone" else shade)
    layout = layout_of(grey)
    assert_lines(layout, paper.lines)
    assert layout.notes == ("pictures or borders were skipped",)


def test_lines_that_touch_are_parted():
    paper = Paper(900, 500)
    paper.column(50, 50, 20, 8, leading=1.1, pitch=1.02)
    apart = layout_of(paper.grey()).lines
    for row in range(7):
        for x in range(100 + 7 * row, 740, 130):
            paper.fill(x, 80 + 39.6 * row, x + 3, 96 + 39.6 * row)
    welded = layout_of(paper.grey())
    assert_lines(welded, paper.lines, 16)
    assert [line.ink.sum() for line in welded.lines] == pytest.approx(
        [line.ink.sum() for line in apart], rel=0.08
    )


def test_a_form_of_spaced_labels_is_read_in_rows():
    paper = Paper(500, 400)
    paper.column(40, 40, 3, 5, pitch=3, spaces=False, kind=2)
    layout = layout_of(paper.grey())
    assert_lines(layout, paper.lines)
    assert [line.size for line in layout.lines] == pytest.approx([36] * 5, abs=2)


def test_a_title_page_keeps_its_small_print():
    paper = Paper(1300, 1100, size=30)
    paper.column(100, 80, 6, 3, size=160, leading=1.5)
    paper.column(400, 880, 12, 2)
    assert_lines(layout_of(paper.grey()), paper.lines, 25)


def test_a_title_page_keeps_a_lone_name():
    paper = Paper(1300, 1100)
    paper.write(100, 200, 6, size=160)
    paper.write(580, 700, 3, spaces=False)
    assert_lines(layout_of(paper.grey()), paper.lines, 25)


def test_a_line_that_curves_into_the_gutter_is_straightened():
    paper = Paper(1100, 500)
    paper.column(50, 80, 25, 5)
    grey = paper.grey()
    for x in range(1100):
        grey[:, x] = np.roll(grey[:, x], round(26 * (x / 1100) ** 5))
    lines = layout_of(grey).lines
    assert len(lines) == 5
    assert max(len(line.ink) for line in lines) <= 43


@pytest.mark.parametrize("vertical", [False, True])
def test_direction_is_found_on_a_grid(vertical):
    paper = Paper(800, 800)
    paper.column(700 if vertical else 60, 60, 17, 12, leading=1.35, vertical=vertical, spaces=False)
    layout = layout_of(paper.grey())
    assert_lines(layout, paper.lines)
    assert {line.vertical for line in layout.lines} == {vertical}
    left, top, right, bottom = boxes_of(layout)[3]
    assert (layout.lines[3].ink == (paper.grey()[top:bottom, left:right] < 128)).mean() > 0.95


def test_direction_can_be_forced():
    paper = Paper(800, 800)
    paper.column(60, 60, 10, 12, leading=1.5, pitch=1.4, spaces=False)
    lines = layout_of(paper.grey(), direction="vertical").lines
    assert [line.vertical for line in lines] == [True] * 10


def test_vertical_tiers_follow_a_horizontal_running_head():
    paper = Paper(900, 1400)
    paper.write(300, 40, 7, spaces=False)
    paper.column(800, 150, 14, 12, vertical=True)
    paper.column(800, 780, 14, 12, vertical=True)
    layout = layout_of(paper.grey())
    assert_lines(layout, paper.lines)
    assert [line.vertical for line in layout.lines] == [False] + [True] * 24


def test_a_vertical_spread_is_read_from_its_right_page():
    paper = Paper(1800, 1300)
    for x in (1700, 740):
        for y in (60, 700):
            paper.column(x, y, 14, 11, vertical=True)
    assert_lines(layout_of(paper.grey()), paper.lines)


@pytest.mark.parametrize("count", [1, 2, 12])
def test_a_crop_of_one_line_word_or_character(count):
    paper = Paper(39 * count + 2, 40)
    paper.write(2, 2, count)
    assert_lines(layout_of(paper.grey()), paper.lines)


@pytest.mark.parametrize("options", [{"turn": 45}, {"direction": "up"}])
def test_wrong_options_are_named(options):
    with pytest.raises(ValueError, match=r"45|'up'"):
        layout_of(np.zeros((9, 9)), **options)


def test_the_real_crop_has_the_lines_of_its_text(shared_data):
    text = (shared_data / "exam" / "p1-left.model-labelled.txt").read_text(encoding="utf-8")
    assert len(lay_out(prepare(load_page(shared_data / "exam" / "p1-left.png"))).lines) == len(
        text.splitlines()
    )


@pytest.mark.parametrize("number", range(1, 6))
def test_a_real_exam_page_is_left_column_right_column_footer(shared_data, number):
    scan = load_page(shared_data / "exam" / f"exam_20182911B_p{number}.jpg")
    *body, footer = boxes_of(lay_out(prepare(scan))).tolist()
    middle = scan.grey.shape[1] / 2
    assert footer[0] < middle < footer[2]
    assert len(body) > 70
    assert not any(left < middle < right for left, _, right, _ in body)
    assert body == sorted(body, key=lambda box: (box[0] > middle, box[1]))


@pytest.mark.parametrize(("quoted", "lines"), [(True, 5), (False, 4)])
def test_a_quoted_ellipsis_is_a_line_and_a_row_of_specks_is_not(quoted, lines):
    paper = Paper(800, 420)
    for y in (50, 110, 230, 290):
        paper.write(50, y, 17)
    for x in range(76, 146, 12):
        paper.fill(x, 186, x + 4, 190)
    for x in (52, 60, 152, 160) if quoted else ():
        paper.fill(x, 170, x + 4, 179)
    assert len(layout_of(paper.grey()).lines) == lines
