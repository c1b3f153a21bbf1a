"""Faults planted in copies of the RTL, one each, to show that the conformance suite finds them."""

from __future__ import annotations

import importlib
import itertools
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import NamedTuple

from board_model import rtl
from board_model.boards.simulation import MyHDLBoard
from board_model.kit.conformance import Conformance
from board_model.rtl.signals import Logic
from firmware.board import Bus


class Mutant(NamedTuple):
    """In the RTL file `part`, the one place that reads `old` reads `new`."""

    name: str
    core: str
    part: str
    old: str
    new: str


# Every one is sound hardware that simulates without complaint: a narrow adder wraps, as a real one would.
MUTANTS = (
    Mutant("a mask ignores one pixel", "row", "masks", "if not inked]", "if not inked][mask is MASKS[5] :]"),
    Mutant("a line mask counts once", "row", "masks",
           "either(lines, *thin)", "either(lines, thin[1], *thin[1:])"),
    Mutant("a wrong weight across a strip", "row", "row", "_weigh((3, 3, 2, 1))", "_weigh((3, 2, 2, 1))"),
    Mutant("a wrong weight down a strip", "row", "row", "node + 2 * across", "node + 3 * across"),
    Mutant("a narrow node adder", "row", "row", "= node + across", "= (node + across) % 256"),
    Mutant("a narrow root adder", "row", "row", "root + value", "(root + value) % 16384"),
    Mutant("the root is never cleared", "row", "row", "root.next = 0", "root.next = root % 4096"),
    Mutant("the planes keep the last glyph", "row", "row", "if not first_pass:\n", "if True:\n"),
    Mutant("falling pixels are not erased", "row", "row", "| vertical | falling)", "| vertical)"),
    Mutant("rows wrap round", "row", "row",
           "concat(arriving[31:], False)", "concat(arriving[31:], arriving[31])"),
    Mutant("the last row is lost", "row", "row", "step <= 32", "step <= 31"),
    Mutant("the third pass is not made", "row", "row",
           "passes_left.next = run.passes", "passes_left.next = 2 if run.passes == 3 else run.passes"),
    Mutant("a reset leaves the adders running", "row", "row", "stream.last or not run.busy", "stream.last"),
    Mutant("bank B's results land in bank A", "row", "banks", "slot + 64", "slot + 0"),
    Mutant("a bitmap write reaches both banks", "row", "banks", "store and access.bank == BANK", "store"),
    Mutant("the seal's sum is not complemented", "row", "banks", "~node_sum", "node_sum"),
    Mutant("the decoder ignores address line 15", "row", "decoder",
           "address[20:12] != PAGE", "address[20:12] & 0xF7 != PAGE"),
    Mutant("the registers appear again 80h higher", "row", "decoder", "quad < FINE_WORDS // 4", "quad < 32"),
    Mutant("a clear wins over a set", "row", "registers",
           "            irq_pending.next[DONE_CAUSE] = 1",
           "            irq_pending.next[DONE_CAUSE] = not (access.write and access.word == IRQ_PENDING)"),
    Mutant("any write clears DONE", "row", "registers", "if access.data[DONE_CAUSE]:", "if True:"),
    Mutant("the interrupt ignores its enable", "row", "registers",
           "(irq_pending & irq_enable)", "irq_pending"),
    Mutant("a reset forgets IRQ_ENABLE", "row", "registers", "irq_enable.next = 0", "pass"),
    Mutant("a later error replaces the first", "row", "registers", "if error == NO_ERROR:", "if True:"),
    Mutant("a start while busy is not reported", "row", "registers", "refusal = START_WHILE_BUSY", "pass"),
    Mutant("the running bitmap can be written", "row", "registers",
           "run.busy and run.bank == access.bank", "run.busy and run.bank == access.bank and access.read"),
    Mutant("a new bitmap leaves old results ready", "row", "registers",
           "ready.next[int(access.bank)] = 0", "pass"),
    Mutant("the cycle counter is not cleared", "row", "registers",
           "done.next = 0\n                cycles.next = 0", "done.next = 0"),
    Mutant("a scratch bit is stuck", "row", "registers",
           "scratch.next = access.data", "scratch.next = access.data & 0xFDFF"),
    Mutant("the node's latches are not cleared", "node", "element",
           "latch[n].next = 0", "latch[n].next = latch[n] % 32"),
    Mutant("a tap of the shift register is off", "node", "element",
           "window[22 * N : 21 * N]", "window[21 * N : 20 * N]"),
    Mutant("the window loads a clock early", "node", "node",
           "run.start, load, window", "run.start, run.start, window"),
    Mutant("a neighbour is added twice", "array", "array", "2 * j + k % 3]", "2 * j + k % 3 - k // 8]"),
    Mutant("the array's last column is not erased", "array", "array",
           "for x in range(32)", "for x in range(31)"),
)  # fmt: skip

_serial = itertools.count()


def mutated_sources(mutant: Mutant | None) -> dict[str, str]:
    """The RTL's files by name, with the fault if there is one."""
    sources = {path.stem: path.read_text(encoding="utf-8") for path in Path(rtl.__file__).parent.glob("*.py")}
    if mutant:
        if (places := sources[mutant.part].count(mutant.old)) != 1:
            raise ValueError(f"the mutant {mutant.name!r} fits {places} places in {mutant.part}.py")
        sources[mutant.part] = sources[mutant.part].replace(mutant.old, mutant.new)
    return sources


def first_failure(mutant: Mutant | None, core: str, examples: int) -> tuple[str, Exception] | None:
    """The first test that the mutant fails. With None for a mutant, this is the control."""
    with _imported(mutated_sources(mutant)) as top:

        class Suite(Conformance):
            def open_board(self) -> Bus:
                return MyHDLBoard(core, top=top, quick=True)

        suite = Suite()
        suite.core, suite.examples, suite.shrink = core, examples, False
        return next(suite.failures(), None)


@contextmanager
def _imported(sources: dict[str, str]) -> Iterator[Callable[..., Logic]]:
    """The top block of a package of these files. MyHDL reads its source, so it has to be on disk."""
    package = f"hanboard_mutant_{next(_serial)}"
    with tempfile.TemporaryDirectory() as folder:
        for name, text in sources.items():
            Path(folder, f"{name}.py").write_text(text.replace(rtl.__name__, package), encoding="utf-8")
        spec = spec_from_file_location(package, Path(folder, "__init__.py"))
        sys.modules[package] = module_from_spec(spec)  # type: ignore[arg-type]
        try:
            yield importlib.import_module(f"{package}.top").hanboard
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == package]:
                del sys.modules[name]
