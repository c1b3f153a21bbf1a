"""`read` and `classify`, each in one call."""

from __future__ import annotations

import functools
import os
from pathlib import Path
from typing import Any

import numpy as np

from firmware.bitmap import Bitmap
from host_tools.files import StrPath
from host_tools.images import load_glyph, load_pages
from host_tools.methods import load_classifier
from host_tools.reading.reader import Reader
from host_tools.results import Page, Verdict

_shipped_classifier = functools.lru_cache(maxsize=8)(load_classifier)


def read(path: StrPath, **options: Any) -> list[Page]:
    """Every page of an image file or PDF. `options` are those of `Reader`."""
    with Reader(**options) as reader:
        return [reader.read(scan) for scan in load_pages(path)]


def classify(
    glyph: StrPath | Bitmap,
    method: str = "nonary",
    *,
    top: int = 5,
    chars: str | None = None,
    dictionary: StrPath | None = None,
) -> Verdict:
    """The best characters for an image file, or for a two-dimensional array of bool with True for ink."""
    if top < 1:
        raise ValueError(f"top must be 1 or more, not {top}")
    bitmap = load_glyph(glyph) if isinstance(glyph, str | os.PathLike) else np.asarray(glyph)
    if bitmap.dtype != np.bool_ or bitmap.ndim != 2:
        raise ValueError("a glyph must be a two-dimensional array of bool, with True for ink")
    if dictionary is None:
        return _shipped_classifier(method, None, chars)(bitmap, top)
    return load_classifier(method, Path(dictionary), chars)(bitmap, top)
