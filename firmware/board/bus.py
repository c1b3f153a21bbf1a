"""The one protocol between a driver and any board."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

__all__ = ["BoardError", "Bus", "Words"]

Words: TypeAlias = Sequence[int] | NDArray[np.uint16]

FLOATING = 0xFFFF
"""What a read gives where no card answers."""


class BoardError(Exception):
    """The board cannot be used, or did not do as it should. The message is one line."""


@runtime_checkable
class Bus(Protocol):
    """16-bit words at even physical addresses, and one edge-triggered interrupt line."""

    def read(self, address: int) -> int:
        """One word."""

    def write(self, address: int, value: int) -> None:
        """One word."""

    def read_block(self, address: int, count: int) -> Words:
        """`count` words from rising addresses, as REP MOVSW reads them."""

    def write_block(self, address: int, words: Words) -> None:
        """Words to rising addresses."""

    def wait_interrupt(self, timeout: int) -> bool:
        """End the last interrupt and wait for the next, at most `timeout` bus clocks; False if none came.

        An interrupt is a rise of the line. One that stays high gives no second interrupt, and one that
        has fallen again before this call is forgotten.
        """
