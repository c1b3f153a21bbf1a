"""The result file: the 4, 36 and 324 features of each glyph, on their way back to the host."""

from __future__ import annotations

from typing import Any

from construct import Bytes, Const, Int8ul, Int16ul, Int32ul, PascalString, PrefixedArray, Struct, this

from firmware.features import Features, check_passes
from firmware.job import Result
from host_tools.files import StrPath
from host_tools.formats.envelope import Format, to_array, to_bytes

_GENERATIONS = {"gen0": 4, "gen1": 36, "gen2": 324}

BODY = Struct(
    "count" / Int32ul,
    "passes" / Int8ul,
    "reserved" / Const(bytes(3)),
    "cycles" / Bytes(this.count * 4),
    *(name / Bytes(this.count * 2 * values) for name, values in _GENERATIONS.items()),
    "notes" / PrefixedArray(Int16ul, PascalString(Int16ul, "utf8")),
)


def _to_fields(result: Result) -> dict[str, Any]:
    return {
        "count": len(result.cycles),
        "passes": result.passes,
        "cycles": to_bytes(result.cycles, "<u4"),
        **{name: to_bytes(getattr(result.features, name), "<u2") for name in _GENERATIONS},
        "notes": list(result.notes),
    }


def _from_fields(fields: Any) -> Result:
    check_passes(fields.passes)
    features = Features(*(to_array(fields[name], "<u2", -1, values) for name, values in _GENERATIONS.items()))
    return Result(features, fields.passes, to_array(fields.cycles, "<u4", -1), tuple(fields.notes))


RESULT = Format("result", BODY, _to_fields, _from_fields)


def build_result(result: Result) -> bytes:
    """The bytes of a result file."""
    return RESULT.build(result)


def parse_result(data: bytes) -> Result:
    """The result in these bytes, or a `FormatError` that says what is wrong with them."""
    return RESULT.parse(data)


def save_result(path: StrPath, result: Result) -> None:
    """Write a result file, whole or not at all."""
    RESULT.save(path, result)


def load_result(path: StrPath) -> Result:
    """The result in a file, or an `InputError`."""
    return RESULT.load(path)
