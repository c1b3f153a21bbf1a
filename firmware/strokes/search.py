"""Step 7: fill the slots in the order of writing, and backtrack.

The paper takes the match with most strokes and stacks the others. Here a match is worth the ink that it
explains less its cost, which comes to the same when both fit well, and the stack is kept in order of the
least cost that each entry could still lead to. So the first syllable finished is the best one.

Formats: costs are i32 tenths of a pixel of unexplained ink. At most `MOST_STEPS` entries are taken up.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from firmware import hangul
from firmware.hangul import Layout, Slot
from firmware.strokes.geometry import NEVER, Ints
from firmware.strokes.slots import JAMO, Fillers, clash_costs

MOST_STEPS = 400


class Syllables:
    """The only syllables to choose from; any other character of `chars` is passed over."""

    def __init__(self, chars: Iterable[str]) -> None:
        spelt = [
            (hangul.layout_of(c), *filter(None, hangul.to_slots(c))) for c in chars if hangul.is_syllable(c)
        ]
        self._starts = frozenset(whole[:length] for whole in spelt for length in range(2, len(whole) + 1))

    def __bool__(self) -> bool:
        return bool(self._starts)

    def begin_with(self, layout: Layout, jamo: list[str]) -> bool:
        """Whether one of them has this layout, and these jamo in its first slots."""
        return (layout, *jamo) in self._starts


class Entry(NamedTuple):
    """A syllable, whole or begun."""

    bound: int
    """The least that it can cost when whole."""

    layout: Layout
    chosen: tuple[int, ...]
    """A filler for each of the layout's first slots."""

    cost: int
    """So far, with all the ink that is not yet explained."""


class Outcome(NamedTuple):
    """The syllables found, best first, and every entry that was taken from the stack."""

    found: dict[str, Entry]
    taken: list[Entry]


def search(
    filled: list[tuple[Fillers, Ints]], openings: list[int], limit: int, top: int, among: Syllables | None
) -> Outcome:
    """The `top` cheapest syllables under `limit`; `openings` is each layout's cost when empty."""
    fillers = [filler for filler, _ in filled]
    names = [[JAMO[number] for number in filler.jamo.tolist()] for filler in fillers]
    nets = [places + filler.cost - filler.gain for filler, places in filled]
    clashes = {pair: clash_costs(pair, fillers[pair[0]], fillers[pair[1]]) for pair in combinations(Slot, 2)}
    stack = [
        Entry(
            cost + sum(int(nets[slot][layout - 1].min(initial=NEVER)) for slot in layout.slots),
            layout,
            (),
            cost,
        )
        for layout, cost in zip(Layout, openings, strict=True)
    ]
    heapq.heapify(stack)
    outcome = Outcome({}, [])
    while stack and stack[0].bound < limit and len(outcome.taken) < MOST_STEPS and len(outcome.found) < top:
        entry = heapq.heappop(stack)
        outcome.taken.append(entry)
        _, layout, chosen, cost = entry
        filled_in = list(zip(layout.slots, chosen, strict=False))
        open_slots = layout.slots[len(chosen) :]
        jamo = {slot: names[slot][row] for slot, row in filled_in}
        if not open_slots:
            syllable = hangul.from_slots(*(jamo.get(slot, "") for slot in Slot))
            if syllable:
                outcome.found.setdefault(syllable, entry)
            continue
        now, *later = (
            sum((clashes[done, slot][row] for done, row in filled_in), nets[slot][layout - 1])
            for slot in open_slots
        )
        costs = bounds = cost + now
        for slot, net in zip(open_slots[1:], later, strict=True):
            bounds = bounds + (clashes[open_slots[0], slot] + net).min(axis=1)
        for row, (bound, spent) in enumerate(zip(bounds.tolist(), costs.tolist(), strict=True)):
            if bound < limit and (
                among is None or among.begin_with(layout, [*jamo.values(), names[open_slots[0]][row]])
            ):
                heapq.heappush(stack, Entry(bound, layout, (*chosen, row), spent))
    return outcome
