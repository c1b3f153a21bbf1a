"""A plotter's Hangul: every syllable from straight lines and ellipses, with no font and no jamo model."""

import numpy as np
from PIL import Image, ImageDraw

from firmware.hangul import PAIRS, to_slots

# Lines through points of a 9x9 box, each point two digits; "o" opens the box of an ellipse.
LETTERS = {
    "ㄱ": "00-90-99", "ㄴ": "00-09-99", "ㄷ": "90-00-09-99", "ㄹ": "00-90-94-04-09-99",
    "ㅁ": "00-90-99-09-00", "ㅂ": "00-09-99-90 04-94", "ㅅ": "50-43-09 43-99", "ㅇ": "o00-99",
    "ㅈ": "00-90 50-44-09 44-99", "ㅊ": "50-53 03-93 53-09 45-99", "ㅋ": "00-90-99 04-94",
    "ㅌ": "90-00-09-99 04-94", "ㅍ": "00-90 09-99 20-29 70-79", "ㅎ": "30-60 02-92 o14-89",
    "ㅗ": "05-95 40-45", "ㅛ": "05-95 30-35 60-65", "ㅜ": "04-94 44-49", "ㅠ": "04-94 34-39 64-69",
    "ㅡ": "05-95", "ㅣ": "70-79", "ㅏ": "40-49 44-94", "ㅑ": "40-49 43-93 46-96",
    "ㅓ": "80-89 25-85", "ㅕ": "80-89 23-83 26-86",
    "ㅐ": "30-39 90-99 34-94", "ㅒ": "30-39 90-99 33-93 36-96",
    "ㅔ": "40-49 90-99 05-45", "ㅖ": "40-49 90-99 03-43 06-46",
}  # fmt: skip

# Left, top, right and bottom of the initial, level vowel, upright vowel and final, in per cent.
BOXES = {
    "1010": ((0, 12, 52, 78), (62, 0, 100, 100)),
    "1100": ((14, 0, 86, 44), (0, 54, 100, 100)),
    "1110": ((6, 4, 54, 44), (0, 54, 58, 92), (64, 0, 100, 100)),
    "1011": ((0, 4, 52, 50), (62, 0, 100, 56), (18, 66, 90, 100)),
    "1101": ((14, 0, 86, 32), (0, 38, 100, 62), (14, 68, 86, 100)),
    "1111": ((6, 0, 54, 32), (0, 38, 58, 62), (64, 0, 100, 60), (18, 70, 90, 100)),
}


def plot(syllable, size=64, width=3):
    slots = to_slots(syllable)
    image = Image.new("1", (size + 2 * width, size + 2 * width))
    pen = ImageDraw.Draw(image)
    for jamo, box in zip(filter(None, slots), BOXES["".join(str(len(s)) for s in slots)], strict=True):
        left, top, right, bottom = (width + edge * size / 100 for edge in box)
        letters = PAIRS.get(jamo, jamo)
        across = (right - left) * (1 if len(letters) == 1 else 0.42)
        for letter, start in zip(letters, (left, right - across), strict=False):
            for line in LETTERS[letter].split():
                points = [
                    (round(start + int(x) * across / 9), round(top + int(y) * (bottom - top) / 9))
                    for x, y in line.lstrip("o").split("-")
                ]
                if line.startswith("o"):
                    pen.ellipse(points, None, 1, width)
                else:
                    pen.line(points, 1, width, "curve")
    return np.array(image)
