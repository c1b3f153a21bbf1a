import unicodedata

import pytest

from firmware import hangul
from firmware.hangul import Layout, Slot
from host_tools.charsets import ALL_HANGUL


def test_every_syllable_decomposes_as_unicode_says_and_composes_again():
    for syllable in ALL_HANGUL:
        jamo = hangul.decompose(syllable)
        assert [unicodedata.name(letter).split()[-1] for letter in "".join(jamo)] == [
            unicodedata.name(letter).split()[-1] for letter in unicodedata.normalize("NFD", syllable)
        ]
        assert hangul.compose(*jamo) == hangul.from_slots(*hangul.to_slots(syllable)) == syllable


def test_a_layout_names_the_slots_that_are_filled():
    assert [hangul.layout_of(syllable) for syllable in "가고과각곡곽"] == list(Layout)
    for syllable in ALL_HANGUL[:588]:
        filled = tuple(slot for slot in Slot if hangul.to_slots(syllable)[slot])
        assert hangul.layout_of(syllable).slots == filled


def test_double_consonants_may_be_spelt_out():
    assert hangul.from_slots("ㄷㄷ", "ㅜ", "", "ㄹㅎ") == "뚫"


@pytest.mark.parametrize(
    "slots",
    [
        ("ㄱ", "ㅗ", "ㅓ", ""),
        ("ㄱ", "", "", ""),
        ("ㄱ", "ㅏ", "", ""),
        ("ㄱ", "", "ㅏ", "ㄸ"),
        ("", "ㅗ", "", ""),
    ],
)
def test_jamo_that_make_no_syllable_give_none(slots):
    assert hangul.from_slots(*slots) is None


@pytest.mark.parametrize("text", ["", "ㄱ", "A", "가가", "\ud7a4"])
def test_only_a_syllable_decomposes(text):
    with pytest.raises(ValueError, match="not a Hangul syllable"):
        hangul.decompose(text)
