"""The converted Verilog, compiled by Verilator, behind the bus protocol."""

from __future__ import annotations

import ctypes
import hashlib
import os
import platform
import shutil
import tempfile
import weakref
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from board_model.export import verilog
from board_model.pc import ACCESS_CLOCKS, PC, SETTLED, check_access, check_timeout, checked_words
from board_model.tools import command, run_tool
from firmware.board.bus import BoardError, Words
from firmware.board.registers import BASE

_HARNESS = Path(__file__).with_name("harness.cpp")
_VERILATE = [
    *("--cc", "hanboard.v", "--top-module", "hanboard", "--Mdir", ".", "-O3", "--unroll-count", "4"),
    *("-Wno-fatal", "-Wno-lint", "-Wno-style", "--no-timing", "--x-assign", "0", "--x-initial", "0"),
]
# One unit with hidden symbols builds in a third of the time that Verilator's makefile takes, and runs faster.
_COMPILE = [
    *("-std=c++17", "-O2", "-w", "-shared", "-fPIC", "-pthread", "-fvisibility=hidden", "-flto"),
    *("-DVL_TIME_CONTEXT", "-o", "board.so", "all.cpp"),
]


class VerilatorBoard(PC):
    """Our board, or the `source` text of any Verilog module `hanboard` with the same ports."""

    def __init__(self, core: str = "row", base: int = BASE, *, source: str | None = None) -> None:
        super().__init__(base)
        self._library = _load(_our_source(core, base) if source is None else source)
        self._longest_wait = SETTLED if source is None else 1 << 32
        self._pc = self._library.pc_open()
        self._close = weakref.finalize(self, self._library.pc_close, self._pc)
        self.clock = 0

    def read(self, address: int) -> int:
        return int(self.read_block(address, 1)[0])

    def write(self, address: int, value: int) -> None:
        check_access(address, 1, value)
        self._library.pc_write(self._open(), address, 1, (ctypes.c_uint16 * 1)(value))
        self.clock += ACCESS_CLOCKS

    def read_block(self, address: int, count: int) -> Words:
        check_access(address, count)
        words = (ctypes.c_uint16 * count)()
        self._library.pc_read(self._open(), address, count, words)
        self.clock += count * ACCESS_CLOCKS
        return memoryview(words).cast("B").cast("H") if count > 8 else list(words)

    def write_block(self, address: int, words: Words) -> None:
        if not (isinstance(words, np.ndarray) and words.dtype == np.uint16 and words.ndim == 1):
            words = np.array(checked_words(address, words), np.uint16)
        check_access(address, len(words))
        self._library.pc_write(self._open(), address, len(words), words.tobytes())
        self.clock += len(words) * ACCESS_CLOCKS

    def wait_interrupt(self, timeout: int) -> bool:
        check_timeout(timeout)
        raised = self._library.pc_wait(self._open(), timeout, min(timeout, self._longest_wait))
        self.clock = self._library.pc_clock(self._pc)
        return bool(raised)

    def reset(self) -> None:
        self._library.pc_reset(self._open(), ACCESS_CLOCKS)
        self.clock += ACCESS_CLOCKS

    def close(self) -> None:
        self._close()
        self._pc = None

    def _open(self) -> int:
        if self._pc is None:
            raise BoardError("the board is closed")
        return int(self._pc)


def cache_folder() -> Path:
    """Where builds are kept: HANBOARD_CACHE, or `hanboard` in the user's cache folder."""
    if named := os.environ.get("HANBOARD_CACHE"):
        return Path(named)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hanboard"


_our_source = cache(verilog)


@cache
def _load(source: str) -> ctypes.CDLL:
    recipe = [
        source,
        _HARNESS.read_text(encoding="utf-8"),
        _VERILATE,
        _COMPILE,
        platform.system(),
        platform.machine(),
    ]
    kept = cache_folder().absolute() / f"board-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]}.so"
    try:
        library: ctypes.CDLL | None = ctypes.CDLL(str(kept))
    except OSError:  # not built yet, or not for this system
        library = None
    if library is None:
        with tempfile.TemporaryDirectory(prefix="hanboard-") as folder:
            built = _build(source, Path(folder))
            _keep(built, kept)
            library = ctypes.CDLL(str(built))
    pointer, number = ctypes.c_void_p, ctypes.c_uint32
    signatures: list[tuple[Any, Any, list[Any]]] = [
        (library.pc_open, pointer, []),
        (library.pc_close, None, [pointer]),
        (library.pc_clock, ctypes.c_uint64, [pointer]),
        (library.pc_read, None, [pointer, number, number, pointer]),
        (library.pc_write, None, [pointer, number, number, pointer]),
        (library.pc_wait, ctypes.c_int, [pointer, number, number]),
        (library.pc_reset, None, [pointer, number]),
    ]
    for function, result, arguments in signatures:
        function.restype, function.argtypes = result, arguments
    return library


def _build(source: str, folder: Path) -> Path:
    for tool in ("verilator", "perl", "c++"):
        command(tool)
    (folder / "hanboard.v").write_text(source, encoding="utf-8")
    run_tool("verilator", _VERILATE, folder)
    include = Path(run_tool("verilator", ["--getenv", "VERILATOR_ROOT"], folder).strip()) / "include"
    parts = ["verilated.cpp", "verilated_threads.cpp", *sorted(path.name for path in folder.glob("V*.cpp"))]
    unit = "".join(f'#include "{part}"\n' for part in parts) + _HARNESS.read_text(encoding="utf-8")
    (folder / "all.cpp").write_text(unit, encoding="utf-8")
    run_tool("c++", [*_COMPILE, f"-I{include}", f"-I{include / 'vltstd'}"], folder)
    return folder / "board.so"


def _keep(built: Path, kept: Path) -> None:
    """Another process may be building too, so the file appears whole. Without a cache, each run builds."""
    partial = kept.with_suffix(f".{os.getpid()}.part")
    try:
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(built, partial)
        partial.replace(kept)
    except OSError:
        if partial.exists():
            partial.unlink()
