import math
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from firmware.fixed import atan2_degrees, idiv, isqrt, q_div, q_mul, round_div, saturate

i16 = st.integers(-(2**15), 2**15 - 1)
i32 = st.integers(-(2**31), 2**31 - 1)


@given(i32, i32.filter(bool))
@example(-7, 2)
def test_idiv_truncates_toward_zero(a, b):
    assert idiv(a, b) == math.trunc(Fraction(a, b))


@given(i32, i32.filter(bool))
@example(-5, 2)
@example(5, -2)
def test_round_div_takes_halves_away_from_zero(a, b):
    exact = Fraction(a, b)
    assert round_div(a, b) == math.floor(abs(exact) + Fraction(1, 2)) * (1 if exact > 0 else -1)


@given(i16, i16.filter(bool), st.integers(0, 15))
def test_q_formats(a, b, q):
    assert q_mul(a, b, q) == math.floor(Fraction(a * b, 2**q) + Fraction(1, 2))
    assert q_div(a, b, q) == math.trunc(Fraction(a * 2**q, b))


def test_saturate():
    assert [saturate(value, 8) for value in (-129, -128, 5, 127, 128)] == [-128, -128, 5, 127, 127]


def test_isqrt_around_every_change_of_bit_length():
    values = {
        max(root**2 + step, 0)
        for bits in range(16)
        for root in (2**bits, 3 * 2**bits // 2)
        for step in (-1, 0, 1)
    }
    for value in (*range(300), *values, 2**32 - 1):
        assert isqrt(value) == math.isqrt(value)


@pytest.mark.parametrize("value", [-1, 2**32])
def test_isqrt_refuses_what_is_no_u32(value):
    with pytest.raises(ValueError, match="32-bit"):
        isqrt(value)


@given(i16, i16)
@example(0, 0)
@example(-1, 30000)
def test_atan2_gives_the_nearest_degree(y, x):
    angle = atan2_degrees(y, x)
    assert 0 <= angle < 360
    assert abs((angle - math.degrees(math.atan2(y, x)) + 180) % 360 - 180) <= 0.501
