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
_PLAIN = 50
"""A glyph this near to a syllable is plainly no Hanja."""
_DOUBTFUL = 50
"""A glyph this far from every prototype is also tried against the syllables outside the dictionary."""
_RARITY = 28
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

    def penalised(self, extra: NDArray[np.integer]) -> Ranking:
        """In order again, once `extra` is added to the distances. Equals keep their order."""
        distances = np.minimum(self.distances + extra, FAR).astype(np.int32)
        order = distances.argsort(axis=1, kind="stable")
        return Ranking(np.take_along_axis(self.classes, order, 1), np.take_along_axis(distances, order, 1))


class Matcher:
    """A dictionary, ready for use; `only` limits the answers to some characters."""

    def __init__(self, dictionary: Dictionary, only: str | None = None) -> None:
        tables = dictionary.tables
        self.passes = int(tables["passes"].item())
        check_passes(self.passes)
        self._projection = Projection(tables)
        prototypes = tables["prototypes"]
        self.dimensions = size = self._projection.dimensions
        if prototypes.shape != (len(dictionary.chars), size) or set(map(len, dictionary.chars)) - {1}:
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
        classes = np.array([number[dictionary.chars[row]] for row in kept], np.intp)
        codes = np.array([ord(char) for char in self.chars] or [0])
        self._is_syllable = (codes >= ord(ALL_HANGUL[0])) & (codes <= ord(ALL_HANGUL[-1]))
        hanja = ((codes >= 0x3400) & ~self._is_syllable)[classes]
        self._usual, self._hanja = (_Shelf(prototypes[kept][rows], classes[rows]) for rows in (~hanja, hanja))
        self.bearings = np.zeros((len(self.chars), 3), np.int64)
        """The usual blank before and after each character, and its deviation; all 0 where unknown."""
        self.bearings[classes] = tables["bearings"][kept]

    def project(
        self, nodes: NDArray[np.uint16], described: NDArray[np.uint8]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The glyphs' points, and their log-odds of being no character."""
        values = inputs(nodes, described)
        parts = [self._projection(values[at : at + _BATCH]) for at in range(0, max(len(values), 1), _BATCH)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def rank(
        self,
        points: NDArray[np.int32],
        top: int,
        *,
        thorough: NDArray[np.bool_] | None = None,
        hurried: bool = False,
    ) -> Ranking:
        """The `top` nearest characters.

        Rare syllables are tried for the doubtful glyphs, of those that are `thorough` if that is given.
        When `hurried`, Hanja are not tried for a glyph that is plainly a syllable.
        """
        ranking = self._usual.nearest(points, top)
        best, distance = ranking.classes[:, 0], ranking.distances[:, 0]
        self._hanja.join(ranking, points, ~(self._is_syllable[best] & (distance < _PLAIN) & hurried))
        doubtful = (distance >= _DOUBTFUL) | self.limited
        if (wanted := doubtful if thorough is None else doubtful & thorough).any() and self._parts:
            self._rare.join(ranking, points, wanted, 0 if self.limited else _RARITY)
        return ranking

    @functools.cached_property
    def _rare(self) -> _Shelf:
        codes = np.array([ord(char) - 0xAC00 for char in self.chars[self.listed :]], np.intp)
        onsets, rhymes = self._parts
        prototypes = to_prototypes(onsets[codes // 28].astype(np.int16) + rhymes[codes % 588])
        return _Shelf(prototypes, np.arange(self.listed, len(self.chars)))


class _Shelf:
    """Prototypes that are searched together, and the class of each."""

    def __init__(self, prototypes: NDArray[np.integer], classes: NDArray[np.intp]) -> None:
        self._multiply, self._classes = Multiplier(prototypes, RADIUS), classes
        self._distinct = len(set(classes.tolist()))

    def nearest(self, points: NDArray[np.int32], top: int) -> Ranking:
        """Of equal distances the earlier prototype wins, and a class counts once, by its nearest."""
        found = Ranking(np.zeros((len(points), top), np.intp), np.full((len(points), top), FAR, np.int32))
        repeats, places = self._distinct < len(self._classes), min(top, self._distinct)
        for start in range(0, len(points) if places else 0, _BATCH // 2):
            batch = slice(start, start + _BATCH // 2)
            products = self._multiply(points[batch])
            glyphs = np.arange(len(products))
            for place in range(places):
                best = products.argmax(axis=1)
                found.classes[batch, place] = classes = self._classes[best]
                found.distances[batch, place] = products[glyphs, best]
                products[self._classes == classes[:, None] if repeats else (glyphs, best)] = -(1 << 30)
        found.distances[:, :places] = to_distance(found.distances[:, :places])
        return found

    def join(
        self, ranking: Ranking, points: NDArray[np.int32], which: NDArray[np.bool_], extra: int = 0
    ) -> None:
        """Merge this shelf's nearest, each `extra` further, into some rows of a ranking."""
        top = ranking.classes.shape[1]
        found = self.nearest(points[which], top)
        both = Ranking(
            np.hstack([ranking.classes[which], found.classes]),
            np.hstack([ranking.distances[which], found.distances]),
        ).penalised(np.repeat([0, extra], top))
        ranking.classes[which], ranking.distances[which] = both.classes[:, :top], both.distances[:, :top]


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
