"""How a syllable is built: its jamo, and the six layouts in which they stand.

Jamo are the compatibility letters (U+3131 to U+3163), the same in every slot. No final is "".
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum
from types import MappingProxyType

__all__ = ["Layout", "compose", "decompose", "layout_of"]

INITIALS = tuple("ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ")
VOWELS = tuple("ㅏㅐㅑㅒㅓㅔㅕㅖㅗㅘㅙㅚㅛㅜㅝㅞㅟㅠㅡㅢㅣ")
FINALS = ("", *"ㄱㄲㄳㄴㄵㄶㄷㄹㄺㄻㄼㄽㄾㄿㅀㅁㅂㅄㅅㅆㅇㅈㅊㅋㅌㅍㅎ")

LEVEL_VOWELS = tuple("ㅗㅛㅜㅠㅡ")
UPRIGHT_VOWELS = tuple("ㅏㅐㅑㅒㅓㅔㅕㅖㅣ")

PAIRS: Mapping[str, str] = MappingProxyType({
    "ㄲ": "ㄱㄱ", "ㄸ": "ㄷㄷ", "ㅃ": "ㅂㅂ", "ㅆ": "ㅅㅅ", "ㅉ": "ㅈㅈ",
    "ㄳ": "ㄱㅅ", "ㄵ": "ㄴㅈ", "ㄶ": "ㄴㅎ", "ㄺ": "ㄹㄱ", "ㄻ": "ㄹㅁ", "ㄼ": "ㄹㅂ",
    "ㄽ": "ㄹㅅ", "ㄾ": "ㄹㅌ", "ㄿ": "ㄹㅍ", "ㅀ": "ㄹㅎ", "ㅄ": "ㅂㅅ",
    "ㅘ": "ㅗㅏ", "ㅙ": "ㅗㅐ", "ㅚ": "ㅗㅣ", "ㅝ": "ㅜㅓ", "ㅞ": "ㅜㅔ", "ㅟ": "ㅜㅣ", "ㅢ": "ㅡㅣ",
})  # fmt: skip
"""The jamo that are written as two: consonants left then right, vowels level then upright."""

_JOINED: Mapping[str, str] = MappingProxyType({pair: jamo for jamo, pair in PAIRS.items()})
_FIRST = 0xAC00
_COUNT = len(INITIALS) * len(VOWELS) * len(FINALS)


class Slot(IntEnum):
    """The places of a syllable, in the order of writing."""

    INITIAL = 0
    LEVEL = 1
    """The vowel below the initial."""

    UPRIGHT = 2
    """The vowel to its right."""

    FINAL = 3


class Layout(IntEnum):
    """Where the vowel stands and whether a final follows, numbered as is usual: 가 고 과 각 곡 곽."""

    RIGHT = 1
    BELOW = 2
    BOTH = 3
    RIGHT_FINAL = 4
    BELOW_FINAL = 5
    BOTH_FINAL = 6

    @property
    def slots(self) -> tuple[Slot, ...]:
        """The slots that this layout fills, in the order of writing."""
        vowels = ((Slot.UPRIGHT,), (Slot.LEVEL,), (Slot.LEVEL, Slot.UPRIGHT))[(self - 1) % 3]
        return (Slot.INITIAL, *vowels, Slot.FINAL) if self > Layout.BOTH else (Slot.INITIAL, *vowels)


def is_syllable(char: str) -> bool:
    """Whether this is one of the 11,172 modern syllables."""
    return len(char) == 1 and 0 <= ord(char) - _FIRST < _COUNT


def compose(initial: str, vowel: str, final: str = "") -> str:
    """The syllable of three jamo; ValueError if one cannot stand in its place."""
    if initial not in INITIALS or vowel not in VOWELS or final not in FINALS:
        raise ValueError(f"no syllable is made of {initial!r}, {vowel!r} and {final!r}")
    opening = INITIALS.index(initial) * len(VOWELS) + VOWELS.index(vowel)
    return chr(_FIRST + opening * len(FINALS) + FINALS.index(final))


def decompose(syllable: str) -> tuple[str, str, str]:
    """Initial, vowel and final; ValueError for anything but a modern syllable."""
    if not is_syllable(syllable):
        raise ValueError(f"{syllable!r} is not a Hangul syllable")
    opening, final = divmod(ord(syllable) - _FIRST, len(FINALS))
    initial, vowel = divmod(opening, len(VOWELS))
    return INITIALS[initial], VOWELS[vowel], FINALS[final]


def to_slots(syllable: str) -> tuple[str, str, str, str]:
    """The jamo in each `Slot`, "" where it is empty: 곽 gives ㄱ, ㅗ, ㅏ, ㄱ."""
    initial, vowel, final = decompose(syllable)
    if vowel in PAIRS:
        return initial, PAIRS[vowel][0], PAIRS[vowel][1], final
    return (initial, vowel, "", final) if vowel in LEVEL_VOWELS else (initial, "", vowel, final)


def from_slots(initial: str, level: str, upright: str, final: str) -> str | None:
    """The syllable with these jamo in its slots, or None if there is none, as for ㅗ with ㅓ.

    A double consonant may be given as one jamo or as its two letters.
    """
    if level not in ("", *LEVEL_VOWELS) or upright not in ("", *UPRIGHT_VOWELS):
        return None
    try:
        return compose(*(_JOINED.get(letters, letters) for letters in (initial, level + upright, final)))
    except ValueError:
        return None


def layout_of(syllable: str) -> Layout:
    """Which of the six layouts a syllable has."""
    _, level, upright, final = to_slots(syllable)
    return Layout(bool(upright) + 2 * bool(level) + 3 * bool(final))
