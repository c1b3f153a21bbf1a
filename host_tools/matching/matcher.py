"""The nearest prototypes of a dictionary, for the board's features.

A distance is the squared distance between two points of the projection's sphere, scaled so that the
difference of two is the log-odds between their characters, in 1/16 nat.
"""

from __future__ import annotations

import functools
import math
import string
from collections.abc import Iterable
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
"""A glyph this near to a syllable, or to one of `_UNLIKE_HANJA`, is plainly no Hanja."""
_DOUBTFUL = 50
"""A glyph this far from every prototype is also tried against the syllables outside the dictionary."""
_RARITY = 28
"""Added to the distance of such a syllable."""
_UNLIKE_HANJA = string.digits + string.ascii_lowercase + "BCDGJKMNOPQRSUVWZ.,·•:;'\"‘’“”()[]%*○"
_ONSETS = 4
"""The coarse search keeps so many."""
_BATCH = 512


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
        order = np.arange(len(distances))[:, None], distances.argsort(axis=1, kind="stable")
        return Ranking(self.classes[order], distances[order])

    def join(self, rows: NDArray[np.intp], other: Ranking, extra: int = 0) -> None:
        """Merge other candidates, each `extra` further, into some of the rows."""
        top = self.classes.shape[1]
        both = Ranking(
            np.hstack([self.classes[rows], other.classes]), np.hstack([self.distances[rows], other.distances])
        ).penalised(np.repeat([0, extra], top))
        self.classes[rows], self.distances[rows] = both.classes[:, :top], both.distances[:, :top]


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

        stored, syllables = _codes(dictionary.chars), np.arange(0xAC00, 0xD7A4 if self._parts else 0)
        kept = np.arange(len(stored))
        if only is not None:
            kept, syllables = kept[np.isin(stored, _codes(only))], syllables[np.isin(syllables, _codes(only))]
        distinct, firsts, classes = np.unique(stored[kept], return_index=True, return_inverse=True)
        listed, classes = distinct[firsts.argsort()], firsts.argsort().argsort()[classes]
        self.codes = np.append(listed, syllables[~np.isin(syllables, listed, kind="table")]).astype(np.int32)
        """Those with prototypes of their own, then the syllables that are put together from parts."""
        self.chars = tuple(map(chr, self.codes.tolist()))
        self.listed = len(listed)
        self.limited = only is not None
        self.is_syllable = (self.codes >= 0xAC00) & (self.codes < 0xD7A4)
        self.is_hanja = (self.codes >= 0x3400) & ~self.is_syllable
        self._among: dict[str, NDArray[np.bool_]] = {}
        self._unlike_hanja = self.is_syllable | self.among(_UNLIKE_HANJA)
        hanja = self.is_hanja[classes]
        self._usual, self._hanja = (_Shelf(prototypes[kept[rows]], classes[rows]) for rows in (~hanja, hanja))
        self.bearings = np.zeros((len(self.chars), 3), np.int64)
        """The usual blank before and after each character, and its deviation; all 0 where unknown."""
        self.bearings[classes] = tables["bearings"][kept]

    def among(self, chars: str) -> NDArray[np.bool_]:
        """Which classes are among these characters."""
        if chars not in self._among:
            table = np.zeros(max(self.codes.max(initial=0), *map(ord, chars)) + 1, np.bool_)
            table[_codes(chars)] = True
            self._among[chars] = table[self.codes]
        return self._among[chars]

    def project(
        self, nodes: NDArray[np.uint16], described: NDArray[np.uint8]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The glyphs' points, and their log-odds of being no character."""
        values = inputs(nodes, described)
        parts = [self._projection(values[at : at + _BATCH]) for at in range(0, max(len(values), 1), _BATCH)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def rank(
        self, points: NDArray[np.int32], top: int, *, thorough: NDArray[np.bool_] | None = None
    ) -> Ranking:
        """The `top` nearest characters, by a full search.

        Rare syllables are tried for the doubtful glyphs, of those that are `thorough` if that is given.
        """
        ranking = self._usual.nearest(points, top)
        ranking.join(np.arange(len(points)), self._hanja.nearest(points, top))
        doubtful = (ranking.distances[:, 0] >= _DOUBTFUL) | self.limited
        if (
            rows := np.flatnonzero(doubtful if thorough is None else doubtful & thorough)
        ).size and self._parts:
            ranking.join(rows, self._rare.nearest(points[rows], top), 0 if self.limited else _RARITY)
        return ranking

    def search(
        self, points: NDArray[np.int32], top: int, *, hanja: NDArray[np.bool_], rare: NDArray[np.bool_]
    ) -> Ranking:
        """The same in a hurry, for reading. Hanja and rare syllables are tried only for the glyphs so marked.

        Even then, Hanja are not tried for a glyph that is plainly something else, and a coarse search among
        initials with vowels chooses the rare syllables.
        """
        if self.limited:
            return self.rank(points, top)
        ranking = self._usual.nearest(points, top)
        plain = self._unlike_hanja[ranking.classes[:, 0]] & (ranking.distances[:, 0] < _PLAIN)
        rows = np.flatnonzero(hanja & ~plain | (ranking.distances[:, 0] == FAR))
        ranking.join(rows, self._hanja.nearest(points[rows], top))
        if (rows := np.flatnonzero(rare & (ranking.distances[:, 0] >= _DOUBTFUL))).size and self._parts:
            ranking.join(rows, self._composed.nearest(points[rows], top), _RARITY)
        return ranking

    @functools.cached_property
    def _composed(self) -> _Composed:
        classes = np.zeros(len(ALL_HANGUL), np.intp)
        classes[self.codes[self.listed :] - 0xAC00] = np.arange(self.listed, len(self.codes))
        return _Composed(self._parts[0], self._parts[1], classes.reshape(-1, 28))

    @functools.cached_property
    def _rare(self) -> _Shelf:
        codes = self.codes[self.listed :] - 0xAC00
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
            products = self._multiply.sums(points[batch])
            glyphs = np.arange(len(products))
            for place in range(places):
                best = products.argmax(axis=1)
                found.classes[batch, place] = classes = self._classes[best]
                found.distances[batch, place] = products[glyphs, best]
                products[self._classes == classes[:, None] if repeats else (glyphs, best)] = -(1 << 30)
        found.distances[:, :places] = to_distance(found.distances[:, :places])
        return found


class _Composed:
    """Syllables as the sum of an onset and a rhyme: the best onsets are found, and then their rhymes."""

    def __init__(self, onsets: NDArray[np.int8], rhymes: NDArray[np.int8], classes: NDArray[np.intp]) -> None:
        """`classes` is [onset, final], with 0 for a syllable that has a prototype of its own."""
        self._multiply, self._classes = Multiplier(np.vstack([onsets, rhymes]), RADIUS), classes
        first, second = (
            onsets.astype(np.int32).reshape(19, 21, -1),
            rhymes.astype(np.int32).reshape(21, 28, -1),
        )
        squares = (first**2).sum(axis=2)[:, :, None] + (second**2).sum(axis=2)
        squares += 2 * np.einsum("ivd,vfd->ivf", first, second)
        lengths = [math.isqrt(square << 8) or 1 for square in squares.reshape(-1).tolist()]
        self._scales = np.where(classes, (PROTOTYPE_LENGTH << 20) // np.reshape(lengths, classes.shape), 0)

    def nearest(self, points: NDArray[np.int32], top: int) -> Ranking:
        products, each = self._multiply(points), np.arange(len(points))[:, None]
        onsets, rhymes = products[:, : 19 * 21], products[:, 19 * 21 :].reshape(-1, 21, 28)
        hopes = (onsets + np.tile(rhymes.max(axis=2), 19)).astype(np.int64) << 9 | np.arange(19 * 21)
        best = np.sort(hopes, axis=1)[:, : -_ONSETS - 1 : -1] & 511
        sums = (onsets[each, best, None] + rhymes[each, best % 21]) * self._scales[best] >> 16
        classes = self._classes[best].reshape(len(points), -1)
        distances = np.where(classes, to_distance(sums.reshape(classes.shape)), FAR)
        order = distances.argsort(axis=1, kind="stable")[:, :top]
        return Ranking(classes[each, order], distances[each, order].astype(np.int32))


def _codes(chars: Iterable[str]) -> NDArray[np.int32]:
    return np.frombuffer("".join(chars).encode("utf-32-le", "surrogatepass"), "<i4")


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
