"""A whole machine: the firmware, a PC, and the board of your choice."""

from __future__ import annotations

import os
from typing import Self

from board_model.decode import core_named
from board_model.fast import FastBoard
from board_model.pc import PC
from firmware.bitmap import Rows
from firmware.board import BASE, Driver
from firmware.board.driver import Progress
from firmware.features import DEFAULT_PASSES
from firmware.job import Job, Result

BOARDS = ("myhdl", "verilator", "fast", "none")


def open_board(
    board: str = "fast", core: str = "row", *, base: int = BASE, vcd: str | os.PathLike[str] | None = None
) -> PC:
    """Switch on a PC with this board in it. It has the bus protocol, `clock`, `reset()` and `close()`."""
    if vcd is not None and board != "myhdl":
        raise ValueError("only the myhdl board has a waveform")
    if board == "fast":
        return FastBoard(core, base)
    raise ValueError(f"board must be one of {', '.join(BOARDS)}, not {board!r}")


class Machine:
    """Runs jobs through the firmware."""

    def __init__(self, board: str = "fast", core: str = "row") -> None:
        core_named(core)
        self._pc = None if board == "none" else open_board(board, core)
        self._driver = Driver(self._pc)

    def run(self, job: Job, progress: Progress | None = None) -> Result:
        """The features of a job's glyphs. `progress` is called with (done, total)."""
        return self._driver.run(job, progress)

    def extract(self, rows: Rows, passes: int = DEFAULT_PASSES, progress: Progress | None = None) -> Result:
        """The features of normalised glyphs, shape (n, 32)."""
        return self._driver.extract(rows, passes, progress)

    def close(self) -> None:
        if self._pc:
            self._pc.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
