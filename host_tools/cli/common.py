"""What the commands share: flags, the loop over files, messages, JSON lines, tables and the progress bar.

Nothing heavy is imported here, so that `--help` starts at once.
"""

from __future__ import annotations

import argparse
import codecs
import contextlib
import io
import os
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, Self

from host_tools.errors import HanboardError, InputError
from host_tools.files import (
    MAX_IMAGE_BYTES,
    StrPath,
    cause_of,
    decode,
    list_folder,
    locate,
    printable,
    read_bytes,
    read_stream,
    read_text,
    to_json,
)

if TYPE_CHECKING:
    from firmware.bitmap import Bitmap

BOARDS = ("myhdl", "verilator", "fast", "none")
CORES = ("row", "array", "node")


class UsageError(HanboardError):
    """Flags that do not go together. The command's usage is printed, and the exit status is 2."""


def add_command(subparsers: Any, name: str, module: ModuleType, listed_only: bool = False) -> None:
    """Add a module with a docstring, `EXAMPLE`, `add_arguments` and `run` as a command or a benchmark."""
    text = (module.__doc__ or "").strip()
    examples = "\n".join("  " + line.strip() for line in module.EXAMPLE.strip().splitlines())
    parser = subparsers.add_parser(
        name,
        help=text.partition("\n")[0].replace("%", "%%"),
        description=text,
        epilog=("examples:\n" if "\n" in examples else "example:\n") + examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    if not listed_only:
        parser.set_defaults(_run=module.run, _parser=parser)
        module.add_arguments(parser)


def add_board_argument(parser: argparse._ActionsContainer, default: str = "fast") -> None:
    """`--board`."""
    parser.add_argument(
        "--board",
        choices=BOARDS,
        default=default,
        help="what computes the features: the RTL simulated (myhdl) or compiled (verilator), its "
        "register-level model (fast), or the firmware alone (none); default: %(default)s",
    )


def add_core_argument(parser: argparse._ActionsContainer) -> None:
    """`--core`."""
    parser.add_argument(
        "--core",
        choices=CORES,
        default="row",
        help="the board's engine: a row a clock (row), the paper's 225 parallel nodes (array) or its one "
        "4x4 node (node); default: %(default)s",
    )


def add_passes_argument(parser: argparse.ArgumentParser) -> None:
    """`--passes`."""
    parser.add_argument(
        "--passes", type=int, choices=(1, 2, 3), default=2, help="peeling passes; default: %(default)s"
    )


def add_raw_argument(parser: argparse.ArgumentParser) -> None:
    """`--raw`."""
    parser.add_argument(
        "--raw", action="store_true", help="take 32x32 images as they are, black as ink: no crop or scaling"
    )


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    """`--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object a line, not a table")


def add_chars_argument(parser: argparse.ArgumentParser, purpose: str) -> None:
    """`--chars`, whose value goes through `read_chars`."""
    parser.add_argument("--chars", metavar="TEXT", help=f"{purpose}; or a text file that lists them")


def positive(text: str) -> int:
    """An argparse type: a whole number from 1 up."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def read_chars(value: str | None) -> str | None:
    """The distinct characters of `--chars`, in NFC and in order, without spaces.

    The value is a text file if it is `@FILE`, or if it looks like a path and there is such a file.
    """
    if value is None:
        return None
    if value.startswith("@") and os.path.isfile(locate(value[1:])):  # noqa: PTH113 (never raises)
        text = read_text(value[1:])
    elif value.lower().endswith(".txt") or (
        ("." in value or os.sep in value) and os.path.isfile(locate(value))  # noqa: PTH113
    ):
        text = read_text(value.removeprefix("@"))
    else:
        text = value
        if any(unicodedata.category(char) == "Cs" for char in value):  # bytes that the locale cannot name
            text = decode(os.fsencode(value)) or ""
    text = unicodedata.normalize("NFC", text)
    chars = "".join(dict.fromkeys(char for char in text if unicodedata.category(char)[0] not in "CZ"))
    if not chars:
        raise UsageError("--chars names no character")
    return chars


def prepare_streams() -> None:
    """Write UTF-8 whatever the locale, except to a terminal that is set to a Korean code page."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by whoever started the program
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            if stream.isatty() and codecs.lookup(stream.encoding).name in ("cp949", "euc_kr"):
                stream.reconfigure(encoding="cp949", errors="replace")
            else:
                stream.reconfigure(encoding="utf-8", errors="surrogateescape")


def report(message: object) -> None:
    """One line on standard error."""
    wipe = "\r\x1b[K" if sys.stderr.isatty() else ""
    print(f"{wipe}hanboard: {printable(' '.join(str(message).splitlines()))}", file=sys.stderr, flush=True)


def each_file(paths: Iterable[str], action: Callable[[str], object], folders: bool = True) -> int:
    """Do `action` for each file, and for each image in a folder; give the exit status.

    A file that fails gets one line, and the rest are still done.
    """
    status = 0
    for path in paths:
        try:
            if folders and os.path.isdir(locate(path)):  # noqa: PTH112 (never raises)
                status |= each_file(list_folder(path), action)
            else:
                action(path)
        except InputError as error:
            report(error)
            status = 1
        except OSError as error:
            if not error.filename:
                raise
            report(InputError(path, cause_of(error)))
            status = 1
    return status


def each_glyph(paths: Iterable[str], action: Callable[[str, Bitmap], object], raw: bool = False) -> int:
    """`each_file` for glyph images: `action` gets the path as it was given, and the bitmap."""
    from host_tools.images import load_glyph

    return each_file(paths, lambda path: action(path, load_glyph(path, raw, piped(path))))


def piped(path: str) -> bytes | None:
    """The bytes of standard input for `-`, and of a pipe, which can be read only once; None for a file."""
    if path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError(path, "nothing is piped to standard input")
        return read_stream(sys.stdin.buffer, path, MAX_IMAGE_BYTES)
    with contextlib.suppress(OSError):
        if locate(path).is_fifo():
            return read_bytes(path, MAX_IMAGE_BYTES)
    return None


def print_json(value: object) -> None:
    """One line of JSON, with Hangul as itself; numpy's arrays and numbers are welcome."""
    print(to_json(value), flush=True)


def counted(number: int, noun: str, plural: str = "s") -> str:
    """`1 glyph`, `2,350 glyphs`."""
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def width_of(text: str) -> int:
    """Columns on a terminal: two for Hangul and Hanja, none for a combining mark."""
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in unicodedata.normalize("NFC", text)
    )


def format_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns, those of numbers to the right. An empty header is left out."""
    cells = [[str(cell) for cell in row] for row in rows]
    count = max(map(len, [header, *cells]))
    cells = [row + [""] * (count - len(row)) for row in cells]
    numeric = [all(_is_number(row[column]) for row in cells) for column in range(count)]
    if header:
        cells.insert(0, [*header, *[""] * (count - len(header))])
    widths = [max(width_of(row[column]) for row in cells) for column in range(count)]
    lines = []
    for row in cells:
        pads = [" " * (width - width_of(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (p + cell if right else cell + p for cell, p, right in zip(row, pads, numeric, strict=True))
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """`format_table`, on standard output."""
    print(format_table(header, rows), flush=True)


def _is_number(cell: str) -> bool:
    digits = cell.strip("+-%x ").replace(",", "").replace(".", "")
    return not digits or digits.isdecimal()


class Progress:
    """A progress bar on standard error: `with Progress("glyphs") as bar`, then `bar(done, total)`.

    A terminal sees it once the work has lasted a moment, and it is wiped at the end. Elsewhere it is
    silent, unless `log` asks for a line every few seconds and at the end. The total may grow.
    """

    _DELAY, _PERIOD, _LOG_PERIOD, _CELLS = 0.5, 0.1, 5.0, 24

    def __init__(self, unit: str, label: str = "", log: bool = False) -> None:
        self._unit, self._label, self._log = unit, label, log
        self._terminal = sys.stderr.isatty()
        self._start = time.monotonic()
        self._due = self._start + self._DELAY
        self._shown = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._terminal and now >= self._due:
            self._due, self._shown = now + self._PERIOD, True
            line = self._line(done, total, now)[
                : (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
            ]
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        elif self._log and not self._terminal and (now >= self._due or done == total):
            self._due = now + self._LOG_PERIOD
            print(self._line(done, total, now), file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Wipe the bar, before something else is printed."""
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._shown = False

    def _line(self, done: int, total: int, now: float) -> str:
        filled = self._CELLS * done // max(total, 1)
        line = f"{self._label} [{'#' * filled:.<{self._CELLS}}] {done:,}/{total:,} {self._unit}".lstrip()
        if done and now > self._start:
            rate = done / (now - self._start)
            left = round((total - done) / rate)
            line += f", {rate:,.{0 if rate >= 10 else 1}f}/s, {left // 60}:{left % 60:02} left"
        return line


def refuse_overwriting(output: StrPath, inputs: Iterable[str]) -> None:
    """Stop before an output takes the place of a file that it is made from."""
    if os.path.realpath(locate(output)) in (os.path.realpath(locate(path)) for path in inputs):
        raise UsageError(f"the output {output} is also an input")
