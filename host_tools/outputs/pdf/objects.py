"""A PDF's file structure: numbered objects, and the table that finds them."""

from __future__ import annotations

import zlib


class Objects:
    """Objects are handed on with `take` as they are made; only their offsets are kept."""

    def __init__(self) -> None:
        self._offsets: list[int] = []
        self._waiting: list[bytes] = []
        self._size = 0
        self._put(b"%PDF-1.5\n%\xc7\xd1\xb1\xdb\n")

    def reserve(self) -> int:
        """A number for an object that will be added later."""
        self._offsets.append(0)
        return len(self._offsets)

    def add(self, entries: str, stream: bytes | None = None, number: int | None = None) -> int:
        """Add a dictionary, or a stream that `entries` describe; give its number."""
        number = number or self.reserve()
        self._offsets[number - 1] = self._size
        if stream is None:
            self._put(f"{number} 0 obj\n<< {entries} >>\nendobj\n".encode())
        else:
            head = f"{number} 0 obj\n<< {entries} /Length {len(stream)} >>\nstream\n"
            self._put(b"".join((head.encode(), stream, b"\nendstream\nendobj\n")))
        return number

    def add_deflated(self, stream: bytes, entries: str = "") -> int:
        """Add a stream, compressed."""
        return self.add(f"{entries} /Filter /FlateDecode".lstrip(), zlib.compress(stream))

    def finish(self, root: int, info: int) -> None:
        """Add the cross-reference table and the trailer."""
        count = len(self._offsets) + 1
        rows = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        trailer = f"trailer\n<< /Size {count} /Root {root} 0 R /Info {info} 0 R >>"
        table = f"xref\n0 {count}\n0000000000 65535 f \n{rows}{trailer}\nstartxref\n{self._size}\n%%EOF\n"
        self._put(table.encode())

    def take(self) -> bytes:
        """What has been added since the last time."""
        data = b"".join(self._waiting)
        self._waiting.clear()
        return data

    def _put(self, data: bytes) -> None:
        self._waiting.append(data)
        self._size += len(data)
