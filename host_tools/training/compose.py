"""Syllables put together from a face's loose jamo, in proportions that no training typeface has.

Many Korean typefaces are not square: a syllable without a final is short, and a consonant has one shape
wherever it stands. The training families have no such text face, so its like is made here.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from firmware.hangul import decompose
from host_tools.charsets import JAMO
from host_tools.training.wear import CANVAS, EM, Draughtsman, Drawing, paste

_UPRIGHT, _LEVEL = "ㅏㅐㅑㅒㅓㅔㅕㅖㅣ", "ㅗㅛㅜㅠㅡ"
_REACHING = "ㅓㅔㅕㅖㅗㅛ"
"""Vowels with a short stroke toward the initial, which may touch it."""
_DOUBLE = "ㄲㄸㅃㅆㅉㄳㄵㄶㄺㄻㄼㄽㄾㄿㅀㅄ"

_Place = tuple[str, float, float, float, float]  # a jamo, and its left, top, width and height in ems


class Compositor:
    """Draws a syllable differently each time."""

    def __init__(self, draughtsman: Draughtsman, rng: np.random.Generator) -> None:
        self._rng = rng
        self._jamo: dict[str, Image.Image] = {}
        for jamo in JAMO:
            if (drawing := draughtsman(jamo)) is not None:
                image = Image.fromarray(drawing)
                self._jamo[jamo] = image.crop(image.getbbox())
        self.usable = len(self._jamo) == len(JAMO)

    def __call__(self, syllable: str) -> Drawing:
        between = self._rng.uniform
        initial, vowel, final = decompose(syllable)
        square = self._rng.random() < 0.4
        body = between(0.78, 0.9) if square and not final else between(0.5, 0.66)
        places = self._body(initial, vowel, body)
        right = max(left + width for _, left, _, width, _ in places)
        if final:
            width = between(0.42, 0.62) + 0.14 * (final in _DOUBLE)
            centre = right * (
                between(0.48, 0.54) if vowel in _LEVEL else between(0.5, 0.62 if square else 0.8)
            )
            places.append((final, centre - width / 2, body + between(0, 0.07), width, between(0.25, 0.36)))
            right = max(right, centre + width / 2)
        drawing = np.zeros((CANVAS, CANVAS), np.uint8)
        for jamo, left, top, width, height in places:
            ink = self._resized(jamo, width, height)
            placed = paste(
                ink, round(CANVAS / 2 + (top - 0.46) * EM), round(CANVAS / 2 + (left - right / 2) * EM)
            )
            np.maximum(drawing, placed, out=drawing)
        return drawing

    def _body(self, initial: str, vowel: str, body: float) -> list[_Place]:
        """The initial and the vowel, `body` ems high together."""
        between = self._rng.uniform
        own_width, own_height = (side / EM for side in self._jamo[vowel].size)
        extra = 0.12 * (initial in _DOUBLE)
        gap = between(-0.04, 0.05) if vowel in _REACHING else between(0.05, 0.14)
        if vowel in _UPRIGHT:
            width, height = between(0.32, 0.5) + extra, body * between(0.5, 0.85)
            return [
                (initial, 0, (body - height) * between(0.15, 0.6), width, height),
                (vowel, width + gap, 0, own_width * between(0.8, 1.15), body),
            ]
        if vowel in _LEVEL:
            width, bar = between(0.42, 0.62) + extra, between(0.72, 0.9)
            height = own_height if vowel == "ㅡ" else max(body * between(0.28, 0.42), 0.65 * own_height)
            return [
                (initial, (bar - width) / 2, 0, width, max(min(body - height - gap, 0.5), 0.2)),
                (vowel, 0, body - height, bar, height),
            ]
        whole = between(0.72, 0.9)
        ink = np.asarray(self._jamo[vowel])
        room = body * float((ink[:, : ink.shape[1] * 2 // 5].max(axis=1) > 128).argmax()) / len(ink)
        width, rise = whole * between(0.42, 0.52) + extra / 2, max(0.26 - room, 0)
        return [
            (initial, between(0.02, 0.07), -rise, width, room + rise - between(0.01, 0.07)),
            (vowel, 0, 0, whole, body),
        ]

    def _resized(self, jamo: str, width: float, height: float) -> NDArray[np.uint8]:
        """Shrinking thins the strokes, so a jamo that shrinks much is emboldened along that axis."""
        image = self._jamo[jamo]
        size = (max(round(width * EM), 2), max(round(height * EM), 2))
        ink = np.array(image.resize(size, Image.Resampling.BILINEAR))
        if size[0] < 0.72 * image.width:
            ink[:, 1:] = np.maximum(ink[:, 1:], ink[:, :-1])
        if size[1] < 0.72 * image.height:
            ink[1:] = np.maximum(ink[1:], ink[:-1])
        return ink
