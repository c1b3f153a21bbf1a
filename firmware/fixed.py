"""Fixed-point arithmetic as a 386 does it. All rounding is settled here.

A Qn number is an integer that stands for itself divided by 2**n.
"""

from __future__ import annotations

__all__ = ["atan2_degrees", "idiv", "isqrt", "q_div", "q_mul", "round_div", "saturate"]

# tan(k + 1/2 degrees) in Q16 for k = 0..44: the slopes at which the nearest whole degree changes.
_TANGENTS_Q16 = (
    572, 1716, 2861, 4008, 5158, 6310, 7467, 8628, 9794, 10967, 12146, 13333, 14529, 15734, 16949,
    18175, 19413, 20663, 21928, 23208, 24503, 25815, 27146, 28496, 29866, 31259, 32675, 34116, 35583,
    37078, 38604, 40161, 41751, 43377, 45042, 46746, 48494, 50288, 52130, 54024, 55973, 57981, 60053,
    62191, 64402,
)  # fmt: skip


def idiv(dividend: int, divisor: int) -> int:
    """Signed division that truncates toward zero, as IDIV does; Python's `//` floors."""
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def round_div(dividend: int, divisor: int) -> int:
    """Signed division to the nearest integer, halves away from zero."""
    half = abs(divisor) >> 1
    return idiv(dividend + half if dividend >= 0 else dividend - half, divisor)


def q_mul(a: int, b: int, q: int) -> int:
    """Qq times Qq to Qq, halves upward: a 64-bit IMUL product, then SHRD. The result must fit 32 bits."""
    return (a * b + ((1 << q) >> 1)) >> q


def q_div(dividend: int, divisor: int, q: int) -> int:
    """The ratio of two like numbers in Qq, truncated: a 64-bit dividend, as IDIV takes."""
    return idiv(dividend << q, divisor)


def saturate(value: int, bits: int) -> int:
    """Clamp to a signed type of `bits` bits."""
    limit = 1 << (bits - 1)
    return max(-limit, min(limit - 1, value))


def isqrt(value: int) -> int:
    """Floor of the square root of a u32, by shifts and subtractions: at most 16 rounds."""
    if not 0 <= value < 1 << 32:
        raise ValueError(f"isqrt takes an unsigned 32-bit value, not {value}")
    root = 0
    bit = 1 << (value.bit_length() & 30 if value < 1 << 30 else 30)
    while bit:
        if value >= root + bit:
            value -= root + bit
            root += bit << 1
        root >>= 1
        bit >>= 2
    return root


def atan2_degrees(y: int, x: int) -> int:
    """The angle of (x, y) in whole degrees, 0 to 359, from +x toward +y; 0 for the origin.

    x and y are i16, so the cross-products of the six-step binary search fit 32 bits.
    """
    small, large = sorted((abs(x), abs(y)))
    low, high = 0, len(_TANGENTS_Q16)
    while low < high:
        middle = (low + high) >> 1
        if small << 16 > large * _TANGENTS_Q16[middle]:
            low = middle + 1
        else:
            high = middle
    angle = low if abs(y) <= abs(x) else 90 - low
    if x < 0:
        angle = 180 - angle
    return (360 - angle) % 360 if y < 0 else angle
