import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from board_model import Machine
from firmware.bitmap import Glyphs
from firmware.job import MAX_JOB_GLYPHS, Job
from host_tools import formats
from host_tools.errors import InputError
from host_tools.formats import Dictionary, FormatError
from tests.formats.samples import BITMAPS, DICTIONARY, JOB, RESULT

DATA = Path(__file__).parents[1] / "data"
KINDS = {
    "job": (formats.build_job, formats.parse_job, JOB),
    "result": (formats.build_result, formats.parse_result, RESULT),
    "dict": (formats.build_dictionary, formats.parse_dictionary, DICTIONARY),
}
every_kind = pytest.mark.parametrize("kind", KINDS)
many = settings(max_examples=8 * settings().max_examples)


def version_1(kind):
    return (DATA / f"v1.{kind}").read_bytes()


def sealed(magic, body, version=1):
    """The envelope as the manual gives it, without construct."""
    data = magic + struct.pack("<HHI", version, 0, len(body)) + body
    return data + struct.pack("<I", zlib.crc32(data))


@st.composite
def forged(draw, kind):
    """A sample whose body is altered and whose CRC is made good, so that the inner checks are reached."""
    data = version_1(kind)
    body = bytearray(data[12:-4])
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, min(80, len(body))) | st.integers(0, len(body)))
        patch = draw(
            st.binary(max_size=4) | st.sampled_from([b"\0", b"\1", b"\xff" * 4, b"\xff\xff\xff\x7f"])
        )
        body[start : start + draw(st.sampled_from([len(patch), len(patch), 0, 1]))] = patch
    return sealed(data[:4], bytes(body))


def test_a_version_1_job_is_still_read():
    job = formats.load_job(DATA / "v1.job")
    assert [bitmap.tolist() for bitmap in job.glyphs.unpack()] == [bitmap.tolist() for bitmap in BITMAPS]
    assert (job.passes, job.raw, job.places.tolist()) == (3, False, JOB.places.tolist())


def test_a_version_1_result_is_still_read():
    result = formats.load_result(DATA / "v1.result")
    assert result.features == RESULT.features
    assert (result.passes, result.cycles.tolist(), result.notes) == (2, [500, 70_000], ("메모",))


def test_a_version_1_dictionary_is_still_read():
    found = formats.load_dictionary(DATA / "v1.dict", "sample")
    assert (found.chars, found.notes) == (DICTIONARY.chars, DICTIONARY.notes)
    np.testing.assert_equal(found.tables, DICTIONARY.tables)


@every_kind
def test_the_same_value_always_gives_the_same_bytes(kind):
    build, _, value = KINDS[kind]
    assert build(value) == version_1(kind)


def test_a_job_is_laid_out_as_the_manual_says():
    body = struct.pack("<IBBH4H8iI", 2, 3, 0b10, 0, 3, 9, 3, 2, *JOB.places.ravel(), 9)
    assert formats.build_job(JOB) == sealed(b"HBJB", body + bytes.fromhex("ff80 0080 0080 80 80 c0"))


@given(
    st.dictionaries(
        st.text(max_size=8),
        arrays.arrays(
            arrays.integer_dtypes() | arrays.unsigned_integer_dtypes(),
            arrays.array_shapes(min_dims=0, min_side=0, max_side=3),
        ),
        max_size=3,
    )
)
def test_any_integer_table_comes_back(tables):
    found = formats.parse_dictionary(formats.build_dictionary(Dictionary("m", (), tables))).tables
    assert list(found) == list(tables)
    for name, table in tables.items():
        assert found[name].dtype == table.dtype.newbyteorder("=")
        assert np.array_equal(found[name], table)


def test_a_table_of_floats_is_refused():
    with pytest.raises(ValueError, match="not integers"):
        Dictionary("m", (), {"weights": np.zeros(2)})


@every_kind
def test_every_cut_and_every_altered_byte_is_a_named_error(kind):
    data, parse = version_1(kind), KINDS[kind][1]
    for place in range(len(data)):
        with pytest.raises(FormatError, match="cut short" if place >= 4 else "empty|not a"):
            parse(data[:place])
        with pytest.raises(FormatError):
            parse(data[:place] + bytes([data[place] ^ 1 << place % 8]) + data[place + 1 :])
    with pytest.raises(FormatError, match="where its header says"):
        parse(data + b"\0")


@every_kind
@many
@given(data=st.data())
def test_a_forged_file_is_refused_or_means_just_what_it_says(kind, data):
    build, parse, _ = KINDS[kind]
    file = data.draw(
        forged(kind) | st.binary(max_size=40).map(lambda body: sealed(version_1(kind)[:4], body))
    )
    try:
        value = parse(file)
    except FormatError:
        return
    assert build(value) == file


@st.composite
def odd_jobs(draw):
    """Any sizes and any bits, the padding at the end of each row included."""
    side = st.integers(0, 40) | st.sampled_from([1, 511, 512])
    raw = draw(st.booleans())
    sizes = np.array(
        draw(st.lists(st.just((32, 32)) if raw else st.tuples(side, side), max_size=4)), np.uint16
    )
    pattern = np.frombuffer(draw(st.binary(min_size=1, max_size=64)), np.uint8)
    bits = np.resize(pattern, sum(height * ((width + 7) // 8) for height, width in sizes.tolist()))
    return formats.build_job(Job(Glyphs(sizes.reshape(-1, 2), bits), draw(st.integers(1, 3)), raw))


@many
@given(forged("job") | odd_jobs())
def test_the_firmware_finishes_any_job_that_parses(file):
    try:
        job = formats.parse_job(file)
    except FormatError:
        return
    without_padding = Job(Glyphs.pack(job.glyphs.unpack()), job.passes, job.raw)
    with Machine("fast") as board, Machine("none") as software:
        result = formats.parse_result(formats.build_result(board.run(job)))
        assert result.features == software.run(without_padding).features
    assert (len(result.cycles), result.notes) == (len(job.glyphs), ())


def test_a_job_past_the_limit_is_refused():
    count = MAX_JOB_GLYPHS + 1
    with pytest.raises(FormatError, match="past the limit"):
        formats.parse_job(sealed(b"HBJB", struct.pack("<IBBH", count, 2, 0, 0) + bytes(4 * count + 4)))


def test_a_later_version_says_so():
    with pytest.raises(FormatError, match="version 2 job file"):
        formats.parse_job(sealed(b"HBJB", b"", version=2))


def test_the_wrong_kind_or_method_is_named():
    with pytest.raises(InputError, match=r"v1\.result: a result file, not a job file"):
        formats.load_job(DATA / "v1.result")
    with pytest.raises(InputError, match="'sample', not 'nonary'"):
        formats.load_dictionary(DATA / "v1.dict", "nonary")
