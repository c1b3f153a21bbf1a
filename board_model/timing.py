"""Where a glyph's time goes on a 20 MHz 386 with an 8 MHz ISA bus.

Bus and board time are counted, from the real driver's transactions. CPU time is an estimate: each loop of
the firmware is written out below as the instructions that plain assembly would need, priced from Intel's
table for the 80386, and multiplied by how often the run went round it. The table's figures are lower
bounds: no memory wait states, no refresh, and a full prefetch queue.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from board_model.machine import Machine
from board_model.pc import ACCESS_CLOCKS, BUS_HZ
from board_model.trace import Transaction
from firmware.bitmap import SIDE, Rows
from firmware.board.seal import NODE_WORDS
from firmware.features import GRID, MASKS

CPU_HZ = 20_000_000

# A taken jump, a call and a return also pay a clock for each part of the next instruction: two, here.
_CLOCKS = {
    **{"move": 2, "load": 4, "store": 2, "alu": 2, "alu_load": 6, "alu_store": 7, "shift": 3},
    **{"jump": 9, "no_jump": 3, "call": 9, "ret": 12, "rep": 5, "movs": 4, "int": 37, "iret": 22},
}


def _cost(**instructions: int) -> int:
    return sum(_CLOCKS[name] * count for name, count in instructions.items())


_CELLS = sum(len(mask.cells()) for mask in MASKS)
_LOOP = _cost(alu=1, jump=1)

# Software, 32 pixels at a time. A new row and its two shifts are stored plain and inverted; each mask is
# a chain of ANDs that is ORed into its plane and into the hits; then the hits are erased.
_PEEL_ROW = (
    _cost(load=1, move=2, shift=2, alu=3, store=6)
    + _cost(load=len(MASKS), alu_load=_CELLS - len(MASKS), alu_store=len(MASKS), alu=len(MASKS))
    + _cost(alu=1, alu_store=1)
    + _LOOP
)
# A row of one direction: for each strip, a table look-up in the edge plane and one in the line plane.
_ACROSS_ROW = _cost(load=2) + GRID * _cost(move=2, shift=2, load=1, alu_load=1, store=1) + _LOOP
_DOWN_VALUE = _cost(load=3, alu_load=5, alu=4, store=1) + _LOOP  # by 1 2 3 3 3 3 2 1
_NINE_TO_ONE = _cost(load=1, alu_load=8, store=1) + _LOOP
_UPPER_TREE = 40 * _NINE_TO_ONE + 81 * (_cost(load=3, store=2) + _LOOP)  # gen0, gen1, and gen2 from NODES

# A plain program that takes a pixel at a time and tests every cell of every mask.
_PIXEL = (
    _CELLS * _cost(load=1, alu_load=1, no_jump=1) + len(MASKS) * _LOOP + _cost(load=1, alu_store=1) + _LOOP
)

_TRANSACTION = _cost(call=1, move=3, rep=1, ret=1)
_INTERRUPT = _cost(int=1, store=8, load=8, move=2, iret=1)  # eight registers saved and restored
_END_OF_INTERRUPT = 2 * ACCESS_CLOCKS  # one write to each 8259, taken as a 16-bit access
_HANDLER = _cost(alu=3, no_jump=3, store=1)
# Sums and moments, a row or a node a turn, and twelve comparisons.
_SEAL = (
    SIDE * (_cost(load=2, alu=4) + _LOOP)
    + GRID * GRID * (_cost(load=4, alu=5) + _LOOP)
    + 12 * _cost(alu_load=1, no_jump=1)
)
_BLANK_TEST = _cost(load=1, alu_load=3, shift=1, alu=1, no_jump=1) + _LOOP
# Cut a window, check its ten words, add its sums; a quarter of the windows also erase four rows.
_WINDOW = (
    _cost(load=6, shift=9, alu=9, store=3)
    + _cost(load=9, alu_load=5, alu=4, no_jump=5, alu_store=4)
    + _cost(move=1, shift=2, alu=2, alu_store=1)
)


class Timing(NamedTuple):
    """Microseconds a glyph."""

    bus: float
    board: float
    waiting: float
    """The part of the board's time that bus traffic does not hide."""

    interrupt: float
    cpu: float

    @property
    def total(self) -> float:
        return self.bus + self.waiting + self.interrupt + self.cpu


def software(passes: int) -> Timing:
    """The firmware's own extraction, whose work is the same for every glyph."""
    clocks = passes * SIDE * _PEEL_ROW + 4 * SIDE * _ACROSS_ROW + NODE_WORDS * _DOWN_VALUE + _UPPER_TREE
    return Timing(0, 0, 0, 0, _microseconds(clocks, CPU_HZ))


def plain_software_node() -> Timing:
    """One 4x4 node, a pixel at a time."""
    return Timing(0, 0, 0, 0, _microseconds(16 * _PIXEL, CPU_HZ))


def on_board(core: str, rows: Rows, passes: int) -> tuple[Timing, Timing]:
    """The mean over normalised glyphs, and the mean for one run of the core. The self-test is left out."""
    seen: Counter[str] = Counter()

    def count(transaction: Transaction) -> None:
        seen["words"] += len(transaction.words)
        seen["transactions" if transaction.words else "runs"] += 1
        seen["bus" if transaction.words else "waiting"] += transaction.clocks

    with Machine("fast", core, trace=count) as machine:
        machine.extract(rows[:1], passes)
        seen.clear()
        board = int(machine.extract(rows, passes).cycles.sum())
    runs = seen["runs"]
    each_run = _HANDLER + (_WINDOW if core == "node" else _SEAL)
    in_runs = seen["transactions"] * _TRANSACTION + seen["words"] * _cost(movs=1) + runs * each_run
    tree = _UPPER_TREE + (passes * 225 * _BLANK_TEST + NODE_WORDS * _NINE_TO_ONE if core == "node" else 0)

    def mean(cpu_clocks: int, over: int) -> Timing:
        counted = (_microseconds(clocks, BUS_HZ) for clocks in (seen["bus"], board, seen["waiting"]))
        interrupt = runs * (_microseconds(_INTERRUPT, CPU_HZ) + _microseconds(_END_OF_INTERRUPT, BUS_HZ))
        return Timing(
            *(part / max(over, 1) for part in (*counted, interrupt, _microseconds(cpu_clocks, CPU_HZ)))
        )

    return mean(in_runs + len(rows) * tree, len(rows)), mean(in_runs, runs)


def _microseconds(clocks: int, hertz: int) -> float:
    return clocks * 1e6 / hertz
