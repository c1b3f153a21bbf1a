"""The ISA side: one access for each fall of a strobe, decoded by ROMs made from the register map."""

from myhdl import always, always_comb, block

from board_model.decode import targets
from board_model.rtl.signals import Access, Logic, Wire, bit
from firmware.board.registers import Core

FINE_WORDS = 64
"""The registers are decoded word by word. Above them, four words (one node) share an entry."""


@block
def decoder(
    clk: Wire,
    address: Wire,
    memr_n: Wire,
    memw_n: Wire,
    data_in: Wire,
    data_oe: Wire,
    memcs16_n: Wire,
    access: Access,
    core: Core,
    base: int,
) -> Logic:
    table = targets(core)
    FINE_KINDS = tuple(int(target.kind) for target in table[:FINE_WORDS])
    FINE_PLACES = tuple(target.word for target in table[:FINE_WORDS])
    KINDS = tuple(int(target.kind) for target in table[::4])
    SLOTS = tuple(64 * target.bank + target.word // 4 for target in table[::4])
    PAGE = base >> 12
    strobed = bit()

    @always_comb
    def select() -> None:
        memcs16_n.next = address[20:12] != PAGE

    @always_comb
    def drive() -> None:
        data_oe.next = not (memcs16_n or memr_n)

    @always(clk.posedge)
    def decode() -> None:
        if memr_n and memw_n:
            strobed.next = 0
        if access.read:
            access.read.next = 0
        elif access.write:
            access.write.next = 0
        elif not (strobed or memcs16_n or (memr_n and memw_n)):
            strobed.next = 1
            if memr_n:
                access.write.next = 1
                access.data.next = data_in
            else:
                access.read.next = 1
            access.bank.next = address[11]
            quad = int(address[12:3])
            if quad < FINE_WORDS // 4:
                access.kind.next = FINE_KINDS[address[7:1]]
                access.word.next = FINE_PLACES[address[7:1]]
            else:
                slot = SLOTS[quad]
                access.kind.next = KINDS[quad]
                access.word.next = 4 * slot + int(address[3:1])

    return select, drive, decode
