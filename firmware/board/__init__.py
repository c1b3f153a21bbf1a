"""The board as the 386 sees it: register map, bus protocol, drivers and job loop."""

from firmware.board.bus import BoardError, Bus
from firmware.board.driver import Driver
from firmware.board.port import Port
from firmware.board.registers import BASE, IRQ, MAP, Core, Error
from firmware.board.seal import bitmap_words

__all__ = ["BASE", "IRQ", "MAP", "BoardError", "Bus", "Core", "Driver", "Error", "Port", "bitmap_words"]
