"""Choose a split and its jamo together, compose the syllable, and place its error in one of three regions.

Chin, "Theoretical recognition thresholding decision of Han-geul character in Rapid Transform region". The
paper takes jamo to stand apart and splits once. Here every plausible initial and final is matched, the best
few of each are paired, and what each pair leaves is matched as the vowel. A compound vowel is one part.

A syllable's error is the mean of its parts' errors, weighted by their pixels, plus a price for each cut.
The whole glyph is also matched as a lone jamo, whose error counts 1.75 times.

Formats: errors are Q6 i32 (see `standards`), and weights Q8 that sum to 256 at most: no sum passes 2**28.
At most 4,096 initials, 64 finals and 40 vowels are matched.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from firmware.hangul import FINALS, INITIALS, VOWELS, compose, decompose, is_syllable
from firmware.rapid.patterns import describe
from firmware.rapid.splitting import Parts, Skeleton
from firmware.rapid.standards import ALONE, FINAL, INITIAL, LONE, VOWEL, Standards

BARRED = 1 << 24

_CUT = 16
_LONE = 7  # Q2: a whole syllable, drawn as one pattern, is vaguely like many a lone jamo
_BEST_INITIALS, _BEST_FINALS = 8, 4
_SHAPE = (len(INITIALS), len(VOWELS), len(FINALS))
_SYLLABLES = len(INITIALS) * len(VOWELS) * len(FINALS)


class Limits(NamedTuple):
    """The greatest errors that are accepted, and that are referred to a person."""

    accept: int
    refer: int

    def region(self, error: int) -> Literal["accept", "refer", "reject"]:
        """The paper's regions I, II and III."""
        return "accept" if error <= self.accept else "refer" if error <= self.refer else "reject"


class Repertoire:
    """The syllables and lone jamo that may be answered; `price` is added to the error of `rare` ones."""

    def __init__(self, chars: Iterable[str], rare: Iterable[str] = (), price: int = 0) -> None:
        self.prices = np.full(_SYLLABLES + len(LONE), BARRED, np.int32)
        for some, cost in ((rare, price), (chars, 0)):
            self.prices[[_number(char) for char in some if is_syllable(char) or char in LONE]] = cost
        allowed = self.prices[:_SYLLABLES].reshape(_SHAPE) < BARRED
        self.initials = np.flatnonzero(allowed.any(axis=(1, 2))).astype(np.int32)
        self.finals = np.flatnonzero(allowed[:, :, 1:].any(axis=(0, 1))).astype(np.int32)


class Match(NamedTuple):
    """A character that a glyph may be."""

    char: str
    error: int
    parts: Parts
    """The initial, the vowel and any final; or the whole of a lone jamo."""

    errors: tuple[int, ...]
    """Of each part."""


class _Splits(NamedTuple):
    """Indexed [role, split, ...]; a split with no final has an empty one, which only "" fits."""

    parts: Parts
    errors: tuple[NDArray[np.int32], ...]


def recognise(skeleton: Skeleton, standards: Standards, repertoire: Repertoire, top: int) -> list[Match]:
    """The `top` characters of least error, the best first."""
    totals = repertoire.prices.copy()
    whole = np.ones((1, len(skeleton.meets)), np.bool_)
    initials, finals = skeleton.initials(), skeleton.finals()
    described = describe(skeleton, np.concatenate([whole, initials, finals]))
    lone = standards.errors(described[:1], ALONE)[0]
    totals[_SYLLABLES:] += lone * _LONE >> 2

    heads = standards.errors(described[1 : 1 + len(initials)], INITIAL)
    tails = standards.errors(described[1 + len(initials) :], FINAL)
    splits = _pair(
        skeleton,
        standards,
        _best(skeleton, initials, heads, repertoire.initials, _BEST_INITIALS),
        _best(skeleton, finals, tails, repertoire.finals, _BEST_FINALS),
    )
    shares = _shares(skeleton, splits)
    sums = shares[0][:, :, None, None] + shares[1][:, None, :, None] + shares[2][:, None, None, :]
    sums = sums.reshape(-1, _SYLLABLES)
    totals[:_SYLLABLES] += sums.min(axis=0, initial=BARRED)

    matches = []
    for _ in range(min(top, len(totals))):
        number = int(totals.argmin())
        error = int(totals[number])
        if error >= BARRED:
            break
        totals[number] = BARRED
        if number >= _SYLLABLES:
            matches.append(Match(LONE[number - _SYLLABLES], error, whole, (int(lone[number - _SYLLABLES]),)))
        else:
            matches.append(_match(number, error, splits, int(sums[:, number].argmin())))
    return matches


def _number(char: str) -> int:
    if char in LONE:
        return _SYLLABLES + LONE.index(char)
    initial, vowel, final = decompose(char)
    return (INITIALS.index(initial) * len(VOWELS) + VOWELS.index(vowel)) * len(FINALS) + FINALS.index(final)


def _best(
    skeleton: Skeleton, parts: Parts, errors: NDArray[np.int32], allowed: NDArray[np.int32], count: int
) -> tuple[Parts, NDArray[np.int32]]:
    """The `count` parts that are most like some allowed jamo, with their errors."""
    least = errors[:, allowed].min(axis=1, initial=BARRED) + 3 * _CUT * skeleton.cuts(parts)
    order = np.argsort(least, kind="stable")[:count]
    return parts[order], errors[order]


def _pair(
    skeleton: Skeleton,
    standards: Standards,
    initials: tuple[Parts, NDArray[np.int32]],
    finals: tuple[Parts, NDArray[np.int32]],
) -> _Splits:
    """Every initial with no final and with every final that it does not overlap, if a vowel is left."""
    heads, head_errors = initials
    tails = np.concatenate([np.zeros((1, heads.shape[1]), np.bool_), finals[0]])
    tail_errors = np.full((len(tails), len(FINALS)), BARRED, np.int32)
    tail_errors[0, 0], tail_errors[1:, 1:] = 0, finals[1]
    head, tail = np.nonzero(~(heads @ tails.T) & (~heads @ ~tails.T))
    vowels = ~(heads[head] | tails[tail])
    vowel_errors = standards.errors(describe(skeleton, vowels), VOWEL)
    return _Splits(
        np.stack([heads[head], vowels, tails[tail]]), (head_errors[head], vowel_errors, tail_errors[tail])
    )


def _shares(skeleton: Skeleton, splits: _Splits) -> list[NDArray[np.int32]]:
    """What each jamo of each role adds to the error of each split."""
    pixels = splits.parts @ np.bincount(skeleton.owner).astype(np.int32)[: len(skeleton.meets)]
    weights = (pixels << 8) // pixels.sum(axis=0, dtype=np.int32)
    shares = [
        np.where(errors < BARRED, np.minimum(errors, 1 << 18) * weight[:, None] >> 8, BARRED)
        for errors, weight in zip(splits.errors, weights, strict=True)
    ]
    shares[VOWEL] += (
        _CUT * (skeleton.cuts(splits.parts[INITIAL]) + skeleton.cuts(splits.parts[FINAL]))[:, None]
    )
    return shares


def _match(number: int, error: int, splits: _Splits, split: int) -> Match:
    opening, final = divmod(number, len(FINALS))
    jamo = (*divmod(opening, len(VOWELS)), final)[: 3 if final else 2]
    errors = tuple(int(splits.errors[role][split, index]) for role, index in enumerate(jamo))
    char = compose(INITIALS[jamo[0]], VOWELS[jamo[1]], FINALS[final])
    return Match(char, error, splits.parts[: len(jamo), split], errors)
