"""A board's registers and windows by name."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from firmware.board.bus import Bus, Words
from firmware.board.layout import WORD_MASK
from firmware.board.registers import BASE, MAP

__all__ = ["Port"]

TIMEOUT = 8000
"""Bus clocks that a run may take: a millisecond, over 20 times the longest."""


class Port:
    """The board at `base` on a bus. Arguments are checked before the bus is touched."""

    def __init__(self, bus: Bus, base: int = BASE) -> None:
        self.bus = bus
        self.base = base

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
