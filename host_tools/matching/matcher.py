"""The nearest prototypes of a dictionary, for the board's features.

A distance is the squared distance between two points of the projection's sphere, scaled so that the
difference of two is the log-odds between their characters, in 1/16 nat.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from firmware.features import check_passes
from host_tools.charsets import ALL_HANGUL
from host_tools.errors import InputError
from host_tools.files import StrPath
from host_tools.formats.dictionary import Dictionary, load_dictionary
from host_tools.matching.exact import Multiplier, to_length
from host_tools.matching.projection import RADIUS, Projection, inputs

SHIPPED = Path(__file__).parents[1] / "data" / "hanboard.dict"
METHOD = "nonary"

PROTOTYPE_LENGTH = 360
"""As long as keeps a prototype's numbers within signed bytes."""

FAR = 1 << 14
"""The distance of a place in a ranking that no character fills."""

_PRODUCT_PER_UNIT = 720
_DOUBTFUL = 60
"""A glyph this far from every prototype is also tried against the syllables outside the dictionary."""
_RARITY = 40
"""Added to the distance of such a syllable."""
_BATCH = 256


def to_prototypes(points: NDArray[np.integer]) -> NDArray[np.int8]:
    """Prototypes in the direction of each point, or sum of points."""
    return to_length(points, PROTOTYPE_LENGTH).clip(-127, 127).astype(np.int8)


def to_distance(products: NDArray[np.integer]) -> NDArray[np.int32]:
    """From the product of a point and a prototype."""
    return np.asarray(np.maximum((RADIUS * PROTOTYPE_LENGTH - products) // _PRODUCT_PER_UNIT, 0), np.int32)


@dataclass(frozen=True)
class Ranking:
    """For each glyph, its best characters (as indices into `Matcher.chars`), the best first."""

    classes: NDArray[np.intp]
    distances: NDArray[np.int32]


class Matcher:
    """A dictionary, ready for use; `only` limits the answers to some characters."""

    def __init__(self, dictionary: Dictionary, only: str | None = None) -> None:
        tables = dictionary.tables
        self.passes = int(tables["passes"].item())
        check_passes(self.passes)
        self._projection = Projection(tables)
        prototypes = tables["prototypes"]
        self.dimensions = size = self._projection.dimensions
        if prototypes.shape != (len(dictionary.chars), size) or "" in dictionary.chars:
            raise ValueError("its prototypes do not match its characters")
        if tables["bearings"].shape != (len(prototypes), 3):
            raise ValueError("its bearings do not match its characters")
        self._parts = [tables["onsets"], tables["rhymes"]] if "onsets" in tables else []
        if self._parts and [part.shape for part in self._parts] != [(19 * 21, size), (21 * 28, size)]:
            raise ValueError("its parts of syllables have the wrong shape")

        wanted = None if only is None else set(only)
        kept = [row for row, char in enumerate(dictionary.chars) if wanted is None or char in wanted]
        listed = list(dict.fromkeys(dictionary.chars[row] for row in kept))
        number = {char: index for index, char in enumerate(listed)}
        syllables = ALL_HANGUL if self._parts else ""
        rare = [char for char in syllables if char not in number and (wanted is None or char in wanted)]
        self.chars = (*listed, *rare)
        """Those with prototypes of their own, then the syllables that are put together from parts."""
        self.listed = len(listed)
        self.limited = only is not None
        self._class_of = np.array([number[dictionary.chars[row]] for row in kept], np.intp)
        self._prototypes = Multiplier(prototypes[kept], RADIUS)
        self.bearings = np.zeros((len(self.chars), 3), np.int64)
        """The usual blank before and after each character, and its deviation; all 0 where unknown."""
        self.bearings[self._class_of] = tables["bearings"][kept]

    def project(
        self, nodes: NDArray[np.uint16], described: NDArray[np.uint8]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The glyphs' points, and their log-odds of being no character."""
        values = inputs(nodes, described)
        parts = [self._projection(values[at : at + _BATCH]) for at in range(0, max(len(values), 1), _BATCH)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def rank(self, points: NDArray[np.int32], top: int, thorough: NDArray[np.bool_] | None = None) -> Ranking:
        """The `top` nearest characters. Rare syllables are tried only for the `thorough` glyphs, or all."""
        classes, distances = _nearest(self._prototypes, self._class_of, points, top)
        doubtful = (distances[:, 0] >= _DOUBTFUL) | self.limited
        again = np.flatnonzero(doubtful if thorough is None else doubtful & thorough)
        if again.size and len(self.chars) > self.listed:
            rare_classes = np.arange(self.listed, len(self.chars))
            rare, far = _nearest(self._rare_prototypes, rare_classes, points[again], top)
            both = np.hstack([distances[again], np.minimum(far + (0 if self.limited else _RARITY), FAR)])
            order = both.argsort(axis=1, kind="stable")[:, :top]
            classes[again] = np.take_along_axis(np.hstack([classes[again], rare]), order, axis=1)
            distances[again] = np.take_along_axis(both, order, axis=1)
        return Ranking(classes, distances)

    @functools.cached_property
    def _rare_prototypes(self) -> Multiplier:
        codes = np.array([ord(char) - 0xAC00 for char in self.chars[self.listed :]])
        onsets, rhymes = self._parts
        return Multiplier(to_prototypes(onsets[codes // 28].astype(np.int16) + rhymes[codes % 588]), RADIUS)


def _nearest(
    prototypes: Multiplier, class_of: NDArray[np.intp], points: NDArray[np.int32], top: int
) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """Of equal distances the earlier prototype wins, and a class counts once, by its nearest."""
    classes, distances = np.zeros((len(points), top), np.intp), np.full((len(points), top), FAR, np.int32)
    distinct = int(class_of.max() - class_of.min()) + 1 if class_of.size else 0
    for start in range(0, len(points) if distinct else 0, _BATCH // 2):
        batch = slice(start, start + _BATCH // 2)
        products = prototypes(points[batch])
        glyphs = np.arange(len(products))
        for place in range(min(top, distinct)):
            best = products.argmax(axis=1)
            classes[batch, place], distances[batch, place] = (
                class_of[best],
                to_distance(products[glyphs, best]),
            )
            taken = (glyphs, best) if distinct == len(class_of) else class_of == class_of[best, None]
            products[taken] = np.iinfo(np.int32).min
    return classes, distances


def load_matcher(path: StrPath | None = None, only: str | None = None) -> Matcher:
    """The matcher of a dictionary file, or of the shipped one."""
    if path is None:
        return _shipped(only)
    try:
        return Matcher(load_dictionary(path, METHOD), only)
    except KeyError as error:
        raise InputError(path, f"not a usable dictionary: it has no table {error}") from None
    except ValueError as error:
        raise InputError(path, f"not a usable dictionary: {error}") from None


@functools.lru_cache(maxsize=2)
def _shipped(only: str | None) -> Matcher:
    return load_matcher(SHIPPED, only)
