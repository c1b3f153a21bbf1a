"""The RTL, clock by clock in MyHDL, behind the bus protocol."""

from __future__ import annotations

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from myhdl import Simulation, _simulator, delay, traceSignals
from myhdl._extractHierarchy import _memInfoMap

from board_model.boards.quick import quicken, signed_up
from board_model.decode import core_named
from board_model.pc import ACCESS_CLOCKS, BUS_HZ, PC, SETTLED, check_access, check_timeout, checked_words
from board_model.rtl.signals import Logic, Wire, bit, bits
from board_model.rtl.top import hanboard
from firmware.board.bus import FLOATING, BoardError, Words
from firmware.board.registers import BASE

_PERIOD = 10**9 // BUS_HZ  # nanoseconds
_NO_SCRIPT: Iterator[None] = iter(())
_LOW, _HIGH = _PERIOD // 2, _PERIOD - _PERIOD // 2


class Design:
    """An elaborated top block, and its pins.

    MyHDL lists every signal and memory for good, and clears all after each simulation. A design takes its
    own off those lists, so that it costs nothing while others run and can be freed.
    """

    def __init__(self, top: Callable[..., Logic], core: str, base: int, quick: bool = False) -> None:
        listed, memories = len(_simulator._signals), set(_memInfoMap)
        self.pins: dict[str, Wire] = {
            "clk": bit(),
            "reset": bit(),
            "address": bits(20),
            "memr_n": bit(True),
            "memw_n": bit(True),
            "data_in": bits(16),
            "data_out": bits(16),
            "data_oe": bit(),
            "memcs16_n": bit(True),
            "irq": bit(),
        }
        self.block = top(**self.pins, core=core, base=base)
        self._signals = _simulator._signals[listed:]
        del _simulator._signals[listed:]
        self._memories = {key: _memInfoMap.pop(key) for key in _memInfoMap.keys() - memories}
        if quick:
            quicken(self._signals)

    @contextmanager
    def listed(self) -> Iterator[None]:
        """Let MyHDL see this design's signals, and no others."""
        others, _simulator._signals[:] = _simulator._signals[:], self._signals
        _memInfoMap.update(self._memories)
        try:
            yield
        finally:
            for key in self._memories:
                _memInfoMap.pop(key, None)
            _simulator._signals[:] = others


_shared_design = lru_cache(maxsize=4)(Design)


class MyHDLBoard(PC):
    """Drives the pins of `top`: our board, or any block with the arguments of `rtl.top.hanboard`.

    Only one can be open in a process. With `vcd`, the waveform is there once the board is closed.
    `quick` fits the lean operators of `boards.quick`; by default only our own design gets them.
    """

    def __init__(
        self,
        core: str = "row",
        base: int = BASE,
        *,
        top: Callable[..., Logic] = hanboard,
        vcd: str | os.PathLike[str] | None = None,
        quick: bool | None = None,
    ) -> None:
        super().__init__(base)
        core_named(core)
        if Simulation._no_of_instances:  # MyHDL would set the running one's time to 0 before it refused
            raise BoardError("only one MyHDL simulation can run in a process: close the other board first")
        quick = vcd is None and (top is hanboard if quick is None else quick)
        design = _shared_design(top, core, base, quick) if vcd is None else Design(top, core, base)
        folder = None if vcd is None else _start_waveform(design)
        self._pins = SimpleNamespace(**design.pins, armed=True)
        self._longest_wait = SETTLED if top is hanboard and vcd is None else 1 << 32
        with design.listed():
            processes = signed_up(design.block, self._pins.clk) if quick else design.block
            self._simulation = Simulation(processes, _oscillator(self._pins))
        self._close = weakref.finalize(self, _switch_off, design, self._simulation, folder, vcd)
        self.clock = 0
        self._simulation.run(_PERIOD // 4, quiet=1)  # from here on, the pins change while the clock is low

    def read(self, address: int) -> int:
        return int(self.read_block(address, 1)[0])

    def write(self, address: int, value: int) -> None:
        self.write_block(address, [value])

    def read_block(self, address: int, count: int) -> Words:
        check_access(address, count)
        words: list[int] = []
        self._transfer(_reading(self._pins, int(address), count, words), count)
        return words

    def write_block(self, address: int, words: Words) -> None:
        self._transfer(_writing(self._pins, int(address), checked_words(address, words)), len(words))
        if self._pins.data_oe:
            raise BoardError("the board drives the data lines while nobody reads it")

    def wait_interrupt(self, timeout: int) -> bool:
        check_timeout(timeout)
        pins, end = self._pins, self.clock + timeout
        for _ in range(min(timeout, self._longest_wait)):
            if pins.armed and pins.irq:
                break
            self._tick(1)
        if pins.armed and pins.irq:
            pins.armed = False
            return True
        self.clock = end
        return False

    def reset(self) -> None:
        self._pins.reset.next = True
        self._tick(ACCESS_CLOCKS)
        self._pins.reset.next = False

    def close(self) -> None:
        self._close()

    def _transfer(self, script: Iterator[None], accesses: int) -> None:
        if accesses:
            self._tick(accesses * ACCESS_CLOCKS, script)

    def _tick(self, clocks: int, script: Iterator[None] = _NO_SCRIPT) -> None:
        """`script` takes a step before the first clock and after each."""
        if not self._close.alive:
            raise BoardError("the board is closed")
        self._pins.script = script
        next(script, None)
        self._simulation.run(clocks * _PERIOD, quiet=1)
        self.clock += clocks


def _reading(pins: SimpleNamespace, address: int, count: int, words: list[int]) -> Iterator[None]:
    for index in range(count):
        pins.address.next, pins.memr_n.next = address + 2 * index, False
        yield
        yield
        word = int(pins.data_out) if pins.data_oe else FLOATING
        words.append(word | 0xFF00 if pins.memcs16_n else word)  # without it, the PC reads only a byte
        pins.memr_n.next = True
        yield


def _writing(pins: SimpleNamespace, address: int, words: list[int]) -> Iterator[None]:
    for index, word in enumerate(words):
        pins.address.next, pins.data_in.next, pins.memw_n.next = address + 2 * index, word, False
        yield
        yield
        pins.memw_n.next = True
        yield


def _oscillator(pins: SimpleNamespace) -> Iterator[Any]:
    """The clock, and the interrupt controller's watch for a low line."""
    clk, irq = pins.clk, pins.irq
    while True:
        yield delay(_LOW)
        clk.next = True
        yield delay(_HIGH)
        clk.next = False
        if not irq:
            pins.armed = True
        next(pins.script, None)


def _start_waveform(design: Design) -> Path:
    """MyHDL picks the file's name and keeps dated backups, so it gets a folder of its own."""
    folder = Path(tempfile.mkdtemp(prefix="hanboard-"))
    tracer = type(traceSignals)()
    tracer.directory, tracer.filename, tracer.tracelists = str(folder), "board", False
    tracer(design.block)
    return folder


def _switch_off(
    design: Design, simulation: Simulation, folder: Path | None, vcd: str | os.PathLike[str] | None
) -> None:
    with design.listed():
        simulation.quit()
    if folder and vcd is not None:
        try:
            shutil.copyfile(folder / "board.vcd", vcd)
        finally:
            shutil.rmtree(folder)
