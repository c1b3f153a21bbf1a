"""A PC with nothing in the slot."""

from __future__ import annotations

from board_model.pc import ACCESS_CLOCKS, PC, check_access, check_timeout
from firmware.board.bus import FLOATING


class EmptySlot(PC):
    clock = 0

    def read(self, address: int) -> int:
        self.write(address, 0)
        return FLOATING

    def write(self, address: int, value: int) -> None:
        check_access(address, 1, value)
        self.clock += ACCESS_CLOCKS

    def wait_interrupt(self, timeout: int) -> bool:
        check_timeout(timeout)
        self.clock += timeout
        return False

    def reset(self) -> None:
        self.clock += ACCESS_CLOCKS
