"""The array core: the parallel board that the paper proposes.

Of its 729 nodes of side 4, only 225 stand in distinct places, so 225 elements do. Each later generation
takes nine clocks, in which nine neighbours hand their sums to the centre.
"""

from myhdl import Signal, always, block, concat, enum, intbv

from board_model.rtl.banks import PARENT_SLOT, ROOT_SLOT
from board_model.rtl.element import elements
from board_model.rtl.signals import Logic, Run, Scan, Stream, Wire, bit, bits, for_directions, memory, named

SIDE = 15
N = SIDE * SIDE
WIDTH = 34  # the glyph in a white frame
SLOTS = (
    *(7 * row + column for column in range(7) for row in range(7)),
    *range(PARENT_SLOT, PARENT_SLOT + 9),
    ROOT_SLOT,
)
"""The order in which results leave."""

LAST_SLOT = len(SLOTS) - 1
phase_type = enum("IDLE", "FILL", "PEEL", "CLIMB", "SEND")


@block
def array_core(clk: Wire, run: Run, scan: Scan, stream: Stream) -> Logic:
    phase = Signal(phase_type.IDLE)
    frame, fitted = bits(WIDTH * WIDTH), bits(16 * N)
    load, ended, fetched, passes_left = bit(), bit(), bit(), bits(2)
    generation, neighbour, sending, sent = bits(2), bits(4), bit(), bits(6)
    latches = [memory(7, N) for _ in range(4)]

    @always(clk.posedge)
    def sequence() -> None:
        if run.start:
            phase.next = phase_type.FILL
            passes_left.next = run.passes
            scan.fetch.next = 1
            scan.row.next = 0
        elif phase != phase_type.IDLE:
            load.next = 0
            if not run.busy or stream.last:
                phase.next = phase_type.IDLE
                scan.fetch.next = 0
                fetched.next = 0
                generation.next = 0
                sending.next = 0
                stream.put.next = 0
                stream.last.next = 0
            elif phase == phase_type.FILL:
                fetched.next = scan.fetch
                if scan.row == 31:
                    scan.fetch.next = 0
                else:
                    scan.row.next = scan.row + 1
                if fetched:
                    frame.next[33 * WIDTH : WIDTH] = concat(
                        frame[32 * WIDTH : WIDTH], False, scan.pixels, False
                    )
                    if not scan.fetch:
                        phase.next = phase_type.PEEL
                        load.next = 1
            elif phase == phase_type.PEEL:
                if ended:
                    kept = intbv(0)[WIDTH * WIDTH :]
                    kept[:] = frame
                    for y in range(32):  # the elements in even rows and columns cover the glyph once
                        for x in range(32):
                            if fitted[(15 - 4 * (y % 4) - x % 4) * N + 2 * (y // 4) * SIDE + 2 * (x // 4)]:
                                kept[(32 - y) * WIDTH + 32 - x] = 0
                    frame.next = kept
                    passes_left.next = passes_left - 1
                    if passes_left == 1:
                        phase.next = phase_type.CLIMB
                        generation.next = 3
                        neighbour.next = 0
                    else:
                        load.next = 1
            elif phase == phase_type.CLIMB:
                if neighbour != 8:
                    neighbour.next = neighbour + 1
                else:
                    neighbour.next = 0
                    generation.next = generation - 1
                    if generation == 1:
                        phase.next = phase_type.SEND
                        sending.next = 1
                        sent.next = 0
            else:
                stream.put.next = 1
                stream.slot.next = SLOTS[sent]
                if sent == LAST_SLOT:
                    stream.last.next = 1
                else:
                    sent.next = sent + 1

    trees = [
        tree(clk, generation, neighbour, sending, sent, leaves, value)
        for leaves, value in zip(latches, stream.values(), strict=True)
    ]
    square = elements(clk, run.busy, run.start, load, frame, latches, fitted, ended, SIDE)
    return sequence, named("elements", square), for_directions(trees)


@block
def tree(
    clk: Wire, generation: Wire, neighbour: Wire, sending: Wire, sent: Wire, leaves: list[Wire], value: Wire
) -> Logic:
    """One direction's sums above the elements. `generation` counts down from 3; at 0 all rest."""
    gen2, gen1, gen0 = memory(10, 49), memory(13, 9), memory(16, 1)

    @always(clk.posedge)
    def send() -> None:
        if sending:
            value.next = gen0[0]
            for column in range(7):
                for row in range(7):
                    if sent == 7 * column + row:
                        value.next = gen2[7 * row + column]
            for parent in range(9):
                if sent == 49 + parent:
                    value.next = gen1[parent]

    return (
        named("gen2", neighbour_sums(clk, generation, neighbour, leaves, gen2, 3, 7)),
        named("gen1", neighbour_sums(clk, generation, neighbour, gen2, gen1, 2, 3)),
        named("gen0", neighbour_sums(clk, generation, neighbour, gen1, gen0, 1, 1)),
        send,
    )


@block
def neighbour_sums(
    clk: Wire,
    generation: Wire,
    neighbour: Wire,
    children: list[Wire],
    parents: list[Wire],
    TURN: int,
    ACROSS: int,
) -> Logic:
    """ACROSS x ACROSS parents, each of which takes one of its nine children a clock."""
    CHILD_BITS, BELOW = len(children[0]), 2 * ACROSS + 1

    @always(clk.posedge)
    def add() -> None:
        if generation == TURN:
            for i in range(ACROSS):
                for j in range(ACROSS):
                    child = intbv(0)[CHILD_BITS:]
                    for k in range(9):
                        if neighbour == k:
                            child[:] = children[(2 * i + k // 3) * BELOW + 2 * j + k % 3]
                    if neighbour == 0:
                        parents[i * ACROSS + j].next = child
                    else:
                        parents[i * ACROSS + j].next = parents[i * ACROSS + j] + child

    return add
