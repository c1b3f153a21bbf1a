"""The notation of the jamo models (step 5), which `models.py` explains, and its parser."""

from __future__ import annotations

import re
from typing import NamedTuple

JOINS = ("head on", "tail on", "takes head of", "takes tail of")
"""An end of this stroke lies on the other, or an end of the other on this."""

PLACES = (
    ("above", 0, -1), ("below", 0, 1), ("left of", -1, 0), ("right of", 1, 0),
    ("up-left of", -1, -1), ("up-right of", 1, -1), ("down-left of", -1, 1), ("down-right of", 1, 1),
)  # fmt: skip
"""The eight places of a neighbour that is not joined, with their signs in x and y."""

RELATIONS = (*JOINS, *(name for name, _, _ in PLACES))

_RANGE = r"(-?\d+)\.\.(-?\d+)"
_TITLE = re.compile(r"([ㄱ-ㅣ])(?: \+(\d+))?( broken:)?(?: +(.*))?")
_STROKE = re.compile(rf" +(\w+) +([HRVL]+|O) +{_RANGE} +{_RANGE}(?: +(.*))?")
_NEIGHBOUR = re.compile(rf"({'|'.join(RELATIONS)}) (\w+) {_RANGE}")


class Neighbour(NamedTuple):
    """How a stroke stands to an earlier one of its model."""

    relation: str
    stroke: int
    span: tuple[int, int]


class ModelStroke(NamedTuple):
    """What a stroke of a jamo may look like."""

    name: str
    labels: str
    slope: tuple[int, int]
    length: tuple[int, int]
    neighbours: tuple[Neighbour, ...]


class Model(NamedTuple):
    """One way of drawing a jamo."""

    jamo: str
    rarity: int
    broken: bool
    """Whether this form is the jamo in two blocks, which only merging may put together."""

    note: str
    strokes: tuple[ModelStroke, ...]


def parse_models(text: str) -> tuple[Model, ...]:
    """Models from their notation; ValueError names the first line that is wrong."""
    models = []
    for paragraph in text.strip().split("\n\n"):
        title, *lines = paragraph.splitlines()
        jamo, rarity, broken, note = _fields(_TITLE, title)
        strokes: list[ModelStroke] = []
        for line in lines:
            name, labels, *numbers, rest = _fields(_STROKE, line)
            earlier = [stroke.name for stroke in strokes]
            neighbours = []
            for phrase in rest.split(", ") if rest else ():
                relation, other, low, high = _fields(_NEIGHBOUR, phrase)
                if other not in earlier:
                    raise ValueError(f"{jamo}: {name} names {other}, which is not an earlier stroke")
                neighbours.append(Neighbour(relation, earlier.index(other), (int(low), int(high))))
            if strokes and not neighbours:
                raise ValueError(f"{jamo}: {name} has no neighbour to be found by")
            flat, steep, short, long = map(int, numbers)
            strokes.append(ModelStroke(name, labels, (flat, steep), (short, long), tuple(neighbours)))
        models.append(Model(jamo, int(rarity or 0), bool(broken), note, tuple(strokes)))
    return tuple(models)


def _fields(pattern: re.Pattern[str], text: str) -> tuple[str, ...]:
    found = pattern.fullmatch(text)
    if not found:
        raise ValueError(f"not the notation of a jamo model: {text.strip()!r}")
    return found.groups("")
