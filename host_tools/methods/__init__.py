"""The classifiers behind `classify --method`.

Each is a module with `load(dictionary: Path | None, chars: str | None) -> Classifier`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from firmware.bitmap import Bitmap
    from host_tools.results import Verdict

__all__: list[str] = []

METHODS = ("nonary", "rapid", "strokes", "graph")


class Classifier(Protocol):
    def __call__(self, glyph: Bitmap, top: int) -> Verdict:
        """The `top` best characters for one glyph, of any size, with or without a margin."""
