"""The paper's processing element, alone or in a square of them that work in lock step.

Each has a parallel-in serial-out register for its 6x6 window, the twelve masks on nine taps of it, and an
adder and a latch for each direction. The registers of a square are laid out as bit planes: bit n of every
plane belongs to element n.
"""

from myhdl import always, always_comb, block, concat, intbv

from board_model.rtl.masks import masks
from board_model.rtl.signals import Logic, Wire, bit, bits, for_directions, memory, named

# The weight of the pixel under the masks after each shift. At 0 the window's frame is passing.
WEIGHTS = tuple(down * across for down in (1, 2, 2, 1) for across in (1, 2, 2, 1, 0, 0))[:-2]
SHIFTS = len(WEIGHTS)


@block
def elements(
    clk: Wire,
    busy: Wire,
    clear: Wire,
    load: Wire,
    frame: Wire,
    latches: list[list[Wire]],
    fitted: Wire,
    ended: Wire,
    SIDE: int,
) -> Logic:
    """SIDE x SIDE elements, two pixels apart, on a square `frame` whose top left pixel is the top bit.

    `load` starts a pass, and `ended` pulses after it. Then `fitted` has a plane for each of the 16 inner
    pixels, the top left one on top. The latches add up until `clear`.
    """
    N, WIDTH = SIDE * SIDE, 2 * SIDE + 4
    TOP_LEFT = WIDTH * WIDTH - 1
    window, shifting, step, weight = bits(36 * N), bit(), bits(5), bits(3)
    cells = nw, north, ne, west, centre, east, sw, south, se = memory(N, 9)
    fits = horizontal, rising, vertical, falling = memory(N, 4)
    lines = bits(N)

    @always(clk.posedge)
    def shift() -> None:
        if ended:
            ended.next = 0
        if load:
            planes = intbv(0)[36 * N :]
            for row in range(6):
                for column in range(6):
                    for i in range(SIDE):
                        for j in range(SIDE):
                            planes[(35 - 6 * row - column) * N + i * SIDE + j] = frame[
                                TOP_LEFT - (2 * i + row) * WIDTH - 2 * j - column
                            ]
            window.next = planes
            shifting.next = 1
            step.next = 0
        elif shifting:
            window.next[36 * N : N] = window[35 * N :]
            if weight != 0:
                found = intbv(0)[N:]
                found[:] = horizontal | rising | vertical | falling
                fitted.next = concat(fitted[15 * N :], found)
            if step == SHIFTS - 1 or not busy:
                shifting.next = 0
                ended.next = busy
            else:
                step.next = step + 1

    @always_comb
    def tap() -> None:
        nw.next = window[36 * N : 35 * N]
        north.next = window[35 * N : 34 * N]
        ne.next = window[34 * N : 33 * N]
        west.next = window[30 * N : 29 * N]
        centre.next = window[29 * N : 28 * N]
        east.next = window[28 * N : 27 * N]
        sw.next = window[24 * N : 23 * N]
        south.next = window[23 * N : 22 * N]
        se.next = window[22 * N : 21 * N]

    @always_comb
    def weigh() -> None:
        weight.next = WEIGHTS[step]

    adders = [
        accumulate(clk, clear, shifting, weight, fit, lines, latch)
        for fit, latch in zip(fits, latches, strict=True)
    ]
    return shift, tap, weigh, named("masks", masks(cells, fits, lines)), for_directions(adders)


@block
def accumulate(
    clk: Wire, clear: Wire, shifting: Wire, weight: Wire, fits: Wire, lines: Wire, latch: list[Wire]
) -> Logic:
    """One direction's adder and latch in every element: at most 72."""
    N = len(latch)

    @always(clk.posedge)
    def add() -> None:
        if clear:
            for n in range(N):
                latch[n].next = 0
        elif shifting:
            for n in range(N):
                if fits[n]:
                    amount = intbv(0)[4:]
                    if lines[n]:
                        amount[:] = 2 * weight
                    else:
                        amount[:] = weight
                    latch[n].next = latch[n] + amount

    return add
