"""The paper's theory of the decision limits.

It counts the distinct transforms of N pixels, takes them to be binomially distributed with p = 1/2, and
reads an error E as the distance sqrt(E) from the centre.

Formats: chances are Q30. Each step rounds once, so the 8,889 steps of N = 256 are right to 1 part in 10**5.
N is at most 256, which bounds the work.
"""

from __future__ import annotations

from firmware.fixed import isqrt, round_div

ONE = 1 << 30
PIXELS = 256


def pattern_count(pixels: int = PIXELS) -> int:
    """Equation 3-1: (N - 3) log2 N + N**2 / 4 - 5 N / 2 + 10."""
    if pixels.bit_count() != 1 or not 4 <= pixels <= PIXELS:
        raise ValueError(f"the pixels must be a power of two from 4 to {PIXELS}, not {pixels}")
    return (pixels - 3) * (pixels.bit_length() - 1) + (pixels * pixels >> 2) - (5 * pixels >> 1) + 10


def chances(reach: int, pixels: int = PIXELS) -> list[int]:
    """Equation 3-2: P(0) to P(reach), the chances of the patterns that far to one side of the centre."""
    count = pattern_count(pixels)
    centre = count + 1 >> 1
    if reach < 0:
        raise ValueError(f"a distance cannot be negative, as {reach} is")
    chance = ONE
    for k in range(1, centre + 1):
        chance = round_div(chance * (2 * k - 1), 2 * k)
    found = [chance]
    for k in range(centre, min(centre + reach, count)):
        found.append(round_div(found[-1] * (count - k), k + 1))
    return found


def distance_of(error: int) -> int:
    """The square root of a u32 error, to the nearest whole number."""
    root = isqrt(error)
    return root + (error > root * root + root)


def similarity(distance: int, pixels: int = PIXELS) -> int:
    """1 - sum(2 P(r), r = 0..a), at least 0: the reading of equation 3-3 that gives the paper's figures."""
    return max(ONE - 2 * sum(chances(distance, pixels)), 0)


def printed_similarity(distance: int, pixels: int = PIXELS) -> int:
    """P(0) / sum(P(r), r = 0..a): equation 3-3 as it is printed, which does not give them."""
    found = chances(distance, pixels)
    return round_div(found[0] << 30, sum(found))
