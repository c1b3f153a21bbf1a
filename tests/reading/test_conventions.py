import pytest

from host_tools import Box, Candidate, Char, Line
from host_tools.reading.conventions import follow_conventions

BOX = Box(0, 0, 1, 1)


def followed(text, alternatives="○Il-,」』"):
    candidates = tuple(Candidate(char, 0) for char in alternatives)
    chars = [Char(c, BOX, 500, candidates, text[at - 1 : at] == " ") for at, c in enumerate(text) if c != " "]
    return Line(follow_conventions(chars), BOX).text


@pytest.mark.parametrize(
    ("read", "meant"),
    [
        ("O 신청 방법", "○ 신청 방법"),
        ("1.250.000원의 3.141배", "1,250,000원의 3.141배"),
        ("『역사」의 「서문」", "『역사』의 「서문」"),
        ("so l said", "so I said"),
        ("ASClI 코드", "ASCII 코드"),
        ("lll. 제ll장, Henry Vlll; we’ll fill all", "III. 제II장, Henry VIII; we’ll fill all"),
        ("heIp 02―123", "help 02-123"),
        ("O형 혈액, O my, 5 l, Al", "O형 혈액, O my, 5 l, Al"),
    ],
)
def test_conventions(read, meant):
    assert followed(read) == meant


def test_a_convention_never_brings_in_a_character_that_the_shape_did_not_offer():
    assert followed("O 신청 방법", alternatives="O0") == "O 신청 방법"
