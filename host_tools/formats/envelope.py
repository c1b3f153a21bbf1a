"""What every file shares: magic, version and length before the body, and a CRC-32 after it.

construct holds the structure, and each array is one `Bytes` field that numpy views in place. The parsers
are not compiled, since a compiled one lets a short `Bytes` through.
"""

from __future__ import annotations

import io
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from construct import Bytes, Const, ConstructError, Int16ul, Int32ul, Struct
from numpy.typing import NDArray

from host_tools.errors import HanboardError, InputError
from host_tools.files import StrPath, atomic_write, read_bytes

VERSION = 1
MAX_FILE_BYTES = 256 << 20
MAGICS = {"job": b"HBJB", "result": b"HBRS", "dictionary": b"HBDC"}

HEADER = Struct("magic" / Bytes(4), "version" / Int16ul, "reserved" / Const(0, Int16ul), "length" / Int32ul)
_HEADER_BYTES: int = HEADER.sizeof()
_CRC_BYTES: int = Int32ul.sizeof()

T = TypeVar("T")


class FormatError(HanboardError):
    """Bytes that are not a sound file of the kind asked for."""


def kind_of(data: bytes) -> str | None:
    """`job`, `result` or `dictionary`, by a file's first four bytes; None for anything else."""
    return next((kind for kind, magic in MAGICS.items() if data[:4] == magic), None)


def to_bytes(array: NDArray[Any], dtype: str) -> bytes:
    """An array's values, row by row, in a type of the file."""
    return np.ascontiguousarray(array, dtype).tobytes()


def to_array(payload: bytes, dtype: str, *shape: int) -> NDArray[Any]:
    """A read-only view of a payload, in this computer's byte order."""
    stored = np.dtype(dtype)
    return np.frombuffer(payload, stored).astype(stored.newbyteorder("="), copy=False).reshape(shape)


@dataclass(frozen=True)
class Format(Generic[T]):
    """One kind of file: its body's layout, and the way between the layout's fields and a value."""

    kind: str
    body: Any
    to_fields: Callable[[T], dict[str, Any]]
    from_fields: Callable[[Any], T]

    def build(self, value: T) -> bytes:
        try:
            body: bytes = self.body.build(self.to_fields(value))
        except ConstructError as error:
            raise FormatError(f"this {self.kind} does not fit the format, at {_field(error)}") from None
        if _HEADER_BYTES + len(body) + _CRC_BYTES > MAX_FILE_BYTES:
            raise FormatError(f"this {self.kind} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
        header = HEADER.build({"magic": MAGICS[self.kind], "version": VERSION, "length": len(body)})
        return b"".join((header, body, Int32ul.build(zlib.crc32(body, zlib.crc32(header)))))

    def parse(self, data: bytes) -> T:
        stream = io.BytesIO(data)
        try:
            end = self._check_envelope(data)
            stream.seek(_HEADER_BYTES)
            fields = self.body.parse_stream(stream)
            if stream.tell() != end:
                raise ValueError("its contents do not match its length")
            return self.from_fields(fields)
        except ConstructError as error:
            raise FormatError(f"a damaged {self.kind} file: {_field(error)} cannot be read") from None
        except ValueError as error:
            raise FormatError(f"a damaged {self.kind} file: {error}") from None

    def load(self, path: StrPath) -> T:
        try:
            return self.parse(read_bytes(path, MAX_FILE_BYTES))
        except FormatError as error:
            raise InputError(path, str(error)) from None

    def save(self, path: StrPath, value: T) -> None:
        data = self.build(value)
        with atomic_write(path) as file:
            file.write(data)

    def _check_envelope(self, data: bytes) -> int:
        """Where the body ends."""
        if not data:
            raise FormatError("the file is empty")
        if (kind := kind_of(data)) != self.kind:
            raise FormatError(f"a {kind} file, not a {self.kind} file" if kind else f"not a {self.kind} file")
        if len(data) < _HEADER_BYTES:
            raise FormatError(f"the {kind} file is cut short, inside its header")
        header = HEADER.parse(data)
        if header.version != VERSION:
            raise FormatError(
                f"a version {header.version} {kind} file; this hanboard reads version {VERSION}"
            )
        end: int = _HEADER_BYTES + header.length
        if len(data) < end + _CRC_BYTES:
            raise FormatError(f"the {kind} file is cut short: {len(data):,} of {end + _CRC_BYTES:,} bytes")
        if len(data) > end + _CRC_BYTES:
            raise ValueError(f"it has {len(data):,} bytes where its header says {end + _CRC_BYTES:,}")
        if zlib.crc32(memoryview(data)[:end]) != Int32ul.parse(data[end:]):
            raise ValueError("its CRC-32 does not match")
        return end


def _field(error: ConstructError) -> str:
    return "the field '" + ".".join((error.path or "").split(" -> ")[1:]) + "'"
