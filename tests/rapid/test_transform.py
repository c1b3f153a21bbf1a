from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from firmware.rapid import rapid, rapid2d, theory

lines = st.integers(0, 6).flatmap(lambda n: arrays(np.uint16, 1 << n))
patterns = arrays(np.uint8, (16, 16))
shifts = st.tuples(st.integers(0, 15), st.integers(0, 15))


def naive(values):
    """By halves, in Python's unbounded integers."""
    if len(values) == 1:
        return values
    pairs = list(zip(values, values[len(values) // 2 :], strict=False))
    return naive([a + b for a, b in pairs]) + naive([abs(a - b) for a, b in pairs])


def test_the_golden_vector():
    assert rapid([1, 2, 3, 4, 0, 0, 5, 1]).tolist() == [16, 2, 10, 4, 8, 2, 2, 0]


@given(lines)
def test_one_dimension_agrees_with_a_naive_oracle(line):
    assert rapid(line).tolist() == naive(line.tolist())


@given(patterns)
def test_two_dimensions_are_rows_and_then_columns(pattern):
    rows = [naive(row) for row in pattern.tolist()]
    assert rapid2d(pattern).T.tolist() == [naive(column) for column in zip(*rows, strict=True)]


@given(lines, st.integers(0, 63))
def test_a_line_may_be_shifted_or_reflected(line, shift):
    assert np.array_equal(rapid([np.roll(line, shift), line[::-1]]), [rapid(line)] * 2)


@given(patterns, shifts, st.sampled_from([(), 0, 1, (0, 1)]))
def test_a_pattern_may_be_shifted_and_reflected(pattern, shift, axes):
    assert np.array_equal(rapid2d(np.roll(np.flip(pattern, axes), shift, (0, 1))), rapid2d(pattern))


@given(st.sampled_from([4, 8]), patterns, shifts)
def test_a_small_pattern_anywhere_gives_a_periodic_result(side, pattern, shift):
    small = pattern[:side, :side]
    placed = np.roll(np.pad(small, (0, 16 - side)), shift, (0, 1))
    assert np.array_equal(rapid2d(placed), np.tile(rapid2d(small), (16 // side, 16 // side)))


@given(patterns, st.integers(0, 257))
def test_the_result_scales_with_the_values(pattern, factor):
    assert np.array_equal(rapid2d(factor * pattern.astype(int)), factor * rapid2d(pattern))


@given(arrays(np.uint8, (8, 8)))
def test_doubling_the_size_spreads_four_times_the_result(pattern):
    expected = np.zeros((16, 16), int)
    expected[::2, ::2] = 4 * rapid2d(pattern)
    assert np.array_equal(rapid2d(pattern.repeat(2, 0).repeat(2, 1)), expected)


@given(patterns)
def test_no_coefficient_passes_the_sum_and_bytes_give_words(pattern):
    result = rapid2d(pattern)
    assert 0 <= result.min() <= result.max() == result[0, 0] == pattern.sum() <= 0xFFFF


def test_the_largest_input_does_not_overflow():
    result = rapid(np.full(1 << 15, 0xFFFF))
    assert (result.dtype, int(result[0])) == (np.int32, 0xFFFF << 15)


def test_it_is_not_additive_and_leaves_its_input_alone():
    a, b = np.array([1, 0], np.int32), np.array([0, 1], np.int32)
    assert ((rapid(a) + rapid(b)).tolist(), rapid(a + b).tolist()) == ([2, 2], [2, 0])
    assert (a.tolist(), b.tolist()) == ([1, 0], [0, 1])


@pytest.mark.parametrize(
    "values", [[], 3, [1, 2, 3], [1.0, 2.0], [-1, 0], [1 << 16, 0], np.zeros(1 << 16, int)]
)
def test_what_it_cannot_take_is_refused(values):
    with pytest.raises(ValueError, match="transform"):
        rapid(values)


def test_the_figures_of_the_paper():
    assert theory.pattern_count() == 17778
    assert round(theory.chances(0)[0] / theory.ONE, 5) == 0.00598
    assert (theory.distance_of(120), theory.distance_of(34)) == (11, 6)
    assert [round(theory.similarity(a) / theory.ONE, 3) for a in (11, 6)] == [0.857, 0.916]
    assert round(theory.printed_similarity(11) / theory.ONE, 3) == 0.084


@pytest.mark.parametrize("pixels", [4, 8, 16, 64, 256])
def test_the_chances_are_those_of_the_exact_binomial(pixels):
    count = theory.pattern_count(pixels)
    for reach, chance in enumerate(theory.chances(20, pixels)):
        exact = Fraction(comb(count, (count + 1) // 2 + reach) * theory.ONE, 1 << count)
        assert abs(chance - exact) <= 2 + exact / 10**5


def test_similarity_falls_to_nothing():
    values = [theory.similarity(distance) for distance in (0, 1, 50, 100, 10**9)]
    assert values == sorted(set(values), reverse=True)
    assert values[-1] == 0
