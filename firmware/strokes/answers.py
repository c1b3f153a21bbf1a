"""Step 6's three answers: what the walks of `matching` found for each jamo in each block taken alone.

Formats: costs and weights are i32 tenths of a pixel. Work is linear in the walks.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from firmware.strokes.geometry import total, where
from firmware.strokes.graph import Graph, Kind
from firmware.strokes.matching import Matches
from firmware.strokes.models import MODELS
from firmware.strokes.strokes import Strokes

_FAIR = 45  # a dearer walk may still end up in a syllable, for want of better, but is not called a match


class Answer(IntEnum):
    """How a jamo fares in a block; the greater is the better."""

    UNMATCHED = 0
    INCOMPLETE = 1
    """Its first strokes matched, and then the block ran out."""

    MATCHED = 2
    """All its strokes matched. The block may have strokes left over for the next jamo."""


def answers(graph: Graph, strokes: Strokes, matches: Matches) -> list[dict[str, Answer]]:
    """For each block, the answer for each jamo that has a model."""
    blocks = np.array([-1 if p.kind is Kind.MERGE else graph.blocks[p.start] for p in graph.pieces], np.int32)
    weights = np.array(graph.weights, np.int32)
    sizes = np.array([len(model.strokes) for model in MODELS], np.int32)
    gains = total(strokes.pieces, graph.weights)
    found = []
    for block in range(max(graph.blocks) + 1):
        inside = ~(strokes.pieces & (blocks != block)).any(axis=1)
        ink = int(weights[blocks == block].sum(dtype=np.int32))
        said = dict.fromkeys((model.jamo for model in MODELS), Answer.UNMATCHED)
        for depth, (model, chosen, cost) in enumerate(matches.steps, 1):
            used_up = 5 * gains[chosen].sum(axis=1, dtype=np.int32) >= 4 * ink
            ran_out = inside[chosen].all(axis=1) & (cost <= _FAIR) & (sizes[model] > depth) & used_up
            said.update((MODELS[number].jamo, Answer.INCOMPLETE) for number in model[ran_out].tolist())
        whole = where(inside[matches.strokes].all(axis=1) & (matches.cost <= _FAIR))
        said.update((MODELS[number].jamo, Answer.MATCHED) for number in matches.model[whole].tolist())
        found.append(said)
    return found
