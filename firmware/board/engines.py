"""Work glyphs through each kind of core, and check what comes back."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from firmware.bitmap import SIDE, Bitmap, Rows, unpack_rows
from firmware.board.bus import BoardError, Words
from firmware.board.device import Device
from firmware.board.layout import WORD_MASK
from firmware.board.registers import MAP, WINDOW_BITS
from firmware.board.seal import CHECKED_WORDS, NODE_WORDS, bitmap_words, intact

_DAMAGED = "a result failed its checksums"
_NODE_BLOCK = (MAP["GUARD"].end - MAP["WINDOW"].offset) >> 1
_SMALL_GRID = 15  # the nodes of side 4 stand in 15 x 15 places, two pixels apart
_WINDOW_PLACES = 1 << np.arange(WINDOW_BITS - 1, -1, -1, dtype=np.uint16)


class Attempt(NamedTuple):
    """One try at a batch. Only the glyphs marked `good` may be used."""

    nodes: NDArray[np.uint16]
    cycles: NDArray[np.uint32]
    good: NDArray[np.bool_]
    trouble: str
    """Why some are not good."""


def _blank_attempt(count: int) -> Attempt:
    nodes = np.zeros((count, NODE_WORDS), np.uint16)
    return Attempt(nodes, np.zeros(count, np.uint32), np.zeros(count, np.bool_), _DAMAGED)


def run_banked(device: Device, rows: Rows, passes: int, tick: Callable[[], None] | None) -> Attempt:
    """The row and array cores: while one bank runs, the other is read out and filled again."""
    bus, finish = device.bus, device.finish
    write, write_block, read_block = bus.write, bus.write_block, bus.read_block
    control = device.address("CONTROL")
    bitmaps = device.address("BITMAP"), device.address("BITMAP_B")
    results = device.address("NODES"), device.address("NODES_B")
    starts = [MAP["CONTROL"].pack(START=1, PASSES=passes, BANK=bank) for bank in (0, 1)]
    words, attempt = bitmap_words(rows), _blank_attempt(len(rows))
    blocks: list[Words] = []
    cycles: list[int] = []
    bank = 0
    try:
        write_block(bitmaps[0], words[0])
        write(control, starts[0])
        for following in words[1:]:
            other = bank ^ 1
            write_block(bitmaps[other], following)
            cycles.append(finish())
            write(control, starts[other])
            blocks.append(read_block(results[bank], CHECKED_WORDS))
            bank = other
            if tick:
                tick()
        cycles.append(finish())
        blocks.append(read_block(results[bank], CHECKED_WORDS))
    except BoardError as error:
        attempt = attempt._replace(trouble=str(error))
    if done := len(blocks):
        read = np.concatenate(blocks, dtype=np.uint16, casting="unsafe").reshape(done, CHECKED_WORDS)
        attempt.nodes[:done], attempt.cycles[:done] = read[:, :NODE_WORDS], cycles[:done]
        attempt.good[:done] = intact(words[:done], passes, read)
    return attempt


def run_node(device: Device, rows: Rows, passes: int, tick: Callable[[], None] | None) -> Attempt:
    """The node core: every window of every pass goes through the one element, and the 386 adds up the tree.

    A node of side 4 is at most 72 over all passes, and one of side 8 at most 648.
    """
    attempt = _blank_attempt(len(rows))
    for index, glyph in enumerate(rows):
        framed = np.zeros((SIDE + 2, SIDE + 2), np.bool_)
        framed[1:-1, 1:-1] = unpack_rows(glyph)
        small = np.zeros((_SMALL_GRID, _SMALL_GRID, 4), np.uint16)
        try:
            attempt.cycles[index] = sum(_node_pass(device, framed, small) for _ in range(passes))
        except BoardError as error:
            return attempt._replace(trouble=str(error))
        down = small[:-2:2] + small[1:-1:2] + small[2::2]
        attempt.nodes[index] = (down[:, :-2:2] + down[:, 1:-1:2] + down[:, 2::2]).reshape(-1)
        attempt.good[index] = True
        if tick:
            tick()
    return attempt


def _node_pass(device: Device, framed: Bitmap, small: NDArray[np.uint16]) -> int:
    """Add one pass to `small` and erase its pixels from `framed`; the clocks. Blank nodes are skipped."""
    windows = sliding_window_view(framed, (6, 6))[::2, ::2]
    inked = windows[:, :, 1:-1, 1:-1].any(axis=(2, 3))
    words = windows[inked].reshape(-1, 3, WINDOW_BITS) @ _WINDOW_PLACES
    bus, address = device.bus, device.address("WINDOW")
    read = np.empty((len(words), _NODE_BLOCK), np.uint16)
    cycles = 0
    for index, window in enumerate(words):
        bus.write_block(address, window)
        cycles += device.finish()
        read[index] = bus.read_block(address, _NODE_BLOCK)
    echo, sums, fits, guard = read[:, :3], read[:, 3:7], read[:, 7], read[:, 8:]
    totals = sums.sum(axis=1, dtype=np.int32) + guard[:, 0]
    if (echo != words).any() or (totals != WORD_MASK).any() or (fits != ~guard[:, 1]).any():
        raise BoardError(_DAMAGED)
    small[inked] += sums
    erased = np.zeros((_SMALL_GRID, _SMALL_GRID), ">u2")
    erased[inked] = fits
    tiles = np.unpackbits(erased[::2, ::2].copy().view(np.uint8)).view(np.bool_)  # these cover the glyph once
    framed[1:-1, 1:-1] &= ~tiles.reshape(8, 8, 4, 4).transpose(0, 2, 1, 3).reshape(SIDE, SIDE)
    return cycles
