"""Reproduce a figure of the manual.

Each benchmark has its own help: hanboard bench NAME --help
"""

from __future__ import annotations

import argparse
import importlib
import pkgutil

from host_tools import bench
from host_tools.cli.common import add_command

EXAMPLE = "hanboard bench paper"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subparsers = parser.add_subparsers(title="benchmarks", metavar="NAME")
    for found in pkgutil.iter_modules(bench.__path__):
        module = importlib.import_module(f"{bench.__name__}.{found.name}")
        if hasattr(module, "run"):
            add_command(subparsers, found.name.replace("_", "-"), module)


def run(args: argparse.Namespace) -> int:
    """Without a name, list the benchmarks; with one, that benchmark's own `run` takes this one's place."""
    args._parser.print_help()
    return 0
