"""What the host hands to the firmware, and what it gets back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Glyphs
from firmware.features import DEFAULT_PASSES, Features, check_passes

__all__ = ["Job", "Result"]

MAX_JOB_GLYPHS = 200_000


@dataclass(frozen=True, eq=False)
class Job:
    """Glyphs whose features are wanted."""

    glyphs: Glyphs
    passes: int = DEFAULT_PASSES
    raw: bool = False
    """The glyphs are 32x32 and go to the board as they are."""

    places: NDArray[np.int32] | None = None
    """(n, 4), for the host's use: each glyph's page, line, left and top."""

    def __post_init__(self) -> None:
        check_passes(self.passes)
        if len(self.glyphs) > MAX_JOB_GLYPHS:
            raise ValueError(f"a job holds at most {MAX_JOB_GLYPHS:,} glyphs, not {len(self.glyphs):,}")
        if self.raw and (self.glyphs.sizes != 32).any():
            raise ValueError("every glyph of a raw job must be 32x32 pixels")
        if self.places is not None and self.places.shape != (len(self.glyphs), 4):
            raise ValueError("places must hold four numbers for each glyph")


@dataclass(frozen=True, eq=False)
class Result:
    """The features of a job's glyphs, in the job's order."""

    features: Features
    passes: int
    cycles: NDArray[np.uint32]
    """Board clocks spent on each glyph; 0 where the software did the work."""

    notes: tuple[str, ...] = ()
    """What the firmware has to say, such as that it fell back to software and why."""
