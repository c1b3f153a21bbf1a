"""A verification kit for any board with the bus protocol; docs/board/testing.md shows its use.

It needs hypothesis: `pip install 'hanboard[test]'`.
"""

from board_model.boards.simulation import MyHDLBoard
from board_model.boards.verilated import VerilatorBoard
from board_model.kit.conformance import Conformance
from board_model.kit.lockstep import Read, Reset, Wait, Write, run_in_step
from board_model.kit.strategies import bitmaps, bus_sequences, glyphs

__all__ = [
    "Conformance",
    "MyHDLBoard",
    "Read",
    "Reset",
    "VerilatorBoard",
    "Wait",
    "Write",
    "bitmaps",
    "bus_sequences",
    "glyphs",
    "run_in_step",
]
