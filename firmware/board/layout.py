"""What a register map is made of. A map checks itself when it is built."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

__all__ = ["Access", "Field", "Register", "RegisterMap", "Role"]

WORD_MASK = 0xFFFF


class Access(Enum):
    """How a field takes reads and writes."""

    READ_ONLY = "ro"
    READ_WRITE = "rw"
    WRITE_1_TO_CLEAR = "w1c"
    PULSE = "pulse"
    """Writing 1 acts once; it reads as 0."""


class Role(Enum):
    """A control register, or a window on a bank's input or results."""

    REGISTER = "register"
    INPUT = "input"
    OUTPUT = "output"


@dataclass(frozen=True)
class Field:
    """Some bits of a register."""

    name: str
    low: int
    width: int
    access: Access
    doc: str
    reset: int | None = 0
    """None where it depends on the core."""

    @property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.low

    def of(self, word: int) -> int:
        """This field's value in a register's word."""
        return (word & self.mask) >> self.low


@dataclass(frozen=True)
class Register:
    """One 16-bit word with fields, or a window of several words."""

    name: str
    offset: int
    """Bytes from the board's base address."""

    doc: str
    fields: tuple[Field, ...] = ()
    words: int = 1
    role: Role = Role.REGISTER
    cores: tuple[int, ...] = ()
    """The cores that have it; empty for all."""

    def __post_init__(self) -> None:
        taken = ~WORD_MASK
        for field in self.fields:
            if field.mask & taken or (field.reset or 0) >> field.width:
                raise ValueError(f"{self.name}.{field.name} does not fit its place")
            taken |= field.mask

    def __getitem__(self, name: str) -> Field:
        for field in self.fields:
            if field.name == name:
                return field
        names = ", ".join(field.name for field in self.fields) or "none"
        raise KeyError(f"{self.name} has no field {name}; it has {names}")

    @property
    def end(self) -> int:
        return self.offset + 2 * self.words

    @property
    def writable(self) -> bool:
        return self.role is Role.INPUT or any(field.access is not Access.READ_ONLY for field in self.fields)

    def fitted(self, core: int) -> bool:
        """Whether a board with this core has it."""
        return not self.cores or core in self.cores

    def mask(self, access: Access) -> int:
        """All the bits of one kind."""
        return sum(field.mask for field in self.fields if field.access is access)

    def pack(self, **values: int) -> int:
        """A word with these fields, and the others as after a reset."""
        word = sum((field.reset or 0) << field.low for field in self.fields)
        for name, value in values.items():
            field = self[name]
            if not 0 <= value < 1 << field.width:
                raise ValueError(f"{self.name}.{name} takes 0 to {(1 << field.width) - 1}, not {value}")
            word = word & ~field.mask | value << field.low
        return word

    def unpack(self, word: int) -> dict[str, int]:
        """The value of each field."""
        return {field.name: field.of(word) for field in self.fields}


class RegisterMap:
    """Registers by name and by offset. Overlaps, odd offsets and repeated names are refused."""

    def __init__(self, size: int, *registers: Register) -> None:
        self._by_name = {register.name: register for register in sorted(registers, key=lambda r: r.offset)}
        if len(self._by_name) != len(registers):
            raise ValueError("two registers have one name")
        for register in self:
            if register.offset & 1 or not 0 <= register.offset < register.end <= size:
                raise ValueError(f"{register.name} is not on a word of the board's {size} bytes")
        for first, second in pairwise(self):
            if first.end > second.offset:
                raise ValueError(f"{first.name} overlaps {second.name}")

    def __iter__(self) -> Iterator[Register]:
        return iter(self._by_name.values())

    def __getitem__(self, name: str) -> Register:
        if name not in self._by_name:
            raise KeyError(f"there is no register {name}; there are {', '.join(self._by_name)}")
        return self._by_name[name]

    def at(self, offset: int) -> Register | None:
        """The register that holds this byte."""
        return next((register for register in self if register.offset <= offset < register.end), None)
