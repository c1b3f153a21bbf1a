"""The text layer's font: every character is the same blank square, and a table says which it stands for."""

from __future__ import annotations

import struct

from host_tools.outputs.pdf.objects import Objects

EM, ASCENT, DESCENT = 1000, 880, -120

_NAME = "/HanboardBlank"
_CMAP = """\
/CIDInit /ProcSet findresource begin
12 dict begin
begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def
/CMapType 2 def
1 begincodespacerange
<0000> <FFFF>
endcodespacerange
{}endcmap
CMapName currentdict /CMap defineresource pop
end
end
"""
_CMAP_GROUP = 100  # the most entries that a CMap allows in one group


class Font:
    """Gives each character a code when it first appears, so it is written after the last page."""

    def __init__(self, objects: Objects) -> None:
        self.number = objects.reserve()
        self._objects = objects
        self._codes = {" ": 1}

    def encode(self, char: str) -> str:
        """The string operand that shows one character."""
        return f"<{self._codes.setdefault(char, len(self._codes) + 1):04X}>"

    def finish(self) -> None:
        """Add the font's objects."""
        objects, program = self._objects, truetype()
        file = objects.add_deflated(program, f"/Length1 {len(program)}")
        descriptor = objects.add(
            f"/Type /FontDescriptor /FontName {_NAME} /Flags 5 /FontBBox [0 {DESCENT} {EM} {ASCENT}] "
            f"/ItalicAngle 0 /Ascent {ASCENT} /Descent {DESCENT} /CapHeight {ASCENT} /StemV 80 "
            f"/FontFile2 {file} 0 R"
        )
        glyphs = objects.add_deflated(b"\0\0" + b"\0\1" * len(self._codes))
        descendant = objects.add(
            f"/Type /Font /Subtype /CIDFontType2 /BaseFont {_NAME} /FontDescriptor {descriptor} 0 R "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
            f"/DW {EM} /CIDToGIDMap {glyphs} 0 R"
        )
        objects.add(
            f"/Type /Font /Subtype /Type0 /BaseFont {_NAME} /Encoding /Identity-H "
            f"/DescendantFonts [{descendant} 0 R] /ToUnicode {objects.add_deflated(self._cmap())} 0 R",
            number=self.number,
        )

    def _cmap(self) -> bytes:
        rows = [f"<{code:04X}> <{char.encode('utf-16-be').hex()}>\n" for char, code in self._codes.items()]
        groups = [rows[start : start + _CMAP_GROUP] for start in range(0, len(rows), _CMAP_GROUP)]
        body = "".join(f"{len(group)} beginbfchar\n{''.join(group)}endbfchar\n" for group in groups)
        return _CMAP.format(body).encode()


def truetype() -> bytes:
    """A TrueType font of two glyphs, with the tables that a PDF needs of one.

    Glyph 1 is a contour from one corner of the square to the other and back: it has no area to fill,
    but has the size by which viewers select text.
    """
    box = (0, DESCENT, EM, ASCENT)
    glyph = struct.pack(">h4hHH2B4h", 1, *box, 1, 0, 1, 1, 0, EM, DESCENT, EM)
    tables = {
        b"glyf": glyph,
        b"head": struct.pack(
            ">4I2H2q4h2H3h", 1 << 16, 1 << 16, 0, 0x5F0F3CF5, 3, EM, 0, 0, *box, 0, 8, 2, 0, 0
        ),
        b"hhea": struct.pack(">I3hH6h8xhH", 1 << 16, ASCENT, DESCENT, 0, EM, 0, 0, EM, 1, 0, 0, 0, 2),
        b"hmtx": struct.pack(">HhHh", EM, 0, EM, 0),
        b"loca": struct.pack(">3H", 0, 0, len(glyph) // 2),
        b"maxp": struct.pack(">I6H16x", 1 << 16, 2, 2, 1, 0, 0, 1),
    }
    directory = struct.pack(">I4H", 1 << 16, len(tables), 64, 2, 16 * len(tables) - 64)
    body, start = b"", len(directory) + 16 * len(tables)
    for tag, table in tables.items():
        padded = table + bytes(-len(table) % 4)
        directory += struct.pack(">4s3I", tag, _checksum(padded), start + len(body), len(table))
        body += padded
    font = bytearray(directory + body)
    adjustment = start + len(glyph) + -len(glyph) % 4 + 8  # the third word of `head`
    struct.pack_into(">I", font, adjustment, (0xB1B0AFBA - _checksum(bytes(font))) % (1 << 32))
    return bytes(font)


def _checksum(data: bytes) -> int:
    return sum(int(word) for (word,) in struct.iter_unpack(">I", data)) % (1 << 32)
