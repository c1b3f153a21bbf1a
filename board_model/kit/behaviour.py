"""One scenario a test: interrupts, refusals and resets."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from board_model.boards.fast import run_clocks
from board_model.decode import core_named
from board_model.kit.base import Suite, closing
from board_model.kit.lockstep import (
    Operation,
    Read,
    Reset,
    Wait,
    Write,
    expect,
    pull_reset,
    run_in_step,
    settle,
)
from board_model.kit.registers import expect_error
from firmware.board import MAP, Error, Port
from firmware.board.layout import WORD_MASK
from firmware.board.port import TIMEOUT
from firmware.board.registers import IRQ_DONE, IRQ_ERROR, RESET

_QUIET = 20  # clocks in which an interrupt that is due must come
_STATUS = MAP["STATUS"].pack


class BehaviourTests(Suite):
    def test_the_end_of_a_run_interrupts_once(self) -> None:
        with self._port() as port:
            port.write("IRQ_ENABLE", DONE=1)
            for _ in range(2):
                self._start(port)
                expect(port.wait_interrupt(TIMEOUT), True, "an interrupt at the end of a run")
                expect(port.read("STATUS"), _STATUS(DONE=1, READY_A=1), "STATUS after a run")
                expect(port.wait_interrupt(_QUIET), False, "a second interrupt before the acknowledgement")
                port.write("IRQ_PENDING", DONE=1)
                expect(port.wait_interrupt(_QUIET), False, "an interrupt after the acknowledgement")
                if self.timed:
                    expect(port.read("CYCLES"), self._clocks(), "CYCLES")

    def test_a_cause_interrupts_only_when_it_is_enabled(self) -> None:
        with self._port() as port:
            for cause, other in ((IRQ_DONE, IRQ_ERROR), (IRQ_ERROR, IRQ_DONE)):
                port.write("IRQ_ENABLE", other)
                port.write("IRQ_TEST", cause)
                expect(port.wait_interrupt(_QUIET), False, "an interrupt from a cause that is not enabled")
                port.write("IRQ_ENABLE", cause)
                expect(port.wait_interrupt(_QUIET), True, "an interrupt on enabling a pending cause")
                port.write("IRQ_PENDING", cause)

    def test_a_start_while_busy_is_refused_and_harms_nothing(self) -> None:
        self._disturb(
            Write("CONTROL", (MAP["CONTROL"].pack(START=1, PASSES=1, BANK=1),)), Error.START_WHILE_BUSY
        )

    def test_a_write_to_the_running_input_is_dropped(self) -> None:
        self._disturb(Write(MAP[self._input()].end - 2, (WORD_MASK,)), Error.INPUT_IN_USE)

    def test_a_read_of_the_running_input_gives_zero(self) -> None:
        self._disturb(Read(self._input()), Error.INPUT_IN_USE)

    def test_a_read_before_done_gives_zero(self) -> None:
        self._disturb(Read(MAP[self._output()].end - 2), Error.NOT_READY)

    def test_a_start_with_no_passes_is_refused(self) -> None:
        with self._port() as port:
            port.write("CONTROL", START=1, PASSES=0)
            expect(port.read("STATUS"), _STATUS(ERROR=Error.NO_PASSES), "STATUS after a start with no passes")

    def test_the_first_error_is_kept_until_it_is_acknowledged(self) -> None:
        with self._port() as port:
            port.write("ID", 0)
            port.write("CONTROL", START=1, PASSES=0)
            port.write("IRQ_PENDING", DONE=1)
            expect_error(port, Error.READ_ONLY, "two errors")
            expect_error(port, Error.NONE, "the acknowledgement")

    def test_a_new_input_withdraws_the_results(self) -> None:
        with self._port() as port:
            self._results(port)
            port.bus.write(port.address(self._input()), 0)
            expect(port.read("STATUS"), _STATUS(DONE=1), "STATUS after a write to the input")
            expect(port.read_block(self._output()).any(), False, "stale results")

    def test_a_reset_in_mid_run_leaves_nothing_behind(self) -> None:
        with self._port() as port:
            clean = self._results(port)
            for delay in (0, 7, *range(self._clocks() // 4, self._clocks(), self._clocks() // 3)):
                port.write("CONTROL", START=1)
                port.wait_interrupt(delay)
                pull_reset(port)
                expect(port.read("STATUS"), 0, f"STATUS after a reset {delay} clocks into a run")
                port.write("CONTROL", START=1)
                settle(port)
                expect(port.read_block(self._output()), clean, f"the run after a reset at clock {delay}")
            port.write("CONTROL", START=1)
            pull_reset(port)
            port.write("IRQ_ENABLE", DONE=1)
            expect(port.wait_interrupt(2 * self._clocks()), False, "an interrupt from a run that was reset")

    def test_accesses_that_meet_the_end_of_a_run(self) -> None:
        """Among them the acknowledgement on the very clock, which must not lose the new cause."""
        start = Write("CONTROL", (MAP["CONTROL"].pack(START=1, PASSES=1),))
        rivals: list[list[Operation]] = [
            [Write("IRQ_PENDING", (IRQ_DONE,))],
            [Read("STATUS"), Read("CYCLES")],
            [start],
            [Write("CONTROL", (RESET,)), start],
        ]
        operations: list[Operation] = []
        for rival in rivals:
            for early in (4, 3, 2):
                operations += [
                    Reset(),
                    Write("IRQ_ENABLE", (IRQ_DONE,)),
                    Write("IRQ_TEST", (IRQ_DONE,)),
                    Wait(0),
                ]
                operations += [start, Wait(self._clocks(1) - early), *rival, Wait(2), Read("IRQ_PENDING", 3)]
        with closing(self.open_board()) as board, closing(self.open_reference()) as reference:
            run_in_step(board, reference, operations, timed=self.timed, base=self.base)

    def _input(self) -> str:
        return "WINDOW" if self.core == "node" else "BITMAP"

    def _output(self) -> str:
        return "GUARD" if self.core == "node" else "SEAL"

    def _clocks(self, passes: int = 2) -> int:
        return run_clocks(core_named(self.core), passes)

    def _start(self, port: Port) -> None:
        port.write_block(self._input(), np.resize([0x0F3C, 0x3CF7, 0x7E3E], MAP[self._input()].words))
        if self.core != "node":
            port.write("CONTROL", START=1)

    def _results(self, port: Port) -> NDArray[np.uint16]:
        self._start(port)
        settle(port)
        return port.read_block(self._output())

    def _disturb(self, access: Read | Write, error: Error) -> None:
        with self._port() as port:
            clean = self._results(port)
            port.write("CONTROL", START=1)
            where = access.where
            address = port.address(where) if isinstance(where, str) else port.base + where
            word = 0
            if isinstance(access, Read):
                word = port.bus.read(address)
            else:
                port.bus.write_block(address, access.words)
            if not port.read("STATUS.BUSY") and not self.timed:
                return  # too quick to be disturbed
            expect(word, 0, f"{access} during a run")
            expect_error(port, error, f"{access} during a run")
            settle(port)
            expect(port.read("STATUS"), _STATUS(DONE=1, READY_A=1), f"STATUS after {access} during a run")
            expect(port.read_block(self._output()), clean, f"the results after {access} during a run")
            port.write("CONTROL", START=1)
            settle(port)
            expect(port.read_block(self._output()), clean, f"the next results after {access} during a run")
