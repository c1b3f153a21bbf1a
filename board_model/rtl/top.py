"""The whole board: one decoder and one set of registers in front of any of the three cores."""

from myhdl import block

from board_model.decode import core_named
from board_model.rtl.array import array_core
from board_model.rtl.banks import banks
from board_model.rtl.decoder import decoder
from board_model.rtl.node import node_core
from board_model.rtl.registers import registers
from board_model.rtl.row import row_core
from board_model.rtl.signals import Access, Logic, Run, Scan, Stream, Wire, bit, bits, named
from firmware.board.registers import BASE, Core


@block
def hanboard(
    clk: Wire,
    reset: Wire,
    address: Wire,
    memr_n: Wire,
    memw_n: Wire,
    data_in: Wire,
    data_out: Wire,
    data_oe: Wire,
    memcs16_n: Wire,
    irq: Wire,
    core: str = "row",
    base: int = BASE,
) -> Logic:
    """A feature board for the 16-bit ISA bus. Every input is sampled on the rising edge of clk."""
    kind = core_named(core)
    access, run, store, memory_word = Access(), Run(), bit(), bits(16)
    parts = [
        named(
            "decoder", decoder(clk, address, memr_n, memw_n, data_in, data_oe, memcs16_n, access, kind, base)
        ),
        named("registers", registers(clk, reset, access, run, store, memory_word, data_out, irq, kind)),
    ]
    if kind is Core.NODE:
        parts.append(named("node", node_core(clk, access, run, store, memory_word)))
    else:
        scan, stream = Scan(), Stream()
        engine = row_core if kind is Core.ROW else array_core
        parts.append(named("banks", banks(clk, access, run, store, memory_word, scan, stream)))
        parts.append(named(core + "_core", engine(clk, run, scan, stream)))
    return parts
