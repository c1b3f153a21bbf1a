"""The node core: the one 4x4 element that the paper's authors built, its window and latches on the bus."""

from myhdl import always, always_comb, block, intbv

from board_model.decode import Kind, result_word
from board_model.rtl.element import elements
from board_model.rtl.signals import Access, Logic, Run, Wire, bit, bits, memory, named

OUTPUT = int(Kind.OUTPUT)
FITS_WORD, GUARD_WORD = result_word("FITS"), result_word("GUARD")


@block
def node_core(clk: Wire, access: Access, run: Run, store: Wire, memory_word: Wire) -> Logic:
    window, load, fitted = bits(36), bit(), bits(16)
    latches = horizontal, rising, vertical, falling = [memory(7, 1) for _ in range(4)]

    @always(clk.posedge)
    def keep_window() -> None:
        load.next = run.start  # a clock late, when the last word is in
        if store:
            if access.word == 0:
                window.next[36:24] = access.data[12:]
            elif access.word == 1:
                window.next[24:12] = access.data[12:]
            else:
                window.next[12:] = access.data[12:]

    @always_comb
    def choose_word() -> None:
        word = intbv(0)[16:]
        if access.kind != OUTPUT:
            if access.word == 0:
                word[:] = window[36:24]
            elif access.word == 1:
                word[:] = window[24:12]
            else:
                word[:] = window[12:]
        elif access.word == 0:
            word[:] = horizontal[0]
        elif access.word == 1:
            word[:] = rising[0]
        elif access.word == 2:
            word[:] = vertical[0]
        elif access.word == 3:
            word[:] = falling[0]
        elif access.word == FITS_WORD:
            word[:] = fitted
        elif access.word == GUARD_WORD:
            word[:] = horizontal[0] + rising[0] + vertical[0] + falling[0]
            word[:] = ~word
        else:
            word[:] = ~fitted
        memory_word.next = word

    element = elements(clk, run.busy, run.start, load, window, latches, fitted, run.finish, 1)
    return keep_window, choose_word, named("element", element)
