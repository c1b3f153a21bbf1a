"""The twelve masks as AND gates and inverters, for any number of pixels at once. Every core uses this."""

from myhdl import always_comb, block

from board_model.rtl.signals import Logic, Wire, bits, named
from firmware.features import DIRECTIONS, MASKS, Mask

_MOST_INK, _MOST_PAPER = 4, 6


@block
def masks(cells: list[Wire], fits: list[Wire], lines: Wire) -> Logic:
    """Bit n of the nine `cells`, row by row, is the neighbourhood of pixel n.

    `fits` has the pixels of each direction, and `lines` those of them that count twice.
    """
    gates, edges, thin = [], [], []
    for direction, name in enumerate(DIRECTIONS):
        own = sorted((mask for mask in MASKS if mask.direction == direction), key=lambda mask: mask.weight)
        outputs = [bits(len(lines)) for _ in own]
        for part, mask, output in zip(("edge_a", "edge_b", "line"), own, outputs, strict=True):
            gates.append(named(f"{name}_{part}", gate(output, *_inputs(mask, cells))))
        edges.append(named(name, either(fits[direction], *outputs, outputs[-1])))
        thin.append(outputs[-1])
    return gates, edges, named("lines", either(lines, *thin))


def _inputs(mask: Mask, cells: list[Wire]) -> list[Wire]:
    """The cells that must be ink, then those that must be paper; spare inputs repeat one."""
    ink = [cells[3 * row + column] for row, column, inked in mask.cells() if inked]
    paper = [cells[3 * row + column] for row, column, inked in mask.cells() if not inked]
    return (ink * _MOST_INK)[:_MOST_INK] + (paper * _MOST_PAPER)[:_MOST_PAPER]


@block
def gate(
    fit: Wire,
    i0: Wire,
    i1: Wire,
    i2: Wire,
    i3: Wire,
    p0: Wire,
    p1: Wire,
    p2: Wire,
    p3: Wire,
    p4: Wire,
    p5: Wire,
) -> Logic:
    @always_comb
    def match() -> None:
        fit.next = i0 & i1 & i2 & i3 & ~(p0 | p1 | p2 | p3 | p4 | p5)

    return match


@block
def either(union: Wire, a: Wire, b: Wire, c: Wire, d: Wire) -> Logic:
    @always_comb
    def join() -> None:
        union.next = a | b | c | d

    return join
