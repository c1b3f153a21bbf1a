"""A record of what crosses the bus, by register name."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from board_model.pc import BUS_HZ, PC
from firmware.board.bus import Bus, Words
from firmware.board.registers import MAP, Error

_SHOWN_WORDS = 6


class Transaction(NamedTuple):
    """One call of the bus protocol."""

    start: int
    """In bus clocks since power-on."""

    clocks: int
    kind: str
    """read, write, interrupt, or timeout for a wait in vain."""

    offset: int = 0
    """Bytes from the board's base address."""

    words: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        """The register or window, or the first and last of those that a block covers."""
        if not self.words:
            return ""
        first, last = (
            _name(self.offset, start=True),
            _name(self.offset + 2 * len(self.words) - 2, start=False),
        )
        return first if first == last else f"{first}..{last}"

    def __str__(self) -> str:
        head = f"{self.start * 1e6 / BUS_HZ:11.3f} us  {self.kind:<9}"
        if not self.words:
            return f"{head} after {self.clocks} clocks"
        words = " ".join(f"{word:04X}" for word in self.words[:_SHOWN_WORDS])
        if len(self.words) > _SHOWN_WORDS:
            words += f" ... ({len(self.words)} words)"
        fields = " ".join(filter(None, map(self._decode, range(min(len(self.words), _SHOWN_WORDS)))))
        return f"{head} {self.name:<20} {words}  {fields}".rstrip()

    def _decode(self, index: int) -> str:
        register = MAP.at(self.offset + 2 * index)
        if register is None or len(register.fields) < 2:
            return ""
        shown = []
        for field in register.fields:
            value = field.of(self.words[index])
            if field.name == "ERROR" and field.width > 1 and 0 < value < len(Error):
                shown.append(f"ERROR={Error(value).name}")
            elif value:
                shown.append(field.name if field.width == 1 else f"{field.name}={value}")
        return f"{register.name}({' '.join(shown)})" if len(self.words) > 1 else " ".join(shown)


def _name(offset: int, *, start: bool) -> str:
    register = MAP.at(offset)
    if register is None:
        return f"{offset:+04X}h"
    at_its_end = offset == (register.offset if start else register.end - 2)
    return register.name if at_its_end else f"{register.name}[{(offset - register.offset) // 2}]"


class TracingBus:
    """Tells `log` of each transaction on `bus`, with the times of `pc`."""

    def __init__(self, bus: Bus, pc: PC, log: Callable[[Transaction], object]) -> None:
        self._bus, self._pc, self._log = bus, pc, log

    def read(self, address: int) -> int:
        return int(self.read_block(address, 1)[0])

    def write(self, address: int, value: int) -> None:
        self.write_block(address, [value])

    def read_block(self, address: int, count: int) -> Words:
        start = self._pc.clock
        words = tuple(np.asarray(self._bus.read_block(address, count)).tolist())
        self._log(Transaction(start, self._pc.clock - start, "read", address - self._pc.base, words))
        return words

    def write_block(self, address: int, words: Words) -> None:
        start = self._pc.clock
        self._bus.write_block(address, words)
        offset = address - self._pc.base
        self._log(
            Transaction(start, self._pc.clock - start, "write", offset, tuple(np.asarray(words).tolist()))
        )

    def wait_interrupt(self, timeout: int) -> bool:
        start = self._pc.clock
        raised = self._bus.wait_interrupt(timeout)
        self._log(Transaction(start, self._pc.clock - start, "interrupt" if raised else "timeout"))
        return raised
