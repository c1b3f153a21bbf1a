"""The flags that become a `Reader`'s options, shared by `read`, `pack` and `inspect`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from host_tools.cli.common import add_board_argument, add_core_argument


def add_layout_arguments(parser: argparse.ArgumentParser) -> None:
    """`--direction` and `--turn`."""
    group = parser.add_argument_group("layout (found from the page unless given)")
    group.add_argument(
        "--direction", choices=("auto", "horizontal", "vertical"), default="auto", help="of the writing"
    )
    group.add_argument(
        "--turn",
        type=int,
        choices=(0, 90, 180, 270),
        help="degrees counter-clockwise that set the page upright",
    )


def add_reader_arguments(parser: argparse.ArgumentParser) -> None:
    """Every flag that `reader_options` reads."""
    add_layout_arguments(parser)
    group = parser.add_argument_group("recognition")
    add_board_argument(group)
    add_core_argument(group)
    group.add_argument("--dict", type=Path, metavar="FILE", help="a dictionary from `hanboard train`")
    group.add_argument("--no-language", action="store_true", help="choose by shape alone, not by context")
    group.add_argument("--no-adapt", action="store_true", help="do not learn the page's own typeface")
    group.add_argument(
        "--strokes", action="store_true", help="ask the stroke recogniser about doubtful syllables (slower)"
    )


def reader_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of `Reader`."""
    return {
        "board": args.board,
        "core": args.core,
        "dictionary": args.dict,
        "direction": args.direction,
        "turn": args.turn,
        "language": not args.no_language,
        "adapt": not args.no_adapt,
        "strokes": args.strokes,
    }
