"""The typefaces that training and benchmarks use, and drawing glyphs from them."""

from __future__ import annotations

import functools
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from firmware.bitmap import Bitmap, crop
from host_tools.errors import HanboardError, InputError

TRAINING_FAMILIES = ("nanum", "noto", "baekmuk", "d2coding")
"""The only families that anything shipped is trained or tuned on."""

TEST_FAMILY = "un"
"""For final figures alone."""

_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.local/share/fonts",
    "~/.fonts",
    "~/Library/Fonts",
)


@dataclass(frozen=True)
class Face:
    """A typeface, found by its file's name among the installed fonts unless `file` is a path."""

    name: str
    file: str
    family: str = ""
    style: str = ""
    """myeongjo, gothic or pen."""

    package: str = ""
    """The Debian package that has it."""

    index: int = 0

    def path(self) -> Path:
        if not self.package:
            return Path(self.file)
        if self.file not in _installed():
            raise HanboardError(
                f"{self.file}: this font is not installed (Debian: apt-get install {self.package}; "
                "or name its folder in HANBOARD_FONTS)"
            )
        return _installed()[self.file]

    def installed(self) -> bool:
        return self.file in _installed()


def _family(family: str, package: str, pattern: str, index: int = 0, **styles: str) -> list[Face]:
    return [
        Face(Path(pattern.format(name)).stem, pattern.format(name), family, style, package, index)
        for style, names in styles.items()
        for name in names.split()
    ]


FACES = {
    face.name: face
    for face in (
        *_family("nanum", "fonts-nanum", "Nanum{}.ttf", myeongjo="Myeongjo MyeongjoBold",
                 gothic="Gothic GothicBold BarunGothic BarunGothicBold SquareR SquareB SquareRoundR "
                        "GothicCoding"),
        *_family("nanum", "fonts-nanum-extra", "Nanum{}.ttf", myeongjo="Myeongjo-YetHangul MyeongjoExtraBold",
                 gothic="GothicLight GothicExtraBold BarunGothicLight SquareL",
                 pen="Pen Brush BarunpenR BarunpenB"),
        *_family("noto", "fonts-noto-cjk", "Noto{}.ttc", 1, myeongjo="SerifCJK-Regular SerifCJK-Bold",
                 gothic="SansCJK-Regular SansCJK-Bold"),
        *_family("noto", "fonts-noto-cjk-extra", "Noto{}.ttc", 1,
                 myeongjo="SerifCJK-ExtraLight SerifCJK-Light SerifCJK-Medium SerifCJK-Black",
                 gothic="SansCJK-Thin SansCJK-Light SansCJK-Medium SansCJK-Black"),
        Face("BaekmukBatang", "batang.ttf", "baekmuk", "myeongjo", "fonts-baekmuk"),
        Face("BaekmukDotum", "dotum.ttf", "baekmuk", "gothic", "fonts-baekmuk"),
        Face("BaekmukGulim", "gulim.ttf", "baekmuk", "gothic", "fonts-baekmuk"),
        Face("BaekmukHeadline", "hline.ttf", "baekmuk", "gothic", "fonts-baekmuk"),
        Face("D2Coding", "D2Coding-Ver1.3.2-20180524-all.ttc", "d2coding", "gothic", "fonts-naver-d2coding"),
        *_family("un", "fonts-unfonts-core", "Un{}.ttf", myeongjo="Batang BatangBold",
                 gothic="Dotum DotumBold"),
    )
}  # fmt: skip


@functools.cache
def _installed() -> dict[str, Path]:
    folders = [*filter(None, os.environ.get("HANBOARD_FONTS", "").split(os.pathsep)), *_FOLDERS]
    return {
        path.name: path
        for folder in reversed(folders)
        for path in Path(folder).expanduser().rglob("*.?t[fc]")
    }


@functools.lru_cache(maxsize=32)
def open_font(face: Face, pixels: int) -> ImageFont.FreeTypeFont:
    """The face at `pixels` to the em."""
    try:
        with face.path().open("rb"):  # Pillow would look for a missing file among the system's fonts
            return ImageFont.FreeTypeFont(
                face.path(), pixels, face.index, layout_engine=ImageFont.Layout.BASIC
            )
    except OSError as error:
        raise InputError(face.file, error.strerror or "not a TrueType or OpenType font") from error


def draw(face: Face, char: str, pixels: int) -> tuple[NDArray[np.uint8], int, int] | None:
    """A character's ink (0 to 255) and the offset of its left and top from the pen on the baseline.

    None where the face has no glyph for it, or a blank one.
    """
    ink, left, top = _draw(face, char, pixels)
    if not ink.any() or np.array_equal(ink, _missing_glyph(face, pixels)):
        return None
    return ink, left, top


def render(face: Face, char: str, pixels: int) -> Bitmap | None:
    """A clean bitmap of a character at `pixels` to the em, cropped; None as for `draw`."""
    drawn = draw(face, char, pixels)
    return None if drawn is None else crop(drawn[0] >= 112)


def _draw(face: Face, char: str, pixels: int) -> tuple[NDArray[np.uint8], int, int]:
    font = open_font(face, pixels)
    left, top, right, bottom = map(int, font.getbbox(char, anchor="ls"))
    image = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(image).text((-left, -top), char, 255, font, anchor="ls")
    return np.asarray(image), left, top


@functools.lru_cache(maxsize=256)
def _missing_glyph(face: Face, pixels: int) -> NDArray[np.uint8]:
    return _draw(face, "\U0010fffd", pixels)[0]
