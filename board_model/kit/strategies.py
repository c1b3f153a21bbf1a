"""Hypothesis strategies for glyphs and for bus traffic."""

from __future__ import annotations

from functools import cache

import numpy as np
from hypothesis import strategies as st

from board_model.boards.fast import run_clocks
from board_model.decode import core_named
from board_model.kit.lockstep import Operation, Read, Reset, Wait, Write
from firmware.bitmap import SIDE, Rows, pack_rows
from firmware.board import MAP, bitmap_words
from firmware.board.layout import WORD_MASK, Register, Role
from firmware.board.registers import RESET, SIZE
from firmware.features import MAX_PASSES, MIN_PASSES

_WORDS = st.integers(0, WORD_MASK)
_PLACES = st.integers(0, SIDE - 1)
PASSES = st.integers(MIN_PASSES, MAX_PASSES)


def bitmaps() -> st.SearchStrategy[Rows]:
    """Any 32x32 bitmap, as 32 words: raw bits, noise of every density, repeated tiles and glyphs."""
    raw = st.binary(min_size=4 * SIDE, max_size=4 * SIDE).map(lambda bits: np.frombuffer(bits, "<u4").copy())
    noise = st.builds(_noise, st.integers(0, 2**32 - 1), st.integers(0, 16))
    tiles = st.builds(_tiled, st.integers(1, 5), st.integers(1, 5), st.integers(0, 2**25 - 1))
    return st.one_of(glyphs(), noise, tiles, raw)


def glyphs() -> st.SearchStrategy[Rows]:
    """Up to eight bars, uprights, slants and rings, 1 to 6 pixels thick, as 32 words."""
    stroke = st.tuples(st.sampled_from("-|/o"), _PLACES, _PLACES, _PLACES, _PLACES, st.integers(1, 6))
    return st.lists(stroke, max_size=8).map(_drawn)


def bus_sequences(core: str = "row", max_size: int = 40) -> st.SearchStrategy[list[Operation]]:
    """Reads, writes, starts, waits, acknowledgements and resets, lawful or not."""
    kinds = reads(core), writes(core), loads(core), starts(), waits(core), acknowledgements(), resets()
    return st.lists(st.one_of(kinds), max_size=max_size)


def reads(core: str) -> st.SearchStrategy[Read]:
    whole = st.sampled_from([Read(register.name, register.words) for register in _fitted(core)])
    return st.just(Read("IRQ_PENDING", 3)) | whole | st.builds(_read_within, _offsets(), st.integers(1, 6))


def writes(core: str) -> st.SearchStrategy[Write]:
    names = st.sampled_from([register.name for register in _fitted(core)])
    return (
        st.builds(Write, st.just("IRQ_ENABLE"), st.tuples(st.integers(0, 3)))
        | st.builds(Write, names | _offsets(), st.tuples(_WORDS))
    )  # fmt: skip


def loads(core: str) -> st.SearchStrategy[Write]:
    """A whole input."""
    if core == "node":
        return st.builds(Write, st.just("WINDOW"), st.tuples(_WORDS, _WORDS, _WORDS))
    names = [register.name for register in _fitted(core) if register.role is Role.INPUT]
    return st.builds(
        Write, st.sampled_from(names), bitmaps().map(lambda rows: tuple(bitmap_words(rows).tolist()))
    )


def starts() -> st.SearchStrategy[Write]:
    word = st.builds(
        MAP["CONTROL"].pack, START=st.just(1), PASSES=PASSES | st.just(0), BANK=st.integers(0, 1)
    )
    return st.builds(Write, st.just("CONTROL"), st.tuples(word))


def waits(core: str) -> st.SearchStrategy[Wait]:
    """Of any length, but often ending close to the end of a run."""
    longest = run_clocks(core_named(core), MAX_PASSES)
    close = st.builds(
        lambda passes, early: run_clocks(core_named(core), passes) - early, PASSES, st.integers(0, 12)
    )
    return st.builds(Wait, st.just(longest + 2) | close | st.integers(0, longest))


def acknowledgements() -> st.SearchStrategy[Write]:
    return st.builds(Write, st.just("IRQ_PENDING"), st.tuples(st.integers(1, 3)))


def resets() -> st.SearchStrategy[Write | Reset]:
    return st.just(Reset()) | st.builds(Write, st.just("CONTROL"), st.tuples(_WORDS.map(RESET.__or__)))


def _fitted(core: str) -> list[Register]:
    return [register for register in MAP if register.fitted(core_named(core))]


@cache
def _offsets() -> st.SearchStrategy[int]:
    """Anywhere on the board, but often at the ends of something."""
    ends = {end + step for register in MAP for end in (register.offset, register.end) for step in (-2, 0)}
    return st.sampled_from(sorted(ends - {-2})) | st.integers(0, SIZE // 2 - 1).map(lambda word: 2 * word)


def _read_within(offset: int, count: int) -> Read:
    return Read(offset, min(count, (SIZE - offset) // 2))


def _noise(seed: int, sixteenths: int) -> Rows:
    return pack_rows(np.random.default_rng(seed).integers(16, size=(SIDE, SIDE)) < sixteenths)


def _tiled(height: int, width: int, pattern: int) -> Rows:
    y, x = np.indices((SIDE, SIDE))
    return pack_rows(pattern >> (y % height * width + x % width) & 1 == 1)


def _drawn(strokes: list[tuple[str, int, int, int, int, int]]) -> Rows:
    y, x = np.indices((SIDE, SIDE)) + 0.25  # off centre, so that even thicknesses come out even
    ink = np.zeros((SIDE, SIDE), np.bool_)
    for shape, y0, x0, y1, x1, thickness in strokes:
        down, across = (0 if shape == "-" else y1 - y0), (0 if shape == "|" else x1 - x0)
        if shape == "o":
            distance = abs(np.hypot(y - y0, x - x0) - np.hypot(down, across) / 3)
        else:
            along = np.clip(((y - y0) * down + (x - x0) * across) / max(down**2 + across**2, 1), 0, 1)
            distance = np.hypot(y - y0 - along * down, x - x0 - along * across)
        ink |= distance <= thickness / 2
    return pack_rows(ink)
