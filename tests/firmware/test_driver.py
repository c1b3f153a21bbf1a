import numpy as np
import pytest

from board_model import Machine, open_board
from firmware.bitmap import Glyphs, unpack_rows
from firmware.board import MAP, Driver, bitmap_words
from firmware.board.driver import BATCH
from firmware.board.layout import Access, Field, Register, RegisterMap
from firmware.board.selftest import KNOWN_GLYPH
from firmware.features import MASKS, extract
from firmware.job import Job
from firmware.normalise import normalise
from tests.board.common import HANGUL


@pytest.mark.parametrize("board", ["fast", "none"])
def test_a_job_is_normalised_and_comes_back_in_order(board):
    random = np.random.default_rng(1)
    bitmaps = [random.random(random.integers(0, 70, 2)) < 0.4 for _ in range(BATCH + 3)]
    seen = []
    result = Machine(board).run(Job(Glyphs.pack(bitmaps), passes=3), lambda *step: seen.append(step))
    assert result.features == extract(np.array([normalise(bitmap) for bitmap in bitmaps]), 3)
    assert (result.passes, result.notes) == (3, ())
    assert seen == sorted(seen)
    assert seen[-1] == (len(bitmaps), len(bitmaps))
    assert board == "none" or len(seen) == len(bitmaps)


def test_a_raw_job_goes_to_the_board_as_it_is():
    rows = HANGUL >> 8
    assert Machine().run(Job(Glyphs.pack(list(unpack_rows(rows))), raw=True)).features == extract(rows)


def test_an_empty_job_gives_an_empty_result():
    assert Machine().run(Job(Glyphs.pack([]))).features.gen2.shape == (0, 324)


def test_bus_traffic_overlaps_the_boards_work():
    log = []
    with Machine(trace=log.append) as machine:
        machine.extract(HANGUL[:1])
        log.clear()
        machine.extract(np.tile(HANGUL, (3, 1)))
    waits = [step.clocks for step in log if step.kind == "interrupt"]
    assert len(waits) == 12
    assert not any(waits[1:])


def test_the_polled_driver_neither_enables_nor_awaits_an_interrupt():
    log = []
    assert Machine(polled=True, trace=log.append).extract(HANGUL).features == extract(HANGUL)
    assert {step.kind for step in log} == {"read", "write"}
    assert "IRQ_ENABLE" not in {step.name for step in log}


def test_the_driver_looks_only_at_its_base_address():
    board = open_board(base=0xD8000)
    assert Driver(board, 0xD8000).extract(HANGUL).notes == ()
    assert "no board answers at D0000h" in Driver(board).extract(HANGUL).notes[0]


def test_the_test_glyph_meets_every_mask_and_gives_every_pass_work():
    pixels = np.pad(unpack_rows(KNOWN_GLYPH), 1)
    for mask in MASKS:
        assert np.all([pixels[y : y + 32, x : x + 32] == ink for y, x, ink in mask.cells()], axis=0).any(), (
            mask
        )
    assert len({int(extract(KNOWN_GLYPH, passes).gen0.sum()) for passes in (1, 2, 3)}) == 3


@pytest.mark.parametrize(
    "call",
    [
        lambda machine: machine.read("STATE"),
        lambda machine: machine.read("STATUS.IDLE"),
        lambda machine: machine.read("GEN0"),
        lambda machine: machine.write("BITMAP", 0),
        lambda machine: machine.write("SCRATCH"),
        lambda machine: machine.write("SCRATCH", 1, VALUE=1),
        lambda machine: machine.write("SCRATCH", -1),
        lambda machine: machine.write("CONTROL", PASSES=4),
        lambda machine: machine.write_block("BITMAP", HANGUL[0]),
        lambda machine: machine.write_block("BITMAP", bitmap_words(HANGUL[0]).astype(int) - 1),
        lambda machine: machine.write_block("BITMAP", np.zeros(64)),
        lambda machine: machine.extract(HANGUL[0]),
        lambda machine: machine.extract(HANGUL, 0),
    ],
)
def test_arguments_are_checked_before_the_bus_is_touched(call):
    machine = Machine()
    with pytest.raises((KeyError, ValueError)):
        call(machine)
    assert machine.clock == 0


def test_a_register_map_checks_itself():
    def field(low, width, reset=0):
        return Field("F", low, width, Access.READ_WRITE, "", reset)

    for fields in ((field(0, 4), field(3, 1)), (field(15, 2),), (field(0, 1, 2),)):
        with pytest.raises(ValueError, match="does not fit"):
            Register("A", 0, "", fields)
    first = Register("A", 0, "", words=2)
    for name, offset, cause in (
        ("B", 2, "overlaps"),
        ("A", 4, "one name"),
        ("B", 5, "word"),
        ("B", 16, "word"),
    ):
        with pytest.raises(ValueError, match=cause):
            RegisterMap(16, first, Register(name, offset, ""))
    assert MAP["CONTROL"].pack(START=1, BANK=1) == 0x121
