import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from host_tools.formats import load_dictionary
from host_tools.matching.exact import CERTAIN, NAT, Multiplier, chance, pooled, shares, to_length
from host_tools.matching.matcher import SHIPPED
from host_tools.matching.projection import INPUTS, RADIUS, Projection


def test_products_are_exact_right_up_to_the_limit():
    rng = np.random.default_rng(0)
    matrix, rows = rng.integers(126, 128, (40, 518)), rng.integers(254, 256, (30, 518))
    assert (rows @ matrix.T).max() > 2**24 * 0.98
    assert np.array_equal(Multiplier(matrix, 255)(rows), rows @ matrix.T)


def test_a_matrix_whose_sums_could_be_rounded_is_refused():
    with pytest.raises(ValueError, match="exact"):
        Multiplier(np.full((1, 519), -127), 255)


def test_the_shipped_projection_equals_plain_integer_arithmetic():
    tables = load_dictionary(SHIPPED).tables
    values = given_values = np.random.default_rng(0).integers(0, 256, (20, INPUTS))
    for layer in range(sum(name.startswith("weights.") for name in tables)):
        values = values.clip(0, 255) @ tables[f"weights.{layer}"].T.astype(np.int64) + tables[f"bias.{layer}"]
        values >>= tables[f"shift.{layer}"]
    points, doubts = Projection(tables)(given_values.astype(np.uint8))
    assert np.array_equal(points, to_length(values[:, :-1], RADIUS))
    assert np.array_equal(doubts, values[:, -1])


@given(arrays(np.int32, (3, 16), elements=st.integers(-(2**20), 2**20)))
def test_to_length(vectors):
    for vector, scaled in zip(vectors.astype(float), to_length(vectors, 512), strict=True):
        norm = np.linalg.norm(vector)
        assert np.abs(scaled - vector * 512 / max(norm, 1)).max() <= 0.6 + 32 / max(norm, 1)


def test_chances_follow_the_exponential():
    costs = np.arange(400)
    assert np.abs(chance(costs) - CERTAIN * np.exp(-costs / NAT)).max() <= 1


@given(arrays(np.int32, 6, elements=st.integers(-300, 300)))
def test_pooled_and_shares(costs):
    assert abs(pooled(costs) + NAT * math.log(np.exp(-costs / NAT).sum())) <= 1.1
    assert CERTAIN - 6 <= shares(costs).sum() <= CERTAIN
