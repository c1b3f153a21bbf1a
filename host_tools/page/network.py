"""The finder's network: small and convolutional, it maps a picture to where the middles of lines are.

It knows writing of 6 to 24 pixels, and says where there is smaller. `host_tools.training.finder` trains it.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from host_tools.formats import load_dictionary
from host_tools.page.convolving import Convolution, framed, inside
from host_tools.page.convolving import Planes as Planes

SHIPPED = Path(__file__).parent.parent / "data" / "finder.dict"

LEVEL, UPRIGHT, SIZE, LIGHT, FINER = range(5)
"""The maps. As logits: the middle of a level line and of an upright one, light writing on a dark ground, and
writing too small for this picture. SIZE is the logarithm of a syllable's height over `USUAL_SIZE`."""

MAPS = 5
SMALLEST, USUAL_SIZE, LARGEST = 6.0, 12.0, 24.0
CELL = 2
"""Pixels each way to one value of a map."""

GRAIN = 16
"""A picture's sides are multiples of this."""

TO_OPPONENTS = np.array([[0.3, 0.59, 0.11], [0.7, -0.7, 0], [-0.35, -0.35, 0.7]], np.float32).T / 64
"""From red, green and blue, less 128, to brightness and two colour differences."""

WEIGHT_SHIFT = 24
"""A stored weight is a byte times its row's step. Steps and biases have this many bits of fraction."""

_T = TypeVar("_T")


class Layer(NamedTuple):
    inputs: int
    outputs: int
    side: int = 3
    stride: int = 1
    dilation: int = 1
    rectified: bool = True


LAYERS = {
    "down2": Layer(3, 16, side=4, stride=2),
    "down4": Layer(16, 32, stride=2),
    "near": Layer(32, 32),
    "down8": Layer(32, 48, stride=2),
    "middle": Layer(48, 48),
    "down16": Layer(48, 64, stride=2),
    "far": Layer(64, 64),
    "wide": Layer(64, 64, dilation=2),
    "up8": Layer(64, 48, side=1),
    "join8": Layer(48, 48),
    "up4": Layer(48, 32, side=1),
    "join4": Layer(32, 32),
    "maps": Layer(32, 4 * MAPS, side=1, rectified=False),
}
"""The last gives the maps for the four cells of each of its places."""


def wire(picture: _T, layer: Callable[[str, _T], _T], merge: Callable[[_T, _T], _T]) -> _T:
    """How the layers are joined. `merge` adds coarse planes, doubled in size, to fine ones."""
    near = layer("near", layer("down4", layer("down2", picture)))
    middle = layer("middle", layer("down8", near))
    far = layer("wide", layer("far", layer("down16", middle)))
    middle = layer("join8", merge(middle, layer("up8", far)))
    return layer("maps", layer("join4", merge(near, layer("up4", middle))))


def maps_of(pixels: NDArray[np.uint8]) -> Planes:
    """[map, row, column] for a picture [row, column] or [row, column, channel]."""
    grey = pixels.ndim == 2
    picture = framed(len(pixels), pixels.shape[1], 1 if grey else 3)
    values = np.subtract(pixels, np.float32(128), dtype=np.float32)
    inside(picture)[...] = values[..., None] / np.float32(64) if grey else values @ TO_OPPONENTS
    layers = _convolutions(SHIPPED, picture.shape[2])
    packed = inside(wire(picture, lambda name, planes: layers[name](planes), _merge))
    rows, columns, _ = packed.shape
    maps = np.empty((MAPS, 2 * rows, 2 * columns), np.float32)
    for cell, (row, column) in enumerate(np.ndindex(2, 2)):
        maps[:, row::2, column::2] = packed[..., cell::4].transpose(2, 0, 1)
    return maps


def _merge(fine: Planes, coarse: Planes) -> Planes:
    doubled = inside(coarse).repeat(2, axis=1)
    for row in range(2):
        inside(fine)[row::2] += doubled
    return fine


@functools.cache
def _convolutions(path: Path, depth: int) -> dict[str, Convolution]:
    """For a picture of so many planes: a grey one lacks the last two."""
    layers: dict[str, Convolution] = {}
    for name, (kernel, bias) in load_weights(path).items():
        _, _, _, stride, dilation, rectified = LAYERS[name]
        own = kernel if layers else kernel[:, :, :depth]
        layers[name] = Convolution(own, bias, stride, dilation, rectified)
    return layers


@functools.cache
def load_weights(path: Path) -> dict[str, tuple[Planes, Planes]]:
    """Each layer's kernel [row, column, input, output] and bias."""
    tables: dict[str, NDArray[Any]] = load_dictionary(path, "finder").tables
    unit = 2.0**-WEIGHT_SHIFT
    return {
        name: (
            (tables[name] * (tables[f"{name}.step"] * unit)).astype(np.float32),
            (tables[f"{name}.bias"] * unit).astype(np.float32),
        )
        for name in LAYERS
    }
