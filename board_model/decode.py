"""What each word of the board's address space is, worked out from the register map."""

from __future__ import annotations

from enum import IntEnum
from functools import cache
from typing import NamedTuple

from firmware.board.layout import Register, Role
from firmware.board.registers import BANK_STRIDE, MAP, SIZE, Core
from firmware.features import NODE_OF_GEN2

CORES = tuple(core.name.lower() for core in Core)


class Kind(IntEnum):
    UNMAPPED = 0
    READ_ONLY = 1
    WRITABLE = 2
    OUTPUT = 3
    INPUT = 4
    TRIGGER = 5
    """The input word whose write starts a run."""


class Target(NamedTuple):
    kind: Kind
    word: int
    """Its place among the registers, or in its bank's input or result memory."""

    bank: int


NOWHERE = Target(Kind.UNMAPPED, 0, 0)


def core_named(name: str) -> Core:
    """The core that `--core` names."""
    if name not in CORES:
        raise ValueError(f"core must be one of {', '.join(CORES)}, not {name!r}")
    return Core[name.upper()]


def result_word(name: str) -> int:
    """Where a window of bank A starts in the result memory."""
    first = MAP["SUMS" if Core.NODE in MAP[name].cores else "NODES"]
    return (MAP[name].offset - first.offset) // 2


@cache
def targets(core: Core) -> tuple[Target, ...]:
    """The target of every word."""
    table = [NOWHERE] * (SIZE // 2)
    for register in MAP:
        if register.fitted(core):
            table[register.offset // 2 : register.end // 2] = _targets(register)
    return tuple(table)


def _targets(register: Register) -> list[Target]:
    bank, name, words = (
        register.offset // BANK_STRIDE,
        register.name.removesuffix("_B"),
        range(register.words),
    )
    if register.role is Role.REGISTER:
        return [Target(Kind.WRITABLE if register.writable else Kind.READ_ONLY, register.offset // 2, bank)]
    if register.role is Role.INPUT:
        trigger = words[-1] if name == "WINDOW" else None
        return [Target(Kind.TRIGGER if word == trigger else Kind.INPUT, word, bank) for word in words]
    if name == "GEN2":
        return [Target(Kind.OUTPUT, 4 * NODE_OF_GEN2[word // 4] + word % 4, bank) for word in words]
    first = result_word(name)
    return [Target(Kind.OUTPUT, first + word, bank) for word in words]
