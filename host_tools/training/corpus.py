"""The samples that the shipped recogniser learns from: characters and wrong cuts, face by face."""

from __future__ import annotations

import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from host_tools.charsets import DIGITS, HANGUL, HANJA, LATIN, MARKS, RARE_HANGUL, SIGNS
from host_tools.matching import geometry
from host_tools.reading.language import Language
from host_tools.training.compose import Compositor
from host_tools.training.fonts import Face
from host_tools.training.miscuts import dirt, miscut, rough_cut, run_together
from host_tools.training.samples import BATCH, Samples, print_samples
from host_tools.training.wear import Draughtsman, Drawing, Press, rescale

NARROW = DIGITS + LATIN
_STOPS = ".,()·‘’“”\"'?!-/:"

# The mean number of samples of a character, in a face of weight 1.
_COPIES = {HANGUL: 24.0, HANJA: 7.0, RARE_HANGUL: 0.7, NARROW: 80.0, MARKS: 34.0}
_MISCUTS = 18_000
_COMPOSED = 0.17
"""The share of a printed face's syllables that are put together from its jamo."""
_RESHAPED = 0.07
"""The share of characters that are condensed or expanded, as word processors and newspapers set them."""
_ITALIC = {NARROW: 0.07, HANGUL: 0.03}
_FAXED = 0.03
_WEIGHTS = {"BaekmukBatang": 5.0, "BaekmukDotum": 3.0, "BaekmukGulim": 3.0, "NanumMyeongjo": 2.0,
            "NanumMyeongjo-YetHangul": 2.0, "NanumMyeongjoBold": 1.5, "NanumGothic": 1.5,
            "NotoSerifCJK-Black": 0.5, "NotoSansCJK-Black": 0.4, "NanumGothicExtraBold": 0.5}  # fmt: skip
"""A design that comes in one weight counts for more than each of seven weights of another."""

# Other code points that are read as the same character.
_FORMS = {
    **{char: chr(ord(char) + 0xFEE0) for char in "()[]{}!?:;%+=<>/" + DIGITS},
    **{"~": "∼～", "·": "ㆍ・•∙", "○": "◯◦❍", "―": "—─", "-": "–−", "…": "⋯", "₩": "￦"},
    **{"■": "▪", "□": "☐", "≤": "≦", "≥": "≧", "¥": "￥"},
}


def cached_samples(face: Face, folder: Path) -> Samples:
    """The face's samples, made once and kept in `folder`."""
    file = folder / f"{face.name}.npz"
    if not file.exists():
        samples = Samples.join(_Printer(face).batches())
        folder.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(".part.npz")
        np.savez(partial, rows=samples.rows, geometry=samples.geometry, labels=samples.labels)
        partial.replace(file)
    with np.load(file) as stored:
        return Samples(stored["rows"], stored["geometry"], stored["labels"])


class _Printer:
    """Makes one face's samples."""

    def __init__(self, face: Face) -> None:
        self._rng = np.random.default_rng(zlib.crc32(face.name.encode()))
        self._pen, self._weight = face.style == "pen", _WEIGHTS.get(face.name, 1.0)
        self._draughtsman, self._press = Draughtsman(face), Press(self._rng)
        self._compositor = Compositor(self._draughtsman, self._rng)
        self._drawn: dict[str, list[Drawing]] = {}

    def batches(self) -> Iterator[Samples]:
        for chars in _COPIES:
            # The pen faces' Hanja are another face's, and their marks are not what print has.
            if not (self._pen and chars in (HANJA, MARKS)):
                yield from self._characters(chars)
        if not self._pen:
            yield from self._miscuts()

    def _characters(self, chars: str) -> Iterator[Samples]:
        rng = self._rng
        counts = (_emphasis(chars) * _COPIES[chars] * self._weight + rng.random(len(chars))).astype(int)
        wanted = []
        for char, count in zip(chars, counts.tolist(), strict=True):
            forms = map(self._draughtsman, char + _FORMS.get(char, "") if count else "")
            if drawings := [drawing for drawing in forms if drawing is not None]:
                self._drawn[char] = drawings
                wanted += [char] * count
        rng.shuffle(wanted)
        composed = _COMPOSED if chars in (HANGUL, RARE_HANGUL) and self._compositor.usable else 0
        for start in range(0, len(wanted), BATCH):
            batch = wanted[start : start + BATCH]
            drawings = [self._compositor(c) if rng.random() < composed else self._pick(c) for c in batch]
            drawings = [rough_cut(d, drawings[0], rng) if rng.random() < 0.05 else d for d in drawings]
            if chars is MARKS:  # typefaces differ most in the size of their marks
                drawings = [
                    rescale(d, rng.uniform(0.68, 1.25)) if rng.random() < 0.4 else d for d in drawings
                ]
            else:
                drawings = [
                    rescale(d, 1, rng.uniform(0.68, 1.35)) if rng.random() < _RESHAPED else d
                    for d in drawings
                ]
            italic, dense = rng.random() < _ITALIC.get(chars, 0), chars is HANJA
            faxed = not dense and rng.random() < _FAXED
            labels, size = [ord(char) for char in batch], self._draughtsman.size
            yield print_samples(
                self._press, drawings, labels, size, rng, italic=italic, dense=dense, faxed=faxed
            )

    def _miscuts(self) -> Iterator[Samples]:
        rng = self._rng
        punctuation = "".join(char for char in MARKS if unicodedata.category(char)[0] == "P")
        hangul, hanja, narrow, marks, punctuation, stops = (
            "".join(char for char in chars if char in self._drawn)
            for chars in (HANGUL, HANJA, NARROW, MARKS, punctuation, _STOPS + "..,,")
        )
        language = Language.load()
        usual = "".join(
            hangul[k] for k in language.unigram(language.ids(hangul)).argsort(kind="stable")[:200]
        )
        pairs = [(hangul, hangul), (usual, usual)] * 4 + [(narrow, narrow)] * 4 + [(usual, stops)] * 3
        pairs += [(hanja or hangul, hanja or hangul)] * 3 + [(punctuation, usual), (narrow, usual)]
        pairs += [(usual, narrow), (narrow, stops), (stops, narrow), (stops, stops), (marks, stops)]
        for _ in range(round(_MISCUTS * self._weight / BATCH)):
            vertical = rng.random() < 0.2
            wrong = [dirt(rng) for _ in range(2)]
            if not vertical and (drawing := self._bracketed_digit()) is not None:
                wrong.append(drawing)
            while len(wrong) < BATCH:
                first, second = (self._pick(c[rng.integers(len(c))]) for c in pairs[rng.integers(len(pairs))])
                if (drawing := miscut(first, second, rng, vertical)) is not None:
                    wrong.append(drawing)
            samples = print_samples(self._press, wrong, [0] * BATCH, self._draughtsman.size, rng)
            if vertical:
                samples.geometry[:, geometry.PLACE] = 0
            yield samples

    def _bracketed_digit(self) -> Drawing | None:
        """(1) or ⑴, which must be cut in three and not be taken for ①."""
        digit = int(self._rng.integers(1, 10))
        if self._rng.random() < 0.5:
            return self._draughtsman(chr(ord("⑴") + digit - 1))
        return run_together([self._drawn[char][0] for char in f"({digit})"], self._rng)

    def _pick(self, char: str) -> Drawing:
        """One of a character's forms, its own at least half the time."""
        forms = self._drawn[char]
        return forms[0 if len(forms) == 1 or self._rng.random() < 0.5 else self._rng.integers(len(forms))]


def _emphasis(chars: str) -> NDArray[np.float64]:
    """More samples of the characters that text is mostly made of; 1 on average."""
    language = Language.load()
    chances = np.exp(-language.unigram(language.ids(chars)) / 16)
    shares = 1 + 0.7 * np.sqrt(chances / chances.mean())
    if chars is MARKS:
        shares = np.array([5.0 if char in _STOPS else 0.8 if char in SIGNS else 1.0 for char in chars])
    return np.asarray(shares / shares.mean())
