"""The job file: packed bitmaps on their way to the firmware."""

from __future__ import annotations

from typing import Any

from construct import (
    BitsInteger,
    BitStruct,
    Bytes,
    Const,
    Flag,
    GreedyBytes,
    If,
    Int8ul,
    Int16ul,
    Int32ul,
    Prefixed,
    Struct,
    this,
)

from firmware.bitmap import Glyphs
from firmware.job import MAX_JOB_GLYPHS, Job
from host_tools.files import StrPath
from host_tools.formats.envelope import Format, to_array, to_bytes

BODY = Struct(
    "count" / Int32ul,
    "passes" / Int8ul,
    "flags" / BitStruct("reserved" / Const(0, BitsInteger(6)), "placed" / Flag, "raw" / Flag),
    "reserved" / Const(0, Int16ul),
    "sizes" / Bytes(this.count * 4),
    "places" / If(this.flags.placed, Bytes(this.count * 16)),
    "bits" / Prefixed(Int32ul, GreedyBytes),
)


def _to_fields(job: Job) -> dict[str, Any]:
    return {
        "count": len(job.glyphs),
        "passes": job.passes,
        "flags": {"placed": job.places is not None, "raw": job.raw},
        "sizes": to_bytes(job.glyphs.sizes, "<u2"),
        "places": None if job.places is None else to_bytes(job.places, "<i4"),
        "bits": to_bytes(job.glyphs.bits, "u1"),
    }


def _from_fields(fields: Any) -> Job:
    if fields.count > MAX_JOB_GLYPHS:
        raise ValueError(f"{fields.count:,} glyphs are past the limit of {MAX_JOB_GLYPHS:,}")
    glyphs = Glyphs(to_array(fields.sizes, "<u2", -1, 2), to_array(fields.bits, "u1", -1))
    places = to_array(fields.places, "<i4", -1, 4) if fields.flags.placed else None
    return Job(glyphs, fields.passes, fields.flags.raw, places)


JOB = Format("job", BODY, _to_fields, _from_fields)


def build_job(job: Job) -> bytes:
    """The bytes of a job file."""
    return JOB.build(job)


def parse_job(data: bytes) -> Job:
    """The job in these bytes, or a `FormatError` that says what is wrong with them."""
    return JOB.parse(data)


def save_job(path: StrPath, job: Job) -> None:
    """Write a job file, whole or not at all."""
    JOB.save(path, job)


def load_job(path: StrPath) -> Job:
    """The job in a file, or an `InputError`."""
    return JOB.load(path)
