"""The characters that hanboard knows. All are in NFC."""

from __future__ import annotations

import string
import unicodedata


def _ks_x_1001(first_row: int, last_row: int) -> str:
    codes = bytes(
        b for row in range(first_row, last_row + 1) for cell in range(0xA1, 0xFF) for b in (row, cell)
    )
    return "".join(dict.fromkeys(unicodedata.normalize("NFC", codes.decode("euc_kr"))))


HANGUL = _ks_x_1001(0xB0, 0xC8)
"""The 2,350 syllables of KS X 1001."""

HANJA = _ks_x_1001(0xCA, 0xFD)
"""The 4,888 Hanja of KS X 1001, less the compatibility forms that NFC folds into others."""

ALL_HANGUL = "".join(map(chr, range(0xAC00, 0xD7A4)))
"""The 11,172 modern syllables, `HANGUL` among them."""

RARE_HANGUL = "".join(sorted(set(ALL_HANGUL) - set(HANGUL)))
"""The 8,822 of those that are outside KS X 1001."""

JAMO = "".join(map(chr, range(0x3131, 0x3164)))
DIGITS = string.digits
LATIN = string.ascii_letters
CIRCLED = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮㉠㉡㉢㉣㉤㉥㉦㉮㉯㉰㉱㉲"
PUNCTUATION = "!\"#$%&'()*+,-./:;<=>?@[]{}~·…‘’“”「」『』《》〈〉【】〔〕、。―※○●◎□■△▲▶◇◆☆★×÷±→←↑↓°℃㎡₩"

ROMAN = "ⅡⅢⅣⅥⅦⅧⅨ"
"""Ⅰ, Ⅴ and Ⅹ are left out: in print they are the Latin letters."""

SIGNS = ROMAN + "⑯⑰⑱⑲⑳㉧㉨㉩㉳㉴㉵ⓐⓑⓒⓓⓔⓕ㈎㈏㈐㈑㈒㈜_|▷▼▽◀◁◈▣⊙☞☎♣♥✓↔⇒≤≥≠∴∞√§‰㎢㎥ℓαβγθμπΩ〃々€¥"
"""The less common marks of headings, lists, forms and formulae."""

MARKS = JAMO + CIRCLED + PUNCTUATION + SIGNS

COMMON = HANGUL + DIGITS + LATIN + MARKS + HANJA
"""Those that the shipped dictionary has prototypes of."""
