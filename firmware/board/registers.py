"""The register map, written once: the decoder, the drivers, the C header and the manual come from it."""

from __future__ import annotations

from enum import IntEnum

from firmware.board.layout import Access, Field, Register, RegisterMap, Role
from firmware.features import DEFAULT_PASSES

__all__ = ["BASE", "IRQ", "MAP", "Core", "Error"]

BASE = 0xD0000
IRQ = 10
SIZE = 0x1000
"""Bytes of address space that the board answers to."""

BANK_STRIDE = 0x800
BOARD_ID = 0x4842
MAJOR, MINOR = 1, 0


class Core(IntEnum):
    """What does the work behind the registers."""

    ROW = 1
    ARRAY = 2
    NODE = 3


class Error(IntEnum):
    """Why the board refused an access."""

    NONE = 0
    START_WHILE_BUSY = 1
    INPUT_IN_USE = 2
    NOT_READY = 3
    UNMAPPED = 4
    READ_ONLY = 5
    NO_PASSES = 6


ERROR_MEANINGS = (
    (Error.START_WHILE_BUSY, "START during a run. The run goes on undisturbed."),
    (Error.INPUT_IN_USE, "The running bank's input was touched. A write is dropped; a read gives 0."),
    (Error.NOT_READY, "A result was read from a bank that is not ready. The read gives 0."),
    (Error.UNMAPPED, "Nothing is at this address. A write is dropped; a read gives 0."),
    (Error.READ_ONLY, "A write to something read-only. It is dropped."),
    (Error.NO_PASSES, "START with PASSES = 0. Nothing starts."),
)  # fmt: skip

_RO, _RW, _W1C, _PULSE = Access.READ_ONLY, Access.READ_WRITE, Access.WRITE_1_TO_CLEAR, Access.PULSE
_BANKED = (Core.ROW, Core.ARRAY)


def _causes(access: Access) -> tuple[Field, ...]:
    return (
        Field("DONE", 0, 1, access, "A run has ended."),
        Field("ERROR", 1, 1, access, "An access was refused."),
    )


def _bank(suffix: str, start: int) -> tuple[Register, ...]:
    """NODES, SEAL and GEN0 make one block read, and so do the three generations."""
    return tuple(
        Register(name + suffix, start + offset, doc, words=words, role=role, cores=_BANKED)
        for name, offset, words, role, doc in (
            ("BITMAP", 0x100, 64, Role.INPUT, "Two words a row, left half first, top bit leftmost."),
            ("NODES", 0x200, 196, Role.OUTPUT, "The 7x7 distinct nodes of GEN2, row by row."),
            ("SEAL", 0x388, 8, Role.OUTPUT, "Checksums of the bitmap that was worked and of NODES."),
            ("GEN0", 0x398, 4, Role.OUTPUT, "The root. A value's index is 4 * node + direction."),
            ("GEN1", 0x3A0, 36, Role.OUTPUT, "The root's 9 children."),
            ("GEN2", 0x3E8, 324, Role.OUTPUT, "Their 81 children: another view of NODES."),
        )
    )  # fmt: skip


_NODE = tuple(
    Register(name, offset, doc, words=words, role=role, cores=(Core.NODE,))
    for name, offset, words, role, doc in (
        ("WINDOW", 0x040, 3, Role.INPUT, "6x6 pixels, two rows in bits 11-0. The last word starts a run."),
        ("SUMS", 0x046, 4, Role.OUTPUT, "The latch of each direction, for the window's inner 4x4 pixels."),
        ("FITS", 0x04E, 1, Role.OUTPUT, "The inner pixels that fit a mask, top left in the top bit."),
        ("GUARD", 0x050, 2, Role.OUTPUT, "The complements of the total of SUMS and of FITS."),
    )
)  # fmt: skip

MAP = RegisterMap(
    SIZE,
    Register("ID", 0x000, "Tells this board from any other.", (
        Field("VALUE", 0, 16, _RO, 'ASCII "HB".', BOARD_ID),
    )),
    Register("VERSION", 0x002, "The version of this map.", (
        Field("MINOR", 0, 8, _RO, "Rises with additions that old drivers can ignore.", MINOR),
        Field("MAJOR", 8, 8, _RO, "A driver refuses one that it does not know.", MAJOR),
    )),
    Register("CORE", 0x004, "Which core is fitted.", (
        Field("KIND", 0, 2, _RO, "1 row, 2 array, 3 node.", None),
    )),
    Register("SCRATCH", 0x006, "For testing the data lines.", (
        Field("VALUE", 0, 16, _RW, "Has no effect."),
    )),
    Register("CONTROL", 0x008, "Starts and stops work.", (
        Field("START", 0, 1, _PULSE, "Start a run, with the PASSES and BANK of this write."),
        Field("RESET", 1, 1, _PULSE, "End any run and reset every register. Wins over the other fields."),
        Field("PASSES", 4, 2, _RW, "Peeling passes, 1 to 3. The node core always makes one.", DEFAULT_PASSES),
        Field("BANK", 8, 1, _RW, "0 for bank A, 1 for bank B. The node core always uses A."),
    )),
    Register("IRQ_ENABLE", 0x00A, "The pending causes that raise the interrupt line.", _causes(_RW)),
    Register("IRQ_TEST", 0x00C, "Makes causes pending, to test the interrupt path.", _causes(_PULSE)),
    Register("IRQ_PENDING", 0x00E, "Causes, enabled or not. A set wins over a clear.", _causes(_W1C)),
    Register("STATUS", 0x010, "What the board is doing.", (
        Field("BUSY", 0, 1, _RO, "A run is under way."),
        Field("DONE", 1, 1, _RO, "The last run has ended. A start clears it."),
        Field("READY_A", 2, 1, _RO, "Bank A has results. A start or a write to its input clears it."),
        Field("READY_B", 3, 1, _RO, "The same for bank B."),
        Field("ERROR", 8, 3, _RO, "The first refusal since IRQ_PENDING.ERROR was last cleared."),
    )),
    Register("CYCLES", 0x012, "The cycle counter.", (
        Field("VALUE", 0, 16, _RO, "Clocks of the run under way, or of the last one."),
    )),
    *_NODE,
    *_bank("", 0),
    *_bank("_B", BANK_STRIDE),
)  # fmt: skip

START = MAP["CONTROL"]["START"].mask
RESET = MAP["CONTROL"]["RESET"].mask
BUSY = MAP["STATUS"]["BUSY"].mask
DONE = MAP["STATUS"]["DONE"].mask
IRQ_DONE = MAP["IRQ_PENDING"]["DONE"].mask
IRQ_ERROR = MAP["IRQ_PENDING"]["ERROR"].mask

WINDOW_BITS = 12
"""The bits of a WINDOW word that exist; the rest read as 0."""
