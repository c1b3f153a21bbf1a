"""The register map for a driver in C."""

from __future__ import annotations

from board_model.pc import check_base
from firmware.board.layout import Register
from firmware.board.registers import BASE, IRQ, MAP, SIZE, Core, Error


def header(base: int = BASE) -> str:
    """A C89 header: offsets in bytes, window lengths in words, and each field's mask and shift."""
    check_base(base)
    lines = [
        "/* Made by hanboard export. Do not edit. Every access is one 16-bit word. */",
        "#ifndef HANBOARD_H",
        "#define HANBOARD_H",
        "",
        _define("BASE", f"0x{base:05X}UL"),
        _define("SIZE", f"0x{SIZE:04X}U"),
        _define("IRQ", IRQ),
        "",
        "/* The word at byte `offset` of a board that is mapped at `board`. */",
        "#define HANBOARD_WORD(board, offset) (((volatile unsigned short *)(board))[(offset) / 2])",
        "",
        *(_define(f"CORE_{core.name}", core.value) for core in Core),
        "",
        *(_define(f"ERROR_{error.name}", error.value) for error in Error),
    ]
    for register in MAP:
        lines += ["", *_register(register)]
    return "\n".join([*lines, "", "#endif", ""])


def _register(register: Register) -> list[str]:
    lines = [f"/* {register.doc} */", _define(register.name, f"0x{register.offset:03X}U")]
    if not register.fields:
        lines.append(_define(f"{register.name}_WORDS", register.words))
    for field in register.fields:
        name = f"{register.name}_{field.name}"
        lines.append(_define(f"{name}_MASK", f"0x{field.mask:04X}U /* {field.access.value}: {field.doc} */"))
        lines.append(_define(f"{name}_SHIFT", field.low))
        if field.reset:
            lines.append(_define(f"{name}_AT_RESET", f"0x{field.reset:X}U"))
    return lines


def _define(name: str, value: object) -> str:
    return f"#define HANBOARD_{name:<26} {value}"
