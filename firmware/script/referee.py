"""The referee: a small integer network that weighs the ten steps against the board's features.

It scores eight classes: the six layouts of a syllable, Hanja, and everything else.

Formats: inputs are u8 up to 127 and weights i8. A first-layer sum is under 209 * 127 * 127 < 2**22 before
its bias; shifted, it is clamped to a u8. With at most 256 hidden units a score is under 2**23 before its
bias. Biases are at most 2**30, so all fits i32.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware.bitmap import Bitmap, Glyphs
from firmware.features import GRID, extract_nodes
from firmware.fixed import isqrt
from firmware.hangul import Layout
from firmware.normalise import normalise_all
from firmware.script.rules import STEPS
from firmware.script.runs import Flags

HANJA, OTHER = len(Layout), len(Layout) + 1
"""The classes after the layouts, which are 0 to 5."""

CLASSES = OTHER + 1
INPUTS = 4 * GRID * GRID + 3 + len(STEPS)
SHIFT = 7
"""From a first-layer sum to a hidden unit."""

_ROOTS = np.array([isqrt(25 * count) for count in range(649)], np.uint8)  # five times the square root
_ROOTS.flags.writeable = False


def evidence(boxes: Sequence[Bitmap], fired: Flags) -> NDArray[np.uint8]:
    """The (n, INPUTS) inputs: the roots of the 196 features, the box's shape, the ink, and the steps."""
    glyphs = Glyphs.pack(boxes)
    rows = normalise_all(glyphs)
    sizes = glyphs.sizes.astype(np.int32)
    shape = 127 * sizes // sizes.max(axis=1, keepdims=True)
    ink = np.minimum(np.bitwise_count(rows).sum(axis=1, dtype=np.int32, keepdims=True) >> 3, 127)
    inputs = (_ROOTS[extract_nodes(rows)], shape, ink, fired.astype(np.uint8) << 5)
    return np.concatenate(inputs, axis=1, dtype=np.uint8, casting="unsafe")


@dataclass(frozen=True, eq=False)
class Referee:
    """Two layers; weights are indexed [output, input]."""

    hidden_weights: NDArray[np.int8]
    hidden_bias: NDArray[np.int32]
    weights: NDArray[np.int8]
    bias: NDArray[np.int32]

    def __post_init__(self) -> None:
        units = self.hidden_bias.size
        shapes = (self.hidden_weights.shape, self.hidden_bias.shape, self.weights.shape, self.bias.shape)
        if shapes != ((units, INPUTS), (units,), (CLASSES, units), (CLASSES,)) or not 0 < units <= 256:
            raise ValueError("the referee's tables do not fit together")
        if any(abs(value) > 1 << 30 for value in (*self.hidden_bias.tolist(), *self.bias.tolist())):
            raise ValueError("a bias of the referee is too large")

    def scores(self, inputs: NDArray[np.uint8]) -> NDArray[np.int32]:
        """(n, CLASSES); the highest wins."""
        sums = np.einsum("ni,ui->nu", inputs.astype(np.int32), self.hidden_weights.astype(np.int32))
        hidden = np.clip(sums + self.hidden_bias >> SHIFT, 0, 255)
        scores: NDArray[np.int32] = np.einsum("nu,cu->nc", hidden, self.weights.astype(np.int32)) + self.bias
        return scores
