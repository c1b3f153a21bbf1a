"""The features, a pixel at a time and straight from their definition. It shares no code with the product."""

from functools import cache

# (direction, weight, pattern)
MASKS = [
    (0, 1, "000 111 x1x"),
    (0, 1, "x1x 111 000"),
    (0, 2, "x0x 111 x0x"),
    (1, 1, "00x 011 x1x"),
    (1, 1, "x1x 110 x00"),
    (1, 2, "001 010 100"),
    (2, 1, "01x 011 01x"),
    (2, 1, "x10 110 x10"),
    (2, 2, "x1x 010 x1x"),
    (3, 1, "x00 110 x1x"),
    (3, 1, "x1x 011 00x"),
    (3, 2, "100 010 001"),
]


@cache
def fitting(neighbourhood):
    """(direction, weight) of each mask that nine pixels fit."""
    return [
        (direction, weight)
        for direction, weight, pattern in MASKS
        if all(
            wanted in ("x", seen)
            for wanted, seen in zip(pattern.replace(" ", ""), neighbourhood, strict=True)
        )
    ]


def features(rows, passes):
    """gen0, gen1 and gen2, as lists, of 32 words whose top bit is the leftmost pixel."""
    ink = {(y, x) for y in range(32) for x in range(32) if int(rows[y]) >> (31 - x) & 1}
    counts = {}
    for _ in range(passes):
        for y, x in ink:
            around = "".join("01"[(y + dy, x + dx) in ink] for dy in (-1, 0, 1) for dx in (-1, 0, 1))
            for direction, weight in fitting(around):
                counts[y, x] = [weight * (d == direction) for d in range(4)]
        ink -= set(counts)

    def children(top, left, side):
        offsets = (0, side // 4, side // 2)
        return [(top + dy, left + dx, side // 2) for dy in offsets for dx in offsets]

    @cache
    def node(top, left, side):
        if side == 2:
            parts = [counts.get((top + dy, left + dx), [0] * 4) for dy in (0, 1) for dx in (0, 1)]
        else:
            parts = [node(*child) for child in children(top, left, side)]
        return [sum(values) for values in zip(*parts, strict=True)]

    generations = [[(0, 0, 32)]]
    for _ in range(2):
        generations.append([child for parent in generations[-1] for child in children(*parent)])
    return [[value for place in places for value in node(*place)] for places in generations]
