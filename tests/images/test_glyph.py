import io

import numpy as np
import pytest
from PIL import Image

from host_tools.errors import InputError
from host_tools.images import load_glyph


def load(grey, raw=False):
    file = io.BytesIO()
    Image.fromarray(grey.astype(np.uint8)).save(file, "PNG")
    return load_glyph("glyph", raw, file.getvalue())


def shape(name):
    """Glyphs cropped to their ink."""
    ink = np.zeros((40, 40), np.bool_)
    if name == "ㅣ":
        return ~ink[:, :5]
    ink[:6] = ink[:, -6:] = True
    if name in "ㅁ日":
        ink[-6:] = ink[:, :6] = True
    if name == "日":
        ink[17:23] = True
    return ink


@pytest.mark.parametrize("name", "ㄱㅁ日ㅣ")
@pytest.mark.parametrize(
    ("margin", "paper", "pen"), [(0, 255, 0), (8, 255, 0), (8, 0, 255), (8, 200, 150), (8, 40, 110)]
)
def test_ink_is_found_whatever_the_shades_and_the_crop(name, margin, paper, pen):
    ink = np.pad(shape(name), margin)
    assert np.array_equal(load(np.where(ink, pen, paper)), ink)


def test_blank_paper_has_no_ink():
    assert not load(np.random.default_rng(0).normal(230, 4, (50, 50))).any()


def test_a_large_glyph_is_shrunk_without_losing_a_hairline():
    grey = np.full((2000, 1500), 255)
    grey[100:1900, 700:800] = grey[1001, 100:1400] = 0
    ink = load(grey)
    assert ink.shape == (500, 375)
    assert ink[250, 25:350].all()


def test_raw_takes_32x32_as_it_is():
    ink = np.random.default_rng(0).random((32, 32)) < 0.9
    assert np.array_equal(load(255 * ~ink, raw=True), ink)
    with pytest.raises(InputError, match="must be 32x32 pixels, not 31x32"):
        load(255 * ink[:, 1:], raw=True)
