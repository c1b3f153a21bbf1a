"""The manual's register page."""

from __future__ import annotations

from firmware.board.layout import Field, Register
from firmware.board.registers import BANK_STRIDE, BASE, ERROR_MEANINGS, IRQ, MAP, SIZE, Core


def register_page() -> str:
    """The page in Markdown."""
    lines = [
        "# Board registers",
        "",
        "Made by `hanboard export registers -o docs/board/registers.md` from `firmware/board/registers.py`.",
        "",
        f"The board takes {SIZE // 1024} KB of ISA memory, by default at {BASE:05X}h, and IRQ {IRQ}.",
        "Offsets are in bytes, and every access is one 16-bit word. Bits without a name read as 0 and",
        "ignore writes. Access is `ro` (read-only), `rw` (read and write), `w1c` (write 1 to clear) or",
        "`pulse` (write 1 to act; reads as 0).",
        "",
        "## Control registers",
    ]
    for register in MAP:
        if register.fields:
            lines += ["", f"### {register.name} ({register.offset:03X}h)", "", register.doc, ""]
            lines += ["| bits | field | access | at reset | meaning |", "|---|---|---|---|---|"]
            lines += map(_field, register.fields)
    lines += [
        "",
        "## Windows",
        "",
        f"Bank B repeats bank A {BANK_STRIDE:X}h higher, with `_B` after each name.",
        "Inputs can be read back and survive a reset; outputs are read-only.",
        "Directions 0 to 3 are horizontal, rising, vertical and falling.",
        "The [programmer's guide](programming.md#checking-results) gives the words of SEAL.",
        "",
        "| offset | window | words | role | cores | meaning |",
        "|---|---|---|---|---|---|",
        *(_window(register) for register in MAP if not register.fields and register.offset < BANK_STRIDE),
        "",
        "## Errors",
        "",
        "A refused access sets IRQ_PENDING.ERROR, and STATUS.ERROR if that is 0.",
        "",
        "| code | name | cause and effect |",
        "|---|---|---|",
        *(f"| {error.value} | {error.name} | {meaning} |" for error, meaning in ERROR_MEANINGS),
    ]
    return "\n".join(lines) + "\n"


def _field(field: Field) -> str:
    bits = f"{field.low + field.width - 1}-{field.low}" if field.width > 1 else str(field.low)
    reset = "" if field.reset is None else f"{field.reset:X}h" if field.reset > 9 else str(field.reset)
    return f"| {bits} | {field.name} | {field.access.value} | {reset} | {field.doc} |"


def _window(window: Register) -> str:
    cores = ", ".join(core.name.lower() for core in Core if window.fitted(core))
    doc = window.doc.replace("*", r"\*")
    return (
        f"| {window.offset:03X}h | {window.name} | {window.words} | {window.role.value} | {cores} | {doc} |"
    )
