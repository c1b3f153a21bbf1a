// The PC's side of the pins, around the Verilated board. Python calls it through ctypes, a block at a time.
#include <cstdint>

#include "Vhanboard.h"
#include "verilated.h"

namespace {

struct PC {
    VerilatedContext context;
    Vhanboard board{(context.threads(1), &context)};
    uint64_t clock = 0;
    bool armed = true;  // the interrupt controller has seen the line low

    PC() {
        board.memr_n = board.memw_n = 1;
        board.eval();
    }

    void tick() {
        board.clk = 0;
        board.eval();
        board.clk = 1;
        board.eval();
        armed |= !board.irq;
        ++clock;
    }
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

PC* pc_open() { return new PC; }

void pc_close(PC* pc) {
    pc->board.final();
    delete pc;
}

uint64_t pc_clock(PC* pc) { return pc->clock; }

void pc_read(PC* pc, uint32_t address, uint32_t count, uint16_t* words) {
    Vhanboard& board = pc->board;
    for (uint32_t word = 0; word < count; ++word) {
        board.address = address + 2 * word;
        board.memr_n = 0;
        pc->tick();
        pc->tick();
        words[word] = (board.data_oe ? board.data_out : 0xFFFF) | (board.memcs16_n ? 0xFF00 : 0);
        board.memr_n = 1;
        pc->tick();
    }
}

void pc_write(PC* pc, uint32_t address, uint32_t count, const uint16_t* words) {
    Vhanboard& board = pc->board;
    for (uint32_t word = 0; word < count; ++word) {
        board.address = address + 2 * word;
        board.data_in = words[word];
        board.memw_n = 0;
        pc->tick();
        pc->tick();
        board.memw_n = 1;
        pc->tick();
    }
}

// Ticks `ticks` of the `timeout` clocks at most; the rest pass with the board at rest.
int pc_wait(PC* pc, uint32_t timeout, uint32_t ticks) {
    const uint64_t end = pc->clock + timeout;
    while (!(pc->armed && pc->board.irq)) {
        if (ticks-- == 0) {
            pc->clock = end;
            return 0;
        }
        pc->tick();
    }
    pc->armed = false;
    return 1;
}

void pc_reset(PC* pc, uint32_t clocks) {
    pc->board.reset = 1;
    while (clocks--) pc->tick();
    pc->board.reset = 0;
}
}
#pragma GCC visibility pop
