"""Characters that print alike, told apart by habits of writing that a pair of neighbours does not show."""

from __future__ import annotations

import re
from dataclasses import replace

from host_tools.results import Char

_HANGUL = "가-힣"
_CLOSERS = dict(zip("「『《〈<", "」』》〉>", strict=True))

# Each character in the group becomes this one, provided that it is among its candidates.
_RULES = [
    (re.compile(pattern), char)
    for pattern, char in (
        (f"^([Oo]) .*[{_HANGUL}]", "○"),  # a bullet
        (r"(?:^|(?<=[ “‘\"]))(l)(?=[ ’'])", "I"),  # the English word
        (r"(?<=\d)(\.)(?=\d{3}(?:[원명개]|[.,]\d{3}(?:[원명개]|$)))", ","),  # thousands
        (r"(―)(?=\d)", "-"),
        (r"(?<=[A-Z])(l)(?=[A-Z]|\b(?<=[A-Z]{2}l))", "I"),
        (r"(?<![A-Za-z'’])[VX]?([Il]{2,3})(?![A-Za-z])", "I"),  # a Roman numeral
        (r"(?<=[a-z]{2})(I)(?=[a-z]|\b)", "l"),
    )
]


def follow_conventions(chars: list[Char]) -> tuple[Char, ...]:
    """A line's characters, with those changed that a rule applies to."""
    text = "".join([" " + char.text if char.space_before else char.text for char in chars])
    for pattern, wanted in _RULES:
        for match in pattern.finditer(text):
            first = match.start(1) - text.count(" ", 0, match.start(1))
            for index in range(first, first + len(match[1])):
                chars[index] = _changed(chars[index], wanted)
    opened: list[str] = []
    for index, char in enumerate(chars):
        if char.text in _CLOSERS:
            opened.append(_CLOSERS[char.text])
        elif opened and char.text in "」』》〉>":
            chars[index] = _changed(char, opened.pop())
    return tuple(chars)


def _changed(char: Char, wanted: str) -> Char:
    return replace(char, text=wanted) if any(other.char == wanted for other in char.candidates) else char
