"""Reading order on the five exam pages, judged by their landmarks, so that no transcript is needed.

Each question is a number and then the choices ① to ⑤, and a footer ends the page.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from host_tools.bench.score import fold, levenshtein

QUESTIONS = (range(1, 8), range(8, 15), range(15, 23), range(23, 30), range(30, 36))
"""The question numbers on each page."""

_CHOICES, _FOOTER = "①②③④⑤", "2018년"
_LANDMARK = re.compile(f"(?m)^[0-9]{{1,2}}[.](?![0-9])|[{_CHOICES}]|{_FOOTER}")


class Order(NamedTuple):
    landmarks: int
    in_order: int
    """The most landmarks that were read, in their true order."""

    misplaced: int
    """Those that were read besides, but somewhere else."""

    questions_missed: int

    @property
    def right(self) -> bool:
        """Nothing is out of place, and enough was read to tell."""
        return not self.misplaced and self.questions_missed <= 1


def judge(read: str, questions: Sequence[int]) -> Order:
    """How well one page's text keeps its landmarks."""
    numbers = [f"{number}." for number in questions]
    expected = [mark for number in numbers for mark in (number, *_CHOICES)] + [_FOOTER]
    found = _LANDMARK.findall(fold(read).replace(" ", ""))
    # With a replacement as dear as a deletion and an insertion, the distance gives the longest common run.
    in_order = (len(expected) + len(found) - levenshtein().distance(expected, found, weights=(1, 1, 2))) // 2
    present = (Counter(expected) & Counter(found)).total()
    return Order(len(expected), in_order, present - in_order, len(set(numbers) - set(found)))
