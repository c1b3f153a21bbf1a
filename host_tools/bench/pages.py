"""The rendered pages of `bench accuracy` and `bench speed`: which face, text, layout and wear each has."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, replace

from host_tools.bench.common import FAMILIES, installed_faces
from host_tools.bench.texts import load_text
from host_tools.bench.typeset import WORN, Layout, Sheet, Wear, typeset, wear
from host_tools.training.fonts import TEST_FAMILY, Face


@dataclass(frozen=True)
class Recipe:
    """A kind of page. Its pages take the texts and the styles in turn."""

    texts: tuple[str, ...]
    styles: tuple[tuple[Layout, Wear], ...]


_BOOK = Layout(justify=True)
_COLUMNS = replace(_BOOK, columns=2)
_FAT = replace(WORN, spread=0.08, skew=-0.7)

RECIPES = {
    "worn": Recipe(
        ("novels", "law"),
        (
            (_BOOK, replace(WORN, spread=-0.05)),
            (Layout(points=10), _FAT),
            (replace(_BOOK, points=11), replace(WORN, bilevel=True)),
            (replace(_BOOK, tracking=-0.04), WORN),
        ),
    ),
    "200dpi": Recipe(
        ("novels", "law"),
        (
            (replace(_COLUMNS, dpi=200), replace(WORN, blur=0.5, ragged=0.07, skew=2)),
            (replace(_COLUMNS, dpi=200, justify=False), replace(WORN, blur=0.6, skew=-3)),
        ),
    ),
    "blurred": Recipe(
        ("novels", "law"),
        (
            (_COLUMNS, replace(WORN, blur=1.5, skew=-2, shade=0.3)),
            (_COLUMNS, replace(_FAT, blur=1.3, skew=4, shade=0.3)),
        ),
    ),
    "hanja": Recipe(("mixed",), ((_BOOK, WORN), (_BOOK, _FAT))),
    "vertical": Recipe(
        ("mixed",), ((replace(_BOOK, vertical=True), WORN), (replace(_COLUMNS, vertical=True), _FAT))
    ),
    "spread": Recipe(
        ("novels",),
        ((replace(_COLUMNS, dpi=600, size=(420, 297), gutter=44), replace(WORN, blur=1.2, skew=0.8)),),
    ),
}


def is_final(args: argparse.Namespace) -> bool:
    """Whether the run is on the family and the text that are kept for final figures."""
    return bool(args.family == TEST_FAMILY)


def faces_of(args: argparse.Namespace) -> list[Face]:
    return installed_faces(FAMILIES[args.family])


def provenance(args: argparse.Namespace) -> str:
    """What the rendered cases are made of, and what their figures are worth."""
    faces = ", ".join(FAMILIES[args.family])
    if is_final(args):
        return f"Rendered cases: {faces}; family and text are held out of training and tuning."
    return f"DEVELOPMENT FIGURES: rendered cases use a training family ({faces}) and the development text."


def render(args: argparse.Namespace, name: str, count: int) -> Iterator[tuple[Face, Sheet]]:
    """The first `count` pages of a recipe. A page is the same whatever the count."""
    recipe, faces = RECIPES[name], faces_of(args)
    texts = [
        load_text(args, kind, is_final(args)) for kind in recipe.texts if is_final(args) or kind != "law"
    ]
    for number in range(count):
        face, text = faces[number % len(faces)], texts[number % len(texts)]
        layout, how = recipe.styles[number % len(recipe.styles)]
        seed = 100 * list(RECIPES).index(name) + number
        # Steps of the golden ratio spread the pages over the whole text.
        passage = (text * 3)[int(seed * 0.618034 % 1 * len(text)) :][:10_000].partition(" ")[2]
        yield face, wear(typeset(passage, face, layout), how, seed)
