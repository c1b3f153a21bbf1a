"""Learning the projection and the prototypes, with PyTorch. Nothing else in the project needs it.

A sample's point should lie nearer its character's prototype than any other (a softmax over cosines, with
a margin). A syllable's prototype is the sum of a part for its initial and vowel, a part for its vowel and
final, and, within KS X 1001, a part of its own: so the rarer syllables cost almost no space.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn
from torch.nn import functional

from host_tools.charsets import ALL_HANGUL
from host_tools.matching import geometry
from host_tools.matching.projection import INPUTS
from host_tools.training.quantise import Floats, Learnt

WIDTHS = (768, 512, 512)
DIMENSIONS = 128
SHARPNESS, MARGIN = 20.0, 0.08
_BATCH, _CHUNK = 4096, 256


@dataclass(frozen=True)
class Recipe:
    """How long and how hard to learn."""

    samples: int = 40_000_000
    rate: float = 0.02
    decay: float = 0.02
    noise: float = 0.1
    """Added to the inputs, in their own standard deviations."""


def learn(
    values: NDArray[np.uint8],
    labels: NDArray[np.int32],
    chars: str,
    recipe: Recipe,
    progress: Callable[[int, int], object],
) -> Learnt:
    """Fit to `values` (projection inputs) labelled with code points; `chars` get prototypes of their own."""
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    every = chars + "".join(sorted(set(ALL_HANGUL) - set(chars)))
    number = np.full(0x10000, -1)
    number[[ord(char) for char in every]] = np.arange(len(every))
    mean, spread = values[::37].mean(axis=0, dtype=np.float64), values[::37].std(axis=0)
    spread = (spread + spread[: -geometry.WIDTH].mean()) / 2
    mean[-geometry.WIDTH :], spread[-geometry.WIDTH :] = 110, 25
    centre, scale = torch.tensor(mean).float(), torch.tensor(1 / spread).float()

    body = _body(WIDTHS)
    prototypes = _Prototypes(every, len(chars))
    linear = [layer for layer in body if isinstance(layer, nn.Linear)]
    hidden = [layer.weight for layer in linear[:-1]]
    others = [p for p in (*body.parameters(), *prototypes.parameters()) if all(p is not h for h in hidden)]
    optimisers = [
        torch.optim.Muon(hidden, recipe.rate, recipe.decay, ns_steps=4),
        torch.optim.AdamW(others, recipe.rate / 2, (0.9, 0.98), weight_decay=0.01, fused=True),
    ]
    steps = recipe.samples // _BATCH
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(optimiser, lambda step: min((step + 1) / 30, 1 - step / steps))
        for optimiser in optimisers
    ]
    noise = torch.randn(2 * _BATCH, INPUTS) * recipe.noise
    noise[:, -geometry.WIDTH :] = 0
    for step in range(steps):
        batch = rng.integers(len(values), size=_BATCH)
        classes = number[labels[batch]]
        x = (torch.from_numpy(_hide_geometry(values[batch], classes, rng)).float() - centre) * scale
        x += noise[rng.integers(_BATCH) :][:_BATCH]
        with torch.autocast("cpu", torch.bfloat16):
            output = body(x).float()
        _backward(output, classes, prototypes)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()
        progress(step + 1, steps)

    layers = _fold(body)
    weights, bias = layers[0]
    layers[0] = (weights / spread, bias - weights @ (mean / spread))
    with torch.no_grad():
        return Learnt(layers, prototypes(torch.arange(len(chars))).numpy(), *prototypes.parts())


def _body(widths: Sequence[int]) -> Any:
    layers = []
    for before, after in pairwise((INPUTS, *widths)):
        layers += [nn.Linear(before, after, bias=False), nn.BatchNorm1d(after, momentum=0.05), nn.ReLU()]
    return nn.Sequential(*layers, nn.Linear(widths[-1], DIMENSIONS + 1))


class _Prototypes:
    """Every class's prototype, as a sum of learnt parts. The first `common` have a part of their own."""

    def __init__(self, chars: str, common: int) -> None:
        self.common = common
        code = torch.tensor([ord(char) - 0xAC00 for char in chars])
        self._hangul = ((code >= 0) & (code < len(ALL_HANGUL))).float()[:, None]
        code = code.clamp(0, len(ALL_HANGUL) - 1)
        self._onset_of, self._rhyme_of = code // 28, code % 588
        self._own = nn.Parameter(torch.randn(common, DIMENSIONS) * 0.1 * (1 - self._hangul[:common]))
        shapes = ((19, 21), (19, 1), (1, 21), (21, 28), (1, 28))
        self._jamo = [nn.Parameter(torch.randn(*s, DIMENSIONS) * (0.2 if 1 in s else 0.02)) for s in shapes]

    def parameters(self) -> list[Any]:
        return [self._own, *self._jamo]

    def parts(self) -> list[Floats]:
        return [part.numpy() for part in self._parts()]

    def _parts(self) -> tuple[Any, Any]:
        onset, initial, vowel, rhyme, final = self._jamo
        return (onset + initial + vowel).reshape(-1, DIMENSIONS), (rhyme + final).reshape(-1, DIMENSIONS)

    def __call__(self, classes: Any) -> Any:
        """`classes` are all the common ones, then some others."""
        onsets, rhymes = self._parts()
        hangul = self._hangul[classes]
        shared = onsets.index_select(0, self._onset_of[classes]) + rhymes.index_select(
            0, self._rhyme_of[classes]
        )
        own = functional.pad(self._own, (0, 0, 0, len(classes) - self.common))
        return functional.normalize(shared * hangul + own * (1 - 0.6 * hangul))


def _hide_geometry(
    values: NDArray[np.uint8], classes: NDArray[np.int64], rng: np.random.Generator
) -> NDArray[np.uint8]:
    """Make some characters lone glyphs, and some vertical writing."""
    described, draw = values[:, -geometry.WIDTH :], np.where(classes < 0, 1, rng.random(len(values)))
    described[draw < 0.3, geometry.PLACE] = 0
    described[draw < 0.15, geometry.SIZE] = 0
    return values


def _backward(output: Any, classes: NDArray[np.int64], prototypes: _Prototypes) -> None:
    """Both losses' gradients. The softmax's is worked by hand, in pieces that stay in the cache."""
    real = classes >= 0
    rivals = np.union1d(np.arange(prototypes.common), classes[real])
    targets = torch.from_numpy(np.searchsorted(rivals, classes[real]))
    points = functional.normalize(output[torch.from_numpy(real), :-1])
    centres = prototypes(torch.from_numpy(rivals))
    with torch.no_grad():
        short_points, short_centres = points.bfloat16(), (centres * SHARPNESS).bfloat16()
        to_points, to_centres = torch.empty_like(points), torch.zeros_like(centres)
        for start in range(0, len(points), _CHUNK):
            piece = slice(start, start + _CHUNK)
            right = (torch.arange(len(targets[piece])), targets[piece])
            logits = short_points[piece] @ short_centres.T
            logits[right] -= SHARPNESS * MARGIN
            errors = logits.softmax(dim=1)
            errors[right] -= 1
            to_points[piece] = errors @ short_centres
            to_centres += errors.T @ short_points[piece]
    miscut = functional.binary_cross_entropy_with_logits(output[:, -1], torch.from_numpy(~real).float())
    matching = (points * to_points).sum() + SHARPNESS * (centres * to_centres).sum()
    (matching / len(output) + 2 * miscut).backward()


def _fold(body: Any) -> list[tuple[Floats, Floats]]:
    """Plain weights and biases, with each batch normalisation folded into the layer before it."""
    layers = []
    with torch.no_grad():
        for linear, norm in zip(body[:-1:3], body[1::3], strict=True):
            gain = norm.weight / (norm.running_var + norm.eps).sqrt()
            layers.append((linear.weight * gain[:, None], norm.bias - norm.running_mean * gain))
        layers.append((body[-1].weight.detach(), body[-1].bias.detach()))
    return [(weights.double().numpy(), bias.double().numpy()) for weights, bias in layers]
