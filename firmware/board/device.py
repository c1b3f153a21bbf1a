"""One board on a bus: registers by name, the probe, and the wait for the end of a run."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from firmware.board.bus import FLOATING, BoardError, Bus, Words
from firmware.board.layout import WORD_MASK
from firmware.board.registers import BASE, BOARD_ID, BUSY, DONE, IRQ_DONE, MAJOR, MAP, RESET, Core

__all__ = ["Device"]

TIMEOUT = 8000
"""Bus clocks that a run may take: a millisecond, some 25 times the longest."""

_POLLS = TIMEOUT // 9  # a poll is three reads of three clocks
_MAX_SPURIOUS = 8  # in one wait


class Device:
    """The board at `base`. Arguments are checked before the bus is touched."""

    def __init__(self, bus: Bus, base: int = BASE, *, polled: bool = False) -> None:
        self.bus = bus
        self.base = base
        self.polled = polled
        self.events: Counter[str] = Counter()
        """What has gone wrong, and how often."""

        self._pending = self.address("IRQ_PENDING")

    def address(self, name: str) -> int:
        """The physical address of a register or window."""
        return self.base + MAP[name].offset

    def read(self, name: str) -> int:
        """A one-word register, or one field of it: `read("STATUS.BUSY")`."""
        name, _, field_name = name.partition(".")
        register = MAP[name]
        if register.words > 1:
            raise ValueError(f"{name} is {register.words} words long: use read_block")
        if field_name:
            return register[field_name].of(self.bus.read(self.address(name)))
        return self.bus.read(self.address(name))

    def write(self, name: str, value: int | None = None, **fields: int) -> None:
        """A whole word, or fields by name with the others as after a reset: `write("CONTROL", START=1)`."""
        if MAP[name].words > 1:
            raise ValueError(f"{name} is {MAP[name].words} words long: use write_block")
        if (value is None) == (not fields):
            raise ValueError(f"give {name} either a value or fields")
        word = MAP[name].pack(**fields) if value is None else value
        if not 0 <= word <= WORD_MASK:
            raise ValueError(f"{name} takes a 16-bit word, not {word}")
        self.bus.write(self.address(name), word)

    def read_block(self, name: str) -> NDArray[np.uint16]:
        """A whole window."""
        return np.array(self.bus.read_block(self.address(name), MAP[name].words), np.uint16)

    def write_block(self, name: str, words: Words) -> None:
        """A whole window."""
        block = np.asarray(words)
        if block.shape != (MAP[name].words,) or block.dtype.kind not in "iu" or (block >> 16).any():
            raise ValueError(f"{name} takes {MAP[name].words} words of 16 bits")
        self.bus.write_block(self.address(name), block.astype(np.uint16))

    def wait_interrupt(self, timeout: int = TIMEOUT) -> bool:
        """Whether an interrupt came within `timeout` bus clocks."""
        return self.bus.wait_interrupt(timeout)

    def probe(self) -> Core:
        """Make sure that this is our board, by reads alone: a write could harm another card."""
        identity, version, kind = map(int, self.bus.read_block(self.address("ID"), 3))
        if identity == FLOATING:
            raise BoardError(f"no board answers at {self.base:05X}h")
        if identity != BOARD_ID:
            raise BoardError(f"the card at {self.base:05X}h has ID {identity:04X}h, not {BOARD_ID:04X}h")
        major = MAP["VERSION"]["MAJOR"].of(version)
        if major != MAJOR:
            raise BoardError(f"the board has version {major} of the register map, not {MAJOR}")
        if kind not in tuple(Core):
            raise BoardError(f"the board has an unknown core, {kind}")
        return Core(kind)

    def reset(self) -> None:
        """End any run, and make the board ready for `finish`."""
        self.write("CONTROL", RESET)
        if not self.polled:
            self.write("IRQ_ENABLE", IRQ_DONE)

    def stop_interrupts(self, why: str) -> None:
        """Poll from now on."""
        self.polled = True
        self.write("IRQ_ENABLE", 0)
        self.events[f"{why}, so the driver polls"] += 1

    def finish(self) -> int:
        """Wait for the run to end and acknowledge it; its clocks. This is the interrupt handler.

        It gives up after at most 8 waits of TIMEOUT clocks and TIMEOUT clocks of polling.
        """
        bus, spurious = self.bus, 0
        while not self.polled:
            raised = bus.wait_interrupt(TIMEOUT)
            pending, status, cycles = bus.read_block(self._pending, 3)
            if pending:
                bus.write(self._pending, pending)  # every cause, or the line would never rise again
            if pending & IRQ_DONE:
                if not raised:
                    self.stop_interrupts("an interrupt did not come")
                return int(cycles)
            if not raised:
                raise _unfinished(status)
            self.events["a spurious interrupt was ignored"] += 1
            spurious += 1
            if spurious == _MAX_SPURIOUS:
                self.stop_interrupts("spurious interrupts kept coming")
        for _ in range(_POLLS):
            pending, status, cycles = bus.read_block(self._pending, 3)
            if pending & IRQ_DONE:
                bus.write(self._pending, pending)
                return int(cycles)
            if not status & (BUSY | DONE):
                break
        raise _unfinished(status)


def _unfinished(status: int) -> BoardError:
    return BoardError("the board stayed busy" if status & BUSY else "the board dropped a run")
