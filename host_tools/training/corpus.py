"""The samples that the shipped recogniser learns from: characters and wrong cuts, face by face."""

from __future__ import annotations

import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from host_tools import charsets
from host_tools.matching import geometry
from host_tools.training.fonts import Face
from host_tools.training.miscuts import miscut, rough_cut
from host_tools.training.samples import BATCH, Samples, print_samples
from host_tools.training.wear import Draughtsman, Drawing, Press

NARROW = charsets.DIGITS + charsets.LATIN
MARKS = charsets.JAMO + charsets.CIRCLED + charsets.PUNCTUATION
RARE = "".join(sorted(set(charsets.ALL_HANGUL) - set(charsets.HANGUL)))

# Samples of each character in a face of weight 1.
_COPIES = ((charsets.HANGUL, 14.0), (charsets.HANJA, 7.0), (RARE, 0.6), (NARROW, 70.0), (MARKS, 30.0))
_MISCUTS = 14_000
_WEIGHTS = {"BaekmukBatang": 5.0, "BaekmukDotum": 3.0, "BaekmukGulim": 3.0, "NanumMyeongjo": 2.0,
            "NanumMyeongjo-YetHangul": 2.0, "NanumMyeongjoBold": 1.5, "NanumGothic": 1.5,
            "NotoSerifCJK-Black": 0.5, "NotoSansCJK-Black": 0.4, "NanumGothicExtraBold": 0.5}  # fmt: skip
"""A design that comes in one weight counts for more than each of seven weights of another."""

# Other code points that are read as the same character.
_FORMS = {
    **{char: chr(ord(char) + 0xFEE0) for char in "()[]{}!?:;~%+=<>/" + charsets.DIGITS},
    **{"~": "∼～", "·": "ㆍ・•", "○": "◯", "―": "—─", "-": "–−", "…": "⋯", "₩": "￦"},
}


def cached_samples(face: Face, folder: Path) -> Samples:
    """The face's samples, made once and kept in `folder`."""
    file = folder / f"{face.name}.npz"
    if not file.exists():
        samples = Samples.join(_batches(face))
        folder.mkdir(parents=True, exist_ok=True)
        partial = file.with_suffix(".part.npz")
        np.savez(partial, rows=samples.rows, geometry=samples.geometry, labels=samples.labels)
        partial.replace(file)
    with np.load(file) as stored:
        return Samples(stored["rows"], stored["geometry"], stored["labels"])


def _batches(face: Face) -> Iterator[Samples]:
    rng = np.random.default_rng(zlib.crc32(face.name.encode()))
    draughtsman, press = Draughtsman(face), Press(rng)
    weight = _WEIGHTS.get(face.name, 1.0)
    drawn: dict[str, list[tuple[int, Drawing]]] = {}
    for chars, copies in _COPIES:
        # The pen faces' Hanja are another face's, and their marks are not what print has.
        if face.style == "pen" and chars in (charsets.HANJA, MARKS):
            continue
        share = copies * weight
        wanted = chars if share >= 1 else [char for char in chars if rng.random() < share]
        forms = [(ord(char), draughtsman(form)) for char in wanted for form in char + _FORMS.get(char, "")]
        drawn[chars] = items = [(label, drawing) for label, drawing in forms if drawing is not None]
        order = rng.permutation(round(len(items) * max(share, 1)))
        for start in range(0, len(order), BATCH):
            labels, drawings = zip(
                *(items[k % len(items)] for k in order[start : start + BATCH]), strict=True
            )
            cut = [rough_cut(d, drawings[0], rng) if rng.random() < 0.06 else d for d in drawings]
            italic = chars is NARROW and rng.random() < 0.1
            yield print_samples(
                press, cut, labels, draughtsman.size, rng, italic=italic, dense=chars is charsets.HANJA
            )
    if face.style == "pen":
        return

    stops = [item for item in drawn[MARKS] if unicodedata.category(chr(item[0])).startswith("P")]
    commonest = [item for item in stops if chr(item[0]) in ".,()·’”?"]
    hangul, hanja, narrow = (
        drawn[charsets.HANGUL],
        drawn[charsets.HANJA] or drawn[charsets.HANGUL],
        drawn[NARROW],
    )
    pairs = [(hangul, hangul)] * 9 + [(hanja, hanja)] * 3 + [(narrow, narrow)] * 4
    pairs += [(hangul, commonest), (stops, hangul), (narrow, hangul), (hangul, narrow), (narrow, commonest)]
    pairs += [(commonest, narrow), (commonest, stops), (drawn[MARKS], commonest), (hangul, commonest)]
    for _ in range(round(_MISCUTS * weight / BATCH)):
        vertical = rng.random() < 0.2
        wrong: list[Drawing] = []
        while len(wrong) < BATCH:
            first, second = (items[rng.integers(len(items))][1] for items in pairs[rng.integers(len(pairs))])
            if (drawing := miscut(first, second, rng, vertical)) is not None:
                wrong.append(drawing)
        samples = print_samples(press, wrong, [0] * BATCH, draughtsman.size, rng)
        if vertical:
            samples.geometry[:, geometry.PLACE] = 0
        yield samples
