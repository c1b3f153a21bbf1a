"""Bus operations as data, and two boards that must answer them alike."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from firmware.board import BASE, MAP, Bus, Port
from firmware.board.port import TIMEOUT
from firmware.board.registers import RESET


@dataclass(frozen=True)
class Read:
    """Words from a register by name, or from a byte offset."""

    where: str | int
    count: int = 1


@dataclass(frozen=True)
class Write:
    """Words to a register by name, or to a byte offset."""

    where: str | int
    words: tuple[int, ...]


@dataclass(frozen=True)
class Wait:
    """A wait for the interrupt."""

    clocks: int


@dataclass(frozen=True)
class Reset:
    """A pulse on the reset pin, or CONTROL.RESET for a board that has no `reset()`."""


Operation: TypeAlias = Read | Write | Wait | Reset


def expect(got: ArrayLike, wanted: ArrayLike, what: str) -> None:
    """Fail, naming the first word that differs."""
    found, due = np.atleast_1d(got).ravel(), np.atleast_1d(wanted).ravel()
    if found.shape != due.shape:
        raise AssertionError(f"{what}: {found.size} words, not {due.size}")
    if (wrong := np.flatnonzero(found != due)).size:
        place = f", word {wrong[0]}" if found.size > 1 else ""
        raise AssertionError(f"{what}{place}: {int(found[wrong[0]]):#x}, not {int(due[wrong[0]]):#x}")


def settle(port: Port) -> None:
    """Poll until the board is idle."""
    if all(port.read("STATUS.BUSY") for _ in range(TIMEOUT // 3)):
        raise AssertionError(f"the board is still busy after {TIMEOUT} clocks")


def pull_reset(port: Port) -> None:
    """By the pin, where there is one."""
    if reset := getattr(port.bus, "reset", None):
        reset()
    else:
        port.write("CONTROL", RESET)


class Pair:
    """A board and its reference, brought to one state. `timed` boards must agree clock for clock.

    Others may take any time over a run: each write is followed by a wait for idle, and CYCLES is left out.
    """

    def __init__(self, board: Bus, reference: Bus, *, timed: bool = True, base: int = BASE) -> None:
        self._ports, self._timed = (Port(board, base), Port(reference, base)), timed
        core = self._ports[1].read("CORE")
        self.perform(Reset())
        for name in ("BITMAP", "BITMAP_B", "WINDOW"):  # inputs are undefined at power-on
            if MAP[name].fitted(core):
                self.perform(Write(name, (0,) * MAP[name].words))
        self.perform(Reset())

    def perform(self, operation: Operation) -> None:
        got, wanted = (self._answer(port, operation) for port in self._ports)
        expect(got, wanted, repr(operation))

    def finish(self) -> None:
        """Compare what is left in the registers."""
        self.perform(Read("ID", sum(1 for register in MAP if register.fields)))

    def _answer(self, port: Port, operation: Operation) -> list[int]:
        if isinstance(operation, Wait):
            return [port.wait_interrupt(operation.clocks)]
        if isinstance(operation, Reset):
            pull_reset(port)
            return []
        where = operation.where
        address = port.address(where) if isinstance(where, str) else port.base + where
        if isinstance(operation, Read):
            words = list(port.bus.read_block(address, operation.count))
            cycles = (port.address("CYCLES") - address) // 2
            if not self._timed and 0 <= cycles < len(words):
                words[cycles] = 0
            return words
        if self._timed:
            port.bus.write_block(address, np.array(operation.words, np.uint16))
        else:
            for index, word in enumerate(operation.words):
                port.bus.write(address + 2 * index, word)
                settle(port)
        return []


def run_in_step(
    board: Bus, reference: Bus, operations: Iterable[Operation], *, timed: bool = True, base: int = BASE
) -> None:
    """Reset two boards and run the operations on both; AssertionError at the first difference."""
    pair = Pair(board, reference, timed=timed, base=base)
    for operation in operations:
        pair.perform(operation)
    pair.finish()
