"""The classifiers behind `classify --method`.

Each is a module with `load(dictionary: Path | None, chars: str | None) -> Classifier`.
"""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from firmware.bitmap import Bitmap
    from host_tools.results import Verdict

__all__: list[str] = []

METHODS = ("nonary", "rapid", "strokes", "graph")


class Classifier(Protocol):
    def __call__(self, glyph: Bitmap, top: int) -> Verdict:
        """The `top` best characters for one glyph, of any size, with or without a margin."""


def load_classifier(method: str, dictionary: Path | None, chars: str | None) -> Classifier:
    """A method's classifier, with its shipped tables unless a dictionary is given, limited to `chars`."""
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    classifier: Classifier = importlib.import_module(f"{__name__}.{method}").load(dictionary, chars)
    return classifier
