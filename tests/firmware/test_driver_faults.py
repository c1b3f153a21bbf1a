from collections import Counter

import numpy as np
import pytest

from board_model import CORES, FAULTS, Fault, FaultyBus, Machine, open_board
from board_model.boards import results
from firmware.board import Driver, bitmap_words, engines
from firmware.board.seal import intact, trailer
from firmware.features import extract
from host_tools.bench.faults import trials
from tests.board.common import HANGUL, VECTORS, rows_of

WANTED = extract(HANGUL)


def steps_of_self_test(core):
    bus = FaultyBus(open_board("fast", core), Fault("reset", 1 << 40))
    Driver(bus).extract(np.zeros((1, 32), np.uint32))
    return bus.steps - (0 if core == "node" else 278)


def run(fault, core="row", board="fast", glyphs=4):
    with Machine(board, core, fault=fault) as machine:
        result = machine.extract(HANGUL[:glyphs])
    assert result.features == WANTED[:glyphs]
    return "; ".join(result.notes), bool(result.cycles.all())


@pytest.mark.parametrize("core", CORES)
@pytest.mark.parametrize(
    ("fault", "note", "on_board"),
    [
        (Fault("no-board"), "no board answers at D0000h, so the firmware fell back to software", False),
        (Fault("wrong-id", bit=8), "has ID 4942h, not 4842h", False),
        (Fault("stuck-line", 3, bit=11, level=0), "software", False),
        (Fault("stuck-line", bit=14, level=1), "version 65", False),
        (Fault("stuck-line", bit=15, level=0), "data line 15 is faulty", False),
        (Fault("stuck-busy"), "the board stayed busy, so the firmware fell back to software", False),
        (Fault("lost-interrupt"), "the test interrupt did not come, so the driver polls", True),
        (Fault("stuck-interrupt"), "so the driver polls", True),
        (Fault("spurious-interrupt"), "a spurious interrupt was ignored", True),
        (Fault("flipped-result"), "so the self-test was run again", True),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_a_fault_from_power_on_is_named(core, fault, note, on_board):
    notes, used_board = run(fault, core)
    assert note in notes
    assert used_board == on_board


@pytest.mark.parametrize("core", CORES)
@pytest.mark.parametrize(
    ("kind", "lasts", "note"),
    [
        ("flipped-result", None, "a result failed its checksums, so the work was done again"),
        ("flipped-input", None, "a result failed its checksums, so the work was done again"),
        ("stuck-line", 40, "done again"),
        ("no-board", 40, "done again"),
        ("reset", None, "the board dropped a run, so the work was done again"),
        ("lost-interrupt", None, "an interrupt did not come, so the driver polls"),
    ],
)
def test_the_board_is_kept_after_a_passing_fault_in_a_job(core, kind, lasts, note):
    in_first_run = steps_of_self_test(core) + (3 if core == "node" else 70)
    notes, used_board = run(Fault(kind, in_first_run, lasts, bit=3), core)
    assert note in notes
    assert used_board


def test_the_rtl_recovers_from_a_reset_in_mid_glyph():
    notes, used_board = run(Fault("reset", steps_of_self_test("row") + 80), board="myhdl", glyphs=2)
    assert "dropped a run" in notes
    assert used_board


def test_a_strange_card_is_never_written_to():
    log = []
    Machine(fault=Fault("wrong-id"), trace=log.append).extract(HANGUL)
    assert {step.kind for step in log} == {"read"}


def test_a_board_that_was_given_up_stays_unused_and_every_result_says_so():
    with Machine(fault=Fault("stuck-line", steps_of_self_test("row") + 400, bit=15, level=0)) as machine:
        first = machine.extract(HANGUL)
        clock = machine.clock
        second = machine.extract(HANGUL)
        assert machine.clock == clock
    assert first.features == second.features == WANTED
    assert (
        second.notes == first.notes[-1:] == ("data line 15 is faulty, so the firmware fell back to software",)
    )


def test_a_core_that_seals_wrong_features_fails_the_self_test(monkeypatch):
    monkeypatch.setattr(results, "extract_nodes", lambda rows, passes: extract(rows >> 1, passes).nodes)
    assert run(None) == (
        "the board gave wrong features for the test glyph, so the firmware fell back to software",
        False,
    )


def test_a_board_that_passes_its_self_test_but_fails_every_job_is_given_up(monkeypatch):
    monkeypatch.setattr(engines, "intact", lambda words, passes, blocks: np.full(len(words), passes == 3))
    notes, used_board = run(None)
    assert notes.endswith(
        "done again (6 times); the board kept failing, so the firmware fell back to software"
    )
    assert not used_board


@pytest.mark.parametrize("core", ["row", "node"])
def test_a_reset_or_a_flip_at_any_step_of_a_glyph_is_harmless(core):
    first = steps_of_self_test(core)
    rows = HANGUL[:1] & (0x0F000000 if core == "node" else 0xFFFFFFFF)
    for step in range(first, first + (40 if core == "node" else 280), 1 if core == "node" else 3):
        for kind in ("reset", "flipped-register", "flipped-result"):
            result = Machine("fast", core, fault=Fault(kind, step, bit=step % 9)).extract(rows)
            assert result.features == extract(rows), (kind, step)


def blocks_of(rows):
    words, nodes = bitmap_words(rows), extract(rows).nodes
    return np.concatenate([nodes, trailer(words, 2, nodes)], axis=1).astype(np.uint16)


def test_the_seal_shows_any_two_flipped_bits():
    """Pairs on one line and in opposite senses are the ones that a plain sum misses."""
    words, block = bitmap_words(HANGUL[:1]), blocks_of(HANGUL[:1])
    assert intact(words, 2, block).all()
    assert not intact(words, 1, block).any()
    for bit in (0, 3):
        for damaged, count in (("block", 208), ("words", 64)):
            first, second = np.triu_indices(count)
            flips = np.zeros((len(first), count), np.uint16)
            flips[np.arange(len(first)), first] = flips[np.arange(len(first)), second] = 1 << bit
            sent, read = np.repeat(words, len(flips), 0), np.repeat(block, len(flips), 0)
            (read if damaged == "block" else sent)[:] ^= flips
            assert not intact(sent, 2, read).any()


@pytest.mark.parametrize("level", [0, 1])
def test_the_seal_shows_a_line_that_is_stuck_both_ways(level):
    rows = np.concatenate([rows_of(VECTORS[::3]), np.eye(32, dtype=np.uint32)[:4] * 0xE0000000])
    for bit in range(16):

        def stuck(words, bit=bit):
            return words | 1 << bit if level else words & 0xFFFF - (1 << bit)

        arrived = stuck(bitmap_words(rows)).astype(">u2").view(">u4").astype(np.uint32)
        read = stuck(blocks_of(arrived))
        assert intact(bitmap_words(rows), 2, read).tolist() == (read == blocks_of(rows)).all(axis=1).tolist()


def test_random_faults_never_hang_the_driver_or_give_wrong_features(monkeypatch):
    outcomes = Counter(outcome for _, outcome, _ in trials(HANGUL, 30 * len(FAULTS), 7))
    assert outcomes["WRONG"] == outcomes["HUNG"] == 0
    assert min(outcomes["recovered"], outcomes["software"]) > 30
    monkeypatch.setattr(engines, "intact", lambda words, passes, blocks: True)  # the count can fail
    assert "WRONG" in (outcome for _, outcome, _ in trials(HANGUL, 30 * len(FAULTS), 7))
