"""The entry point: finds the command, imports it alone, and turns every foreseen failure into one line."""

from __future__ import annotations

import argparse
import errno
import importlib
import os
import pkgutil
import signal
import sys
from collections.abc import Sequence
from types import FrameType

from host_tools.cli.arguments import add_command
from host_tools.cli.guarding import guarded
from host_tools.errors import HanboardError, UsageError
from host_tools.files import cause_of
from host_tools.terminal import prepare_streams, report

_ORDER = "demo read inspect emulate run pack dump features classify script shape train export prove bench"
_EPILOG = """examples:
  hanboard demo
  hanboard read scan.png
  hanboard read --help      (every command has its own help and example)"""


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("hanboard", version("hanboard"))
        parser.exit()


def command_names() -> list[str]:
    """The commands, in the order of the help."""
    from host_tools.cli import commands

    found = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    return [name for name in _ORDER.split() if name in found]


def build_parser(chosen: str | None = None) -> argparse.ArgumentParser:
    """The parser of the chosen command; if that is none, one that lists them all."""
    parser = argparse.ArgumentParser(
        prog="hanboard",
        description="Korean OCR by integer firmware and an emulated feature board.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    names = command_names()
    for name in [chosen] if chosen in names else names:
        module = importlib.import_module(f"host_tools.cli.commands.{name}")
        add_command(subparsers, name, module, listed_only=name != chosen)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and give its exit status."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads: work is shared out by process
    prepare_streams()
    if argv is None:
        for name in ("SIGTERM", "SIGHUP"):  # `nohup` has the second ignored, and so it stays
            if hasattr(signal, name) and signal.getsignal(signal.Signals[name]) != signal.SIG_IGN:
                signal.signal(signal.Signals[name], _terminate)
    try:
        try:
            return _run(list(sys.argv[1:] if argv is None else argv))
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        report("interrupted")
        return 128 + signal.SIGINT
    except BrokenPipeError:
        _drop_output()
        return 141  # as if by SIGPIPE
    except HanboardError as error:
        report(error)
    except MemoryError:
        report("out of memory")
    except OSError as error:
        what = error.filename or ("the output cannot be written" if error.errno == errno.ENOSPC else None)
        report(f"{what}: {cause_of(error)}" if what else cause_of(error))
        _drop_output()
    except Exception as error:
        from board_model import BoardError  # too heavy to import before it may be needed

        if not isinstance(error, BoardError):
            raise
        report(error)
    return 1


def _run(argv: list[str]) -> int:
    parser = build_parser(argv[0] if argv else None)
    args = parser.parse_args(argv)
    if "_run" not in args:
        parser.print_help(sys.stderr)
        return 2
    try:
        with guarded(argv[0], args):
            status: int = args._run(args)
    except UsageError as error:
        args._parser.error(str(error))
    return status


def _terminate(number: int, _frame: FrameType | None) -> None:
    """Unwind, so that unfinished files are removed. A closing terminal may signal twice."""
    signal.signal(number, signal.SIG_IGN)
    raise SystemExit(128 + number)


def _drop_output() -> None:
    """Keep the interpreter from failing again at exit, over what standard output could not take."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
