"""What the driver proves before it trusts a board."""

from __future__ import annotations

import numpy as np

from firmware.board.bus import BoardError
from firmware.board.device import Device
from firmware.board.engines import run_banked, run_node
from firmware.board.registers import IRQ_DONE, Core
from firmware.features import MAX_PASSES, extract_nodes

# Each line is seen high and low, and apart from every other line.
_PATTERNS = (0x5555, 0xAAAA, 0x3333, 0x0F0F, 0x00FF)
_INTERRUPT_CLOCKS = 16

# An octagon and four thin lines in one corner: all twelve masks fit, and every pass finds work.
KNOWN_GLYPH = np.array(
    [0x3C5F, 0x7E40, 0xFF40, 0xFF51, 0xFF4A, 0xFF04, 0x7E0A, 0x3C11] + [0] * 24, np.uint32
) << np.uint32(16)


def self_test(device: Device) -> Core:
    """Probe, then test the data lines, the interrupt and the core; BoardError says what failed.

    A dead interrupt alone does not fail the board: the device polls instead.
    """
    core = device.probe()
    device.reset()
    for pattern in _PATTERNS:
        device.write("SCRATCH", pattern)
        if wrong := device.read("SCRATCH") ^ pattern:
            raise BoardError(f"data line {wrong.bit_length() - 1} is faulty")
    if not device.polled:
        device.write("IRQ_TEST", IRQ_DONE)
        if not device.wait_interrupt(_INTERRUPT_CLOCKS):
            device.stop_interrupts("the test interrupt did not come")
        device.write("IRQ_PENDING", IRQ_DONE)
    if core is Core.NODE:
        rows = KNOWN_GLYPH[None]
        attempt = run_node(device, rows, MAX_PASSES, None)
    else:  # both banks; the second glyph has ink in every word
        rows = np.stack([KNOWN_GLYPH, np.tile(KNOWN_GLYPH[:8] | KNOWN_GLYPH[7::-1] >> 16, 4)])
        attempt = run_banked(device, rows, MAX_PASSES, None)
    if not attempt.good.all():
        raise BoardError(attempt.trouble)
    if (attempt.nodes != extract_nodes(rows, MAX_PASSES)).any():
        raise BoardError("the board gave wrong features for the test glyph")
    return core
