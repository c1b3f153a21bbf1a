"""Steps 1 and 2: thin a glyph, follow its skeleton into chains, and label each pixel by its direction.

Formats: places are i16 pixels; the pen's width is Q2. Work is linear in the skeleton's pixels.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firmware.bitmap import Bitmap
from firmware.fixed import round_div
from firmware.strokes.geometry import Point
from firmware.thinning import thin

LABELS = "HRVL"
"""Level, rising to the right, upright, and falling to the right."""

_TAN_22_5_Q8 = 106
_DENT = 2  # pixels, beyond half a pen, over which a T's bar is dragged
_SIGHT = 5  # an end looks in the direction of its last five steps


class End(NamedTuple):
    """A free end of the skeleton."""

    at: Point
    heading: Point
    """Where the stroke would go on, at any scale."""


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A glyph as chains of pixels, each running from an end or a crossing to the next, or round a loop."""

    ink: Bitmap
    chains: list[list[Point]]
    ends: list[End]
    pen_q2: int
    """The mean width of a stroke."""


def direction_label(dx: int, dy: int) -> int:
    """The place in `LABELS` of a step; the borders lie 22.5 degrees from the axes."""
    if abs(dy) << 8 <= abs(dx) * _TAN_22_5_Q8:
        return 0
    if abs(dx) << 8 <= abs(dy) * _TAN_22_5_Q8:
        return 2
    return 1 if dx * dy < 0 else 3


def label_chain(chain: list[Point]) -> list[int]:
    """Each pixel's label: its direction averaged with its two neighbours'. An end takes its neighbour's."""
    padded = [chain[0], *chain, chain[-1]]
    inner = [
        direction_label(d[0] + e[0] - a[0] - b[0], d[1] + e[1] - a[1] - b[1])
        for a, b, d, e in zip(padded, padded[1:], padded[3:], padded[4:], strict=False)
    ]
    if not inner:
        return [direction_label(chain[-1][0] - chain[0][0], chain[-1][1] - chain[0][1])] * len(chain)
    return [inner[0], *inner, inner[-1]]


def step_along(start: Point, heading: Point, steps: int) -> Point:
    """The pixel that lies `steps` pixels ahead."""
    longer = max(abs(heading[0]), abs(heading[1]))
    return start[0] + round_div(heading[0] * steps, longer), start[1] + round_div(heading[1] * steps, longer)


def line(start: Point, stop: Point) -> list[Point]:
    """The pixels between two points, without them."""
    heading = stop[0] - start[0], stop[1] - start[1]
    return [step_along(start, heading, steps) for steps in range(1, max(map(abs, heading)))]


def is_ink(ink: Bitmap, at: Point) -> bool:
    """Whether a place is ink; outside the bitmap is paper."""
    return 0 <= at[1] < ink.shape[0] and 0 <= at[0] < ink.shape[1] and bool(ink[at[1], at[0]])


def trace(ink: Bitmap) -> Skeleton:
    """The skeleton of a glyph, its free ends drawn out again to the edge of the ink."""
    links = _links(thin(ink))
    chains = _chains(links)
    pen_q2 = 4 * int(np.count_nonzero(ink)) // max(len(links) + len(chains), 1)
    ends = []
    for chain in chains:
        free = [len(links[chain[side]]) <= 1 for side in (-1, 0)]
        if all(free) and len(chain) <= max(pen_q2 - 1 >> 2, 1):
            chain[:] = [chain[len(chain) >> 1]]
            dx, dy = _crumb_heading(ink, chain[0], pen_q2)
            headings = [(dx, dy), (-dx, -dy)]
        else:
            headings = [_heading(chain), _heading(chain[::-1])]
        for is_free, heading in zip(free, headings, strict=True):
            if is_free:
                ends.append(_draw_out(ink, chain, heading))
            chain.reverse()
    meeting: dict[Point, list[list[Point]]] = {}
    for chain in chains:
        for tip in (chain[0], chain[-1]) if chain[0] != chain[-1] else ():
            meeting.setdefault(tip, []).append(chain)
    for crossing, arms in meeting.items():
        if len(arms) == len(links.get(crossing, ())) == 3:
            _undent(ink, arms, crossing, _DENT + (pen_q2 >> 3))
    return Skeleton(ink, chains, ends, pen_q2)


def _crumb_heading(ink: Bitmap, at: Point, pen_q2: int) -> Point:
    """The way that a crumb of a stroke ran: it is a pen's width across, and may be less than that long."""
    x, y = at
    wide, high = (
        int(np.count_nonzero(run)) for run in (ink[y, max(x - 3, 0) : x + 4], ink[max(y - 3, 0) : y + 4, x])
    )
    return (1, 0) if abs(4 * high - pen_q2 - 2) < abs(4 * wide - pen_q2 - 2) else (0, 1)


def _undent(ink: Bitmap, arms: list[list[Point]], crossing: Point, depth: int) -> None:
    """Thinning drags the bar of a T toward its stem. Put the crossing back on the bar's line."""
    for arm in arms:
        if arm[0] != crossing:
            arm.reverse()
    reaches = [min(depth, len(arm) - 1 - (len(arm) > 3)) for arm in arms]
    for stem in range(3):
        a, b = arms[stem - 1][reaches[stem - 1]], arms[stem - 2][reaches[stem - 2]]
        further = [arms[k][min(2 * depth, len(arms[k]) - 1)] for k in (stem - 1, stem - 2)]
        for axis in (0, 1):
            offsets = [point[axis] - crossing[axis] for point in (a, b, *further)]
            if max(offsets) - min(offsets) > 1 or abs(a[1 - axis] - b[1 - axis]) <= depth:
                continue
            shift = round_div(sum(offsets), 4)
            moved = (crossing[0], crossing[1] + shift) if axis else (crossing[0] + shift, crossing[1])
            if is_ink(ink, moved):
                for k, arm in enumerate(arms):
                    keep = 1 if k == stem else reaches[k]
                    arm[:keep] = [moved, *line(moved, arm[keep])]
                return


def _links(skeleton: Bitmap) -> dict[Point, list[Point]]:
    """Each pixel's neighbours. A diagonal one counts only if no third pixel already joins the two."""
    links: dict[Point, list[Point]] = {(x, y): [] for y, x in np.argwhere(skeleton).tolist()}
    for here, near in links.items():
        x, y = here
        onward = [there for there in ((x + 1, y), (x, y + 1)) if there in links]
        if (x, y + 1) not in links:
            onward += [(to, y + 1) for to in (x - 1, x + 1) if (to, y + 1) in links and (to, y) not in links]
        for there in onward:
            near.append(there)
            links[there].append(here)
    return links


def _chains(links: dict[Point, list[Point]]) -> list[list[Point]]:
    chains = [[here] for here, near in links.items() if not near]
    walked: set[tuple[Point, Point]] = set()
    passed: set[Point] = set()
    for start in sorted(links, key=lambda here: len(links[here]) == 2):  # loops with no crossing come last
        if start in passed:
            continue
        for first in links[start]:
            if (start, first) in walked:
                continue
            chain = [start, first]
            while chain[-1] != start and len(near := links[chain[-1]]) == 2:
                chain.append(near[near[0] == chain[-2]])
            walked.add((chain[-1], chain[-2]))
            passed.update(chain[1:-1])
            chains.append(chain)
    return chains


def _heading(chain: list[Point]) -> Point:
    """The direction of a chain's last steps, put on the axis if it is labelled H or V."""
    x, y = chain[max(len(chain) - 1 - _SIGHT, 0)]
    dx, dy = chain[-1][0] - x, chain[-1][1] - y
    return ((dx, 0), (dx, dy), (0, dy), (dx, dy))[direction_label(dx, dy)]


def _draw_out(ink: Bitmap, chain: list[Point], heading: Point) -> End:
    """Give back the half of a pen's width that thinning took from the chain's last end."""
    start = chain[-1]
    for steps in range(1, _SIGHT):
        ahead = step_along(start, heading, steps)
        if not is_ink(ink, ahead):
            break
        chain.append(ahead)
    return End(chain[-1], heading)
