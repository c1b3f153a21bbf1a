"""The standard patterns of the jamo, and the squared error of a part against them.

Formats: a sum of at most 262 squared differences of bytes is under 2**25. An error is their mean in Q6 of
the transform's own unit, in which a pattern's ink is 40: at most 260,100.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from firmware.hangul import FINALS, INITIALS, VOWELS
from firmware.rapid.patterns import COEFFICIENTS, CUES, by_variance, telling

UNIT = 64
"""An error of 1."""

LONE = tuple(map(chr, range(0x3131, 0x3164)))
ROLES = (INITIALS, VOWELS, FINALS[1:], LONE)
"""The jamo of each role. The classes are these, end to end."""

INITIAL, VOWEL, FINAL, ALONE = range(len(ROLES))
FIRST_CLASS = tuple(sum(map(len, ROLES[:role])) for role in range(len(ROLES) + 1))


class Standards:
    """Patterns in order of class, `counts` for each; a row is the cues and then coefficients by variance.

    Of the coefficients, `used` are compared: by default those with a normalised variance of 0.1 or more.
    """

    def __init__(
        self,
        patterns: NDArray[np.uint8],
        counts: NDArray[np.uint16],
        spread: NDArray[np.uint32],
        used: int | None = None,
    ) -> None:
        if counts.shape != (FIRST_CLASS[-1],) or not counts.all() or spread.shape != (COEFFICIENTS,):
            raise ValueError("every jamo must have a pattern, and every coefficient a variance")
        starts = np.concatenate([[0], counts.cumsum(dtype=np.int32)], dtype=np.int32)
        if patterns.ndim != 2 or len(patterns) != starts[-1]:
            raise ValueError("the patterns do not match their counts")
        self.used = telling(spread) if used is None else used
        if not 0 <= self.used <= min(patterns.shape[1] - CUES, COEFFICIENTS):
            raise ValueError(f"the patterns do not have {self.used} coefficients")
        self._columns = columns_of(spread, self.used)
        self._starts = starts
        self._patterns = patterns[:, : CUES + self.used].astype(np.int32)
        self._squares = (self._patterns * self._patterns).sum(axis=1, dtype=np.int32)

    def errors(self, described: NDArray[np.uint8], role: int) -> NDArray[np.int32]:
        """Indexed [part, jamo of the role]: the mean squared error against the jamo's nearest pattern."""
        starts = self._starts[FIRST_CLASS[role] : FIRST_CLASS[role + 1] + 1]
        rows = slice(starts[0], starts[-1])
        values = described.take(self._columns, axis=1).astype(np.int32)
        sums = self._squares[rows] - 2 * np.einsum("pk,sk->ps", values, self._patterns[rows])
        least: NDArray[np.int32] = np.minimum.reduceat(sums, starts[:-1] - starts[0], axis=1)
        least += (values * values).sum(axis=1, dtype=np.int32, keepdims=True)
        return least * (UNIT >> 4) // len(self._columns)


def columns_of(spread: NDArray[np.uint32], used: int) -> NDArray[np.int32]:
    """Which of the numbers that describe a part stand in a row of the standards."""
    return np.concatenate([np.arange(CUES, dtype=np.int32), CUES + by_variance(spread)[:used]])
