"""What the firmware runs against: the board, its stand-ins and the PC around it."""

from board_model.decode import CORES
from board_model.machine import BOARDS, Machine, open_board
from firmware.board import BoardError

__all__ = ["BOARDS", "CORES", "BoardError", "Machine", "open_board"]
