import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from host_tools.errors import InputError
from host_tools.images import Scan
from host_tools.page import lay_out, prepare, sample_glyphs
from host_tools.page import sheet as sheet_module
from tests.page.drawing import Paper, assert_lines, boxes_of, layout_of


@pytest.fixture(scope="module")
def paper():
    paper = Paper(900, 620)
    paper.column(70, 70, 19, 8)
    return paper


def ink_of(layout):
    return sum(int(line.ink.sum()) for line in layout.lines)


def noise(shape, deviation):
    return np.random.default_rng(1).normal(0, deviation, shape)


SPOILERS = {
    "clean": lambda grey: grey,
    "white on black": lambda grey: 255 - grey,
    "faint": lambda grey: 170 + grey * 0.2,
    "failing light": lambda grey: grey * np.linspace(0.35, 1, grey.shape[1]),
    "gutter": lambda grey: grey * (1 - 0.6 * np.exp(-np.abs(np.arange(grey.shape[1]) - 840) / 60)),
    "noise": lambda grey: 50 + grey * 0.6 + noise(grey.shape, 12),
    "show-through": lambda grey: grey * (0.78 + 0.22 * np.roll(grey[:, ::-1], 30, axis=0) / 255),
    "pepper": lambda grey: grey * (noise(grey.shape, 1) < 2.6),
    "dither": lambda grey: 255 * np.asarray(Image.fromarray(np.uint8(grey * 0.9)).convert("1")),
    "black border": lambda grey: np.pad(grey[30:-30, 30:-30], 30),
}


@pytest.mark.parametrize("name", SPOILERS)
def test_a_spoilt_page_gives_the_same_lines_at_the_same_weight(paper, name):
    layout = layout_of(np.clip(SPOILERS[name](paper.grey(blur=0.6).astype(float)), 0, 255))
    assert_lines(layout, paper.lines)
    assert ink_of(layout) == pytest.approx((255 - paper.grey()).sum() / 255, rel=0.3)


def test_a_grey_hairline_is_kept_and_a_grey_gap_stays_open():
    paper = Paper(700, 200)
    paper.write(40, 80, 10)
    paper.fill(450, 80, 486, 116)
    paper.fill(455, 97, 481, 98, 255)
    paper.fill(500, 80, 505, 116)
    paper.fill(531, 80, 536, 116)
    paper.fill(505, 97, 531, 98)
    grey = paper.grey(blur=1)
    assert grey[97, 468] < 110
    assert grey[97, 518] > 145
    ink = prepare(Scan(grey)).pieces.paint(np.array([0, 0, 700, 200]))
    assert not ink[97, 460:476].any()
    assert ink[97, 505:531].all()


@pytest.mark.parametrize("skew", [-5, -1.5, 0.4, 3])
def test_skew_is_measured_and_undone(paper, skew):
    layout = layout_of(paper.grey(skew))
    assert layout.skew == pytest.approx(skew, abs=0.15)
    assert [len(line.ink) for line in layout.lines] == pytest.approx([37] * 8, abs=3)
    written = np.array(paper.lines).reshape(-1, 2, 2).mean(axis=1) - (450, 310)
    turned = (written @ (1, 1j)) * np.exp(-1j * np.radians(skew)) + 450 + 310j
    assert np.abs(boxes_of(layout).reshape(-1, 2, 2).mean(axis=1) @ (1, 1j) - turned).max() < 5


@pytest.mark.parametrize(("rows", "count"), [(1, 6), (1, 12), (2, 7), (4, 6)])
@pytest.mark.parametrize("skew", [0, -4, 3])
def test_a_few_words_show_their_skew(rows, count, skew):
    paper = Paper(600, 400)
    paper.column(60, 80, count, rows)
    assert layout_of(paper.grey(skew)).skew == pytest.approx(skew, abs=1)


@pytest.mark.parametrize("scale", [0.5, 2.5])
def test_small_and_large_print_come_to_a_working_size(paper, scale):
    grey = Image.fromarray(paper.grey()).resize(
        (int(900 * scale), int(620 * scale)), Image.Resampling.LANCZOS
    )
    layout = layout_of(np.asarray(grey))
    assert_lines(layout, np.array(paper.lines) * scale, 9 * scale)
    assert all(36 <= line.size <= 60 for line in layout.lines)


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_a_turned_page_gives_the_upright_page_s_lines(paper, turn):
    lying = np.rot90(paper.grey(), -turn // 90)
    layout, upright = layout_of(lying, turn=turn), layout_of(paper.grey())
    for line, same, (left, top, right, bottom) in zip(
        layout.lines, upright.lines, boxes_of(layout), strict=True
    ):
        assert not line.vertical
        assert (line.ink == same.ink).mean() > 0.99
        assert (np.rot90(lying[top:bottom, left:right] < 128, turn // 90) == line.ink).mean() > 0.95


def test_sampled_glyphs_are_whole_characters(paper):
    glyphs = sample_glyphs(prepare(Scan(paper.grey())), 20)
    assert len(glyphs) == 20
    assert all(28 <= min(glyph.shape) <= max(glyph.shape) <= 41 for glyph in glyphs)


@pytest.mark.parametrize("kind", ["white", "black", "grain", "static", "screen", "dust"])
def test_a_page_without_writing_has_no_lines(kind):
    y, x = np.indices((700, 600))
    grey = {
        "white": x * 0 + 255,
        "black": x * 0,
        "grain": 200 + noise(x.shape, 8),
        "static": 255 * (noise(x.shape, 1) > 0),
        "screen": 255 * (np.cos(x * 0.8) + np.cos(y * 0.8) < 0.8),
        "dust": 255 * (noise(x.shape, 1) < 3.2),
    }[kind]
    assert layout_of(grey).lines == ()


@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=70)))
def test_any_small_picture_is_survived(grey):
    sheet = prepare(Scan(grey))
    assert len(sample_glyphs(sheet, 3)) <= 3
    assert all(line.ink.any() and line.size > 0 for line in lay_out(sheet).lines)


def test_too_many_components_are_refused_by_name(paper, monkeypatch):
    monkeypatch.setattr(sheet_module, "MAX_COMPONENTS", 100)
    with pytest.raises(InputError, match=r"a\.tif: page 3 is past the limit of 100 pieces"):
        prepare(Scan(paper.grey(), None, "a.tif", 2))
